"""Classical RK4, compiled and in Python."""

import pytest
from support import model_of
from support.simulation import WAVE, delay_errors, orders, wave_errors


@pytest.mark.parametrize("compiled", [True, False])
def test_rk4_has_order_four(compiled, monkeypatch):
    monkeypatch.setenv("WABAH_NO_JIT", "" if compiled else "1")
    assert orders(wave_errors([0.1, 0.05, 0.025])) == pytest.approx([4, 4], abs=0.15)


def test_rk4_keeps_its_order_with_a_delay():
    assert orders(delay_errors()) == pytest.approx([4, 4], abs=0.3)


def test_one_step_of_rk4_is_the_taylor_polynomial():
    run = model_of("x' = x; x(0) = 1").simulate(0.5, method="rk4", step=0.5)
    assert run["x"][-1] == pytest.approx(1 + 0.5 + 0.5**2 / 2 + 0.5**3 / 6 + 0.5**4 / 24, rel=1e-15)


def test_rk4_shortens_its_last_step_to_land_on_the_end():
    assert model_of(WAVE).simulate(1, method="rk4", step=0.3).t == pytest.approx([0, 0.3, 0.6, 0.9, 1])
