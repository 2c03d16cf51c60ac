import numpy as np
import pytest
from scipy.optimize import linprog

from wabah.algebra.linear_programs import cheapest_vertex


def _program(seed):
    """Sparse, with small integers and dependent rows, so that most vertices are degenerate."""
    random = np.random.default_rng(seed)
    rows, columns = random.integers(1, 15), random.integers(1, 30)
    matrix = random.integers(-3, 4, (rows, columns)) * (random.random((rows, columns)) < random.uniform(0.2, 1))
    matrix = np.vstack([matrix, random.integers(-1, 2, (random.integers(4), rows)) @ matrix])
    point = random.integers(-1 if seed % 3 == 0 else 0, 4, columns) * (random.random(columns) < 0.4)
    return random.integers(-1 if seed % 2 else 0, 5, columns), matrix, matrix @ point


def test_the_least_cost_is_that_of_scipy_and_is_taken_at_a_vertex():
    outcomes = set()
    for seed in range(300):
        costs, matrix, right = _program(seed)
        expected, x = linprog(costs, A_eq=matrix, b_eq=right), cheapest_vertex(costs, matrix, right)
        outcomes.add(expected.status)
        assert (x is not None) == expected.success, seed
        if x is not None:
            assert x.min() >= 0
            assert matrix @ x == pytest.approx(right, abs=1e-9)
            assert costs @ x == pytest.approx(expected.fun, abs=1e-9)
            assert not x.any() or np.linalg.matrix_rank(matrix[:, x > 0]) == np.count_nonzero(x)
    assert outcomes == {0, 2, 3}  # solved, infeasible and unbounded


def test_the_units_of_the_rows_and_the_unknowns_do_not_matter():
    for seed in range(100):
        costs, matrix, right = _program(seed)
        random = np.random.default_rng(seed)
        rows, columns = (10 ** random.uniform(-8, 8, size) for size in matrix.shape)
        expected = linprog(costs, A_eq=matrix, b_eq=right)
        x = cheapest_vertex(costs * columns, rows[:, None] * matrix * columns, rows * right)
        assert (x is not None) == expected.success, seed
        if x is not None:
            assert costs @ (x * columns) == pytest.approx(expected.fun, abs=1e-6)


def test_a_program_on_which_the_textbook_rule_cycles():
    matrix = [[1, 0, 0, 1 / 4, -8, -1, 9], [0, 1, 0, 1 / 2, -12, -1 / 2, 3], [0, 0, 1, 0, 0, 1, 0]]
    x = cheapest_vertex([0, 0, 0, -3 / 4, 20, -1 / 2, 6], matrix, [0, 0, 1])
    assert x == pytest.approx([3 / 4, 0, 0, 1, 0, 1, 0])


@pytest.mark.parametrize(
    ("costs", "matrix", "right", "expected"),
    [
        ([1, 2], [], [], [0, 0]),
        ([1, -2], [], [], None),
        ([], [[]], [0], []),
        ([], [[]], [1], None),
        ([1, 1], [[0, 0]], [1], None),
        ([1, 1], [[1, np.nan]], [1], None),
        ([1, np.inf], [[1, 1]], [1], None),
    ],
)
def test_empty_programs_and_entries_that_are_not_finite(costs, matrix, right, expected):
    x = cheapest_vertex(costs, matrix, right)
    assert (None if x is None else x.tolist()) == expected


@pytest.mark.parametrize("seed", range(4))
def test_a_large_degenerate_program_with_entries_of_many_sizes(seed):
    random, shape = np.random.default_rng(seed), (120, 300)
    matrix = random.normal(size=shape) * (random.random(shape) < 0.04) * 10 ** random.uniform(-2, 2, shape)
    right, costs = matrix @ (random.random(300) < 0.1), random.random(300)
    x = cheapest_vertex(costs, matrix, right)
    assert costs @ x == pytest.approx(linprog(costs, A_eq=matrix, b_eq=right).fun, rel=1e-4)
