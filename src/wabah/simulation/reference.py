"""Integration in Python, on SciPy's solvers: LSODA, which turns to BDF with the exact Jacobian where the problem is
stiff, and classical RK4. Delays go by the method of steps."""

import warnings
from bisect import bisect_left
from collections.abc import Callable
from itertools import pairwise
from math import floor
from typing import Any

import numpy as np
from scipy.integrate import LSODA, DenseOutput, OdeSolver, Radau

from wabah.model.calculus import jacobian
from wabah.model.evaluation import Tape
from wabah.model.expression import TIME
from wabah.simulation.breakpoints import schedule
from wabah.simulation.problem import INSIDE, INTEGRAL_SLACK, Array, Problem, Settings
from wabah.simulation.rescaled import Rescaled
from wabah.simulation.solution import BLOW_UP_SIZE, BLOW_UP_TIME, HUGE, Outcome, Solution
from wabah.simulation.troughs import Followed, faint_level

MOST_STEPS = 200_000
_STEPS_PER_STOP = 50


class _Hermite(DenseOutput):  # type: ignore[misc]
    def __init__(self, start: float, end: float, ends: tuple[Array, Array], slopes: tuple[Array, Array]) -> None:
        super().__init__(start, end)
        change, (first, last) = ends[1] - ends[0], ((end - start) * slope for slope in slopes)
        self._coefficients = np.array([ends[0], first, 3 * change - 2 * first - last, first + last - 2 * change])

    def _call_impl(self, t: Array) -> Array:
        return np.asarray(
            np.polynomial.polynomial.polyval((t - self.t_old) / (self.t - self.t_old), self._coefficients)
        )


class ClassicalRK4(OdeSolver):  # type: ignore[misc]
    """Kutta (1901), on the grid origin + k*step."""

    def __init__(
        self, rates: Callable[..., Any], start: float, state: Array, end: float, origin: float, step: float
    ) -> None:
        super().__init__(rates, start, state, end, vectorized=False)
        self.t: float = start
        self.y: Array = state
        self._origin, self._step, self._slope = origin, step, self.fun(start, state)

    def _step_impl(self) -> tuple[bool, None]:
        t, y, k1 = self.t, self.y, self._slope
        end = self._origin + (floor((t - self._origin) / self._step + 1e-6) + 1) * self._step
        end = self.t_bound if end > self.t_bound - 1e-6 * self._step else end
        h = end - t
        k2 = self.fun(t + h / 2, y + h / 2 * k1)
        k3 = self.fun(t + h / 2, y + h / 2 * k2)
        k4 = self.fun(end, y + h * k3)
        self.t, self.y = end, y + h / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
        self._slope = self.fun(end, self.y)
        self._last = _Hermite(t, end, (y, self.y), (k1, self._slope))
        return True, None

    def _dense_output_impl(self) -> _Hermite:
        return self._last


def trouble(solver: Any, first: tuple[float, Array], last: tuple[float, Array], met_undefined: bool) -> Outcome:
    """What the solver's latest step shows, beside the time and the state at the start and before that step."""
    size, previous = np.abs(solver.y).max(), np.abs(last[1]).max()
    if solver.status == "failed" or not size < HUGE or solver.t <= last[0]:
        if size >= HUGE or previous > HUGE**0.5:
            return Outcome.OVERFLOW
        return Outcome.UNDEFINED if met_undefined or np.isnan(size) else Outcome.STALLED
    is_large = size > BLOW_UP_SIZE * (np.abs(first[1]).max() or 1)
    if is_large and (solver.t - last[0]) * size < BLOW_UP_TIME * (solver.t - first[0]) * (size - previous):
        return Outcome.BLOW_UP
    return Outcome.FINISHED


def solve(problem: Problem, values: Array, initial: Array, settings: Settings) -> Solution:
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        solution = _Run(problem, values, initial, settings).solve(LSODA)
        # LSODA gives up at the first undefined rate, where Radau would try a shorter step.
        if (
            solution.outcome in (Outcome.UNDEFINED, Outcome.STALLED)
            and settings.step is None
            and len(solution.times) < MOST_STEPS
        ):
            second = _Run(problem, values, initial, settings).solve(Radau)
            return second if second.outcome == Outcome.FINISHED else solution
        return solution


