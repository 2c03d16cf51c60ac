import re

import numpy as np
import pytest
from support import model_of

import wabah

LOGISTIC = "x' = x*(1 - x); x(0) = 0.1"


def logistic(t):
    return 1 / (1 + 9 * np.exp(-t))


def test_the_table_follows_a_closed_form():
    run = model_of(LOGISTIC).simulate(10)
    assert run["x"] == pytest.approx(logistic(run.t), rel=1e-7)


def test_one_step_of_rk4_is_the_taylor_polynomial():
    run = model_of("x' = x; x(0) = 1").simulate(0.5, method="rk4", step=0.5)
    assert run["x"][-1] == pytest.approx(1 + 0.5 + 0.5**2 / 2 + 0.5**3 / 6 + 0.5**4 / 24, rel=1e-15)


def test_rk4_shortens_its_last_step_to_land_on_the_end():
    assert model_of(LOGISTIC).simulate(1, method="rk4", step=0.3).t == pytest.approx([0, 0.3, 0.6, 0.9, 1])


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


@pytest.mark.parametrize("method", ["auto", "scipy"])
def test_a_blow_up_is_found_and_the_run_so_far_is_kept(method):
    with pytest.warns(UserWarning, match="blows up at t = 1"):
        run = model_of("x' = x^2; x(0) = 1").simulate(2, method=method)
    assert run.t[-1] == pytest.approx(1, abs=1e-5)
    assert run["x"][run.t < 0.9] == pytest.approx(1 / (1 - run.t[run.t < 0.9]), rel=1e-6)


@pytest.mark.parametrize("method", ["auto", "scipy"])
def test_exponential_growth_is_no_blow_up(method):
    run = model_of("x' = x; x(0) = 1").simulate(100, method=method)
    assert run.stopped is None
    assert run["x"][-1] == pytest.approx(np.exp(100), rel=1e-5)


def test_an_unstable_step_is_not_blamed_on_the_model():
    with pytest.warns(UserWarning, match="solver error"):
        model_of("x' = -100*x; x(0) = 1").simulate(200, method="rk4", step=1)


@pytest.mark.parametrize("method", ["auto", "scipy"])
def test_an_undefined_rate_stops_the_run(method):
    with pytest.warns(UserWarning, match="undefined"):
        run = model_of("x' = -1; y' = sqrt(x); x(0) = 1; y(0) = 0").simulate(2, method=method)
    assert (run.t[-1], run["y"][-1]) == pytest.approx((1, 2 / 3), abs=0.01)
