"""Reducing a system with finitely many solutions to one polynomial in one unknown.

Buchberger's algorithm gives the quotient ring, and a separating linear form gives the shape of Cox, Little and O'Shea
(Using Algebraic Geometry, chapter 2). FLINT's own Buchberger cannot be held to a count of work, so only its
S-polynomials and reductions are used.
"""

import heapq
import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from flint import fmpq_mat, fmpq_mpoly_ctx, fmpq_poly, fmpz, fmpz_mpoly_ctx, fmpz_mpoly_vec

from wabah.algebra.budget import Budget, OverBudget
from wabah.algebra.rational import Poly

Powers = tuple[int, ...]
_MOST_SOLUTIONS = 100


@dataclass(frozen=True)
class Shape:
    """The solutions are `coordinates` at the roots of `polynomial`, one for each root."""

    polynomial: Any
    coordinates: tuple[Any, ...]


def _leading(poly: Poly) -> Powers:
    return tuple(map(int, poly.monomial(0)))


def _divides(a: Powers, b: Powers) -> bool:
    return all(x <= y for x, y in zip(a, b, strict=True))


def _bits(poly: Poly) -> int:
    return int(max(abs(poly.coefficient(i)).bit_length() for i in (0, len(poly) - 1)))


def _integral(poly: Poly) -> Poly:
    scale = fmpz(1)
    for coefficient in poly.coeffs():
        scale = scale.lcm(coefficient.q)
    context = fmpz_mpoly_ctx.get(poly.context().names(), "degrevlex")
    return context.from_dict({powers: (c * scale).p for powers, c in poly.terms()}).primitive()[1]


def groebner_basis(polys: Sequence[Poly], budget: Budget) -> list[Poly]:
    """A minimal basis in the degree reverse lexicographic order."""
    basis: list[Poly] = []
    leads: list[Powers] = []
    pairs: list[tuple[int, Powers, int, int]] = []
    open_pairs: set[frozenset[int]] = set()

    def minimal() -> list[int]:
        return [i for i, lead in enumerate(leads) if not any(_divides(later, lead) for later in leads[i + 1 :])]

    def include(poly: Poly) -> None:
        if basis and not poly.is_zero():
            reducers = [basis[i] for i in minimal()]
            longest, words = max(map(len, reducers)), 1 + max(map(_bits, [poly, *reducers])) / 500
            budget.spend(len(basis) ** 2 / 4 + len(poly) * longest * len(reducers) ** 0.5 * words**1.7 / 8)
            poly = poly.reduction_primitive_part(fmpz_mpoly_vec(reducers, poly.context()))
        if poly.is_zero():
            return
        lead = _leading(poly)
        for i, other in enumerate(leads):
            multiple = tuple(map(max, lead, other))
            if sum(multiple) < sum(lead) + sum(other):
                heapq.heappush(pairs, (sum(multiple), tuple(-p for p in multiple[::-1]), i, len(basis)))
                open_pairs.add(frozenset((i, len(basis))))
        basis.append(poly)
        leads.append(lead)

    for poly in sorted(map(_integral, polys), key=lambda p: p.total_degree()):
        include(poly)
    while pairs:
        *_, i, j = heapq.heappop(pairs)
        open_pairs.remove(frozenset((i, j)))
        multiple = tuple(map(max, leads[i], leads[j]))
        budget.spend(len(basis))
        chained = any(
            k not in (i, j) and _divides(lead, multiple) and open_pairs.isdisjoint(map(frozenset, [(i, k), (j, k)]))
            for k, lead in enumerate(leads)
        )
        if not chained:
            include(basis[i].spoly(basis[j]))
    context = fmpq_mpoly_ctx.get(polys[0].context().names(), "degrevlex")
    return [context.from_dict(basis[i].to_dict()) for i in minimal()]


class _Quotient:
    """The polynomials modulo a Gröbner basis, as a vector space of finite dimension."""

    def __init__(self, basis: list[Poly], budget: Budget) -> None:
        self._basis, self._budget = basis, budget
        self.context = basis[0].context()
        leads, size = list(map(_leading, basis)), self.context.nvars()
        self.monomials: list[Powers] = [(0,) * size]
        for powers in self.monomials:
            for i in range(size):
                higher = (*powers[:i], powers[i] + 1, *powers[i + 1 :])
                if higher not in self.monomials and not any(_divides(lead, higher) for lead in leads):
                    self.monomials.append(higher)
            if len(self.monomials) > _MOST_SOLUTIONS:
                raise OverBudget
        self._words = 1 + max(c.height_bits() for poly in basis for c in poly.coeffs()) / 300

    def vector(self, poly: Poly) -> list[Any]:
        previous = None
        while previous is None or poly != previous:
            previous = poly
            self._budget.spend(len(self._basis) * (2 + len(self.monomials) * self._words**1.5 / 3))
            for divisor in self._basis:
                poly %= divisor
        coefficients = poly.to_dict()
        return [coefficients.get(powers, 0) for powers in self.monomials]

    def multiplication(self, factor: Poly) -> Any:
        matrix = fmpq_mat([self.vector(factor * self.context.term(1, powers)) for powers in self.monomials])
        self._budget.spend(len(self.monomials) ** 4 * self._words**1.5 / 60)
        return matrix.transpose()


def _squarefree(poly: Any) -> Any:
    return poly // poly.gcd(poly.derivative())


def shape(polys: Sequence[Poly], budget: Budget) -> Shape | None:
    """All complex solutions of the system, or None if there are infinitely many."""
    basis = groebner_basis(polys, budget)
    generators = basis[0].context().gens()
    if any(poly.is_constant() for poly in basis):
        return Shape(fmpq_poly([1]), ())
    leads = list(map(_leading, basis))
    if not all(any(lead[i] == sum(lead) for lead in leads) for i in range(len(generators))):
        return None
    quotient = _Quotient(basis, budget)
    for attempt in itertools.count():
        if attempt == 2:
            # Two forms have failed, so a solution is probably multiple: pass to the radical (Seidenberg's lemma).
            for generator in generators:
                coefficients = _squarefree(quotient.multiplication(generator).charpoly()).coeffs()
                basis.append(sum(c * generator**k for k, c in enumerate(coefficients)))
            quotient = _Quotient(groebner_basis(basis, budget), budget)
        form = sum((2 * attempt + 2) ** i * generator for i, generator in enumerate(generators))
        matrix = quotient.multiplication(form)
        polynomial = matrix.charpoly()
        if _squarefree(polynomial).degree() == polynomial.degree():
            break
    powers = [fmpq_mat([[value] for value in quotient.vector(quotient.context.constant(1))])]
    while len(powers) < polynomial.degree():
        powers.append(matrix * powers[-1])
    krylov = fmpq_mat([power.entries() for power in powers]).transpose()
    solution = krylov.solve(fmpq_mat([quotient.vector(generator) for generator in generators]).transpose())
    return Shape(polynomial, tuple(fmpq_poly(row) for row in solution.transpose().tolist()))
