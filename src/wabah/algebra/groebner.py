"""Reducing a system with finitely many solutions to one polynomial in one unknown.

Let I be the ideal of the equations in Q[x_1, ..., x_n].

1. Buchberger's algorithm gives a Gröbner basis of I.
2. The monomials that no leading monomial of it divides are a basis of the vector space Q[x]/I. Its dimension d is the
   number of complex solutions, with multiplicity.
3. Multiplication by a linear form u = sum_i c_i x_i is a d by d matrix M on that space. Its eigenvalues are the values
   of u at the solutions.
4. If the characteristic polynomial p of M has no repeated root, then 1, u, ..., u^(d-1) is a basis too. So each x_i is
   a polynomial g_i(u), and the solutions are (g_1(u), ..., g_n(u)) at the roots u of p. That is the shape lemma.

FLINT's own Buchberger cannot be held to a count of work, so only its S-polynomials and reductions are used.
"""

import heapq
import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from flint import fmpq_mat, fmpq_mpoly_ctx, fmpq_poly, fmpz, fmpz_mpoly_ctx, fmpz_mpoly_vec

from wabah.algebra.budget import Budget, OverBudget
from wabah.algebra.rational import Poly

# The power of each variable.
Monomial = tuple[int, ...]

_MOST_SOLUTIONS = 100


@dataclass(frozen=True)
class Shape:
    """The `polynomial` p and the `coordinates` g_i. There is one solution for each root of p."""

    polynomial: Any
    coordinates: tuple[Any, ...]


def _leading_monomial(poly: Poly) -> Monomial:
    return tuple(map(int, poly.monomial(0)))


def _divides(a: Monomial, b: Monomial) -> bool:
    return all(x <= y for x, y in zip(a, b, strict=True))


def _lcm(a: Monomial, b: Monomial) -> Monomial:
    return tuple(map(max, a, b))


def _coefficient_bits(poly: Poly) -> int:
    """Judged from the first and the last term alone."""
    return int(max(abs(poly.coefficient(i)).bit_length() for i in (0, len(poly) - 1)))


def _with_integer_coefficients(poly: Poly) -> Poly:
    denominator = fmpz(1)
    for coefficient in poly.coeffs():
        denominator = denominator.lcm(coefficient.q)
    context = fmpz_mpoly_ctx.get(poly.context().names(), "degrevlex")
    _, primitive = context.from_dict({powers: (c * denominator).p for powers, c in poly.terms()}).primitive()
    return primitive


class _Pair(NamedTuple):
    """The members i < j of the basis. Pairs sort as the least common multiples of their leading monomials do."""

    degree: int
    reverse_lexicographic: tuple[int, ...]
    i: int
    j: int


class _Buchberger:
    """A basis is a Gröbner basis when the S-polynomial of every pair reduces to zero. Any other remainder joins it.

    Two criteria show that a pair reduces to zero without the work: its leading monomials share no variable; or a
    third leading monomial divides their least common multiple, and both pairs with that third member are done.
    """

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._basis: list[Poly] = []
        self._leads: list[Monomial] = []
        self._queue: list[_Pair] = []
        self._pending: set[frozenset[int]] = set()

    def minimal_basis(self) -> list[Poly]:
        """The members whose leading monomial no later member's divides."""
        return [
            self._basis[i]
            for i, lead in enumerate(self._leads)
            if not any(_divides(later, lead) for later in self._leads[i + 1 :])
        ]

    def include(self, poly: Poly) -> None:
        """Add the remainder of a polynomial to the basis, unless it is zero."""
        if self._basis and not poly.is_zero():
            poly = self._remainder(poly)
        if poly.is_zero():
            return
        lead, j = _leading_monomial(poly), len(self._basis)
        for i, other in enumerate(self._leads):
            multiple = _lcm(lead, other)
            share_a_variable = sum(multiple) < sum(lead) + sum(other)
            if share_a_variable:
                heapq.heappush(self._queue, _Pair(sum(multiple), tuple(-power for power in reversed(multiple)), i, j))
                self._pending.add(frozenset((i, j)))
        self._basis.append(poly)
        self._leads.append(lead)

    def complete(self) -> None:
        while self._queue:
            pair = heapq.heappop(self._queue)
            self._pending.remove(frozenset((pair.i, pair.j)))
            self._budget.spend(len(self._basis))
            if not self._meets_chain_criterion(pair.i, pair.j):
                self.include(self._basis[pair.i].spoly(self._basis[pair.j]))

    def _remainder(self, poly: Poly) -> Poly:
        divisors = self.minimal_basis()
        longest = max(map(len, divisors))
        number_length = 1 + max(map(_coefficient_bits, [poly, *divisors])) / 500
        self._budget.spend(
            len(self._basis) ** 2 / 4 + len(poly) * longest * len(divisors) ** 0.5 * number_length**1.7 / 8
        )
        return poly.reduction_primitive_part(fmpz_mpoly_vec(divisors, poly.context()))

    def _meets_chain_criterion(self, i: int, j: int) -> bool:
        multiple = _lcm(self._leads[i], self._leads[j])
        for k, lead in enumerate(self._leads):
            if k in (i, j) or not _divides(lead, multiple):
                continue
            if frozenset((i, k)) not in self._pending and frozenset((j, k)) not in self._pending:
                return True
        return False


