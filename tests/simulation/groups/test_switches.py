"""Switches in time in models with indices, against their integrals in closed form."""

import pytest
from support import model_of


@pytest.mark.parametrize(
    ("pulse", "settings", "total"),
    [
        ("step(cos(2*pi*(t - a[i])/365) - cos(0.01*pi/365))", {}, 0.03),
        ("step(1e-6 - (t - a[i])*(t - a[i]))", {}, 0.002),
        ("step(1e-6 - (t - a[i])^2)", {"method": "rk4", "step": 50}, 0.002),
        ("if(abs(t - a[i]) < 0.001, 1, 0)", {}, 0.002),
        ("max(0, 1 - 100*abs(t - a[i]))", {}, 0.01),
        ("if(min(t, 700) > a[i] and if(t > 1, t, 0) < a[i] + 0.01, 1, 0)", {}, 0.01),
    ],
)
def test_a_short_pulse_in_a_long_run_is_never_missed(pulse, settings, total):
    model = model_of(f"index i: 1 .. 20; dx[i]/dt = {pulse}; x[i](0) = 1; a[i] = if(i < 9, 50.3, 617.3)")
    run = model.simulate(1000, rows=2, **settings)
    assert "compiled" not in run._run.method
    assert [run["x[1]"][-1] - 1, run["x[20]"][-1] - 1] == pytest.approx([total, total], rel=1e-5)
