"""Global stability on the boundary, by a linear Lyapunov function (Shuai and van den Driessche 2013).

Theorem. Let L = sum of w_i x_i. Besides G1 to G4 of `GloballyStable`, suppose that:

  D1. The sums here run over classes that are 0 at the equilibrium.
  D2. The weights w_i are non-negative constants, and the margins m_i are positive constants.
  D3. On the region, L' <= -(sum of m_i x_i).
  D4. On a solution that is bounded for all time and on which the classes with a margin are 0, every class is at rest.

Then, by LaSalle's invariance principle, a solution that stays in the region for all time tends to the equilibrium both
forwards and backwards. L >= 0 is 0 there and never rises, so it is 0 throughout, and by D4 the solution is at rest. So
the equilibrium is the only compact invariant set in the region, and attracts every solution that approaches the region.

It is stable too, although L is not positive definite. Otherwise, solutions that start ever closer to it would first
reach some fixed distance from it at ever later times. With those times shifted to 0, they would have as a limit another
solution that is bounded for all time, and every such solution lies in the region.
"""

# not prose: its labels and failures are for whoever writes a method

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from wabah.checker.arithmetic import require
from wabah.checker.lasalle import Groups, all_come_to_rest
from wabah.checker.obligation import Obligation
from wabah.checker.setting import State
from wabah.checker.stability import GloballyStable
from wabah.model.expression import ZERO, Expr, add, symbol


@dataclass(frozen=True)
class LinearFunction(GloballyStable):
    state: State
    weights: Mapping[str, Expr]
    margins: Mapping[str, Expr]
    # The classes without a margin, in the order in which they come to rest.
    groups: Groups
    # The state at which the search took infection to be worst. It only guides the printing of the proof.
    worst: State = field(default_factory=dict)

    def argument(self) -> Iterator[Obligation]:
        for name in (*self.weights, *self.margins):  # D1
            require(self.state.get(name) == ZERO, "a class of L is not empty")
        self.setting.require_constant(*self.weights.values(), *self.margins.values())  # D2
        for name, weight in self.weights.items():
            yield Obligation(f"the weight of {name}", weight, "nonnegative")
        for name in self.margins:
            yield self.margin(name)
        yield self.decline()  # D3

    def margin(self, name: str) -> Obligation:
        return Obligation(f"the margin of {name}", self.margins[name], "positive")

    def decline(self) -> Obligation:
        function = add(weight * symbol(name) for name, weight in self.weights.items())
        least = add(margin * symbol(name) for name, margin in self.margins.items())
        return Obligation("L declines", -self.setting.rate_of(function) - least, "nonnegative", self.region.facts())

    def largest_invariant_set(self) -> Iterator[Obligation]:
        yield from all_come_to_rest(self.setting, self.state, list(self.margins), self.groups)  # D4
