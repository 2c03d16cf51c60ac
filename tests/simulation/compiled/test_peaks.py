"""Peaks between the ends of the steps, against closed forms."""

import math

import pytest
from scipy.integrate import solve_ivp
from scipy.special import lambertw
from support import model_of


def test_peaks_and_final_size_of_the_closed_sir_model():
    model = model_of("S' = -b*S*I; I' = b*S*I - g*I; b = 0.003; g = 1; S(0) = 999; I(0) = 1")
    rho = 1 / 0.003
    height = 1000 - rho + rho * math.log(rho / 999)
    escaped = -rho * lambertw(-999 / rho * math.exp(-1000 / rho)).real
    events = solve_ivp(
        lambda t, y: [-y[0] * y[1] / rho, y[0] * y[1] / rho - y[1]],
        (0, 9),
        [999, 1],
        events=lambda t, y: y[0] - rho,
        rtol=1e-12,
        atol=1e-12,
    )
    run, sweep = (
        model.simulate(60, rows=3),
        model.sweep({"g": [1]}, ["peak:I", "peak_time:I", "final_size", "total:g*I"], until=60),
    )
    assert run.peak("I") == pytest.approx((events.t_events[0][0], height), rel=1e-6)
    assert run.final_size == pytest.approx({"I": 999 - escaped})
    assert [sweep[name][0] for name in ("peak_time:I", "peak:I", "final_size", "total:g*I")] == pytest.approx(
        [events.t_events[0][0], height, 999 - escaped, 1000 - escaped], rel=1e-6
    )


def test_a_model_too_large_to_unroll():
    lines = ["x0' = -k*x0; x0(0) = 1; k = 1", *(f"x{i}' = k*x{i - 1} - k*x{i}" for i in range(1, 40))]
    sweep = model_of(";".join(lines)).sweep({"k": [1, 2]}, ["peak:x39", "peak_time:x39"], until=60)
    assert sweep["peak:x39"] == pytest.approx([39**39 * math.exp(-39) / math.factorial(39)] * 2)
    assert sweep["peak_time:x39"] == pytest.approx([39, 19.5], rel=1e-5)
