"""The table of a run, and how a run ends early."""

import numpy as np
import pytest
from support import model_of

LOGISTIC = "x' = x*(1 - x); x(0) = 0.1"


def logistic(t):
    return 1 / (1 + 9 * np.exp(-t))


def test_the_table_follows_a_closed_form():
    run = model_of(LOGISTIC).simulate(10)
    assert run["x"] == pytest.approx(logistic(run.t), rel=1e-7)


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
