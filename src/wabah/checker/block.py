"""One block of a limit system, and its equilibrium in symbols.

The classes of earlier blocks are at rest, so each is a positive constant X*. Those of later blocks are left aside.

A Lyapunov function needs the equilibrium, which seldom has a formula. But it exists, and a paper uses only the
relations f(x*) = 0. Each relation is linear in something, so it can be solved for a value at rest or for a parameter:

    beta S* I* - (gamma + mu) I* = 0    gives    beta = (gamma + mu)/S*.

With these *solutions* put in, f(x*) = 0 is an identity in the symbols that are left, which are all positive. Whatever
then holds for all their values holds for the true ones.

That serves a theorem for the given values too, where the equilibrium is irrational. Some parameters are then *freed*:
the block has their names, and what is shown for all their positive values holds for the given ones.
"""

# not prose: the labels and failures are for whoever writes a method

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from wabah.checker.arithmetic import is_zero, require
from wabah.checker.limit_system import LimitSystem
from wabah.checker.obligation import Obligation
from wabah.checker.setting import Setting, State, are_distinct_among
from wabah.checker.signs import UNKNOWN, Fact
from wabah.checker.walls import Wall
from wabah.model.calculus import substitute
from wabah.model.expression import ONE, ZERO, Expr, add, as_number, names_in, summands, symbol


class Relation(NamedTuple):
    """Once the earlier relations are used, the equation with this index is sign * slope * (unknown - value) = 0."""

    equation: int
    unknown: str
    value: Expr
    slope: Expr
    sign: int


