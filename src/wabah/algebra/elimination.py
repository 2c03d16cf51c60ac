"""Splitting a polynomial system into disjoint cases that together hold all its non-negative solutions.

A case is a set of equations p = 0 and of conditions q != 0. These rules are applied until none is left to apply:

    factors   f g = 0 splits into the case f = 0, and the case g = 0 with f != 0.
    one sign  If all the terms of p have one sign, then p = 0 only where each term is zero.
    pivot     a x + b = 0, for an unknown x that is in neither a nor b, splits into the case x = -b/a with a != 0,
              and the case a = b = 0.
    negative  If x >= 0 has been solved for, and its formula cannot be positive, then x and that formula are zero.

A variable that is not an unknown is a parameter in general position: a polynomial in parameters alone is not zero.
"""

from collections.abc import Iterator
from collections.abc import Set as AbstractSet
from dataclasses import dataclass, replace
from functools import reduce
from typing import NamedTuple

from wabah.algebra.budget import OverBudget
from wabah.algebra.rational import Field, Poly, Rational, variables
from wabah.algebra.signs import Sign, coefficient_sign

_MOST_CASES = 2_000


@dataclass(frozen=True)
class Case:
    """Where the equations are zero and no polynomial of `nonzero` is. `solved` gives unknowns in terms of the rest."""

    equations: tuple[Poly, ...]
    nonzero: tuple[Poly, ...] = ()
    solved: tuple[tuple[int, Rational], ...] = ()


class _Drawbacks(NamedTuple):
    """What speaks against a pivot, the weightiest first. The pivot with the least of these tuples is taken."""

    removes_last_unknown: bool
    equation_is_nonlinear: bool
    coefficient_holds_early_unknown: bool
    coefficient_may_vanish: bool
    many_unknowns: bool
    new_terms: int


@dataclass(frozen=True)
class _Pivot:
    """An `equation` a x + b = 0, with its `unknown` x and its `coefficient` a."""

    equation: Poly
    unknown: int
    coefficient: Poly
    drawbacks: _Drawbacks


