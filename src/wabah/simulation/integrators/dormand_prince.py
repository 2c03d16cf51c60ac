"""Dormand and Prince's explicit Runge-Kutta pair of orders 5 and 4.

    k_i = f(t + c_i h, y + h sum_j a_ij k_j),   i = 1, ..., 7
    y_new = y + h sum_i b_i k_i,                error = h sum_i e_i k_i

Order: 5, with the step chosen from the difference to the embedded method of order 4. The seventh stage is f at y_new,
so a step costs six evaluations of f. The dense output has order 4.

When: for delay equations that are not stiff. They read the dense output of every step, and here that costs no further
stage. Without delays DOP853 is faster.

Source: Dormand and Prince (1980), "A family of embedded Runge-Kutta formulae". The dense output is from Shampine
(1986), "Some practical Runge-Kutta formulas".
"""

from wabah.messages import message
from wabah.simulation.rescaled import Rescaled
from wabah.simulation.stepping import Solver, Stretch
from wabah.simulation.tableau import Tableau, dense_weights

_STAGES = (
    (1 / 5,),
    (3 / 40, 9 / 40),
    (44 / 45, -56 / 15, 32 / 9),
    (19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729),
    (9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656),
    (35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84),
)
_ERROR = (71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40)
_DENSE_CORRECTION = (
    -12715105075 / 11282082432, 0, 87487479700 / 32700410799, -10690763975 / 1880347072,
    701980252875 / 199316789632, -1453857185 / 822651844, 69997945 / 29380423,
)  # fmt: skip

TABLEAU = Tableau(order=5, stages=_STAGES, errors=(_ERROR,), dense=dense_weights(_STAGES[-1], [_DENSE_CORRECTION]))
SPARSE_NAME = message("SciPy's RK45 on sparse matrices")


def solver(stretch: Stretch) -> Solver:
    from scipy.integrate import RK45  # SciPy is slow to import, and a compiled run does not need it

    return Rescaled(RK45, stretch, implicit=False)
