import random

import numpy as np
import pytest
import sympy
from flint import fmpq, fmpq_poly
from support.oracle import expression

from wabah.algebra.budget import Budget, OverBudget
from wabah.algebra.rational import Field
from wabah.algebra.routh import hurwitz_matrix, leading_minors, routh_table
from wabah.algebra.shortening import Shortener
from wabah.algebra.signs import Sign, Signs
from wabah.analysis.equilibria.solving import solve
from wabah.analysis.structure.vector_field import GenericValues
from wabah.formats.epi import parse_model
from wabah.model.evaluation import evaluate
from wabah.model.printing import text


def read(written):
    return parse_model(f"z' = {written}").rates["z"]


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


def random_fraction(pick, depth=3):
    if depth == 0:
        return pick.choice(["a", "b", "c", "2", "(a + b)", "(1 - c)"])
    a, b = random_fraction(pick, depth - 1), random_fraction(pick, depth - 1)
    return pick.choice([f"({a} + {b})", f"({a} + {b})", f"({a} - {b})", f"{a}*{b}", f"{a}/(a + 3*c)"])


@pytest.mark.parametrize("seed", range(30))
def test_a_shortened_formula_is_the_same_function(seed):
    written = random_fraction(random.Random(seed))
    field = Field([read(written), read("a + b")], Budget())
    short = Shortener(field, [(read("a + b"), read("a + b"))], GenericValues())(field(read(written)))
    assert sympy.cancel(expression(text(short)) - expression(written)) == 0


def test_a_sign_that_is_claimed_is_the_sign_at_every_sample():
    pick, claims = random.Random(0), 0
    signs = Signs().given(parse_model("z' = a + b + c\nassume: c < 1").assumptions[0])
    signs = signs.given(parse_model("z' = a + b + c\nassume: a*c > b").assumptions[0])
    for _ in range(250):
        node = read(random_fraction(pick, 2))
        claimed = signs.of(node)
        claims += claimed != Sign.UNKNOWN
        for _ in range(15):
            a, c = 10 ** pick.uniform(-2, 2), pick.random()
            value = evaluate(node, {"a": a, "c": c, "b": a * c * pick.random()})
            assert abs(value) < 1e-9 or (Sign.POSITIVE if value > 0 else Sign.NEGATIVE) in claimed
    assert claims > 100
    assert (signs.of(read("a - b")), Signs().of(read("a - b"))) == (Sign.POSITIVE, Sign.UNKNOWN)


def test_work_past_the_budget_never_starts():
    node = read("((a + b + c + d + e + f + 1)^24)^24")
    with pytest.raises(OverBudget):
        Field([node], Budget())(node)


@pytest.mark.parametrize(
    ("equations", "want"),
    [
        (["x^2 + y^2 - 5", "x*y - 2"], [(1, 2), (2, 1)]),
        (["x^2 - 2", "y^2 - 3"], [(2**0.5, 3**0.5)]),
        (["x^2 + y^2 - 2", "(x - 2)^2 + (y - 2)^2 - 2"], [(1, 1)]),
        (["(x - 1)^2 + (y - 1)^3", "(x - 1)^3 + (y - 1)^2"], [(0, 0), (1, 1)]),
        (["x^2 - 2 + y^2", "y*(y^2 + x^2 + 1)"], [(2**0.5, 0)]),
        (["(x - 1)*(x - 1 - 1e-30)", "y - x"], [(1, 1), (1, 1)]),
        (["x + 1e-40", "y"], []),
        (["x*y/(x + y) - x", "y*(y - 1)"], [(0, 1)]),
        (["min(x, 2) - y", "x - 3*y + 1"], [(0.5, 0.5), (5, 2)]),
    ],
)
def test_every_non_negative_solution_is_found_exactly(equations, want):
    found = solve(dict(zip("xy", map(read, equations), strict=True)), [], {"x": 1.0, "y": 1.0})
    assert not found.gap
    assert np.ravel(sorted(tuple(point.floats.values()) for point in found.points)) == pytest.approx(np.ravel(want))


def test_a_curve_of_solutions_is_never_called_complete():
    found = solve({"x": read("x^2 + y^2 - 1"), "y": read("2*x^2 + 2*y^2 - 2")}, [], {"x": 1.0, "y": 1.0})
    assert found.gap
    assert not any(point.isolated for point in found.points)
