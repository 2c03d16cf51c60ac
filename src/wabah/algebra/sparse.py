"""Linear systems and leading eigenvalues of large sparse matrices.

    Solver               A x = b, by sparse LU or by preconditioned GMRES
    perron               the spectral radius of K >= 0, given only the products K x
    noda                 the greatest r with F x = r V x, for F >= 0 and an M-matrix V
    leading_eigenvalues  whether some eigenvalue of A has Re > 0, and the rightmost ones

`blocks` has a label for each unknown, shared by the unknowns that are tightly coupled.
"""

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
# The operations that an LU factorisation may take before GMRES is preferred.
_CHEAP_FACTORS = 1e10
_MOST_EIGENVALUES = 12


def _lu(matrix: Sparse) -> Any:
    try:
        return splu(matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=1e-3, options={"SymmetricMode": True})
    except RuntimeError as error:
        raise np.linalg.LinAlgError from error


def _fills_in(matrix: Sparse) -> bool:
    """Whether the LU factors would be costly, as they are when links join places at random and not by distance.

    The cost is taken as the sum of the squared widths of the rows, in the reverse Cuthill-McKee order. A few dense
    rows are left out, since they can be eliminated last.
    """
    size = matrix.shape[0]
    if size**3 < 3 * _CHEAP_FACTORS:
        return False
    pattern = sparse.csr_matrix(abs(matrix) + abs(matrix.T) + sparse.identity(size))
    sparse_rows = np.flatnonzero(np.diff(pattern.indptr) < size / 10)
    if 2 * len(sparse_rows) < size:
        return False
    pattern = pattern[sparse_rows][:, sparse_rows]
    order = csgraph.reverse_cuthill_mckee(pattern, symmetric_mode=True)
    pattern = pattern[order][:, order]
    first_columns = np.minimum.reduceat(pattern.indices, pattern.indptr[:-1])
    widths = np.arange(len(sparse_rows)) - first_columns
    return bool((widths.astype(float) ** 2).sum() > _CHEAP_FACTORS)


class Solver:
    """Solves A x = b by sparse LU. Where that would fill in, it first tries GMRES on M^-1 A x = M^-1 b, where M is the
    part of A within the `blocks`. A singular matrix raises LinAlgError."""

    def __init__(self, matrix: Sparse, blocks: Array) -> None:
        self._matrix, self._blocks = sparse.csr_matrix(matrix), blocks
        if not np.isfinite(self._matrix.data).all():
            raise np.linalg.LinAlgError
        self._uses_gmres = _fills_in(self._matrix)

    @cached_property
    def _full_lu(self) -> Any:
        return _lu(self._matrix)

    @cached_property
    def _block_diagonal_lu(self) -> Any:
        entries = self._matrix.tocoo()
        own = self._blocks[entries.row] == self._blocks[entries.col]
        return _lu(sparse.coo_matrix((entries.data[own], (entries.row[own], entries.col[own])), entries.shape))

    def __call__(self, right: Array, transposed: bool = False) -> Array:
        if self._uses_gmres and right.ndim == 1:
            with suppress(np.linalg.LinAlgError):
                return self._by_gmres(right, transposed)
            self._uses_gmres = False
        return self._full_lu.solve(right, "T" if transposed else "N")

    def _by_gmres(self, right: Array, transposed: bool) -> Array:
        """Raises LinAlgError if M is singular, or if the iteration does not converge."""
        matrix, mode = (self._matrix.T, "T") if transposed else (self._matrix, "N")
        preconditioner = self._block_diagonal_lu
        operator = LinearOperator(matrix.shape, lambda x: preconditioner.solve(matrix @ x, mode), dtype=float)
        target = preconditioner.solve(right, mode)
        x, failed = gmres(operator, target, rtol=1e-12, restart=80, maxiter=8)
        # Near a singular matrix, rounding alone keeps the residual above that tolerance.
        if not failed or np.linalg.norm(operator @ x - target) < 1e-13 * np.linalg.norm(x):
            return x
        raise np.linalg.LinAlgError


def perron(product: Callable[[Array], Array], size: int) -> tuple[float, Array] | None:
    """The spectral radius of a non-negative matrix and its eigenvector, by Arnoldi's method; None if that fails."""
    row_sums = product(np.ones(size))
    if not row_sums.any() or np.ptp(row_sums) <= 1e-13 * row_sums.max():
        # With equal row sums, the vector of ones is the eigenvector.
        return float(row_sums.max()), np.ones(size)
    operator = LinearOperator((size, size), product, dtype=float)
    try:
        values, vectors = eigs(operator, 1, which="LR", v0=row_sums, ncv=40, maxiter=30, tol=1e-12)
    except ArpackError:
        return None
    return float(values[0].real), np.abs(vectors[:, 0].real)


