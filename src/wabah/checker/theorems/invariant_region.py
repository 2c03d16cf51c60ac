"""An invariant region, by comparison with X' = r (K - X).

Theorem. Take some bounds X <= K or X >= K, where each X is a sum of classes. Suppose that, for non-negative classes
within the walls:

  B1. The rates are locally Lipschitz, and the room of each wall does not fall when it is 0.
  B2. Each limit K is a positive constant, and each rate r is a positive constant or 0.
  B3. For a lower bound: X' >= r (K - X) wherever X <= K.
  B4. For an upper bound, and every scale s >= 1: X' <= r (sK - X) wherever X >= sK.

Then, as long as it is non-negative, a solution that starts within the walls keeps to them, and keeps to the bounds too
if it starts within those. Any start lies within the upper bounds for some scale s, so their classes are bounded on
every solution. If every r is positive, every solution approaches the region.

B4 is needed only at the moment when X could be the first to cross. So it may take for granted that the bounds of
earlier stages hold at scale s, that X/K is the largest such ratio of its own stage, and that X is at its highest so far
(Razumikhin's condition, for delays). A bound that a wall implies needs neither B3 nor B4.
"""

# not prose: the labels and failures are for whoever writes a method

from collections.abc import Iterator
from dataclasses import dataclass

from wabah.checker.arithmetic import is_zero, require
from wabah.checker.conclusions import StaysBounded
from wabah.checker.obligation import Obligation
from wabah.checker.setting import SCALE, are_distinct_among
from wabah.checker.signs import Fact
from wabah.checker.walls import Wall
from wabah.model.calculus import substitute
from wabah.model.expression import ONE, ZERO, Expr, add, symbol
from wabah.model.printing import text


@dataclass(frozen=True)
class Bound:
    """The sum X of some `classes` is at most the `limit` K, or at least that if not `upper`. The `rate` is r."""

    classes: tuple[str, ...]
    limit: Expr
    rate: Expr
    stage: int = 0
    upper: bool = True

    @property
    def total(self) -> Expr:
        return add(map(symbol, self.classes))

    def room(self, scale: Expr = ONE) -> Expr:
        """What is non-negative where the bound holds."""
        return scale * self.limit - self.total if self.upper else self.total - self.limit


@dataclass(frozen=True)
class Region(StaysBounded):
    bounds: tuple[Bound, ...]

    def obligations(self) -> Iterator[Obligation]:
        setting = self.setting
        setting.require_lipschitz()  # B1
        yield from setting.walls_are_well_formed()
        for wall in setting.walls:
            yield setting.keeps_to(wall, self._within_walls())
        for bound in self.bounds:
            yield from self.of_bound(bound)

    def of_bound(self, bound: Bound) -> Iterator[Obligation]:
        name = text(bound.total)
        require(bound.classes and are_distinct_among(bound.classes, self.setting.classes), "not a sum of classes")
        self.setting.require_constant(bound.limit, bound.rate)  # B2
        yield Obligation(f"the limit of {name} is positive", bound.limit, "positive")
        if self.follows_from_a_wall(bound):
            return
        label = f"{name} has a rate of approach"
        yield Obligation(label, bound.rate, "nonnegative" if bound.rate == ZERO else "positive")
        yield self._falls_from_above(bound) if bound.upper else self._rises_from_below(bound)

    def _rises_from_below(self, bound: Bound) -> Obligation:
        """B3."""
        excess = self.setting.rate_of(bound.total) + bound.rate * bound.room()
        facts = (Fact(-bound.room()), *self._within_walls())
        return Obligation(f"{text(bound.total)} rises from below", excess, "nonnegative", facts)

    def _falls_from_above(self, bound: Bound) -> Obligation:
        """B4."""
        setting, total, scale = self.setting, bound.total, ONE + symbol(SCALE)
        others = [other for other in self.upper_bounds if other != bound]
        same_stage = [other for other in others if other.stage == bound.stage]
        is_worst = [Fact(total * other.limit / bound.limit - other.total) for other in same_stage]
        earlier_hold = setting.now_and_earlier([other.room(scale) for other in others if other.stage < bound.stage])
        is_highest = [Fact(total - past) for past in setting.earlier([total])]
        facts = (Fact(-bound.room(scale)), *is_worst, *earlier_hold, *is_highest, *self._within_walls())
        excess = bound.rate * bound.room(scale) - setting.rate_of(total)
        return Obligation(f"{text(total)} falls from above", excess, "nonnegative", facts)

    def _within_walls(self) -> tuple[Fact, ...]:
        return self.setting.now_and_earlier([wall.room for wall in self.setting.walls])

    def facts(self) -> tuple[Fact, ...]:
        """What holds on a solution that is in the region, and has been so far."""
        rooms = [*(wall.room for wall in self.setting.walls), *(bound.room() for bound in self.bounds)]
        return self.setting.now_and_earlier(list(dict.fromkeys(rooms)))

    def follows_from_a_wall(self, bound: Bound) -> bool:
        """Whether the bound is a wall, or its classes are under a class that an earlier bound has at this limit."""
        earlier = (other for other in self.upper_bounds if other.stage < bound.stage)
        tops = [bound.limit, *(other.total for other in earlier if other.limit == bound.limit)]
        return bound.upper and any(Wall(bound.classes, top) in self.setting.walls for top in tops)

    @property
    def upper_bounds(self) -> tuple[Bound, ...]:
        return tuple(bound for bound in self.bounds if bound.upper)

    @property
    def bounded_classes(self) -> set[str]:
        return {name for bound in self.upper_bounds for name in bound.classes}

    @property
    def bounds_every_class(self) -> bool:
        return self.bounded_classes == set(self.setting.classes)

    @property
    def attracts(self) -> bool:
        """Whether every solution approaches the region. A conserved total does, on its own level set."""
        return all(
            bound.rate != ZERO
            or self.follows_from_a_wall(bound)
            or is_zero(substitute(bound.room(), self.setting.removed))
            for bound in self.bounds
        )
