"""Theorems on where solutions stay: Nagumo's condition on the faces of a polyhedron, and comparison."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from wabah.checker.arithmetic import NONNEGATIVE, Fact, is_zero, require
from wabah.checker.core import SCALE, Obligation, Setting, Theorem, at_present
from wabah.model.calculus import delayed, derivative, substitute, transform
from wabah.model.expression import ONE, TIME, ZERO, Expr, add, symbol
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


def _now_and_earlier(setting: Setting, values: Sequence[Expr]) -> tuple[Fact, ...]:
    delays = dict.fromkeys(node.args[0] for rate in setting.rates.values() for node in rate.walk() if node.op == "lag")
    return tuple(
        map(Fact, [*values, *(delayed(value, set(setting.classes), delay) for delay in delays for value in values)])
    )


@dataclass(frozen=True)
class Region(Theorem):
    """As long as a solution is non-negative, it keeps to the bounds if it starts within them, and it is bounded in
    their classes wherever it starts: the region stays invariant when its upper limits are scaled up."""

    bounds: tuple[Bound, ...]

    def facts(self) -> tuple[Fact, ...]:
        return _now_and_earlier(self.setting, [bound.room() for bound in self.bounds])

    @property
    def bounds_every_class(self) -> bool:
        return {name for bound in self.bounds if bound.upper for name in bound.classes} == set(self.setting.classes)

    @property
    def attracts(self) -> bool:
        """Whether every solution approaches the region. A conserved total does, on its own level set."""
        return all(b.rate != ZERO or is_zero(substitute(b.room(), self.setting.removed)) for b in self.bounds)

    def obligations(self) -> Iterator[Obligation]:
        self.setting.require_smooth()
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
        yield Obligation(
            f"{name} has a rate of approach", bound.rate, "nonnegative" if bound.rate == ZERO else "positive"
        )
        change = setting.rate_of(bound.total)
        if not bound.upper:
            yield Obligation(
                f"{name} rises from below", change + bound.rate * bound.room(), "nonnegative", (Fact(-bound.room()),)
            )
            return
        others = [other for other in self.bounds if other.upper and other != bound]
        peers = [Fact(bound.total * o.limit / bound.limit - o.total) for o in others if o.stage == bound.stage]
        earlier = _now_and_earlier(setting, [other.room(scale) for other in others if other.stage < bound.stage])
        # Razumikhin: a sum can first pass a level only when it is at its highest so far.
        highest = [Fact(bound.total - past.value) for past in _now_and_earlier(setting, [bound.total])[1:]]
        facts = (Fact(-bound.room(scale)), *peers, *earlier, *highest)
        yield Obligation(f"{name} falls from above", bound.rate * bound.room(scale) - change, "nonnegative", facts)


@dataclass(frozen=True)
class Positivity(Theorem):
    """A solution with a non-negative start and history stays non-negative: if it starts `within` a region, when one
    is given, and as long as the `conditions` stay non-negative."""

    within: Region | None = None
    conditions: tuple[Expr, ...] = ()

    def face(self, state: str) -> Obligation:
        setting, empty = self.setting, {state: ZERO}
        known = (*(self.within.facts() if self.within else ()), *_now_and_earlier(setting, self.conditions))
        facts = tuple(Fact(at_present(fact.value, empty)) for fact in known)
        rate = _without_caps(setting, at_present(setting.rates[state], empty))
        return Obligation(f"{state} does not fall at {state} = 0", rate, "nonnegative", facts)

    def obligations(self) -> Iterator[Obligation]:
        self.setting.require_smooth()
        if self.within:
            require(self.within.setting == self.setting, "the region is about another model")
            yield from self.within.obligations()
        yield from map(self.face, self.setting.classes)


def _without_caps(setting: Setting, root: Expr) -> Expr:
    """min(0, x) is 0 for a non-negative x."""

    def settled(node: Expr) -> Expr | None:
        is_capped_zero = node.op == "min" and ZERO in node.args and setting.domain().sign(node) >= NONNEGATIVE
        return ZERO if is_capped_zero else None

    return transform(root, settled)


@dataclass(frozen=True)
class Escape(Theorem):
    """At this non-negative `point`, where `state` is 0 and has a negative rate, a solution leaves the non-negative
    region. The point gives the time, the classes and their delayed values."""

    state: str
    point: Mapping[Expr, Expr]

    def obligations(self) -> Iterator[Obligation]:
        require(self.point.get(symbol(self.state)) == ZERO, "the class is not empty")
        for node, value in self.point.items():
            require(node.name in (TIME, *self.setting.classes) and self.setting.is_constant(value), "not a point")
            yield Obligation(f"{text(node)} is not negative", value, "nonnegative")
        rate = transform(self.setting.rates[self.state], self.point.get)
        require(self.setting.is_constant(rate), "the point leaves a class open")
        yield Obligation(f"{self.state} falls", -rate, "positive")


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
