"""A witness must show its sign by its form."""

import pytest

from wabah.checker.arithmetic import Rejected
from wabah.checker.signs import Domain, Fact, check_witness, cited
from wabah.model.expression import ONE, Expr, number, symbol

x, y, a, b = map(symbol, "xyab")


@pytest.mark.parametrize(
    ("target", "witness", "strict"),
    [
        (a - b, a - b, False),
        (x, x, True),
        (a - b, cited(a - b), False),
        (a, Expr("mul", (a, x, Expr("inv", (x,)))), False),
        (ONE / x, Expr("inv", (x,)), True),
        ((a - b) ** 2, (a - b) ** 2, True),
        (y, y, False),
    ],
)
def test_signs_that_do_not_follow(target, witness, strict):
    with pytest.raises(Rejected):
        check_witness(target, witness, Domain(frozenset("x"), frozenset("y")), strict)


def product(*factors):
    return Expr("mul", factors)


def power(base, exponent):
    return Expr("pow", (base, number(exponent)))


@pytest.mark.parametrize(
    "one_over_square",
    [power(Expr("inv", (a - b,)), 2), power(power(a - b, -1), 2), power(product(ONE, Expr("inv", (b - a,))), 2)],
)
def test_a_divisor_under_a_square_does_not_show_that_minus_one_is_positive(one_over_square):
    """The facts say that a = b, which is just where the witness is undefined."""
    domain = Domain(frozenset(), frozenset(), [Fact(a - b), Fact(b - a)])
    minus_one = product(cited(a - b), cited(b - a), one_over_square)
    with pytest.raises(Rejected, match="divisor of its own"):
        check_witness(-ONE, minus_one, domain, strict=False)
    with pytest.raises(Rejected, match="divisor of its own"):
        check_witness(Expr("max", (-ONE, -a)), Expr("max", (minus_one, -a)), domain, strict=False)


def test_a_divisor_is_allowed_where_the_target_is_undefined_too():
    domain, square = Domain(frozenset("x"), frozenset()), power(Expr("inv", (a - b,)), 2)
    check_witness(a / (a * a - a * b * 2 + b * b), product(a, square), domain, strict=False)
    check_witness(Expr("exp", (a / x,)) * 2, product(number(2), Expr("exp", (a / x,))), domain, strict=True)
