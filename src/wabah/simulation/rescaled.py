"""SciPy's solvers, made to follow classes through troughs.

The solver works on z = y/scale with its plain absolute tolerance, and is started again with new scales as classes sink
and rise. To lower the tolerances alone would not do for an implicit method: pivoting in its linear systems mixes the
rounding errors of the large classes into the faint ones. Until a class is faint, the solver is left as it is.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from wabah.simulation.problem import Array
from wabah.simulation.troughs import FLOOR, INSTANT, LOST, Followed

# A new scale is this far below what its class needs, and is renewed when the class has sunk by the second factor.
_HEADROOM, _SUNK = 1e-8, 1e-6
_LOOK_EVERY = 50
# Rounding errors in its rate may excuse an error of at most this share of a class.
_MOST_NOISE = 1e-4


class Rescaled:
    """It has as much of the interface of SciPy's OdeSolver as the integrators use. `span` is the length of the run."""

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
        self.is_scaled = self._is_crossing = False
        self._noise, self._steps, self._last_look = np.zeros(len(state)), 0, (self.t, state)

    def _wanted(self) -> Array:
        sizes = np.abs(self.y)
        excused = np.minimum(self._noise, _MOST_NOISE * sizes) / self._options["atol"]
        scales = np.maximum(sizes * (_HEADROOM / self._followed.level), excused).clip(self._least, 1)
        return np.where(self._followed.mask, scales, 1)

    def _is_out_of_scale(self) -> bool:
        mask = self._followed.mask
        faint = mask & (self.y < self._followed.level)
        if not self.is_scaled:
            return bool(faint.any())
        ratios = self._wanted() / self._scales
        has_sunk = faint & (ratios < np.where(self._noise > 0, 0.1, _SUNK))
        return bool(has_sunk.any() or ratios.max() > _HEADROOM**-2 or (self._scales[~mask] < 1).any())

    def _differences_of_large_terms(self, faint: Array) -> Array:
        """The faint classes whose rate is like N - S - R. Rounding leaves no relative error to control in those."""
        shifts = 1e-6 * self.y * np.sin(np.arange(1, len(self.y) + 1))
        rates = self._rates(self.t, self.y)
        by_large, by_faint = (np.abs(self._rates(self.t, self.y + shifts * own) - rates) for own in (~faint, faint))
        return faint & (by_large > 1e6 * by_faint + np.abs(rates))

    def _look_for_noise(self) -> None:
        """In floating point 1 + tanh(t) leaves 0 by a staircase, and a faint class that it feeds would be followed up
        every stair. If the classes are crawling, the height of a stair goes into their tolerance."""
        (then, before), self._last_look = self._last_look, (self.t, self.y)
        faint = self._followed.mask & (self.y > LOST) & (self.y < self._followed.level)
        self._followed.give_up(self._differences_of_large_terms(faint))
        was_noisy, self._noise = self._noise.any(), np.zeros(len(self.y))
        if faint.any() and (was_noisy or (np.abs(np.log(self.y[faint] / before[faint])) < 1).all()):
            weights = np.where(faint, 1 / self.y, 0)
            noise = _jump(lambda t: self._rates(t, self.y), then, self.t, weights) * (self.t - then)
            self._noise = np.where(noise * weights > self._options["rtol"], noise, 0)
        if was_noisy or self._noise.any():
            self._rescale()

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
        self._scales, self.is_scaled, self._is_crossing = self._wanted(), True, False
        self._solver = self._started(self._scales, self._end)

    def _cross(self) -> None:
        """Go on for an instant at the plain tolerance."""
        self._scales, self.is_scaled, self._is_crossing = np.ones(len(self.y)), False, True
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
        self._steps += 1
        if self.is_scaled and self._steps % _LOOK_EVERY == 0:
            self._look_for_noise()
        if self._solver.status == "finished" or (not self._is_crossing and self._is_out_of_scale()):
            self._rescale()
        if not self.is_scaled:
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
        return (lambda times: (dense(times).T * scales).T) if self.is_scaled else dense


def _jump(rates: Callable[[float], Array], low: float, high: float, weights: Array) -> Array:
    """What is left of the change in the rates when the half of the interval that holds more of it is taken, over and
    over. Of a smooth function, nothing is."""
    first, last = rates(low), rates(high)
    for _ in range(40):
        middle = (low + high) / 2
        between = rates(middle)
        if np.abs(between - first) @ weights > np.abs(last - between) @ weights:
            high, last = middle, between
        else:
            low, first = middle, between
    return np.abs(last - first)


def _similar(jacobian: Any, scales: Array) -> Any:
    """The Jacobian in z, with entries J[i, j] scale[j]/scale[i]. The matrix is dense, or sparse by columns."""
    if isinstance(jacobian, np.ndarray):
        return jacobian * (scales / scales[:, None])
    jacobian.data *= np.repeat(scales, np.diff(jacobian.indptr)) / scales[jacobian.indices]
    return jacobian
