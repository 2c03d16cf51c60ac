"""Theorems on where non-negative solutions stay: bounds by comparison, and a Lipschitz constant within them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from wabah.checker.arithmetic import Fact, is_zero, require
from wabah.checker.core import SCALE, Obligation, Setting, Theorem
from wabah.checker.walls import Wall
from wabah.model.calculus import delayed, derivative, substitute
from wabah.model.expression import ONE, ZERO, Expr, add, symbol
from wabah.model.printing import text


@dataclass(frozen=True)
class Bound:
    """The sum of some classes stays at or below a positive `limit`, or above it if not `upper`.

    From the other side it approaches the limit at least at `rate`, or if that is 0 it never moves further away.
    An upper bound may lean on those of earlier stages, and on those of its own stage while it is the worst of them.
    """

    classes: tuple[str, ...]
    limit: Expr
    rate: Expr
    stage: int = 0
    upper: bool = True

    @property
    def total(self) -> Expr:
        return add(map(symbol, self.classes))

    def room(self, scale: Expr = ONE) -> Expr:
        return scale * self.limit - self.total if self.upper else self.total - self.limit


def now_and_earlier(setting: Setting, values: Sequence[Expr]) -> tuple[Fact, ...]:
    delays = dict.fromkeys(node.args[0] for rate in setting.rates.values() for node in rate.walk() if node.op == "lag")
    return tuple(
        map(Fact, [*values, *(delayed(value, set(setting.classes), delay) for delay in delays for value in values)])
    )


def keeps_to(setting: Setting, wall: Wall, known: Sequence[Fact]) -> Obligation:
    """Nagumo's condition on a wall."""
    classes = set(setting.classes)
    facts = tuple(fact for fact in known if fact.value != wall.room)
    if wall.has_class_on_top(classes):
        facts = tuple(Fact(wall.on_it(fact.value, classes)) for fact in facts)
    rate = wall.on_it(setting.rate_of(wall.room), classes)
    return Obligation(f"{text(wall.room)} does not fall when it is 0", rate, "nonnegative", facts)


@dataclass(frozen=True)
class Region(Theorem):
    """As long as a solution is non-negative, it keeps to the walls of the setting if it starts within them. It then
    keeps to the bounds too if it starts within those, and is bounded in their classes wherever it starts: the region
    stays invariant when its upper limits are scaled up."""

    bounds: tuple[Bound, ...]

    def facts(self) -> tuple[Fact, ...]:
        rooms = [*(wall.room for wall in self.setting.walls), *(bound.room() for bound in self.bounds)]
        return now_and_earlier(self.setting, list(dict.fromkeys(rooms)))

    def follows_from_a_wall(self, bound: Bound) -> bool:
        """Whether the bound is a wall, or its classes are under a class that an earlier bound has at this limit."""
        earlier = (other for other in self.bounds if other.upper and other.stage < bound.stage)
        tops = [bound.limit, *(other.total for other in earlier if other.limit == bound.limit)]
        return bound.upper and any(Wall(bound.classes, top) in self.setting.walls for top in tops)

    @property
    def bounds_every_class(self) -> bool:
        return {name for bound in self.bounds if bound.upper for name in bound.classes} == set(self.setting.classes)

    @property
    def attracts(self) -> bool:
        """Whether every solution approaches the region. A conserved total does, on its own level set."""
        return all(
            bound.rate != ZERO
            or self.follows_from_a_wall(bound)
            or is_zero(substitute(bound.room(), self.setting.removed))
            for bound in self.bounds
        )

    def obligations(self) -> Iterator[Obligation]:
        setting = self.setting
        setting.require_smooth()
        yield from setting.of_walls()
        walls = now_and_earlier(setting, [wall.room for wall in setting.walls])
        yield from (keeps_to(setting, wall, walls) for wall in setting.walls)
        for bound in self.bounds:
            yield from self.of_bound(bound)

    def of_bound(self, bound: Bound) -> Iterator[Obligation]:
        setting, name, scale = self.setting, text(bound.total), ONE + symbol(SCALE)
        require(
            bound.classes and len(set(bound.classes) & set(setting.classes)) == len(bound.classes),
            "not a sum of classes",
        )
        require(setting.is_constant(bound.limit) and setting.is_constant(bound.rate), "a bound is not constant")
        yield Obligation(f"the limit of {name} is positive", bound.limit, "positive")
        if self.follows_from_a_wall(bound):
            return
        yield Obligation(
            f"{name} has a rate of approach", bound.rate, "nonnegative" if bound.rate == ZERO else "positive"
        )
        change = setting.rate_of(bound.total)
        walls = now_and_earlier(setting, [wall.room for wall in setting.walls])
        if not bound.upper:
            facts = (Fact(-bound.room()), *walls)
            yield Obligation(f"{name} rises from below", change + bound.rate * bound.room(), "nonnegative", facts)
            return
        others = [other for other in self.bounds if other.upper and other != bound]
        peers = [Fact(bound.total * o.limit / bound.limit - o.total) for o in others if o.stage == bound.stage]
        earlier = now_and_earlier(setting, [other.room(scale) for other in others if other.stage < bound.stage])
        # Razumikhin: a sum can first pass a level only when it is at its highest so far.
        highest = [Fact(bound.total - past.value) for past in now_and_earlier(setting, [bound.total])[1:]]
        facts = (Fact(-bound.room(scale)), *peers, *earlier, *highest, *walls)
        yield Obligation(f"{name} falls from above", bound.rate * bound.room(scale) - change, "nonnegative", facts)


@dataclass(frozen=True)
class Lipschitz(Theorem):
    """On the region, which is convex, each partial derivative is at most `slopes[class, by]` in size. So the largest
    row sum is a Lipschitz constant in the maximum norm."""

    region: Region
    slopes: Mapping[tuple[str, str], Expr]

    def obligations(self) -> Iterator[Obligation]:
        setting, facts = self.setting, self.region.facts()
        setting.require_smooth()
        require(
            self.region.setting == setting and all("lag" not in rate.ops for rate in setting.rates.values()), "a delay"
        )
        for state, rate in setting.rates.items():
            for by in setting.classes:
                slope, limit = derivative(rate, by), self.slopes.get((state, by), ZERO)
                require(setting.is_constant(limit), "a bound is not constant")
                for side in (1, -1) if slope != ZERO else ():
                    yield Obligation(
                        f"the slope of {state} in {by} is bounded", limit - slope * side, "nonnegative", facts
                    )
