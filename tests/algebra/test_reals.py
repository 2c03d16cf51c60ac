import pytest
from flint import fmpq
from support.formulas import read

from wabah.algebra.reals import REALS, enclose, sign


def test_a_value_is_exact_where_it_can_be():
    assert enclose([read("sqrt(a) + exp(a - 9/4)")], {"a": fmpq(9, 4)}) == [fmpq(5, 2)]


def test_a_ball_about_zero_has_no_sign_and_takes_both_branches():
    zero, step = enclose([read("sqrt(a)^2 - a"), read("step(sqrt(a)^2 - a)")], {"a": fmpq(2)})
    assert sign(zero) is None
    assert step.contains(0) and step.contains(1)


@pytest.mark.parametrize(("known", "both", "either"), [(True, None, True), (False, False, None), (None, None, None)])
def test_logic_with_an_open_condition(known, both, either):
    for pair in ((known, None), (None, known)):
        assert (REALS["and"](*pair), REALS["or"](*pair)) == (both, either)
