"""The verdicts on a paper's claims."""

from wabah.analysis.claims.judge import Judgements
from wabah.analysis.claims.rulings import Ruling
from wabah.analysis.statements.conclusions import TheoremHolds
from wabah.analysis.status import Status
from wabah.report.document import Block, Inline, Paragraph, Points, Section, Verbatim
from wabah.report.sections.hypotheses import closing, conditions
from wabah.report.sections.theorems import as_long_as, leaving_aside


def evidence(ruling: Ruling) -> list[Inline]:
    statement = ruling.statement
    if statement is None:
        return [ruling.evidence]
    line = [ruling.evidence, *closing(statement, could_pass_for_general=statement.status == Status.PROVED)]
    conclusion = statement.conclusion
    if statement.region:
        is_theorem = isinstance(conclusion, TheoremHolds)
        where = ", from any start with " if is_theorem else ", at the disease-free state with "
        line += [where, *conditions(statement.region)]
    if isinstance(conclusion, TheoremHolds):
        if limits := as_long_as(conclusion.proof):
            line += [", as long as ", *conditions(limits)]
        line += leaving_aside(conclusion.aside)
    return [*line, f". {ruling.remark}".strip()]


def claim_blocks(found: Judgements) -> list[Block]:
    verdicts = [ruling.verdict for ruling in found.rulings]
    counts = ", ".join(f"{verdict}: {verdicts.count(verdict)}" for verdict in ("holds", "fails", "undecided"))
    sections = [
        Section(
            f"Claim {i}: {ruling.verdict}",
            [Paragraph(Verbatim(claim.text)), Points([(ruling.status, evidence(ruling))])],
        )
        for i, (claim, ruling) in enumerate(zip(found.model.claims, found.rulings, strict=True), 1)
    ]
    return [Paragraph(counts.capitalize() + "."), *sections]
