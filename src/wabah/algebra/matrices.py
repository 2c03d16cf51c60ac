"""Gaussian elimination over rational functions, with pivots chosen to keep the entries small."""

from collections.abc import Sequence

from wabah.algebra.rational import Rational

Matrix = list[list[Rational]]


def row_reduce(rows: Sequence[Sequence[Rational]], columns: int) -> tuple[Matrix, list[int]]:
    """The reduced row echelon form in the first `columns` columns, and the columns of its pivots."""
    work = [list(row) for row in rows]
    pivots: list[int] = []
    for column in range(columns):
        top = len(pivots)
        candidates = [i for i in range(top, len(work)) if work[i][column]]
        if not candidates:
            continue
        best = min(candidates, key=lambda i: (len(work[i][column]), sum(map(bool, work[i]))))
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
    work = [list(row) for row in matrix]
    result = matrix[0][0].field.one
    while work:
        in_row = [sum(map(bool, row)) for row in work]
        in_column = [sum(map(bool, column)) for column in zip(*work, strict=True)]
        places = [(i, j) for i, row in enumerate(work) for j, entry in enumerate(row) if entry]
        if not places:
            return result.field.zero
        # Markowitz's rule: the pivot that changes the fewest entries.
        i, j = min(places, key=lambda at: ((in_row[at[0]] - 1) * (in_column[at[1]] - 1), len(work[at[0]][at[1]])))
        top = work.pop(i)
        pivot = top.pop(j)
        result *= -pivot if (i + j) % 2 else pivot
        for row in work:
            if scale := row.pop(j) / pivot:
                row[:] = [a - scale * b for a, b in zip(row, top, strict=True)]
    return result


def characteristic(matrix: Matrix, variable: Rational) -> Rational:
    """det(variable - matrix)"""
    return determinant([[variable - a if i == j else -a for j, a in enumerate(row)] for i, row in enumerate(matrix)])
