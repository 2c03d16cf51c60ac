"""What is known of the solutions on an attractor, and three ways to learn more.

An attractor is made of solutions that are bounded for all time, past and future. On such a solution:

    A total N with N' = p (K - N), where p > 0, equals K. Otherwise it would run away backwards in time.
    A class y with y' > 0 wherever y = 0 is positive. At a zero it would have a minimum, and so y' = 0.
    The same holds for the room of a wall.

The first is how a limit system arises (Thieme 1992): one class of the total is removed, as for a conserved one.
"""

# not prose: the labels and failures are for whoever writes a method

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from wabah.checker.arithmetic import require
from wabah.checker.obligation import Obligation
from wabah.checker.setting import Setting, are_distinct_among, at_present
from wabah.checker.signs import Fact
from wabah.checker.walls import Wall
from wabah.model.expression import ZERO, Expr, add, symbol
from wabah.model.printing import text


@dataclass(frozen=True)
class LimitSystem:
    """The `setting` removes a class for each total that is constant on the attractor. The `facts` hold there."""

    setting: Setting
    facts: tuple[Fact, ...]
    # Whether y' >= -c y for each class, so that one that is positive stays so.
    keeps_classes_positive: bool
    positive: frozenset[str] = frozenset()

    def with_positive(self, classes: Iterable[str]) -> "LimitSystem":
        return replace(self, positive=self.positive.union(classes))

    def rate_when_empty(self, name: str) -> Expr:
        rate = at_present(self.setting.with_totals_at_their_levels(self.setting.rates[name]), {name: ZERO})
        return self.setting.with_zeros_folded(rate)

    def fills(self, name: str, given: Sequence[str] = ()) -> Obligation:
        """That a class rises when it is 0, if the `given` classes are positive now."""
        require(name in self.setting.classes and name not in given, "not another class")
        rate = self.rate_when_empty(name)
        facts = [replace(fact, value=at_present(fact.value, {name: ZERO})) for fact in self.facts]
        facts = [fact for fact in facts if not fact.value.names.isdisjoint(rate.names & set(self.setting.classes))]
        return Obligation(f"{name} rises from 0", rate, "positive", tuple(facts), self.positive.union(given) - {name})


class Stage(ABC):
    """One step in the study of an attractor."""

    @abstractmethod
    def obligations(self, known: LimitSystem) -> Iterator[Obligation]: ...

    @abstractmethod
    def after(self, known: LimitSystem) -> LimitSystem:
        """What is known once the obligations are met."""


@dataclass(frozen=True)
class SteadyTotal(Stage):
    """The sum of the `classes` equals the `limit`, which fixes the one that is `removed`."""

    classes: tuple[str, ...]
    limit: Expr
    removed: str

    @property
    def total(self) -> Expr:
        return add(map(symbol, self.classes))

    def restoring_rate(self, known: LimitSystem) -> Obligation:
        rate = known.setting.rate_of(self.total) / (self.limit - self.total)
        return Obligation(f"the restoring rate of {text(self.total)}", rate, "positive", positive=known.positive)

    def obligations(self, known: LimitSystem) -> Iterator[Obligation]:
        setting = known.setting
        require(are_distinct_among(self.classes, setting.reduced) and self.removed in self.classes, "not a new total")
        require(all(self.removed not in value.names for value in setting.removed.values()), "two totals overlap")
        setting.require_constant(self.limit)
        yield Obligation(f"the limit of {text(self.total)}", self.limit, "positive")
        yield self.restoring_rate(known)

    def after(self, known: LimitSystem) -> LimitSystem:
        value = add([self.limit, *(-symbol(name) for name in self.classes if name != self.removed)])
        return replace(known, setting=replace(known.setting, removed={**known.setting.removed, self.removed: value}))


@dataclass(frozen=True)
class Fed(Stage):
    """This class is positive."""

    name: str

    def obligations(self, known: LimitSystem) -> Iterator[Obligation]:
        yield known.fills(self.name)

    def after(self, known: LimitSystem) -> LimitSystem:
        return known.with_positive([self.name])


@dataclass(frozen=True)
class OffTheWall(Stage):
    """The room of this wall is positive."""

    wall: Wall

    def obligations(self, known: LimitSystem) -> Iterator[Obligation]:
        setting, wall = known.setting, self.wall
        require(wall in setting.walls, "not a wall")
        rate = wall.on_it(setting.rate_of(wall.room), set(setting.classes))
        label = f"{text(wall.room)} rises from 0"
        if wall.has_class_on_top(set(setting.classes)):
            yield Obligation(label, rate, "positive", positive=known.positive)
            return
        # The classes add up to a positive constant, so one of them is positive.
        for name in wall.classes:
            yield Obligation(label, rate, "positive", positive=known.positive | {name})

    def after(self, known: LimitSystem) -> LimitSystem:
        others = [fact for fact in known.facts if fact.value != self.wall.room]
        return replace(known, facts=(Fact(self.wall.room, strict=True), *others))
