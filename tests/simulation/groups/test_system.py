"""The choice of an integrator for a model with indices."""

import math

import pytest
from support.simulation import by_steps, with_indices


def test_a_stiff_run_changes_to_bdf():
    run = with_indices("x' = -1e6*(x - cos(t)); x(0) = 1").simulate(1, rtol=1e-6, rows=2)
    assert "BDF" in run._run.method
    assert run["x[1]"][-1] == pytest.approx(math.cos(1) + 1e-6 * math.sin(1), rel=1e-5)


def test_a_delay_equation_follows_its_solution_by_steps():
    run = with_indices("x' = -x(t - 1); x(0) = 1").simulate(4, rows=9)
    assert "RK45" in run._run.method
    assert run["x[1]"] == pytest.approx([by_steps(t) for t in run.t], abs=1e-7)


def test_a_blow_up_is_found():
    with pytest.warns(UserWarning, match="blows up at t = 1"):
        with_indices("x' = x^2; x(0) = 1").simulate(2, rtol=1e-7, rows=2)
