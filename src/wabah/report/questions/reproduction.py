"""R0, in sentences, sections and JSON."""

from dataclasses import asdict
from typing import Any, assert_never

from wabah.analysis.questions import reproduction as says
from wabah.analysis.questions.reproduction import AboutR0, Outcome
from wabah.analysis.reproduction.conventions import Choice, Convention
from wabah.analysis.reproduction.formula import Derivation, abbreviations_of
from wabah.analysis.reproduction.strains import Strain
from wabah.analysis.result import Analysis
from wabah.analysis.statements.statement import Statement
from wabah.analysis.status import Formula
from wabah.analysis.structure.system import System
from wabah.model.expression import add
from wabah.model.printing import text
from wabah.report.data import as_plain_text, left_out
from wabah.report.document import Block, Inline, Math, Section, equal, figure, formula, joined, notation, variable
from wabah.report.questions.presentation import Heading, Presentation
from wabah.report.sections.findings import Finding, r0_symbol, sentence
from wabah.report.sections.hypotheses import conditions
from wabah.report.sections.reproduction import derivation_blocks, evidence, strain_finding
from wabah.report.sections.response import response_blocks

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
_OUTCOMES = {
    Outcome.GROW: "a few cases grow in number",
    Outcome.DIE_OUT: "a few cases die out",
    Outcome.GROW_AT_FIRST: "a few cases grow in number at first",
    Outcome.FALL_AT_FIRST: "a few cases fall in number at first",
    Outcome.GROW_AS_A_FRACTION: "a few cases grow as a fraction of the population",
    Outcome.DIE_OUT_AS_A_FRACTION: "a few cases fall to nothing as a fraction of the population",
    Outcome.AT_THE_THRESHOLD: "the model is at its threshold",
}


def finding(system: System, statement: Statement[AboutR0]) -> Finding:
    r0, reason = r0_symbol(system), statement.reason
    match conclusion := statement.conclusion:
        case says.NoDiseaseFreeState():
            return sentence("disease_free.absent", ["There is no disease-free state"], statement)
        case says.InfectionWithoutSource():
            return sentence("r0.absent", [f"{reason}, so there is no ", r0], statement)
        case says.R0Value():
            return sentence("r0.value", _value(r0, conclusion, reason), statement)
        case says.R0Formula(short):
            if short is None:
                return sentence("r0.formula", ["No formula for ", r0, f" is given: {reason}"], statement)
            words = _formula(system, short)
            if statement.region:
                words += [", at the disease-free state with ", *conditions(statement.region)]
            return sentence("r0.formula", words, statement, could_pass_for_general=True)
        case says.R0FitsFormula(fitted):
            fits = ", with its number from the tables. It agrees at three sets of values"
            return sentence("r0.formula", [equal(r0, formula(fitted)), fits], statement)
        case says.R0Side(side, outcome):
            words = [equal(r0, notation("1"), _RELATIONS[side])]
            if outcome:
                words.append(f": {_OUTCOMES[outcome]}")
            return sentence("r0.side", words, statement)
        case says.R0IsThreshold():
            return sentence("r0.threshold", [r0, f" is not shown to be a threshold: {reason}"], statement)
        case says.OtherConvention(convention):
            return sentence(f"r0.convention.{convention.choice.name.lower()}", _convention(r0, convention), statement)
        case says.StrainNumber():
            return strain_finding(conclusion, statement)
    assert_never(conclusion)


def _value(r0: Math, conclusion: says.R0Value, reason: str) -> list[Inline]:
    if conclusion.value is None:
        return [r0, f" has no value: {reason}"]
    words: list[Inline] = [equal(r0, figure(conclusion.value))]
    if conclusion.at_the_start:
        words.append(" at the start")
    if conclusion.in_fractions:
        words.append(", for the fractions of the population")
    return words


def _formula(system: System, short: Formula) -> list[Inline]:
    ours = [(name, value) for name, value in short.where if name not in system.notation.abbreviations]
    if len(text(short.body)) + sum(len(text(value)) for _, value in ours) > _LONGEST_IN_LINE:
        return [r0_symbol(system), " has a closed form, given below"]
    words: list[Inline] = [equal(r0_symbol(system), formula(short.body))]
    if ours:
        words += [", where ", *joined([equal(variable(name), formula(value)) for name, value in ours])]
    return words


def _convention(r0: Math, convention: Convention) -> list[Inline]:
    other = figure(convention.value)
    if convention.choice == Choice.SQUARE_ROOT:
        counted = " counts each passage between host and vector as a generation, hence its square root"
        return [r0, counted, ". A paper that counts the whole cycle as one gets ", other]
    what = " counts the shedding " if convention.choice == Choice.SHEDDING else " counts the vertical transmission "
    terms = joined(list(map(formula, convention.terms[:3])))
    if convention.is_new:
        return [r0, what, *terms, " as new infections. A paper that counts it as a transition gets ", other]
    return [r0, what, *terms, " as a transition. A paper that counts it as new infections gets ", other]


def sections(analysis: Analysis) -> list[Section]:
    blocks = derivation_blocks(analysis)
    response: list[Block] = []
    if moves := response_blocks(analysis):
        response.append(Section("What moves R0", moves))
    if analysis.is_exact:
        blocks += [*response, *_in_block_form(analysis, below_a_derivation=True)]
    else:
        blocks += [*_in_block_form(analysis, below_a_derivation=False), *response]
    return [Section(Heading.R0.value, blocks)]


def chapter(analysis: Analysis) -> dict[Heading, list[Block]]:
    from wabah.report.sections.pictures import elasticity_picture

    return {
        Heading.R0: [*derivation_blocks(analysis), *_in_block_form(analysis, below_a_derivation=analysis.is_exact)],
        Heading.SENSITIVITY: [*response_blocks(analysis), *elasticity_picture(analysis)],
    }


def _in_block_form(analysis: Analysis, below_a_derivation: bool) -> list[Block]:
    if analysis.structure is None or not analysis.structure.new:
        return []
    from wabah.report.groups.block_form import block_form

    blocks = block_form(analysis.structure)
    return [Section("In block form", blocks, working=True)] if below_a_derivation else blocks


def sources(analysis: Analysis) -> list[str]:
    has_matrices = analysis.reproduction.linear or (analysis.structure and analysis.structure.new)
    return ["R0"] if has_matrices else []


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
            {**asdict(found.conclusion), "status": found.status, "evidence": as_plain_text(evidence(found))}
            for found in r0.conditions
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
        own["reasons"]["elasticities"] = r0.reason or "R0 has no derivative at these values"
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
        reason += ", so there is no R0"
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


PRESENTATION = Presentation(says.QUESTION, finding, sections, chapter, sources, data)
