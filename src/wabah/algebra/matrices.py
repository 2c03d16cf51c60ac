"""Gaussian elimination over rational functions.

The arithmetic is exact, so any non-zero entry is a safe pivot. What matters is that the formulas stay short, and the
pivots are chosen for that.
"""

from collections.abc import Sequence

from wabah.algebra.rational import Rational

Matrix = list[list[Rational]]


def _count_nonzero(entries: Sequence[Rational]) -> int:
    return sum(1 for entry in entries if entry)


def row_reduce(rows: Sequence[Sequence[Rational]], columns: int) -> tuple[Matrix, list[int]]:
    """The reduced row echelon form in the first `columns` columns, and the columns of its pivots."""
    work = [list(row) for row in rows]
    pivots: list[int] = []
    for column in range(columns):
        top = len(pivots)
        candidates = [i for i in range(top, len(work)) if work[i][column]]
        if not candidates:
            continue
        best = min(candidates, key=lambda i: (len(work[i][column]), _count_nonzero(work[i])))
        work[top], work[best] = work[best], work[top]
        pivot = work[top][column]
        work[top] = [entry / pivot for entry in work[top]]
        for i, row in enumerate(work):
            if i != top and (scale := row[column]):
                work[i] = [a - scale * b if b else a for a, b in zip(row, work[top], strict=True)]
        pivots.append(column)
    return work, pivots


def solve(matrix: Matrix, right: Matrix) -> Matrix:
    """The X with matrix X = right. Raises ZeroDivisionError if the matrix is singular."""
    size = len(matrix)
    reduced, pivots = row_reduce([[*a, *b] for a, b in zip(matrix, right, strict=True)], size)
    if len(pivots) < size:
        raise ZeroDivisionError
    return [row[size:] for row in reduced]


def product(left: Matrix, right: Matrix) -> Matrix:
    zero = left[0][0].field.zero
    columns = list(zip(*right, strict=True))
    return [[sum((a * b for a, b in zip(row, column, strict=True)), zero) for column in columns] for row in left]


def determinant(matrix: Matrix) -> Rational:
    """Each step takes out a pivot A_ij by det A = (-1)^(i+j) A_ij det S, where S is its Schur complement."""
    field = matrix[0][0].field
    work = [list(row) for row in matrix]
    result = field.one
    while work:
        position = _markowitz_pivot(work)
        if position is None:
            return field.zero
        i, j = position
        pivot_row = work.pop(i)
        pivot = pivot_row.pop(j)
        result *= -pivot if (i + j) % 2 else pivot
        for row in work:
            if scale := row.pop(j) / pivot:
                row[:] = [a - scale * b for a, b in zip(row, pivot_row, strict=True)]
    return result


def _markowitz_pivot(matrix: Matrix) -> tuple[int, int] | None:
    """The non-zero entry whose elimination changes the fewest others, and among those the shortest."""
    in_row = [_count_nonzero(row) for row in matrix]
    in_column = [_count_nonzero(column) for column in zip(*matrix, strict=True)]

    def cost(position: tuple[int, int]) -> tuple[int, int]:
        i, j = position
        return (in_row[i] - 1) * (in_column[j] - 1), len(matrix[i][j])

    positions = [(i, j) for i, row in enumerate(matrix) for j, entry in enumerate(row) if entry]
    return min(positions, key=cost, default=None)


def characteristic(matrix: Matrix, variable: Rational) -> Rational:
    """det(s I - A), for the matrix A and the variable s."""
    return determinant([[variable - a if i == j else -a for j, a in enumerate(row)] for i, row in enumerate(matrix)])
