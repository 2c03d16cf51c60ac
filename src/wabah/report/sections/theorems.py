"""The theorems and their verdicts in words, for the findings, the report and JSON."""

from collections.abc import Sequence
from typing import Any

from wabah.analysis.proofs.methods import SUBJECTS
from wabah.analysis.proofs.verdicts import Proof
from wabah.analysis.statements.conclusions import TheoremFails, TheoremHolds
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.analysis.statements.statement import Statement
from wabah.analysis.status import Status
from wabah.report.document import Inline, joined, variable
from wabah.report.sections.hypotheses import opening
from wabah.report.sections.proof_steps import sentence_line


def theorem_line(statement: Statement[Any], conclusion: TheoremHolds) -> list[Inline]:
    proof = conclusion.proof
    what_holds = sentence_line(proof.method.statement(proof, statement.region))
    return [*opening(statement), *what_holds, *leaving_aside(conclusion.aside), "."]


def verdict_line(statement: Statement[Any], conclusion: TheoremFails) -> list[Inline]:
    title = SUBJECTS[conclusion.subject].title
    if statement.status != Status.UNDECIDED:
        return [f"{title} fails at these values: {statement.reason}"]
    if conclusion.beside_a_theorem:
        return [f"{title} is open at these values: {statement.reason}"]
    return [f"{title} is open: {statement.reason}"]


def as_long_as(proof: Proof) -> list[Hypothesis]:
    return proof.method.as_long_as(proof)


def leaving_aside(names: Sequence[str]) -> list[Inline]:
    if not names:
        return []
    return [" (leaving aside ", *joined([variable(name) for name in names]), ", on which no rate depends)"]
