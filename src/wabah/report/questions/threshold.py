"""The threshold and the bifurcation there, in sentences and JSON."""

from typing import Any, assert_never

from wabah.analysis.questions import threshold as says
from wabah.analysis.questions.threshold import AboutThreshold
from wabah.analysis.result import Analysis
from wabah.analysis.statements.statement import Statement
from wabah.analysis.status import Status
from wabah.analysis.structure.system import System
from wabah.messages import Message, listing, message
from wabah.report.data import abbreviations_data, left_out
from wabah.report.document import Math, equal, figure, notation, variable
from wabah.report.questions.presentation import Presentation
from wabah.report.sections.findings import Finding, r0_symbol, sentence


def finding(system: System, statement: Statement[AboutThreshold]) -> Finding:
    r0, reason = r0_symbol(system), statement.reason
    match conclusion := statement.conclusion:
        case says.R0IsOneAt(parameter, values):
            return sentence("r0.crossing", _crossing(r0, parameter, values), statement)
        case says.Direction(direction):
            clause = _direction(equal(r0, notation("1")), direction, reason)
            return sentence("bifurcation.direction", clause, statement, could_pass_for_general=True)
        case says.Fold():
            return sentence("bifurcation.fold", _fold(r0, conclusion, reason), statement)
    assert_never(conclusion)


def _crossing(r0: Math, parameter: str, values: tuple[float, ...]) -> Message:
    name = variable(parameter)
    if not values:
        return message("No value of {parameter} alone was found that brings {r0} to 1", parameter=name, r0=r0)
    places = listing(equal(name, figure(value)) for value in sorted(values))
    return message(
        "{at_one} at {places}, with the other values as they are", at_one=equal(r0, notation("1")), places=places
    )


def _direction(at_one: Math, direction: str | None, reason: str) -> Message:
    if direction == "forward":
        return message("The bifurcation at {at_one} is forward", at_one=at_one)
    if direction == "backward":
        return message("The bifurcation at {at_one} is backward", at_one=at_one)
    return message("The bifurcation at {at_one} has no known direction: {reason}", at_one=at_one, reason=reason)


def _fold(r0: Math, fold: says.Fold, reason: str) -> Message:
    if fold.value is None:
        return message("How far the endemic equilibria reach is open: {reason}", reason=reason)
    place = equal(variable(fold.parameter), figure(fold.value))
    if fold.r0 is None:
        return message("Endemic states exist as far as the fold at {place}", place=place)
    return message(
        "Endemic states exist as far as the fold at {place}, where {r0}", place=place, r0=equal(r0, figure(fold.r0))
    )


def data(analysis: Analysis) -> dict[str, Any]:
    found = analysis.threshold
    if found is None:
        reason = analysis.reproduction.reason or message("no transmission parameter could be picked")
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
        own["reasons"] = {**own["reasons"], "value": message("none found")}
    return {"threshold": own}


PRESENTATION = Presentation(says.QUESTION, finding, data)
