"""An invariant region, by comparison with X' = r (K - X).

Theorem. Take some bounds X <= K or X >= K, where each X is a weighted sum of classes. Suppose that, for non-negative
classes within the walls:

  B1. The rates are locally Lipschitz, and the room of each wall does not fall when it is 0. Without a wall they may
      have powers such as I^p too, since B3 and B4 hold beyond the bounds, and so need no uniqueness.
  B2. Each weight and each limit K is a positive constant, and each rate r is a positive constant or 0.
  B3. For a lower bound: X' >= r (K - X) wherever X <= K.
  B4. For an upper bound, and every scale s >= 1: X' <= r (sK - X) wherever X >= sK.

Then, as long as it is non-negative, a solution that starts within the walls keeps to them, and keeps to the bounds too
if it starts within those. Any start lies within the upper bounds for some scale s, so their classes are bounded on
every solution. If every r is positive, every solution approaches the region.

B4 is needed only at the moment when X could be the first to cross. So it may take for granted that the bounds of
earlier stages hold at scale s, that X/K is the largest such ratio of its own stage, and that X is at its highest so far
(Razumikhin's condition, for delays). A bound that a wall implies needs neither B3 nor B4.

The stages are settled one after another: those before X hold throughout for some s, and from some time on for each
s > 1. So B4 may have a power s^n K in place of sK, and B3 may lean on them too, if it has s^n X in place of X.

A total that the rates divide by is not 0 on any solution. For such a total B3 may be logistic, with
X' >= r (X/K) (K - X) wherever X <= K.

With delays, an upper bound may also count those who are in transit:

  B5. Z(t) is the integral of exp(-d (t - u)) F(u) over t - tau <= u <= t, for a flow F >= 0 and constants d >= r > 0
      and tau >= 0. So Z >= 0, and Z' = F - exp(-d tau) F(t - tau) - d Z.
      The kernel may also be 1 - d (t - u), if d tau <= 1. Then Z' <= F - (1 - d tau) F(t - tau) - d Z.

Then B4 is asked of X' + Z' + d Z, at every state, and gives (X + Z)' <= r (sK - X - Z). So X is
bounded, and its lim sup is at most K. What is invariant is then a set of histories, with X + Z <= K, on which X <= K.
The bounds alone do not say which starts are in that set, so such a region must attract.
"""

# not prose: the labels and failures are for whoever writes a method

from collections.abc import Iterator
from dataclasses import dataclass, field

from wabah.checker.arithmetic import is_zero, require
from wabah.checker.conclusions import StaysBounded
from wabah.checker.divisors import open_divisors
from wabah.checker.obligation import Obligation
from wabah.checker.setting import SCALE, Setting, are_distinct_among
from wabah.checker.signs import NONNEGATIVE, Fact
from wabah.checker.walls import Wall
from wabah.model.calculus import delayed, substitute
from wabah.model.expression import ONE, ZERO, Expr, add, call, symbol
from wabah.model.printing import text
from wabah.model.terms import canonical

_CONTINUOUS = frozenset({"num", "name", "lag", "add", "neg", "mul", "inv", "pow", "sqrt", "exp", "min", "max"})


def room_under_a_hump(exponential: Expr) -> Expr:
    return ONE + exponential.args[0] * exponential


@dataclass(frozen=True)
class Transit:
    """Those who left by the `flow` F in the last `delay` tau, less those who were lost since at the rate `loss` d."""

    flow: Expr
    delay: Expr
    loss: Expr
    is_linear: bool = False

    def kernel(self, age: Expr) -> Expr:
        """The share that is left after this time."""
        return ONE - self.loss * age if self.is_linear else call("exp", -self.loss * age)

    def arrivals(self, setting: Setting) -> Expr:
        return self.kernel(self.delay) * delayed(self.flow, set(setting.classes), self.delay)


@dataclass(frozen=True)
class Bound:
    """The sum X of some `classes` is at most the `limit` K, or at least that if not `upper`. The `rate` is r."""

    classes: tuple[str, ...]
    limit: Expr
    rate: Expr
    stage: int = 0
    upper: bool = True
    # One for each class, or none if all are 1.
    weights: tuple[Expr, ...] = ()
    # The n of s^n, if that is above 1 for an upper bound, or above 0 for a lower one.
    degree: int = 0
    is_logistic: bool = False
    in_transit: tuple[Transit, ...] = ()
    # Some terms of B3 or B4 that the search took to be non-negative, each a pair of factors. Only for printing.
    slacks: tuple[tuple[Expr, Expr], ...] = field(default=(), compare=False)

    @property
    def total(self) -> Expr:
        return add(self.weight(name) * symbol(name) for name in self.classes)

    @property
    def is_plain(self) -> bool:
        """Whether it is about the sum of its classes, and no more."""
        return not self.weights and not self.in_transit

    def weight(self, name: str) -> Expr:
        return self.weights[self.classes.index(name)] if self.weights else ONE

    def room(self, scale: Expr = ONE) -> Expr:
        """What is non-negative where the bound holds."""
        return scale * self.limit - self.total if self.upper else self.total - self.limit

    def widened(self, scale: Expr) -> Expr:
        """The limit that is approached while the earlier bounds hold at this scale."""
        return scale ** max(self.degree, 1) * self.limit if self.upper else self.limit / scale**self.degree


