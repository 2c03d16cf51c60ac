"""The equilibrium of a block in symbols: its relations, solved one at a time as one does by hand.

A relation is best solved for something whose value is then plainly positive, since all later signs are read from the
symbols that are left. For SEIR these are E* = (gamma + mu) I*/eps, then beta, and last the inflow A.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from wabah.algebra.budget import OverBudget
from wabah.algebra.rational import Field, Poly, Rational, variables
from wabah.analysis.proofs.prover import Prover
from wabah.checker.block import Block, Relation
from wabah.checker.obligation import Obligation
from wabah.checker.signs import Fact
from wabah.model.expression import Expr, multiply

_BUDGET = 0.5
_MOST_TRIALS = 8
_MOST_BRANCHES = 2
_MOST_WAYS = 6
# In nodes of its formulas.
_LONGEST_SOLUTION = 200


class _Choice(NamedTuple):
    """An equation, as slope * (unknown - value). The `rank` is lowest for the best."""

    rank: tuple[int, ...]
    equation: int
    unknown: str
    value: Rational
    slope: Rational


class _Solved(NamedTuple):
    """A choice, with the sign of its slope, and whether its value is shown to be positive."""

    choice: _Choice
    sign: int
    is_positive: bool


def with_relations_solved(prover: Prover, block: Block, conditions: Sequence[Fact]) -> Block | None:
    """None if a relation is linear in nothing, with a slope whose sign the `conditions` show."""
    found = []
    for avoids_divisors in (False, True):
        with (
            suppress(OverBudget, ZeroDivisionError),
            prover.own_budget(_BUDGET),
            prover.supposing(conditions, may_assume=False, alone=True),
        ):
            solved = _Solving(prover, block, bool(conditions), avoids_divisors).solved()
            found += [solved] if solved else []
        if found and _length(found[-1]) <= _LONGEST_SOLUTION:
            break
    return min(found, key=_length, default=None)


def _length(block: Block) -> int:
    return sum(value.size for value in block.solution.values())


class _Solving:
    """With many classes, solving for the values at rest gives their long formulas after all. It `avoids_divisors` by
    solving for a rate of inflow instead, as in eps = (gamma + mu) I*/E*."""

    def __init__(self, prover: Prover, block: Block, has_hypotheses: bool, avoids_divisors: bool) -> None:
        self._avoids_divisors = avoids_divisors
        self._prover, self._block, self._has_hypotheses = prover, block, has_hypotheses
        plain = block.as_it_stands
        self._at_rest = [block.at_rest[name].name for name in block.involved]
        self._algebra = algebra = Field(block.equations, prover.budget, [*plain.model.parameters, *self._at_rest])
        self._equations = dict(enumerate(map(algebra, block.equations)))
        self._count_of_totals = len(block.equations) - len(block.involved)
        in_atoms = {name for atom in algebra.meanings[len(algebra.index) :] for name in atom.names}
        in_delays = {name for delay in plain.model.delays for name in delay.names}
        left_alone = {*plain.free, *plain.given, *in_delays, *in_atoms}
        unknowns = dict.fromkeys([*self._at_rest, *plain.model.parameters, *prover.levels])
        self._unknowns = [name for name in unknowns if name in algebra.index and name not in left_alone]

    def solved(self) -> Block | None:
        """The first way in which every value is shown to be positive, or else the first of all."""
        first = None
        for way in islice(self._ways(self._equations), _MOST_WAYS):
            first = first or way
            if all(is_positive for _, _, is_positive in way):
                first = way
                break
        if first is None:
            return None
        solution = dict[str, Rational]()
        for choice, _, _ in first:
            change = {self._algebra.index[choice.unknown]: choice.value}
            solution = {name: value.at(change) for name, value in solution.items()} | {choice.unknown: choice.value}
        written = {name: self._written(value) for name, value in solution.items()}
        block = replace(self._block, relations=tuple(self._relation(*own[:2]) for own in first), solution=written)
        return block if self._prover.shows(block.obligations()) else None

    def _ways(self, equations: Mapping[int, Rational]) -> Iterator[list[_Solved]]:
        """Of solving them all. A value that may not be positive is taken only where there is no other."""
        # A total and the rates of its classes are not independent, so one of them comes to 0 = 0.
        equations = {index: equation for index, equation in equations.items() if equation}
        if not equations:
            yield []
            return
        for solved in self._best(equations):
            change = {self._algebra.index[solved.choice.unknown]: solved.choice.value}
            for rest in self._ways({index: equation.at(change) for index, equation in equations.items()}):
                yield [solved, *rest]

    def _best(self, equations: Mapping[int, Rational]) -> Iterator[_Solved]:
        doubtful, count = None, 0
        for choice in sorted(self._choices(equations), key=lambda choice: choice.rank)[:_MOST_TRIALS]:
            sign = next((sign for sign in (1, -1) if self._is_positive(choice.slope, sign)), None)
            if sign is None:
                continue
            if not self._is_positive(choice.value):
                doubtful = doubtful or _Solved(choice, sign, is_positive=False)
                continue
            yield _Solved(choice, sign, is_positive=True)
            count += 1
            if count == _MOST_BRANCHES:
                return
        if doubtful and not count:
            yield doubtful

    def _relation(self, choice: _Choice, sign: int) -> Relation:
        slope = choice.slope if sign == 1 else -choice.slope
        return Relation(choice.equation, choice.unknown, self._written(choice.value), self._written(slope), sign)

    def _choices(self, equations: Mapping[int, Rational]) -> Iterator[_Choice]:
        algebra = self._algebra
        for index, equation in equations.items():
            for unknown in self._unknowns:
                v = algebra.index[unknown]
                if v not in variables(equation.above):
                    continue
                factors = [own for own, order in algebra.factor(equation.above)[1] if order == 1]
                if not (linear := [own for own in factors if own.degrees()[v] == 1 and _has_both_signs(own)]):
                    continue
                value = -algebra.whole(linear[0].subs({v: 0})) / algebra.whole(linear[0].derivative(v))
                if not value:
                    continue
                slope = equation / (algebra.variable(unknown) - value)
                is_plain = not _has_both_signs(value.above) and not _has_both_signs(value.below)
                uses = sum(v in other.variables() for other in equations.values())
                # A value at rest that is divided by others puts that divisor into every term of its class.
                is_simple_value_at_rest = unknown in self._at_rest and not self._has_values_at_rest(value.below)
                is_a_rate = index >= self._count_of_totals
                rank = (
                    not is_plain,
                    is_a_rate,
                    len(value.below) if self._avoids_divisors else not is_simple_value_at_rest,
                    unknown in self._at_rest,
                    uses,
                    len(value),
                )
                yield _Choice(rank, index, unknown, value, slope)

    def _has_values_at_rest(self, poly: Poly) -> bool:
        return any(self._algebra.meanings[v].name in self._at_rest for v in variables(poly))

    def _is_positive(self, value: Rational, sign: int = 1) -> bool:
        signed = value if sign == 1 else -value
        if not _has_both_signs(signed.above) and not _has_both_signs(signed.below):
            return bool(signed.above.leading_coefficient() > 0)
        if not self._has_hypotheses:
            return False
        return self._prover.shows([Obligation("a part of a relation", self._written(signed), "positive")])  # not prose

    def _written(self, value: Rational) -> Expr:
        """With a divisor such as 1 - p turned so that it is positive."""
        is_negative = _has_both_signs(value.below) and self._prover.value_of(self._factored(value.below)) < 0
        sign = -1 if is_negative else 1
        return self._factored(value.above * sign) / self._factored(value.below * sign)

    def _factored(self, poly: Poly) -> Expr:
        """With a minus sign taken into a difference, if there is one."""
        algebra = self._algebra
        scale, factors = algebra.factor(poly)
        parts = []
        for factor, order in factors:
            if scale < 0 and order % 2 and _has_both_signs(factor):
                scale, factor = -scale, -factor
            parts.append(algebra.written_out(factor) ** order)
        return multiply([algebra.written_out(algebra.context.constant(scale)), *parts])


def _has_both_signs(poly: Poly) -> bool:
    return len({c > 0 for c in poly.coeffs()}) > 1
