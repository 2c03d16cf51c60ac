"""Reading a model from the text of an `.epi` file."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from wabah.errors import InputError, Place, did_you_mean
from wabah.formats.claims import read_claim
from wabah.formats.controls import with_controls
from wabah.formats.grammar import Parser, Vocabulary
from wabah.formats.keywords import PI_NOTE, conditions, interval, parameter_range, refuse_repeats, setting_target
from wabah.formats.pasted.names import Names
from wabah.formats.pasted.numbers import with_whole_numbers
from wabah.formats.pasted.reading import as_typed
from wabah.formats.statements import MOST_TOKENS, Statement, split_statements
from wabah.formats.tokens import Token, tokenize
from wabah.model.calculus import transform
from wabah.model.claims import Claim
from wabah.model.expression import TIME, Expr, number, symbol
from wabah.model.model import Model, TimeSpan, initial_name

MOST_BYTES = 1_000_000
MOST_STATES = 200
MOST_NAMES = 2_000
MOST_CLAIMS = 100
LARGEST_MODEL = 200_000

Setting = str | int | float | Fraction


def parse_model(content: str, source: str = "model", folder: Path | None = None, exact_names: bool = False) -> Model:
    """The tables of a model with indices are looked for in `folder`. Without one, no file is read. With `exact_names`
    the text is a program's, and is not taken to be pasted."""
    if len(content) > MOST_BYTES:
        raise InputError(f"The model is longer than the limit of {MOST_BYTES:,} characters.", "Shorten it.")
    statements = split_statements(content.removeprefix("\ufeff"), source)
    return _Reader(statements, source).model() if exact_names else model_from(statements, source, folder)


def model_from(statements: Sequence[Statement], source: str, folder: Path | None = None) -> Model:
    statements, notes = as_typed(statements)
    if any(statement.kind == "index" for statement in statements):
        from wabah.formats.groups.reader import read_grouped

        model: Model = read_grouped(statements, source, folder)
        model = replace(model, claims=_claims(model, [s for s in statements if s.kind == "claim"]))
    else:
        model = _Reader(statements, source).model()
    return replace(model, notes=(*notes, *model.notes))


def with_settings(model: Model, settings: Mapping[str, Setting]) -> Model:
    """The model with values given as numbers, or as text in the model language."""
    vocabulary = Vocabulary(frozenset(model.states), frozenset([*model.given, *model.parameters]))
    changes, places = {}, {}
    for name, value in settings.items():
        if not isinstance(value, str | Fraction) and not math.isfinite(value):
            raise InputError(f"{name} cannot be {value}.", "Give a finite number.")
        line = Place("--set", 0, f"{name}={value}")
        if model.grouped:
            from wabah.formats.groups.options import with_setting

            model = with_setting(model, line)
            continue
        parser = Parser(_tokens(model, line), line, vocabulary)
        target, place, changes_to = _setting(parser)
        parser.finish()
        changes[target], places[target] = number(value) if isinstance(value, Fraction) else changes_to, place
    return model.with_values(changes, places) if changes else model


def with_claims(model: Model, claims: Sequence[str]) -> Model:
    statements = []
    for written in claims:
        line = Place("--claim", 0, " ".join(written.removeprefix("claim ").replace("±", "+-").split()))
        if len(line.text) > MOST_TOKENS:
            raise InputError(
                f"A claim is past the limit of {MOST_TOKENS:,} characters.", "Use the model's definitions."
            )
        statements.append(Statement("claim", "", line, tokenize(line, indexed=bool(model.grouped))))
    return replace(model, claims=(*model.claims, *_claims(model, statements)))


def _claims(model: Model, statements: Sequence[Statement]) -> tuple[Claim, ...]:
    if len(statements) > MOST_CLAIMS:
        cause = f"There are more than the limit of {MOST_CLAIMS} claims."
        raise InputError(cause, "Check them in several files.", statements[MOST_CLAIMS].place)
    if model.grouped and statements:
        from wabah.formats.groups.options import for_claims

        model, statements = for_claims(model, statements)
    return tuple(read_claim(statement, model) for statement in statements)


def parse_expression(model: Model, written: str, option: str) -> Expr:
    """An expression in the model's own names, as given to a command-line option."""
    line = Place(option, 0, written)
    if model.grouped:
        from wabah.formats.groups.options import indexed_expression

        return indexed_expression(model, model.grouped, line)
    vocabulary = Vocabulary(frozenset(model.states), frozenset([*model.given, *model.parameters]))
    value = Parser(_tokens(model, line), line, vocabulary).whole_expression()
    _require_known(model, value, vocabulary)
    return value


def spelled(model: Model, name: str) -> str:
    """The name as the model spells it: beta[1] may be beta[Jakarta]."""
    if not model.grouped:
        family = name.removesuffix("(0)")
        return _names(model).spelled(family) + name[len(family) :]
    from wabah.formats.groups.options import spelled_name

    return spelled_name(model.grouped, name)


def _names(model: Model) -> Names:
    return Names([*model.states, *model.parameters, *model.definitions])


def _tokens(model: Model, line: Place) -> list[Token]:
    """Of an option, with each name as the model spells it."""
    names, tokens = _names(model), with_whole_numbers(tokenize(line), decimal_commas=False)
    return [replace(token, text=names.spelled(token.text)) if token.kind == "name" else token for token in tokens]


def _require_known(model: Model, node: Expr, vocabulary: Vocabulary) -> None:
    known = {TIME, *model.states, *model.parameters, *model.given, *map(initial_name, model.states)}
    for name in sorted(node.names - known):
        remedy = did_you_mean(name, known, "Use the names that the equations use.")
        raise InputError(f"The model has no {name}.", remedy, vocabulary.first_use.get(name))


