"""The attractor of one equation.

Theorem. Let the block be x' = f(x), with all that `PointAttractor` takes as given and `RestsAtSinks` verifies. That is,
f' < 0 at every zero of f on the attractor. Then the attractor is one point.

Proof. Each such zero is a sink, and a bounded solution on a line is monotone, so it tends to one of them.
"""

# not prose: its labels and failures are for whoever writes a method

from collections.abc import Iterator
from dataclasses import dataclass

from wabah.checker.arithmetic import require
from wabah.checker.index import RestsAtSinks
from wabah.checker.obligation import Obligation


@dataclass(frozen=True)
class FallingThroughZeros(RestsAtSinks):
    def comes_to_rest(self) -> Iterator[Obligation]:
        require(len(self.setting.reduced) == 1, "the block is not one equation")
        yield from ()
