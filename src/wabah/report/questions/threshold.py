"""The threshold and the bifurcation there, in sentences, sections and JSON."""

from typing import Any, assert_never

from wabah.analysis.questions import threshold as says
from wabah.analysis.questions.threshold import AboutThreshold
from wabah.analysis.result import Analysis
from wabah.analysis.statements.statement import Statement
from wabah.analysis.status import Status
from wabah.analysis.structure.system import System
from wabah.report.data import abbreviations_data, left_out
from wabah.report.document import Block, Inline, Math, Section, equal, figure, joined, notation, variable
from wabah.report.questions.presentation import Heading, Presentation
from wabah.report.sections.findings import Finding, r0_symbol, sentence
from wabah.report.sections.threshold import threshold_blocks


def finding(system: System, statement: Statement[AboutThreshold]) -> Finding:
    r0, reason = r0_symbol(system), statement.reason
    match conclusion := statement.conclusion:
        case says.R0IsOneAt(parameter, values):
            return sentence("r0.crossing", _crossing(r0, parameter, values), statement)
        case says.Direction(direction):
            end = f" is {direction}" if direction else f" has no known direction: {reason}"
            words: list[Inline] = ["The bifurcation at ", equal(r0, notation("1")), end]
            return sentence("bifurcation.direction", words, statement, could_pass_for_general=True)
        case says.Fold():
            return sentence("bifurcation.fold", _fold(r0, conclusion, reason), statement)
    assert_never(conclusion)


def _crossing(r0: Math, parameter: str, values: tuple[float, ...]) -> list[Inline]:
    if not values:
        return ["No value of ", variable(parameter), " alone was found that brings ", r0, " to 1"]
    places = joined([equal(variable(parameter), figure(value)) for value in sorted(values)])
    return [equal(r0, notation("1")), " at ", *places, ", with the other values as they are"]


def _fold(r0: Math, fold: says.Fold, reason: str) -> list[Inline]:
    if fold.value is None:
        return [f"How far the endemic states reach is open: {reason}"]
    words: list[Inline] = ["Endemic states exist as far as the fold at "]
    words.append(equal(variable(fold.parameter), figure(fold.value)))
    if fold.r0 is not None:
        words += [", where ", equal(r0, figure(fold.r0))]
    return words


def sections(analysis: Analysis) -> list[Section]:
    return [Section("The bifurcation at the threshold", threshold_blocks(analysis))]


def chapter(analysis: Analysis) -> dict[Heading, list[Block]]:
    return {Heading.BIFURCATION: threshold_blocks(analysis)}


def sources(analysis: Analysis) -> list[str]:
    return ["threshold"] if analysis.threshold and analysis.threshold.direction else []


def data(analysis: Analysis) -> dict[str, Any]:
    found = analysis.threshold
    if found is None:
        reason = analysis.reproduction.reason or "no transmission parameter could be picked"
        return {"threshold": None, **left_out(analysis, "threshold", reason=reason)}

    formulas, where = found.formulas, {}
    if formulas:
        where = abbreviations_data(analysis, [formulas.a, formulas.b, formulas.condition or formulas.a], formulas.where)
    no_coefficient = left_out(analysis, "value", "formula")
    own: dict[str, Any] = {
        "parameter": found.parameter,
        "value": found.value,
        "direction": found.direction,
        # A large model has no direction, and its status is that of the value.
        "status": found.status if analysis.is_exact else Status.COMPUTED,
        "reason": found.reason or None,
        "a": {"value": found.a, "formula": formulas and formulas.a, **no_coefficient},
        "b": {"value": found.b, "formula": formulas and formulas.b, **no_coefficient},
        "right_eigenvector": found.right,
        "left_eigenvector": found.left,
        "backward_if_positive": formulas and formulas.condition,
        "where": where,
        "hypotheses": formulas.premises.hypotheses if formulas else [],
        "fold": found.fold and {"value": found.fold[0], "r0": found.fold[1]},
        **left_out(
            analysis, "right_eigenvector", "left_eigenvector", "backward_if_positive", "where", "hypotheses", "fold"
        ),
    }
    if found.value is None and not analysis.is_exact:
        own["reasons"] = {**own["reasons"], "value": "none found"}
    return {"threshold": own}


PRESENTATION = Presentation(says.QUESTION, finding, sections, chapter, sources, data)
