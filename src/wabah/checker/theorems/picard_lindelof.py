"""Existence and uniqueness, by the theorem of Picard and Lindelöf.

Theorem. Let x' = f(t, x), and take a region that is cut out by linear bounds, and so is convex. Suppose that:

  L1. f has no delay, and is locally Lipschitz wherever it is defined. Its powers are real on the region.
  L2. On the region, |df_i/dx_j| <= B[i, j] for some constants B[i, j].

Then the largest row sum of B is a Lipschitz constant on the region, in the maximum norm. So there is one solution from
each start in the region, and it lasts while it stays there.

No B need be given if f does not depend on the time, the region is bounded, and no divisor is 0 on it. A function that
is locally Lipschitz on a compact set is Lipschitz there.
"""

# not prose: the labels and failures are for whoever writes a method

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from wabah.checker.arithmetic import require
from wabah.checker.conclusions import HasUniqueSolutions
from wabah.checker.divisors import open_divisors, powers_are_real
from wabah.checker.obligation import Obligation
from wabah.checker.theorems.invariant_region import Region
from wabah.model.calculus import derivative
from wabah.model.expression import ZERO, Expr


@dataclass(frozen=True)
class Lipschitz(HasUniqueSolutions):
    region: Region
    # B, by the names of the classes i and j. An entry that is left out is 0.
    slopes: Mapping[tuple[str, str], Expr] | None = None

    def obligations(self) -> Iterator[Obligation]:
        setting, facts = self.setting, self.region.facts()
        require(self.region.setting == setting, "the region is about another model")
        require(not setting.has_delay, "a rate has a delay")  # L1
        require(not setting.rough_parts, "a rate is not Lipschitz")
        yield from powers_are_real(setting, facts)
        if self.slopes is None:
            yield from self._is_compact()
            return
        for name, rate in setting.rates.items():  # L2
            for variable in setting.classes:
                slope, limit = derivative(rate, variable), self.slopes.get((name, variable), ZERO)
                setting.require_constant(limit)
                if slope == ZERO:
                    continue
                for side in (1, -1):
                    label = f"the slope of {name} in {variable} is bounded"
                    yield Obligation(label, limit - slope * side, "nonnegative", facts)

    def _is_compact(self) -> Iterator[Obligation]:
        setting, region = self.setting, self.region
        setting.require_autonomous()
        require(region.bounds_every_class, "the region is not bounded")
        for bound in region.bounds:
            setting.require_constant(bound.limit, *bound.weights)
            yield from (Obligation("a weight is positive", weight, "positive") for weight in bound.weights)
        for divisor in open_divisors(setting, list(setting.rates.values())):
            yield Obligation("a divisor in the rates", divisor, "positive", region.facts())
