import pytest
from support.formulas import read

from wabah.algebra.budget import Budget, OverBudget
from wabah.algebra.rational import Field


def test_work_past_the_budget_never_starts():
    node = read("((a + b + c + d + e + f + 1)^24)^24")
    with pytest.raises(OverBudget):
        Field([node], Budget())(node)


def test_a_function_is_one_atom_however_its_argument_is_written():
    node = read("exp(a*(b + 1)) - exp(a + a*b)")
    assert not Field([node], Budget())(node)
