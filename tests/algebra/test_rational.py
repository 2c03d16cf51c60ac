from math import prod
from random import Random

import pytest
from flint import fmpq
from support.formulas import read

from wabah.algebra.budget import Budget, OverBudget
from wabah.algebra.polynomials import is_constant, monomials
from wabah.algebra.rational import Field


def test_work_past_the_budget_never_starts():
    node = read("((a + b + c + d + e + f + 1)^24)^24")
    with pytest.raises(OverBudget):
        Field([node], Budget())(node)


def test_a_function_is_one_atom_however_its_argument_is_written():
    node = read("exp(a*(b + 1)) - exp(a + a*b)")
    assert not Field([node], Budget())(node)


@pytest.mark.parametrize("formula", ["0", "-3/7", "-a", "(a - b/3 + 2*c^12 - 1)^3*d", "10^30*a*b - a^2 - 10^-30"])
def test_monomials_and_constants_are_read_as_flint_reads_them(formula):
    algebra = Field([read("a + b + c + d")], Budget(), first=[f"p{i}" for i in range(8)])
    poly = algebra(read(formula)).above
    assert monomials(poly) == [tuple((v, k) for v, k in enumerate(powers) if k) for powers in poly.monoms()]
    assert is_constant(poly) == poly.is_constant()


def test_short_polynomials_have_the_factors_that_flint_finds():
    algebra, random = Field([read("a + b + c + d")], Budget()), Random(0)

    def term():
        return prod(random.choices(algebra.generators[:4], k=random.randrange(4)), start=algebra.unit) * (
            fmpq(random.choice([-4, -1, 1, 6]), random.choice([1, 1, 9]))
        )

    for _ in range(500):
        poly = sum(term() for _ in range(random.randint(1, 3))) * term()
        (scale, factors), (expected_scale, expected) = algebra.factor(poly), poly.factor()
        assert scale == expected_scale
        assert sorted(map(str, factors)) == sorted(map(str, expected))
