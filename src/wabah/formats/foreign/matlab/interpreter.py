"""Following the statements of a MATLAB file with formulas in place of numbers. Nothing is run.

A scalar that is assigned to a variable becomes a line of the model, and the variable then holds its name. Both sides
of an `if` are followed, and a variable that they set differently becomes if(condition, a, b). Loops are not followed.
The call of a solver is only recorded.

Until the whole file has been read, the k-th class is called #k, and a value that the file does not give ?name.
Each then takes the name of the first variable that was set to it, as in S = x(1).
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from wabah.errors import InputError, Place
from wabah.formats.foreign.draft import Draft, reached
from wabah.formats.foreign.expressions import as_condition, as_value, bounded
from wabah.formats.foreign.matlab.formulas import MOST_CLASSES, Formula
from wabah.formats.foreign.matlab.source import Block, Function, Step, statements_in
from wabah.formats.foreign.matlab.values import (
    Handle,
    Picks,
    Scope,
    Unsized,
    Value,
    column_of,
    entries,
    scalar,
    unvalued,
)
from wabah.formats.statements import MOST_TOKENS
from wabah.formats.tokens import Token, depth_change
from wabah.messages import message
from wabah.model.evaluation import evaluate
from wabah.model.expression import TIME, ZERO, Expr, symbol
from wabah.model.model import Model

_SOLVER = re.compile(r"ode(45|23[stb]*|113|15s|78|89)|dde23")
_DEEPEST = 30
_LONGEST_LEFT_SIDE = 60


@dataclass(frozen=True)
class SolverCall:
    """ode45(rates, span, start, options, ...) or dde23(rates, lags, history, span, options, ...)."""

    name: Token
    args: list[Value]

    @property
    def is_delayed(self) -> bool:
        return self.name.text == "dde23"


class Interpreter:
    def __init__(self, functions: list[Function], comments: dict[int, str], draft: Draft) -> None:
        self.functions = functions
        self.draft = draft
        # The names that #k and ?name have taken.
        self.final_names: dict[str, str] = {}
        # What was set before the solver was called. Every function sees it, which stands in for `global`.
        self.shared: Scope = {}
        self.solver_call: SolverCall | None = None
        # In the rates, what is not supported is an error. Elsewhere it is passed over if the model can do without it.
        self.is_in_rates = False
        self._comments = comments
        self._open_ifs = 0
        self._work = 0

    def outer_name(self, name: str) -> Value | None:
        """What a name means that the present function has not set."""
        if name in self.shared:
            return self.shared[name]
        if any(function.name == name for function in self.functions) or _SOLVER.fullmatch(name):
            return Handle(name)
        return None

    def number(self, node: Expr) -> float | None:
        """The value of a formula, if the lines so far settle it."""
        needed = reached(self.draft.given, [node])
        model = Model({}, {name: value for name, value in self.draft.given.items() if name in needed})
        try:
            expanded = model.expand(node)
        except InputError:
            return None
        return evaluate(expanded, model.values) if expanded.names <= model.values.keys() else None

    def whole_number(self, node: Expr) -> int | None:
        value = self.number(node)
        return int(value) if value is not None and abs(value) < 1e6 and value == int(value) else None

    def call(self, handle: Handle, args: Sequence[Value], token: Token, depth: int) -> Value:
        if _SOLVER.fullmatch(handle.name):
            return self._record_solver(token, args)
        if not handle.name:
            scope = handle.scope | dict(zip(handle.inputs, args, strict=False))
            return self._evaluate(handle.body, scope, token.place, depth + 1)
        for function in self.functions:
            if function.name == handle.name and function.outputs:
                return self.result(function, args, depth + 3)
        cause = message("The function {name} is not in this file.", name=handle.name)
        raise InputError(cause, message("Paste it at the end of the file."), token.place)

    def _record_solver(self, token: Token, args: Sequence[Value]) -> Value:
        if self.solver_call:
            doubt = message(
                "Only the first call of a solver was read, and not that on line {line}.", line=token.place.line
            )
            self.draft.doubts.append(doubt)
        else:
            self.solver_call = SolverCall(token, list(args))
        cause = message("The result of a solver cannot be used in a model.")
        return InputError(cause, message("Give the value itself."), token.place)

    def result(self, function: Function, args: Sequence[Value], depth: int) -> Value:
        """The first output of a function of the file."""
        scope: Scope = {name: _missing_argument(function, name) for name in function.inputs[len(args) :]}
        scope.update(zip(function.inputs, args, strict=False))
        self.follow(function.body, scope, depth)
        output = function.outputs[0]
        if output not in scope:
            cause = message("{name} is never set.", name=output)
            raise InputError(cause, message("Give it the rates, as a column."), function.place)
        return scope[output]

    def follow(self, steps: Sequence[Step], scope: Scope, depth: int) -> None:
        for step in steps:
            if isinstance(step, Block):
                self._block(step, scope, depth)
            elif step[0].text == "return" and not self._open_ifs:
                return
            elif (equals := _equals_sign(step)) is not None:
                self._assignment(step, equals, scope, depth)
            elif _calls_solver(step):
                self._evaluate(step, scope, step[0].place, depth)
            elif self.is_in_rates and step[0].text in ("return", "load", "eval", "run", "persistent"):
                cause = message("'{word}' is not supported in the rates.", word=step[0].text)
                raise InputError(cause, message("Use plain assignments, and if with else."), step[0].place)

    def named(self, name: str, value: Value, place: Place) -> Value:
        """What a variable holds once it is set to `value`. A scalar becomes a parameter or a definition."""
        if not isinstance(value, Expr) or self._open_ifs or value.op == "lag":
            return value
        if value.op == "name" and value.name.startswith(("#", "?")):
            if value.name not in self.final_names:
                self.final_names[value.name] = self.draft.fresh(name)
            return value
        if value.op == "name" and (value.name == TIME or value.name.lower() == name.lower()):
            return value
        name = self.draft.fresh(name)
        self.draft.given[name] = bounded(as_value(value), place)
        self.draft.places[name] = place
        if comment := self._comments.get(place.line):
            self.draft.comments[name] = comment
        return symbol(name)

    def _evaluate(self, tokens: Sequence[Token], scope: Scope, place: Place, depth: int) -> Value:
        self._work += len(tokens) + 1
        if self._work > 2 * MOST_TOKENS or depth > _DEEPEST:
            cause = message("Following this is past the limit of work.")
            raise InputError(cause, message("Use fewer functions within functions."), place)
        formula = Formula(self, scope, tokens, place, depth)
        value = formula.ranged()
        formula.expect("end")
        return value

    def _assignment(self, tokens: list[Token], equals: int, scope: Scope, depth: int) -> None:
        first, left = tokens[0], tokens[:equals]
        try:
            value = self._evaluate(tokens[equals + 1 :], scope, first.place, depth)
            if not left or first.kind == "[":
                cause = message("This assignment is not to one variable.")
                raise InputError(cause, message("Assign them one by one."), first.place)
            scope[first.text] = self._assigned(left, value, scope, depth)
        except InputError as error:
            if _calls_solver(tokens) and not self.solver_call:
                raise
            # Most of a script only draws, so an error counts only if the model needs this variable.
            targets = left if first.kind == "[" else [first]
            scope.update({token.text: error for token in targets if token.kind == "name"})
        if not self.is_in_rates and not self.solver_call and first.text in scope:
            self.shared[first.text] = scope[first.text]

    def _assigned(self, left: list[Token], value: Value, scope: Scope, depth: int) -> Value:
        """The whole of x after x = value, x.field = value or x(i) = value."""
        variable, *rest = left
        if not rest:
            return self.named(variable.text, value, variable.place)
        if [token.kind for token in rest] == [".", "name"]:
            old, field = scope.get(variable.text), rest[1].text
            fields = old if isinstance(old, dict) else {}
            return {**fields, field: self.named(field, value, variable.place)}
        entry = as_value(scalar(value, variable.place))
        position = self._position(rest, scope, variable.place, depth)
        vector = entries(scope.get(variable.text, []), variable.place)
        vector += [ZERO] * (position - len(vector))
        vector[position - 1] = entry
        return column_of(vector)

    def _position(self, subscripts: list[Token], scope: Scope, place: Place, depth: int) -> int:
        """The k of (k), (k, 1), (1, k) or (k, :)."""
        formula = Formula(self, scope, subscripts, place, depth)
        formula.expect("(")
        picks = [formula.pick(arg, place) for arg in formula.arguments()]
        formula.expect("end")
        *others, position = sorted(1 if pick is None else pick for pick in picks) or [0]
        if others not in ([], [1]) or not 1 <= position <= MOST_CLASSES:
            remedy = message("Use whole numbers from 1 to {limit}.", limit=MOST_CLASSES)
            raise InputError(message("Only an element of a vector can be set."), remedy, place)
        return position

    def _block(self, block: Block, scope: Scope, depth: int) -> None:
        word = block.word
        try:
            if word.text != "if":
                cause = message("'{word}' is not supported.", word=word.text)
                raise InputError(cause, message("Write the assignments out."), word.place)
            self._if(block, scope, depth)
        except InputError as error:
            if self.is_in_rates:
                raise
            inside = list(statements_in([block]))
            for tokens in inside:
                if any(token.kind == "=" for token in tokens):
                    scope[tokens[0].text] = error
            if not self.solver_call and any(_calls_solver(tokens) for tokens in inside):
                cause = message("The solver is called inside a loop or a condition.")
                raise InputError(cause, message("Keep one plain call."), word.place) from None

    def _if(self, block: Block, scope: Scope, depth: int) -> None:
        """From the last branch back, so that each is merged with all that comes after it."""
        place, merged = block.word.place, dict(scope)
        self._open_ifs += 1
        try:
            for branch in reversed(block.branches):
                taken = dict(scope)
                self.follow(branch.body, taken, depth + 1)
                if branch.head:
                    test = as_condition(scalar(self._evaluate(branch.head, scope, place, depth), place))
                    merged = {
                        name: _either(test, taken.get(name), merged.get(name), name, place) for name in taken | merged
                    }
                else:
                    merged = taken
        finally:
            self._open_ifs -= 1
        changed = {name: value for name, value in merged.items() if value is not scope.get(name)}
        scope.update({name: self.named(name, value, place) for name, value in changed.items()})


def _calls_solver(tokens: Sequence[Token]) -> bool:
    return any(_SOLVER.fullmatch(token.text) for token in tokens)


def _equals_sign(tokens: Sequence[Token]) -> int | None:
    """Where the = of an assignment stands. One inside brackets names an option of a call."""
    depth = 0
    for i, token in enumerate(tokens[:_LONGEST_LEFT_SIDE]):
        if token.kind == "=":
            return i if depth == 0 else None
        depth += depth_change(token, ("(", "["), (")", "]"))
    return None


def _missing_argument(function: Function, name: str) -> Value:
    """An input that no call passes is a parameter. If it is used as p(2) or p.beta, those are: p2 and beta."""

    def entry(picks: Picks, _: Place) -> Value:
        if isinstance(picks[0], str):
            return unvalued(picks[0])
        return unvalued(name + "_".join(map(str, picks)))

    for tokens in statements_in(function.body):
        if any(token.text == name and following.kind in ("(", ".") for token, following in pairwise(tokens)):
            return Unsized(entry)
    return unvalued(name)


def _either(test: Expr, first: Value | None, second: Value | None, name: str, place: Place) -> Value:
    """if(test, first, second), entry by entry."""
    if first is second and first is not None:
        return first
    if isinstance(first, Expr | list) and isinstance(second, Expr | list):
        firsts, seconds = entries(first, place), entries(second, place)
        if len(firsts) == len(seconds):
            pairs = zip(firsts, seconds, strict=True)
            chosen = [a if a == b else bounded(Expr("if", (test, a, b)), place) for a, b in pairs]
            return chosen[0] if isinstance(first, Expr) else column_of(chosen)
    cause = message("{name} is not set alike in every branch.", name=name)
    return InputError(cause, message("Give it a value before the if, or in an else."), place)
