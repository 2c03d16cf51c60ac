"""The Routh table and the Hurwitz determinants of a real polynomial (Gantmacher, 1959, chapter XV).

For a_0 s^n + a_1 s^(n-1) + ... + a_n, the table starts with the rows (a_0, a_2, ...) and (a_1, a_3, ...). Below two
rows b and c comes the row

    d_j = b_(j+1) - b_0 c_(j+1) / c_0.

The number of roots with a positive real part is the number of changes of sign down the first column.

A row stands for a polynomial in every second power of s. Where its pivot c_0 is zero, it is repaired:

    zero row    It is replaced by the derivative of the row above.
    zero pivot  If it starts with k zeros, it is multiplied by 1 + (-1)^k s^(2k). That is positive on the imaginary
                axis, and so keeps the count. Unlike a small epsilon in place of the pivot, it is exact, and it is
                right when there are imaginary roots too.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, zip_longest
from typing import Literal, TypeVar

from flint import arb_mat, fmpq, fmpq_mat

from wabah.algebra.reals import Real, is_exact, precision, sign

Repair = Literal["", "zero pivot", "zero row"]  # not prose
Entry = TypeVar("Entry")


@dataclass(frozen=True)
class RouthTable:
    """The counts are of roots with multiplicity; they are None where a ball left a pivot's sign open."""

    rows: tuple[tuple[Real, ...], ...]
    repairs: tuple[Repair, ...]
    right_half_plane: int | None
    imaginary_axis: int | None


def routh_table(coefficients: Sequence[Real]) -> RouthTable:
    """For a polynomial given from its highest power down."""
    degree = len(coefficients) - 1
    rows = [tuple(coefficients[::2])]
    repairs: list[Repair] = [""]
    row = list(coefficients[1::2])
    with precision():
        for power in range(degree - 1, -1, -1):
            above = rows[-1]
            zeros = _leading_zeros(row)
            if zeros == len(row):
                row = [entry * (power + 1 - 2 * j) for j, entry in enumerate(above[: len(row)])]
                repairs.append("zero row")  # not prose
            elif sign(row[zeros]) is None:
                return RouthTable((*rows, tuple(row)), (*repairs, ""), right_half_plane=None, imaginary_axis=None)
            elif zeros:
                row = [c + (-1) ** zeros * shifted for c, shifted in zip_longest(row, row[zeros:], fillvalue=0)]
                repairs.append("zero pivot")  # not prose
            else:
                repairs.append("")
            rows.append(tuple(row))
            row = [b - above[0] * c / row[0] for b, c in zip_longest(above[1:], row[1:], fillvalue=fmpq(0))]

    imaginary = 0
    if "zero row" in repairs:  # not prose
        # The row above the first zero row is the factor whose roots come in pairs s and -s. As many of those lie to
        # the left of the axis as to the right, and the rest lie on it.
        start = repairs.index("zero row") - 1  # not prose
        imaginary = degree - start - 2 * _sign_changes(rows[start:])
    return RouthTable(tuple(rows), tuple(repairs), _sign_changes(rows), imaginary)


def _leading_zeros(row: Sequence[Real]) -> int:
    return next((j for j, entry in enumerate(row) if sign(entry) != 0), len(row))


def _sign_changes(rows: Sequence[Sequence[Real]]) -> int:
    return sum(sign(upper[0]) != sign(lower[0]) for upper, lower in pairwise(rows))


def hurwitz_matrix(coefficients: Sequence[Entry], zero: Entry) -> list[list[Entry]]:
    """H_ij = a_(2j - i + 1), counting from 0. For a_0 > 0, every root has a negative real part exactly when every
    leading minor of H is positive."""
    degree = len(coefficients) - 1

    def a(k: int) -> Entry:
        return coefficients[k] if 0 <= k <= degree else zero

    return [[a(2 * j - i + 1) for j in range(degree)] for i in range(degree)]


def real_matrix(rows: Sequence[Sequence[Real]]) -> Real:
    """A FLINT matrix: exact if every entry is, and else of balls."""
    kind = fmpq_mat if all(is_exact(entry) for row in rows for entry in row) else arb_mat
    return kind([list(row) for row in rows])


def leading_minors(rows: Sequence[Sequence[Real]]) -> list[Real]:
    with precision():
        return [real_matrix([row[:k] for row in rows[:k]]).det() for k in range(1, len(rows) + 1)]
