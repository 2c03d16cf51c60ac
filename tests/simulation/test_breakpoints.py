"""Switches in time, against their integrals in closed form."""

import pytest
from support import model_of
from support.simulation import BOTH


@BOTH
@pytest.mark.parametrize(
    ("pulse", "total"),
    [
        ("step(t - 617)*step(618 - t)", 1),
        ("if(617 <= t < 617 + w, 1, 0)", 1),
        ("if(abs(t - 617.5) < w/2, 1, 0)", 1),
        ("step(1e-6 - (t - 617)^2)", 0.002),
        ("max(0, 1 - 2*abs(t - 617))", 0.5),
        ("step(cos(2*pi*(t - 50)/365) - cos(pi/365))", 3),
    ],
)
def test_a_short_pulse_in_a_long_run_is_never_missed(pulse, total, method):
    run = model_of(f"x' = {pulse}; x(0) = 1; w = 1").simulate(1000, method=method)
    assert run["x"][-1] - 1 == pytest.approx(total, rel=1e-6)


def test_a_fixed_step_stops_at_a_switch_too():
    assert model_of("x' = step(t - 0.25)*step(0.3 - t); x(0) = 0").simulate(2, method="rk4", step=1)["x"][
        -1
    ] == pytest.approx(0.05)
