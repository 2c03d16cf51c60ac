"""The subjects that suit only some models. Each is posed where it makes sense and adds to the theorems so far."""

from dataclasses import replace

from wabah.analysis.proofs.attempts import assumes_no_more, best_proof
from wabah.analysis.proofs.crossing import forward_crossing
from wabah.analysis.proofs.problem import Problem
from wabah.analysis.proofs.verdicts import Proofs, Subject
from wabah.analysis.reproduction.result import Reproduction
from wabah.analysis.threshold import Threshold
from wabah.analysis.watching import announce
from wabah.checker.signs import Fact


def with_theorems_on_the_threshold(
    proofs: Proofs, base: Problem, r0: Reproduction, threshold: Threshold | None
) -> Proofs:
    """How many endemic states there are on each side of R0 = 1, and their stability near it. A backward bifurcation at
    the given values rules both out."""
    if not base.r0.above or (threshold and threshold.direction == "backward"):
        return proofs
    problem = _given_the_conditions_of_r0(replace(base, kind="endemic"), proofs)
    proofs = _with_theorem(proofs, Subject.ENDEMIC_COUNT, problem)
    if problem.is_ordinary and not _has_a_stable_endemic_state(proofs):
        crossing = forward_crossing(problem.prover, r0, threshold)
        proofs = _with_theorem(proofs, Subject.ENDEMIC_NEAR_THRESHOLD, replace(problem, crossing=crossing))
    return proofs


def _has_a_stable_endemic_state(proofs: Proofs) -> bool:
    """By a theorem for all parameters, and for the model as it stands."""
    found = (proofs.verdict(subject).proof for subject in (Subject.ENDEMIC_LOCAL, Subject.ENDEMIC_GLOBAL))
    return any(proof and proof.general and not proof.prover.simplifications for proof in found)


def _given_the_conditions_of_r0(problem: Problem, proofs: Proofs) -> Problem:
    """A theorem that speaks of R0 states them anyway, so it may use them."""
    premises = proofs.premises
    facts = [
        Fact(problem.prover.in_setting(premises.expand(condition.excess)), strict=condition.relation in ("<", ">"))
        for condition in premises.required
        if condition.relation != "="
    ]
    provided = [*problem.r0.provided, *(fact for fact in facts if problem.prover.setting.is_constant(fact.value))]
    return replace(problem, r0=replace(problem.r0, provided=tuple(dict.fromkeys(provided))))


def _with_theorem(proofs: Proofs, subject: Subject, problem: Problem) -> Proofs:
    announce(subject)
    proof = best_proof(subject, problem, assumes_no_more)
    return replace(proofs, theorems={**proofs.theorems, subject: (proof,)}) if proof else proofs
