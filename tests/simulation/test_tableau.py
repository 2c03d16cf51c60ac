"""The coefficients of the Runge-Kutta methods."""

import numpy as np
import pytest

from wabah.simulation.integrators import dop853, dormand_prince, rk4


@pytest.mark.parametrize("tableau", [dop853.TABLEAU, dormand_prince.TABLEAU, rk4.TABLEAU])
def test_the_dense_output_ends_at_the_new_state(tableau):
    assert np.sum(tableau.dense, axis=0) == pytest.approx(
        [*tableau.stages[-1], 0, *[0] * len(tableau.extra)], abs=1e-11
    )
