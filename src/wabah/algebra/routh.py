"""The Routh table and the Hurwitz determinants of a real polynomial (Gantmacher, The Theory of Matrices, ch. XV)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, zip_longest
from typing import Literal, TypeVar

from flint import arb_mat, fmpq, fmpq_mat

from wabah.algebra.reals import Real, is_exact, precision, sign

Repair = Literal["", "zero pivot", "zero row"]
Entry = TypeVar("Entry")


@dataclass(frozen=True)
class RouthTable:
    """The counts are of roots with multiplicity; they are None where a ball left a pivot's sign open."""

    rows: tuple[tuple[Real, ...], ...]
    repairs: tuple[Repair, ...]
    right_half_plane: int | None
    imaginary_axis: int | None


def routh_table(coefficients: Sequence[Real]) -> RouthTable:
    """For a polynomial given from its highest power down.

    A row of zeros is replaced by the derivative of the row above. A row that starts with k zeros is multiplied by
    1 + (-1)^k s^2k, which is positive on the imaginary axis and so keeps the count; unlike a small epsilon in place
    of the pivot, that is exact, and right when there are imaginary roots too.
    """
    degree = len(coefficients) - 1
    rows: list[list[Real]] = [list(coefficients[::2])]
    repairs: list[Repair] = [""]
    row = list(coefficients[1::2])
    with precision():
        for power in range(degree - 1, -1, -1):
            signs, above = [sign(entry) for entry in row], rows[-1]
            zeros = next((i for i, found in enumerate(signs) if found != 0), None)
            if zeros is None:
                row = [entry * (power + 1 - 2 * i) for i, entry in enumerate(above[: len(row)])]
            elif signs[zeros] is None:
                return RouthTable(tuple(map(tuple, [*rows, row])), (*repairs, ""), None, None)
            elif zeros:
                row = [a + (-1) ** zeros * b for a, b in zip_longest(row, row[zeros:], fillvalue=0)]
            rows.append(row)
            repairs.append("zero row" if zeros is None else "zero pivot" if zeros else "")
            row = [a - above[0] * b / row[0] for a, b in zip_longest(above[1:], row[1:], fillvalue=fmpq(0))]
    changes = [sign(a[0]) != sign(b[0]) for a, b in pairwise(rows)]
    # The row above the first row of zeros holds the factor whose roots come in pairs s and -s.
    start = repairs.index("zero row") - 1 if "zero row" in repairs else degree
    on_axis = degree - start - 2 * sum(changes[start:])
    return RouthTable(tuple(map(tuple, rows)), tuple(repairs), sum(changes), on_axis)


def hurwitz_matrix(coefficients: Sequence[Entry], zero: Entry) -> list[list[Entry]]:
    degree = len(coefficients) - 1
    return [
        [coefficients[k] if 0 <= (k := 2 * j - i + 1) <= degree else zero for j in range(degree)] for i in range(degree)
    ]


def real_matrix(rows: Sequence[Sequence[Real]]) -> Real:
    kind = fmpq_mat if all(is_exact(entry) for row in rows for entry in row) else arb_mat
    return kind([list(row) for row in rows])


def leading_minors(rows: Sequence[Sequence[Real]]) -> list[Real]:
    with precision():
        return [real_matrix([row[:k] for row in rows[:k]]).det() for k in range(1, len(rows) + 1)]