@dataclass(frozen=True)
class Eliminator:
    """The rules, for given `unknowns` and given signs of the variables, which are all indices in the `field`.

    With `eager`, the coefficient of a pivot may hold unknowns, which leaves fewer equations of higher degree. The
    unknowns in `last` are kept if there is a choice.
    """

    field: Field
    unknowns: AbstractSet[int]
    positive: AbstractSet[int]
    nonnegative: AbstractSet[int]
    eager: bool = True
    last: AbstractSet[int] = frozenset()

    def cases(self, start: Case) -> Iterator[Case]:
        """The cases to which no rule applies. Their `solved` values use only the unknowns that are still free."""
        waiting = [start]
        for _ in range(_MOST_CASES):
            if not waiting:
                return
            outcome = self._apply_a_rule(waiting.pop())
            if isinstance(outcome, Case):
                yield outcome
            else:
                waiting += reversed(outcome)
        raise OverBudget

    def free(self, case: Case) -> list[int]:
        """The unknowns that have not been solved for."""
        return sorted(self.unknowns - {variable for variable, _ in case.solved})

    def _apply_a_rule(self, case: Case) -> Case | list[Case]:
        """The list of the cases that take this one's place, which is empty if it has no solution; or, if no rule
        applies, the case itself in its final form."""
        factored = self._split_by_factors(case)
        if isinstance(factored, list):
            return factored
        if pivots := list(self._pivots(factored)):
            return self._split_by_pivot(factored, min(pivots, key=lambda pivot: pivot.drawbacks))
        return self._substitute_back(factored)

    def _sign(self, poly: Poly, case: Case) -> Sign:
        nonzero_variables = {variables(q)[0] for q in case.nonzero if len(q) == 1}
        positive = {*self.positive, *(v for v in nonzero_variables if v in self.nonnegative)}
        return coefficient_sign(poly, positive, self.nonnegative)

    def _sign_of_quotient(self, numerator: Poly, denominator: Poly, case: Case) -> Sign:
        return self._sign(numerator, case).times(self._sign(denominator, case) & ~Sign.ZERO)

    def _has_unknowns(self, poly: Poly) -> bool:
        return not self.unknowns.isdisjoint(variables(poly))

    def _factors_with_unknowns(self, poly: Poly) -> list[Poly]:
        _, factors = self.field.factor(poly)
        return [factor for factor, _ in factors if self._has_unknowns(factor)]

    def _may_vanish(self, poly: Poly, case: Case) -> bool:
        return poly not in case.nonzero and Sign.ZERO in self._sign(poly, case)

    def _factors_that_may_vanish(self, poly: Poly, case: Case) -> list[Poly]:
        return [factor for factor in self._factors_with_unknowns(poly) if self._may_vanish(factor, case)]

    def _split_by_factors(self, case: Case) -> Case | list[Case]:
        """The rules "factors" and "one sign". If neither applies, the case comes back with irreducible equations."""
        if any(q.is_zero() for q in case.nonzero):
            return []
        nonzero = {str(factor): factor for q in case.nonzero for factor in self._factors_with_unknowns(q)}
        case = replace(case, nonzero=tuple(nonzero.values()))
        factorisations = [self._factors_that_may_vanish(p, case) for p in case.equations if not p.is_zero()]
        if not all(factorisations):
            return []

        irreducible = {str(factors[0]): factors[0] for factors in factorisations if len(factors) == 1}
        equations: list[Poly] = []
        has_new_equations = False
        for p in irreducible.values():
            if len(p) > 1 and self._sign(p, case) != Sign.UNKNOWN:
                equations += [self.field.context.term(1, powers) for powers in p.monoms()]
                has_new_equations = True
            else:
                equations.append(p)

        # A product says nothing more if one of its factors is an equation by itself.
        products = [factors for factors in factorisations if not any(str(factor) in irreducible for factor in factors)]
        if not products:
            case = replace(case, equations=tuple(equations))
            return [case] if has_new_equations else case
        shortest, *others = sorted(products, key=lambda factors: sum(map(len, factors)))
        shortest = sorted(shortest, key=len)
        equations += [reduce(self.field.product, factors) for factors in others]
        return [
            replace(case, equations=(*equations, factor), nonzero=(*case.nonzero, *shortest[:i]))
            for i, factor in enumerate(shortest)
        ]

    def _pivots(self, case: Case) -> Iterator[_Pivot]:
        """Every way to solve an equation for an unknown that occurs linearly in it."""
        with_degrees = [(p, p.degrees()) for p in case.equations]
        early = self.unknowns - self.last
        for equation, degrees in with_degrees:
            present = [x for x in sorted(self.unknowns) if degrees[x] > 0]
            coefficients = {x: equation.derivative(x) for x in present if degrees[x] == 1}
            with_known_coefficient = {x for x, a in coefficients.items() if not self._has_unknowns(a)}
            self.field.budget.spend(len(present) * (10 + len(equation)))
            is_linear = len(with_known_coefficient) == len(present)
            if not (is_linear or self.eager):
                continue
            for x, a in coefficients.items():
                uses_elsewhere = sum(powers[x] * len(p) for p, powers in with_degrees if p is not equation)
                drawbacks = _Drawbacks(
                    removes_last_unknown=x in self.last and len(present) > 1,
                    equation_is_nonlinear=not is_linear,
                    coefficient_holds_early_unknown=bool(self.last) and not early.isdisjoint(variables(a)),
                    coefficient_may_vanish=x not in with_known_coefficient and self._may_vanish(a, case),
                    many_unknowns=len(present) > 2,
                    new_terms=len(equation) * uses_elsewhere,
                )
                yield _Pivot(equation, x, a, drawbacks)

    def _split_by_pivot(self, case: Case, pivot: _Pivot) -> list[Case]:
        field = self.field
        x, a, b = pivot.unknown, pivot.coefficient, pivot.equation.subs({pivot.unknown: 0})
        others = tuple(p for p in case.equations if p is not pivot.equation)
        cases = []
        is_ruled_out = x in self.nonnegative and self._sign_of_quotient(-b, a, case) == Sign.NEGATIVE
        if not is_ruled_out:
            equations = tuple(field.put(p, x, -b, a) for p in others)
            nonzero = (a, *(field.put(q, x, -b, a) for q in case.nonzero))
            solution = field.whole(-b) / field.whole(a)
            cases.append(Case(equations, nonzero, (*case.solved, (x, solution))))
        if self._factors_that_may_vanish(a, case):
            cases.append(replace(case, equations=(*others, a, b)))
        return cases

    def _substitute_back(self, case: Case) -> Case | list[Case]:
        """Write each solved unknown in the free ones alone, and then try the rule "negative"."""
        values: dict[int, Rational] = {}
        for x, value in reversed(case.solved):
            try:
                values[x] = value.at(values)
            except ZeroDivisionError:
                return []
        case = replace(case, solved=tuple(reversed(values.items())))
        for x, value in case.solved:
            sign = self._sign_of_quotient(value.above, value.below, case)
            if x in self.nonnegative and value and sign in Sign.NONPOSITIVE:
                solved = dict(case.solved) | {x: self.field.zero}
                return [Case((*case.equations, value.above), case.nonzero, tuple(solved.items()))]
        return case
