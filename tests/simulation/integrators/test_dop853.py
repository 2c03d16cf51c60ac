"""The orders of DOP853, and its step control."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from support import model_of
from support.oracle import Oracle
from support.random_models import random_model
from support.simulation import WAVE, orders, wave_errors

import wabah
from wabah.simulation.integrators import dop853, rk4


def test_dop853_has_order_eight_and_its_dense_output_local_order_eight(monkeypatch):
    monkeypatch.setattr(rk4, "TABLEAU", replace(dop853.TABLEAU, errors=()))
    assert orders(wave_errors([1, 0.5, 0.25])) == pytest.approx([8, 8], abs=0.6)
    runs = (model_of("x' = x; x(0) = 1").simulate(h, method="rk4", step=h, rows=4) for h in (0.8, 0.4, 0.2))
    assert orders([abs(run["x"][1] - math.exp(run.t[1])) for run in runs]) == pytest.approx([8, 8], abs=0.6)


def test_the_error_follows_the_tolerance():
    for rtol in (1e-4, 1e-7, 1e-10):
        assert 0 < abs(model_of(WAVE).simulate(20, rtol=rtol)["x"][-1] / np.exp(np.sin(20)) - 1) < 20 * rtol


@pytest.mark.parametrize("seed", range(6))
def test_random_models_agree_with_scipy(seed):
    model = random_model(seed)
    oracle, run = Oracle(model.rates, model.values), wabah.parse(model.text()).simulate(60, rows=7)
    want = solve_ivp(
        lambda t, y: oracle.rates(y), (0, 60), oracle.vector(model.initial), "DOP853", run.t, rtol=1e-12, atol=1e-14
    )
    assert np.array([run[state] for state in oracle.states]) == pytest.approx(want.y, rel=1e-6)
