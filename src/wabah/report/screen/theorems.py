"""The words for each theorem, and for each verdict that no theorem gives."""

from collections.abc import Sequence
from typing import Any, assert_never

from wabah.analysis.proofs.subjects import SUBJECTS, Subject
from wabah.analysis.questions.equilibria import ExistsAboveThreshold
from wabah.analysis.questions.theorems import AboutTheorems, NoTheoremSought
from wabah.analysis.questions.threshold import Direction
from wabah.analysis.result import Analysis
from wabah.analysis.statements.conclusions import RunsSuggest, TheoremFails, TheoremHolds
from wabah.analysis.statements.statement import Statement
from wabah.analysis.status import Status
from wabah.messages import Message, message
from wabah.report.screen.detail import Detail
from wabah.report.screen.entries import leaving_aside
from wabah.report.screen.table import judged, name_of


def on_theorems(analysis: Analysis, statement: Statement[AboutTheorems], detail: Detail) -> str:
    match conclusion := statement.conclusion:
        case TheoremHolds(subject, proof, aside):
            # This brings in the methods, which an analysis without proofs does without.
            from wabah.report.screen.proved import theorem_in_words

            words = theorem_in_words(analysis, subject, proof, statement, detail)
            if limits := proof.method.as_long_as(proof):
                words = message(
                    "{theorem}, as long as {conditions}", theorem=words, conditions=detail.conditions(limits)
                )
            return leaving_aside(words, aside)
        case TheoremFails(subject, beside_a_theorem):
            if only_lacks_values(analysis, statement):
                return message("whether the theorems apply")
            words = matter(subject)
            if statement.status != Status.UNDECIDED:
                return message("{matter} fails: {reason}", matter=words, reason=statement.reason)
            return message("{matter} at the given values", matter=words) if beside_a_theorem else words
        case RunsSuggest(subject, runs):
            kind = SUBJECTS[subject].kind
            assert kind
            reached = message(
                "{arrived} of {count} runs from random starts reach {equilibrium}",
                arrived=runs.arrived,
                count=runs.count,
                equilibrium=name_of(analysis, kind, judged(analysis, kind)),
            )
            return message("{runs}, and {lost} were lost", runs=reached, lost=runs.lost) if runs.lost else reached
        case NoTheoremSought():
            return message("all theorems")
    assert_never(conclusion)


def is_said_by_a_theorem(statement: Statement[Any], stated: Sequence[Statement[Any]]) -> bool:
    """Whether the line of a theorem that supposes no more says this too, so that it needs no line of its own."""
    match statement.conclusion:
        case ExistsAboveThreshold(kind="endemic"):
            subject = Subject.ENDEMIC_COUNT
        case Direction("forward"):
            subject = Subject.ENDEMIC_NEAR_THRESHOLD
        case TheoremHolds(subject=Subject.PERSISTENCE):
            subject = Subject.ENDEMIC_GLOBAL
        case _:
            return False
    return any(
        isinstance(other.conclusion, TheoremHolds)
        and other.conclusion.subject == subject
        and other.is_general
        and set(other.hypotheses) <= set(statement.hypotheses)
        for other in stated
    )


def only_lacks_values(analysis: Analysis, statement: Statement[Any]) -> bool:
    """Whether a subject is open although a theorem settles it in general, in a model whose values are not all given."""
    conclusion = statement.conclusion
    if not (analysis.lacking and isinstance(conclusion, TheoremFails) and conclusion.beside_a_theorem):
        return False
    proof = analysis.proofs.verdict(conclusion.subject).proof
    return proof is not None and proof.settles_its_subject


def matter(subject: Subject) -> Message:
    match subject:
        case Subject.POSITIVITY:
            return message("positivity")
        case Subject.BOUNDED:
            return message("boundedness")
        case Subject.WELL_POSED:
            return message("existence and uniqueness")
        case Subject.DISEASE_FREE_LOCAL:
            return message("local stability of the disease-free equilibrium")
        case Subject.ENDEMIC_LOCAL:
            return message("local stability of the endemic equilibrium")
        case Subject.DISEASE_FREE_GLOBAL:
            return message("global stability of the disease-free equilibrium")
        case Subject.ENDEMIC_GLOBAL:
            return message("global stability of the endemic equilibrium")
        case Subject.PERSISTENCE:
            return message("uniform persistence")
        case Subject.ENDEMIC_COUNT:
            return message("the number of endemic equilibria")
        case Subject.BOUNDARY_LOCAL:
            return message("local stability of the boundary equilibrium")
        case Subject.BOUNDARY_GLOBAL:
            return message("global stability of the boundary equilibrium")
        case Subject.ENDEMIC_NEAR_THRESHOLD:
            return message("local stability of the endemic equilibrium near the threshold")
    assert_never(subject)
