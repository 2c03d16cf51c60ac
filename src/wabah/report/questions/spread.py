"""Where the spread comes from, in sentences and JSON."""

from typing import Any, assert_never

from wabah.analysis.questions.spread import QUESTION, AboutSpread, LargestShare, Sources
from wabah.analysis.result import Analysis
from wabah.analysis.statements.statement import Statement
from wabah.analysis.structure.system import System
from wabah.messages import message, separated
from wabah.model.groups.names import some
from wabah.report.data import left_out
from wabah.report.document import Verbatim, variable
from wabah.report.groups.spread import spread_data
from wabah.report.questions.presentation import Presentation
from wabah.report.sections.findings import Finding, sentence


def finding(system: System, statement: Statement[AboutSpread]) -> Finding:
    match conclusion := statement.conclusion:
        case Sources(index, labels, count):
            clause = message(
                "Of the groups of {index}, {sources:,} of {count:,} would keep the disease going in isolation",
                index=variable(index),
                sources=len(labels),
                count=count,
            )
            if 0 < len(labels) < count:
                clause = separated([clause, some(labels)], ": ")
            return sentence(f"spread.{index}.sources", clause, statement)
        case LargestShare(index, group, share):
            clause = message(
                "The largest share of R0, {share:.3g}%, is that of the group {group} of {index}",
                share=100 * share,
                group=Verbatim(group),
                index=variable(index),
            )
            return sentence(f"spread.{index}.share", clause, statement)
    assert_never(conclusion)


def data(analysis: Analysis) -> dict[str, Any]:
    if analysis.structure is None:
        return {}
    if analysis.reproduction.value is None and not analysis.spreads:
        return {"spread": [], **left_out(analysis, "spread", reason=analysis.reproduction.reason)}
    return {"spread": list(map(spread_data, analysis.spreads))}


PRESENTATION = Presentation(QUESTION, finding, data)
