"""R0, in sentences and JSON."""

from dataclasses import asdict
from typing import Any, assert_never

from wabah.analysis.questions import reproduction as says
from wabah.analysis.questions.reproduction import AboutR0, Outcome
from wabah.analysis.reproduction.conditions import Condition
from wabah.analysis.reproduction.conventions import Choice, Convention
from wabah.analysis.reproduction.formula import Derivation, abbreviations_of
from wabah.analysis.reproduction.strains import Strain
from wabah.analysis.result import Analysis
from wabah.analysis.statements.statement import Statement
from wabah.analysis.status import Formula
from wabah.analysis.structure.system import System
from wabah.messages import Message, listing, message, sentences, separated
from wabah.model.expression import add
from wabah.model.printing import text
from wabah.report.data import left_out
from wabah.report.document import Math, equal, figure, formula, notation, variable
from wabah.report.questions.presentation import Presentation
from wabah.report.sections.findings import Finding, r0_symbol, sentence
from wabah.report.sections.hypotheses import all_of, scope_of

_LONGEST_IN_LINE = 170
# A large model gets none of these, but for the threshold of one parameter and the time at which it is frozen.
_EXACT_ONLY = (
    "where",
    "provided",
    "next_generation_matrix",
    "conditions",
    "hypotheses",
    "strains",
    "conventions",
    "routes",
    "thresholds",
)
_RELATIONS = {1: ">", 0: "=", -1: "<"}
OUTCOMES = {
    Outcome.GROW: message("small outbreaks grow"),
    Outcome.DIE_OUT: message("small outbreaks die out"),
    Outcome.GROW_AT_FIRST: message("small outbreaks grow at first"),
    Outcome.FALL_AT_FIRST: message("small outbreaks shrink at first"),
    Outcome.GROW_AS_A_FRACTION: message("small outbreaks grow as a fraction of the population"),
    Outcome.DIE_OUT_AS_A_FRACTION: message("small outbreaks fall to nothing as a fraction of the population"),
    Outcome.AT_THE_THRESHOLD: message("the model is at its threshold"),
}


def finding(system: System, statement: Statement[AboutR0]) -> Finding:
    r0, reason = r0_symbol(system), statement.reason
    match conclusion := statement.conclusion:
        case says.NoDiseaseFreeState():
            return sentence("disease_free.absent", message("There is no disease-free state"), statement)
        case says.InfectionWithoutSource():
            return sentence("r0.absent", message("{reason}, so there is no {r0}", reason=reason, r0=r0), statement)
        case says.R0Value():
            return sentence("r0.value", _value(r0, conclusion, reason), statement)
        case says.R0Formula(short):
            if short is None:
                clause = message("No formula for {r0} is given: {reason}", r0=r0, reason=reason)
                return sentence("r0.formula", clause, statement)
            clause = _formula(system, short)
            if statement.region:
                region = all_of(statement.region)
                clause = message("{formula}, at the disease-free state with {region}", formula=clause, region=region)
            return sentence("r0.formula", clause, statement, could_pass_for_general=True)
        case says.R0FitsFormula(fitted):
            clause = message(
                "{formula}, with its number from the tables. It agrees at three sets of values",
                formula=equal(r0, formula(fitted)),
            )
            return sentence("r0.formula", clause, statement)
        case says.R0Side(side, outcome):
            parts = [side_of_one(r0, side), OUTCOMES[outcome]] if outcome else [side_of_one(r0, side)]
            return sentence("r0.side", separated(parts, ": "), statement)
        case says.R0IsThreshold():
            clause = message("{r0} is not shown to be a threshold: {reason}", r0=r0, reason=reason)
            return sentence("r0.threshold", clause, statement)
        case says.OtherConvention(convention):
            return sentence(f"r0.convention.{convention.choice.name.lower()}", _convention(r0, convention), statement)
        case says.StrainNumber():
            return strain_finding(conclusion, statement)
    assert_never(conclusion)


def side_of_one(r0: Math, side: int) -> Math:
    """`side` is the sign of R0 - 1."""
    return equal(r0, notation("1"), _RELATIONS[side])


def _value(r0: Math, conclusion: says.R0Value, reason: str) -> Message:
    if conclusion.value is None:
        return message("{r0} has no value: {reason}", r0=r0, reason=reason)
    clause = sentences(equal(r0, figure(conclusion.value)))
    if conclusion.at_the_start:
        clause = message("{value} at the start", value=clause)
    if conclusion.in_fractions:
        clause = message("{value}, for the fractions of the population", value=clause)
    return clause


def _formula(system: System, short: Formula) -> Message:
    r0 = r0_symbol(system)
    ours = [(name, value) for name, value in short.where if name not in system.notation.abbreviations]
    if len(text(short.body)) + sum(len(text(value)) for _, value in ours) > _LONGEST_IN_LINE:
        return message("{r0} has a closed form, given below", r0=r0)
    if not ours:
        return sentences(equal(r0, formula(short.body)))
    meanings = listing(equal(variable(name), formula(value)) for name, value in ours)
    return message("{formula}, where {meanings}", formula=equal(r0, formula(short.body)), meanings=meanings)


