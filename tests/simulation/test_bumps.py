"""Smooth, narrow features in time, against their integrals in closed form."""

import math
from math import comb, pi, sqrt

import numpy as np
import pytest
from support import model_of
from support.simulation import AREAS


@pytest.mark.parametrize(("method", "every"), [("scipy", 1), ("auto", 3)])
def test_each_kind_of_bump_after_a_quiet_spell(method, every):
    """Each has a run to itself, so that no bump shortens the steps for another."""
    for bump, area in list(AREAS.items())[::every]:
        run = model_of(f"x' = {bump}; x(0) = 0; a = 617.3; w = 0.05").simulate(1000, method=method, rows=2)
        assert run["x"][-1] == pytest.approx(area, rel=1e-6), bump


def test_random_centres_and_widths_in_one_sweep():
    model = model_of("x' = exp(-((t - a)/w)^2); y' = 1/(1 + (t - a - 7)^2/w^2); x(0) = 0; y(0) = 0; a = 1; w = 1")
    sweep = model.sweep({"a": "200..800", "w": "1e-4..30:9:log"}, ["final:x", "final:y"], samples=200, until=1000)
    a, w = sweep["a"] + 7, sweep["w"]
    assert sweep["final:x"] == pytest.approx(sqrt(pi) * w, rel=1e-6)
    assert sweep["final:y"] == pytest.approx(w * (np.arctan((1000 - a) / w) + np.arctan(a / w)), rel=1e-6)


def test_a_bump_that_only_a_total_and_a_peak_see():
    model = model_of("x' = 0; x(0) = 2; a = 1; seen = x*exp(-((t - a)/0.1)^2)")
    sweep = model.sweep({"a": [300, 700]}, ["total:seen", "peak:seen"], until=1000)
    assert sweep["total:seen"] == pytest.approx(0.2 * sqrt(pi), rel=1e-6)
    assert sweep["peak:seen"] == pytest.approx(2)


@pytest.mark.parametrize("method", ["auto", "scipy"])
def test_a_bump_in_the_history_arrives_after_the_delay(method):
    model = model_of("x' = y(t - 500); y' = 0; x(0) = 0; y(0) = 0; history y = exp(-((t + 123)/0.1)^2)")
    assert model.simulate(1000, method=method)["x"][-1] == pytest.approx(0.1 * sqrt(pi), rel=1e-6)


def test_seasonal_forcing_over_many_years():
    run = model_of("x' = cos(2*pi*t)*x; x(0) = 1").simulate(200.25)
    assert run["x"][-1] == pytest.approx(math.exp(1 / (2 * math.pi)), rel=1e-6)


def test_a_fixed_step_that_is_too_long_for_a_bump_is_warned_of():
    model = model_of("x' = exp(-((t - 6.17)/0.05)^2); x(0) = 0")
    assert "too quickly for the fixed step" in model.simulate(10, method="rk4", step=0.5).warnings[0]
    assert not model.simulate(10, method="rk4", step=0.02).warnings


def test_spikes_too_many_to_list_stop_only_their_own_run():
    sweep = model_of("x' = sin(k*t)^100; x(0) = 0; k = 1").sweep({"k": [pi, 1e9]}, "final:x", until=10)
    assert sweep["final:x"][0] == pytest.approx(10 * comb(100, 50) / 2**100)
    assert "too many" in sweep._table.notes[1]


def test_a_fit_finds_the_time_and_the_size_of_an_importation(tmp_path):
    table, times = tmp_path / "cases.csv", np.arange(300, 400, 10)
    counts = 50 * 0.1 * sqrt(pi) * np.exp(1e-6 - 0.02 * (times - 200))
    rows = (f"{t},{count:.9g},{5 * sqrt(pi):.9g}\n" for t, count in zip(times, counts, strict=True))
    table.write_text("t,ill,all\n" + "".join(rows))
    model = model_of("I' = f - 0.02*I; C' = f; f = 50*exp(-((t - a)/w)^2); a = 170; w = 0.2; I(0) = 0; C(0) = 0")
    found = model.fit(table, {"I": "ill", "C": "all"}, {"a": "100..250", "w": None}, start=0, starts=2, intervals=False)
    assert [found.model._model.values[name] for name in "aw"] == pytest.approx([200, 0.1], rel=1e-4)


def test_a_control_plan_sees_a_bump():
    """The cost is the integral of u^2 + (1 - u) g, least at u = g/2."""
    model = model_of(
        "x' = (1 - u)*g; x(0) = 0; g = exp(-((t - 61.73)/0.01)^2); control u: 0 .. 1; cost: u^2 + (1 - u)*g"
    )
    assert model.control(100).cost == pytest.approx(0.01 * (sqrt(pi) - sqrt(pi / 2) / 4), rel=1e-3)
