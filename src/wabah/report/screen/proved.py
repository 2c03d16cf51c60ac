"""The words for a theorem that is proved."""

from typing import Any

from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.methods.centre_manifold import CentreManifold
from wabah.analysis.proofs.methods.comparison import Comparison
from wabah.analysis.proofs.methods.nagumo import Nagumo
from wabah.analysis.proofs.methods.persistence import Persistence
from wabah.analysis.proofs.methods.picard_lindelof import PicardLindelof
from wabah.analysis.proofs.stability_methods import (
    GlobalStabilityMethod,
    LocalStabilityMethod,
    is_about_the_history,
    meanings_of_the_numbers,
    the_state,
)
from wabah.analysis.proofs.subjects import SUBJECTS, Subject
from wabah.analysis.result import Analysis
from wabah.analysis.statements.statement import Statement
from wabah.checker.divisors import open_divisors
from wabah.checker.theorems.invariant_region import Region
from wabah.checker.theorems.picard_lindelof import Lipschitz
from wabah.checker.theorems.positivity import Positivity
from wabah.messages import Message, message
from wabah.report.document import variable
from wabah.report.screen.detail import Detail
from wabah.report.screen.table import judged, name_of

_LONGEST_REPEATED = 30


def theorem_in_words(
    analysis: Analysis, subject: Subject, proof: Proof, statement: Statement[Any], detail: Detail
) -> Message:
    """The usual theorems are shortened. Any other is in its method's own words, since it may say less."""
    theorem, method = proof.theorem, proof.method
    start = detail.conditions(statement.region) if statement.region else None
    among = _from_a_history if is_about_the_history(proof, statement.region) else _from_a_start
    if isinstance(method, LocalStabilityMethod | GlobalStabilityMethod):
        words = among(method.conclusion(proof, _equilibrium(analysis, subject, proof)), start)
        if statement.is_general and (meanings := meanings_of_the_numbers(proof, with_formulas=False)):
            return message("{clause}, where {meanings}", clause=words, meanings=meanings)
        return words
    if isinstance(method, Persistence):
        return among(method.conclusion(proof), start)
    if isinstance(method, Nagumo):
        return _positivity(theorem, start, has_history=bool(proof.problem.system.model.delays))
    if isinstance(method, Comparison) and start:
        return _boundedness(theorem, start)
    if isinstance(method, PicardLindelof) and start:
        is_given_already = detail.can_show(statement.region) and _repeats_the_bounds(analysis, statement)
        return _uniqueness(theorem, start, is_given_already)
    if isinstance(method, CentreManifold) and not start and not proof.problem.system.model.fractions:
        return message(
            "the bifurcation at {r0} = 1 is forward, and just above it an endemic equilibrium is locally stable",
            r0=variable(analysis.system.notation.r0),
        )
    return method.statement(proof, statement.region)


def _from_a_start(words: Message, start: Message | None) -> Message:
    return message("{theorem}, from a start with {conditions}", theorem=words, conditions=start) if start else words


def _from_a_history(words: Message, start: Message | None) -> Message:
    return message("{theorem}, from a history with {conditions}", theorem=words, conditions=start)


def _positivity(theorem: Positivity, start: Message | None, has_history: bool) -> Message:
    words = message("solutions stay non-negative")
    if has_history:
        words = message("solutions with a non-negative history stay non-negative")
    words = _from_a_start(words, start)
    if theorem.decay:
        words = message("{theorem}, if the rates are defined at the start", theorem=words)
    return words


def _boundedness(theorem: Region, start: Message) -> Message:
    if not theorem.bounds_every_class:
        return message("non-negative solutions do not leave the region with {conditions}", conditions=start)
    if theorem.setting.walls:
        return message(
            "non-negative solutions in the region with {conditions} stay there, and are bounded", conditions=start
        )
    return message(
        "non-negative solutions are bounded, and do not leave the region with {conditions}", conditions=start
    )


def _repeats_the_bounds(analysis: Analysis, statement: Statement[Any]) -> bool:
    """Whether the theorem on boundedness gives the same region, and it is too long to be written twice."""
    if sum(len(str(condition)) for condition in statement.region) <= _LONGEST_REPEATED:
        return False
    proof = analysis.proofs.verdict(Subject.BOUNDED).proof
    return proof is not None and tuple(proof.method.start(proof)) == statement.region


def _uniqueness(theorem: Lipschitz, start: Message, is_given_already: bool) -> Message:
    if is_given_already:
        words = message("solutions are unique, and last, while non-negative and within the bounds stated here")
    else:
        words = message("solutions are unique, and last, while non-negative with {conditions}", conditions=start)
    if open_divisors(theorem.setting, list(theorem.setting.rates.values())):
        words = message("{theorem}, and while the rates are defined", theorem=words)
    return words


def _equilibrium(analysis: Analysis, subject: Subject, proof: Proof) -> Message:
    """By its number only if the theorem is known to be about that one."""
    kind, form = SUBJECTS[subject].kind, proof.problem.form
    assert kind
    numbers = (number for number, found in enumerate(analysis.equilibria, 1) if form and found.form is form)
    number = next(numbers, None) if proof.general else judged(analysis, kind)
    if kind == "boundary" and number is None:
        return the_state(proof)
    name = name_of(analysis, kind, number)
    return message("{equilibrium} of the fractions", equilibrium=name) if proof.problem.system.model.fractions else name
