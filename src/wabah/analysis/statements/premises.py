"""The conditions under which a derivation works, which become the hypotheses of whatever it shows.

A derivation for all parameters needs the signs of expressions, and `Premises.signs` is where it gets them. To learn
more of a sign it must add a condition with `given`, and the statement that `for_all` makes then carries that condition.
A result that is built on another starts from that one's premises, and so inherits its hypotheses.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

from wabah.algebra.signs import Sign, Signs
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.analysis.statements.statement import Scope, Statement
from wabah.analysis.status import Status
from wabah.model.expression import TIME, ZERO, Expr

AnyConclusion = TypeVar("AnyConclusion")

LONGEST_HYPOTHESIS = 100


@dataclass(frozen=True)
class Premises:
    """`required` conditions are always stated. `assumed` are the file's own, which are stated unless the derivation is
    seen to work without them. `expand` writes an expression over the parameters, and `is_met` tries a condition at the
    file's values."""

    plain_signs: Signs
    expand: Callable[[Expr], Expr]
    is_met: Callable[[Hypothesis], bool | None]
    required: tuple[Hypothesis, ...] = ()
    assumed: tuple[Hypothesis, ...] = ()

    def given(self, conditions: Iterable[Hypothesis]) -> "Premises":
        return replace(self, required=tuple(dict.fromkeys([*self.required, *conditions])))

    def without_assumptions(self) -> "Premises":
        return replace(self, assumed=())

    @cached_property
    def signs(self) -> Signs:
        return self._signs_under([*self.assumed, *self.required])

    def _signs_under(self, conditions: Sequence[Hypothesis]) -> Signs:
        signs = self.plain_signs
        for condition in conditions:
            if condition.relation != "=":
                relation = ">" if condition.sign == Sign.POSITIVE else ">="
                signs = signs.given(Expr(relation, (self.expand(condition.excess), ZERO)))
        return signs

    def that_show(self, holds: Callable[[Signs], bool]) -> "Premises | None":
        """These premises with just the assumptions that a test of signs needs; None if it fails with them all."""
        plain = self.without_assumptions()
        if holds(plain.signs):
            return plain
        if not self.assumed or not holds(self.signs):
            return None
        found = self
        for assumption in self.assumed:
            fewer = replace(found, assumed=tuple(other for other in found.assumed if other != assumption))
            if fewer.assumed and holds(fewer.signs):
                found = fewer
        return found

    @cached_property
    def hypotheses(self) -> tuple[Hypothesis, ...]:
        """All the conditions, without those that the others imply."""
        kept = list(dict.fromkeys([*self.required, *self.assumed]))
        inequalities = [condition for condition in kept if condition.relation != "="]
        for condition in sorted(inequalities, key=lambda condition: -len(str(condition))):
            excess = self.expand(condition.excess)
            related = [other for other in kept if other != condition and self.expand(other.excess).names & excess.names]
            is_weaker = any(self._implies(other, condition) for other in related)
            if is_weaker or self._signs_under(related).of(excess) in condition.sign:
                kept.remove(condition)
        return tuple(kept)

    def _implies(self, stronger: Hypothesis, weaker: Hypothesis) -> bool:
        """Whether the excess of the one is plainly at least that of the other, or a positive multiple of it."""
        if stronger.relation == "=":
            return False
        first, second = self.expand(stronger.excess), self.expand(weaker.excess)
        if stronger.sign.plus(self.plain_signs.of(second - first)) in weaker.sign:
            return True
        return stronger.sign in weaker.sign and self.plain_signs.of(second / first) == Sign.POSITIVE

    @property
    def cover_the_values(self) -> bool:
        return all(self.is_met(condition) for condition in (*self.required, *self.assumed))

    def for_all(
        self, conclusion: AnyConclusion, region: Iterable[Hypothesis] = (), status: Status = Status.PROVED
    ) -> Statement[AnyConclusion]:
        """A hypothesis too long to read is better checked than printed: the statement is then for the given values."""
        is_long = any(len(str(condition)) > LONGEST_HYPOTHESIS for condition in self.hypotheses)
        if is_long and self.cover_the_values:
            return self.at_the_values(conclusion, status, region)
        return Statement(conclusion, status, Scope.ALL_PARAMETERS, self.hypotheses, tuple(region))

    def at_the_values(
        self, conclusion: AnyConclusion, status: Status, region: Iterable[Hypothesis] = (), reason: str = ""
    ) -> Statement[AnyConclusion]:
        """The values settle every condition but one: the time at which the rates are frozen."""
        frozen = tuple(condition for condition in self.required if condition.left.name == TIME)
        return Statement(conclusion, status, Scope.THESE_VALUES, frozen, tuple(region), reason)

    def undecided(self, conclusion: AnyConclusion, reason: str) -> Statement[AnyConclusion]:
        return Statement(conclusion, Status.UNDECIDED, Scope.THESE_VALUES, (), (), reason)
