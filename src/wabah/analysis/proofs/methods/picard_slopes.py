"""Constants that bound the partial derivatives of the rates on a region.

Each term of a derivative is a quotient P/Q of polynomials. A monomial of P is divided by a monomial of Q, and each
class that is left is put at its limit.
"""

from collections.abc import Sequence
from contextlib import suppress

from wabah.algebra.budget import OverBudget
from wabah.algebra.rational import Field, Poly
from wabah.algebra.reals import as_fraction
from wabah.analysis.proofs.prover import Prover
from wabah.checker.certificate import Certificate
from wabah.checker.signs import Fact
from wabah.checker.theorems.invariant_region import Region
from wabah.checker.theorems.picard_lindelof import Lipschitz
from wabah.model.calculus import derivative
from wabah.model.expression import ONE, Expr, add, multiply, number
from wabah.model.terms import distribute

# The most that each variable of a field can be, by its index. None if it has no bound.
Limits = dict[int, Expr | None]


def with_slopes(prover: Prover, region: Region) -> Certificate[Lipschitz] | None:
    setting, slopes = prover.setting, {}
    for name, rate in setting.rates.items():
        terms = distribute(rate, set(setting.classes))
        for variable in (variable for variable in setting.classes if variable in rate.names):
            own = (derivative(term, variable) for term in terms if variable in term.names)
            bound = _sum_of([_bound_on(prover, region, slope) for slope in own])
            if bound is None:
                return None
            slopes[name, variable] = bound
    return prover.certify(Lipschitz(setting, region, slopes))


def _sum_of(bounds: Sequence[Expr | None]) -> Expr | None:
    known = [bound for bound in bounds if bound is not None]
    return add(known) if len(known) == len(bounds) else None


def _bound_on(prover: Prover, region: Region, slope: Expr) -> Expr | None:
    """On the size of a quotient P/Q. Failing all else, each total in Q is replaced by its lower bound."""
    with suppress(OverBudget, ZeroDivisionError):
        algebra = Field([slope, *(bound.total for bound in region.bounds)], prover.budget)
        quotient, limits = algebra(slope), _limits(prover, region, algebra)
        if (found := _bound_on_quotient(algebra, limits, quotient.above, quotient.below)) is not None:
            return found
        below, least = quotient.below, ONE
        for bound in (bound for bound in region.bounds if not bound.upper):
            total = algebra(bound.total).above
            while (below % total).is_zero():
                below, least = below / total, least * bound.limit
        if (found := _bound_on_quotient(algebra, limits, quotient.above, below)) is not None:
            return found / least
    return None


def _limits(prover: Prover, region: Region, algebra: Field) -> Limits:
    limits: Limits = {}
    for i, meaning in enumerate(algebra.meanings):
        if prover.setting.is_constant(meaning):
            continue
        if Fact(ONE - meaning) in prover.setting.domain().evident(meaning):
            limits[i] = ONE
        else:
            bounds = [bound for bound in region.upper_bounds if meaning.name in bound.classes]
            own = [bound.limit / bound.weight(meaning.name) for bound in bounds]
            limits[i] = min(own, key=prover.value_of, default=None)
    return limits


def _bound_on_quotient(algebra: Field, limits: Limits, above: Poly, below: Poly) -> Expr | None:
    return _sum_of([_bound_on_monomial(algebra, limits, powers, c, below) for powers, c in above.terms()])


def _bound_on_monomial(algebra: Field, limits: Limits, powers: Sequence[int], c: object, below: Poly) -> Expr | None:
    """On c x^powers / Q, by the monomial of Q with the highest degree that divides it."""
    if any(coefficient < 0 for coefficient in below.coeffs()):
        return None
    for under, d in sorted(below.terms(), key=lambda term: -sum(term[0][i] for i in limits)):
        excess = [int(p - q) for p, q in zip(powers, under, strict=True)]
        if all(excess[i] == 0 or (excess[i] > 0 and limit is not None) for i, limit in limits.items()):
            bases = [(limits.get(i) or algebra.meanings[i], power) for i, power in enumerate(excess) if power]
            factors = (base**power if power > 0 else ONE / base**-power for base, power in bases)
            return multiply([number(abs(as_fraction(c / d))), *factors])
    return None
