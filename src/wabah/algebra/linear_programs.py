"""Linear programs, by the simplex method in floating point: the least c.x among the x >= 0 with A x = b.

SciPy solves these too, but importing `scipy.optimize` takes about 0.6 s, and a program of a proof search takes 2 to
10 ms here. The tableau is dense, which suits up to a few hundred rows and columns.

The answer is a vertex: the columns of A where x > 0 are independent, and every other entry is exactly 0. So a search
can take those columns and solve for x again in exact arithmetic. Nothing that is found here is proved.

To ask for G x <= h, add a column for each slack. To leave an unknown free, write it as the difference of two.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

# These apply once each row and column has been scaled to a largest entry of about 1.
_ROUNDING = 1e-12
_TOLERANCE = 1e-9
_NUDGE = 1e-6
_LARGEST_RESIDUAL = 1e-8

_STEPS_PER_ROW_AND_COLUMN = 20
_STEPS_BETWEEN_REFRESHES = 40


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
    tableau.find_a_basis()
    try:
        if not (tableau.make_feasible() and tableau.minimise(c * units[:-1])):
            return None
        x = tableau.vertex()
    except np.linalg.LinAlgError:
        return None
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
        self._system, self._rows = system.copy(), system.copy()
        self._basis = np.zeros(len(system), dtype=int)
        self._steps_left = _STEPS_PER_ROW_AND_COLUMN * sum(system.shape)

    def _pivot(self, row: int, column: int) -> None:
        rows = self._rows
        pivot_row = rows[row] / rows[row, column]
        changed = np.flatnonzero(rows[:, column])
        rows[changed] -= np.outer(rows[changed, column], pivot_row)
        rows[row], self._basis[row] = pivot_row, column

    def _refresh(self) -> None:
        """Solve for the basis anew, so that rounding does not build up."""
        self._rows[:] = np.linalg.solve(self._system[:, self._basis], self._system)

    def find_a_basis(self) -> None:
        """Gaussian elimination with complete pivoting. Dependent rows go, even if they contradict the others."""
        rank = 0
        while (rest := np.abs(self._rows[rank:, :-1])).max(initial=0) > _TOLERANCE:
            row, column = divmod(int(rest.argmax()), rest.shape[1])
            for table in (self._rows, self._system):
                table[[rank, rank + row]] = table[[rank + row, rank]]
            self._pivot(rank, column)
            rank += 1
        self._system, self._rows, self._basis = self._system[:rank], self._rows[:rank], self._basis[:rank]

    def make_feasible(self) -> bool:
        """The dual simplex method, for costs that the present basis makes least. False if no x >= 0 is found."""
        costs = _in_general_position(self._rows.shape[1] - 1)
        costs[self._basis] = 0
        return self._restore_feasibility(costs)

    def minimise(self, costs: Floats) -> bool:
        """From a feasible basis, along the steepest edge. False if the cost has no lower bound.

        At a degenerate vertex the method could cycle. So b is moved a little, to where no vertex is degenerate, and is
        put back at the end. Bland's rule also prevents cycles, but it takes tiny pivots, which spoil the tableau.
        """
        right = self._system[:, -1].copy()
        self._system[:, -1] += self._system[:, self._basis] @ (_NUDGE * _in_general_position(len(self._basis)))
        self._refresh()
        while True:
            body = self._rows[:, :-1]
            gains = -self._reduced(costs)
            sizes = np.abs(costs) + np.abs(costs[self._basis]) @ np.abs(body)
            columns = np.flatnonzero(gains > _TOLERANCE * sizes + _ROUNDING * np.abs(costs[self._basis]).max(initial=0))
            if not columns.size:
                break
            column = columns[(gains[columns] / np.sqrt(1 + (body[:, columns] ** 2).sum(axis=0))).argmax()]
            row = _first_to_reach_zero(self._rows[:, -1], body[:, column])
            if row is None or not self._step(row, int(column)):
                return False
        self._system[:, -1] = right
        self._refresh()
        return self._restore_feasibility(costs)

    def _restore_feasibility(self, costs: Floats) -> bool:
        """From a basis with no negative reduced cost, each step takes a negative unknown out of it."""
        while (rows := np.flatnonzero(self._rows[:, -1] < -_TOLERANCE)).size:
            row = rows[(self._rows[rows, -1] / np.linalg.norm(self._rows[rows, :-1], axis=1)).argmin()]
            column = _first_to_reach_zero(self._reduced(costs), -self._rows[row, :-1])
            if column is None or not self._step(int(row), column):
                return False
        return True

    def _reduced(self, costs: Floats) -> Floats:
        """What a unit of each unknown adds to the cost, once the basis has made up for it."""
        return costs - costs[self._basis] @ self._rows[:, :-1]

    def _step(self, row: int, column: int) -> bool:
        """False once the steps have run out."""
        self._pivot(row, column)
        self._steps_left -= 1
        if self._steps_left % _STEPS_BETWEEN_REFRESHES == 0:
            self._refresh()
        return self._steps_left > 0

    def vertex(self) -> Floats:
        self._refresh()
        x, values = np.zeros(self._rows.shape[1] - 1), self._rows[:, -1]
        x[self._basis] = np.where(values > _ROUNDING * values.max(initial=0), values, 0)
        return x


def _in_general_position(count: int) -> Floats:
    """Numbers between 1 and 2 with no simple relation among them, the same on every run."""
    return 1 + np.pi * np.sqrt(np.arange(2.0, count + 2)) % 1


def _first_to_reach_zero(values: Floats, speeds: Floats) -> int | None:
    """Among values - t speeds, as t grows. Of those that nearly tie, the fastest, since it makes the best pivot."""
    falling = np.flatnonzero(speeds > _TOLERANCE * np.abs(speeds).max(initial=1))
    if not falling.size:
        return None
    values, speeds = values[falling].clip(0), speeds[falling]
    is_early = values / speeds <= ((values + _ROUNDING * values.max()) / speeds).min()
    return int(falling[np.where(is_early, speeds, 0).argmax()])
