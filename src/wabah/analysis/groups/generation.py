"""The next-generation matrix of van den Driessche and Watmough (2002), for sparse F and V."""

from functools import cached_property

import numpy as np

from wabah.algebra.newton import Array
from wabah.algebra.sparse import DENSE_UP_TO, Solver, Sparse, noda, perron
from wabah.analysis.reproduction.matrices import NoReproductionNumber


class Generation:
    """F V^-1 is reduced to the classes that are `receiving` new infections, and formed only if they are few."""

    def __init__(self, new: Sparse, transitions: Sparse, blocks: Array) -> None:
        self.new, self.transitions, self.blocks = new.tocsr(), transitions.tocsr(), blocks
        if not (np.isfinite(self.new.data).all() and np.isfinite(self.transitions.data).all()):
            raise NoReproductionNumber("the rates have no finite derivative at the disease-free state")
        if self.new.data.min(initial=0) < -1e-12 * self.new.data.max(initial=0):
            raise NoReproductionNumber("new infections are negative when disease is rare")
        entries = self.transitions.tocoo()
        try:
            self.solve = Solver(self.transitions, blocks)
            stays = self.solve(np.ones(len(blocks)))
        except np.linalg.LinAlgError:
            stays = np.zeros(1)
        noise = 1e-12 * np.abs(entries.data).max(initial=0)
        if (entries.data[entries.row != entries.col] > noise).any() or not 0 < stays.min() <= stays.max() < 0.1 / max(
            noise, 1e-300
        ):
            raise NoReproductionNumber("V is not a non-singular M-matrix, so the infected do not all leave in time")
        self.receiving = np.flatnonzero(self.new.getnnz(axis=1))

    def spread_out(self, reduced: Array) -> Array:
        whole = np.zeros((len(self.blocks), *reduced.shape[1:]))
        whole[self.receiving] = reduced
        return whole

    @cached_property
    def matrix(self) -> Array | None:
        count = len(self.receiving)
        if count > DENSE_UP_TO or count * len(self.blocks) > 5_000_000:
            return None
        return self.new[self.receiving] @ self.solve(self.spread_out(np.eye(count)))

    def _eigenpair(self, left: bool) -> tuple[float, Array]:
        count = len(self.receiving)
        if not count:
            return 0.0, np.empty(0)

        def product(vector: Array) -> Array:
            if self.matrix is not None:
                return vector @ self.matrix if left else self.matrix @ vector
            whole = self.spread_out(vector)
            return (self.solve(self.new.T @ whole, True) if left else self.new @ self.solve(whole))[self.receiving]

        if found := perron(product, count) if count > 100 else None:
            return found
        if self.matrix is not None:
            values, vectors = np.linalg.eig(self.matrix.T if left else self.matrix)
            return float(values.real.max()), np.abs(vectors[:, values.real.argmax()])
        pair = (self.new.T, self.transitions.T) if left else (self.new, self.transitions)
        radius, vector = noda(*pair, self.blocks)
        return radius, (vector if left else self.new @ vector)[self.receiving]

    @cached_property
    def _right(self) -> tuple[float, Array]:
        return self._eigenpair(False)

    @property
    def value(self) -> float:
        return self._right[0]

    @cached_property
    def vectors(self) -> tuple[Array, Array] | None:
        """u and v with u F = R0 u V and F v = R0 V v, scaled so that u V v = 1. None if R0 has no derivative."""
        if not self.value > 0:
            return None
        left = self.solve(self.new.T @ self.spread_out(self._eigenpair(True)[1]), True)
        right = self.solve(self.spread_out(self._right[1]))
        image = self.transitions @ right
        is_sound = left @ image > 1e-10 * np.linalg.norm(left) * np.linalg.norm(image)
        return (left / (left @ image), right) if is_sound else None
