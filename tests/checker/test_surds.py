"""Square roots in signs and in identities."""

import pytest

from wabah.checker.arithmetic import is_zero
from wabah.checker.signs import POSITIVE, Domain
from wabah.model.expression import call, number, symbol

a, b, x = map(symbol, "abx")
DOMAIN = Domain(nonnegative=frozenset({"x"}), free=frozenset({"a"}))


def root(node):
    return call("sqrt", node)


@pytest.mark.parametrize(
    ("node", "is_positive"),
    [
        (a + root(a**2 + b), True),
        (-a + root(a**2 + b), True),
        (a + root(a**2 + x), False),
        (a + root(a**2 - b), False),
        (a * 2 + root(a**2 + b), False),
        (a - root(a**2 + b), False),
        (root(number(2)) * 5 - 7, True),
        (root(number(2)) * 12 - 17, False),
        (root(number(2)) * root(number(8)) - 4, False),
        (number(3) - root(number(-2)), False),
    ],
    ids=str,
)
def test_the_sign_of_a_sum_with_a_root(node, is_positive):
    assert (DOMAIN.sign(node) == POSITIVE) == is_positive


def test_a_root_solves_its_quadratic_and_no_other():
    solution = (a + root(a**2 + b * 4)) / 2
    assert is_zero(solution**2 - a * solution - b)
    assert is_zero(root(a / b) ** 3 * b - a * root(a / b))
    assert not is_zero(solution**2 + a * solution - b)
    assert not is_zero(root(a**2) - a)


def test_a_quotient_of_two_zeros_is_not_zero():
    assert not is_zero((root(a) ** 2 - a) / (root(b) ** 2 - b))
