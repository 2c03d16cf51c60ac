"""Branches of equilibria of many equal patches, against those of one patch."""

import re

import numpy as np
import pytest
from support import model_of


def alike(count, lines):
    """Equal patches on a ring, which behave as one patch does."""
    return model_of(
        f"index i, j: 1..{count}; m[i,j] = if(abs(i - j) == 1 or abs(i - j) == {count - 1}, 0.5, 0); {lines}"
    )


def test_a_backward_bifurcation():
    one = "dS/dt = 1 - beta*S*I - 0.1*S; dI/dt = beta*S*I - 0.2*I - I/(1 + 4*I); beta = 0.1; S(0) = 10"
    many = re.sub(r"\b(d?[SI])\b", r"\1[i]", one).replace("4*I[i])", "4*I[i]) + sum(j, m[i,j]*(I[j] - I[i]))")
    found, expected = (model.bifurcate({"beta": (0.02, 0.2)}).to_dict() for model in (alike(10, many), model_of(one)))
    assert [p["type"] for p in found["points"]] == [p["type"] for p in expected["points"]] == ["fold", "transcritical"]
    assert [p["value"] for p in found["points"]] == pytest.approx([p["value"] for p in expected["points"]], rel=1e-7)
    assert found["bistable"][0] == pytest.approx(expected["bistable"][0], rel=1e-6)


def test_a_critical_delay():
    lines = "dx[i]/dt = x[i]*(1 - x[i](t - tau)) + sum(j, m[i,j]*(x[j] - x[i])); tau = 1; infected: x; x[i](0) = 1"
    assert alike(17, lines).delay(to=3).to_dict()["equilibria"][-1]["critical"] == pytest.approx(np.pi / 2, rel=1e-7)