def groebner_basis(polys: Sequence[Poly], budget: Budget) -> list[Poly]:
    """A minimal Gröbner basis in the degree reverse lexicographic order."""
    buchberger = _Buchberger(budget)
    for poly in sorted(map(_with_integer_coefficients, polys), key=lambda p: p.total_degree()):
        buchberger.include(poly)
    buchberger.complete()
    context = fmpq_mpoly_ctx.get(polys[0].context().names(), "degrevlex")
    return [context.from_dict(poly.to_dict()) for poly in buchberger.minimal_basis()]


def _standard_monomials(leads: Sequence[Monomial]) -> list[Monomial]:
    """The monomials that no leading monomial divides, found upwards from 1."""
    size = len(leads[0])
    monomials: list[Monomial] = [(0,) * size]
    for powers in monomials:  # The list grows as it is read.
        for i in range(size):
            higher = (*powers[:i], powers[i] + 1, *powers[i + 1 :])
            if higher not in monomials and not any(_divides(lead, higher) for lead in leads):
                monomials.append(higher)
        if len(monomials) > _MOST_SOLUTIONS:
            raise OverBudget
    return monomials


class _Quotient:
    """Q[x]/I as a vector space of finite dimension, from a Gröbner basis of I."""

    def __init__(self, basis: list[Poly], budget: Budget) -> None:
        self._basis = basis
        self._budget = budget
        self.context = basis[0].context()
        self._monomials = _standard_monomials([_leading_monomial(poly) for poly in basis])
        self._number_length = 1 + max(c.height_bits() for poly in basis for c in poly.coeffs()) / 300

    def vector(self, poly: Poly) -> list[Any]:
        """The coefficients of the polynomial's remainder on the standard monomials."""
        previous = None
        while previous is None or poly != previous:
            previous = poly
            self._budget.spend(len(self._basis) * (2 + len(self._monomials) * self._number_length**1.5 / 3))
            for divisor in self._basis:
                poly %= divisor
        coefficients = poly.to_dict()
        return [coefficients.get(powers, 0) for powers in self._monomials]

    def multiplication_matrix(self, factor: Poly) -> Any:
        columns = [self.vector(factor * self.context.term(1, powers)) for powers in self._monomials]
        # This pays for the characteristic polynomial, which every caller goes on to take.
        self._budget.spend(len(self._monomials) ** 4 * self._number_length**1.5 / 60)
        return _from_columns(columns)


def _from_columns(columns: Sequence[Sequence[Any]]) -> Any:
    return fmpq_mat(columns).transpose()


def _squarefree_part(poly: Any) -> Any:
    return poly // poly.gcd(poly.derivative())


def _has_finitely_many_solutions(basis: Sequence[Poly]) -> bool:
    """That is so exactly when each variable has a power of its own among the leading monomials."""
    leads = [_leading_monomial(poly) for poly in basis]
    return all(any(lead[i] == sum(lead) for lead in leads) for i in range(len(leads[0])))


def _radical(basis: Sequence[Poly], quotient: _Quotient, budget: Budget) -> list[Poly]:
    """A Gröbner basis for the same solutions, each taken once. By Seidenberg's lemma it is enough to add, for each
    variable, a squarefree polynomial in that variable alone that is zero at them all."""
    equations = list(basis)
    for x in quotient.context.gens():
        coefficients = _squarefree_part(quotient.multiplication_matrix(x).charpoly()).coeffs()
        equations.append(sum(c * x**k for k, c in enumerate(coefficients)))
    return groebner_basis(equations, budget)


def _coordinates(quotient: _Quotient, times_u: Any) -> tuple[Any, ...]:
    """The g_i: their coefficients are those of x_i in the basis 1, u, ..., u^(d-1)."""
    powers_of_u = [_from_columns([quotient.vector(quotient.context.constant(1))])]
    while len(powers_of_u) < times_u.nrows():
        powers_of_u.append(times_u * powers_of_u[-1])
    change_of_basis = _from_columns([power.entries() for power in powers_of_u])
    solution = change_of_basis.solve(_from_columns([quotient.vector(x) for x in quotient.context.gens()]))
    return tuple(fmpq_poly(column) for column in solution.transpose().tolist())


def shape(polys: Sequence[Poly], budget: Budget) -> Shape | None:
    """All complex solutions of the system, or None if there are infinitely many."""
    basis = groebner_basis(polys, budget)
    if any(poly.is_constant() for poly in basis):
        return Shape(fmpq_poly([1]), ())
    if not _has_finitely_many_solutions(basis):
        return None
    quotient = _Quotient(basis, budget)
    for attempt in itertools.count():
        if attempt == 2:
            # Two forms have failed to tell the solutions apart, so one solution is probably multiple.
            quotient = _Quotient(_radical(basis, quotient, budget), budget)
        u = sum((2 * attempt + 2) ** i * x for i, x in enumerate(quotient.context.gens()))
        times_u = quotient.multiplication_matrix(u)
        p = times_u.charpoly()
        if _squarefree_part(p).degree() == p.degree():
            break
    return Shape(p, _coordinates(quotient, times_u))
