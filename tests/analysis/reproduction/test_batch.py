import numpy as np
import pytest
from support import model_of

from wabah.analysis.reproduction.batch import Doubt
from wabah.analysis.structure.settling import settle
from wabah.analysis.study import Study


def test_each_row_has_its_r0_or_the_reason_for_none():
    """R0 = A b/(m g)."""
    lines = "S' = A - m*S - b*S*I; I' = b*S*I - g*I; A = 1; m = 0.5; b = 2; g = 4"
    batch = Study(settle(model_of(lines)._equations)).batch_r0
    changes = [{"b": 6}, {"A": -1}, {"b": -1}, {"g": -1}, {"m": 0}]
    base = dict(zip(batch.parameters, batch.base, strict=True))
    found = batch(np.array([list((base | change).values()) for change in changes]))
    assert found.value == pytest.approx([3, np.nan, np.nan, np.nan, np.nan], nan_ok=True)
    assert found.doubt.tolist() == [
        Doubt.NONE,
        Doubt.NO_STATE,
        Doubt.NEGATIVE_INFECTIONS,
        Doubt.NOT_AN_M_MATRIX,
        Doubt.UNKNOWN,
    ]
