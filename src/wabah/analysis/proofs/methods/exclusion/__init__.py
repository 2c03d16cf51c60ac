"""Global stability of a state at which some classes are absent, as when one strain excludes the others.

On the face where those classes y are 0, the state is positive, and Volterra's terms give a Lyapunov function V. Add
linear terms, W = V + sum of u y, with the weights that cancel the products of y with the classes that are present:

    (1 - S*/S) (-beta S J) + (beta S J - k J)  =  -k (1 - beta S*/k) J.

What is left is negative exactly if each absent strain has an invasion number below 1. The same function serves for a
disease-free state whose hosts grow logistically, and for an infection to which the immune cells do not respond.

Linear terms cannot cancel a flow back from an absent strain, as by recovery into S or by mutation. But if each strain
is one class, with I' = (b S - g) I and J' = (c S - k) J, then

    (b/c) J'/J - I'/I  =  g - b k/c,

which is negative if I has the larger number. So J dies out exponentially, and disturbs V only by a finite amount.

`weights.py` finds the linear terms, and `working.py` writes that proof out. `ratios.py` has the second.
"""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

from wabah.algebra.graphs import reachable
from wabah.analysis.proofs.lasalle import find_groups
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.methods.exclusion.face import on_the_face
from wabah.analysis.proofs.methods.exclusion.ratios import ByRatios, find_race
from wabah.analysis.proofs.methods.exclusion.weights import linear_terms
from wabah.analysis.proofs.methods.exclusion.working import WithLinearTerms
from wabah.analysis.proofs.methods.volterra_lyapunov.region import with_its_region
from wabah.analysis.proofs.methods.volterra_lyapunov.search import Search
from wabah.analysis.proofs.problem import Problem
from wabah.analysis.proofs.stability_methods import GlobalStabilityMethod
from wabah.analysis.proofs.steps import Step
from wabah.checker.certificate import Certificate
from wabah.checker.face import OnTheFace, face_of
from wabah.checker.setting import Setting
from wabah.checker.smooth import is_polynomial
from wabah.checker.theorems.exclusion import Exclusion, Outgrown, is_fed
from wabah.messages import message
from wabah.model.expression import ZERO, Expr, symbol
from wabah.model.terms import distribute, vanishes

_MOST_CLASSES = 12


class CompetitiveExclusion(GlobalStabilityMethod[Exclusion]):
    name = message("a Lyapunov function")

    def applies(self, problem: Problem) -> bool:
        if not _has_a_face(problem) or not _only_draws_on_the_present(problem.prover.setting, _absent(problem)):
            return False
        return problem.foundations.positivity is not None and problem.foundations.positivity.is_unconditional

    def search(self, problem: Problem) -> Certificate[Exclusion] | None:
        prover, absent = problem.prover, _absent(problem)
        found = _function_on_the_face(problem, alike=_sources_of_one_class(problem))
        if found is None:
            return None
        weights, margins = linear_terms(prover, found.theorem, absent)
        with prover.supposing([*problem.hypotheses, *found.hypotheses]):
            shared = _shared_fields(problem, found, margins)
            if shared is None:
                return None
            return prover.certify(with_its_region(problem, partial(Exclusion, weights=weights, **shared)))

    def steps(self, proof: Proof[Exclusion]) -> list[Step]:
        return WithLinearTerms(proof).steps()


class RatioOfStrains(GlobalStabilityMethod[Outgrown]):
    name = message("the ratio of the strains")

    def applies(self, problem: Problem) -> bool:
        if not _has_a_face(problem) or problem.compact_region() is None:
            return False
        rates = problem.prover.setting.reduced
        return all(is_polynomial(rate, rates.keys()) for rate in rates.values())

    def search(self, problem: Problem) -> Certificate[Outgrown] | None:
        prover, compact, race = problem.prover, problem.compact_region(), find_race(problem, _absent(problem))
        assert compact is not None
        if race is None or (found := _function_on_the_face(problem)) is None:
            return None
        with prover.supposing([*problem.hypotheses, *found.hypotheses], may_assume=False):
            shared = _shared_fields(problem, found, race.margins)
            if shared is None:
                return None
            fed = tuple(name for name in found.theorem.positive_classes if prover.shows([is_fed(prover.setting, name)]))
            positivity, region = compact
            return prover.certify(
                Outgrown(
                    positivity=positivity, region=region, winner=race.winner, powers=race.powers, fed=fed, **shared
                )
            )

    def steps(self, proof: Proof[Outgrown]) -> list[Step]:
        return ByRatios(proof).steps()


def _has_a_face(problem: Problem) -> bool:
    if not problem.is_ordinary or problem.state is None or len(problem.system.states) > _MOST_CLASSES:
        return False
    return set() < set(_absent(problem)) < problem.prover.setting.reduced.keys()


def _function_on_the_face(problem: Problem, alike: Sequence[tuple[str, str]] = ()) -> Certificate[OnTheFace] | None:
    prover, face = problem.prover, on_the_face(problem, face_of(problem.prover.setting, _absent(problem)))
    assert problem.state is not None
    function = partial(OnTheFace, face.prover.setting, state=problem.state)
    with face.prover.supposing(face.hypotheses):
        return Search(face, function, lambda name: prover.value_of(symbol(name)), is_classic=True, alike=alike).run()


def _shared_fields(
    problem: Problem, found: Certificate[OnTheFace], margins: Mapping[str, Expr]
) -> dict[str, Any] | None:
    """Of both theorems. None if the other absent classes are not shown to follow those with a margin."""
    prover, state, absent = problem.prover, found.theorem.state, _absent(problem)
    groups = find_groups(prover, state, list(margins), only=absent)
    if groups is None:
        return None
    prover.remember(dict(zip(found.theorem.obligations(), found.witnesses, strict=True)))
    return {
        "setting": prover.setting,
        "state": state,
        "absent": absent,
        "function": found.theorem,
        "margins": margins,
        "groups": groups,
    }


def _sources_of_one_class(problem: Problem) -> list[tuple[str, str]]:
    """Pairs of classes that one absent class draws on, as on S and V. Its one weight can cancel both only if theirs
    are equal."""
    absent, kept, sources = _absent(problem), problem.prover.setting.reduced, dict[str, list[str]]()
    for flow in problem.system.flows.all:
        if flow.exact and flow.target in absent and flow.source in kept and flow.source not in absent:
            sources.setdefault(flow.target, []).append(flow.source)
    return list(dict.fromkeys(pair for own in sources.values() for pair in pairwise(dict.fromkeys(own))))


def _absent(problem: Problem) -> tuple[str, ...]:
    assert problem.state is not None
    return tuple(name for name in problem.system.states if problem.state[name] == ZERO)


def _only_draws_on_the_present(setting: Setting, absent: Sequence[str]) -> bool:
    """Whether, in the classes on which they depend, the absent ones have only terms that linear ones can cancel. A flow
    back from them is not such a term, nor is one that is divided by the whole population."""
    rates = setting.reduced
    depends_on = {name: rate.names & rates.keys() for name, rate in rates.items()}
    for name in reachable(depends_on, absent) - set(absent):
        for term in distribute(rates[name], set(rates), name):
            divisors = [node.names & rates.keys() for node in term.walk() if node.op == "inv"]
            if any(own & set(absent) and own - set(absent) for own in divisors):
                return False
            if vanishes(term, set(absent)) and not vanishes(term, {name}):
                return False
    return True