def _setting(parser: Parser) -> tuple[str, Place, Expr]:
    return *setting_target(parser), parser.expression()


def _without_constant_lags(model: Model) -> Model:
    """A constant has no past, so k(t - 5) is a product."""

    def product(node: Expr) -> Expr | None:
        if node.op == "lag" and not model.expand(symbol(node.name)).names & {TIME, *model.states}:
            return symbol(node.name) * (symbol(TIME) - node.args[0])
        return None if "lag" in node.ops else node

    equations, given = (
        {n: transform(x, product, fold=False) for n, x in own.items()} for own in (model.equations, model.given)
    )
    return replace(model, equations=equations, given=given)


class _Reader:
    def __init__(self, statements: list[Statement], source: str) -> None:
        self._statements, self._source = statements, source
        refuse_repeats(statements)
        states, given = (frozenset(s.name for s in self._of(kind)) for kind in ("equation", "given"))
        self._vocabulary = Vocabulary(states, given)
        if not states:
            raise InputError(f"{source} has no equations.", "Add one for each class, such as 'dS/dt = -beta*S*I'.")
        if len(states) > MOST_STATES:
            cause = f"The model has more than the limit of {MOST_STATES} classes."
            raise InputError(cause, "Merge some of them.", self._of("equation")[MOST_STATES].place)

    def _of(self, kind: str) -> list[Statement]:
        return [statement for statement in self._statements if statement.kind == kind]

    def _parser(self, statement: Statement) -> Parser:
        return Parser(statement.tokens, statement.place, self._vocabulary)

    def _expressions(self, kind: str) -> dict[str, Expr]:
        return {s.name: self._parser(s).whole_expression() for s in self._of(kind)}

    def _require_state(self, name: str, place: Place) -> str:
        if name not in self._vocabulary.states:
            remedy = did_you_mean(name, self._vocabulary.states, f"Add a line 'd{name}/dt = ...', or correct the name.")
            raise InputError(f"{name} has no equation, so it is not a class.", remedy, place)
        return name

    def model(self) -> Model:
        for s in self._statements:
            if s.kind in ("history", "new infections") or (s.kind == "given" and s.name.endswith("(0)")):
                self._require_state(s.name.removesuffix("(0)"), s.place)
        equations, given, history = (self._expressions(kind) for kind in ("equation", "given", "history"))
        named = self._of("equation") + self._of("given")
        if len(self._vocabulary.first_use.keys() | given.keys()) > MOST_NAMES:
            raise InputError(f"{self._source} has more than the limit of {MOST_NAMES:,} names.", "Use fewer.")
        model = Model(
            equations,
            given,
            title=next((s.name for s in self._of("title")), ""),
            source=self._source,
            history=history,
            places=self._vocabulary.first_use | {s.name: s.place for s in named},
            comments={s.name: s.comment for s in named if s.comment},
        )
        model = _without_constant_lags(model)
        if sum(rate.size for rate in model.rates.values()) > LARGEST_MODEL:
            cause = f"With its definitions written out, {self._source} is past the limit of {LARGEST_MODEL:,} symbols."
            raise InputError(cause, "Use fewer definitions within definitions.")
        costs = {s.kind: self._parser(s).whole_expression() for s in self._of("cost") + self._of("final cost")}
        bounds = {s.name: (s.place, interval(self._parser(s), s, model)[:2]) for s in self._of("control")}
        return self._with_keywords(with_controls(model, bounds, costs).checked())

    def _with_keywords(self, model: Model) -> Model:
        new_infections = self._expressions("new infections")
        assumptions = [condition for s in self._of("assume") for condition in conditions(self._parser(s))]
        for node in (*new_infections.values(), *assumptions):
            _require_known(model, node, self._vocabulary)
        for s in self._of("history"):
            if not model.expand(model.history[s.name]).names.isdisjoint(model.states):
                raise InputError("A history cannot use a class.", "Use t, parameters and initial values.", s.place)
        for s in self._of("assume"):
            if any(model.expand(c).names & {TIME, *model.states} for c in conditions(self._parser(s))):
                raise InputError("An assumption is about parameters alone.", "Write it as 'assume: e > b'.", s.place)
        infected = next((self._classes(s) for s in self._of("infected")), ())
        for s in self._of("new infections"):
            if infected and s.name not in infected:
                raise InputError(f"{s.name} is not an infected class.", "Add it to the 'infected:' line.", s.place)
        uses_pi = any("pi" in line.ops for line in (*model.equations.values(), *model.given.values()))
        return replace(
            model,
            infected=infected,
            new_infections=new_infections,
            assumptions=tuple(assumptions),
            time=next((TimeSpan(*interval(self._parser(s), s, model)) for s in self._of("time")), None),
            ranges={s.name: parameter_range(self._parser(s), s, model) for s in self._of("range")},
            scenarios={s.name: self._scenario(s, model) for s in self._of("scenario")},
            notes=(PI_NOTE,) * uses_pi,
            claims=_claims(model, self._of("claim")),
        )

    def _classes(self, statement: Statement) -> tuple[str, ...]:
        parser = self._parser(statement)
        names: list[str] = []
        while parser.next.kind != "end" or not names:
            token = parser.expect("name", "List the classes, as in 'infected: E, I'.")
            names.append(self._require_state(token.text, token.place))
            parser.accept(",")
        return tuple(dict.fromkeys(names))

    def _scenario(self, statement: Statement, model: Model) -> dict[str, Expr]:
        parser = self._parser(statement)
        settings = [_setting(parser)]
        while parser.accept(","):
            settings.append(_setting(parser))
        parser.finish()
        changes = {name: value for name, _, value in settings}
        model.require_settable(changes, {name: place for name, place, _ in settings})
        return changes
