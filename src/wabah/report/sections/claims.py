"""The verdicts on a paper's claims."""

from wabah.analysis.claims.judge import Judgements
from wabah.analysis.claims.rulings import Ruling
from wabah.analysis.statements.conclusions import TheoremHolds
from wabah.analysis.status import Status
from wabah.messages import Message, message, sentences
from wabah.report.document import Block, Paragraph, Points, Section, Verbatim
from wabah.report.sections.hypotheses import all_of, scope_of
from wabah.report.sections.theorems import as_long_as, with_counts_aside

VERDICTS = {"holds": message("holds"), "fails": message("fails"), "undecided": message("undecided")}


def evidence(ruling: Ruling) -> Message:
    """Whole sentences, with every condition of the statement that gave the verdict."""
    statement = ruling.statement
    if statement is None:
        return sentences(ruling.evidence)
    clause, conclusion = sentences(ruling.evidence), statement.conclusion
    if statement.is_general or statement.hypotheses or statement.status == Status.PROVED:
        clause = message("{clause}, {scope}", clause=clause, scope=scope_of(statement))
    if statement.region and isinstance(conclusion, TheoremHolds):
        clause = message("{clause}, from any start with {region}", clause=clause, region=all_of(statement.region))
    elif statement.region:
        region = all_of(statement.region)
        clause = message("{clause}, at the disease-free state with {region}", clause=clause, region=region)
    if isinstance(conclusion, TheoremHolds):
        if limits := as_long_as(conclusion.proof):
            clause = message("{clause}, as long as {limits}", clause=clause, limits=all_of(limits))
        clause = with_counts_aside(clause, conclusion.aside)
    return sentences(message("{clause}.", clause=clause), ruling.remark)


def tally(found: Judgements) -> Message:
    verdicts = [ruling.verdict for ruling in found.rulings]
    return message(
        "Holds: {holds}, fails: {fails}, undecided: {undecided}.",
        holds=verdicts.count("holds"),
        fails=verdicts.count("fails"),
        undecided=verdicts.count("undecided"),
    )


def claim_blocks(found: Judgements) -> list[Block]:
    sections = [
        Section(
            message("Claim {number}: {verdict}", number=number, verdict=VERDICTS[ruling.verdict]),
            [Paragraph(Verbatim(claim.text)), Points([(ruling.status, evidence(ruling))])],
        )
        for number, (claim, ruling) in enumerate(zip(found.model.claims, found.rulings, strict=True), 1)
    ]
    return [Paragraph(tally(found)), *sections]
