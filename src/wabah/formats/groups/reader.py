"""Reading a model that has `index` lines.

The axes are read first, then the shape of each family from the way it is written, and then each line as a rule for
its family. The lines of a family are ordered so that the more specific one wins.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, combinations
from pathlib import Path

import numpy as np

from wabah.errors import InputError, Place, did_you_mean
from wabah.formats.controls import Control, with_controls
from wabah.formats.grammar import Vocabulary
from wabah.formats.groups.data import Tables
from wabah.formats.groups.grammar import IndexedParser
from wabah.formats.groups.indices import infer_shapes, read_axes, standard_name
from wabah.formats.groups.right_sides import RightSides
from wabah.formats.keywords import (
    PI_NOTE,
    conditions,
    interval,
    parameter_range,
    refuse_repeats,
    time_span,
)
from wabah.formats.statements import Statement
from wabah.messages import message
from wabah.model.expression import Expr, symbol
from wabah.model.groups.grouped import Grouped, Rule, expressions
from wabah.model.groups.indexed import IndexedModel
from wabah.model.groups.names import Reference, Subscript, family_of, some, split_name
from wabah.model.groups.written_out import written_out
from wabah.model.model import initial_name

MOST_CLASSES = 100_000
MOST_FAMILIES = 200
MOST_ELEMENTS = 10**12
_NAMED = ("equation", "given", "history", "new_infections", "range", "control")


def read_grouped(statements: Sequence[Statement], source: str, folder: Path | None) -> IndexedModel:
    """Tables are looked for in `folder`, and refused without one."""
    tables = Tables(folder)
    numbers = {s.name: s.tokens[0].text for s in statements if s.kind == "given" and len(s.tokens) == 1}
    declared = read_axes([s for s in statements if s.kind == "index"], tables, numbers)
    axes, shapes = infer_shapes(declared, list(_subscripted(statements)))
    return _Reader(statements, source, Grouped(axes, shapes, {}), tables).indexed()


def _subscripted(statements: Sequence[Statement]) -> Iterator[tuple[str, Place]]:
    yield from ((s.name, s.place) for s in statements if s.kind in _NAMED and "[" in s.name)
    for s in statements:
        if s.kind not in ("index", "claim"):
            yield from ((token.text, token.place) for token in s.tokens if token.kind == "name" and "[" in token.text)


class _Reader:
    def __init__(self, statements: Sequence[Statement], source: str, groups: Grouped, tables: Tables) -> None:
        self._source, self._statements = source, statements
        states = frozenset(family_of(s.name) for s in self._of("equation"))
        given = frozenset(family_of(s.name) for s in self._of("given"))
        self._sides = RightSides(groups, tables, Vocabulary(states, given))
        self._take_titles_from_tables()
        groups = self._sides.groups
        self._statements = [
            replace(s, name=standard_name(s.name, groups.axes, groups.shapes, s.place)) if s.kind in _NAMED else s
            for s in statements
        ]
        refuse_repeats(self._statements)
        for s in self._statements:
            if s.kind in _NAMED:
                self._check_left_side(s, states)
        if not states:
            cause = message("{file} has no equations.", file=source)
            raise InputError(cause, message("Add one for each class, such as 'dS[i]/dt = ...'."))
        if len(states) > MOST_FAMILIES or sum(map(groups.size, states)) > MOST_CLASSES:
            cause = message(
                "The model is past the limit of {limit:,} classes under {families} names.",
                limit=MOST_CLASSES,
                families=MOST_FAMILIES,
            )
            raise InputError(cause, message("Use fewer groups."), self._of("equation")[0].place)

    def _of(self, kind: str) -> list[Statement]:
        return [statement for statement in self._statements if statement.kind == kind]

    def _take_titles_from_tables(self) -> None:
        """The first table with labels tells what the numbers of a numbered index stand for."""
        for s in self._of("given"):
            groups = self._sides.groups
            start = next((i for i, token in enumerate(s.tokens) if token.text == "table"), None)
            indices = [part.strip() for part in split_name(s.name)[1] if part.strip() in groups.axes]
            if start is not None and indices and "table" not in self._sides.vocabulary.given:
                axes = tuple(groups.axes[index] for index in dict.fromkeys(indices))
                titled = self._sides.tables.titled(self._sides.parser(s.tokens[start:], s.place), axes)
                self._sides.groups = Grouped(
                    {index: titled.get(axis, axis) for index, axis in groups.axes.items()},
                    {f: tuple(titled.get(axis, axis) for axis in shape) for f, shape in groups.shapes.items()},
                    {},
                )

    def _check_left_side(self, s: Statement, states: frozenset[str]) -> None:
        groups = self._sides.groups
        left = groups.reference(s.name)
        base = left.family.removesuffix("(0)")
        if base in groups.axes:
            cause = message("{name} is an index.", name=base)
            raise InputError(cause, message("Give one of the two another name."), s.place)
        if groups.shape(base) and not left.subscripts and s.kind != "range":
            cause = message("{name} needs its subscripts.", name=base)
            raise InputError(cause, message("Write {form}.", form=groups.general(left.family)), s.place)
        if groups.size(base) > MOST_ELEMENTS or any(part.index and part.shift for part in left.subscripts):
            if left.indices:
                cause = message("An index cannot be shifted on the left side.")
            else:
                cause = message("{name} has too many elements.", name=base)
            raise InputError(cause, message("Write the line for i, with i - 1 on the right."), s.place)
        if (s.kind in ("history", "new_infections") or base != left.family) and base not in states:
            otherwise = message("Add a line 'd{name}/dt = ...', or correct the name.", name=groups.general(base))
            remedy = did_you_mean(base, states, otherwise)
            raise InputError(message("{name} has no equation, so it is not a class.", name=base), remedy, s.place)
        if s.kind == "given" and left.family in states:
            cause = message("{name} has both an equation and a value.", name=base)
            remedy = message("For its initial value, write {initial} = ...", initial=initial_name(s.name))
            raise InputError(cause, remedy, s.place)

    def _rules(self, kind: str) -> dict[str, tuple[Rule, ...]]:
        found: dict[str, list[Rule]] = {}
        for s in self._of(kind):
            parser, left = self._sides.parser(s.tokens, s.place), self._sides.groups.reference(s.name)
            value = self._sides.value(parser, s.name, may_be_data=kind == "given")
            parser.finish()
            found.setdefault(left.family, []).append(Rule(s.name, left, value, s.place, s.comment))
        return {family: self._in_order(rules) for family, rules in found.items()}

    def _in_order(self, rules: list[Rule]) -> tuple[Rule, ...]:
        """The more specific line wins. Where two lines meet and neither is more specific, a third must settle it."""
        for a, b in combinations([rule for rule in rules if rule.left.indices][:200], 2):
            shared = _overlap(a.left, b.left)
            if shared and not any(r.includes(shared) and a.includes(r.left) and b.includes(r.left) for r in rules):
                name = self._sides.groups.name(shared)
                cause = message("Both {first} and {second} give {name}.", first=a.name, second=b.name, name=name)
                raise InputError(cause, message("Add a line for {name} itself.", name=name), b.place)
            if a.includes(b.left) and b.includes(a.left):
                cause = message("{name} is already given as {other}.", name=b.name, other=a.name)
                raise InputError(cause, message("Keep one."), b.place)
        return tuple(sorted(rules, key=lambda rule: -len(rule.left.indices)))

    def _grouped(self) -> Grouped:
        equations = self._rules("equation")
        given = self._rules("given")
        history = self._rules("history")
        new_infections = self._rules("new_infections")
        infected = self._infected(equations)
        for family, rules in new_infections.items():
            if infected and family not in infected:
                cause = message("{name} is not an infected class.", name=rules[0].name)
                raise InputError(cause, message("Add it to the 'infected:' line."), rules[0].place)
        made = self._sides.groups
        groups = Grouped(made.axes, made.shapes, equations, {**given, **made.given}, history, new_infections, infected)
        _require_all_equations(groups)
        self._check_delays(groups)
        return groups

    def _infected(self, classes: Collection[str]) -> tuple[str, ...]:
        infected = []
        for token in [token for s in self._of("infected") for token in s.tokens if token.kind != ","]:
            family, parts = split_name(token.text)
            if family not in classes or any(part.strip() not in self._sides.groups.axes for part in parts):
                remedy = did_you_mean(family, classes, message("List whole classes, as in 'infected: E, I'."))
                raise InputError(message("{name} is not the name of a class.", name=token.text), remedy, token.place)
            infected.append(family)
        return tuple(infected)

    def _check_delays(self, groups: Grouped) -> None:
        for rule in chain.from_iterable(groups.history.values()):
            if not set(groups.reached(expressions([rule]))).isdisjoint(groups.equations):
                cause = message("A history cannot use a class.")
                raise InputError(cause, message("Use t, parameters and initial values."), rule.place)
        for node in groups.rate_parts():
            if node.op == "lag" and family_of(node.name) not in groups.varying:
                cause = message("{name} is constant, so it has no delay.", name=node.name)
                place = self._sides.vocabulary.first_use.get(node.name)
                raise InputError(cause, message("For a product, write {name}*(t - ...).", name=node.name), place)

    def _parser(self, s: Statement, bound: Sequence[str] = ()) -> IndexedParser:
        return self._sides.parser(s.tokens, s.place, bound, totals=s.kind in ("cost", "final_cost"))

    def indexed(self) -> IndexedModel:
        sides = self._sides
        sides.groups = self._grouped()
        scenarios = {s.name: self._scenario(s) for s in self._of("scenario")}
        costs = {s.kind: self._parser(s).whole_expression() for s in self._of("cost") + self._of("final_cost")}
        groups = replace(sides.groups, files=tuple(sides.tables.files))
        first_use = {family_of(name): place for name, place in reversed(sides.vocabulary.first_use.items())}
        model = IndexedModel(
            {},
            title=next((s.name for s in self._of("title")), ""),
            source=self._source,
            reads_files=sides.tables.folder is not None,
            infected=groups.infected,
            places=first_use | {s.name: s.place for s in self._of("given")},
            comments={s.name: s.comment for s in self._of("equation") + self._of("given") if s.comment},
            notes=(*sides.tables.notes, *_notes(groups)),
        )
        model = model.regrouped(groups).checked()
        for changes, places in scenarios.values():
            model.require_settable(changes, places)
        indices = list(groups.axes)
        model = replace(
            model,
            assumptions=tuple(c for s in self._of("assume") for c in conditions(self._parser(s, indices))),
            time=next((time_span(self._parser(s), s, model) for s in self._of("time")), None),
            ranges={s.name: parameter_range(self._parser(s), s, model) for s in self._of("range")},
            scenarios={title: changes for title, (changes, _) in scenarios.items()},
        )
        controls = self._controls(model)
        return _with_controls(model, controls, costs) if controls or costs else model

    def _scenario(self, statement: Statement) -> tuple[dict[str, Expr], dict[str, Place]]:
        parser = self._parser(statement)
        changes: dict[str, Expr] = {}
        places: dict[str, Place] = {}
        while not changes or parser.accept(","):
            name, place, value = self._sides.setting(parser)
            changes[name], places[name] = value, place
        parser.finish()
        return changes, places

    def _controls(self, model: IndexedModel) -> dict[str, Control]:
        """`control u[i]` makes a control of each element."""
        groups, controls = model.groups, {}
        for s in self._of("control"):
            line = Rule(s.name, groups.reference(s.name), symbol(s.name))
            for name in groups.elements(family_of(s.name)):
                if line.includes(groups.reference(name)):
                    controls[name] = Control(s.place, interval(self._parser(s), s, model))
        return controls


def _require_all_equations(groups: Grouped) -> None:
    for family, rules in groups.equations.items():
        if not groups.shape(family):
            continue
        coordinates = groups.coordinates(family, np.arange(groups.size(family)))
        missing = np.flatnonzero(sum(rule.covers(coordinates) for rule in rules) == 0).tolist()
        if missing:
            names = some(groups.element_at(family, i) for i in missing)
            cause = message("There is no equation for {names}.", names=names)
            remedy = message("Add a line 'd{name}/dt = ...'.", name=groups.general(family))
            raise InputError(cause, remedy, rules[0].place)


def _notes(groups: Grouped) -> Iterator[str]:
    for node in groups.rate_parts():
        if any(subscript.index and subscript.shift for subscript in groups.reference(node.name).subscripts):
            yield message("Beyond the ends of its index, an element such as {name} counts as 0.", name=node.name)
            break
    if any(node.op == "pi" for node in groups.rate_parts()):
        yield PI_NOTE


def _with_controls(model: IndexedModel, controls: Mapping[str, Control], costs: Mapping[str, Expr]) -> IndexedModel:
    """They are checked on the model written out, which also gives a control its value at rest."""
    model = replace(model, cost=costs.get("cost"), final_cost=costs.get("final_cost"))
    plain = written_out(model)
    written = {kind: cost for kind, cost in (("cost", plain.cost), ("final_cost", plain.final_cost)) if cost}
    checked = with_controls(plain, controls, written)
    resting = {name: checked.given[name] for name in controls if name in checked.given and name not in plain.given}
    return replace(model, controls=checked.controls, notes=checked.notes).with_values(resting)


def _overlap(a: Reference, b: Reference) -> Reference | None:
    """The elements that two left sides share, by unifying their subscripts: m[1,j] and m[i,2] share m[1,2]."""
    merged = list(a.subscripts)
    for _ in a.subscripts:
        seen: dict[str, Subscript] = {}
        for i, wanted in enumerate(b.subscripts):
            if wanted.index:
                wanted = seen.setdefault(wanted.index, merged[i])
            if wanted != merged[i]:
                if not wanted.index and not merged[i].index:
                    return None
                old, new = (merged[i], wanted) if merged[i].index else (wanted, merged[i])
                merged = [new if part == old else part for part in merged]
    return Reference(a.family, tuple(merged))
