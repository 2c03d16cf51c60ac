"""The iterative methods for large matrices, against NumPy's dense ones."""

import numpy as np
import pytest
from scipy import sparse

from wabah.algebra import sparse as large


def radius(matrix):
    return np.abs(np.linalg.eigvals(matrix)).max()


@pytest.mark.parametrize("seed", range(3))
def test_the_iterative_methods_agree_with_the_dense_ones(seed, monkeypatch):
    random = np.random.default_rng(seed)
    size, blocks = 300, np.arange(300) // 3
    links = (
        sparse.random(size, size, 0.02, random_state=seed)
        + 0.1 * sparse.eye(size, k=1)
        + 0.1 * sparse.eye(size, k=1 - size)
    )
    leaving = sparse.diags(np.asarray(links.sum(axis=0)).ravel() + random.uniform(0.1, 1, size)) - links
    new = sparse.diags(random.random(size)).tocsr()
    expected = radius(new @ np.linalg.inv(leaving.toarray()))
    monkeypatch.setattr(large, "DENSE_UP_TO", 10)
    monkeypatch.setattr(large, "_CHEAP_FACTORS", 1)
    assert large.noda(new, leaving, blocks)[0] == pytest.approx(expected, rel=1e-9)
    assert leaving @ large.Solver(leaving, blocks)(np.ones(size)) == pytest.approx(np.ones(size))
    turning = sparse.kron(sparse.diags(random.uniform(1, 3, size // 2)), [[0, 1], [-1, 0]]) - leaving
    rightmost = np.linalg.eigvals(turning.toarray()).real.max()
    for margin in (-0.01, 0.01):
        found = large.leading_eigenvalues(turning + (margin - rightmost) * sparse.identity(size), blocks)
        assert found.resolved
        assert np.sign(found.values[0].real - np.sign(margin) * found.noise) == np.sign(margin)
