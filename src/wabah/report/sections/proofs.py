"""A section for each subject: its theorem with the steps of the proof, and its verdict."""

from collections.abc import Sequence
from typing import assert_never

from wabah.analysis.proofs.leaks import Leak
from wabah.analysis.proofs.methods import SUBJECTS, Heading
from wabah.analysis.proofs.steps import equal, listed, rate_of
from wabah.analysis.proofs.verdicts import Proofs, Subject
from wabah.analysis.statements.conclusions import TheoremFails, TheoremHolds
from wabah.analysis.statements.theorems import verdict_statements
from wabah.model.expression import symbol
from wabah.report.document import Block, Paragraph, Points, Section, Theorem
from wabah.report.sections.hypotheses import closing
from wabah.report.sections.proof_steps import sentence_line, step_blocks
from wabah.report.sections.theorems import theorem_line, verdict_line


def proof_blocks(proofs: Proofs, keys: Sequence[str] | None = None) -> list[Block]:
    """For the subjects with these keys, or for all."""
    subjects = [subject for subject in proofs.subjects_shown if keys is None or subject in keys]
    return [Section(SUBJECTS[subject].title, _of_subject(proofs, subject)) for subject in subjects]


def subjects_under(heading: Heading) -> list[Subject]:
    return [subject for subject in Subject if SUBJECTS[subject].heading == heading]


def _of_subject(proofs: Proofs, subject: Subject) -> list[Block]:
    blocks: list[Block] = []
    for statement in verdict_statements(proofs, subject):
        conclusion = statement.conclusion
        match conclusion:
            case TheoremHolds(proof=proof):
                count = len(proof.certificate.witnesses)
                checked = f"What this proof needs was checked in exact arithmetic: {count} signs and identities in all."
                working = [*step_blocks(proofs, proof), Paragraph(checked)]
                blocks.append(Theorem(theorem_line(statement, conclusion), working))
            case TheoremFails():
                line = [*verdict_line(statement, conclusion), *closing(statement), "."]
                blocks.append(Points([(statement.status, line)]))
            case _:
                assert_never(conclusion)
    if proofs.leak and subject == Subject.POSITIVITY:
        blocks.append(_counterexample(proofs.leak))
    return blocks


def _counterexample(leak: Leak) -> Block:
    point = [equal(node, value) for node, value in leak.point.items()]
    point += [equal(symbol(name), value) for name, value in leak.values.items()]
    rate = equal(rate_of(symbol(leak.state)), leak.rate)
    end = ", so it is negative a moment later."
    return Paragraph(sentence_line(["At ", *listed(point), " the empty class has ", rate, end]))
