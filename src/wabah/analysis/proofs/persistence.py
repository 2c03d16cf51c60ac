"""The verdict on uniform persistence, at the given values.

It is refuted if the disease-free equilibrium is stable. It is proved by the theorem for all parameters if that covers
these values, or else by one that is sought for these values alone.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

from wabah.analysis.equilibria.found import Equilibrium
from wabah.analysis.proofs.attempts import assumes_no_more, best_proof
from wabah.analysis.proofs.obstacles import Obstacle
from wabah.analysis.proofs.problem import Foundations, Problem, R0Facts
from wabah.analysis.proofs.verdicts import Subject, Verdict
from wabah.messages import message


def persistence_verdict(
    problem: Problem, foundations_at_values: Callable[[], Foundations], listed: Sequence[Equilibrium]
) -> Verdict:
    """The `problem` is for all parameters, and `listed` are the equilibria at the given values."""
    general = best_proof(Subject.PERSISTENCE, about_the_face(problem), assumes_no_more)
    for found in listed:
        if found.kind == "disease-free" and found.stability.stable:
            reason = message("the disease-free equilibrium is stable")
            return Verdict.refuted(Obstacle(reason, found.stability.status, is_evident=True), general)
    if general and general.settles_it_here:
        return Verdict.proved(general)
    if problem.system.lacking:
        return Verdict.undecided(message("the values are not all given"), general)
    if any(found.kind == "endemic" for found in listed):
        at_values = replace(
            problem, at_values=True, lay_foundations=foundations_at_values, r0=R0Facts(formula=problem.r0.formula)
        )
        special = best_proof(Subject.PERSISTENCE, about_the_face(at_values), lambda proof: proof.settles_it_here)
        if special and special.settles_it_here:
            return Verdict.proved(special)
    return Verdict.undecided(message("the hypotheses of Thieme's theorem were not all shown"), general)


def about_the_face(problem: Problem) -> Problem:
    """Its state is the disease-free one, although it supposes that R0 > 1."""
    form = problem.disease_free
    if form is None or problem.system.is_stand_in:
        return problem
    supposed = (*problem.r0.provided, *problem.r0.above, *problem.r0.as_a_root, *problem.foundations.hypotheses)
    return replace(problem, kind="disease-free", form=form, state=problem.prover.state(form), supposed=supposed)
