"""The non-negative real solutions of a case with rational coefficients, with every sign certified.

The shape lemma (see `groebner`) gives the free unknowns as x_i = g_i(u) at the roots u of one polynomial p. FLINT
isolates the real roots of each irreducible factor of p in balls, and ball arithmetic then encloses any polynomial q(x).

A ball can show that q is positive or negative, but never that it is zero. That is decided exactly: q is zero at a root
of an irreducible factor if and only if the factor divides q(g(u)). While a sign is open, the precision is tripled.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from flint import arb, arb_poly, fmpq, fmpq_mpoly_ctx, fmpq_poly

from wabah.algebra.budget import Budget, OverBudget
from wabah.algebra.elimination import Case, Eliminator
from wabah.algebra.groebner import Shape, shape
from wabah.algebra.polynomials import monomials
from wabah.algebra.rational import Poly, Rational
from wabah.algebra.reals import BITS, Real, is_exact, precision, sign

# The value of each unknown, by its index in the field.
Solution = dict[int, Real]

_CORRECT_BITS = 400
_MOST_BITS = 1_000_000


def value_of(poly: Poly, values: Mapping[int, Any], modulus: Any = None) -> Any:
    """A polynomial at exact numbers, at balls, or at polynomials in u, which are reduced by the `modulus`."""
    total: Any = fmpq(0)
    for term, monomial in zip(poly.coeffs(), monomials(poly), strict=True):
        for variable, order in monomial:
            for _ in range(order):
                term = term * values[variable]
                if modulus is not None:
                    term = term % modulus
        total = total + term
    return total


def isolated_points(eliminator: Eliminator, case: Case) -> list[Solution] | None:
    """The values of all the unknowns at each point, or None if the case has infinitely many complex points."""
    field, free = eliminator.field, eliminator.free(case)
    parametrised = shape_of(case, free, field.budget)
    if parametrised is None:
        return None
    formulas = dict(case.solved) | {x: field.whole(field.generators[x]) for x in free}
    points: list[Solution] = []
    _, factors = parametrised.polynomial.factor()
    for factor, _ in factors:
        coordinates = {x: g % factor for x, g in zip(free, parametrised.coordinates, strict=True)}
        for point in _ConjugatePoints(factor, coordinates, field.budget).real_points(formulas, case.nonzero):
            if all(value >= 0 for x, value in point.items() if x in eliminator.nonnegative):
                points.append(point)
    return points


def shape_of(case: Case, free: list[int], budget: Budget) -> Shape | None:
    u = fmpq_poly([0, 1])
    if not free:
        # There is one point, so any polynomial with one root will do.
        return Shape(u, ())
    if len(case.equations) < len(free):
        return None
    context = fmpq_mpoly_ctx.get(("y", len(free)), "degrevlex")
    system = [context.from_dict({tuple(powers[x] for x in free): c for powers, c in p.terms()}) for p in case.equations]
    if len(free) == len(system) == 1:
        terms, degree = system[0].to_dict(), int(system[0].total_degree())
        return Shape(fmpq_poly([terms.get((k,), 0) for k in range(degree + 1)]), (u,))
    return shape(system, budget)


class _NeedsMorePrecision(Exception):
    pass


class _ConjugatePoints:
    """The points g(u) at the roots of one irreducible polynomial. A polynomial is zero at all of them or at none."""

    def __init__(self, irreducible: Any, coordinates: Mapping[int, Any], budget: Budget) -> None:
        self._irreducible = irreducible
        self._coordinates = coordinates
        self._budget = budget
        coefficients = [fmpq(1), *(c for p in (irreducible, *coordinates.values()) for c in p.coeffs())]
        self._height = max(c.height_bits() for c in coefficients)
        self._known_zero: dict[str, bool] = {}

    def real_points(self, formulas: Mapping[int, Rational], nonzero: Sequence[Poly]) -> list[Solution]:
        """The values of the `formulas` at each real point where no polynomial of `nonzero` vanishes."""
        bits = 2 * BITS
        while bits < _MOST_BITS:
            self._budget.spend(self._irreducible.degree() ** 2 * (bits / 500) ** 1.4)
            points, are_all_certified = [], True
            with precision(bits):
                for free_values in self._at_real_roots():
                    try:
                        if point := self._point(free_values, formulas, nonzero):
                            points.append(point)
                    except _NeedsMorePrecision:
                        are_all_certified = False
            if are_all_certified:
                return points
            bits *= 3
        raise OverBudget

    def _at_real_roots(self) -> Iterator[Solution]:
        """The free unknowns at each real root. One whose g is a constant is exact."""
        if self._irreducible.degree() == 1:
            yield {x: g[0] for x, g in self._coordinates.items()}
            return
        for root, _ in self._irreducible.complex_roots():
            if root.imag.is_zero():
                yield {x: _at_ball(g, root.real) for x, g in self._coordinates.items()}

    def _point(
        self, free_values: Solution, formulas: Mapping[int, Rational], nonzero: Sequence[Poly]
    ) -> Solution | None:
        """None if the point is not in the case."""
        for q in nonzero:
            value = self._certified_value(q, free_values)
            if value is None:
                raise _NeedsMorePrecision
            if value == 0:
                return None
        point = {}
        for x, formula in formulas.items():
            numerator = self._certified_value(formula.above, free_values)
            denominator = self._certified_value(formula.below, free_values)
            if numerator is None or denominator is None:
                raise _NeedsMorePrecision
            point[x] = numerator if numerator == 0 else numerator / denominator
        return point

    def _certified_value(self, q: Poly, free_values: Solution) -> Real | None:
        """An exact number, or a narrow ball of known sign; None if this precision gives neither."""
        self._budget.spend(len(q) * (5 + 2 * int(q.total_degree())))
        value = value_of(q, free_values)
        if is_exact(value):
            return value
        if sign(value) is not None:
            return value if value.rel_accuracy_bits() > _CORRECT_BITS else None
        # The exact test is costly, so it waits until the ball about zero is tiny.
        if value.rad() < 1e-60 and self._is_zero(q):
            return fmpq(0)
        return None

    def _is_zero(self, q: Poly) -> bool:
        key = str(q)
        if key not in self._known_zero:
            size = self._irreducible.degree() * self._height / 2000
            self._budget.spend(len(q) * (10 + int(q.total_degree()) ** 2 * size**1.3))
            self._known_zero[key] = value_of(q, self._coordinates, modulus=self._irreducible) == 0
        return self._known_zero[key]


def _at_ball(g: Any, u: Real) -> Real:
    if g.degree() <= 0:
        return g[0]
    return arb_poly([arb(c) for c in g.coeffs()])(u)
