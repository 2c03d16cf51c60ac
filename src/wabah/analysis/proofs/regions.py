"""Finding an invariant region: a bound for each population, and for whatever the populations feed."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

from wabah.analysis.proofs.workshop import Workshop
from wabah.checker.regions import Bound, Region
from wabah.model.calculus import derivative, substitute, without_lags
from wabah.model.expression import ZERO, Expr, add, symbol
from wabah.model.terms import canonical


def complements(shop: Workshop) -> list[Expr]:
    """The factors such as 1 - M or N - I, which the modeller means to be non-negative."""
    factors = (
        f for terms in shop.system.flows.terms.values() for term in terms for f in term.product.above if f.op == "add"
    )
    found = (without_lags(shop.level(f)) for f in factors if any(arg.op == "neg" for arg in f.args))
    return [
        f
        for f in {canonical(f): f for f in found}.values()
        if f.names & {*shop.system.states} <= {*shop.setting.classes}
    ]


class RegionSearch:
    def __init__(self, shop: Workshop) -> None:
        self._shop, self._setting = shop, shop.setting
        self._empty = dict.fromkeys(shop.setting.classes, ZERO)
        self.bounds: list[Bound] = []

    def _covered(self) -> set[str]:
        return {name for bound in self.bounds if bound.upper for name in bound.classes}

    def _keeps(self, bound: Bound) -> bool:
        bound = replace(
            bound, limit=self._shop.short(bound.limit), rate=self._shop.short(bound.rate), stage=len(self.bounds)
        )
        is_kept = self._shop.shows(Region(self._setting, (*self.bounds, bound)).of_bound(bound))
        self.bounds += [bound] * is_kept
        return is_kept

    def _add_walls(self) -> None:
        """The classes under a wall are at most its top, or the limit of that."""
        for wall in self._setting.walls:
            limits = [bound.limit for bound in self.bounds if bound.upper and bound.total == wall.top]
            if self._setting.is_constant(wall.top):
                limits = [wall.top]
            if limits and not self._covered().issuperset(wall.classes):
                self.bounds.append(Bound(wall.classes, limits[0], ZERO, stage=len(self.bounds)))

    def run(self) -> Region:
        tops = [wall.top.name for wall in self._setting.walls if wall.top.name in self._empty]
        others = [name for name in self._empty if name not in tops]
        groups = [*((name,) for name in tops), *self._shop.system.flows.populations(others)]
        waiting = list(self._capacities())
        for _ in range(len(groups) + 2):
            before = len(self.bounds)
            for group in groups:
                self._add_walls()
                rest = tuple(name for name in group if name not in self._covered())
                for classes in dict.fromkeys([group, rest]) if rest else ():
                    if any(map(self._keeps, self._candidates(classes))):
                        break
            if len(self.bounds) == before:
                waiting = [bound for bound in waiting if not set(bound.classes) <= self._covered()]
                # Travel may link populations in a way that the terms do not show, as in m*(S2 + S3 - 2*S1).
                rest = tuple(name for name in self._empty if name not in self._covered())
                if not any(map(self._keeps, chain(waiting, self._candidates(rest) if rest else ()))):
                    break
        self._add_walls()
        divisors = [node.args[0] for rate in self._setting.rates.values() for node in rate.walk() if node.op == "inv"]
        for group in groups:
            if any(divisor.names.issuperset(group) for divisor in divisors):
                any(map(self._keeps, self._from_below(group)))
        return Region(self._setting, tuple(self.bounds))

    def _linear_part(self, classes: Sequence[str]) -> tuple[Expr, Expr, dict[str, Expr]]:
        """The rate of a sum, its value in an empty world, and its slopes there. Contacts cancel in a population."""
        change = self._shop.short(without_lags(self._setting.rate_of(add(map(symbol, classes)))))
        slopes = {name: self._shop.short(substitute(derivative(change, name), self._empty)) for name in self._empty}
        return change, substitute(change, self._empty), slopes

    def _capacities(self) -> Iterator[Bound]:
        for factor in complements(self._shop):
            classes = tuple(name for name in self._empty if name in factor.names)
            slopes = {canonical(self._shop.short(derivative(factor, name))) for name in classes}
            slope = -derivative(factor, classes[0]) if classes else ZERO
            if len(slopes) == 1 and self._setting.is_constant(slope):
                own = self._linear_part(classes)[2][classes[0]]
                for rate in dict.fromkeys([own if self._shop.value_of(own) > 0 else -own, ZERO]):
                    yield Bound(classes, substitute(factor, self._empty) / slope, rate)

    def _level(self, classes: Sequence[str]) -> Expr:
        shop, total = self._shop, add(map(symbol, classes))
        own = [
            name
            for t, name in zip(shop.system.totals, shop.system.levels, strict=True)
            if t.of() == total and not t.is_unit
        ]
        name = own[0] if own else shop.system.notation.fresh(f"{classes[0]}_total")
        start = shop.system.initial(classes)
        shop.levels.setdefault(name, None if start is None else add(start.values()))
        return shop.level(symbol(name))

    def _candidates(self, classes: tuple[str, ...]) -> Iterator[Bound]:
        value, (change, inflow, slopes) = self._shop.value_of, self._linear_part(classes)
        decays = sorted(dict.fromkeys(-slopes[name] for name in classes if value(slopes[name]) < 0), key=value)
        feeding = [name for name, slope in slopes.items() if name not in classes and value(slope) > 0]
        for rate in decays[:1]:
            gains = {name: slopes[name] + rate for name in classes if value(slopes[name]) >= 0} | {
                n: slopes[n] for n in feeding
            }
            supply, left = inflow, set(gains)
            for bound in (bound for bound in self.bounds if bound.upper and left.intersection(bound.classes)):
                supply += max((gains[name] for name in bound.classes if name in left), key=value) * bound.limit
                left -= set(bound.classes)
            if not left and supply != ZERO:
                yield Bound(classes, supply / rate, rate)
        growth = slopes[classes[0]]
        crowding = -substitute(derivative(derivative(change, classes[0]), classes[0]), self._empty) / 2
        if value(crowding) > 0 and value(growth) > 0:
            yield Bound(classes, inflow / growth + growth / crowding, growth)
        if inflow == ZERO and not feeding:
            yield Bound(classes, self._level(classes), ZERO)

    def _from_below(self, classes: tuple[str, ...]) -> Iterator[Bound]:
        change, inflow, slopes = self._linear_part(classes)
        if change == ZERO:
            yield Bound(classes, self._level(classes), ZERO, upper=False)
        elif inflow != ZERO:
            fastest = max((-slopes[name] for name in classes), key=self._shop.value_of)
            yield Bound(classes, inflow / fastest, fastest, upper=False)
