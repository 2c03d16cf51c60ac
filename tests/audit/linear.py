"""Linear algebra on small arrays of 150-digit numbers."""

import numpy as np

from audit.formulas import mp
from audit.outcomes import Inconclusive


def identity(size):
    return np.eye(size, dtype=int).astype(object) * mp.one


def solve(matrix, right):
    """By Gauss-Jordan elimination with partial pivoting. The right side is a vector or a matrix."""
    size = len(matrix)
    rows = np.column_stack([matrix, right])
    for k in range(size):
        pivot = max(range(k, size), key=lambda i: abs(rows[i, k]))
        if rows[pivot, k] == 0:
            raise Inconclusive("a matrix is singular")
        rows[[k, pivot]] = rows[[pivot, k]]
        rows[k, k:] = rows[k, k:] / rows[k, k]
        for i in range(size):
            if i != k and rows[i, k]:
                rows[i, k:] = rows[i, k:] - rows[k, k:] * rows[i, k]
    return rows[:, size:].reshape(np.shape(right))


def least_squares(matrix, right):
    """By the normal equations, damped so that the solution has no part in the kernel."""
    return solve(matrix.T @ matrix + identity(matrix.shape[1]) * mp.mpf("1e-90"), matrix.T @ right)


def is_hurwitz(matrix):
    """Whether every eigenvalue has a negative real part: Routh's test on the polynomial of Faddeev and LeVerrier."""
    size = len(matrix)
    coefficients, product = [mp.one], matrix
    for k in range(1, size + 1):
        coefficients.append(-np.trace(product) / k)
        if k < size:
            product = matrix @ product + matrix * coefficients[k]
    upper, lower = coefficients[0::2], coefficients[1::2]
    while lower:
        if lower[0] <= 0:
            return False
        pairs = zip(upper[1:], [*lower[1:], 0], strict=False)
        upper, lower = lower, [above - below * upper[0] / lower[0] for above, below in pairs]
    return True
