"""Signs on a region, cell by cell."""

from dataclasses import replace
from fractions import Fraction

import pytest

from wabah.algebra.budget import Budget
from wabah.analysis.proofs.methods.geometric.cutting import subdivided
from wabah.checker.arithmetic import Rejected
from wabah.checker.signs import Fact
from wabah.checker.subdivision import Subdivision, require_positive
from wabah.model.expression import call, number, symbol

x, y = symbol("x"), symbol("y")
CLASSES, CEILING, MARGIN = ("x", "y"), (Fact(number(4) - x - y),), Fraction(1, 1000)

# Each with a number just below its least value on the region, and one just above.
FUNCTIONS = {
    "x/y + 4 y/x >= 4": (x / y + y * 4 / x, "3.9", "4.01"),
    "x exp(-x) <= 1/e": (-x * call("exp", -x), "-0.38", "-0.36"),
    "x - sqrt(x) >= -1/4": (x - x ** number(Fraction(1, 2)), "-0.27", "-0.24"),
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_cells_show_a_true_bound_and_not_a_false_one(name):
    function, below, above = FUNCTIONS[name]
    true, false = (function - number(Fraction(own)) for own in (below, above))
    found = subdivided(true, CLASSES, CEILING, MARGIN, Budget())
    require_positive(true, CLASSES, CEILING, found)
    with pytest.raises(Rejected):
        require_positive(false, CLASSES, CEILING, found)
    assert not isinstance(subdivided(false, CLASSES, CEILING, MARGIN, Budget()), Subdivision)


def test_the_cells_must_cover_a_region_that_is_known():
    target = (x - 1) ** 2 + number(Fraction(1, 10))
    found = subdivided(target, CLASSES, CEILING, MARGIN, Budget())
    for wrong in (
        replace(found, cuts=found.cuts[:-1]),
        replace(found, cuts=()),
        replace(found, margin=Fraction(-9), cuts=(None,)),
        replace(found, ceilings=(Fact(number(Fraction(1, 2)) - x - y),), cuts=(None,)),
    ):
        with pytest.raises(Rejected):
            require_positive(target, CLASSES, CEILING, wrong)


@pytest.mark.parametrize("target", [symbol("b") + 1, call("log", x + 2), number(1) / (x - 1), call("exp", x * y)])
def test_what_it_cannot_bound_is_rejected(target):
    with pytest.raises(Rejected):
        require_positive(target, CLASSES, CEILING, Subdivision(MARGIN, CEILING, (None,)))
