from support.formulas import read

from wabah.algebra.budget import Budget
from wabah.algebra.matrices import determinant
from wabah.algebra.rational import Field


def test_vandermondes_determinant():
    rows = [[read(f"{name}^{power}") for power in range(3)] for name in "abc"]
    field = Field([read("a + b + c")], Budget())
    assert determinant([list(map(field, row)) for row in rows]) == field(read("(b - a)*(c - a)*(c - b)"))
