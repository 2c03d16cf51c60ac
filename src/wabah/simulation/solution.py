"""What an integrator returns."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum

from wabah.simulation.problem import Array
from wabah.simulation.underflow import Loss


class Outcome(IntEnum):
    FINISHED = 0
    BLOW_UP = 1
    UNDEFINED = 2
    STALLED = 3
    OVERFLOW = 4
    BAD_DELAY = 5
    UNDERFLOW = 6

    def sentence(self, time: float) -> str:
        return {
            Outcome.FINISHED: "",
            Outcome.BLOW_UP: f"the solution blows up at t = {time:.6g}",
            Outcome.UNDEFINED: f"a rate is undefined just after t = {time:.6g} (0/0, or a root or log of a negative)",
            Outcome.STALLED: f"the steps became too small or too many at t = {time:.6g}",
            Outcome.OVERFLOW: f"the solution grows past 1e150 at t = {time:.6g}",
            Outcome.BAD_DELAY: "a delay is negative or undefined",
            Outcome.UNDERFLOW: f"a class falls below 1e-280 at t = {time:.6g}, too small to follow, and can grow again",
        }[self]


HUGE = 1e150
# A blow-up is a size this many times the initial one, growing by a factor e in this fraction of the time so far.
BLOW_UP_SIZE, BLOW_UP_TIME = 1e6, 1e-8


@dataclass(frozen=True)
class Solution:
    """`values` has a row for each of the `times` at which a step ended, and `at` interpolates between them. A run
    with a `loss` went on, but cannot be trusted."""

    times: Array
    values: Array
    at: Callable[[Array], Array]
    outcome: Outcome
    method: str
    loss: Loss | None = None
