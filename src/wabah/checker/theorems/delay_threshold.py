"""R0 = 1 is the threshold of local stability for every delay, where the delays only pass infection on.

Theorem. Let the linearised system at x* be z' = A_0 z(t) + sum of A_k z(t - tau_k). Join the class i to the class j if
some A_k has an entry there, and call a *block* a largest set of classes that are all joined to each other by paths.
Suppose that:

  T0. The delays are constant, and each block that has a delayed entry within it is cooperative (`checker.delays`).

Let T1 to T4 of `ThresholdAtOne` hold for the sum of the A_k. The characteristic determinant is the product of those of
the blocks. So by Lemma 1 of `checker.delays`, x* is asymptotically stable if R0 < 1, and unstable if R0 > 1.
"""

# not prose: the labels and failures are for whoever writes a method

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

from wabah.checker.arithmetic import is_zero
from wabah.checker.delays import Slopes, delays_are_constant, is_cooperative, slopes_at
from wabah.checker.obligation import Obligation
from wabah.checker.theorems.next_generation import ThresholdAtOne


@dataclass(frozen=True)
class ThresholdForEveryDelay(ThresholdAtOne):
    allows_delays: ClassVar[bool] = True

    def argument(self) -> Iterator[Obligation]:
        yield from delays_are_constant(self.setting)  # T0
        for block in self.delayed_blocks:
            yield from is_cooperative(self.slopes, block)
        yield from super().argument()

    @cached_property
    def slopes(self) -> Slopes:
        """Those that are not 0."""
        slopes = slopes_at(self.state, self.setting.reduced)
        return {name: {x: entry for x, entry in row.items() if not is_zero(entry)} for name, row in slopes.items()}

    @cached_property
    def delayed_blocks(self) -> list[tuple[str, ...]]:
        """Those that have a delayed entry within them."""
        reach = {name: {name, *(reading.name for reading in row)} for name, row in self.slopes.items()}
        for middle in reach:
            for reached in reach.values():
                if middle in reached:
                    reached |= reach[middle]
        blocks = dict.fromkeys(tuple(j for j in reach if j in reach[i] and i in reach[j]) for i in reach)
        return [
            block
            for block in blocks
            if any(reading.op == "lag" and reading.name in block for name in block for reading in self.slopes[name])
        ]
