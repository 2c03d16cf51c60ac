"""The next-generation matrix K = F V^-1 of van den Driessche and Watmough (2002), for sparse F and V.

F must be non-negative, and V a non-singular M-matrix. Then K is non-negative, and R0 is its Perron root. K has entries
only in the rows of the classes that receive new infections, so it is reduced to those. V^-1 is dense, so K is formed
only if they are few. Otherwise a product with K is one sparse solve with V and one product with F.
"""

from functools import cached_property

import numpy as np

from wabah.algebra.newton import Array
from wabah.algebra.sparse import DENSE_UP_TO, Solver, Sparse, noda, perron
from wabah.analysis.reproduction.matrices import NoReproductionNumber
from wabah.messages import message

_MOST_DENSE_ENTRIES = 5_000_000
# Past this size, iterating for one eigenvalue is quicker than finding them all.
_ITERATED_FROM = 100


class Generation:
    """`blocks` gives the place of each infected class, which the sparse solver uses."""

    def __init__(self, new: Sparse, transitions: Sparse, blocks: Array) -> None:
        self.new, self.transitions, self.blocks = new.tocsr(), transitions.tocsr(), blocks
        if not (np.isfinite(self.new.data).all() and np.isfinite(self.transitions.data).all()):
            raise NoReproductionNumber(message("the rates have no finite derivative at the disease-free equilibrium"))
        if self.new.data.min(initial=0) < -1e-12 * self.new.data.max(initial=0):
            raise NoReproductionNumber(message("new infections are negative when disease is rare"))
        self.solve = _m_matrix_solver(self.transitions, blocks)
        self.receiving = np.flatnonzero(self.new.getnnz(axis=1))

    def padded(self, reduced: Array) -> Array:
        """From the receiving classes to all the infected, with zeros for the rest."""
        whole = np.zeros((len(self.blocks), *reduced.shape[1:]))
        whole[self.receiving] = reduced
        return whole

    @cached_property
    def matrix(self) -> Array | None:
        """The reduced K, if it is small enough to form."""
        count = len(self.receiving)
        if count > DENSE_UP_TO or count * len(self.blocks) > _MOST_DENSE_ENTRIES:
            return None
        return self.new[self.receiving] @ self.solve(self.padded(np.eye(count)))

    def _times(self, vector: Array, left: bool) -> Array:
        """K x, or x K from the `left`."""
        if self.matrix is not None:
            return vector @ self.matrix if left else self.matrix @ vector
        if left:
            return self.solve(self.new.T @ self.padded(vector), transposed=True)[self.receiving]
        return (self.new @ self.solve(self.padded(vector)))[self.receiving]

    def _perron_pair(self, left: bool) -> tuple[float, Array]:
        count = len(self.receiving)
        if not count:
            return 0.0, np.empty(0)
        if count > _ITERATED_FROM and (found := perron(lambda vector: self._times(vector, left), count)):
            return found
        if self.matrix is not None:
            values, vectors = np.linalg.eig(self.matrix.T if left else self.matrix)
            return float(values.real.max()), np.abs(vectors[:, values.real.argmax()])
        # Noda's iteration solves F v = R0 V v, and then F v is the eigenvector of K.
        if left:
            radius, vector = noda(self.new.T, self.transitions.T, self.blocks)
            return radius, vector[self.receiving]
        radius, vector = noda(self.new, self.transitions, self.blocks)
        return radius, (self.new @ vector)[self.receiving]

    @cached_property
    def _right_pair(self) -> tuple[float, Array]:
        return self._perron_pair(left=False)

    @property
    def value(self) -> float:
        """R0."""
        return self._right_pair[0]

    @cached_property
    def vectors(self) -> tuple[Array, Array] | None:
        """u and v with u F = R0 u V and F v = R0 V v, scaled so that u V v = 1. None if R0 has no derivative."""
        if not self.value > 0:
            return None
        left = self.solve(self.new.T @ self.padded(self._perron_pair(left=True)[1]), transposed=True)
        right = self.solve(self.padded(self._right_pair[1]))
        image = self.transitions @ right
        if not left @ image > 1e-10 * np.linalg.norm(left) * np.linalg.norm(image):
            return None
        return left / (left @ image), right


def _m_matrix_solver(transitions: Sparse, blocks: Array) -> Solver:
    """With no positive entry off its diagonal, V is a non-singular M-matrix exactly when V x = 1 has a solution x > 0.
    An x so large that rounding could account for it counts as none."""
    not_an_m_matrix = NoReproductionNumber(
        message("the matrix of transitions is not a non-singular M-matrix, so the infected do not all leave in time")
    )
    entries = transitions.tocoo()
    noise = 1e-12 * np.abs(entries.data).max(initial=0)
    if (entries.data[entries.row != entries.col] > noise).any():
        raise not_an_m_matrix
    try:
        solve = Solver(transitions, blocks)
        stays = solve(np.ones(len(blocks)))
    except np.linalg.LinAlgError:
        raise not_an_m_matrix from None
    if not 0 < stays.min() <= stays.max() < 0.1 / max(noise, 1e-300):
        raise not_an_m_matrix
    return solve
