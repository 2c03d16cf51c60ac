"""Small linear programs in exact fractions."""

from flint import fmpq

from wabah.algebra.budget import Budget
from wabah.algebra.exact_simplex import optimal_basis


def solved(rows, right, costs):
    columns = [[fmpq(entry) for entry in column] for column in zip(*rows, strict=True)]
    return optimal_basis(columns, [fmpq(entry) for entry in right], costs, Budget())


def test_the_best_vertex():
    """x + y is largest where x + 2y = 4 meets 3x + y = 6."""
    assert solved([[1, 2, 1, 0], [3, 1, 0, 1]], [4, 6], [-1, -1, 0, 0]) == {0: fmpq(8, 5), 1: fmpq(6, 5)}


def test_a_row_may_be_repeated_or_have_a_negative_side():
    assert solved([[1, 1], [-2, -2]], [1, -2], [3, 2]) == {1: 1}


def test_there_may_be_no_solution_or_no_least_cost():
    assert solved([[1, 1]], [-1], [0, 0]) is None
    assert solved([[1, -1]], [1], [-1, 0]) is None
