"""Delay equations with known solutions, compiled and in Python."""

import numpy as np
import pytest
from scipy.special import lambertw
from support import model_of
from support.simulation import BOTH, by_steps


@BOTH
def test_a_delay_equation_follows_its_solution_by_steps(method):
    run = model_of("x' = -x(t - 1); x(0) = 1").simulate(8, method=method, rows=33)
    assert run["x"] == pytest.approx([by_steps(t) for t in run.t], abs=1e-7)


@pytest.mark.parametrize(
    ("delay", "method"), [*((tau, "auto") for tau in (0, 1e-7, 1e-3, 0.02, 0.3)), (0, "scipy"), (0.02, "scipy")]
)
def test_a_delay_of_zero_or_shorter_than_the_step(delay, method):
    rate = float(lambertw(-delay).real / delay) if delay else -1
    run = model_of(f"x' = -x(t - tau); tau = {delay}; x(0) = 1; history x = exp({rate}*t)").simulate(10, method=method)
    assert run["x"] == pytest.approx(np.exp(rate * run.t), rel=1e-6)
    assert run._run.steps < 1000


@BOTH
def test_several_delays_and_a_history_that_jumps(method):
    model = model_of("x' = y(t - 1) + y(t - 2.5); y' = 0; y(0) = 1; x(0) = 0; history y = 2*step(t + 0.5)")
    assert model.simulate(4, method=method)["x"][-1] == pytest.approx((1 + 3) + (1 + 1.5))
