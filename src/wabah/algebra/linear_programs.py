"""Linear programs, by the simplex method in floating point: the least c.x among the x >= 0 with A x = b.

SciPy solves these too, but importing `scipy.optimize` takes about half a second, and a program of a proof search takes
a few milliseconds here. The tableau is dense, which suits up to a few hundred rows and columns.

The answer is a vertex: the columns of A where x > 0 are independent, and every other entry is exactly 0. So a search
can take those columns and solve for x again in exact arithmetic. Nothing that is found here is proved.

To ask for G x <= h, add a column for each slack. To leave an unknown free, write it as the difference of two.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

# These apply once each row and column has been scaled to a largest entry of about 1.
_LEAST_PIVOT = 1e-9
_ROUNDING = 1e-11
_LARGEST_RESIDUAL = 1e-7

_STEPS_PER_ROW_AND_COLUMN = 20


def cheapest_vertex(costs: ArrayLike, matrix: ArrayLike, right: ArrayLike) -> Floats | None:
    """The x >= 0 with matrix x = right that has the least costs.x. Rows may be dependent.

    None if there is no such x, if the cost has no lower bound, or if an entry is not finite. Also None, rarely, if
    rounding spoils the answer or the steps run out, so None does not show that there is no solution.
    """
    c, b = np.asarray(costs, dtype=float), np.asarray(right, dtype=float)
    system = np.column_stack([np.asarray(matrix, dtype=float).reshape(len(b), len(c)), b])
    if not (np.isfinite(system).all() and np.isfinite(c).all()):
        return None
    system, units = _scaled(system)
    tableau = _Tableau(system)
    if not (tableau.find_a_basis() and tableau.make_feasible() and tableau.minimise(c * units[:-1])):
        return None
    x = tableau.vertex()
    if np.abs(system[:, :-1] @ x - system[:, -1]).max(initial=0) > _LARGEST_RESIDUAL * x.max(initial=1):
        return None
    return x * units[:-1] / units[-1]


def _scaled(system: Floats) -> tuple[Floats, Floats]:
    """The system with its entries brought near 1, and the factor on each column. Powers of 2 round nothing.

    Rates and populations differ by many orders, so the logarithms of the entries are first centred in each row and
    column. Then the largest entry of each is made about 1.
    """
    is_there = system != 0
    logs = np.log2(np.abs(system), where=is_there, out=np.zeros_like(system))
    rows, columns = np.zeros((len(system), 1)), np.zeros((1, system.shape[1]))

    def mean(axis: int) -> Floats:
        total = np.sum(logs + rows + columns, axis, where=is_there, keepdims=True)
        return total / is_there.sum(axis, keepdims=True).clip(1)

    def largest(axis: int) -> Floats:
        found = np.max(logs + rows + columns, axis, where=is_there, keepdims=True, initial=-np.inf)
        return np.where(is_there.any(axis, keepdims=True), found, 0)

    for centre in (mean, mean, mean, mean, largest):
        rows -= centre(1)
        columns -= centre(0)
    row_powers, column_powers = rows.round().astype(int), columns.round().astype(int)
    return np.ldexp(system, row_powers + column_powers), np.ldexp(1.0, column_powers[0])


class _Tableau:
    """The rows of (A | b), solved for the unknowns of a basis: `_basis[i]` is the one that row i gives."""

    def __init__(self, system: Floats) -> None:
        self._rows = system.copy()
        self._basis = np.zeros(len(system), dtype=int)
        self._steps_left = _STEPS_PER_ROW_AND_COLUMN * sum(system.shape)

    def _pivot(self, row: int, column: int) -> None:
        rows = self._rows
        rows[row] /= rows[row, column]
        others = np.flatnonzero(rows[:, column])
        others = others[others != row]
        before = rows[others]
        after = before - np.outer(before[:, column], rows[row])
        # What is left of a cancellation is rounding. It is cleared, so that it is never taken for a pivot.
        after[np.abs(after) <= _ROUNDING * np.abs(before)] = 0
        rows[others] = after
        self._basis[row] = column

    def find_a_basis(self) -> bool:
        """Gaussian elimination with complete pivoting. Dependent rows go. False if they contradict the others."""
        rank = 0
        while (rest := np.abs(self._rows[rank:, :-1])).max(initial=0) > _LEAST_PIVOT:
            row, column = divmod(int(rest.argmax()), rest.shape[1])
            self._rows[[rank, rank + row]] = self._rows[[rank + row, rank]]
            self._pivot(rank, column)
            rank += 1
        is_consistent = np.abs(self._rows[rank:, -1]).max(initial=0) <= _LEAST_PIVOT
        self._rows, self._basis = self._rows[:rank], self._basis[:rank]
        return bool(is_consistent)

    def make_feasible(self) -> bool:
        """One artificial unknown lifts every negative member of the basis, and is then brought down to 0."""
        values = self._rows[:, -1]
        if values.min(initial=0) >= -_ROUNDING:
            return True
        artificial = self._rows.shape[1] - 1
        self._rows = np.insert(self._rows, artificial, np.where(values < 0, -1.0, 0.0), axis=1)
        self._pivot(int(values.argmin()), artificial)
        if not self.minimise(np.append(np.zeros(artificial), 1.0)):
            return False
        for row in np.flatnonzero(self._basis == artificial):
            if self._rows[row, -1] > _ROUNDING:
                return False
            self._rows[row, -1] = 0
            self._pivot(int(row), int(np.abs(self._rows[row, :artificial]).argmax()))
        self._rows = np.delete(self._rows, artificial, axis=1)
        return True

    def minimise(self, costs: Floats) -> bool:
        """From a feasible basis, along the steepest edge, with the largest pivot that keeps it feasible.

        That can cycle at a degenerate vertex. So after many steps without progress, Bland's rule, which cannot, takes
        the first column and the first row that will do. False if the cost has no lower bound, or the steps run out.
        """
        idle_steps = 0
        while self._steps_left:
            self._steps_left -= 1
            body, values = self._rows[:, :-1], self._rows[:, -1].clip(0)
            gains = costs[self._basis] @ body - costs
            sizes = np.abs(costs[self._basis]) @ np.abs(body) + np.abs(costs)
            columns = np.flatnonzero(gains > _LEAST_PIVOT * sizes)
            if not columns.size:
                return True
            is_stalled = idle_steps > len(body)
            slopes = gains[columns] / np.sqrt(1 + (body[:, columns] ** 2).sum(axis=0))
            column = columns[0 if is_stalled else slopes.argmax()]
            entries = body[:, column]
            rows = np.flatnonzero(entries > _ROUNDING * np.abs(entries).max(initial=0))
            if not rows.size:
                return False
            longest = ((values[rows] + _ROUNDING / 100) / entries[rows]).min()
            rows = rows[values[rows] / entries[rows] <= longest]
            row = rows[self._basis[rows].argmin() if is_stalled else entries[rows].argmax()]
            idle_steps = idle_steps + 1 if values[row] <= _ROUNDING else 0
            self._rows[row, -1] = values[row]
            self._pivot(int(row), int(column))
        return False

    def vertex(self) -> Floats:
        x = np.zeros(self._rows.shape[1] - 1)
        values = self._rows[:, -1]
        x[self._basis] = np.where(values > _ROUNDING, values, 0)
        return x
