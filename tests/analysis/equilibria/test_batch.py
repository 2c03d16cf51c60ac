import numpy as np
import pytest
from support import model_of

from wabah.analysis.equilibria.batch import BatchEndemic
from wabah.analysis.structure.settling import settle


def test_the_states_on_each_side_of_a_fold_and_at_it():
    """b I (1 - I) = 1 has the roots (1 +- sqrt(1 - 4/b))/2, of which the larger is stable."""
    batch = BatchEndemic.of(settle(model_of("infected: I; I' = b*I^2*(1 - I) - I; b = 5")._equations))
    found = batch(np.array([[3.0], [4.0], [6.25]]))
    assert found.doubtful.tolist() == [False, True, False]
    assert not found.exists[:, 0].any()
    assert found.exists[:, 2].all()
    assert sorted(found.states[:, 2, 0]) == pytest.approx([0.2, 0.8])
    assert found.states[found.stable[:, 2], 2, 0] == pytest.approx([0.8])
