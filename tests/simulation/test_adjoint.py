"""The gradient of a cost through RK4."""

import numpy as np
import pytest
from support import model_of

from wabah.simulation.adjoint import Sweeps
from wabah.simulation.problem import Problem


@pytest.mark.parametrize("no_jit", ["", "1"])
def test_the_adjoint_is_that_of_the_steps_as_they_are_computed(no_jit, monkeypatch):
    """Each step of x' = u x multiplies x by P(h u), where P is the Taylor polynomial of exp of degree 4."""
    monkeypatch.setenv("WABAH_NO_JIT", no_jit)
    sweeps = Sweeps(Problem(model_of("x' = u*x; u = 1; x(0) = 3")._model), ["u"], np.ones(1))
    states, backward = sweeps.forward(np.array([0, 0.5, 1]), np.full((8, 1), 0.8), np.array([3.0]))
    adjoints, gradient = backward(np.ones(1))
    taylor = np.polynomial.Polynomial([1, 1, 1 / 2, 1 / 6, 1 / 24])
    factor, slope = taylor(0.4), 0.5 * taylor.deriv()(0.4)
    assert states[:, 0] == pytest.approx([3, 3 * factor, 3 * factor**2], rel=1e-14)
    assert adjoints[:, 0] == pytest.approx([factor**2, factor, 1], rel=1e-14)
    assert gradient.sum() == pytest.approx(3 * 2 * factor * slope, rel=1e-14)
