"""The one section that gathers all that is not settled, with what was tried and what the simulation suggests."""

from collections.abc import Sequence

from wabah.analysis.questions.equilibria import LocalStability
from wabah.analysis.statements.conclusions import TheoremFails
from wabah.analysis.status import Status
from wabah.messages import message, sentences, without_advice
from wabah.report.chapter.part import Part
from wabah.report.chapter.writing import Writing
from wabah.report.document import Block, Paragraph, Points
from wabah.report.questions import findings
from wabah.report.sections.findings import Finding


def undecided_part(writing: Writing, parts: Sequence[Part]) -> Part:
    left_open = [found for found in findings(writing.analysis) if found.statement.status == Status.UNDECIDED]
    lines = [_line(writing, found) for found in left_open]
    lines += [without_advice(sentence) for part in parts for sentence in part.undecided]
    if not lines:
        return Part([])
    opening = message("The analysis neither proves nor refutes the following.")
    blocks: list[Block] = [Paragraph(opening), Points([("", line) for line in dict.fromkeys(lines)])]
    a_theorem_is_open = any(isinstance(found.statement.conclusion, TheoremFails) for found in left_open)
    if a_theorem_is_open and (evidence := sentences(*(words for part in parts for words in part.suggestions))):
        blocks.append(Paragraph(evidence))
    return Part(blocks)


def _line(writing: Writing, found: Finding) -> str:
    conclusion = found.statement.conclusion
    if isinstance(conclusion, LocalStability):
        equilibrium = writing.called(writing.analysis.equilibria[conclusion.equilibrium - 1])
        reason = without_advice(found.statement.reason)
        return message(
            "The local stability of {equilibrium} is open: {reason}.", equilibrium=equilibrium, reason=reason
        )
    return without_advice(found.line)
