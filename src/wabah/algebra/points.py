"""The non-negative real points of a case with rational coefficients, each enclosed or exact."""

from collections.abc import Iterator, Mapping
from typing import Any

from flint import arb, arb_poly, fmpq, fmpq_mpoly_ctx, fmpq_poly

from wabah.algebra.budget import Budget, OverBudget
from wabah.algebra.elimination import Case, Eliminator
from wabah.algebra.groebner import Shape, shape
from wabah.algebra.rational import Poly, Rational, variables
from wabah.algebra.reals import BITS, Real, is_exact, precision, sign

_ACCURACY = 400


def value_of(poly: Poly, values: Mapping[int, Any], modulus: Any = None) -> Any:
    total: Any = fmpq(0)
    used = variables(poly)
    for powers, term in poly.terms():
        for variable in used:
            for _ in range(powers[variable]):
                term = term * values[variable] if modulus is None else term * values[variable] % modulus
        total = total + term
    return total


def isolated_points(eliminator: Eliminator, case: Case) -> list[dict[int, Real]] | None:
    """The values of all the unknowns at each point, or None if the case has infinitely many complex points."""
    free, budget = eliminator.free(case), eliminator.field.budget
    found = _shape(case, free, budget)
    if found is None:
        return None
    values = dict(case.solved) | {v: eliminator.field.whole(eliminator.field.generators[v]) for v in free}
    points: list[dict[int, Real]] = []
    for factor, _ in found.polynomial.factor()[1]:
        coordinates = {v: coordinate % factor for v, coordinate in zip(free, found.coordinates, strict=True)}
        for point in _Conjugates(factor, coordinates, budget).real_points(values, case.nonzero):
            if all(point[v] >= 0 for v in point if v in eliminator.nonnegative):
                points.append(point)
    return points


def _shape(case: Case, free: list[int], budget: Budget) -> Shape | None:
    if not free:
        return Shape(fmpq_poly([0, 1]), ())
    if len(case.equations) < len(free):
        return None
    context = fmpq_mpoly_ctx.get(("y", len(free)), "degrevlex")
    system = [context.from_dict({tuple(powers[v] for v in free): c for powers, c in p.terms()}) for p in case.equations]
    if len(free) == len(system) == 1:
        terms = system[0].to_dict()
        return Shape(
            fmpq_poly([terms.get((k,), 0) for k in range(int(system[0].total_degree()) + 1)]), (fmpq_poly([0, 1]),)
        )
    return shape(system, budget)


class _Conjugates:
    """The points given by the roots of one irreducible polynomial. A polynomial is zero at all of them or at none."""

    def __init__(self, polynomial: Any, coordinates: Mapping[int, Any], budget: Budget) -> None:
        self._polynomial, self._coordinates, self._budget = polynomial, coordinates, budget
        self._height = max(c.height_bits() for p in (polynomial, *coordinates.values()) for c in [fmpq(1), *p.coeffs()])
        self._zero: dict[str, bool] = {}

    def _is_zero(self, poly: Poly) -> bool:
        key = str(poly)
        if key not in self._zero:
            size = self._polynomial.degree() * self._height / 2000
            self._budget.spend(len(poly) * (10 + int(poly.total_degree()) ** 2 * size**1.3))
            self._zero[key] = value_of(poly, self._coordinates, self._polynomial) == 0
        return self._zero[key]

    def real_points(self, values: Mapping[int, Rational], nonzero: tuple[Poly, ...]) -> list[dict[int, Real]]:
        bits = 2 * BITS
        while bits < 1_000_000:
            self._budget.spend(self._polynomial.degree() ** 2 * (bits / 500) ** 1.4)
            with precision(bits):
                points = [self._point(at, values, nonzero) for at in self._roots()]
            if None not in points:
                return [point for point in points if point]
            bits *= 3
        raise OverBudget

    def _roots(self) -> Iterator[dict[int, Real]]:
        if self._polynomial.degree() == 1:
            yield {v: coordinate[0] for v, coordinate in self._coordinates.items()}
            return
        for root, _ in self._polynomial.complex_roots():
            if root.imag.is_zero():
                yield {
                    v: arb_poly([arb(c) for c in p.coeffs()])(root.real) if p.degree() > 0 else p[0]
                    for v, p in self._coordinates.items()
                }

    def _settled(self, poly: Poly, at: Mapping[int, Real]) -> Real | None:
        self._budget.spend(len(poly) * (5 + 2 * int(poly.total_degree())))
        value = value_of(poly, at)
        if is_exact(value) or (sign(value) is not None and value.rel_accuracy_bits() > _ACCURACY):
            return value
        is_tiny = sign(value) is None and value.rad() < 1e-60
        return fmpq(0) if is_tiny and self._is_zero(poly) else None

    def _point(
        self, at: Mapping[int, Real], values: Mapping[int, Rational], nonzero: tuple[Poly, ...]
    ) -> dict[int, Real] | None:
        """The point; empty if it is not in the case; None if more precision is needed."""
        for poly in nonzero:
            value = self._settled(poly, at)
            if value is None or value == 0:
                return None if value is None else {}
        point = {}
        for variable, formula in values.items():
            above, below = self._settled(formula.above, at), self._settled(formula.below, at)
            if above is None or below is None:
                return None
            point[variable] = above if above == 0 else above / below
        return point
