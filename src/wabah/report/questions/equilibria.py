"""The equilibria and their local stability, in sentences, sections and JSON."""

from collections.abc import Iterator
from typing import Any, assert_never

from wabah.analysis.equilibria.force_polynomial import ForcePolynomial
from wabah.analysis.equilibria.found import Equilibrium
from wabah.analysis.questions import equilibria as says
from wabah.analysis.questions.equilibria import AboutEquilibria, family_totals
from wabah.analysis.questions.reproduction import StrainNumber
from wabah.analysis.result import Analysis
from wabah.analysis.stability import Criterion
from wabah.analysis.statements.statement import Statement
from wabah.analysis.status import Status, proved_if
from wabah.analysis.structure.system import System
from wabah.messages import listing
from wabah.report.data import abbreviations_data, left_out
from wabah.report.document import Block, Inline, Section, equal, notation
from wabah.report.questions.presentation import Heading, Presentation
from wabah.report.questions.reproduction import strain_data
from wabah.report.sections.equilibria import equilibria_blocks
from wabah.report.sections.findings import Finding, r0_symbol, sentence
from wabah.report.sections.hypotheses import conditions
from wabah.report.sections.reproduction import strain_finding
from wabah.report.sections.stability import STABILITY, stability_blocks
from wabah.report.sections.theorems import leaving_aside


def finding(system: System, statement: Statement[AboutEquilibria]) -> Finding:
    r0, reason = r0_symbol(system), statement.reason
    words: list[Inline]
    match conclusion := statement.conclusion:
        case says.EquilibriumCount(kinds):
            if kinds is None:
                words = [f"Which equilibria exist depends on the values, and {reason}"]
            else:
                words = [*_count(kinds, statement), *leaving_aside(system.running_counts)]
            return sentence("equilibria.count", words, statement)
        case says.Continuum():
            words = ["The equilibria form a continuum, so the list below cannot hold them all"]
            return sentence("equilibria.count", words, statement)
        case says.ListIsComplete():
            return sentence("equilibria.completeness", [f"The list is not proved complete: {reason}"], statement)
        case says.ExistsAboveThreshold(number, kind):
            words = [f"The {kind} state (equilibrium {number}) exists exactly when ", equal(r0, notation("1"), ">")]
            return sentence(f"equilibrium.{number}.existence", words, statement, could_pass_for_general=True)
        case says.LocalStability(number):
            return sentence(f"equilibrium.{number}.stability", _stability(system, conclusion, statement), statement)
        case StrainNumber():
            return strain_finding(conclusion, statement)
        case says.PersistsBelowThreshold():
            words = ["Although ", equal(r0, notation("1"), "<"), ", the disease can persist once it is established"]
            return sentence("persistence_below_threshold", words, statement)
    assert_never(conclusion)


def _count(kinds: tuple[str, ...], statement: Statement[AboutEquilibria]) -> list[Inline]:
    size, noun = len(kinds), "equilibrium" if len(kinds) == 1 else "equilibria"
    if statement.status != Status.PROVED:
        words: list[Inline] = [f"The search found {size} non-negative {noun}"]
    elif size:
        words = [f"At these values the model has exactly {size} non-negative {noun}"]
    else:
        words = ["At these values the model has no non-negative equilibrium"]
    if statement.region:
        words += [" with ", *conditions(statement.region)]
    if size:
        words.append(": " + listing(f"{kinds.count(kind)} {kind}" for kind in dict.fromkeys(kinds)))
    return words


def _stability(system: System, conclusion: says.LocalStability, statement: Statement[AboutEquilibria]) -> list[Inline]:
    name = f"{conclusion.kind} state (equilibrium {conclusion.equilibrium})"
    if conclusion.stable is None:
        return [f"The stability of the {name} is open: {statement.reason}"]
    words: list[Inline] = [f"The {name} is {STABILITY[conclusion.stable]}"]
    if statement.region:
        words += [" among states with ", *conditions(statement.region)]
    return [*words, *leaving_aside(system.running_counts)]


