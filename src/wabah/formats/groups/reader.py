"""Reading a model that has `index` lines."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np

from wabah.errors import InputError, Place, did_you_mean
from wabah.formats.controls import with_controls
from wabah.formats.grammar import Vocabulary
from wabah.formats.groups.data import Tables, listed_data
from wabah.formats.groups.grammar import IndexedParser
from wabah.formats.groups.indices import infer_shapes, read_axes, standard_name
from wabah.formats.keywords import PI_NOTE, conditions, interval, parameter_range, refuse_repeats, setting_target
from wabah.formats.statements import Statement
from wabah.formats.tokens import Token
from wabah.model.expression import Expr, symbol
from wabah.model.groups.grouped import Data, Grouped, Rule, expressions
from wabah.model.groups.indexed import IndexedModel
from wabah.model.groups.names import Reference, Subscript, family_of, join_name, some, split_name
from wabah.model.groups.written_out import written_out
from wabah.model.model import TimeSpan

MOST_CLASSES = 100_000
MOST_FAMILIES = 200
MOST_ELEMENTS = 10**12
_NAMED = ("equation", "given", "history", "new infections", "range", "control")
_SHIFT_NOTE = "Beyond the ends of its index, an element such as {} counts as 0."


class Lines:
    """Reads right sides. A table or a list that is only part of one becomes a family of its own, in `groups`."""

    def __init__(self, groups: Grouped, tables: Tables, vocabulary: Vocabulary) -> None:
        self.groups, self.tables, self.vocabulary = groups, tables, vocabulary

    def parser(
        self, tokens: Sequence[Token], line: Place, bound: Sequence[str] = (), totals: bool = False
    ) -> IndexedParser:
        return IndexedParser(tokens, line, self.groups, self.vocabulary, bound, totals)

    def value(self, parser: IndexedParser, name: str, may_be_data: bool = False) -> Expr | Data:
        groups, left = self.groups, self.groups.reference(name)
        found: dict[str, list[Rule]] = {}

        def on_data(parser: IndexedParser) -> Expr:
            place = parser.next.place
            if not left.indices:
                raise InputError("A table or a list needs an index to run over.", "Write N[i] = ...", place)
            family = left.family.removesuffix("(0)") + "_data"
            while family in self.groups.shapes or family in self.groups.given:
                family += "2"
            axes = tuple(groups.axes[index] for index in left.indices)
            self.groups = replace(self.groups, shapes={**self.groups.shapes, family: axes})
            whole = self.groups.reference(join_name(family, left.indices))
            data = listed_data(parser, axes) if parser.next.kind == "[" else self.tables.data(parser, axes, name)
            if isinstance(data, Data):
                found[family] = [Rule(self.groups.name(whole), whole, data, place)]
            else:
                named = zip(self.groups.elements(family), data, strict=True)
                found[family] = [Rule(n, self.groups.reference(n), value, place) for n, value in named]
            return symbol(self.groups.name(whole))

        parser.bound, parser.on_data = list(left.indices), on_data
        value = parser.expression()
        only = found.get(family_of(value.name), [None])[0] if value.op == "name" else None
        if may_be_data and only and isinstance(only.value, Data) and len(left.indices) == len(left.subscripts):
            self.groups = groups
            return only.value
        self.groups = replace(self.groups, given={**self.groups.given, **{f: tuple(r) for f, r in found.items()}})
        return value

    def setting(self, parser: IndexedParser) -> tuple[str, Place, Expr]:
        name, place = setting_target(parser)
        name = self.groups.general(name) if self.groups.shape(name) else name
        value = self.value(parser, name)
        assert isinstance(value, Expr)
        return name, place, value


def lines_of(groups: Grouped, folder: Path | None) -> Lines:
    """For text that comes after the file: options, claims and the like."""
    known = frozenset([*groups.given, *groups.used]) - {"t"}
    return Lines(groups, Tables(folder), Vocabulary(frozenset(groups.equations), known))


def read_grouped(statements: Sequence[Statement], source: str, folder: Path | None) -> IndexedModel:
    """Tables are looked for in `folder`, and refused without one."""
    tables = Tables(folder)
    whole = {s.name: s.tokens[0].text for s in statements if s.kind == "given" and len(s.tokens) == 1}
    indices = [s for s in statements if s.kind == "index"]
    axes = read_axes(indices, tables, whole)
    reader = _Reader(statements, source, Grouped(*infer_shapes(axes, list(_subscripted(statements))), {}), tables)
    return reader.indexed()


def _subscripted(statements: Sequence[Statement]) -> Iterator[tuple[str, Place]]:
    yield from ((s.name, s.place) for s in statements if s.kind in _NAMED and "[" in s.name)
    for s in (s for s in statements if s.kind not in ("index", "claim")):
        yield from ((token.text, token.place) for token in s.tokens if token.kind == "name" and "[" in token.text)


class _Reader:
    def __init__(self, statements: Sequence[Statement], source: str, groups: Grouped, tables: Tables) -> None:
        self._source, self._statements = source, statements
        states, given = (frozenset(family_of(s.name) for s in self._of(kind)) for kind in ("equation", "given"))
        self._lines = Lines(groups, tables, Vocabulary(states, given))
        self._lend_titles()
        groups = self._lines.groups
        self._statements = [
            replace(s, name=standard_name(s.name, groups.axes, groups.shapes, s.place)) if s.kind in _NAMED else s
            for s in statements
        ]
        refuse_repeats(self._statements)
        for s in (s for s in self._statements if s.kind in _NAMED):
            self._check_left_side(s, states)
        if not states:
            raise InputError(f"{source} has no equations.", "Add one for each class, such as 'dS[i]/dt = ...'.")
        if len(states) > MOST_FAMILIES or sum(map(groups.size, states)) > MOST_CLASSES:
            limits = f"{MOST_CLASSES:,} classes under {MOST_FAMILIES} names"
            raise InputError(
                f"The model is past the limit of {limits}.", "Use fewer groups.", self._of("equation")[0].place
            )

    def _of(self, kind: str) -> list[Statement]:
        return [statement for statement in self._statements if statement.kind == kind]

    def _lend_titles(self) -> None:
        """The first table with labels tells what the numbers of a numbered index stand for."""
        for s in self._of("given"):
            groups = self._lines.groups
            start = next((i for i, token in enumerate(s.tokens) if token.text == "table"), None)
            indices = [part.strip() for part in split_name(s.name)[1] if part.strip() in groups.axes]
            if start is not None and indices and "table" not in self._lines.vocabulary.given:
                axes = tuple(groups.axes[index] for index in dict.fromkeys(indices))
                titled = self._lines.tables.titled(self._lines.parser(s.tokens[start:], s.place), axes)
                self._lines.groups = Grouped(
                    {index: titled.get(axis, axis) for index, axis in groups.axes.items()},
                    {f: tuple(titled.get(axis, axis) for axis in shape) for f, shape in groups.shapes.items()},
                    {},
                )

    def _check_left_side(self, s: Statement, states: frozenset[str]) -> None:
        groups = self._lines.groups
        left = groups.reference(s.name)
        base = left.family.removesuffix("(0)")
        if base in groups.axes:
            raise InputError(f"{base} is an index.", "Give one of the two another name.", s.place)
        if groups.shape(base) and not left.subscripts and s.kind != "range":
            raise InputError(f"{base} needs its subscripts.", f"Write {groups.general(left.family)}.", s.place)
        if groups.size(base) > MOST_ELEMENTS or any(part.index and part.shift for part in left.subscripts):
            cause = "An index cannot be shifted on the left side." if left.indices else f"{base} has too many elements."
            raise InputError(cause, "Write the line for i, with i - 1 on the right.", s.place)
        if (s.kind in ("history", "new infections") or base != left.family) and base not in states:
            remedy = did_you_mean(base, states, f"Add a line 'd{groups.general(base)}/dt = ...', or correct the name.")
            raise InputError(f"{base} has no equation, so it is not a class.", remedy, s.place)
        if s.kind == "given" and left.family in states:
            cause = f"{base} has both an equation and a value."
            raise InputError(cause, f"For its initial value, write {s.name}(0) = ...", s.place)

    def _rules(self, kind: str) -> dict[str, tuple[Rule, ...]]:
        found: dict[str, list[Rule]] = {}
        for s in self._of(kind):
            parser, left = self._lines.parser(s.tokens, s.place), self._lines.groups.reference(s.name)
            value = self._lines.value(parser, s.name, may_be_data=kind == "given")
            parser.finish()
            found.setdefault(left.family, []).append(Rule(s.name, left, value, s.place, s.comment))
        return {family: self._in_order(rules) for family, rules in found.items()}

    def _in_order(self, rules: list[Rule]) -> tuple[Rule, ...]:
        """The more specific line wins. Where two lines meet and neither is more specific, a third must settle it."""
        for a, b in combinations([rule for rule in rules if rule.left.indices][:200], 2):
            shared = _overlap(a.left, b.left)
            if shared and not any(r.includes(shared) and a.includes(r.left) and b.includes(r.left) for r in rules):
                name = self._lines.groups.name(shared)
                raise InputError(f"Both {a.name} and {b.name} give {name}.", f"Add a line for {name} itself.", b.place)
            if a.includes(b.left) and b.includes(a.left):
                raise InputError(f"{b.name} is already given as {a.name}.", "Keep one.", b.place)
        return tuple(sorted(rules, key=lambda rule: -len(rule.left.indices)))

    def _grouped(self) -> Grouped:
        equations, given, history, new = map(self._rules, ("equation", "given", "history", "new infections"))
        infected = []
        for token in (token for s in self._of("infected") for token in s.tokens if token.kind != ","):
            family, parts = split_name(token.text)
            if family not in equations or any(part.strip() not in self._lines.groups.axes for part in parts):
                remedy = did_you_mean(family, equations, "List whole classes, as in 'infected: E, I'.")
                raise InputError(f"{token.text} is not the name of a class.", remedy, token.place)
            infected.append(family)
        for rules in (rules for family, rules in new.items() if infected and family not in infected):
            raise InputError(
                f"{rules[0].name} is not an infected class.", "Add it to the 'infected:' line.", rules[0].place
            )
        groups = self._lines.groups
        groups = Grouped(
            groups.axes, groups.shapes, equations, {**given, **groups.given}, history, new, tuple(infected)
        )
        for family, rules in equations.items():
            coordinates = groups.coordinates(family, groups.span(family) - groups.offsets[family])
            if coordinates and (missing := np.flatnonzero(sum(rule.covers(coordinates) for rule in rules) == 0)).size:
                cause = f"There is no equation for {some(groups.element_at(family, i) for i in missing.tolist())}."
                raise InputError(cause, f"Add a line 'd{groups.general(family)}/dt = ...'.", rules[0].place)
        for rule in (rule for rules in history.values() for rule in rules):
            if not set(groups.reached(expressions([rule]))).isdisjoint(equations):
                raise InputError("A history cannot use a class.", "Use t, parameters and initial values.", rule.place)
        for node in groups.rate_parts():
            if node.op == "lag" and family_of(node.name) not in groups.varying:
                place = self._lines.vocabulary.first_use.get(node.name)
                raise InputError(
                    f"{node.name} is constant, so it has no delay.",
                    f"For a product, write {node.name}*(t - ...).",
                    place,
                )
        return groups

    def indexed(self) -> IndexedModel:
        lines = self._lines
        lines.groups = self._grouped()

        def parser(s: Statement, bound: Sequence[str] = ()) -> IndexedParser:
            return lines.parser(s.tokens, s.place, bound, totals=s.kind.endswith("cost"))

        scenarios = {s.name: self._scenario(parser(s)) for s in self._of("scenario")}
        costs = {s.kind: parser(s).whole_expression() for s in (*self._of("cost"), *self._of("final cost"))}
        groups = replace(lines.groups, files=tuple(lines.tables.files))
        shifted = (
            n.name for n in groups.rate_parts() if any(s.index and s.shift for s in groups.reference(n.name).subscripts)
        )
        notes = [*lines.tables.notes, *[_SHIFT_NOTE.format(name) for name in shifted][:1]]
        first_use = {family_of(name): place for name, place in reversed(lines.vocabulary.first_use.items())}
        model = IndexedModel(
            {},
            title=next((s.name for s in self._of("title")), ""),
            source=self._source,
            reads_files=lines.tables.folder is not None,
            infected=groups.infected,
            places=first_use | {s.name: s.place for s in self._of("given")},
            comments={s.name: s.comment for s in (*self._of("equation"), *self._of("given")) if s.comment},
            notes=(*notes, *[PI_NOTE] * any(node.op == "pi" for node in groups.rate_parts())),
        )
        model = model.regrouped(groups).checked()
        for changes in scenarios.values():
            model.require_settable({n: value for n, _, value in changes}, {n: place for n, place, _ in changes})
        model = replace(
            model,
            assumptions=tuple(c for s in self._of("assume") for c in conditions(parser(s, list(groups.axes)))),
            time=next((TimeSpan(*interval(parser(s), s, model)) for s in self._of("time")), None),
            ranges={s.name: parameter_range(parser(s), s, model) for s in self._of("range")},
            scenarios={title: {name: value for name, _, value in changes} for title, changes in scenarios.items()},
        )
        bounds = {
            name: (s.place, interval(parser(s), s, model)[:2])
            for s in self._of("control")
            for name in groups.elements(family_of(s.name))
            if Rule(s.name, groups.reference(s.name), symbol(s.name)).includes(groups.reference(name))
        }
        return _with_controls(model, bounds, costs) if bounds or costs else model

    def _scenario(self, parser: IndexedParser) -> list[tuple[str, Place, Expr]]:
        settings = [self._lines.setting(parser)]
        while parser.accept(","):
            settings.append(self._lines.setting(parser))
        parser.finish()
        return settings


def _with_controls(
    model: IndexedModel, bounds: Mapping[str, tuple[Place, tuple[float, float]]], costs: Mapping[str, Expr]
) -> IndexedModel:
    """They are checked on the model written out, which also gives a control its value at rest."""
    model = replace(model, cost=costs.get("cost"), final_cost=costs.get("final cost"))
    plain = written_out(model)
    written = {kind: cost for kind, cost in (("cost", plain.cost), ("final cost", plain.final_cost)) if cost}
    checked = with_controls(plain, bounds, written)
    resting = {name: checked.given[name] for name in bounds if name in checked.given and name not in plain.given}
    return replace(model, controls=checked.controls, notes=checked.notes).with_values(resting)


def _overlap(a: Reference, b: Reference) -> Reference | None:
    """The elements that two left sides share."""
    merged = list(a.subscripts)
    for _ in a.subscripts:
        seen: dict[str, Subscript] = {}
        for i, wanted in enumerate(b.subscripts):
            wanted = seen.setdefault(wanted.index, merged[i]) if wanted.index else wanted
            if wanted != merged[i]:
                if not wanted.index and not merged[i].index:
                    return None
                old, new = (merged[i], wanted) if merged[i].index else (wanted, merged[i])
                merged = [new if part == old else part for part in merged]
    return Reference(a.family, tuple(merged))
