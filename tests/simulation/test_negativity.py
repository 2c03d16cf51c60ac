"""Who is blamed for a negative class."""

import re

import pytest
from support import model_of

import wabah


def test_a_negative_class_is_traced_to_the_term_at_fault():
    (warning,) = wabah.load("seis-transport").simulate().warnings
    assert warning.startswith("S2 is negative")
    assert [float(x) for x in re.findall(r"-?\d\.\d+", warning)] == pytest.approx(
        [0.796401, 7.15576, -0.699870], abs=2e-6
    )
    assert "The model is at fault" in warning
    assert "-gamma*S1*I1" in warning


def test_a_negative_class_from_a_long_step_is_solver_error():
    model = model_of("x' = -x; y' = x - y; x(0) = 1; y(0) = 0")
    assert model.simulate(40).warnings == ()
    (warning,) = model.simulate(10, method="rk4", step=2.5).warnings
    assert "solver error" in warning


def test_a_class_that_another_pulls_down_is_not_blamed():
    """x = 1 - t, and y = t - t^2/2 has no term that drains it while x >= 0."""
    first, second = model_of("x' = -1; y' = x; x(0) = 1; y(0) = 0").simulate(3).warnings
    assert first.startswith("x is negative from t = 1 on, down to -2. The model is at fault")
    assert second == "In consequence, y goes negative too."
