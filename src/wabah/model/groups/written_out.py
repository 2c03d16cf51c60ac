"""A small model with indices as an ordinary one, with an equation for each class.

With two groups and C[1,2] = 0, the term S[i]*sum(j, C[i,j]*I[j]) becomes

    S[1]*C[1,1]*I[1]    and    S[2]*(C[2,1]*I[1] + C[2,2]*I[2]).

A zero that a matrix gets from a table or a general line is *structural*: it says that there is no such route, and its
term is dropped. An element beyond the ends of its index, such as x[i-1] at the first i, is 0 too.
"""

from collections.abc import Callable, Container, Iterable, Mapping
from dataclasses import dataclass, fields, replace
from itertools import product

from wabah.errors import InputError, Place
from wabah.messages import message
from wabah.model.calculus import delayed
from wabah.model.evaluation import FLOATS, evaluate_all
from wabah.model.expression import TIME, ZERO, Expr, add, names_in, number, symbol
from wabah.model.groups.grouped import Data, Grouped, Lines, Rule, owner
from wabah.model.groups.indexed import IndexedModel
from wabah.model.groups.names import family_of
from wabah.model.model import Model, initial_name

MOST_CLASSES = 200
MOST_SYMBOLS = 200_000
_DEEPEST = 40
_ON_INDICES = {**FLOATS, "==": lambda a, b: a == b, "!=": lambda a, b: a != b}

# The coordinate that each index has, counted from 0.
Where = Mapping[str, int]


class Writer:
    """Writes expressions out, with structural zeros dropped unless their family is to be `kept`. An element for which
    `is_named` is false gives way to its value."""

    def __init__(self, groups: Grouped, kept: Container[str] = (), is_named: Callable[[str], bool] = bool) -> None:
        self._groups, self._kept, self._is_named = groups, kept, is_named
        self.given: dict[str, Expr | None] = {}
        self.rules: dict[str, Rule] = {}
        self._work, self._depth = 0, 0

    def line(self, lines: Lines, name: str) -> Expr | None:
        """The right side of the line that gives this element."""
        reference = self._groups.reference(name)
        coordinates = [subscript.shift for subscript in reference.subscripts]
        rule = owner(lines.get(reference.family, ()), coordinates)
        if rule is None:
            return None
        self.rules.setdefault(name, rule)
        if isinstance(rule.value, Data):
            return rule.value.at(self._groups.position(name))
        return self.expression(rule.value, {s.index: i for s, i in zip(rule.left.subscripts, coordinates, strict=True)})

    def value(self, name: str) -> Expr | None:
        """The right side for a parameter, a definition or an initial value, which is also recorded in `given`."""
        if name not in self.given:
            self.given[name] = None  # so that a circle of definitions ends; the model's own check reports it
            self._depth += 1
            if self._depth > _DEEPEST:
                cause = message(
                    "{name} rests on more than {limit} other definitions in a row.", name=name, limit=_DEEPEST
                )
                raise InputError(cause, message("Use fewer."))
            self.given[name] = self.line(self._groups.given, name)
            self._depth -= 1
        return self.given[name]

    def _holds(self, condition: Expr, where: Where) -> bool:
        values = {index: float(where[index] + self._groups.axes[index].first) for index in condition.names}
        return bool(evaluate_all([condition], values, _ON_INDICES)[0])

    def expression(self, node: Expr, where: Where) -> Expr:
        self._work += 1
        if self._work > MOST_SYMBOLS:
            cause = message("Written out, the model is past the limit of {limit:,} symbols.", limit=MOST_SYMBOLS)
            raise InputError(cause, message("Use fewer groups."))
        axes = self._groups.axes
        if node.name in axes:
            return number(where[node.name] + axes[node.name].first)
        if node.name and node.name != TIME:
            return self._element(node, where)
        if node.op == "sum":
            index, *conditions, body = node.args
            points = ({**where, index.name: i} for i in range(len(axes[index.name])))
            return add(self.expression(body, at) for at in points if all(self._holds(c, at) for c in conditions))
        if node.op == "if" and node.args[0].names <= axes.keys():
            condition, then, otherwise = node.args
            return self.expression(then if self._holds(condition, where) else otherwise, where)
        args = [self.expression(arg, where) for arg in node.args]
        if node.op == "add":
            return add(args) if ZERO in args or "sum" in node.ops else Expr("add", tuple(args))
        if node.op in ("mul", "neg") and ZERO in args:
            return ZERO
        return Expr(node.op, tuple(args)) if args else node

    def _element(self, node: Expr, where: Where) -> Expr:
        groups, reference = self._groups, self._groups.reference(node.name)
        coordinates = [s.shift + (where[s.index] if s.index else 0) for s in reference.subscripts]
        if not all(0 <= i < size for i, size in zip(coordinates, groups.shape(reference.family), strict=True)):
            return ZERO
        name = groups.element(reference.family, coordinates)
        delay = self.expression(node.args[0], where) if node.op == "lag" else None
        if reference.family not in groups.equations:
            value = self.value(name)
            if value == ZERO and len(coordinates) > 1 and reference.family not in self._kept and not self._is_own(name):
                return ZERO
            if value and not self._is_named(name):
                varying = {other for other in value.names if family_of(other) in groups.varying} - {TIME}
                return delayed(value, varying, delay) if delay else value
        return Expr("lag", (delay,), name) if delay else symbol(name)

    def _is_own(self, name: str) -> bool:
        """Whether the element has a line to itself."""
        return not self.rules[name].left.indices


