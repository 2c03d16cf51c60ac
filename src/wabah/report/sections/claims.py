"""The verdicts on a paper's claims."""

from wabah.analysis.claims.judge import Judgements
from wabah.report.document import Block, Paragraph, Points, Section, Verbatim


def claim_blocks(found: Judgements) -> list[Block]:
    verdicts = [ruling.verdict for ruling in found.rulings]
    counts = ", ".join(f"{verdict}: {verdicts.count(verdict)}" for verdict in ("holds", "fails", "undecided"))
    sections = [
        Section(
            f"Claim {i}: {ruling.verdict}",
            [Paragraph(Verbatim(claim.text)), Points([(ruling.status, ruling.evidence)])],
        )
        for i, (claim, ruling) in enumerate(zip(found.model.claims, found.rulings, strict=True), 1)
    ]
    return [Paragraph(counts.capitalize() + "."), *sections]
