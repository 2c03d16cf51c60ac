import random

import pytest
import sympy
from support.formulas import random_fraction, read
from support.oracle import expression

from wabah.algebra.budget import Budget
from wabah.algebra.rational import Field
from wabah.algebra.shortening import Shortener
from wabah.analysis.structure.vector_field import GenericValues
from wabah.model.printing import text


@pytest.mark.parametrize("seed", range(30))
def test_a_shortened_formula_is_the_same_function(seed):
    written = random_fraction(random.Random(seed))
    field = Field([read(written), read("a + b")], Budget())
    short = Shortener(field, [(read("a + b"), read("a + b"))], GenericValues())(field(read(written)))
    assert sympy.cancel(expression(text(short)) - expression(written)) == 0
