"""Exact arithmetic with real algebraic numbers."""

from math import sqrt

import pytest
from flint import arb, fmpq, fmpq_poly

from wabah.checker.algebraic import NumberField, pivots
from wabah.checker.arithmetic import Rejected

SQUARE_IS_TWO, ALPHA = fmpq_poly([-2, 0, 1]), fmpq_poly([0, 1])
FIELD = NumberField(SQUARE_IS_TWO, fmpq(1), fmpq(2))


def test_the_inverse_of_one_plus_root_two():
    assert FIELD.inverse(ALPHA + 1) == ALPHA - 1


def test_the_interval_chooses_the_root():
    other = NumberField(SQUARE_IS_TWO, fmpq(-2), fmpq(0))
    assert [float(field.balls([ALPHA])[0]) for field in (FIELD, other)] == pytest.approx([sqrt(2), -sqrt(2)])


@pytest.mark.parametrize(("lower", "upper"), [(-2, 2), (2, 3)])
def test_an_interval_must_hold_one_root(lower, upper):
    with pytest.raises(Rejected):
        NumberField(SQUARE_IS_TWO, fmpq(lower), fmpq(upper)).balls([ALPHA])


def test_a_sign_is_found_where_hundreds_of_digits_cancel():
    """The terms of (1 - root 2)^1001 have 383 digits, and it is negative."""
    assert FIELD.balls([FIELD.product([1 - ALPHA], [1001])])[0] < 0


def test_a_combination_leaves_out_what_cancels():
    terms = [(ALPHA * ALPHA, {"x": fmpq(1), "y": fmpq(1)}), (fmpq_poly([1]), {"x": fmpq(-2)})]
    assert FIELD.combination(terms) == {"y": 2}


def test_the_pivots_are_the_ratios_of_the_leading_minors():
    """Those are 2, 3 and -1."""
    matrix = [[arb(entry) for entry in row] for row in ((2, 1, 0), (1, 2, 2), (0, 2, "7/3"))]
    assert [float(pivot) for pivot in pivots(matrix)] == pytest.approx([2, 3 / 2, -1 / 3])
