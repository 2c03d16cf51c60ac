"""Solutions of a model with no delay, by stiff solvers with a limit on their steps."""

import warnings
from itertools import pairwise

import numpy as np
from scipy.integrate import LSODA, Radau

LARGEST = 1e60  # far above any bound that can be made of parameters within six decades


def solution_shows(fault, system, values, start, end, *, logarithmic=True, steps=400):
    """Whether `fault(times, states)` is true of the solution, by a quick solver and then by a careful one.

    LSODA alone will not do: with a stale Jacobian it can step along a growing mode far past its saturation. It
    also gives up early on a solution that does escape, so one that ends very large goes to the careful solver too.
    """
    times, states = _run(LSODA, system, values, start, end, logarithmic, steps)
    if not fault(times, states) and states[-1].max() < 1e14:
        return False
    return bool(fault(*_run(Radau, system, values, start, end, logarithmic, 3 * steps)))


def _run(method, system, values, start, end, logarithmic, steps):
    """The times and states of the solver's steps, for as long as it succeeds.

    In logarithms a small class keeps its digits. One that falls below 1e-100 is held there, and the run stops when it
    would rise again, since the time of that is then wrong. In plain coordinates it stops once clearly negative.
    """
    names = list(start)
    numbers = {name: np.float64(x) for name, x in values.items()}
    floor = np.log(1e-100)

    def rates(x):
        point = numbers | dict(zip(names, x, strict=True))
        return np.array([system.rates[name].floating(point) for name in names], dtype=float)

    def growth(_, logs):
        x = np.exp(np.maximum(logs, floor))
        return rates(x) / x

    first = np.array([float(x) for x in start.values()])
    times, states = [0.0], [first]
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if logarithmic:
            solver = method(growth, 0, np.log(first), end, rtol=1e-7, atol=1e-7)
        else:
            solver = method(lambda _, x: rates(x), 0, first, end, rtol=1e-6, atol=1e-9 * first.max())
        while solver.status == "running" and len(times) <= steps:
            before = solver.y.copy()
            try:
                solver.step()
            except ValueError:  # the Jacobian is not finite
                break
            if solver.status == "failed" or not np.isfinite(solver.y).all():
                break
            if logarithmic and ((before < floor) & (solver.y > before)).any():
                break
            times.append(solver.t)
            states.append(np.exp(np.minimum(solver.y, 700)) if logarithmic else solver.y.copy())
            if states[-1].min() < -1e-3 * first.max() or states[-1].max() > LARGEST:
                break
    return np.array(times), np.array(states)


def escapes(_, states):
    return states[-1].max() > LARGEST


def keeps_oscillating(states, target):
    """Whether some class has swung through the same wide range in each of its last five cycles."""
    for x, level in zip(states.T, target.values(), strict=True):
        peaks = [k for k in range(1, len(x) - 1) if x[k - 1] < x[k] >= x[k + 1]][-6:]
        if len(peaks) == 6 and level > 0:
            swings = np.array([np.ptp(x[first:last]) for first, last in pairwise(peaks)])
            if swings.min() > 0.05 * float(level) and swings.min() > 0.99 * swings.max():
                return True
    return False
