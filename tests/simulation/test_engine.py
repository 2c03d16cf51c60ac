"""What every engine must get right, and the passage from one to another."""

import math

import numpy as np
import pytest
from support import model_of
from support.simulation import BOTH, WAVE


@BOTH
def test_every_function_of_the_language(method):
    integrals = {
        "exp(t)": math.e**2 - 1,
        "log(1 + t)": 3 * math.log(3) - 2,
        "sqrt(1 + t)": 2 / 3 * (3**1.5 - 1),
        "sin(pi*t/2)": 4 / math.pi,
        "cos(t)": math.sin(2),
        "tanh(t)": math.log(math.cosh(2)),
        "abs(t - 0.5)": 1.25,
        "min(t, 1)": 1.5,
        "max(t, 1)": 2.5,
        "step(t - 0.3)": 1.7,
        "if(t < 0.5 or 1 <= t < 1.25, 2, 0)": 1.5,
        "2^t": 3 / math.log(2),
        "(1 + t)^(-2.5)": (1 - 3**-1.5) / 1.5,
        "min(c, 1)*step(c) + abs(c - 1)": 2.5,
        "if(c > 1, 1, 0)": 1,
    }
    lines = [f"x{i}' = {rate}" for i, rate in enumerate(integrals)]
    run = model_of(";".join([*lines, "c' = 1; c(0) = 0; x0(0) = 0; y' = -y; y(0) = 1"])).simulate(2, method=method)
    assert [run[f"x{i}"][-1] for i in range(len(integrals))] == pytest.approx(list(integrals.values()), rel=1e-6)


def test_a_long_run_that_is_not_stiff_stays_compiled():
    run = model_of("x' = y; y' = -x; x(0) = 1").simulate(20_000)
    assert "compiled" in repr(run)
    assert run["x"][-1] == pytest.approx(math.cos(20_000), abs=1e-4)


def test_where_the_jit_cannot_start_scipy_is_used_and_that_is_said(monkeypatch):
    from llvmlite import binding

    from wabah.simulation.compiled import jit

    def refuse():
        raise OSError("executable memory is not allowed")

    monkeypatch.setattr(binding, "check_jit_execution", refuse)
    monkeypatch.setattr(jit, "_start", jit._start.__wrapped__)
    run = model_of(WAVE).simulate(2)
    sweep = model_of("x' = -k*x; x(0) = 1").sweep({"k": [1, 2]}, "final:x", until=1)
    assert run["x"][-1] == pytest.approx(math.exp(math.sin(2)))
    assert sweep["final:x"] == pytest.approx(np.exp([-1, -2]))
    assert all("executable memory is not allowed), so SciPy is used" in found.warnings[0] for found in (run, sweep))
