"""Certifying the first candidate that needs no new hypothesis, or else the one whose new hypotheses are shortest."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import chain, islice
from typing import TypeVar

from wabah.algebra.budget import OverBudget
from wabah.analysis.proofs.methods.geometric.index import find_index
from wabah.analysis.proofs.methods.geometric.trials import Trials
from wabah.analysis.proofs.problem import Problem
from wabah.checker.certificate import Certificate
from wabah.checker.index import Index, RestsAtSinks
from wabah.checker.signs import Fact

SinkTheorem = TypeVar("SinkTheorem", bound=RestsAtSinks)

_MOST_TRIED = 3
# A theorem with more is not worth stating, and one at the given values says more.
_MOST_NEW_HYPOTHESES = 2


def best_certificate(
    problem: Problem,
    drafts: Callable[[Trials], Iterable[SinkTheorem]],
    fitted: Iterable[SinkTheorem] = (),
) -> Certificate[SinkTheorem] | None:
    """`drafts` gives the theorems that pass some trials, each still without its `Index`. At the given values, those that
    are `fitted` come after them."""
    prover, everywhere = problem.prover, Trials(problem)
    # R0 > 1 is of use only for the index, and slows down a search that must fail.
    without_r0 = [fact for fact in problem.hypotheses if fact not in problem.r0.above]

    @cache
    def index(may_assume: bool) -> Index | None:
        with prover.supposing(problem.hypotheses, may_assume):
            return find_index(problem, Trials(problem, at_the_values=True) if may_assume else everywhere)

    def certificates(candidates: Iterable[SinkTheorem], may_assume: bool) -> Iterator[Certificate[SinkTheorem]]:
        for draft in candidates:
            with prover.supposing(without_r0, may_assume):
                if not prover.shows(draft.comes_to_rest()):
                    continue
                found = index(False) or (index(True) if may_assume else None)
                if found is None:
                    return
                with prover.supposing(problem.hypotheses, may_assume and not index(False)):
                    certificate = prover.certify(replace(draft, index=found))
            if certificate:
                yield certificate

    def new(certificate: Certificate[SinkTheorem]) -> list[Fact]:
        return [fact for fact in certificate.hypotheses if fact not in problem.hypotheses]

    simple = islice(drafts(everywhere), _MOST_TRIED)
    if problem.at_values:
        return next(certificates(chain(simple, fitted), False), None)
    if (certificate := next(certificates(simple, False), None)) or problem.system.lacking:
        return certificate
    best = None
    with suppress(OverBudget):
        for certificate in certificates(islice(drafts(Trials(problem, at_the_values=True)), _MOST_TRIED), True):
            if len(new(certificate)) <= _MOST_NEW_HYPOTHESES:
                best = min(best or certificate, certificate, key=lambda own: sum(fact.value.size for fact in new(own)))
    return best