@dataclass(frozen=True)
class Block:
    """`at_rest` has a symbol or a number for each class of the model. `solution` has the value of the unknown of each
    of the `relations`, in the symbols that are left at the end."""

    attractor: LimitSystem
    at_rest: State
    earlier: tuple[str, ...]
    classes: tuple[str, ...]
    relations: tuple[Relation, ...] = ()
    solution: Mapping[str, Expr] = field(default_factory=dict)
    freed: frozenset[str] = frozenset()
    # Some removed classes, written in those parameters.
    removed_in_general: Mapping[str, Expr] = field(default_factory=dict)

    @cached_property
    def whole(self) -> Setting:
        """The limit system, with the names of the freed parameters."""
        setting = self.attractor.setting
        if not self.freed:
            return setting
        values = [as_number(setting.given.get(name, ZERO)) or 0 for name in self.freed]
        are_parameters = self.freed <= set(setting.model.parameters) - setting.free
        require(are_parameters and min(values) > 0, "what is freed is not a positive parameter")
        for name, value in self.removed_in_general.items():
            is_the_same = name in setting.removed and is_zero(substitute(value, setting.given) - setting.removed[name])
            require(is_the_same and value.names <= {*self.freed, *setting.removed[name].names}, "not a removed class")
        given = {name: value for name, value in setting.given.items() if name not in self.freed}
        return replace(setting, given=given, removed={**setting.removed, **self.removed_in_general})

    @cached_property
    def as_it_stands(self) -> Setting:
        """With no relation used."""
        whole = self.whole
        require(self.classes and are_distinct_among((*self.earlier, *self.classes), whole.reduced), "not a block")
        removed = {name: self.at_rest[name] for name in self.earlier}
        for name, value in whole.removed.items():
            is_at_rest = self.earlier and value.names & set(whole.classes) <= set(self.earlier)
            removed[name] = self.at_rest[name] if is_at_rest else substitute(value, removed)
        aside = frozenset(whole.reduced) - {*self.earlier, *self.classes}
        return replace(whole, removed=removed, aside=aside, positive=frozenset(whole.classes))

    @cached_property
    def setting(self) -> Setting:
        plain = self.as_it_stands
        if not self.solution:
            return plain
        at_rest = names_in(self.at_rest.values())
        parameters = {name: value for name, value in self.solution.items() if name not in at_rest}
        return replace(
            plain,
            given={name: self.solved(value) for name, value in plain.given.items()} | parameters,
            removed={name: self.solved(value) for name, value in plain.removed.items()},
            walls=tuple(Wall(wall.classes, self.solved(wall.top)) for wall in plain.walls),
        )

    def solved(self, node: Expr) -> Expr:
        return substitute(node, self.solution)

    @cached_property
    def state(self) -> State:
        values = {name: self.solved(value) for name, value in self.at_rest.items()}
        return values | {name: substitute(value, values) for name, value in self.setting.removed.items()}

    @cached_property
    def facts(self) -> tuple[Fact, ...]:
        """What holds of the classes of the block on the attractor. A removed class is positive, as every class is."""
        plain, found = self.as_it_stands, dict[Expr, Fact]()
        removed = [Fact(symbol(name), strict=True) for name in plain.removed]
        for fact in (*removed, *self.attractor.facts):
            value = self._without_those_aside(plain.on_the_level_set(fact.value))
            if value is not None and not value.names.isdisjoint(self.classes) and not is_zero(value):
                found.setdefault(value, Fact(self.solved(value), fact.strict))
        return tuple(found.values())

    def _without_those_aside(self, room: Expr) -> Expr | None:
        """A sum stays non-negative if a term that is taken away is left out. None if such a class adds to it."""
        plain, kept = self.as_it_stands, []
        for term in summands(room):
            if term.names.isdisjoint(plain.aside):
                kept.append(term)
            elif plain.domain().sign(-term * ONE) == UNKNOWN:
                return None
        return add(kept)

    def known_of_the_constants(self, conditions: Sequence[Fact], has_a_state: bool) -> list[Fact]:
        """The `conditions` on the parameters; that what was solved for is positive; and the facts, at the state."""
        known = [Fact(self.solved(fact.value), fact.strict) for fact in conditions]
        known += [Fact(value, strict=True) for value in self.solution.values()]
        if has_a_state:
            known += [Fact(substitute(fact.value, self.state), fact.strict) for fact in self.facts]
        return known

    @cached_property
    def involved(self) -> list[str]:
        """The classes of the block, and those that share a total with them, but for earlier ones."""
        whole, involved = self.whole, set(self.classes)
        for name, value in whole.removed.items():
            if not value.names.isdisjoint(self.classes):
                involved |= {name, *value.names}
        return [name for name in whole.classes if name in involved and name not in self.earlier]

    @cached_property
    def equations(self) -> list[Expr]:
        """What is 0 at the equilibrium: first each of those totals less its level, and then each of those rates."""
        whole = self.whole
        totals = [symbol(name) - value for name, value in whole.removed.items() if name in self.involved]
        rates = [whole.with_totals_at_their_levels(whole.rates[name]) for name in self.involved]
        return [substitute(equation, self.at_rest) for equation in (*totals, *rates)]

    def obligations(self) -> Iterator[Obligation]:
        """That the relations at rest imply the `solution`."""
        plain = self.as_it_stands
        unknowns = [relation.unknown for relation in self.relations]
        require(are_distinct_among(unknowns, names_in(self.equations) - plain.free), "not a positive unknown")
        require(self.solution.keys() == set(unknowns), "the solution is not that of the relations")
        equations = self.equations
        for k, (index, unknown, value, slope, sign) in enumerate(self.relations):
            plain.require_constant(value, slope, self.solution[unknown])
            require(0 <= index < len(equations) and sign in (1, -1), "not a relation")
            require(value.names.isdisjoint(unknowns[: k + 1]), "a value uses what has been solved for")
            require(self.solution[unknown].names.isdisjoint(unknowns), "the solution uses what has been solved for")
            stated = slope * (symbol(unknown) - value) * sign
            yield Obligation(f"the relation for {unknown}", equations[index] - stated, "zero")
            yield Obligation(f"the slope of the relation for {unknown}", slope, "positive")
            yield Obligation(f"the solution for {unknown}", self.solution[unknown] - self.solved(value), "zero")
            for node in Expr("add", (value, self.solution[unknown])).walk():
                if node.op == "inv":
                    yield Obligation(f"a divisor in the value of {unknown}", node.args[0], "positive")
            equations = [substitute(equation, {unknown: value}) for equation in equations]
