"""Where the spread comes from, in sentences, sections and JSON."""

from typing import Any, assert_never

from wabah.analysis.questions.spread import QUESTION, AboutSpread, LargestShare, Sources
from wabah.analysis.result import Analysis
from wabah.analysis.statements.statement import Statement
from wabah.analysis.structure.system import System
from wabah.model.groups.names import some
from wabah.report.data import left_out
from wabah.report.document import R0, Block, Inline, Section, variable
from wabah.report.groups.spread import spread_blocks, spread_data
from wabah.report.questions.presentation import Heading, Presentation
from wabah.report.sections.findings import Finding, sentence


def finding(system: System, statement: Statement[AboutSpread]) -> Finding:
    words: list[Inline]
    match conclusion := statement.conclusion:
        case Sources(index, labels, count):
            how_many = f", {len(labels):,} of {count:,} would keep the disease going in isolation"
            words = ["Of the groups of ", variable(index), how_many]
            if 0 < len(labels) < count:
                words.append(f": {some(labels)}")
            return sentence(f"spread.{index}.sources", words, statement)
        case LargestShare(index, group, share):
            whose = f", {100 * share:.3g}%, is that of the group {group} of "
            return sentence(f"spread.{index}.share", ["The largest share of ", R0, whose, variable(index)], statement)
    assert_never(conclusion)


def sections(analysis: Analysis) -> list[Section]:
    return [Section(Heading.SPREAD.value, spread_blocks(analysis.spreads, with_pictures=False))]


def chapter(analysis: Analysis) -> dict[Heading, list[Block]]:
    return {Heading.SPREAD: spread_blocks(analysis.spreads, with_pictures=True)}


def sources(analysis: Analysis) -> list[str]:
    return ["types"] if analysis.spreads else []


def data(analysis: Analysis) -> dict[str, Any]:
    if analysis.structure is None:
        return {}
    if analysis.reproduction.value is None and not analysis.spreads:
        return {"spread": [], **left_out(analysis, "spread", reason=analysis.reproduction.reason)}
    return {"spread": list(map(spread_data, analysis.spreads))}


PRESENTATION = Presentation(QUESTION, finding, sections, chapter, sources, data)