def noda(above: Sparse, below: Sparse, blocks: Array) -> tuple[float, Array]:
    """The greatest r with F x = r V x, and its x, for F = `above` >= 0 and an M-matrix V = `below`.

    This is Noda's inverse iteration, which needs no gap to the next eigenvalue. From an upper bound r,
    solve (r V - F) y = V x. Then r - min_i (V x)_i / (V y)_i is a better upper bound, and y is the next x.
    """
    x = Solver(below, blocks)(np.ones(below.shape[0]))
    r = float((above @ x).max())
    # A singular r V - F means that r is the eigenvalue.
    with suppress(np.linalg.LinAlgError):
        for _ in range(200):
            v_x = np.maximum(below @ x, 0)
            v_x += 1e-12 * v_x.max()
            y = Solver(r * below - above, blocks)(v_x)
            if not y.min() > 0:
                break
            x = y / y.max()
            fall = float((v_x / np.maximum(below @ y, 1e-300)).min())
            r -= fall
            if fall < 1e-13 * r:
                break
    return r, x


@dataclass(frozen=True)
class Spectrum:
    """Some eigenvalues, by falling real part. If `resolved`, and any eigenvalue has a positive real part, one of
    these has. A real part within `noise` of 0 has no known sign."""

    values: Array
    noise: float
    resolved: bool = True


def leading_eigenvalues(matrix: Sparse, blocks: Array) -> Spectrum:
    """Each irreducible diagonal block is done on its own: a small one densely, and a large one by Arnoldi's method."""
    matrix = sparse.csr_matrix(matrix)
    _, components = csgraph.connected_components(matrix != 0, connection="strong")
    sizes = np.bincount(components)
    noise = 1e-11 * float(np.abs(matrix.diagonal()).max(initial=0))
    # The blocks of one entry are their own eigenvalues.
    parts = [Spectrum(matrix.diagonal()[sizes[components] == 1] + 0j, noise)]

    order = np.argsort(components, kind="stable")
    matrix = matrix[order][:, order]
    for end, size in zip(np.cumsum(sizes)[sizes > 1], sizes[sizes > 1], strict=True):
        members = slice(end - size, end)
        block = matrix[members, members]
        if size <= DENSE_UP_TO:
            parts.append(Spectrum(np.linalg.eigvals(block.toarray()) + 0j, noise=0))
        else:
            parts.append(_by_arnoldi(block) or _by_cayley(block, blocks[order[members]]))

    values = np.concatenate([part.values for part in parts])
    values = values[np.lexsort((-values.imag, -values.real))]
    count = _MOST_EIGENVALUES
    if len(values) > count and values[count - 1].imag > 0:
        count += 1  # Keep the conjugate of the last.
    return Spectrum(values[:count], max(part.noise for part in parts), all(part.resolved for part in parts))


def _with_conjugates(values: Array) -> Array:
    return np.unique([*values, *values.conj()])


def _by_arnoldi(matrix: Sparse) -> Spectrum | None:
    """Arnoldi's method on the matrix itself is quick to find a rightmost eigenvalue that stands apart.

    It settles the matter if that one grows. It does so too if no entry off the diagonal is negative and the eigenvector
    is positive, since by the theorem of Perron and Frobenius no eigenvalue then lies further right.
    """
    is_metzler = (matrix - sparse.diags(matrix.diagonal())).min() >= 0
    start = np.ones(matrix.shape[0])
    restarts = 80 if is_metzler else 4
    try:
        values, vectors = eigs(matrix, 1, which="LR", v0=start, ncv=30, maxiter=restarts, tol=1e-9)
    except ArpackError:
        return None
    vector = vectors[:, 0]
    is_positive = (vector / vector[np.abs(vector).argmax()]).real.min() > -1e-8
    if values[0].real > 0 or (is_metzler and is_positive):
        return Spectrum(_with_conjugates(values), noise=0)
    return None


def _by_cayley(matrix: Sparse, blocks: Array) -> Spectrum:
    """Arnoldi's method on the Cayley transform (Meerbergen, Spence and Roose, 1994),

        C = (A - s I)^-1 (A + s I) = I + 2 s (A - s I)^-1.

    An eigenvalue lambda of A gives mu = (lambda + s)/(lambda - s) of C. For any s > 0 that takes the right half-plane
    to the outside of the unit circle, so the largest mu shows whether any lambda grows. An error in mu comes back
    multiplied by |lambda - s|^2 / (2 s).
    """
    size, rates = matrix.shape[0], np.abs(matrix.diagonal())
    s = 1.0
    if rates.any():
        # Between the slow rates and the fast ones, so that neither crowd the unit circle.
        s = float(np.sqrt(np.quantile(rates[rates > 0], 0.05) * rates.max())) / 3
    start = 1 + np.random.default_rng(0).random(size)
    with suppress(np.linalg.LinAlgError):
        solve = Solver(matrix - s * sparse.identity(size), blocks)
        cayley = LinearOperator(matrix.shape, lambda x: x + 2 * s * solve(x), dtype=float)
        for tolerance in (1e-6, 1e-4):
            with suppress(ArpackError):
                mu = eigs(cayley, 1, v0=start, ncv=80, maxiter=10, tol=tolerance, return_eigenvectors=False)
                values = _with_conjugates(s * (mu + 1) / (mu - 1))
                return Spectrum(values, noise=float(3 * tolerance * np.abs(values - s).max() ** 2 / (2 * s)))
    return Spectrum(np.empty(0, dtype=complex), noise=0, resolved=False)
