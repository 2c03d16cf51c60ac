"""The findings of an analysis, as statements. The terminal, the report, JSON and `check` all read these."""

from collections.abc import Iterator, Sequence

from wabah.analysis.analyze import Analysis
from wabah.analysis.equilibria.found import Equilibrium
from wabah.analysis.reproduction.strains import Strain
from wabah.analysis.statements import conclusions as says
from wabah.analysis.statements.conclusions import Conclusion, Outcome
from wabah.analysis.statements.statement import Statement
from wabah.analysis.statements.theorems import verdict_statements
from wabah.analysis.status import Status, proved_if
from wabah.analysis.structure.feasible import as_conditions, level_set
from wabah.analysis.threshold import Threshold

_MOST_LISTED = 8
_ROUNDING = 1e-9

Statements = Iterator[Statement[Conclusion]]


def findings(analysis: Analysis) -> list[Statement[Conclusion]]:
    return [*_about_r0(analysis), *_about_equilibria(analysis), *_about_theorems(analysis)]


def _about_r0(analysis: Analysis) -> Statements:
    r0, system, premises = analysis.reproduction, analysis.system, analysis.system.premises
    if analysis.no_source:
        is_certain = not analysis.gap and all(found.kind != "disease-free" for found in analysis.equilibria)
        if is_certain:
            yield premises.at_the_values(says.NoDiseaseFreeState(), Status.PROVED)
        yield premises.at_the_values(says.InfectionWithoutSource(), proved_if(is_certain), reason=analysis.no_source)
        return
    if r0.value is None:
        yield premises.undecided(says.R0Value(None), r0.reason)
    else:
        value = says.R0Value(r0.value, r0.is_at_the_start, bool(system.model.fractions))
        yield premises.at_the_values(value, Status.COMPUTED)
    if formula := formula_statement(analysis):
        yield formula
    elif r0.value is not None:
        yield premises.undecided(says.R0Formula(None), r0.formula_reason)
    for convention in r0.conventions:
        yield premises.at_the_values(says.OtherConvention(convention), Status.COMPUTED)
    yield from _strain_numbers(analysis, r0.strains, None)
    if r0.obstacle:
        yield premises.undecided(says.R0IsThreshold(), r0.obstacle.reason)
    elif r0.numbers and not system.is_stand_in:
        yield _side(analysis)
    if analysis.threshold and r0.linear:
        yield from _about_threshold(analysis, analysis.threshold)


def formula_statement(analysis: Analysis) -> Statement[says.R0Formula] | None:
    r0 = analysis.reproduction
    if not r0.shortest or not r0.premises:
        return None
    return r0.premises.without_assumptions().for_all(says.R0Formula(r0.shortest), r0.which_state, r0.formula_status)


def _side(analysis: Analysis) -> Statement[Conclusion]:
    r0, system = analysis.reproduction, analysis.system
    assert r0.numbers
    side, status = r0.numbers.side, Status.PROVED
    if side is None:
        side, status = (r0.numbers.value > 1 + _ROUNDING) - (r0.numbers.value < 1 - _ROUNDING), Status.COMPUTED
    outcome: Outcome | None
    if system.has_delay:
        outcome = None
    elif side == 0:
        outcome = Outcome.AT_THE_THRESHOLD
    elif r0.is_at_the_start:
        outcome = Outcome.GROW_AT_FIRST if side > 0 else Outcome.FALL_AT_FIRST
    elif side > 0:
        outcome = Outcome.GROW_AS_A_FRACTION if system.model.fractions else Outcome.GROW
    elif r0.without_disease and r0.without_disease.stable and r0.without_disease.status == status:
        outcome = Outcome.DIE_OUT_AS_A_FRACTION if system.model.fractions else Outcome.DIE_OUT
    else:
        outcome = None
    return system.premises.at_the_values(says.R0Side(side, outcome), status)


