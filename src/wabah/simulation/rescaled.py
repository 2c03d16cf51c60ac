"""SciPy's adaptive solvers, made to follow classes through troughs (see troughs.py).

The solver works on z_i = y_i/s_i with its plain absolute tolerance, so that y_i has the tolerance s_i atol:

    z_i' = f_i(t, s z)/s_i,   with the Jacobian J_ij s_j/s_i.

It is started again with new scales s as classes sink and rise. To lower the tolerances alone would not do for an
implicit method: pivoting in its linear systems mixes the rounding errors of the large classes into the faint ones.
Until a class is faint, the solver is left as it is.

Two things can keep a scaled solver from moving. A jump in what feeds a faint class is crossed at the plain tolerance,
and rounding noise in its rate is added to its tolerance.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from wabah.simulation.problem import INTEGRAL_SLACK, Array
from wabah.simulation.stepping import Stretch
from wabah.simulation.troughs import FLOOR, INSTANT, LOST

# A new scale is this far below what its class needs, so that the class can sink for a while.
_HEADROOM = 1e-8
# The scales are renewed when a class has sunk by this factor since.
_SUNK = 1e-6
_STEPS_BETWEEN_NOISE_CHECKS = 50
# Rounding errors in its rate may excuse an error of at most this share of a class.
_MOST_NOISE = 1e-4
# A delay shorter than this share of the run does not shorten the steps further.
_MOST_STEPS_FOR_A_DELAY = 20_000


class Rescaled:
    """A `Solver` that drives `method`, a subclass of SciPy's OdeSolver. An `implicit` one is given the Jacobian."""

    def __init__(self, method: Any, stretch: Stretch, *, implicit: bool) -> None:
        system = stretch.system
        self._method, self._is_implicit = method, implicit
        self._rates, self._jacobian = system.rates, system.jacobian
        self._followed, self._end = stretch.followed, stretch.end
        self._run_length = stretch.settings.until - system.start
        self._rtol = stretch.settings.rtol
        self._atol = np.full(len(stretch.state), system.atol)
        self._atol[system.class_count :] *= INTEGRAL_SLACK
        # A step longer than a delay reads its own future from the previous step's polynomial; the error test sees that.
        step_for_delays = max(system.shortest_delay, self._run_length / _MOST_STEPS_FOR_A_DELAY)
        self._longest_step = min(step_for_delays, system.longest_step)

        self.t, self.y, self.status = stretch.start, stretch.state, "running"
        self.step_size = 0.0
        self.is_scaled = self._is_crossing = False
        self._scales, self._least_scales = np.ones(len(self.y)), FLOOR / self._atol
        self._solver = self._plain_solver(self._end)
        self._steps = 0
        self._noise = np.zeros(len(self.y))
        self._last_noise_check = self.t, self.y

    def step(self) -> None:
        self._steps += 1
        if self.is_scaled and self._steps % _STEPS_BETWEEN_NOISE_CHECKS == 0:
            self._measure_noise()
        has_crossed = self._solver.status == "finished"
        if has_crossed or (not self._is_crossing and self._is_out_of_scale()):
            self._rescale()
        if not self.is_scaled:
            self._solver.step()
        elif not self._try_scaled_step():
            self._start_crossing()
            self._solver.step()
        solver = self._solver
        self.step_size = solver.t - self.t
        self.t, self.y = solver.t, solver.y * self._scales
        self.status = "running" if solver.status == "finished" and self.t < self._end else solver.status
        self._followed.see(self.y)

    def dense_output(self) -> Callable[[Any], Array]:
        dense, scales = self._solver.dense_output(), self._scales
        if not self.is_scaled:
            return dense
        return lambda times: (dense(times).T * scales).T

    def _tolerances(self) -> dict[str, Any]:
        return {"rtol": self._rtol, "atol": self._atol, "max_step": self._longest_step}

    def _plain_solver(self, end: float) -> Any:
        options = self._tolerances()
        if self._is_implicit:
            options["jac"] = self._jacobian
        return self._method(self._rates, self.t, self.y, end, **options)

    def _scaled_solver(self, scales: Array) -> Any:
        def rates(t: float, z: Array) -> Array:
            return self._rates(t, z * scales) / scales

        options = self._tolerances()
        if self._is_implicit:
            options["jac"] = lambda t, z: _scaled_jacobian(self._jacobian(t, z * scales), scales)
        elif self.step_size:
            options["first_step"] = min(self.step_size, self._end - self.t)
        return self._method(rates, self.t, self.y / scales, self._end, **options)

    def _wanted_scales(self) -> Array:
        sizes = np.abs(self.y)
        for_accuracy = sizes * (_HEADROOM / self._followed.level)
        for_noise = np.minimum(self._noise, _MOST_NOISE * sizes) / self._atol
        return np.where(self._followed.mask, np.maximum(for_accuracy, for_noise).clip(self._least_scales, 1), 1)

    def _is_out_of_scale(self) -> bool:
        followed = self._followed.mask
        faint = followed & (self.y < self._followed.level)
        if not self.is_scaled:
            return bool(faint.any())
        ratios = self._wanted_scales() / self._scales
        has_sunk = (faint & (ratios < np.where(self._noise > 0, 0.1, _SUNK))).any()
        has_risen = ratios.max() > _HEADROOM**-2
        was_given_up = (self._scales[~followed] < 1).any()
        return bool(has_sunk or has_risen or was_given_up)

    def _rescale(self) -> None:
        self._scales, self.is_scaled, self._is_crossing = self._wanted_scales(), True, False
        self._solver = self._scaled_solver(self._scales)

    def _try_scaled_step(self) -> bool:
        solver = self._solver
        try:
            solver.step()
        except (ValueError, RuntimeError):  # SciPy's factorisations refuse a matrix that has overflowed
            return False
        is_long_enough = solver.status == "finished" or solver.t - self.t > 1e-14 * max(self._run_length, abs(self.t))
        return bool(solver.status != "failed" and is_long_enough and np.isfinite(solver.y).all())

    def _start_crossing(self) -> None:
        """Go on for an instant at the plain tolerance, or to the end of the stretch if that is as near again."""
        self._scales, self.is_scaled, self._is_crossing = np.ones(len(self.y)), False, True
        instant = INSTANT * self._run_length
        end = self.t + instant
        self._solver = self._plain_solver(self._end if end + instant > self._end else end)

    def _measure_noise(self) -> None:
        """In floating point 1 + tanh(t) leaves 0 by a staircase, and a faint class that it feeds would be followed up
        every stair. If the classes are crawling, the height of a stair goes into their tolerance."""
        earlier_time, earlier_state = self._last_noise_check
        self._last_noise_check = self.t, self.y
        faint = self._followed.mask & (self.y > LOST) & (self.y < self._followed.level)
        self._followed.give_up(self._differences_of_large_terms(faint))
        was_noisy = self._noise.any()
        self._noise = np.zeros(len(self.y))
        are_crawling = (np.abs(np.log(self.y[faint] / earlier_state[faint])) < 1).all()
        if faint.any() and (was_noisy or are_crawling):
            weights = np.where(faint, 1 / self.y, 0)
            stair = _jump(lambda t: self._rates(t, self.y), earlier_time, self.t, weights)
            noise = stair * (self.t - earlier_time)
            self._noise = np.where(noise * weights > self._rtol, noise, 0)
        if was_noisy or self._noise.any():
            self._rescale()

    def _differences_of_large_terms(self, faint: Array) -> Array:
        """The faint classes whose rate is like N - S - R. Rounding leaves no relative error to control in those. They
        are known by a rate that moves far more with the large classes than with the faint ones."""
        shifts = 1e-6 * self.y * np.sin(np.arange(1, len(self.y) + 1))  # irregular, so that they do not cancel
        rates = self._rates(self.t, self.y)
        by_large = np.abs(self._rates(self.t, self.y + shifts * ~faint) - rates)
        by_faint = np.abs(self._rates(self.t, self.y + shifts * faint) - rates)
        return faint & (by_large > 1e6 * by_faint + np.abs(rates))


def _jump(rates: Callable[[float], Array], low: float, high: float, weights: Array) -> Array:
    """The height of a jump in the rates between two times, by bisection towards the half that holds more of their
    weighted change. Of a smooth function, nothing is left."""
    first, last = rates(low), rates(high)
    for _ in range(40):
        middle = (low + high) / 2
        between = rates(middle)
        if np.abs(between - first) @ weights > np.abs(last - between) @ weights:
            high, last = middle, between
        else:
            low, first = middle, between
    return np.abs(last - first)


def _scaled_jacobian(jacobian: Any, scales: Array) -> Any:
    """J_ij s_j/s_i. The matrix is dense, or sparse by columns."""
    if isinstance(jacobian, np.ndarray):
        return jacobian * (scales / scales[:, None])
    jacobian.data *= np.repeat(scales, np.diff(jacobian.indptr)) / scales[jacobian.indices]
    return jacobian
