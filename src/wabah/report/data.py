"""An analysis as plain data, for JSON. Keys are a promise: add, never rename."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from enum import StrEnum
from typing import Any

from wabah.analysis.analyze import Analysis
from wabah.analysis.equilibria.force_polynomial import ForcePolynomial
from wabah.analysis.equilibria.found import Equilibrium
from wabah.analysis.proofs.verdicts import Proofs, Subject
from wabah.analysis.reproduction.formula import abbreviations_of
from wabah.analysis.reproduction.strains import Strain
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.analysis.statements.statement import Scope, Statement
from wabah.analysis.statements.theorems import theorem_statement
from wabah.analysis.status import proved_if, used_abbreviations
from wabah.analysis.structure.feasible import as_conditions
from wabah.model.expression import Expr, add
from wabah.model.model import Model
from wabah.model.printing import text
from wabah.report.document import Line, Math, inlines
from wabah.report.sections.findings import Finding, findings
from wabah.report.sections.reproduction import evidence
from wabah.report.sections.theorems import theorem_line

FORMAT = 1


def plain(value: Any) -> Any:
    """With formulas as text, and null for a number that JSON cannot hold."""
    if isinstance(value, Expr):
        return text(value)
    if isinstance(value, StrEnum | Hypothesis):
        return str(value)
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(plain, value))
    if isinstance(value, complex):
        return plain([value.real, value.imag])
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    return None if isinstance(value, float) and not math.isfinite(value) else value


def model_data(model: Model) -> dict[str, Any]:
    indexed: dict[str, Any] = {}
    if groups := model.grouped:
        indexed = {"indices": {index: axis.labels for index, axis in groups.axes.items()}}
        indexed["equations" if not model.equations else "indexed_equations"] = {
            rule.name: rule.value for rules in groups.equations.values() for rule in rules
        }
    return {
        "title": model.title,
        "equations": model.equations,
        "definitions": model.definitions,
        "parameters": {name: model.values.get(name) for name in model.parameters},
        "initial": model.initial,
        **indexed,
    }


def analysis_data(analysis: Analysis) -> dict[str, Any]:
    system = analysis.system
    data = {
        "format": FORMAT,
        "model": model_data(system.model.as_written),
        "findings": list(map(finding_data, findings(analysis))),
        "warnings": analysis.warnings,
        "notes": analysis.notes,
        "infected": system.infected,
        "conserved": [{"total": total.of(), "removed": total.removed} for total in system.totals],
        "conserved_names": list(system.levels),
        "feasible_region": as_conditions(system, system.feasible_region),
        "fractions": _fractions(system.model),
        "lacking": system.lacking,
        "frozen_at": system.frozen_at,
        "r0": _r0(analysis),
        "threshold": _threshold(analysis),
        "proofs": {subject.value: _proof(analysis.proofs, subject) for subject in Subject},
        "jacobian_classes": system.reduced_jacobian[0],
        "equilibria": [_equilibrium(analysis, found) for found in analysis.equilibria if found.point],
        "equilibria_complete": not analysis.gap,
        "equilibria_reason": analysis.gap or None,
        "continua": [{"free": family.free, "state": family.state} for family in analysis.families],
        "closed_forms": [
            {"kind": found.kind, **_formulas(analysis, found), "invasion": list(map(_strain, found.invasion))}
            for found in (*analysis.equilibria, *analysis.elsewhere)
            if found.form
        ],
        "polynomials": [_polynomial(analysis, found) for found in analysis.endemic.polynomials],
    }
    return dict(plain(data))


def as_plain_text(line: Line) -> str:
    return "".join(part.text if isinstance(part, Math) else part for part in inlines(line))


def conditions_data(statement: Statement[Any] | None) -> dict[str, Any]:
    if statement is None:
        return {"scope": Scope.THESE_VALUES, "hypotheses": [], "region": []}
    return {"scope": statement.scope, "hypotheses": statement.hypotheses, "region": statement.region}


def finding_data(found: Finding) -> dict[str, Any]:
    words = {"id": found.id, "status": found.status, "text": as_plain_text(found.line)}
    return words | conditions_data(found.statement) | {"while": found.limits}


def _fractions(model: Model) -> dict[str, Any] | None:
    if not model.fractions:
        return None
    return {"populations": model.fractions.populations, "equations": model.equations}


def _strain(strain: Strain) -> dict[str, Any]:
    hypotheses = strain.premises.hypotheses if strain.formula else ()
    return {"classes": strain.classes, "value": strain.value, "formula": strain.formula, "hypotheses": hypotheses}


def _proof(proofs: Proofs, subject: Subject) -> dict[str, Any]:
    verdict = proofs.verdict(subject)
    statement = verdict.proof and theorem_statement(proofs, subject, verdict.proof)
    data: dict[str, Any] = {
        "verdict": verdict.verdict,
        "status": verdict.status,
        "reason": verdict.reason or None,
        "theorem": statement and as_plain_text(theorem_line(statement, statement.conclusion)),
        "for_all_parameters": bool(statement and statement.is_general),
        "hypotheses": statement.hypotheses if statement else [],
        "region": statement.region if statement else [],
    }
    if subject == Subject.POSITIVITY:
        leak = proofs.leak
        point = leak and {text(node): value for node, value in leak.point.items()} | leak.values
        data["witness"] = leak and {"class": leak.state, "terms": leak.terms, "point": point, "rate": leak.rate}
    return data


def _r0(analysis: Analysis) -> dict[str, Any]:
    r0 = analysis.reproduction
    derivation, numbers, linear = r0.derivation, r0.numbers, r0.linear
    short = derivation.formula if derivation else None
    reasons = [r0.reason] * (r0.value is None) + [r0.formula_reason] * (r0.formula is None)
    reason = "; ".join(dict.fromkeys(reasons)) + ", so there is no R0" * bool(analysis.no_source)
    data: dict[str, Any] = {
        "value": r0.value,
        "formula": r0.formula,
        "reason": reason or None,
        "formula_status": r0.formula_status,
        "short_formula": short and short.body,
        "where": dict(short.where if short else ()) | dict(abbreviations_of(derivation) if derivation else ()),
        "provided": derivation.provided if derivation else [],
        "state": r0.point and r0.point.floats,
        "classes": linear.classes if linear else [],
        "new_infections": {state: add(terms) for state, terms in r0.split.new.items()} if r0.split else {},
        "F": {"formula": (derivation and derivation.new) or None, "value": numbers and numbers.new},
        "V": {"formula": (derivation and derivation.transitions) or None, "value": numbers and numbers.transitions},
        "next_generation_matrix": numbers and numbers.matrix,
        "conditions": [
            {**asdict(found.conclusion), "status": found.status, "evidence": as_plain_text(evidence(found))}
            for found in r0.conditions
        ],
        "name": analysis.system.notation.r0,
        "hypotheses": r0.premises.without_assumptions().hypotheses if r0.premises else [],
        "at_the_start": r0.is_at_the_start,
        "strains": list(map(_strain, r0.strains)),
        "conventions": [
            {"choice": other.choice, "terms": other.terms, "counted_as_new": other.is_new, "other_value": other.value}
            for other in r0.conventions
        ],
        "routes": [
            {
                "from": linear.classes[route.column],
                "to": linear.classes[route.row],
                "term": route.term,
                "formula": derivation.routes[i] if derivation and derivation.routes else None,
                "share": numbers and numbers.shares[i],
            }
            for i, route in enumerate(linear.routes if linear else ())
            if linear
        ],
    }
    return data | {"elasticities": r0.elasticities, "thresholds": r0.thresholds}


def _threshold(analysis: Analysis) -> dict[str, Any] | None:
    found = analysis.threshold
    if found is None:
        return None
    formulas = found.formulas
    return {
        "parameter": found.parameter,
        "value": found.value,
        "direction": found.direction,
        "status": found.status,
        "reason": found.reason or None,
        "a": {"value": found.a, "formula": formulas and formulas.a},
        "b": {"value": found.b, "formula": formulas and formulas.b},
        "right_eigenvector": found.right,
        "left_eigenvector": found.left,
        "backward_if_positive": formulas and formulas.condition,
        "where": _where(analysis, [formulas.a, formulas.b, formulas.condition or formulas.a], formulas.where)
        if formulas
        else {},
        "hypotheses": formulas.premises.hypotheses if formulas else [],
        "fold": found.fold and {"value": found.fold[0], "r0": found.fold[1]},
    }


def _where(analysis: Analysis, nodes: Sequence[Expr], known: Mapping[str, Expr]) -> dict[str, Expr]:
    return dict(used_abbreviations(nodes, {**analysis.system.notation.abbreviations, **known}))


def _formulas(analysis: Analysis, found: Equilibrium) -> dict[str, Any]:
    if not found.form:
        return {"formulas": None, "where": {}}
    return {
        "formulas": found.form.values,
        "where": _where(analysis, list(found.form.values.values()), found.form.where),
    }


def _equilibrium(analysis: Analysis, found: Equilibrium) -> dict[str, Any]:
    assert found.point
    stability, criterion = found.stability, found.stability.criterion
    return {
        "state": found.point.floats,
        "kind": found.kind,
        "status": proved_if(found.point.rigorous),
        "stable": stability.stable,
        "stability_status": stability.status,
        "stability_reason": stability.reason,
        "eigenvalues": stability.eigenvalues,
        **_formulas(analysis, found),
        "invasion": list(map(_strain, found.invasion)),
        "jacobian": stability.jacobian,
        "factors": [{"coefficients": coefficients, "power": order} for coefficients, order in stability.factors],
        "routh_hurwitz": criterion
        and {
            "coefficients": criterion.coefficients,
            "matrix": criterion.hurwitz_matrix,
            "determinants": criterion.hurwitz_determinants,
            "table": criterion.routh,
            "repairs": criterion.repairs,
            "sign_changes": criterion.sign_changes,
        },
    }


def _polynomial(analysis: Analysis, found: ForcePolynomial) -> dict[str, Any]:
    return {
        "unknown": found.unknown,
        "meaning": found.meaning,
        "coefficients": found.coefficients or None,
        "where": _where(analysis, found.coefficients, found.where),
        "values": found.values or None,
        "descartes": [{"signs": r.signs, "changes": r.changes, "at_values": r.at_file_values} for r in found.table],
    }