class _Run:
    def __init__(self, problem: Problem, values: Array, initial: Array, settings: Settings) -> None:
        self._problem, self._values, self._settings = problem, values, settings
        self._parameters = values.tolist()
        self._times = [problem.start]
        self._states: list[Array] = [initial]
        self._pieces: list[Any] = []
        self._inside = problem.start
        self._evaluate = problem.tape.bind()
        self._delays = problem.constants([lag.args[0] for lag in problem.lags], values[None])[0].tolist()
        self._sources = [problem.states.index(lag.name) for lag in problem.lags]
        self._pasts = [Tape([past], [TIME, INSIDE, *problem.parameters]).bind() for past in problem.pasts]
        self._slopes: Callable[..., list[float]] | None = None
        self._met_undefined = False
        stops, longest_step = schedule(problem, values[None], settings)
        self._stops, self._longest_step = stops[0].tolist(), float(longest_step[0])
        self._atol = float(problem.absolute_tolerance(initial, settings.rtol))
        self._followed = Followed(initial, len(problem.model.states), faint_level(self._atol))

    def _inputs(self, t: float, y: Array) -> list[float]:
        lagged, earlier = [], {0.0: y}
        for delay, source, past in zip(self._delays, self._sources, self._pasts, strict=True):
            if delay and self._inside - delay < self._problem.start:
                lagged.append(past([t - delay, self._inside - delay, *self._parameters])[0])
                continue
            if delay not in earlier:
                earlier[delay] = self._at_one(t - delay)
            lagged.append(float(earlier[delay][source]))
        return [t, self._inside, *y.tolist(), *lagged, *self._parameters]

    def _at_one(self, t: float) -> Array:
        if not self._pieces:
            return np.asarray(self._states[0])
        return np.asarray(self._pieces[min(max(bisect_left(self._times, t) - 1, 0), len(self._pieces) - 1)](t))

    def _rates(self, t: float, y: Array) -> Array:
        rates = np.array(self._evaluate(self._inputs(t, y)), dtype=float)
        self._met_undefined = self._met_undefined or bool(np.isnan(rates).any())
        return rates

    def _jacobian(self, t: float, y: Array) -> Array:
        if self._slopes is None:
            entries = [entry for row in jacobian(self._problem.rates, self._problem.states) for entry in row]
            self._slopes = Tape(entries, self._problem.inputs).bind()
        slopes = np.array(self._slopes(self._inputs(t, y)), dtype=float).reshape(len(y), len(y))
        return np.nan_to_num(slopes, posinf=0, neginf=0)

    def _solver(self, adaptive: Any, start: float, end: float) -> Any:
        settings, state = self._settings, self._states[-1]
        if settings.step is not None:
            return ClassicalRK4(self._rates, start, state, end, self._problem.start, settings.step)
        # Past the delay, a step reads its own future from the previous step's polynomial; the error test sees that.
        atol = np.full(len(state), self._atol)
        atol[len(self._problem.model.states) :] *= INTEGRAL_SLACK
        shortest = min((delay for delay in self._delays if delay), default=np.inf)
        span = settings.until - self._problem.start
        longest_step = min(max(shortest, span / 20_000), self._longest_step)
        options = {"rtol": settings.rtol, "atol": atol, "jac": self._jacobian, "max_step": longest_step}
        return Rescaled(adaptive, self._rates, (start, end), state, self._followed, span, options)

    def solve(self, adaptive: Any) -> Solution:
        outcome = Outcome.FINISHED if self._longest_step else Outcome.STALLED
        for start, end in pairwise([self._problem.start, *self._stops]):
            self._inside = (start + end) / 2
            if not np.isfinite(self._rates(start, self._states[-1])).all():
                outcome = Outcome.UNDEFINED
            if outcome := outcome or self._advance(self._solver(adaptive, start, end)):
                break
        method = "classical RK4" if self._settings.step else f"SciPy's {adaptive.__name__}"
        return Solution(np.array(self._times), np.array(self._states), self._at, outcome, method)

    def _advance(self, solver: Any) -> Outcome:
        while solver.status == "running":
            self._met_undefined = False
            solver.step()
            first, last = ((self._times[i], self._states[i]) for i in (0, -1))
            outcome = trouble(solver, first, last, self._met_undefined)
            if outcome in (Outcome.FINISHED, Outcome.BLOW_UP):
                self._pieces.append(solver.dense_output())
                self._times.append(solver.t)
                self._states.append(solver.y.copy())
            if outcome:
                return outcome
            if len(self._times) > MOST_STEPS + _STEPS_PER_STOP * len(self._stops) and self._settings.step is None:
                return Outcome.STALLED
        return Outcome.FINISHED

    def _at(self, times: Array) -> Array:
        return np.array([self._at_one(t) for t in times.tolist()]).reshape(len(times), len(self._states[0]))
