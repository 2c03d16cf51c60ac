"""The screen of `check`. No claim is left out, however many there are."""

from wabah.analysis.claims.judge import Judgements
from wabah.analysis.claims.rulings import Ruling
from wabah.analysis.status import Status
from wabah.messages import Message, counted, message, separated
from wabah.report.document import Verbatim
from wabah.report.screen.commands.frame import ENTRY_INDENT, Answer
from wabah.report.screen.layout import Row, Style
from wabah.report.sections.claims import evidence, tally

_STYLES = {"holds": Style.GREEN, "fails": Style.RED, "undecided": Style.YELLOW}


def claims_answer(found: Judgements) -> Answer:
    parts = [[Row(tally(found))]]
    for number, (claim, ruling) in enumerate(zip(found.model.claims, found.rulings, strict=True), 1):
        heading = separated([_verdict(number, ruling), Verbatim(claim.text)], ": ")
        parts.append([Row(heading, style=_STYLES[ruling.verdict]), Row(evidence(ruling), ENTRY_INDENT)])
    return Answer(found.model, counted("{count} claim", "{count} claims", len(found.rulings)), lambda _, __: parts)


def _verdict(number: int, ruling: Ruling) -> Message:
    if ruling.verdict == "undecided":
        return message("Claim {number} is undecided", number=number)
    status = message("proved") if ruling.status == Status.PROVED else message("computed")
    if ruling.verdict == "holds":
        return message("Claim {number} holds ({status})", number=number, status=status)
    return message("Claim {number} fails ({status})", number=number, status=status)
