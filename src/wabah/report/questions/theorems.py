"""The theorems, in sentences and JSON."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, assert_never

from wabah.analysis.proofs.subjects import SUBJECTS
from wabah.analysis.proofs.verdicts import Subject
from wabah.analysis.questions.theorems import QUESTION, AboutTheorems, NoTheoremSought
from wabah.analysis.result import TOO_LARGE, Analysis
from wabah.analysis.statements.conclusions import RunsSuggest, TheoremFails, TheoremHolds
from wabah.analysis.statements.statement import Statement
from wabah.analysis.statements.theorems import theorem_statement
from wabah.analysis.status import Status
from wabah.analysis.structure.system import System
from wabah.checker.stability import GloballyStable
from wabah.messages import message
from wabah.model.printing import text
from wabah.report.data import as_plain_text, left_out
from wabah.report.questions.presentation import Presentation
from wabah.report.sections.findings import Finding
from wabah.report.sections.hypotheses import with_scope
from wabah.report.sections.theorems import as_long_as, runs_line, theorem_line, verdict_line

if TYPE_CHECKING:
    from wabah.analysis.proofs.many_starts import Runs


def finding(system: System, statement: Statement[AboutTheorems]) -> Finding:
    match conclusion := statement.conclusion:
        case TheoremHolds(subject, proof):
            # A theorem is a whole sentence, which opens with its hypotheses.
            return Finding(subject.value, theorem_line(statement, conclusion), statement, tuple(as_long_as(proof)))
        case TheoremFails(subject):
            return Finding(f"{subject.value}.verdict", verdict_line(statement, conclusion), statement)
        case RunsSuggest(subject):
            return Finding(f"{subject.value}.runs", with_scope(runs_line(conclusion), statement), statement)
        case NoTheoremSought():
            clause = message("No theorem was sought: {reason}", reason=statement.reason)
            return Finding("theorems", with_scope(clause, statement), statement)
    assert_never(conclusion)


def data(analysis: Analysis) -> dict[str, Any]:
    return {"proofs": {subject.value: _verdict_data(analysis, subject) for subject in Subject}}


def _verdict_data(analysis: Analysis, subject: Subject) -> dict[str, Any]:
    verdict = analysis.proofs.verdict(subject)
    statement = verdict.proof and theorem_statement(analysis.proofs, subject, verdict.proof)
    was_not_sought = not analysis.is_exact and verdict.status == Status.UNDECIDED
    own: dict[str, Any] = {
        "verdict": verdict.verdict,
        "status": verdict.status,
        "reason": TOO_LARGE if was_not_sought else verdict.reason or None,
        "theorem": statement and as_plain_text(theorem_line(statement, statement.conclusion)),
        "for_all_parameters": bool(statement and statement.is_general),
        "hypotheses": statement.hypotheses if statement else [],
        "region": statement.region if statement else [],
    }
    exact_only = ["theorem", "hypotheses", "region"]
    if SUBJECTS[subject].conclusion is GloballyStable:
        own |= {"tried": list(verdict.tried), "runs": verdict.runs and _runs_data(verdict.runs)}
        exact_only += ["tried", "runs"]
    if verdict.proof:
        from wabah.analysis.proofs.stability_methods import numbers_of  # an analysis without proofs never loads it

        if numbers := numbers_of(verdict.proof):
            own["where"] = {number.name.name: number.formula for number in numbers}
    if subject == Subject.POSITIVITY:
        own["witness"] = _witness_data(analysis)
        exact_only.append("witness")
    return own | left_out(analysis, *exact_only)


def _runs_data(runs: Runs) -> dict[str, Any]:
    return {"count": runs.count, "until": runs.until, "arrived": runs.arrived, "lost": runs.lost}


def _witness_data(analysis: Analysis) -> dict[str, Any] | None:
    """A state at which a class is 0 and falls."""
    leak = analysis.proofs.leak
    if leak is None:
        return None
    point = {text(node): value for node, value in leak.point.items()} | leak.values
    return {"class": leak.state, "terms": leak.terms, "point": point, "rate": leak.rate}


PRESENTATION = Presentation(QUESTION, finding, data)
