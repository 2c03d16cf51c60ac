"""The sections that hold nothing but theorems, and the note on how their proofs were verified."""

from collections.abc import Sequence

from wabah.analysis.proofs.subjects import SUBJECTS, Heading
from wabah.analysis.references import theorem_on
from wabah.messages import listing, message, sentences
from wabah.report.chapter.part import Part
from wabah.report.chapter.writing import Writing
from wabah.report.document import Block, Paragraph, Theorem, every_block
from wabah.report.sections.proofs import theorem_blocks


def theorems_under(writing: Writing, heading: Heading) -> list[Block]:
    proofs = writing.analysis.proofs
    subjects = [subject for subject in proofs.subjects_shown if SUBJECTS[subject].heading == heading]
    return [block for subject in subjects for block in theorem_blocks(proofs, subject)]


def well_posedness_part(writing: Writing) -> Part:
    return Part(theorems_under(writing, "Well-posedness"))


def global_stability_part(writing: Writing) -> Part:
    return Part(theorems_under(writing, "Global stability"))  # not prose


def verification_blocks(writing: Writing, body: Sequence[Block]) -> list[Block]:
    """For the theorems that the body has."""
    proofs = writing.analysis.proofs
    labels = {block.label for block in every_block(body) if isinstance(block, Theorem)}
    verified, count = [], 0
    for subject in proofs.subjects_shown:
        proof, theorem = proofs.verdict(subject).proof, theorem_on(subject)
        if proof and theorem.label in labels:
            verified.append(theorem)
            count += len(proof.certificate.witnesses)
    if not verified:
        return []
    words = message(
        "Each identity and inequality that is displayed in the proof of {theorems} was verified by computer, in exact "
        "rational arithmetic. So were the hypotheses of the standard theorems that those proofs apply, which come to "
        "{count} signs and identities.",
        theorems=listing(verified, "or"),
        count=count,
    )
    if len(labels) > len(verified):
        others = message(
            "The other theorems rest on exact counts of the roots of polynomials, which their proofs show rounded."
        )
        words = sentences(words, others)
    return [Paragraph(words)]
