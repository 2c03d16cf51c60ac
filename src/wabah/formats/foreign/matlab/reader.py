"""Following a MATLAB file with formulas in place of numbers, up to the call of a solver and through its rates."""

import itertools
import re
from collections.abc import Sequence
from contextlib import suppress

from wabah.errors import InputError, Place
from wabah.formats.foreign.draft import Draft, as_condition, as_value, bounded, reached
from wabah.formats.foreign.matlab.source import Block, Function, Step, parse_matlab
from wabah.formats.foreign.matlab.values import Formula, Handle, Open, Scope, Value, entries, scalar
from wabah.formats.statements import MOST_TOKENS
from wabah.formats.tokens import Token
from wabah.model.calculus import substitute, transform
from wabah.model.evaluation import evaluate
from wabah.model.expression import TIME, ZERO, Expr, add, symbol
from wabah.model.model import Model, TimeSpan

_SOLVER = re.compile(r"ode(45|23[stb]*|113|15s|78|89)|dde23")
_MOST_CLASSES = 200


class _Machine:
    """Until the end, the k-th class is called #k, and a value that the file does not give ?name. Each takes the name
    of the first variable that is set to it."""

    def __init__(self, content: str, source: str) -> None:
        self._functions, self._comments = parse_matlab(content, source)
        self.draft = Draft(source)
        self.draft.kept_lines(content, "%")
        self._names: dict[str, str] = {}
        self._shared: Scope = {}
        self._solving: tuple[Token, list[Value]] | None = None
        self._is_in_rates, self._branching, self._work = False, 0, 0

    def _open(self, name: str) -> Open:
        return Open(
            lambda picks, _: symbol("?" + (picks[0] if isinstance(picks[0], str) else name + "_".join(map(str, picks))))
        )

    def unknown(self, token: Token, is_called: bool) -> Value:
        name = token.text
        if name in self._shared:
            return self._shared[name]
        if any(own.name == name for own in self._functions) or _SOLVER.fullmatch(name):
            return Handle(name)
        return "built in" if is_called else symbol(f"?{name}")

    def _value(self, node: Expr) -> float | None:
        given = {name: value for name, value in self.draft.given.items() if name in reached(self.draft.given, [node])}
        with suppress(InputError):
            model = Model({}, given)
            return (
                None if model.expand(node).names - model.values.keys() else evaluate(model.expand(node), model.values)
            )
        return None

    def whole_number(self, node: Expr) -> int | None:
        value = self._value(node)
        return int(value) if value is not None and abs(value) < 1e6 and value == int(value) else None

    def called(self, handle: Handle, args: Sequence[Value], token: Token, depth: int) -> Value:
        if _SOLVER.fullmatch(handle.name):
            if self._solving:
                self.draft.doubts.append(
                    f"Only the first call of a solver was read, and not that on line {token.place.line}."
                )
            self._solving = self._solving or (token, list(args))
            return InputError(
                "The result of a solver cannot be used in a model.", "Give the value itself.", token.place
            )
        if not handle.name:
            return self._evaluated(
                handle.body, handle.scope | dict(zip(handle.inputs, args, strict=False)), token.place, depth + 1
            )
        called = next((own for own in self._functions if own.name == handle.name and own.outputs), None)
        if called is None:
            raise InputError(
                f"The function {handle.name} is not in this file.", "Paste it at the end of the file.", token.place
            )
        return self._result(called, args, depth + 3)

    def _result(self, called: Function, args: Sequence[Value], depth: int) -> Value:
        def missing(name: str) -> Value:
            is_whole = any(
                t.text == name and following.kind in "(."
                for s in _flat(called.body)
                for t, following in itertools.pairwise(s)
            )
            return self._open(name) if is_whole else symbol(f"?{name}")

        scope: Scope = {name: missing(name) for name in called.inputs[len(args) :]} | dict(
            zip(called.inputs, args, strict=False)
        )
        self._run(called.body, scope, depth)
        if called.outputs[0] not in scope:
            raise InputError(f"{called.outputs[0]} is never set.", "Give it the rates, as a column.", called.place)
        return scope[called.outputs[0]]

    def _evaluated(self, tokens: Sequence[Token], scope: Scope, place: Place, depth: int) -> Value:
        self._work += len(tokens) + 1
        if self._work > 2 * MOST_TOKENS or depth > 30:
            raise InputError(
                "Following this is past the limit of work.", "Use fewer functions within functions.", place
            )
        formula = Formula(self, scope, tokens, place, depth)
        value = formula.ranged()
        formula.expect("end")
        return value

    def _named(self, name: str, value: Value, place: Place) -> Value:
        """A scalar becomes a parameter or a definition."""
        if not isinstance(value, Expr) or self._branching or value.op == "lag":
            return value
        if value.op == "name" and (value.name[0] in "#?" or name.lower() == value.name.lower() or value.name == TIME):
            if value.name[0] in "#?" and value.name not in self._names:
                self._names[value.name] = self.draft.fresh(name)
            return value
        name = self.draft.fresh(name)
        self.draft.given[name], self.draft.places[name] = bounded(as_value(value), place), place
        self.draft.comments |= {name: self._comments[place.line]} if self._comments.get(place.line) else {}
        return symbol(name)

    def _assign(self, tokens: list[Token], scope: Scope, depth: int) -> None:
        depths = [
            sum((t.kind in "([") - (t.kind in ")]") for t in tokens[:i])
            for i, token in enumerate(tokens[:60])
            if token.kind == "="
        ]
        equals = (
            next((i for i, token in enumerate(tokens[:60]) if token.kind == "="), None) if depths[:1] == [0] else None
        )
        first, place = tokens[0], tokens[0].place
        if equals is None:
            if any(_SOLVER.fullmatch(token.text) for token in tokens):
                self._evaluated(tokens, scope, place, depth)
            elif (
                self._is_in_rates
                and first.text in ("return", "load", "eval", "run", "persistent")
                and (self._branching or first.text != "return")
            ):
                raise InputError(
                    f"'{first.text}' is not supported in the rates.", "Use plain assignments, and if with else.", place
                )
            return
        left = tokens[:equals]
        try:
            value = self._evaluated(tokens[equals + 1 :], scope, place, depth)
            if not left or first.kind == "[":
                raise InputError("This assignment is not to one variable.", "Assign them one by one.", place)
            if len(left) == 1:
                scope[first.text] = self._named(first.text, value, place)
            elif [token.kind for token in left[1:]] == [".", "name"]:
                old = scope.get(first.text)
                scope[first.text] = {
                    **(old if isinstance(old, dict) else {}),
                    left[2].text: self._named(left[2].text, value, place),
                }
            else:
                scope[first.text] = self._with_element(left, scope, scalar(value, place), depth)
        except InputError as error:
            if any(_SOLVER.fullmatch(token.text) for token in tokens) and not self._solving:
                raise
            # Most of a script only draws, so an error counts only if the model needs this variable.
            scope |= {token.text: error for token in (left if first.kind == "[" else [first]) if token.kind == "name"}
        if not self._is_in_rates and not self._solving and first.text in scope:
            self._shared[first.text] = scope[first.text]

    def _with_element(self, left: list[Token], scope: Scope, value: Expr, depth: int) -> Value:
        place, formula = left[0].place, Formula(self, scope, left[1:], left[0].place, depth)
        formula.expect("(")
        picks = [1 if arg == ":" else self.whole_number(scalar(arg, place)) or 0 for arg in formula.arguments()]
        formula.expect("end")
        if not picks or min(picks) < 1 or max(picks) > _MOST_CLASSES or sorted(picks)[:-1] not in ([], [1]):
            raise InputError(
                "Only an element of a vector can be set.", f"Use whole numbers from 1 to {_MOST_CLASSES}.", place
            )
        vector = entries(scope.get(left[0].text, []), place)
        vector += [ZERO] * (max(picks) - len(vector))
        vector[max(picks) - 1] = as_value(value)
        return [[entry] for entry in vector]

    def _run(self, steps: Sequence[Step], scope: Scope, depth: int) -> None:
        for step in steps:
            if not isinstance(step, Block):
                if step[0].text == "return" and not self._branching:
                    return
                self._assign(step, scope, depth)
                continue
            try:
                if step.word.text != "if":
                    raise InputError(
                        f"'{step.word.text}' is not supported.", "Write the assignments out.", step.word.place
                    )
                self._branch(step, scope, depth)
            except InputError as error:
                if self._is_in_rates:
                    raise
                inner = _flat([step])
                scope |= {
                    tokens[0].text: error for tokens in inner if tokens and any(token.kind == "=" for token in tokens)
                }
                if not self._solving and any(_SOLVER.fullmatch(token.text) for tokens in inner for token in tokens):
                    raise InputError(
                        "The solver is called inside a loop or a condition.", "Keep one plain call.", step.word.place
                    ) from None

    def _branch(self, block: Block, scope: Scope, depth: int) -> None:
        place, merged = block.word.place, dict(scope)
        self._branching += 1
        try:
            for condition, body in reversed(block.branches):
                own = dict(scope)
                self._run(body, own, depth + 1)
                test = (
                    as_condition(scalar(self._evaluated(condition, scope, place, depth), place)) if condition else None
                )
                merged = (
                    own
                    if test is None
                    else {n: _either(test, own.get(n), merged.get(n), n, place) for n in own | merged}
                )
        finally:
            self._branching -= 1
        scope |= {
            name: self._named(name, value, place) for name, value in merged.items() if value is not scope.get(name)
        }

    def _rates(self) -> tuple[list[Expr], Place]:
        token, args = self._solving or (None, [])
        is_delayed = bool(token and token.text == "dde23")
        lags = entries(args[1], token.place) if token and is_delayed and args[1:] else []
        lags = [
            scalar(self._named("tau" + str(i + 1) * (len(lags) > 1), lag, token.place), token.place)
            if token and lag.op != "name"
            else lag
            for i, lag in enumerate(lags)
        ]

        def state(picks: tuple[int | str | None, ...], place: Place) -> Value:
            if picks != ("sum",) and (not isinstance(picks[0], int) or picks[1:] not in ((), (1,), (None,))):
                raise InputError("Use the classes one by one here.", "Write x(1), x(2) and so on.", place)
            return symbol(f"#{picks[0]}")

        def past(picks: tuple[int | str | None, ...], place: Place) -> Value:
            row, column = (*picks, 1)[:2]
            if not isinstance(column, int) or (lags and column > len(lags)):
                raise InputError(
                    "There is no such delay.", "Write Z(1, 1) for the first class at the first delay.", place
                )
            delay = lags[column - 1] if lags else symbol("?tau" + str(column) * (column > 1))
            return Open(lambda own, at: past((own[0], column), at)) if row is None else Expr("lag", (delay,), f"#{row}")

        self._is_in_rates = True
        start: list[Value] = [symbol(TIME), Open(state)]
        if token and args and isinstance(args[0], Handle | str):
            handle = args[0] if isinstance(args[0], Handle) else Handle(args[0])
            extra = (
                [Open(past), *args[5:]]
                if is_delayed
                else [*[[]] * (isinstance(args[0], str) and bool(args[4:])), *args[4:]]
            )
            start[1] = symbol("#1") if self._count() == 1 and not is_delayed else start[1]
            return entries(self.called(handle, [*start, *extra], token, 0), token.place), token.place
        called = next((own for own in self._functions if own.outputs and len(own.inputs) > 1), None)
        handle = next(
            (value for value in self._shared.values() if isinstance(value, Handle) and len(value.inputs) > 1), Handle()
        )
        if not called and not handle.inputs:
            raise InputError(
                f"{self.draft.source} has no function for the rates.",
                "Write function dx = rates(t, x), or f = @(t, x) [...].",
            )
        inputs, place = (
            (called.inputs, called.place)
            if called
            else (handle.inputs, handle.body[0].place if handle.body else Place(self.draft.source, 1, ""))
        )
        start += [Open(past)] * (
            inputs[2:3] in (["Z"], ["z"]) or bool(re.search("lag|del", "".join(inputs[2:3]).replace("delta", "")))
        )
        return entries(
            self._result(called, start, 0) if called else self.called(handle, start, Token("name", "", place), 0), place
        ), place

    def _count(self) -> int | None:
        args = self._solving[1] if self._solving else []
        return len(entries(args[2], Place("", 0, ""))) if args[2:] and isinstance(args[2], Expr | list) else None

    def _conditions(self, states: list[str]) -> None:
        """The initial values or the history, and the span of time."""
        if not self._solving or len(self._solving[1]) < 3:
            return
        (token, args), draft = self._solving, self.draft
        span = (args[3] if args[3:] else "") if token.text == "dde23" else args[1]
        ends = (
            [scalar(end, token.place) for end in span.values()]
            if isinstance(span, dict)
            else entries(span, token.place)
        )
        low, high = (self._value(end) for end in (ends[0], ends[-1])) if ends else (None, None)
        draft.time = TimeSpan(low, high) if low is not None and high is not None and low < high else None
        is_history = isinstance(args[2], Handle)
        start = entries(
            self.called(args[2], [symbol(TIME), *args[5:]], token, 0) if isinstance(args[2], Handle) else args[2],
            token.place,
        )
        if len(start) != len(states):
            raise InputError(
                f"There are {len(states)} rates and {len(start)} initial values.", "Give one for each.", token.place
            )
        for state, value in zip(states, start, strict=True):
            own = (
                Model({}, draft.given).expand(value) if is_history and TIME in reached(draft.given, [value]) else value
            )
            draft.given[f"{state}(0)"] = substitute(own, {TIME: ends[0] if ends else ZERO})
            draft.history |= {state: own} if TIME in own.names else {}
        for option in (
            key
            for arg in args[3:]
            if isinstance(arg, dict)
            for key in arg
            if key.lower() in ("mass", "events", "nonnegative")
        ):
            raise InputError(f"The solver's option {option} is not supported.", "Leave it out.", token.place)

    def model(self) -> Model:
        draft = self.draft
        for main in (own for own in self._functions[:2] if not own.inputs and not self._solving):
            self._run(main.body, {}, 0)
        rates, place = self._rates()
        used = reached(draft.given, rates)
        if beyond := [name for name in used if re.fullmatch(r"#\d+", name) and int(name[1:]) > len(rates)]:
            raise InputError(
                f"The rates use class {beyond[0][1:]}, and there are only {len(rates)} of them.", "Add its rate.", place
            )
        states = []
        for i, rate in enumerate(rates, 1):
            called = re.fullmatch(r"d_?(\w+?)(?:_?dt)?", rate.name) if rate.name in draft.given else None
            states.append(
                self._names.get(f"#{i}")
                or self._names.setdefault(f"#{i}", draft.fresh(called[1] if called else f"x{i}"))
            )
            draft.equations[states[-1]] = (
                draft.given[rate.name]
                if rate.name in draft.given and rate.op == "name" and draft.given[rate.name].names
                else rate
            )
            draft.places[states[-1]] = draft.places.get(rate.name, place)
        self._conditions(states)
        roots = [*draft.equations.values(), *draft.history.values(), *(symbol(f"{state}(0)") for state in states)]
        needed = reached(draft.given, roots) | set(re.findall(r"\w+", " ".join(draft.lines)))
        draft.given = {name: value for name, value in draft.given.items() if name in needed}
        self._settle_names(sorted(name for name in needed if name[0] == "?"), states)
        return draft.model()

    def _settle_names(self, unknown: list[str], states: list[str]) -> None:
        names = {name: self._names.get(name) or self.draft.fresh(name[1:]) for name in unknown} | self._names

        def settled(node: Expr) -> Expr | None:
            if node.name == "#sum":
                return add(map(symbol, states))
            args = tuple(transform(arg, settled, fold=False) for arg in node.args) if node.name else ()
            return Expr(node.op, args, names.get(node.name, node.name)) if node.name else None

        for own in (self.draft.equations, self.draft.given, self.draft.history):
            own.update({name: transform(value, settled, fold=False) for name, value in own.items()})


def _flat(steps: Sequence[Step]) -> list[list[Token]]:
    parts = (
        [tokens for head, body in step.branches for tokens in (head, *_flat(body))]
        if isinstance(step, Block)
        else [step]
        for step in steps
    )
    return [tokens for part in parts for tokens in part]


def _either(test: Expr, first: Value | None, second: Value | None, name: str, place: Place) -> Value:
    if first is second and first is not None:
        return first
    if not (isinstance(first, Expr | list) and isinstance(second, Expr | list)) or len(entries(first, place)) != len(
        entries(second, place)
    ):
        return InputError(
            f"{name} is not set alike in every branch.", "Give it a value before the if, or in an else.", place
        )
    pairs = zip(entries(first, place), entries(second, place), strict=True)
    chosen = [a if a == b else bounded(Expr("if", (test, a, b)), place) for a, b in pairs]
    return chosen[0] if isinstance(first, Expr) else [[entry] for entry in chosen]


def read_matlab(content: str, source: str) -> Model:
    return _Machine(content, source).model()
