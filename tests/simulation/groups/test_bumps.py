"""Narrow features in time in models with indices, against their integrals in closed form."""

from math import pi, sqrt

import pytest
from support import model_of
from support.simulation import AREAS


def test_each_kind_of_bump_in_a_model_with_indices():
    for bump, area in AREAS.items():
        model = model_of(f"index i: 1 .. 130; dx[i]/dt = {bump}; x[i](0) = 0; a = 617.3; w = 0.05")
        run = model.simulate(1000, rows=2)
        assert "sparse" in run._run.method
        assert run["x[7]"][-1] == pytest.approx(area, rel=1e-6), bump


def test_groups_with_bumps_at_times_of_their_own():
    model = model_of("index i: 1 .. 130; dx[i]/dt = exp(-((t - a[i])/0.01)^2); x[i](0) = 0; a[i] = if(i < 9, 311, 777)")
    run = model.simulate(1000, rows=2)
    assert [run["x[1]"][-1], run["x[130]"][-1]] == pytest.approx([sqrt(pi) / 100] * 2, rel=1e-6)
