"""Partial rank correlations, against the inverse of the matrix of rank correlations."""

import numpy as np
import pytest
from scipy import stats
from support import model_of


def test_prcc_agrees_with_the_inverse_of_spearmans_matrix():
    model, vary = model_of("x' = -x; f = a^3 - 2*b + 0*c + sin(40*a*b)"), dict.fromkeys("abc", "0..1")
    sweep = model.sweep(vary, "f", samples=300, seed=4)
    inverse = np.linalg.inv(stats.spearmanr(np.column_stack([sweep[name] for name in "abcf"])).statistic)
    got = model.sensitivity("f", method="prcc", vary=vary, samples=300, seed=4).indices["f"]
    assert [got[name]["prcc"] for name in "abc"] == pytest.approx(
        -inverse[:3, 3] / np.sqrt(inverse.diagonal()[:3] * inverse[3, 3])
    )
    assert got["c"]["low"] < 0 < got["c"]["high"]
    assert got["b"]["p_value"] < 1e-10 < 0.01 < got["c"]["p_value"]
