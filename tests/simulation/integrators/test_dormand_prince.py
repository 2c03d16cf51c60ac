"""The orders of the Dormand-Prince pair."""

from dataclasses import replace

import pytest
from support import model_of
from support.simulation import delay_errors, orders, wave_errors

from wabah.simulation.integrators import dormand_prince, rk4


@pytest.fixture
def fixed_dormand_prince(monkeypatch):
    """The compiled order-5 method with its step control taken out."""
    monkeypatch.setattr(rk4, "TABLEAU", replace(dormand_prince.TABLEAU, errors=()))


def test_dormand_prince_has_order_five(fixed_dormand_prince):
    assert orders(wave_errors([0.1, 0.05, 0.025])) == pytest.approx([5, 5], abs=0.3)


def test_its_dense_output_has_local_order_five(fixed_dormand_prince):
    runs = (model_of("x' = x^2; x(0) = 1").simulate(h, method="rk4", step=h, rows=4) for h in (0.02, 0.01, 0.005))
    assert orders([abs(run["x"][1] - 1 / (1 - run.t[1])) for run in runs]) == pytest.approx([5, 5], abs=0.3)


def test_dormand_prince_keeps_its_order_with_a_delay(fixed_dormand_prince):
    assert min(orders(delay_errors())) > 4.7
