"""Identities between rational functions."""

import pytest

from wabah.checker.arithmetic import Rejected, is_zero
from wabah.model.expression import ONE, ZERO, Expr, call, symbol

x, y = symbol("x"), symbol("y")


def test_identities_hold_after_cancelling():
    assert is_zero((x**2 - y**2) / (x - y) - x - y)
    assert is_zero(ONE / x + ONE / (x * 2) + y / x - (y * 2 + 3) / (x * 2))
    assert is_zero(call("exp", x * y / y) - call("exp", x))
    assert is_zero(x**-2 * x - ONE / x)


def test_what_is_not_rational_stays_apart():
    assert not is_zero(call("exp", x) - call("exp", y))
    assert not is_zero(x**25 - x**26)
    assert not is_zero(Expr("lag", (ONE,), "x") - x)


def test_a_hidden_division_by_zero_is_rejected():
    with pytest.raises(Rejected, match="division by zero"):
        is_zero(Expr("mul", (ZERO, ONE / (x * y - y * x))))