def _convention(r0: Math, convention: Convention) -> Message:
    other = figure(convention.value)
    if convention.choice == Choice.SQUARE_ROOT:
        return message(
            "{r0} counts each passage between host and vector as a generation, hence its square root. A paper that "
            "counts the whole cycle as one gets {other}",
            r0=r0,
            other=other,
        )
    terms = listing(convention.terms[:3])
    if convention.choice == Choice.SHEDDING:
        what = message("the shedding {terms}", terms=terms)
    else:
        what = message("the vertical transmission {terms}", terms=terms)
    if convention.is_new:
        return message(
            "{r0} counts {what} as new infections. A paper that counts it as a transition gets {other}",
            r0=r0,
            what=what,
            other=other,
        )
    return message(
        "{r0} counts {what} as a transition. A paper that counts it as new infections gets {other}",
        r0=r0,
        what=what,
        other=other,
    )


def strain_finding(strain: says.StrainNumber, statement: Statement[Any]) -> Finding:
    classes = listing(map(variable, strain.classes))
    size = formula(strain.formula) if strain.formula else figure(strain.value or 0)
    if strain.equilibrium is None:
        clause = message("The infection of {classes} on its own has the number {size}", classes=classes, size=size)
        return sentence(f"r0.strain.{strain.order}", clause, statement)
    clause = message(
        "At equilibrium {number}, the invasion number of {classes} is {size}",
        number=strain.equilibrium,
        classes=classes,
        size=size,
    )
    return sentence(f"equilibrium.{strain.equilibrium}.invasion.{strain.order}", clause, statement)


def evidence(statement: Statement[Condition]) -> str:
    """For the verdict on one condition of the next-generation method."""
    clause = statement.reason or scope_of(statement)
    if statement.region:
        return message("{evidence}, where {region}", evidence=clause, region=all_of(statement.region))
    return clause


def data(analysis: Analysis) -> dict[str, Any]:
    r0 = analysis.reproduction
    derivation, numbers = r0.derivation or Derivation({}), r0.numbers
    short = derivation.formula
    no_matrix = left_out(analysis, "formula", "value")
    own: dict[str, Any] = {
        "value": r0.value,
        "formula": r0.formula,
        "reason": _reason(analysis),
        "formula_status": r0.formula_status,
        "short_formula": short and short.body,
        "where": dict(short.where if short else ()) | dict(abbreviations_of(derivation)),
        "provided": derivation.provided,
        "state": r0.point and r0.point.floats,
        **_infected_data(analysis),
        "F": {"formula": derivation.new or None, "value": numbers and numbers.new, **no_matrix},
        "V": {"formula": derivation.transitions or None, "value": numbers and numbers.transitions, **no_matrix},
        "next_generation_matrix": numbers and numbers.matrix,
        "conditions": [
            {**asdict(found.conclusion), "status": found.status, "evidence": evidence(found)} for found in r0.conditions
        ],
        "name": analysis.system.notation.r0,
        "hypotheses": r0.premises.without_assumptions().hypotheses if r0.premises else [],
        "at_the_start": r0.is_at_the_start,
        "strains": list(map(strain_data, r0.strains)),
        "conventions": [
            {"choice": other.choice, "terms": other.terms, "counted_as_new": other.is_new, "other_value": other.value}
            for other in r0.conventions
        ],
        "routes": _routes_data(analysis),
        "elasticities": r0.elasticities,
        "thresholds": r0.thresholds,
    }
    own |= left_out(analysis, *_EXACT_ONLY)
    if not analysis.is_exact and not r0.elasticities:
        own["reasons"]["elasticities"] = r0.reason or message("R0 has no derivative at these values")
    return {"r0": own}


def _reason(analysis: Analysis) -> str | None:
    """Why the value or the formula is null."""
    r0, reasons = analysis.reproduction, []
    if r0.value is None:
        reasons.append(r0.reason)
    if r0.formula is None and r0.formula_reason not in reasons:
        reasons.append(r0.formula_reason)
    reason = "; ".join(reasons)
    if analysis.no_source:
        reason = message("{reason}, so there is no {r0}", reason=reason, r0="R0")
    return reason or None


def _infected_data(analysis: Analysis) -> dict[str, Any]:
    r0, structure = analysis.reproduction, analysis.structure
    if structure and not analysis.is_exact:
        return {
            "classes": [name for family in structure.infected for name in structure.indexed.groups.elements(family)],
            "new_infections": {rule.name: rule.value for rules in structure.new.values() for rule in rules},
        }
    return {
        "classes": r0.linear.classes if r0.linear else [],
        "new_infections": {state: add(terms) for state, terms in r0.split.new.items()} if r0.split else {},
    }


def _routes_data(analysis: Analysis) -> list[dict[str, Any]]:
    r0 = analysis.reproduction
    if not r0.linear:
        return []
    formulas = r0.derivation.routes if r0.derivation else ()
    return [
        {
            "from": r0.linear.classes[route.column],
            "to": r0.linear.classes[route.row],
            "term": route.term,
            "formula": formulas[i] if formulas else None,
            "share": r0.numbers and r0.numbers.shares[i],
        }
        for i, route in enumerate(r0.linear.routes)
    ]


def strain_data(strain: Strain) -> dict[str, Any]:
    hypotheses = strain.premises.hypotheses if strain.formula else ()
    return {"classes": strain.classes, "value": strain.value, "formula": strain.formula, "hypotheses": hypotheses}


PRESENTATION = Presentation(says.QUESTION, finding, data)
