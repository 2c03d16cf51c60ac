"""SciPy's backward differentiation formulas, with the exact Jacobian as a sparse matrix.

With D the backward difference, D y_n = y_n - y_(n-1), the formula of order q is

    sum over j = 1, ..., q of (1/j) D^j y_(n+1) = h f(t_(n+1), y_(n+1)).

Newton's method solves it for y_(n+1). SciPy adds a small term that makes it more accurate (the NDF variant).

Order: 1 to 5, chosen with the step as the run goes.

When: for a stiff model with indices. LSODA would factorise a dense matrix with a row for each class. A run starts on
an explicit method, and changes to this one when it shows itself stiff (groups/system.py).

Source: Shampine and Reichelt (1997), "The MATLAB ODE suite".
"""

from wabah.messages import message
from wabah.simulation.rescaled import Rescaled
from wabah.simulation.stepping import Solver, Stretch

SPARSE_NAME = message("SciPy's BDF with the sparse Jacobian, as the problem is stiff")


def solver(stretch: Stretch) -> Solver:
    from scipy.integrate import BDF  # SciPy is slow to import

    return Rescaled(BDF, stretch, implicit=True)
