"""The equilibrium of a block in symbols: its relations, solved one at a time as one does by hand.

A relation is best solved for something whose value is then plainly positive, since all later signs are read from the
symbols that are left. For SEIR these are E* = (gamma + mu) I*/eps, then beta, and last the inflow A.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from wabah.algebra.budget import OverBudget
from wabah.algebra.rational import Field, Poly, Rational, variables
from wabah.analysis.proofs.prover import Prover
from wabah.checker.block import Block, Relation
from wabah.checker.obligation import Obligation
from wabah.model.calculus import substitute
from wabah.model.expression import Expr, multiply

_BUDGET = 0.5
_MOST_TRIALS = 12


class _Choice(NamedTuple):
    """The relation of a class, as slope * (unknown - value). The `rank` is lowest for the best."""

    rank: tuple[int, ...]
    of: str
    unknown: str
    value: Rational
    slope: Rational


def with_relations_solved(prover: Prover, block: Block) -> Block | None:
    """None if a relation is linear in nothing, with a slope whose sign can be shown."""
    try:
        with prover.own_budget(_BUDGET), prover.supposing((), may_assume=False):
            return _Solving(prover, block).solved()
    except (OverBudget, ZeroDivisionError):
        return None


class _Solving:
    def __init__(self, prover: Prover, block: Block) -> None:
        self._prover, self._block = prover, block
        plain = block.as_it_stands
        rates = {name: substitute(rate, block.at_rest) for name, rate in plain.reduced.items()}
        self._at_rest = [block.at_rest[name].name for name in block.classes]
        self._algebra = algebra = Field(rates.values(), prover.budget, [*plain.model.parameters, *self._at_rest])
        self._rates = {name: algebra(rate) for name, rate in rates.items()}
        in_atoms = {name for atom in algebra.meanings[len(algebra.index) :] for name in atom.names}
        in_delays = {name for delay in plain.model.delays for name in delay.names}
        parameters = [name for name in plain.model.parameters if name not in {*plain.free, *plain.given, *in_delays}]
        self._unknowns = [name for name in (*self._at_rest, *parameters) if name not in in_atoms]

    def solved(self) -> Block | None:
        algebra, rates = self._algebra, self._rates
        relations, solution = [], dict[str, Rational]()
        while rates:
            found = self._best(rates)
            if found is None:
                return None
            choice, relation = found
            relations.append(relation)
            change = {algebra.index[choice.unknown]: choice.value}
            solution = {name: value.at(change) for name, value in solution.items()} | {choice.unknown: choice.value}
            rates = {name: rate.at(change) for name, rate in rates.items() if name != choice.of}
        written = {name: self._written(value) for name, value in solution.items()}
        block = replace(self._block, relations=tuple(relations), solution=written)
        return block if self._prover.shows(block.obligations()) else None

    def _best(self, rates: Mapping[str, Rational]) -> tuple[_Choice, Relation] | None:
        """One whose value is shown to be positive, or else any whose slope has a sign."""
        choices = sorted(self._choices(rates), key=lambda choice: choice.rank)[:_MOST_TRIALS]
        first = None
        for choice in choices:
            sign = next((sign for sign in (1, -1) if self._is_positive(choice.slope, sign)), None)
            if sign is None:
                continue
            slope = self._written(choice.slope if sign == 1 else -choice.slope)
            found = choice, Relation(choice.of, choice.unknown, self._written(choice.value), slope, sign)
            if self._is_positive(choice.value):
                return found
            first = first or found
        return first

    def _choices(self, rates: Mapping[str, Rational]) -> Iterator[_Choice]:
        algebra = self._algebra
        for name, rate in rates.items():
            for unknown in self._unknowns:
                v = algebra.index[unknown]
                if not rate or v not in variables(rate.above):
                    continue
                linear = [own for own, order in algebra.factor(rate.above)[1] if order == 1 and own.degrees()[v] == 1]
                if not (linear := [factor for factor in linear if _has_both_signs(factor)]):
                    continue
                value = -algebra.whole(linear[0].subs({v: 0})) / algebra.whole(linear[0].derivative(v))
                if not value:
                    continue
                slope = rate / (algebra.variable(unknown) - value)
                is_plain = not _has_both_signs(value.above) and not _has_both_signs(value.below)
                uses = sum(v in other.variables() for other in rates.values())
                # A value at rest over a sum would put that sum into every term of its class.
                is_simple_value_at_rest = unknown in self._at_rest and not self._has_values_at_rest(value.below)
                rank = (not is_plain, not is_simple_value_at_rest, unknown in self._at_rest, uses, len(value))
                yield _Choice(rank, name, unknown, value, slope)

    def _has_values_at_rest(self, poly: Poly) -> bool:
        return any(self._algebra.meanings[v].name in self._at_rest for v in variables(poly))

    def _is_positive(self, value: Rational, sign: int = 1) -> bool:
        signed = value if sign == 1 else -value
        if all(c < 0 for c in signed.above.coeffs()) and not _has_both_signs(signed.below):
            return False
        return self._prover.shows([Obligation("a part of a relation", self._written(signed), "positive")])  # not prose

    def _written(self, value: Rational) -> Expr:
        return self._factored(value.above) / self._factored(value.below)

    def _factored(self, poly: Poly) -> Expr:
        """With each factor turned so that it is positive at the sample."""
        algebra = self._algebra
        scale, factors = algebra.factor(poly)
        parts: Sequence[Expr] = [algebra.written_out(factor) ** order for factor, order in factors]
        return multiply([algebra.written_out(algebra.context.constant(scale)), *parts])


def _has_both_signs(poly: Poly) -> bool:
    return len({c > 0 for c in poly.coeffs()}) > 1
