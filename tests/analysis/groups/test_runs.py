"""Runs of large models with indices, against closed forms."""

import numpy as np
import pytest
from support import model_of


def test_interventions_and_stiffness():
    lines = "index i: 1..20; dx[i]/dt = if(abs(t - 30*i) < 0.5, 1, 0); dy[i]/dt = 1e5*(cos(t/100) - y[i]); y[i](0) = 1"
    run = model_of(lines).simulate(1000)
    assert [run[f"x[{i}]"][-1] for i in (1, 20)] == pytest.approx([1, 1])
    assert run["y[7]"][-1] == pytest.approx(np.cos(10), abs=1e-6)


def test_a_delay_for_each_link_with_a_history():
    lines = "index i, j: 1..17; tau[i,j] = (i + j)/10; dx[i]/dt = sum(j != i, y[j](t - tau[i,j])); dy[i]/dt = 1"
    lines += "; history y[i] = t; y[i](0) = 0"
    assert model_of(lines).simulate(5)["x[2]"][-1] == pytest.approx(
        sum(12.5 - (2 + j) / 2 for j in range(1, 18) if j != 2)
    )
