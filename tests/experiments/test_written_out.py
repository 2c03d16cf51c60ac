"""The quantities of many runs at once."""

import numpy as np
import pytest
from support import model_of


def test_a_run_that_fails_is_marked_and_costs_no_other():
    sweep = model_of("x' = k*x^2 - s*(x - y); y' = k*y^2; x(0) = 1; y(0) = 1").sweep(
        {"s": [0, 1e9], "k": "-1..1:21"}, "final:x", until=1.9
    )
    fine = sweep["k"] < 0.55
    assert sweep["final:x"][fine] == pytest.approx(1 / (1 - 1.9 * sweep["k"][fine]), rel=1e-5)
    assert np.isnan(sweep["final:x"][~fine]).all()
    assert [bool(note) for note in sweep.notes] == list(~fine)
    assert sweep.notes[20] == "the solution blows up at t = 1"


def test_each_lane_has_its_own_delay_and_switch_and_no_run_affects_another():
    model = model_of("x' = -x(t - tau) + step(t - on); x(0) = 1")
    vary = {"tau": [-1, 0, 0.01, 0.5, 1], "on": "0.5..3:30"}
    sweep = model.sweep(vary, "final:x", until=2)
    assert sweep["final:x"][-1] == pytest.approx(-0.5)
    assert set(sweep.notes[:30]) == {"a delay is negative or undefined"}
    for row in (31, 77, 100, 128):
        alone = model.sweep({name: [sweep[name][row]] for name in vary}, "final:x", until=2)
        assert alone["final:x"][0] == sweep["final:x"][row]


def test_each_kind_of_summary_of_a_run_has_its_closed_form():
    # y = t*exp(-t)
    model = model_of("x' = -k*x; y' = x - k*y; x(0) = 1; y(0) = 0; k = 1")
    sweep = model.sweep({"k": [1]}, ["peak:y", "peak_time:y", "final:y", "total:y"], until=3)
    found = [sweep[name][0] for name in ("peak:y", "peak_time:y", "final:y", "total:y")]
    assert found == pytest.approx([np.exp(-1), 1, 3 * np.exp(-3), 1 - 4 * np.exp(-3)], rel=1e-5)