def _strain_numbers(analysis: Analysis, strains: Sequence[Strain], equilibrium: int | None) -> Statements:
    """The number where there are values, and else the formula."""
    for order, strain in enumerate(strains[:_MOST_LISTED], 1):
        if strain.value is not None:
            conclusion = says.StrainNumber(order, strain.classes, strain.value, None, equilibrium)
            yield analysis.system.premises.at_the_values(conclusion, Status.COMPUTED)
        elif strain.formula is not None:
            yield strain_formula(strain, order, equilibrium)


def strain_formula(strain: Strain, order: int, equilibrium: int | None) -> Statement[says.StrainNumber]:
    return strain.premises.for_all(says.StrainNumber(order, strain.classes, strain.value, strain.formula, equilibrium))


def direction_statement(analysis: Analysis, found: Threshold) -> Statement[says.Direction]:
    conclusion = says.Direction(found.direction)
    if found.direction is None:
        return analysis.system.premises.undecided(conclusion, found.reason)
    if found.status == Status.PROVED and found.formulas:
        return found.formulas.premises.for_all(conclusion)
    return analysis.system.premises.at_the_values(conclusion, Status.COMPUTED)


def _about_threshold(analysis: Analysis, found: Threshold) -> Statements:
    premises = analysis.system.premises
    values = analysis.reproduction.thresholds.get(found.parameter)
    if values is not None:
        yield premises.at_the_values(says.R0IsOneAt(found.parameter, values), Status.COMPUTED)
    if found.direction or values or found.formulas:
        yield direction_statement(analysis, found)
    if found.fold:
        yield premises.at_the_values(says.Fold(found.parameter, *found.fold), Status.COMPUTED)
    elif found.direction == "backward" and found.reason:
        yield premises.undecided(says.Fold(found.parameter, None, None), found.reason)


def stability_statement(analysis: Analysis, number: int, found: Equilibrium) -> Statement[says.LocalStability]:
    stability = found.stability
    conclusion = says.LocalStability(number, found.kind, stability.stable)
    region = level_set(analysis.system, in_general=bool(stability.premises))
    if stability.stable is None:
        return analysis.system.premises.undecided(conclusion, stability.reason)
    if stability.premises:
        return stability.premises.for_all(conclusion, region)
    return analysis.system.premises.at_the_values(conclusion, stability.status, region)


def _about_equilibria(analysis: Analysis) -> Statements:
    listed, system, premises = analysis.equilibria, analysis.system, analysis.system.premises
    count = says.EquilibriumCount(tuple(found.kind for found in listed))
    region = level_set(system)
    if analysis.ruled_out:
        region = tuple(dict.fromkeys([*region, *as_conditions(system, system.feasible_region)]))
    if system.lacking:
        yield premises.undecided(says.EquilibriumCount(None), analysis.gap)
    elif analysis.families:
        yield premises.at_the_values(says.Continuum(), Status.COMPUTED)
    else:
        yield premises.at_the_values(count, proved_if(not analysis.gap), region)
        if analysis.gap:
            yield premises.undecided(says.ListIsComplete(), analysis.gap)
    for number, found in enumerate(listed[:_MOST_LISTED], 1):
        for form, shown_by in analysis.endemic.above_threshold:
            if form is found.form:
                yield shown_by.for_all(says.ExistsAboveThreshold(number, found.kind))
        if found.stability.stable is not None or (found.point and not system.is_stand_in):
            yield stability_statement(analysis, number, found)
        yield from _strain_numbers(analysis, found.invasion, number)
    r0 = analysis.reproduction
    lasting = [found for found in listed if found.kind != "disease-free" and found.stability.stable and found.point]
    if lasting and r0.value is not None and r0.value < 1 - _ROUNDING and not r0.obstacle:
        yield premises.at_the_values(says.PersistsBelowThreshold(), lasting[0].stability.status)


def _about_theorems(analysis: Analysis) -> Statements:
    """What is plain from the list of equilibria is not said again."""
    proofs = analysis.proofs
    for subject in proofs.subjects_shown:
        for statement in verdict_statements(proofs, subject):
            if isinstance(statement.conclusion, says.TheoremHolds) or not proofs.verdict(subject).is_evident:
                yield statement
