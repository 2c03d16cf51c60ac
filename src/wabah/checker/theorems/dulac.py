"""The attractor of a plane system, by the criterion of Dulac and the theorem of Poincaré and Bendixson.

Theorem. Let the block be x' = f(x) in two classes, with all that `PointAttractor` takes as given and `RestsAtSinks`
verifies. So det J > 0 at every equilibrium. Suppose also that:

  D1. A function h is smooth near the attractor.
  D2. tr J + h' < 0 on the attractor. That is, div(B f) < 0 for the multiplier B = exp(h).

Then the attractor is one point.

Proof. At an equilibrium h' = 0, so by D2 it is a sink. The inside of a closed orbit lies in the convex set of states,
and is compact and invariant, so it is part of the attractor. The integral of div(B f) over it would be 0, against D2.
By Poincaré and Bendixson every limit set therefore has an equilibrium, and so is that sink.
"""

# not prose: its labels and failures are for whoever writes a method

from collections.abc import Iterator
from dataclasses import dataclass

from wabah.checker.arithmetic import require
from wabah.checker.index import RestsAtSinks
from wabah.checker.obligation import Obligation
from wabah.checker.slopes import Drift, jacobian_of


@dataclass(frozen=True)
class NoCycleAndNoSaddle(RestsAtSinks):
    drift: Drift

    def comes_to_rest(self) -> Iterator[Obligation]:
        require(len(self.setting.reduced) == 2, "the block is not a plane")
        yield from self.drift.is_well_formed(self.setting, self.facts)  # D1
        yield from self.rates_of_shrinking()  # D2

    def rates_of_shrinking(self) -> Iterator[Obligation]:
        rates = self.setting.reduced
        (first, _), (_, second) = jacobian_of(rates)
        yield Obligation("-div(B f)/B", -(first + second + self.drift.along(rates)), "positive", self.facts)
