"""Splitting a polynomial system into disjoint cases that together hold all its non-negative solutions.

Factors split a case, and an unknown that occurs linearly is solved for, with a case of its own for a pivot that may
vanish. A variable that is not an unknown is a parameter in general position: a polynomial in parameters is not zero.
"""

from collections.abc import Iterator, Sequence
from collections.abc import Set as AbstractSet
from dataclasses import dataclass, replace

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


@dataclass(frozen=True)
class Eliminator:
    """With `eager`, a pivot may hold unknowns, which leaves fewer equations of higher degree. `last` are kept if
    there is a choice."""

    field: Field
    unknowns: AbstractSet[int]
    positive: AbstractSet[int]
    nonnegative: AbstractSet[int]
    eager: bool = True
    last: AbstractSet[int] = frozenset()

    def cases(self, start: Case) -> Iterator[Case]:
        """Cases with no step left, whose `solved` values use only the unknowns that were not solved for."""
        waiting = [start]
        for _ in range(_MOST_CASES):
            if not waiting:
                return
            case, split = self._tidied(waiting.pop())
            if split is None:
                split = self._pivoted(case)
            if split is None:
                case, split = self._resolved(case)
            if split is None:
                yield case
            else:
                waiting += reversed(split)
        raise OverBudget

    def free(self, case: Case) -> list[int]:
        return sorted(self.unknowns - {variable for variable, _ in case.solved})

    def _sign(self, poly: Poly, case: Case) -> Sign:
        nonzero = (variables(p)[0] for p in case.nonzero if len(p) == 1)
        return coefficient_sign(
            poly, {*self.positive, *(v for v in nonzero if v in self.nonnegative)}, self.nonnegative
        )

    def _factors(self, poly: Poly) -> list[Poly]:
        return [f for f, _ in self.field.factor(poly)[1] if not self.unknowns.isdisjoint(variables(f))]

    def _may_vanish(self, poly: Poly, case: Case) -> list[Poly]:
        return [f for f in self._factors(poly) if f not in case.nonzero and Sign.ZERO in self._sign(f, case)]

    def _tidied(self, case: Case) -> tuple[Case, list[Case] | None]:
        """The case with irreducible equations, or the cases that it splits into."""
        if any(poly.is_zero() for poly in case.nonzero):
            return case, []
        case = replace(case, nonzero=tuple({str(f): f for p in case.nonzero for f in self._factors(p)}.values()))
        factored = [self._may_vanish(poly, case) for poly in case.equations if not poly.is_zero()]
        if not all(factored):
            return case, []
        products = [factors for factors in factored if len(factors) > 1]
        kept = {str(factors[0]): factors[0] for factors in factored if len(factors) == 1}
        equations: list[Poly] = []
        reopened = False
        for poly in kept.values():
            if len(poly) > 1 and self._sign(poly, case) != Sign.UNKNOWN:
                # Terms of one sign add up to zero only if each is zero.
                equations += [self.field.context.term(1, powers) for powers in poly.monoms()]
                reopened = True
            else:
                equations.append(poly)
        products = [factors for factors in products if not any(str(factor) in kept for factor in factors)]
        if not products:
            case = replace(case, equations=tuple(equations))
            return case, [case] if reopened else None
        chosen, *others = sorted(products, key=lambda factors: sum(map(len, factors)))
        chosen = sorted(chosen, key=len)
        equations += [self._product(factors) for factors in others]
        return case, [
            replace(case, equations=(*equations, factor), nonzero=(*case.nonzero, *chosen[:i]))
            for i, factor in enumerate(chosen)
        ]

    def _product(self, factors: Sequence[Poly]) -> Poly:
        result = factors[0]
        for factor in factors[1:]:
            result = self.field.product(result, factor)
        return result

    def _pivoted(self, case: Case) -> list[Case] | None:
        degrees = [poly.degrees() for poly in case.equations]
        options = []
        for i, poly in enumerate(case.equations):
            present = [v for v in sorted(self.unknowns) if degrees[i][v] > 0]
            pivots = {v: poly.derivative(v) for v in present if degrees[i][v] == 1}
            plain = {v for v, pivot in pivots.items() if self.unknowns.isdisjoint(variables(pivot))}
            self.field.budget.spend(len(present) * (10 + len(poly)))
            is_linear = len(plain) == len(present)
            for v, pivot in pivots.items() if self.eager or is_linear else ():
                spread = sum(d[v] * len(p) for d, p in zip(degrees, case.equations, strict=True) if p is not poly)
                unsafe = v not in plain and pivot not in case.nonzero and Sign.ZERO in self._sign(pivot, case)
                kept = v in self.last and len(present) > 1
                tangled = bool(self.last) and not (self.unknowns - self.last).isdisjoint(variables(pivot))
                rank = (kept, not is_linear, tangled, unsafe, len(present) > 2, len(poly) * spread, i, v)
                options.append((rank, poly, pivot))
        if not options:
            return None
        (*_, variable), poly, pivot = min(options, key=lambda option: option[0])
        return self._solve_for(case, variable, poly, pivot)

    def _solve_for(self, case: Case, variable: int, poly: Poly, pivot: Poly) -> list[Case]:
        field, rest = self.field, poly.subs({variable: 0})
        others = tuple(p for p in case.equations if p is not poly)
        cases = []
        sign = self._sign(-rest, case).times(self._sign(pivot, case) & ~Sign.ZERO)
        if variable not in self.nonnegative or sign != Sign.NEGATIVE:
            cases.append(
                Case(
                    tuple(field.put(p, variable, -rest, pivot) for p in others),
                    (pivot, *(field.put(p, variable, -rest, pivot) for p in case.nonzero)),
                    (*case.solved, (variable, field.whole(-rest) / field.whole(pivot))),
                )
            )
        if self._may_vanish(pivot, case):
            cases.append(replace(case, equations=(*others, pivot, rest)))
        return cases

    def _resolved(self, case: Case) -> tuple[Case, list[Case] | None]:
        """Substitute backwards, and drop or narrow the case if a non-negative unknown cannot be positive."""
        values: dict[int, Rational] = {}
        for variable, value in reversed(case.solved):
            try:
                values[variable] = value.at(values)
            except ZeroDivisionError:
                return case, []
        case = replace(case, solved=tuple(reversed(values.items())))
        for variable, value in case.solved:
            sign = self._sign(value.above, case).times(self._sign(value.below, case) & ~Sign.ZERO)
            if variable in self.nonnegative and value and sign in Sign.NONPOSITIVE:
                solved = tuple((v, self.field.zero if v == variable else old) for v, old in case.solved)
                return case, [Case((*case.equations, value.above), case.nonzero, solved)]
        return case, None
