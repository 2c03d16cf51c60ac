"""Equations with known solutions, and ways to run them, that the tests of the integrators share."""

import math
import re
from math import comb, pi, sqrt

import numpy as np
import pytest
from scipy.special import gammaln, ive

from support import model_of

BOTH = pytest.mark.parametrize("method", ["auto", "scipy"])


WAVE = "x' = x*cos(t); x(0) = 1"


# log I falls at the rate 1 until t = L, and then rises at the rate 1.
VALLEY = "I' = b*I - I; b = if(t < L, 0, 2); I(0) = 1"


# Narrow features in time, with their integrals from 0 to 1000 at a = 617.3 and w = 0.05.
AREAS = {
    "exp(-((t - a)/w)^2)": sqrt(pi) * 0.05,
    "exp(-(t - a)*(t - a)/w^2) + exp(-(t - a - 99)^2/(2*w^2))": (sqrt(pi) + sqrt(2 * pi)) * 0.05,
    "((t - a)/w)^2*exp(-((t - a)/w)^2)": sqrt(pi) / 2 * 0.05,
    "tanh((t - a)/w) - tanh((t - a - 3*w)/w)": 0.3,
    "1/(1 + exp((a - t)/w))/(1 + exp((t - a)/w))": 0.05,
    "1/(1 + ((t - a)/w)^20)": 0.1 * (pi / 20) / np.sin(pi / 20),
    "sin(pi*(t - a)/500)^10000": 1000 * (comb(10_000, 5000) / 2**10_000),
    "exp(1e5*(cos(2*pi*(t - a)/250) - 1))": 1000 * ive(0, 1e5),
    "(t/a)^400*exp(400*(1 - t/a))": 617.3 * np.exp(400 + gammaln(401) - 401 * np.log(400)),
    "exp(-((t - a)/12)^2)": sqrt(pi) * 12,
    "1 - cos(pi*t/5)": 1000,
}


def orders(errors):
    """The orders of convergence that errors show, when each is from half the step of the last."""
    return np.log2(np.array(errors[:-1]) / errors[1:])


def wave_errors(steps):
    runs = (model_of(WAVE).simulate(2, method="rk4", step=h) for h in steps)
    return [np.abs(run["x"] - np.exp(np.sin(run.t))).max() for run in runs]


def by_steps(t):
    """The solution of x' = -x(t - 1) from a history of 1."""
    return sum((-1) ** k * (t - k + 1) ** k / math.factorial(k) for k in range(int(t) + 2))


def delay_errors():
    model = model_of("x' = -x(t - 1); x(0) = 1")
    return [abs(model.simulate(9, method="rk4", step=h)["x"][-1] - by_steps(9)) for h in (1 / 4, 1 / 8, 1 / 16)]


def with_indices(lines):
    """The same model in each of so many groups that it is never written out."""
    for state in re.findall(r"(\w+)' =", lines):
        lines = re.sub(rf"\b{state}\b", f"{state}[i]", lines)
    return model_of("index i: 1 .. 130;" + re.sub(r"(\S+)' =", r"d\1/dt =", lines))


def final(lines, until, engine, name="I"):
    """The last value, and whatever is said against it."""
    if engine == "sweep":
        sweep = model_of(f"{lines}; dummy = 1").sweep({"dummy": [1]}, f"final:{name}", until=until)
        return sweep[f"final:{name}"][0], sweep._table.notes[0]
    if engine == "indices":
        run = with_indices(lines)._simulate(until=until, method="auto", step=None, rtol=1e-7, rows=2, show=[])
        assert "sparse" in run._run.method
        return run[f"{name}[1]"][-1], " ".join(run.warnings)
    run = model_of(lines)._simulate(until=until, method=engine, step=None, rtol=1e-9, rows=2, show=[])
    return run[name][-1], " ".join(run.warnings)


def right(value, rel=1e-4):
    return pytest.approx(value, rel=rel, abs=0), ""
