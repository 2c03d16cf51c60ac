"""The direction of the bifurcation at R0 = 1, by the theorem of Castillo-Chavez and Song (2004), and any fold."""

from wabah.analysis.equilibria.force_working import ratio_names
from wabah.analysis.threshold_working import ThresholdWorking, threshold_working
from wabah.model.expression import symbol
from wabah.report.chapter.theorems import theorems_under
from wabah.report.chapter.threshold.coefficients import coefficient_blocks
from wabah.report.chapter.threshold.critical_value import critical_value_blocks
from wabah.report.chapter.threshold.direction import direction_blocks
from wabah.report.chapter.threshold.fold import fold_blocks
from wabah.report.chapter.threshold.hypothesis import hypothesis
from wabah.report.chapter.threshold.vectors import vector_blocks
from wabah.report.chapter.writing import Writing
from wabah.report.document import (
    Block,
    Paragraph,
)


def threshold_blocks(writing: Writing) -> list[Block]:
    analysis, threshold = writing.analysis, writing.analysis.threshold
    if not threshold or (threshold.a is None and not threshold.formulas):
        return []
    working = ThresholdWorking()
    if threshold.formulas:
        polynomials = analysis.endemic.polynomials
        ratios = {
            name: own.where[name] for own in polynomials[:1] for name in ratio_names(writing.system, own).values()
        }
        met = {name: value for name, value in ratios.items() if not writing.meanings([symbol(name)], ratios)}
        working = threshold_working(writing.system, analysis.reproduction, threshold.formulas, met)
    return [
        *critical_value_blocks(writing, threshold, working),
        Paragraph(hypothesis(writing, threshold)),
        *vector_blocks(writing, threshold, working),
        *coefficient_blocks(writing, threshold, working),
        *direction_blocks(writing, threshold, working),
        *theorems_under(writing, "Bifurcation"),
        *fold_blocks(writing, threshold),
    ]
