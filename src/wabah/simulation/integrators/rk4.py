"""The classical Runge-Kutta method, at a fixed step h.

    k_1 = f(t, y)                   k_2 = f(t + h/2, y + h k_1/2)
    k_3 = f(t + h/2, y + h k_2/2)   k_4 = f(t + h, y + h k_3)
    y_new = y + h (k_1 + 2 k_2 + 2 k_3 + k_4)/6

Steps end on the grid start + n h, and at each switch. Between their ends the solution is Hermite's cubic.

Order: 4. There is no estimate of the error.

When: to reproduce the table of a paper that used it. The adaptive methods are otherwise faster and safer.

Source: Kutta (1901).
"""

from collections.abc import Callable
from math import floor
from typing import Any

import numpy as np

from wabah.messages import message
from wabah.simulation import interpreted
from wabah.simulation.problem import Array, Problem, Settings
from wabah.simulation.solution import Solution
from wabah.simulation.stepping import Solver, Stretch
from wabah.simulation.tableau import Tableau, dense_weights

_STAGES = ((1 / 2,), (0, 1 / 2), (0, 0, 1), (1 / 6, 1 / 3, 1 / 3, 1 / 6))

TABLEAU = Tableau(order=4, stages=_STAGES, errors=(), dense=dense_weights(_STAGES[-1], []))
SPARSE_NAME = message("classical RK4")


def solve(problem: Problem, values: Array, settings: Settings) -> Solution:
    return interpreted.solve(problem, values, settings, solver, SPARSE_NAME)


def solver(stretch: Stretch) -> Solver:
    return _ClassicalRK4(stretch)


class _ClassicalRK4:
    def __init__(self, stretch: Stretch) -> None:
        self._stretch, self._rates = stretch, stretch.system.rates
        self.t, self.y, self.status = stretch.start, stretch.state, "running"
        self._slope = self._rates(self.t, self.y)

    def _next_time(self) -> float:
        """The next point of the grid, or the end of the stretch. Times a millionth of a step apart count as one."""
        origin, step, end = self._stretch.system.start, self._stretch.settings.step, self._stretch.end
        assert step is not None
        on_grid = origin + (floor((self.t - origin) / step + 1e-6) + 1) * step
        return end if on_grid > end - 1e-6 * step else on_grid

    def step(self) -> None:
        f, t, y, end = self._rates, self.t, self.y, self._next_time()
        h = end - t
        k1 = self._slope
        k2 = f(t + h / 2, y + h / 2 * k1)
        k3 = f(t + h / 2, y + h / 2 * k2)
        k4 = f(end, y + h * k3)
        self.t, self.y = end, y + h / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
        self._slope = f(end, self.y)
        self._cubic = _hermite_cubic(t, h, (y, self.y), (k1, self._slope))
        if end == self._stretch.end:
            self.status = "finished"

    def dense_output(self) -> Callable[[Any], Array]:
        return self._cubic


def _hermite_cubic(
    start: float, length: float, states: tuple[Array, Array], slopes: tuple[Array, Array]
) -> Callable[[Any], Array]:
    """The cubic with these states and slopes at the two ends of a step."""
    change, first, last = states[1] - states[0], length * slopes[0], length * slopes[1]
    coefficients = np.array([states[0], first, 3 * change - 2 * first - last, first + last - 2 * change])
    return lambda times: np.asarray(np.polynomial.polynomial.polyval((times - start) / length, coefficients))
