"""The simplex method in exact fractions, for a small program whose ties matter.

It minimises c . x over x >= 0 with A x = b, in two phases. Bland's rule chooses each pivot, so it cannot cycle.
"""

from collections.abc import Sequence
from typing import Any

from flint import fmpq

from wabah.algebra.budget import Budget

Row = list[Any]


def optimal_basis(
    columns: Sequence[Sequence[Any]], right: Sequence[Any], costs: Sequence[Any], budget: Budget
) -> dict[int, Any] | None:
    """The value of each basic variable, by the index of its column. None if there is no least cost."""
    count, zero = len(columns), fmpq(0)
    rows = [[*(column[i] for column in columns), value] for i, value in enumerate(right)]
    rows = [[-entry for entry in row] if row[-1] < 0 else row for row in rows]
    # The artificial variables have the indices from `count` on. They need no columns, since none comes back.
    basis = list(range(count, count + len(rows)))
    rows.append([*map(fmpq, costs), zero])
    rows.append([-sum((row[j] for row in rows[:-1]), zero) for j in range(count + 1)])
    _descend(rows, basis, budget)
    if rows.pop()[-1] != 0:
        return None
    for i, variable in enumerate(basis):
        entering = next((j for j in range(count) if rows[i][j] != 0), None) if variable >= count else None
        if entering is not None:
            _pivot(rows, basis, i, entering, budget)
    if not _descend(rows, basis, budget):
        return None
    return {variable: rows[i][-1] for i, variable in enumerate(basis) if variable < count}


def _descend(rows: list[Row], basis: list[int], budget: Budget) -> bool:
    """Until the reduced costs, in the last row, are not negative. False if the cost falls without end."""
    while True:
        entering = next((j for j, cost in enumerate(rows[-1][:-1]) if cost < 0), None)
        if entering is None:
            return True
        ratios = [(rows[i][-1] / rows[i][entering], own, i) for i, own in enumerate(basis) if rows[i][entering] > 0]
        if not ratios:
            return False
        _pivot(rows, basis, min(ratios)[2], entering, budget)


def _pivot(rows: list[Row], basis: list[int], leaving: int, entering: int, budget: Budget) -> None:
    pivot = rows[leaving][entering]
    entries = [(j, entry / pivot) for j, entry in enumerate(rows[leaving]) if entry]
    changed = [row for i, row in enumerate(rows) if i != leaving and row[entering]]
    budget.spend(len(rows[0]) / 4 + len(entries) * (1 + len(changed)))
    for row in changed:
        scale = row[entering]
        for j, entry in entries:
            row[j] -= scale * entry
    for j, entry in entries:
        rows[leaving][j] = entry
    basis[leaving] = entering
