"""SciPy's LSODA."""

import math

import pytest
from support import model_of


def test_a_stiff_model_goes_to_scipy():
    run = model_of("x' = -1e6*(x - cos(t)); x(0) = 1").simulate(50)
    assert "LSODA, as the problem is stiff" in repr(run)
    assert run["x"][-1] == pytest.approx(math.cos(50) + 1e-6 * math.sin(50), abs=1e-8)
