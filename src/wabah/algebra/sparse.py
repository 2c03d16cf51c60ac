"""Linear systems and eigenvalues of large sparse matrices."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import ArpackError, LinearOperator, eigs, gmres, splu

from wabah.algebra.newton import Array

Sparse = Any
DENSE_UP_TO = 700
_CHEAP_FACTORS = 1e10
_MOST_ROOTS = 12


def _factored(matrix: Sparse) -> Any:
    try:
        return splu(matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=1e-3, options={"SymmetricMode": True})
    except RuntimeError as error:
        raise np.linalg.LinAlgError from error


def _fills_in(matrix: Sparse) -> bool:
    """Whether the factors would be costly, as they are when links join places at random and not by distance."""
    size = matrix.shape[0]
    if size**3 < 3 * _CHEAP_FACTORS:
        return False
    pattern = sparse.csr_matrix(abs(matrix) + abs(matrix.T) + sparse.identity(size))
    usual = np.flatnonzero(np.diff(pattern.indptr) < size / 10)
    if 2 * len(usual) < size:
        return False
    pattern = pattern[usual][:, usual]
    order = csgraph.reverse_cuthill_mckee(pattern, symmetric_mode=True)
    pattern = pattern[order][:, order]
    widths = np.arange(len(usual)) - np.minimum.reduceat(pattern.indices, pattern.indptr[:-1])
    return bool((widths.astype(float) ** 2).sum() > _CHEAP_FACTORS)


class Solver:
    """By sparse LU; or where that would fill in, by GMRES on top of the LU of the diagonal `blocks`. A singular
    matrix raises LinAlgError."""

    def __init__(self, matrix: Sparse, blocks: Array) -> None:
        self._matrix, self._blocks = sparse.csr_matrix(matrix), blocks
        if not np.isfinite(self._matrix.data).all():
            raise np.linalg.LinAlgError
        self._iterates = _fills_in(self._matrix)

    @cached_property
    def _whole(self) -> Any:
        return _factored(self._matrix)

    @cached_property
    def _within_blocks(self) -> Any:
        entries = self._matrix.tocoo()
        own = self._blocks[entries.row] == self._blocks[entries.col]
        return _factored(sparse.coo_matrix((entries.data[own], (entries.row[own], entries.col[own])), entries.shape))

    def __call__(self, right: Array, transposed: bool = False) -> Array:
        trans = "T" if transposed else "N"
        if self._iterates and right.ndim == 1:
            matrix = self._matrix.T if transposed else self._matrix
            with suppress(np.linalg.LinAlgError):
                inner = self._within_blocks
                scaled = LinearOperator(matrix.shape, lambda x: inner.solve(matrix @ x, trans), dtype=float)
                target = inner.solve(right, trans)
                found, failed = gmres(scaled, target, rtol=1e-12, restart=80, maxiter=8)
                # Near a singular matrix, rounding alone keeps the residual above that tolerance.
                if not failed or np.linalg.norm(scaled @ found - target) < 1e-13 * np.linalg.norm(found):
                    return found
            self._iterates = False
        return self._whole.solve(right, trans)


def perron(product: Callable[[Array], Array], size: int) -> tuple[float, Array] | None:
    """The spectral radius of a non-negative matrix and its eigenvector, by Arnoldi's method."""
    start = product(np.ones(size))
    if not start.any() or np.ptp(start) <= 1e-13 * start.max():
        return float(start.max()), np.ones(size)
    try:
        values, vectors = eigs(
            LinearOperator((size, size), product, dtype=float), 1, which="LR", v0=start, ncv=40, maxiter=30, tol=1e-12
        )
    except ArpackError:
        return None
    return float(values[0].real), np.abs(vectors[:, 0].real)


def noda(above: Sparse, below: Sparse, blocks: Array) -> tuple[float, Array]:
    """The greatest r with above x = r below x, for above >= 0 and an M-matrix below, by the inverse iteration of
    Noda (1971). It needs no gap to the next eigenvalue."""
    vector = Solver(below, blocks)(np.ones(below.shape[0]))
    radius = float((above @ vector).max())
    with suppress(np.linalg.LinAlgError):
        for _ in range(200):
            image = np.maximum(below @ vector, 0)
            image += 1e-12 * image.max()
            following = Solver(radius * below - above, blocks)(image)
            if not following.min() > 0:
                break
            vector, fall = following / following.max(), float((image / np.maximum(below @ following, 1e-300)).min())
            radius -= fall
            if fall < 1e-13 * radius:
                break
    return radius, vector