def sections(analysis: Analysis) -> list[Section]:
    return [Section(heading.value, blocks) for heading, blocks in chapter(analysis).items()]


def chapter(analysis: Analysis) -> dict[Heading, list[Block]]:
    return {Heading.EQUILIBRIA: equilibria_blocks(analysis), Heading.LOCAL_STABILITY: stability_blocks(analysis)}


def sources(analysis: Analysis) -> Iterator[str]:
    from wabah.algebra.sparse import DENSE_UP_TO

    if any(found.stability.criterion or found.working for found in analysis.equilibria):
        yield "Routh-Hurwitz"
    if analysis.equilibria and not analysis.is_exact and len(analysis.model.states) > DENSE_UP_TO:
        yield "Cayley"


def data(analysis: Analysis) -> dict[str, Any]:
    own = {
        "jacobian_classes": analysis.system.reduced_jacobian[0] if analysis.is_exact else [],
        "equilibria": [_equilibrium_data(analysis, found) for found in analysis.equilibria if found.point],
        "equilibria_complete": not analysis.gap,
        "equilibria_reason": analysis.gap or None,
        "continua": [{"free": family.free, "state": family.state} for family in analysis.families],
        "closed_forms": [
            {"kind": found.kind, **_formulas_data(analysis, found), "invasion": list(map(strain_data, found.invasion))}
            for found in (*analysis.equilibria, *analysis.elsewhere)
            if found.form
        ],
        "polynomials": [_polynomial_data(analysis, found) for found in analysis.endemic.polynomials],
    }
    return own | left_out(analysis, "jacobian_classes", "continua", "closed_forms", "polynomials")


def _formulas_data(analysis: Analysis, found: Equilibrium) -> dict[str, Any]:
    if not found.form:
        return {"formulas": None, "where": {}}
    where = abbreviations_data(analysis, list(found.form.values.values()), found.form.where)
    return {"formulas": found.form.values, "where": where}


def _equilibrium_data(analysis: Analysis, found: Equilibrium) -> dict[str, Any]:
    assert found.point
    stability = found.stability
    own = {
        "state": found.point.floats,
        "kind": found.kind,
        "status": proved_if(found.point.rigorous),
        "stable": stability.stable,
        "stability_status": stability.status,
        "stability_reason": stability.reason,
        "eigenvalues": stability.eigenvalues,
        **_formulas_data(analysis, found),
        "invasion": list(map(strain_data, found.invasion)),
        "jacobian": stability.jacobian,
        "factors": [{"coefficients": coefficients, "power": order} for coefficients, order in stability.factors],
        "routh_hurwitz": stability.criterion and _criterion_data(stability.criterion),
    }
    if analysis.model.grouped:
        own["totals"] = family_totals(found.point)
    return own | left_out(analysis, "formulas", "where", "invasion", "jacobian", "factors", "routh_hurwitz")


def _criterion_data(criterion: Criterion) -> dict[str, Any]:
    return {
        "coefficients": criterion.coefficients,
        "matrix": criterion.hurwitz_matrix,
        "determinants": criterion.hurwitz_determinants,
        "table": criterion.routh,
        "repairs": criterion.repairs,
        "sign_changes": criterion.sign_changes,
    }


def _polynomial_data(analysis: Analysis, found: ForcePolynomial) -> dict[str, Any]:
    return {
        "unknown": found.unknown,
        "meaning": found.meaning,
        "coefficients": found.coefficients or None,
        "where": abbreviations_data(analysis, found.coefficients, found.where),
        "values": found.values or None,
        "descartes": [
            {"signs": row.signs, "changes": row.changes, "at_values": row.at_file_values} for row in found.table
        ],
    }


PRESENTATION = Presentation(says.QUESTION, finding, sections, chapter, sources, data)
