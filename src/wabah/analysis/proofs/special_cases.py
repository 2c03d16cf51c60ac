"""A theorem on global stability for a special case, where none was found for the model as it stands.

All the simplifications are made at once, since if that gives no theorem then fewer seldom do. If it gives one, each is
undone in turn, so that the theorem makes the least change.
"""

from collections.abc import Sequence
from dataclasses import replace

from wabah.analysis.proofs.attempts import assumes_no_more, best_proof
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.persistence import about_the_face
from wabah.analysis.proofs.problem import Problem
from wabah.analysis.proofs.prover import Prover
from wabah.analysis.proofs.r0_facts import r0_facts
from wabah.analysis.proofs.simplifications import Simplification, simplifications
from wabah.analysis.proofs.verdicts import Subject
from wabah.analysis.proofs.well_posedness import lay_foundations
from wabah.analysis.reproduction.result import Reproduction
from wabah.checker.arithmetic import Rejected, is_zero
from wabah.model.expression import Expr


def special_case(subject: Subject, problem: Problem, r0: Reproduction) -> Proof | None:
    """Its proof leans on the chapter's theorems on boundedness and persistence, so the model itself must have those."""
    if problem.compact_region() is None or (problem.kind == "endemic" and problem.persistence is None):
        return None
    if problem.kind == "boundary":
        # Its hypotheses are in the strains' numbers, which are those of the model as it stands.
        return None
    made = simplifications(problem.system)
    proof = _proof_with(made, subject, problem, r0) if made else None
    if proof is None:
        return None
    for simplification in reversed(made[:]):
        fewer = [other for other in made if other is not simplification]
        if fewer and (milder := _proof_with(fewer, subject, problem, r0)):
            made, proof = fewer, milder
    return proof


def _proof_with(made: Sequence[Simplification], subject: Subject, general: Problem, r0: Reproduction) -> Proof | None:
    prover = Prover(general.system, walls=general.prover.setting.walls, simplifications=made)
    facts = r0_facts(prover, r0)
    if not _are_defined([fact.value for fact in (*facts.below, *facts.above)]):
        return None
    foundations = lay_foundations(prover)
    problem = replace(general, lay_foundations=lambda: foundations, r0=facts, earlier=(), persistence=None)
    if problem.kind == "endemic":
        problem = replace(problem, form=None, state=None)
        problem = replace(
            problem, persistence=best_proof(Subject.PERSISTENCE, about_the_face(problem), assumes_no_more)
        )
    elif problem.form:
        problem = replace(problem, state=prover.state(problem.form))
    proof = best_proof(subject, problem, assumes_no_more)
    return proof if proof and assumes_no_more(proof) else None


def _are_defined(values: Sequence[Expr]) -> bool:
    """The formula for R0 may divide by what has been made 0."""
    try:
        return not any(map(is_zero, values))
    except Rejected:
        return False
