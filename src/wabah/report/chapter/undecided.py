"""The one section that gathers all that is not settled, with what was tried and what the simulation suggests."""

from collections.abc import Sequence

from wabah.analysis.questions.equilibria import EquilibriumCount, LocalStability
from wabah.analysis.questions.reproduction import R0Value
from wabah.analysis.statements.conclusions import TheoremFails
from wabah.analysis.status import Status
from wabah.messages import listing, message, sentences, without_advice
from wabah.report.chapter.part import Part
from wabah.report.chapter.writing import Writing
from wabah.report.document import Block, Paragraph, Points, variable
from wabah.report.questions import findings
from wabah.report.sections.findings import Finding


def undecided_part(writing: Writing, parts: Sequence[Part]) -> Part:
    left_open = [found for found in findings(writing.analysis) if found.statement.status == Status.UNDECIDED]
    lines = [_line(writing, found) for found in left_open if not _only_lacks_values(writing, found)]
    if lacking := writing.analysis.lacking:
        names = listing(map(variable, lacking))
        lines.append(message("Nothing is decided at particular values, since none is given for {names}.", names=names))
    lines += [without_advice(sentence) for part in parts for sentence in part.undecided]
    if not lines:
        return Part([])
    opening = message("The analysis neither proves nor refutes the following.")
    blocks: list[Block] = [Paragraph(opening), Points([("", line) for line in dict.fromkeys(lines)])]
    a_theorem_is_open = any(isinstance(found.statement.conclusion, TheoremFails) for found in left_open)
    if a_theorem_is_open and (evidence := sentences(*(words for part in parts for words in part.suggestions))):
        blocks.append(Paragraph(evidence))
    return Part(blocks)


def _only_lacks_values(writing: Writing, found: Finding) -> bool:
    conclusion = found.statement.conclusion
    has_a_theorem = isinstance(conclusion, TheoremFails) and conclusion.beside_a_theorem
    has_a_formula = isinstance(conclusion, R0Value) and writing.analysis.reproduction.shortest is not None
    return bool(writing.analysis.lacking) and (
        has_a_theorem or isinstance(conclusion, EquilibriumCount) or has_a_formula
    )


def _line(writing: Writing, found: Finding) -> str:
    conclusion = found.statement.conclusion
    if isinstance(conclusion, LocalStability):
        equilibrium = writing.called(writing.analysis.equilibria[conclusion.equilibrium - 1])
        reason = without_advice(found.statement.reason)
        return message(
            "The local stability of {equilibrium} is open: {reason}.", equilibrium=equilibrium, reason=reason
        )
    return without_advice(found.line)
