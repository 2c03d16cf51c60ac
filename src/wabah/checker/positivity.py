"""Theorems on whether solutions stay non-negative.

Nagumo's condition is that no class falls when it is 0. It gives positivity only where the rates are locally Lipschitz,
so a solution must also keep away from the states at which a rate divides by zero. A divisor D that starts positive
stays so if D' >= -c*D for some c that is bounded on bounded sets, by Gronwall's inequality.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from wabah.checker.arithmetic import NONNEGATIVE, POSITIVE, Fact, require
from wabah.checker.core import Obligation, Setting, Theorem, at_present
from wabah.checker.regions import Region, keeps_to, now_and_earlier
from wabah.checker.walls import Wall
from wabah.model.calculus import delayed, substitute, transform, without_lags
from wabah.model.expression import TIME, ZERO, Expr, split_product, symbol
from wabah.model.printing import text


@dataclass(frozen=True)
class Positivity(Theorem):
    """A solution with a non-negative start and history, at which the rates are defined, stays non-negative and never
    reaches a state at which they are not. It must start within the walls of the setting, and `within` a region if one
    is given. All this holds as long as the `conditions` stay non-negative and the divisors in `unproved` positive.

    `decay` gives c for each divisor that is 0 somewhere. `counts` are classes that the setting leaves out because no
    rate uses them, and that are shown to stay non-negative too.
    """

    within: Region | None = None
    conditions: tuple[Expr, ...] = ()
    decay: Mapping[Expr, Expr] = field(default_factory=dict)
    unproved: tuple[Expr, ...] = ()
    counts: tuple[str, ...] = ()

    @property
    def is_unconditional(self) -> bool:
        return not self.conditions and not self.unproved

    @property
    def facts(self) -> tuple[Fact, ...]:
        region = self.within.facts() if self.within else ()
        walls = [wall.room for wall in self.setting.walls]
        return tuple(dict.fromkeys([*region, *now_and_earlier(self.setting, [*walls, *self.conditions])]))

    @property
    def with_a_face(self) -> list[str]:
        """A class on top of a wall is at least the sum below it, and needs no argument of its own."""
        on_top = {wall.top.name for wall in self.setting.walls}
        return [state for state in (*self.setting.classes, *self.counts) if state not in on_top]

    def face(self, state: str) -> Obligation:
        setting, empty = self.setting, {state: ZERO}
        facts = tuple(Fact(at_present(fact.value, empty)) for fact in self.facts)
        rate = at_present(substitute(setting.model.rates[state], setting.given), empty)
        return Obligation(f"{state} does not fall at {state} = 0", _without_caps(setting, rate), "nonnegative", facts)

    def wall(self, wall: Wall) -> Obligation:
        return keeps_to(self.setting, wall, self.facts)

    def divisor(self, divisor: Expr) -> Iterator[Obligation]:
        if divisor not in self.decay:
            yield Obligation(f"the divisor {text(divisor)}", divisor, "positive", self.facts)
            return
        rate = self.decay[divisor]
        require(not open_divisors(self.setting, [rate]), "a rate of decay may be unbounded")
        require(rate.ops.isdisjoint({"log", "fact"}), "a rate of decay may be unbounded")
        yield Obligation(f"the divisor {text(divisor)}", divisor, "nonnegative", self.facts)
        floor = self.setting.rate_of(divisor) + rate * divisor
        yield Obligation(f"{text(divisor)} falls at most exponentially", floor, "nonnegative", self.facts)

    def obligations(self) -> Iterator[Obligation]:
        setting = self.setting
        setting.require_smooth()
        require(set(self.counts) <= set(setting.model.states) - set(setting.classes), "not a running count")
        if self.within:
            require(self.within.setting == setting, "the region is about another model")
            yield from self.within.obligations()
        yield from setting.of_walls()
        yield from map(self.wall, setting.walls)
        yield from map(self.face, self.with_a_face)
        for divisor in self.divisors():
            if divisor not in self.unproved:
                yield from self.divisor(divisor)

    def divisors(self) -> list[Expr]:
        counted = [substitute(self.setting.model.rates[name], self.setting.given) for name in self.counts]
        return open_divisors(self.setting, [*self.setting.rates.values(), *counted])


def open_divisors(setting: Setting, roots: list[Expr]) -> list[Expr]:
    """What these expressions divide by, unless its form shows it to be positive for all non-negative classes."""
    found: list[Expr] = []
    for node in (node for root in roots for node in root.walk()):
        may_divide = node.op == "pow" and setting.domain().sign(node.args[1]) < NONNEGATIVE
        if node.op == "inv" or may_divide:
            found += _factors(node.args[0])
    varying = (divisor for divisor in found if not divisor.names.isdisjoint(setting.classes))
    unsure = (divisor for divisor in varying if setting.domain().sign(divisor, []) < POSITIVE)
    return list(dict.fromkeys(_as_it_is_now(setting, divisor) for divisor in unsure))


def _factors(node: Expr) -> list[Expr]:
    if node.op == "pow":
        return _factors(node.args[0])
    if node.op in ("mul", "neg"):
        return [part for factor in split_product(node)[1] for part in _factors(factor)]
    return [node]


def _as_it_is_now(setting: Setting, divisor: Expr) -> Expr:
    """N(t - tau) stays positive if N does."""
    now = without_lags(divisor)
    delays = (node.args[0] for node in divisor.walk() if node.op == "lag")
    return now if any(divisor == delayed(now, set(setting.classes), delay) for delay in delays) else divisor


def _without_caps(setting: Setting, root: Expr) -> Expr:
    """min(0, x) is 0 for a non-negative x."""

    def settled(node: Expr) -> Expr | None:
        is_capped_zero = node.op == "min" and ZERO in node.args and setting.domain().sign(node) >= NONNEGATIVE
        return ZERO if is_capped_zero else None

    return transform(root, settled)


@dataclass(frozen=True)
class Escape(Theorem):
    """At this non-negative `point`, where `state` is 0 and has a negative rate, a solution leaves the non-negative
    region. The point gives the time, the classes and their delayed values. It lies within the walls of the setting,
    and every rate is defined there."""

    state: str
    point: Mapping[Expr, Expr]

    def obligations(self) -> Iterator[Obligation]:
        setting = self.setting
        require(self.point.get(symbol(self.state)) == ZERO, "the class is not empty")
        for node, value in self.point.items():
            require(node.name in (TIME, *setting.classes) and setting.is_constant(value), "not a point")
            yield Obligation(f"{text(node)} is not negative", value, "nonnegative")
        for wall in setting.walls:
            yield Obligation(f"{text(wall.room)} is not negative", self._there(wall.room), "nonnegative")
        for divisor in open_divisors(setting, list(setting.rates.values())):
            yield Obligation(f"{text(divisor)} is not 0", self._there(divisor) ** 2, "positive")
        yield Obligation(f"{self.state} falls", -self._there(setting.rates[self.state]), "positive")

    def _there(self, node: Expr) -> Expr:
        value = transform(node, self.point.get)
        require(self.setting.is_constant(value), "the point leaves a class open")
        return value
