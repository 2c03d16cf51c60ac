"""Certifying the first candidate that needs no new hypothesis, or else the one whose new hypotheses are shortest."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import islice
from operator import itemgetter
from typing import TypeVar

from wabah.algebra.budget import OverBudget
from wabah.analysis.proofs.methods.geometric.index import find_index
from wabah.analysis.proofs.methods.geometric.simplices import Simplices
from wabah.analysis.proofs.methods.geometric.trials import Trials
from wabah.analysis.proofs.problem import Problem
from wabah.checker.certificate import Certificate
from wabah.checker.index import Index, RestsAtSinks
from wabah.checker.signs import Fact, cited
from wabah.model.calculus import transform
from wabah.model.expression import Expr

SinkTheorem = TypeVar("SinkTheorem", bound=RestsAtSinks)

_MOST_TRIED, _MOST_TRIED_WITH_HYPOTHESES = 3, 2
_MOST_TERMS = 60
_MOST_OPEN_COEFFICIENTS = 8
# A theorem with more is not worth stating, and one at the given values says more.
MOST_NEW_HYPOTHESES = 2


def best_certificate(
    problem: Problem, drafts: Callable[[Trials], Iterable[SinkTheorem]], most_ranked: int = 24
) -> Certificate[SinkTheorem] | None:
    """`drafts` gives the theorems that pass some trials, each still without its `Index`. Where hypotheses must
    be added, only the `most_ranked` first are compared."""
    choosing = _Choosing(problem)
    certificate = choosing.as_it_is(islice(drafts(choosing.everywhere), _MOST_TRIED))
    if certificate or problem.at_values or problem.system.lacking:
        return certificate
    here, found = Trials(problem, at_the_values=True), []
    # There is no trial if R0 < 1 at the given values, which then say nothing of what to assume.
    ranked = choosing.cheapest(islice(drafts(here), most_ranked)) if len(here) else []
    with suppress(OverBudget):
        for draft in ranked[:_MOST_TRIED_WITH_HYPOTHESES]:
            if certificate := choosing.with_hypotheses(draft, here):
                found.append(certificate)
    short = (own for own in found if len(choosing.new_in(own)) <= MOST_NEW_HYPOTHESES)
    return min(short, key=lambda own: sum(fact.value.size for fact in choosing.new_in(own)), default=None)


class _Choosing:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._prover, self.everywhere = problem, problem.prover, Trials(problem)
        # R0 > 1 is seldom of use but for the index, and it slows down a search that must fail.
        self._without_r0 = [fact for fact in problem.hypotheses if fact not in problem.r0.above]

    @cached_property
    def _index(self) -> Index | None:
        """With no new hypothesis."""
        with self._prover.supposing(self._problem.hypotheses, may_assume=False):
            return find_index(self._problem, self.everywhere)

    def as_it_is(self, drafts: Iterable[SinkTheorem]) -> Certificate[SinkTheorem] | None:
        prover = self._prover
        for draft in drafts:
            with prover.supposing(self._without_r0, may_assume=False):
                if not prover.shows(draft.needing_witnesses()):
                    continue
                if self._index is None:
                    return None
                with prover.supposing(self._problem.hypotheses, may_assume=False):
                    certificate = prover.certify(replace(draft, index=self._index))
            if certificate:
                return certificate
        return None

    def cheapest(self, drafts: Iterable[SinkTheorem]) -> list[SinkTheorem]:
        """Those whose coefficients ask least of the parameters, and nothing that the given values break."""
        region = Simplices(self._problem)
        costs = [(cost, draft) for draft in drafts if (cost := self._cost(region, draft)) is not None]
        return [draft for _, draft in sorted(costs, key=itemgetter(0))]

    def _cost(self, region: Simplices, draft: RestsAtSinks) -> int | None:
        algebra, needs = region.algebra, set[str]()
        cost = 0
        for obligation in draft.rates_of_shrinking():
            target = algebra(obligation.target)
            if len(target.above) > _MOST_TERMS:
                return None
            for poly in (own for own in region.open_coefficients(target) if str(own) not in needs):
                needs.add(str(poly))
                cost += 2 + len(poly)
                if len(needs) > _MOST_OPEN_COEFFICIENTS or self._prover.value_of(algebra.written_out(poly)) < 0:
                    return None
        return cost

    def with_hypotheses(self, draft: SinkTheorem, here: Trials) -> Certificate[SinkTheorem] | None:
        prover, index = self._prover, self._index
        with prover.supposing(self._without_r0):
            if not prover.shows(draft.comes_to_rest()):
                return None
            with prover.supposing(self._problem.hypotheses, may_assume=index is None):
                index = index or find_index(self._problem, here)
                certificate = prover.certify(replace(draft, index=index)) if index else None
        return self._without_those_implied(certificate) if certificate else None

    def new_in(self, certificate: Certificate[SinkTheorem]) -> list[Fact]:
        return [fact for fact in certificate.hypotheses if fact not in self._problem.hypotheses]

    def _without_those_implied(self, certificate: Certificate[SinkTheorem]) -> Certificate[SinkTheorem] | None:
        """A new hypothesis that follows from the others, as beta > d may from R0 > 1, gives way to its witness."""
        prover, witnesses = self._prover, Expr("add", certificate.witnesses)
        kept = list(dict.fromkeys([*self._problem.hypotheses, *certificate.hypotheses]))
        for fact in self.new_in(certificate):
            others = [other for other in kept if other != fact]
            if found := prover.witness_in(prover.setting.domain(others), fact.value, fact.strict, prover.budget):
                kept, witnesses = others, transform(witnesses, {cited(fact.value): found}.get, fold=False)
        if witnesses.args == certificate.witnesses:
            return certificate
        with prover.supposing(kept, may_assume=False):
            prover.remember(dict(zip(certificate.theorem.obligations(), witnesses.args, strict=True)))
            return prover.certify(certificate.theorem)
