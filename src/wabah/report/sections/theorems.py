"""The theorems and their verdicts in words: for the findings and JSON, and as a chapter states them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from wabah.analysis.proofs.subjects import SUBJECTS
from wabah.analysis.statements.conclusions import RunsSuggest, TheoremFails, TheoremHolds
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.analysis.statements.statement import Statement
from wabah.analysis.status import Status
from wabah.messages import Message, listing, message, sentences, with_slots
from wabah.model.expression import symbol
from wabah.report.sections.hypotheses import after_its_scope, as_in_a_chapter, condition, with_scope

if TYPE_CHECKING:
    from wabah.analysis.proofs.method import Proof


def theorem_line(statement: Statement[Any], conclusion: TheoremHolds) -> Message:
    proof = conclusion.proof
    clause = _typeset(proof.method.statement(proof, statement.region))
    return after_its_scope(with_counts_aside(clause, conclusion.aside), statement)


def theorem_of_a_chapter(statement: Statement[Any], conclusion: TheoremHolds) -> Message:
    proof = conclusion.proof
    clause, *more = map(_typeset, proof.method.statement_in_a_chapter(proof, statement.region))
    r0 = proof.problem.system.notation.r0
    if conclusion.aside:
        counts = listing(map(symbol, conclusion.aside))
        more.append(message("This theorem leaves aside {counts}, on which no rate depends.", counts=counts))
    return sentences(as_in_a_chapter(clause, statement, r0), *more)


def _typeset(said: Message) -> Message:
    return with_slots(said, lambda slot: condition(slot) if isinstance(slot, Hypothesis) else slot)


def verdict_line(statement: Statement[Any], conclusion: TheoremFails) -> Message:
    subject, reason = SUBJECTS[conclusion.subject].title, statement.reason
    if statement.status != Status.UNDECIDED:
        clause = message("{subject} fails at these values: {reason}", subject=subject, reason=reason)
    elif conclusion.beside_a_theorem:
        clause = message("{subject} is open at these values: {reason}", subject=subject, reason=reason)
    else:
        clause = message("{subject} is open: {reason}", subject=subject, reason=reason)
    return with_scope(clause, statement)


def runs_line(conclusion: RunsSuggest) -> Message:
    runs = conclusion.runs
    is_endemic = SUBJECTS[conclusion.subject].kind == "endemic"
    equilibrium = message("the endemic equilibrium") if is_endemic else message("the disease-free equilibrium")
    said = message(
        "Of {count} runs from random positive starts, {arrived} came within 1% of {equilibrium} by t = {time:.3g}",
        count=runs.count,
        arrived=runs.arrived,
        equilibrium=equilibrium,
        time=runs.until,
    )
    if not runs.lost:
        return said
    return message("{runs}, and {lost} went negative, blew up or could not be followed", runs=said, lost=runs.lost)


def as_long_as(proof: Proof) -> list[Hypothesis]:
    return proof.method.as_long_as(proof)


def with_counts_aside(clause: Message, running_counts: Sequence[str]) -> Message:
    if not running_counts:
        return clause
    counts = listing(map(symbol, running_counts))
    return message("{clause} (leaving aside {counts}, on which no rate depends)", clause=clause, counts=counts)
