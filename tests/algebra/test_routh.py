import random

import pytest
from flint import fmpq, fmpq_poly

from wabah.algebra.routh import hurwitz_matrix, leading_minors, routh_table


def table_of(coefficients):
    return routh_table([fmpq(c) for c in coefficients])


def test_a_routh_table_worked_by_hand():
    table = table_of([1, 2, 3, 4, 5])
    assert [row[0] for row in table.rows] == [1, 2, 1, -6, 5]
    assert (table.right_half_plane, table.imaginary_axis) == (2, 0)
    assert leading_minors(hurwitz_matrix([fmpq(c) for c in (1, 2, 3, 4, 5)], fmpq(0))) == [2, 2, -12, -60]


@pytest.mark.parametrize(
    ("coefficients", "repair", "counts"),
    [
        ([1, 1, 2, 2, 3], "zero pivot", (2, 0)),
        ([1, 7, 6, 42, 8, 56], "zero row", (0, 4)),
        ([1, 2, 0], "zero row", (0, 1)),
    ],
)
def test_the_special_cases_of_the_routh_table(coefficients, repair, counts):
    table = table_of(coefficients)
    assert repair in table.repairs
    assert (table.right_half_plane, table.imaginary_axis) == counts


@pytest.mark.parametrize("seed", range(10))
def test_routh_counts_the_roots_that_a_polynomial_was_built_from(seed):
    pick = random.Random(seed)
    for _ in range(200):
        polynomial, right, axis = fmpq_poly([1]), 0, 0
        for _ in range(pick.randint(1, 4)):
            real, imaginary = pick.randint(-2, 2), pick.randint(0, 2)
            factor = fmpq_poly([real**2 + imaginary**2, -2 * real, 1] if imaginary else [-real, 1])
            polynomial *= factor
            right, axis = right + factor.degree() * (real > 0), axis + factor.degree() * (real == 0)
        table = routh_table(polynomial.coeffs()[::-1])
        assert (table.right_half_plane, table.imaginary_axis) == (right, axis)