@dataclass(frozen=True)
class Region(StaysBounded):
    bounds: tuple[Bound, ...]

    def obligations(self) -> Iterator[Obligation]:
        setting = self.setting
        setting.require_lipschitz_but_for_powers()  # B1
        if setting.walls:
            setting.require_lipschitz()
        yield from setting.walls_are_well_formed()
        for wall in setting.walls:
            yield setting.keeps_to(wall, self._within_walls())
        for bound in self.bounds:
            yield from self.of_bound(bound)

    def of_bound(self, bound: Bound) -> Iterator[Obligation]:
        name = text(bound.total)
        require(bound.classes and are_distinct_among(bound.classes, self.setting.classes), "not a sum of classes")
        require(isinstance(bound.degree, int) and bound.degree >= 0, "not a degree")
        self.setting.require_constant(bound.limit, bound.rate, *bound.weights)  # B2
        for weight in dict.fromkeys(bound.weights):
            yield Obligation(f"a weight in {name} is positive", weight, "positive")
        if bound.rate != ZERO:
            yield Obligation(f"{name} has a rate of approach", bound.rate, "positive")
        yield Obligation(f"the limit of {name} is positive", bound.limit, "positive")
        if self.follows_from_a_wall(bound):
            return
        for transit in bound.in_transit:
            yield from self._of_transit(bound, transit)
        yield self._falls_from_above(bound) if bound.upper else self._rises_from_below(bound)

    def _of_transit(self, bound: Bound, transit: Transit) -> Iterator[Obligation]:
        """B5."""
        setting, flow = self.setting, transit.flow
        require(bound.upper and bound.rate != ZERO and self.attracts, "a region with a transit must attract")
        setting.require_constant(transit.delay, transit.loss)
        require(flow.names <= {*setting.classes, *setting.model.parameters}, "a flow is not a function of the classes")
        require(self._is_continuous(flow), "a flow may have no integral")
        yield Obligation("a delay is not negative", transit.delay, "nonnegative")
        yield Obligation("a kernel is not negative", transit.kernel(transit.delay), "nonnegative")
        yield Obligation("a flow is not negative", flow, "nonnegative", self._within_walls())
        yield Obligation("those in transit are lost fast enough", transit.loss - bound.rate, "nonnegative")

    def _is_continuous(self, flow: Expr) -> bool:
        """Along every solution."""
        divisors = set(map(canonical, open_divisors(self.setting, [flow])))
        bases = (node.args[0] for node in flow.walk() if node.op in ("pow", "sqrt"))
        has_real_powers = all(self.setting.domain().sign(base) >= NONNEGATIVE for base in bases)
        return flow.ops <= _CONTINUOUS and has_real_powers and divisors <= self._divisors

    @property
    def _divisors(self) -> set[str]:
        """Those that are not 0 on any solution. A branch of an `if` need not be defined where it is not taken."""
        rates = [rate for rate in self.setting.rates.values() if "if" not in rate.ops]
        return set(map(canonical, open_divisors(self.setting, rates)))

    def excess(self, bound: Bound, scale: Expr) -> Expr:
        """The larger side of B3 or B4, less the smaller."""
        setting, total = self.setting, bound.total
        if bound.upper:
            on_the_way = add(transit.flow - transit.arrivals(setting) for transit in bound.in_transit)
            return bound.rate * (bound.widened(scale) - total) - setting.rate_of(total) - on_the_way
        approach = bound.rate * (bound.limit - scale**bound.degree * total)
        return setting.rate_of(total) - (approach * total / bound.limit if bound.is_logistic else approach)

    def _rises_from_below(self, bound: Bound) -> Obligation:
        """B3."""
        total, scale = bound.total, ONE + symbol(SCALE)
        require(not bound.is_logistic or canonical(total) in self._divisors, "a logistic total may be 0")
        earlier_hold = self._earlier_hold(bound, scale) if bound.degree else ()
        facts = (Fact(bound.widened(scale) - total), *earlier_hold, *self._within_walls())
        return Obligation(f"{text(total)} rises from below", self.excess(bound, scale), "nonnegative", facts)

    def _falls_from_above(self, bound: Bound) -> Obligation:
        """B4. Where X + Z crosses, nothing is known of X itself."""
        total, scale = bound.total, ONE + symbol(SCALE)
        facts = self._earlier_hold(bound, scale)
        if not bound.in_transit:
            same_stage = [other for other in self.upper_bounds if other != bound and other.stage == bound.stage]
            is_worst = [Fact(total * other.limit / bound.limit - other.total) for other in same_stage]
            is_highest = [Fact(total - past) for past in self.setting.earlier([total])]
            facts = (Fact(total - bound.widened(scale)), *is_worst, *facts, *is_highest)
        label, excess = f"{text(total)} falls from above", self.excess(bound, scale)
        return Obligation(label, excess, "nonnegative", (*facts, *self._within_walls(), *self.humps(excess)))

    def humps(self, root: Expr) -> list[Fact]:
        """u exp(-u) <= 1, for each exponential of the classes. It bounds births such as b N exp(-a N)."""
        exponentials = (node for node in root.walk() if node.op == "exp" and not self.setting.is_constant(node))
        return [Fact(room_under_a_hump(node)) for node in exponentials]

    def _earlier_hold(self, bound: Bound, scale: Expr) -> tuple[Fact, ...]:
        earlier = (other for other in self.upper_bounds if other.stage < bound.stage)
        return self.setting.now_and_earlier([other.room(scale) for other in earlier])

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
        return bound.upper and bound.is_plain and any(Wall(bound.classes, top) in self.setting.walls for top in tops)

    @property
    def upper_bounds(self) -> tuple[Bound, ...]:
        return tuple(bound for bound in self.bounds if bound.upper)

    @property
    def has_transit(self) -> bool:
        return any(bound.in_transit for bound in self.bounds)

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
