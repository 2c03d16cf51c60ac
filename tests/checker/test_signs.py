"""A witness must show its sign by its form."""

import pytest

from wabah.checker.arithmetic import Rejected
from wabah.checker.signs import Domain, check_witness, cited
from wabah.model.expression import ONE, Expr, symbol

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
