"""The equilibria and their local stability, in sentences and JSON."""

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
from wabah.messages import Message, counted, listing, message, separated
from wabah.report.data import abbreviations_data, left_out
from wabah.report.document import equal, notation
from wabah.report.questions.presentation import Presentation
from wabah.report.questions.reproduction import strain_data, strain_finding
from wabah.report.sections.findings import Finding, r0_symbol, sentence
from wabah.report.sections.hypotheses import all_of
from wabah.report.sections.theorems import with_counts_aside

KINDS = {"disease-free": message("disease-free"), "endemic": message("endemic"), "boundary": message("boundary")}


def finding(system: System, statement: Statement[AboutEquilibria]) -> Finding:
    r0, reason = r0_symbol(system), statement.reason
    match conclusion := statement.conclusion:
        case says.EquilibriumCount():
            return sentence("equilibria.count", count_clause(system, statement), statement)
        case says.Continuum():
            clause = message("The equilibria form a continuum, so the list below cannot hold them all")
            return sentence("equilibria.count", clause, statement)
        case says.ListIsComplete():
            clause = message("The list of equilibria is not proved complete: {reason}", reason=reason)
            return sentence("equilibria.completeness", clause, statement)
        case says.ExistsAboveThreshold(number, kind):
            clause = message(
                "The {kind} state (equilibrium {number}) exists exactly when {above}",
                kind=KINDS[kind],
                number=number,
                above=equal(r0, notation("1"), ">"),
            )
            return sentence(f"equilibrium.{number}.existence", clause, statement, could_pass_for_general=True)
        case says.LocalStability(number):
            return sentence(f"equilibrium.{number}.stability", _stability(system, conclusion, statement), statement)
        case StrainNumber():
            return strain_finding(conclusion, statement)
        case says.PersistsBelowThreshold():
            below = equal(r0, notation("1"), "<")
            clause = message("Although {below}, the disease can persist once it is established", below=below)
            return sentence("persistence_below_threshold", clause, statement)
    assert_never(conclusion)


def count_clause(system: System, statement: Statement[AboutEquilibria]) -> Message:
    assert isinstance(statement.conclusion, says.EquilibriumCount)
    kinds = statement.conclusion.kinds
    if kinds is None:
        return message("Which equilibria exist depends on the values, and {reason}", reason=statement.reason)
    if statement.status != Status.PROVED:
        clause = counted(
            "The search found {count} non-negative equilibrium",
            "The search found {count} non-negative equilibria",
            len(kinds),
        )
    elif kinds:
        clause = counted(
            "At the given values the model has exactly {count} non-negative equilibrium",
            "At the given values the model has exactly {count} non-negative equilibria",
            len(kinds),
        )
    else:
        clause = message("At the given values the model has no non-negative equilibrium")
    if statement.region:
        clause = message("{equilibria} with {region}", equilibria=clause, region=all_of(statement.region))
    if kinds:
        tally = listing(separated([kinds.count(kind), KINDS[kind]], " ") for kind in dict.fromkeys(kinds))
        clause = separated([clause, tally], ": ")
    return with_counts_aside(clause, system.running_counts)


def _stability(system: System, conclusion: says.LocalStability, statement: Statement[AboutEquilibria]) -> Message:
    kind, number = KINDS[conclusion.kind], conclusion.equilibrium
    if conclusion.stable is None:
        return message(
            "The stability of the {kind} state (equilibrium {number}) is open: {reason}",
            kind=kind,
            number=number,
            reason=statement.reason,
        )
    if conclusion.stable:
        clause = message(
            "The {kind} state (equilibrium {number}) is locally asymptotically stable", kind=kind, number=number
        )
    else:
        clause = message("The {kind} state (equilibrium {number}) is unstable", kind=kind, number=number)
    return among_its_states(clause, system, statement)


def among_its_states(verdict: Message, system: System, statement: Statement[Any]) -> Message:
    """A verdict on stability, with the states of which it speaks."""
    if statement.region:
        verdict = message("{verdict} among states with {region}", verdict=verdict, region=all_of(statement.region))
    return with_counts_aside(verdict, system.running_counts)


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


PRESENTATION = Presentation(says.QUESTION, finding, data)
