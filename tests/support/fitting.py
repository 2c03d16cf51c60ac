"""An epidemic with known values, solved by SciPy, for the tests of fitting."""

import numpy as np
from scipy.integrate import solve_ivp

SIR = "dS/dt = -beta*S*I/N; dI/dt = beta*S*I/N - gamma*I; dR/dt = gamma*I; beta = 1; gamma = 0.5; S(0) = N - I(0);"
TOWN = SIR + "N = 5000; I(0) = 5"
DAYS = np.arange(2.0, 62, 2)


def sir(times, beta=0.5, gamma=0.2, first=5.0):
    """The number ill, and the number infected since the start."""

    def rates(_, x):
        return [-beta * x[0] * x[1] / 5000, beta * x[0] * x[1] / 5000 - gamma * x[1]]

    s, i = solve_ivp(rates, (0, times[-1]), [5000 - first, first], "DOP853", times, rtol=1e-11, atol=1e-11).y
    return i, 5000 - first - s


def values(found):
    return {name: own.value for name, own in found.estimates.items()}