@dataclass(frozen=True, eq=False)
class WrittenOut(Model):
    """It keeps `grouped` in step with any change of its values."""

    def with_values(self, changes: Mapping[str, Expr], places: Mapping[str, Place] | None = None) -> Model:
        assert self.grouped
        return replace(super().with_values(changes, places), grouped=self.grouped.with_values(changes, places or {}))


def written_out(indexed: IndexedModel) -> Model:
    groups = indexed.groups
    if groups.count > MOST_CLASSES:
        cause = message(
            "This needs an equation for each class, up to {limit}, and the model has {classes:,}.",
            limit=MOST_CLASSES,
            classes=groups.count,
        )
        remedy = message("Use fewer groups. The commands that analyse, simulate and sweep take any size.")
        raise InputError(cause, remedy)
    changed = {family_of(name) for changes in indexed.scenarios.values() for name in changes}
    writer = Writer(groups, {*changed, *map(family_of, indexed.exposed)})
    # Class by class within each group, as a paper would list them.
    states = sorted(indexed.states, key=lambda name: [s.shift for s in groups.reference(name).subscripts])

    def lines(of: Lines) -> dict[str, Expr]:
        return {name: value for name in states if (value := writer.line(of, name))}

    equations, history, new_infections = map(lines, (groups.equations, groups.history, groups.new_infections))
    cost = writer.expression(indexed.cost, {}) if indexed.cost else None
    final_cost = writer.expression(indexed.final_cost, {}) if indexed.final_cost else None
    assumptions = tuple(writer.expression(node, at) for node in indexed.assumptions for at in _points(groups, node))
    for name in (*map(initial_name, states), *_always_kept(groups), *indexed.exposed):
        writer.value(name)
    scenarios = {title: _scenario(writer, groups, changes) for title, changes in indexed.scenarios.items()}
    given = {name: value for name, value in writer.given.items() if value}
    used = names_in(node for part in (equations, given, history, *scenarios.values()) for node in part.values())

    def is_dropped_zero(name: str) -> bool:
        return given[name] == ZERO and name not in used and "[" in name and not name.endswith("(0)")

    rules = writer.rules
    written = WrittenOut(**{f.name: getattr(indexed, f.name) for f in fields(Model)})
    return replace(
        written,
        equations=equations,
        given={name: value for name, value in given.items() if not is_dropped_zero(name)},
        infected=tuple(name for name in states if family_of(name) in groups.infected),
        history=history,
        new_infections=new_infections,
        assumptions=assumptions,
        scenarios=scenarios,
        cost=cost,
        final_cost=final_cost,
        places={**indexed.places, **{name: rule.place for name, rule in rules.items() if rule.place}},
        comments={name: rule.comment for name, rule in rules.items() if rule.comment},
    ).checked()


def _always_kept(groups: Grouped) -> list[str]:
    """The names that an option may ask for though no equation uses them: scalars, and definitions that vary."""
    names = []
    for family in groups.given:
        if not groups.shape(family) or (family in groups.varying and groups.size(family) <= MOST_CLASSES):
            names += groups.elements(family)
    return names


def for_work(model: Model, exposed: Iterable[str], always: bool) -> Model:
    """The model that a command works on: with the `exposed` elements as parameters, and written out if it is small."""
    assert isinstance(model, IndexedModel)
    model = model.exposing([*exposed, *model.ranges, *model.controls])
    return written_out(model) if always or model.is_small else model


def _points(groups: Grouped, node: Expr) -> list[Where]:
    """Every choice of values for the free indices of an expression."""
    indices = sorted(groups.free_indices(node))
    return [dict(zip(indices, at, strict=True)) for at in product(*(range(len(groups.axes[i])) for i in indices))]


def _scenario(writer: Writer, groups: Grouped, changes: Mapping[str, Expr]) -> dict[str, Expr]:
    """The changes of a scenario, element by element."""
    lines = groups.with_values(changes, {}).given
    families = set(map(family_of, changes))
    new = {f: tuple(rule for rule in lines[f] if rule not in groups.given.get(f, ())) for f in families}
    return {name: value for name in list(writer.given) if (value := writer.line(new, name))}
