"""Showing that det(-J) > 0 at every equilibrium of a block, with no formula for any of them.

As in papers, an equation at rest is solved for a parameter or a class, such as beta = (gamma + mu)/S, and that is put
into the determinant. When one equation F(x) = 0 is left, the determinant is a multiple of F'(x). At a zero that has the
sign of (F/w)' for any positive w. If F has the numerator P, then P/x^k is monotone when the coefficients of P change
sign once, at the power k, which is Descartes' rule.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain, combinations, islice

import numpy as np

from wabah.algebra.rational import Poly, Rational, variables
from wabah.algebra.reals import as_fraction
from wabah.analysis.proofs.methods.geometric.multipliers import populations
from wabah.analysis.proofs.methods.geometric.simplices import Simplices, has_one_sign
from wabah.analysis.proofs.methods.geometric.trials import Trials
from wabah.analysis.proofs.problem import Problem
from wabah.checker.index import Equation, Index, Solved, facts_after
from wabah.checker.signs import Fact
from wabah.checker.slopes import slope
from wabah.model.expression import ONE, ZERO, Expr, invert, multiply, names_in, number

_MOST_BRANCHES = 3
_MOST_REDUCTIONS = 24
_MOST_TRIED = 5


@dataclass(frozen=True)
class _Reduction:
    """det(-J), the equations and the facts, once some relations have been `solved`."""

    solved: tuple[Solved, ...]
    target: Rational
    equations: dict[Equation, Rational]
    facts: tuple[Fact, ...]


@dataclass(frozen=True)
class _Solution:
    """The `equation` is `size` times (the `variable` less its `value`)."""

    equation: Equation
    variable: int
    value: Rational
    size: Rational


def find_index(problem: Problem, trials: Trials) -> Index | None:
    """One whose obligations the prover has shown, with any hypothesis that it is allowed to add."""
    prover = problem.prover
    for index in islice(_Search(problem, trials).candidates(), _MOST_TRIED):
        if prover.shows(index.obligations(prover.setting, problem.on_the_attractor)):
            return index
    return None


class _Search:
    def __init__(self, problem: Problem, trials: Trials) -> None:
        self._setting, self._trials, self._region = problem.prover.setting, trials, Simplices(problem)
        self._algebra = algebra = self._region.algebra
        rates, facts = self._setting.reduced, problem.on_the_attractor
        equations: dict[Equation, Rational] = {(name,): algebra(rate) for name, rate in rates.items()}
        # A sum is of use where a flow cancels in it.
        for classes in dict.fromkeys([*combinations(rates, 2), tuple(rates)]):
            parts = [equations[name,] for name in classes]
            total = sum(parts, algebra.zero)
            if len(classes) == len(rates) or len(total) <= max(map(len, parts)) + 1:
                equations[classes] = total
        self._start = _Reduction((), algebra(Index().determinant(self._setting)), equations, facts)
        self._inside_functions = names_in(algebra.meanings[len(algebra.index) :])
        self._populations = [algebra(own) for own in populations(problem)]
        self._in_facts = names_in(fact.value for fact in facts)

    def candidates(self) -> Iterator[Index]:
        """First those whose coefficients show the sign, and then those that only pass the trials."""
        by_parameters, by_classes = [], []
        for reduction in self._reductions(self._for_parameters):
            if self._region.plain_sign(reduction.target) == 1:
                yield Index(reduction.solved)
            else:
                by_parameters.append(reduction)
        for reduction in islice(self._reductions(self._for_classes), 1, None):
            if _is_plain(reduction.target) and self._looks_positive(reduction.target):
                yield Index(reduction.solved)
            else:
                by_classes.append(reduction)
                yield from self._by_roots(reduction)
        yield from self._by_roots(self._start)
        per_head = [own for own in self._reductions(self._per_head) if len(own.solved) == len(self._setting.reduced)]
        for reduction in sorted([*by_parameters[:2], *per_head[:2], *by_classes], key=lambda own: len(own.target)):
            if self._passes(reduction.target, reduction):
                yield Index(reduction.solved)
            else:
                yield from islice(self._by_descartes(reduction), 1)

    def _passes(self, target: Rational, reduction: _Reduction) -> bool:
        is_inside = np.all(self._trials([fact.value for fact in reduction.facts]) > 0, axis=0)
        return bool(target) and not np.any(self._trials.of_fraction(target)[is_inside] <= 0)

    # Solving the equations

    def _reductions(self, solutions: Callable[[_Reduction], list[_Solution]]) -> Iterator[_Reduction]:
        """With each set of names solved for once. The steps from one reduction come before any from those."""
        seen: set[frozenset[str]] = set()

        def below(reduction: _Reduction) -> Iterator[_Reduction]:
            further = []
            for solution in solutions(reduction)[:_MOST_BRANCHES]:
                name = self._algebra.meanings[solution.variable].name
                if (names := frozenset([name, *(step.name for step in reduction.solved)])) not in seen:
                    seen.add(names)
                    further.append(self._after(reduction, solution))
                    yield further[-1]
            for own in further:
                yield from below(own)

        return islice(chain([self._start], below(self._start)), _MOST_REDUCTIONS)

    def _after(self, reduction: _Reduction, solution: _Solution) -> _Reduction:
        rises, values = self._looks_positive(solution.size), {solution.variable: solution.value}
        name, size = self._algebra.meanings[solution.variable].name, solution.size if rises else -solution.size
        step = Solved(solution.equation, name, self._written(solution.value), self._written(size), rises)
        equations = {key: after for key, own in reduction.equations.items() if (after := own.at(values))}
        facts = facts_after(self._setting, reduction.facts, step)
        return _Reduction((*reduction.solved, step), reduction.target.at(values), equations, facts)

    def _solutions(self, reduction: _Reduction, may_be: Callable[[int, str], bool]) -> Iterator[_Solution]:
        algebra = self._algebra
        for equation, rate in reduction.equations.items():
            relation = self._relation(rate)
            for v in variables(relation) if relation else ():
                name = algebra.meanings[v].name
                if name and name not in self._inside_functions and relation.degrees()[v] == 1 and may_be(v, name):
                    coefficient = algebra.whole(relation.derivative(v))
                    value = algebra.whole(-relation.subs({v: 0})) / coefficient
                    yield _Solution(equation, v, value, rate / algebra.whole(relation) * coefficient)

    def _parameters(self, reduction: _Reduction) -> Iterator[_Solution]:
        used, kept = reduction.target.variables(), {*self._setting.reduced, *self._in_facts}
        return self._solutions(reduction, lambda v, name: v in used and name not in kept)

    def _for_parameters(self, reduction: _Reduction) -> list[_Solution]:
        """Those with plainly positive values, which therefore lose nothing of what is known."""
        found = [own for own in self._parameters(reduction) if self._region.plain_sign(own.value) == 1]
        return sorted((own for own in found if self._region.plain_sign(own.size)), key=lambda own: len(own.value))

    def _per_head(self, reduction: _Reduction) -> list[_Solution]:
        """A rate at which a population falls. Solving for one in each equation gives the Jacobian of the rates per
        head, which is how papers mostly write J at an equilibrium."""
        sizes = [*self._populations, *(-own for own in self._populations)]
        return [own for own in self._parameters(reduction) if own.size in sizes][:1]

    def _for_classes(self, reduction: _Reduction) -> list[_Solution]:
        found = self._solutions(reduction, lambda _, name: name in self._setting.reduced)
        return sorted(
            (own for own in found if _is_plain(own.size) or self._keeps_its_sign(own.size, reduction)),
            key=lambda own: (not _is_plain(own.size), not _is_plain(own.value), len(own.value)),
        )

    def _keeps_its_sign(self, value: Rational, reduction: _Reduction) -> bool:
        return self._passes(value, reduction) or self._passes(-value, reduction)

    def _relation(self, rate: Rational) -> Poly:
        """The factor of a rate that vanishes at rest, which is taken to be the longest that has both signs; or 0."""
        factors = (
            [factor for factor, _ in self._algebra.factor(rate.above)[1] if not has_one_sign(factor)] if rate else []
        )
        return max(factors, key=len, default=self._algebra.zero.above)

    # One equation in one class

    def _last(self, reduction: _Reduction) -> tuple[str, Equation, Rational] | None:
        unknowns = set(self._setting.reduced) - {step.name for step in reduction.solved}
        if len(unknowns) != 1 or not reduction.equations:
            return None
        return unknowns.pop(), *next(iter(reduction.equations.items()))

    def _by_roots(self, reduction: _Reduction) -> Iterator[Index]:
        if last := self._last(reduction):
            name, equation, rate = last
            if rate.variables() | reduction.target.variables() == {self._algebra.index[name]}:
                yield Index(reduction.solved, equation)

    def _by_descartes(self, reduction: _Reduction) -> Iterator[Index]:
        algebra = self._algebra
        if not (last := self._last(reduction)):
            return
        name, equation, rate = last
        if not (relation := self._relation(rate)) or not (rise := self._slope(rate, name)):
            return
        x, cofactor = algebra.variable(name), rate / algebra.whole(relation)
        powers = range(relation.degrees()[algebra.index[name]] + 1)
        for weight in dict.fromkeys([*(cofactor * x**k for k in powers), x]):
            multiple = reduction.target / rise * self._slope(weight, name) / weight
            if multiple and self._passes(reduction.target - multiple * rate, reduction):
                yield Index(reduction.solved, equation, self._written(multiple))

    def _slope(self, value: Rational, name: str) -> Rational:
        algebra = self._algebra
        top, bottom = (algebra(slope(algebra.written_out(poly), {name: ONE})) for poly in (value.above, value.below))
        return (top - value * bottom) / algebra.whole(value.below)

    # Writing

    def _looks_positive(self, value: Rational) -> bool:
        if _is_plain(value):
            return bool(value.above.leading_coefficient() > 0)
        return bool(np.nansum(np.sign(self._trials.of_fraction(value))) >= 0)

    def _written(self, value: Rational) -> Expr:
        """In factors, each turned so that it looks positive, since a divisor must be."""
        if not value:
            return ZERO
        return multiply([*self._factors(value.above), *map(invert, self._factors(value.below))])

    def _factors(self, poly: Poly) -> list[Expr]:
        algebra, found = self._algebra, []
        scale, factors = algebra.factor(poly)
        for factor, order in factors:
            sign = 1 if self._looks_positive(algebra.whole(factor)) else -1
            scale *= sign**order
            found.append(algebra.written_out(factor * sign) ** order)
        return [number(as_fraction(scale)), *found]


def _is_plain(value: Rational) -> bool:
    return has_one_sign(value.above) and has_one_sign(value.below)
