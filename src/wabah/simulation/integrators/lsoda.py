"""SciPy's LSODA with the exact Jacobian, and Radau IIA where that fails.

LSODA moves between two families of multistep methods, as it finds the problem stiff or not:

    Adams   y_(n+1) = y_n + h sum_(j >= 0) beta_j f_(n+1-j)
    BDF     y_(n+1) = sum_(j >= 1) alpha_j y_(n+1-j) + h beta_0 f_(n+1)

Order: 1 to 12 for Adams and 1 to 5 for BDF, chosen with the step as the run goes. Radau IIA is an implicit Runge-Kutta
method of order 5.

When: for a written-out model that is stiff, and for any written-out model where machine code cannot run. Each
evaluation of f is made in Python, so on other problems it is far slower than the compiled methods.

Source: Petzold (1983), "Automatic selection of methods for solving stiff and nonstiff systems of ordinary differential
equations". For Radau IIA, Hairer and Wanner, "Solving Ordinary Differential Equations II", section IV.8.
"""

import threading
from typing import Any

from scipy.integrate import LSODA, Radau

from wabah.messages import message
from wabah.simulation import interpreted
from wabah.simulation.problem import Array, Problem, Settings
from wabah.simulation.rescaled import Rescaled
from wabah.simulation.solution import Outcome, Solution
from wabah.simulation.stepping import MOST_STEPS, Solver, Stretch

# In older versions of SciPy, 1.12 among them, LSODA keeps its state between steps in global Fortran variables, so a
# process can have only one integration under way. Dask workers run tasks in threads, which must take turns for a
# whole integration: to lock each step would not be enough.
_ONE_AT_A_TIME = threading.Lock()


def solve(problem: Problem, values: Array, settings: Settings) -> Solution:
    with _ONE_AT_A_TIME:
        solution = _solve_by(LSODA, problem, values, settings)
    # LSODA gives up at the first undefined rate, where Radau would try a shorter step.
    if solution.outcome in (Outcome.UNDEFINED, Outcome.STALLED) and len(solution.times) < MOST_STEPS:
        by_radau = _solve_by(Radau, problem, values, settings)
        if by_radau.outcome == Outcome.FINISHED:
            return by_radau
    return solution


def _solve_by(method: Any, problem: Problem, values: Array, settings: Settings) -> Solution:
    def solver(stretch: Stretch) -> Solver:
        return Rescaled(method, stretch, implicit=True)

    return interpreted.solve(problem, values, settings, solver, message("SciPy's {method}", method=method.__name__))
