"""Writing a polynomial with positive coefficients briefly, with no minus sign, so that its sign stays plain."""

from wabah.algebra.rational import Field, Poly, variables
from wabah.algebra.reals import as_fraction
from wabah.model.expression import Expr, multiply, number


def nested(algebra: Field, poly: Poly) -> Expr:
    """Horner's scheme in the commonest variable, with each part factored where its factors have no minus either."""
    if len(poly) <= 1:
        return algebra.written_out(poly)
    scale, factors = algebra.factor(poly)
    is_plain = all(c > 0 for factor, _ in factors for c in factor.coeffs())
    if is_plain and sum(order for _, order in factors) > 1:
        return multiply([number(as_fraction(scale)), *(nested(algebra, factor) ** order for factor, order in factors)])
    commonest = max(variables(poly), key=lambda v: sum(bool(powers[v]) for powers in poly.monoms()))
    without = poly.subs({commonest: 0})
    if without.is_zero():
        return algebra.meanings[commonest] * nested(algebra, poly / algebra.generators[commonest])
    return nested(algebra, poly - without) + nested(algebra, without)
