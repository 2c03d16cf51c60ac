"""The semidefinite program, in floats. Nothing here is trusted.

It asks for the greatest t such that each matrix of W exceeds t times the identity, and each weight in W exceeds t,
while their traces add up to a constant. Rounding needs t > 0. Often t = 0, because some terms are 0 in every solution.
An interior-point solver leaves just those at zero, so they are dropped and the program is solved again.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from math import sqrt
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wabah.algebra.budget import Budget
from wabah.analysis.proofs.methods.semidefinite.identity import Column, Identity, Row, entry_column, middle
from wabah.checker.theorems.sum_of_squares import Powers

Vector = NDArray[np.float64]

# All of these are shares of the mean diagonal entry.
_LEAST_MARGIN = 2e-7
_NO_SOLUTION = -3e-6
_LEFT_AT_ZERO = 1e-5

# A row that is nearer to the span of the others is taken to lie in it.
_DEPENDENT = 1e-11
_MOST_ROUNDS = 6
_MOST_STEPS = 30


@dataclass(frozen=True)
class Entry:
    """Of the matrix of a form, on or above its diagonal. The entry is its unknown times the `scale`."""

    form: int
    i: int
    j: int
    scale: float
    column: dict[Row, int]


@dataclass(frozen=True)
class Program:
    """The unknowns are the weights of the `columns`, with those of V first, and then the `entries` of the `forms`. Each
    is scaled so that its column has about the size 1, once each equation is divided by the size of its monomial."""

    identity: Identity
    columns: Sequence[Column]
    forms: Sequence[Sequence[Powers]]

    @cached_property
    def _sizes(self) -> dict[Row, float]:
        sizes = dict(self.identity.monomials)
        for form in self.forms:
            for first, second in combinations(form, 2):
                sizes.setdefault(middle(first, second), sqrt(sizes[first] * sizes[second]))
        return sizes

    @cached_property
    def scales(self) -> list[float]:
        """Of the weights."""
        sizes = self._sizes
        return [1 / max(abs(x) / sizes.get(row, 1) for row, x in column.entries.items()) for column in self.columns]

    @cached_property
    def entries(self) -> list[Entry]:
        """In Clarabel's order. It wants those off the diagonal times the root of 2."""
        sizes, entries = self._sizes, []
        for k, (base, *others) in enumerate(self.forms):
            roots = [sqrt(min(sizes[own], sizes[base], sizes[middle(own, base)])) for own in others]
            for j, second in enumerate(others):
                for i, first in enumerate(others[: j + 1]):
                    scale = roots[i] * roots[j] / (1 if i == j else sqrt(2))
                    column = {row: x * (1 if i == j else 2) for row, x in entry_column(base, first, second).items()}
                    entries.append(Entry(k, i, j, scale, column))
        return entries

    @property
    def size(self) -> int:
        return len(self.columns) + sum(len(form) * (len(form) - 1) // 2 for form in self.forms)

    @cached_property
    def free(self) -> int:
        """The number of terms of V."""
        return sum(column.in_function for column in self.columns)

    @cached_property
    def equations(self) -> tuple[list[Row], Any]:
        """As many as are independent, with their sparse matrix. The solver fails if any are not."""
        from scipy import sparse

        rows: dict[Row, int] = {}
        columns: list[Mapping[Row, float]] = [column.entries for column in self.columns]
        columns += [entry.column for entry in self.entries]
        scales = [*self.scales, *(entry.scale for entry in self.entries)]
        cells = [
            (x * scale / self._sizes.get(row, 1), rows.setdefault(row, len(rows)), j)
            for j, (column, scale) in enumerate(zip(columns, scales, strict=True))
            for row, x in column.items()
            if x
        ]
        values, *places = zip(*cells, strict=True)
        matrix = sparse.csr_matrix((values, places), shape=(len(rows), self.size))
        matrix = sparse.diags(1 / np.sqrt(matrix.multiply(matrix) @ np.ones(self.size))) @ matrix
        kept, matrix = _independent(matrix.tocsr())
        names = list(rows)
        return [names[i] for i in kept], matrix

    def matrices(self, x: Vector) -> Iterator[Vector]:
        """Those of the forms, as scaled."""
        start = len(self.columns)
        for form in self.forms:
            size = len(form) - 1
            lower, end = np.zeros((size, size)), start + size * (size + 1) // 2
            lower[np.tril_indices(size)] = x[start:end] / sqrt(2)
            yield lower + lower.T - np.diag(np.diag(lower)) * (2 - sqrt(2))
            start = end

    @property
    def cost(self) -> float:
        """Of solving it, in the units of a budget."""
        return 5_000 + 40 * self.size + self.size**2 / 5

    def solved(self) -> tuple[float, Vector]:
        """The margin t, and the unknowns."""
        import clarabel
        from scipy import sparse

        _, matrix = self.equations
        bounded = self.size - self.free
        weights = len(self.columns) - self.free
        identity = np.array([0.0] * self.free + [1.0] * weights + [float(own.i == own.j) for own in self.entries])
        # The solver's unknowns are x - t*identity, and t.
        constraints = sparse.vstack(
            [
                sparse.hstack([matrix, (matrix @ identity)[:, None]]),
                sparse.csr_matrix(np.append(identity, identity.sum())),
                -sparse.eye(bounded, self.size + 1, self.free),
            ]
        )
        sides = np.concatenate([np.zeros(matrix.shape[0]), [identity.sum()], np.zeros(bounded)])
        cones = [clarabel.ZeroConeT(matrix.shape[0] + 1), clarabel.NonnegativeConeT(weights)]
        cones += [clarabel.PSDTriangleConeT(len(form) - 1) for form in self.forms]
        settings = clarabel.DefaultSettings()
        settings.verbose, settings.max_threads, settings.max_iter = False, 1, _MOST_STEPS
        no_squares, aim = sparse.csc_matrix((self.size + 1, self.size + 1)), np.append(np.zeros(self.size), -1.0)
        solution = np.array(
            clarabel.DefaultSolver(no_squares, aim, constraints.tocsc(), sides, cones, settings).solve().x
        )
        return float(solution[-1]), solution[:-1] + solution[-1] * identity

    def without_zeros(self, x: Vector) -> "Program":
        columns = [
            column
            for column, weight in zip(self.columns, x, strict=False)
            if column.in_function or weight > _LEFT_AT_ZERO
        ]
        forms = [self._used(form, matrix) for form, matrix in zip(self.forms, self.matrices(x), strict=True)]
        return Program(self.identity, columns, [form for form in forms if len(form) > 1])

    def _used(self, form: Sequence[Powers], matrix: Vector) -> list[Powers]:
        """The monomials whose squares occur. The coefficient of that of the base is the sum of all the entries."""
        sizes, (base, *others) = self._sizes, form
        is_used = np.diag(matrix) > _LEFT_AT_ZERO
        roots = np.sqrt([min(sizes[own], sizes[base], sizes[middle(own, base)]) for own in others]) * is_used
        used = [own for own, wanted in zip(others, is_used, strict=True) if wanted]
        return [base, *used] if roots @ matrix @ roots > _LEFT_AT_ZERO / 10 * (roots @ abs(matrix) @ roots) else used


def _independent(matrix: Any) -> tuple[list[int], Any]:
    """Some of the rows, which have the length 1, that span them all; and a well-conditioned matrix with that span.

    Where a class is tiny at rest, some rows are nearly dependent on the others. The solver would all but ignore them,
    so each is replaced by its part that is orthogonal to the others.
    """
    from scipy import linalg, sparse

    cholesky, order, rank, _ = linalg.lapack.dpstrf((matrix @ matrix.T).toarray(), tol=1e-5)
    plain, doubtful = order[:rank] - 1, order[rank:] - 1
    if not len(doubtful):
        return plain.tolist(), matrix[plain]
    rows, parts = matrix[plain], matrix[doubtful].toarray().T
    for _ in range(2):  # The second pass removes the rounding errors of the first.
        parts -= rows.T @ linalg.cho_solve((cholesky[:rank, :rank], False), rows @ parts)
    basis, triangle, order = linalg.qr(parts, mode="economic", pivoting=True)
    count = int(np.sum(abs(np.diag(triangle)) > _DEPENDENT))
    return [*plain.tolist(), *doubtful[order[:count]].tolist()], sparse.vstack([rows, basis[:, :count].T]).tocsr()


class Solution(NamedTuple):
    """Of a program, with every term of W positive by the `margin`."""

    program: Program
    margin: float
    unknowns: Vector


def strictly_solved(program: Program, budget: Budget) -> Solution | None:
    """With the terms dropped that must be 0."""
    # A program is no use unless it can be solved twice. What it would cost is better kept for a smaller one.
    if 2 * program.cost > budget.left:
        return None
    for _ in range(_MOST_ROUNDS):
        if program.size == program.free:
            return None
        budget.spend(program.cost)
        margin, x = program.solved()
        if margin > _LEAST_MARGIN:
            return Solution(program, margin, x)
        if not margin > _NO_SOLUTION:
            return None
        smaller = program.without_zeros(x)
        if smaller.size == program.size:
            return None
        program = smaller
    return None
