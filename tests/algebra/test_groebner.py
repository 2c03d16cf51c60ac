import sympy
from flint import fmpq_mpoly_ctx
from support.oracle import expression

from wabah.algebra.budget import Budget
from wabah.algebra.groebner import groebner_basis, shape

x, y, z = fmpq_mpoly_ctx.get(("x", "y", "z"), "degrevlex").gens()


def test_the_leading_monomials_are_those_that_sympy_finds():
    system = [x**2 + y + z - 1, x * y + z**2 - 2, x + y**2 * z - 3]
    theirs = sympy.groebner([expression(str(p)) for p in system], *map(expression, "xyz"), order="grevlex")
    leading = {p.monomial(0) for p in groebner_basis(system, Budget())}
    assert leading == {p.monoms(order="grevlex")[0] for p in theirs.polys}


def test_a_multiple_solution_is_given_once():
    found = shape([(x - 1) ** 2, (y - 2) ** 2, z - x * y], Budget())
    ((root, multiplicity),) = found.polynomial.roots()
    assert (multiplicity, [g(root) for g in found.coordinates]) == (1, [1, 2, 2])


def test_a_curve_has_no_shape():
    assert shape([x * y - 1, z - 1], Budget()) is None
