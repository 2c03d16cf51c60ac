"""Classes that sink below the range of floating point, and whether the run can still be trusted.

It can if they stay negligible, as when an outbreak ends for good, or if other classes or a source fill them again.
While the lost classes are tiny they obey y' = J(t) y, with J their block of the Jacobian. So their logarithm grows
at about the largest real part of an eigenvalue of J. Its integral, held from below at log LOST, shows how far they
may have come back.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from wabah.model.calculus import jacobian, without_lags
from wabah.model.evaluation import Tape
from wabah.model.expression import TIME
from wabah.simulation.problem import INSIDE, Array, Problem, Settings
from wabah.simulation.troughs import LOST, faint_level

_LOOKS = 300
_MOST_DENSE = 100


@dataclass(frozen=True)
class Loss:
    """A class that underflowed at `time`, and that may matter again from `until` on."""

    state: str
    time: float
    until: float

    def sentence(self) -> str:
        return (
            f"{self.state} falls below 1e-280 at t = {self.time:.6g}, too small for floating point to follow, and can "
            f"grow again. Do not trust the run after t = {self.until:.6g}: a wave may be missing or come too soon."
        )


def loss_warnings(loss: Loss | None) -> list[str]:
    return [loss.sentence()] if loss else []


class Underflow:
    """Sees the classes at the end of each step. `rates` and their Jacobian `matrix` take a time and the classes."""

    def __init__(
        self,
        names: Sequence[str],
        rates: Callable[[float, Array], Array],
        matrix: Callable[[float, Array], Any],
        interval: tuple[float, float],
        initial: Array,
        level: float,
    ) -> None:
        self._names, self._rates, self._jacobian, self._level = names, rates, matrix, level
        self._time = self._looked = interval[0]
        self._gap = (interval[1] - interval[0]) / _LOOKS
        self._last = initial
        self._lost_at = np.where((initial > 0) & (initial < LOST), self._time, np.inf)
        self._bound = np.log(LOST)
        self.loss: Loss | None = None

    def see(self, time: float, state: Array) -> None:
        if self.loss or (state.min() > LOST and self._lost_at.min() == np.inf):
            self._time, self._looked, self._last = time, time, state
            return
        sizes, step = np.abs(state), time - self._time
        # A class that jumps to zero from a size that matters was emptied, and has not underflowed.
        sinks = (sizes < LOST) & (state < self._last) & (self._last > 0) & (self._last < self._level)
        if self._lost_at.min() < np.inf:
            sinks |= (sizes < LOST) & (sizes > 0)  # as it may have been seeded by a class that is lost
        self._lost_at[sinks & (self._lost_at == np.inf)] = time
        self._time, self._last = time, state
        lost = self._lost_at < np.inf
        if lost.any() and sizes[lost].max() > 1e10 * LOST:
            lost = self._without_refilled(lost, state, step)
        if not lost.any():
            self._looked, self._bound = time, np.log(LOST)
            return
        if time - self._looked > self._gap:
            growth = _growth_rate(self._jacobian(time, state), np.flatnonzero(lost))
            self._looked, self._bound = time, max(self._bound + growth * (time - self._looked), np.log(LOST))
        if self._bound > np.log(self._level) or sizes[lost].max() > self._level:
            self.loss = self._loss(lost, state, step)

    def _without_refilled(self, lost: Array, state: Array, step: float) -> Array:
        """What flows in from outside the lost classes is known, and where it makes up a class, so is that class."""
        while True:
            inflow = self._rates(self._time, np.where(lost, 0, state))[: len(state)]
            sizes = np.maximum(np.abs(state), 1e10 * LOST)
            refilled = lost & (np.abs(inflow) * step > 1e-3 * sizes)
            if not refilled.any():
                return lost
            self._lost_at[refilled] = np.inf
            lost = lost & ~refilled

    def _loss(self, lost: Array, state: Array, step: float) -> Loss:
        """It names the class that others depend on most strongly, and not one that merely decays."""
        indices = np.flatnonzero(lost)
        block = self._jacobian(self._time, state)[indices][:, indices]
        index = int(indices[np.asarray(block.sum(axis=0)).argmax()])
        return Loss(self._names[index], float(self._lost_at[index]), max(self._time - step, self._lost_at[index]))


def _growth_rate(matrix: Any, indices: Array) -> float:
    block = matrix[indices][:, indices]
    if len(indices) > _MOST_DENSE:
        # No entry off the diagonal is negative among empty classes, so the largest column sum is a bound.
        return float(block.sum(axis=0).max())
    return float(np.linalg.eigvals(block if isinstance(block, np.ndarray) else block.toarray()).real.max())


@lru_cache(maxsize=8)
def _without_delays(problem: Problem) -> tuple[Callable[..., list[float]], Callable[..., list[float]]]:
    """The rates of the classes and their Jacobian. Delays change how fast tiny classes grow, but not whether."""
    classes = problem.model.states
    rates = list(map(without_lags, problem.rates[: len(classes)]))
    inputs = [TIME, INSIDE, *classes, *problem.parameters]
    entries = [entry for row in jacobian(rates, classes) for entry in row]
    return Tape(rates, inputs).bind(), Tape(entries, inputs).bind()


def loss_along(problem: Problem, values: Array, times: Array, states: Array, settings: Settings) -> Loss | None:
    """For a run with these states at the ends of its steps. `values` is one row, or has a row for each of the times."""
    names = problem.model.states
    states, values = states[:, : len(names)], np.broadcast_to(values, (len(times), values.shape[-1]))
    underflows = np.asarray(((np.abs(states[1:]) < LOST) & (states[:-1] > 0)).any(axis=1))
    underflows[:1] |= ((states[0] > 0) & (states[0] < LOST)).any()
    if not underflows.any():
        return None
    rates, slopes = _without_delays(problem)

    def inputs(time: float, state: Array) -> list[float]:
        # The time inside the step that ends here, which may be at a switch.
        row = int(np.searchsorted(times, time))
        return [time, (times[row - 1] + time) / 2, *state.tolist(), *values[row].tolist()]

    def matrix(time: float, state: Array) -> Array:
        return np.nan_to_num(np.reshape(slopes(inputs(time, state)), (len(names), -1)), posinf=0, neginf=0)

    level = faint_level(float(problem.absolute_tolerance(states[0], settings.rtol)))
    first = int(underflows.argmax())
    watch = Underflow(
        names, lambda t, y: np.array(rates(inputs(t, y))), matrix, (times[first], settings.until), states[first], level
    )
    for time, state in zip(times[first + 1 :].tolist(), states[first + 1 :], strict=True):
        watch.see(time, state)
    return watch.loss
