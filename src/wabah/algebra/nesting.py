"""Writing a polynomial with positive coefficients briefly, with no minus sign, so that its sign stays plain.

This is Horner's scheme, p = x q + r, in the variable x that occurs in the most terms, applied again to q and r. A part
is factored instead wherever its factors have no minus sign either.
"""

from collections import Counter

from wabah.algebra.polynomials import monomials
from wabah.algebra.rational import Field, Poly
from wabah.algebra.reals import as_fraction
from wabah.model.expression import Expr, multiply, number


def nested(algebra: Field, poly: Poly) -> Expr:
    if len(poly) <= 1:
        return algebra.written_out(poly)
    scale, factors = algebra.factor(poly)
    has_no_minus = all(c > 0 for factor, _ in factors for c in factor.coeffs())
    if has_no_minus and sum(order for _, order in factors) > 1:
        return multiply([number(as_fraction(scale)), *(nested(algebra, factor) ** order for factor, order in factors)])
    uses = Counter(v for monomial in monomials(poly) for v, _ in monomial)
    commonest = max(sorted(uses), key=lambda v: uses[v])
    remainder = poly.subs({commonest: 0})
    if remainder.is_zero():
        return algebra.meanings[commonest] * nested(algebra, poly / algebra.generators[commonest])
    return nested(algebra, poly - remainder) + nested(algebra, remainder)