@dataclass(frozen=True)
class Spectrum:
    """Some eigenvalues, by falling real part. If `resolved`, and any eigenvalue has a positive real part, one of
    these has. A real part within `noise` of 0 has no known sign."""

    values: Array
    noise: float
    resolved: bool = True


def leading_eigenvalues(matrix: Sparse, blocks: Array) -> Spectrum:
    """Each irreducible diagonal block is done on its own."""
    matrix = sparse.csr_matrix(matrix)
    labels = csgraph.connected_components(matrix != 0, connection="strong")[1]
    order, sizes = np.argsort(labels, kind="stable"), np.bincount(labels)
    scale = float(np.abs(matrix.diagonal()).max(initial=0))
    parts = [Spectrum(matrix.diagonal()[sizes[labels] == 1] + 0j, 1e-11 * scale)]
    matrix = matrix[order][:, order]
    for end, size in zip(np.cumsum(sizes)[sizes > 1], sizes[sizes > 1], strict=True):
        block = matrix[end - size : end, end - size : end]
        is_small = size <= DENSE_UP_TO
        parts.append(
            Spectrum(np.linalg.eigvals(block.toarray()) + 0j, 0)
            if is_small
            else _plainly(block) or _by_cayley(block, blocks[order[end - size : end]])
        )
    values = np.concatenate([part.values for part in parts])
    values = values[np.lexsort((-values.imag, -values.real))]
    count = _MOST_ROOTS + int(len(values) > _MOST_ROOTS and values[_MOST_ROOTS - 1].imag > 0)
    return Spectrum(values[:count], max(part.noise for part in parts), all(part.resolved for part in parts))


def _plainly(matrix: Sparse) -> Spectrum | None:
    """Arnoldi's method on the matrix itself is quick to find a rightmost eigenvalue that stands apart. It settles the
    matter if that one grows, or if its vector is positive and no entry off the diagonal is negative."""
    is_metzler = (matrix - sparse.diags(matrix.diagonal())).min() >= 0
    try:
        values, vectors = eigs(
            matrix, 1, which="LR", v0=np.ones(matrix.shape[0]), ncv=30, maxiter=80 if is_metzler else 4, tol=1e-9
        )
    except ArpackError:
        return None
    vector = (vectors[:, 0] / vectors[np.abs(vectors[:, 0]).argmax(), 0]).real
    is_perron = is_metzler and vector.min() > -1e-8
    return Spectrum(np.unique([*values, *values.conj()]), 0) if values[0].real > 0 or is_perron else None


def _by_cayley(matrix: Sparse, blocks: Array) -> Spectrum:
    """(A + s)/(A - s) takes the right half-plane to the outside of the unit circle, whatever s > 0 is, so Arnoldi's
    method finds any eigenvalue there first (Meerbergen, Spence and Roose, 1994)."""
    size, rates = matrix.shape[0], np.abs(matrix.diagonal())
    shift = float(np.sqrt(np.quantile(rates[rates > 0], 0.05) * rates.max())) / 3 if rates.any() else 1.0
    start = 1 + np.random.default_rng(0).random(size)
    with suppress(np.linalg.LinAlgError):
        solve = Solver(matrix - shift * sparse.identity(size), blocks)
        cayley = LinearOperator(matrix.shape, lambda x: x + 2 * shift * solve(x), dtype=float)
        for tolerance in (1e-6, 1e-4):
            with suppress(ArpackError):
                images = eigs(cayley, 1, v0=start, ncv=80, maxiter=10, tol=tolerance, return_eigenvectors=False)
                values = shift * (images + 1) / (images - 1)
                values = np.unique([*values, *values.conj()])
                return Spectrum(values, float(3 * tolerance * np.abs(values - shift).max() ** 2 / (2 * shift)))
    return Spectrum(np.empty(0, dtype=complex), 0, False)
