"""The verdicts on the claims that come with a model, in a chapter."""

from fractions import Fraction

from wabah.analysis.by_size import judge_claims
from wabah.analysis.claims.judge import Judgements, judge_from
from wabah.analysis.claims.rulings import Ruling
from wabah.analysis.result import Analysis
from wabah.analysis.status import Status
from wabah.errors import WabahError
from wabah.messages import Message, counted, listing, message, sentences, separated, without_advice
from wabah.model.expression import number
from wabah.report.chapter.part import Part
from wabah.report.document import Block, Math, Paragraph, Verbatim, equal, formula, variable
from wabah.report.sections.claims import evidence


def claims_part(analysis: Analysis) -> Part:
    if not analysis.model.claims:
        return Part()
    try:
        found = _judged(analysis)
    except WabahError as error:
        return Part(undecided=[sentences(message("The claims could not be checked."), without_advice(error.cause))])
    count = len(found.rulings)
    opening = counted("We check one claim about this model.", "We check {count} claims about this model.", count)
    blocks: list[Block] = [Paragraph(opening)]
    undecided, failed = [], []
    for place, (claim, ruling) in enumerate(zip(found.model.claims, found.rulings, strict=True), 1):
        stated = message("Claim {number} is “{claim}”.", number=place, claim=Verbatim(claim.text))
        blocks.append(Paragraph(sentences(stated, _verdict(ruling), _evidence(ruling))))
        if ruling.verdict == "undecided":
            words = message("The claim “{claim}” was neither confirmed nor refuted.", claim=Verbatim(claim.text))
            undecided.append(words)
        elif ruling.verdict == "fails":
            failed.append(message("“{claim}”", claim=Verbatim(claim.text)))
    if not failed:
        return Part(blocks, undecided)
    conclusion = counted(
        "The claim {claims} does not hold.", "The claims {claims} do not hold.", len(failed), claims=listing(failed)
    )
    return Part(blocks, undecided, [conclusion])


def _judged(analysis: Analysis) -> Judgements:
    """From the chapter's own analysis, if that is of the model as it stands."""
    if analysis.is_exact and analysis.request.with_proofs and analysis.request.at is None:
        return judge_from(analysis)
    return judge_claims(analysis.model)


def _verdict(ruling: Ruling) -> Message:
    is_proved = ruling.status == Status.PROVED
    if ruling.verdict == "holds":
        return message("It holds.") if is_proved else message("It holds by computation, which is not a proof.")
    if ruling.verdict == "fails":
        return message("It is false.") if is_proved else message("It is false by computation, which is not a proof.")
    return message("It is undecided.")


def _evidence(ruling: Ruling) -> str:
    """A counterexample is given as values, and not as the options of a command."""
    if not ruling.counterexample:
        return without_advice(evidence(ruling))
    changes = [_setting(name, value) for name, value in ruling.counterexample.items()]
    words = message("With {values}, {finding}.", values=listing(changes), finding=ruling.finding)
    return without_advice(sentences(words, ruling.more))


def _setting(name: str, value: str) -> Math | Message:
    try:
        return equal(variable(name), formula(number(Fraction(value))))
    except ValueError:  # a start may be a formula
        return separated([variable(name), Verbatim(value)], " = ")
