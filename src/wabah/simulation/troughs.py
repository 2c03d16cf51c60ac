"""Following classes through troughs of any depth that floating point can hold.

A step is accepted if the error in each class y is below atol + rtol |y|. Under about atol/rtol a class is *faint*: the
first term rules, and soon no digit of the class is right. Yet if it grows again, the time of the next wave depends on
its logarithm. So a class that is *followed* has its absolute tolerance lowered with it, as far as FLOOR.

A class is followed while it is positive. Relative error means nothing where a class passes through zero, so one that
starts empty or has been negative waits until it is no longer faint. The exception is an empty class that fills while
another is in a trough, since that may be what seeds it.

This file has the rule for SciPy's solvers, and compiled/troughs.py has it for machine code.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from wabah.simulation.problem import Array

FLOOR = 1e-290
# Below this a class is too near the floor to be right.
LOST = 1e-280
# Over this share of the run, no method can go far wrong in a faint class. Such steps need only the plain tolerance,
# which lets them cross a jump in what feeds it.
INSTANT = 1e-7
_HEADROOM = 1e-8


def faint_level(atol: Any, rtol: float) -> Any:
    return atol / max(rtol, 1e-7)


class Followed:
    """Which classes of one run are followed. They are the first `count` states."""

    def __init__(self, initial: Array, count: int, level: float) -> None:
        self.level, self._is_class = level, np.arange(len(initial)) < count
        self.mask, self._was_negative = self._is_class & (initial > 0), initial < 0
        self._last = initial

    def see(self, state: Array) -> None:
        is_lost = self.mask & (np.abs(self._last) < LOST) & (np.abs(state) < self.level)
        self._was_negative |= (state < 0) & ~is_lost
        self.mask &= (state > 0) | is_lost
        sinking = state[self.mask & (state < self.level) & (state < self._last)]
        if len(sinking):
            self.mask |= self._is_class & ~self._was_negative & (state > max(1e-12 * sinking.min(), LOST))
        self.mask |= self._is_class & (state > self.level)
        self._last = state


class Rescaled:
    """A solver of SciPy's that works on z = y/scale, and is started again with new scales as classes sink and rise.

    To lower the tolerances alone would not do for an implicit method: pivoting in its linear systems mixes the rounding
    errors of the large classes into the faint ones.
    """

    def __init__(
        self,
        method: Any,
        rates: Callable[[float, Array], Array],
        stretch: tuple[float, float],
        state: Array,
        followed: Followed,
        span: float,
        options: dict[str, Any],
    ) -> None:
        self._method, self._rates, self._followed, self._options = method, rates, followed, options
        (self.t, self._end), self.y, self._span = stretch, state, span
        self.status, self.step_size = "running", 0.0
        self._least = FLOOR / options["atol"]
        self._scales, self._solver = np.ones(len(state)), self._started(None, self._end)
        self._is_scaled = self._is_crossing = False

    def _wanted(self) -> Array:
        scales = (np.abs(self.y) * (_HEADROOM / self._followed.level)).clip(self._least, 1)
        return np.where(self._followed.mask, scales, 1)

    def _is_out_of_scale(self) -> bool:
        mask = self._followed.mask
        faint = mask & (self.y < self._followed.level)
        if not self._is_scaled:
            return bool(faint.any())
        ratios = self._wanted() / self._scales
        return bool((ratios[faint] < 1e-6).any() or ratios.max() > 1e16 or (self._scales[~mask] < 1).any())

    def _started(self, scales: Array | None, end: float) -> Any:
        if scales is None:
            return self._method(self._rates, self.t, self.y, end, **self._options)
        options = dict(self._options)
        if jacobian := options.get("jac"):
            options["jac"] = lambda t, z: _similar(jacobian(t, z * scales), scales)
        elif self.step_size:
            options["first_step"] = min(self.step_size, end - self.t)
        return self._method(lambda t, z: self._rates(t, z * scales) / scales, self.t, self.y / scales, end, **options)

    def _rescale(self) -> None:
        self._scales, self._is_scaled, self._is_crossing = self._wanted(), True, False
        self._solver = self._started(self._scales, self._end)

    def _cross(self) -> None:
        """Go on for an instant at the plain tolerance."""
        self._scales, self._is_scaled, self._is_crossing = np.ones(len(self.y)), False, True
        end = self.t + INSTANT * self._span
        self._solver = self._started(None, self._end if end + INSTANT * self._span > self._end else end)

    def _try_scaled_step(self) -> bool:
        solver = self._solver
        try:
            solver.step()
        except (ValueError, RuntimeError):  # SciPy's factorisations refuse a matrix that has overflowed
            return False
        is_long_enough = solver.status == "finished" or solver.t - self.t > 1e-14 * max(self._span, abs(self.t))
        return bool(solver.status != "failed" and is_long_enough and np.isfinite(solver.y).all())

    def step(self) -> None:
        if self._solver.status == "finished" or (not self._is_crossing and self._is_out_of_scale()):
            self._rescale()
        if not self._is_scaled:
            self._solver.step()
        elif not self._try_scaled_step():
            self._cross()
            self._solver.step()
        solver = self._solver
        self.step_size, self.t, self.y = solver.t - self.t, solver.t, solver.y * self._scales
        self.status = "running" if solver.status == "finished" and self.t < self._end else solver.status
        self._followed.see(self.y)

    def dense_output(self) -> Callable[[Any], Array]:
        dense, scales = self._solver.dense_output(), self._scales
        return (lambda times: (dense(times).T * scales).T) if self._is_scaled else dense


def _similar(jacobian: Any, scales: Array) -> Any:
    """The Jacobian in z, with entries J[i, j] scale[j]/scale[i]. The matrix is dense, or sparse by columns."""
    if isinstance(jacobian, np.ndarray):
        return jacobian * (scales / scales[:, None])
    jacobian.data *= np.repeat(scales, np.diff(jacobian.indptr)) / scales[jacobian.indices]
    return jacobian
