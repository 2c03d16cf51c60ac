"""The whole analysis of a model."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

from wabah.algebra.budget import effort as effort_setting
from wabah.analysis.equilibria.endemic_forms import EndemicForms, endemic_forms
from wabah.analysis.equilibria.found import Equilibrium
from wabah.analysis.equilibria.solving import Family
from wabah.analysis.proofs.theorems import prove
from wabah.analysis.proofs.verdicts import Proofs
from wabah.analysis.remarks import remarks
from wabah.analysis.reproduction.result import Reproduction, with_comparisons, with_response, with_working
from wabah.analysis.reproduction.strains import invasion_numbers
from wabah.analysis.slips import slips
from wabah.analysis.stability import Stability
from wabah.analysis.stability_forms import stability_form
from wabah.analysis.status import Status
from wabah.analysis.structure.growth import system_at_rest
from wabah.analysis.structure.system import System
from wabah.analysis.study import Study, kind_of, stability_at
from wabah.analysis.threshold import Threshold, threshold
from wabah.model.expression import Expr, as_number
from wabah.model.model import Model

_MOST_WORKED = 6


@dataclass(frozen=True)
class Analysis:
    """`gap` says why `equilibria` is not proved to hold them all, and is empty if it is. With values, `elsewhere` has
    the closed forms that are not non-negative at them. `no_source` names terms that rule out a disease-free state.
    `ruled_out` counts the non-negative equilibria that are not listed because they lie outside the feasible region."""

    system: System
    reproduction: Reproduction
    equilibria: tuple[Equilibrium, ...]
    elsewhere: tuple[Equilibrium, ...]
    families: tuple[Family, ...]
    gap: str
    endemic: EndemicForms
    no_source: str
    threshold: Threshold | None
    proofs: Proofs
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    ruled_out: int


def analyze(
    model: Model, parameter: str | None = None, at: float | None = None, effort: float = 1.0, proofs: bool = True
) -> Analysis:
    if parameter is not None:
        model.require_parameter(parameter)
    token = effort_setting.set(effort)
    try:
        return _analyze(system_at_rest(model, at), parameter, proofs)
    finally:
        effort_setting.reset(token)


def _analyze(system: System, parameter: str | None, with_proofs: bool) -> Analysis:
    study = Study(system)
    healthy, solutions = study.disease_free, study.solutions
    r0 = with_comparisons(system, with_working(system, healthy, study.reproduction))
    r0 = with_response(system, healthy, r0, parameter) if healthy else r0
    # Other formulas are written with R0 only if its own is certain.
    r0_formula = r0.over_totals(system) if r0.formula_status == Status.PROVED else None
    if system.infected:
        endemic = endemic_forms(system, r0_formula, r0.strict_premises if r0_formula else None)
    else:
        endemic = EndemicForms(system.premises)
    forms = [*(healthy.forms if healthy and not healthy.held else ()), *endemic.forms]
    listed = []
    for point in solutions.points:
        form = next((form for form in forms if point.is_near(form.at(system, system.sample))), None)
        has_r0 = r0.point is not None and point.is_near(r0.point.floats)
        listed.append(
            Equilibrium(kind_of(system, point.floats), point, stability_at(system, point), form, has_r0=has_r0)
        )
    unknown = Stability(None, Status.UNDECIDED, "it depends on the values")
    others = [
        Equilibrium(
            kind_of(system, {s: s in form.support for s in system.states}), None, unknown, form, has_r0=form is r0.form
        )
        for form in forms
        if all(form is not found.form for found in listed)
    ]
    listed = [_worked(system, found, r0_formula, i < _MOST_WORKED) for i, found in enumerate(listed)]
    others = [_worked(system, e, r0_formula, i < _MOST_WORKED and bool(system.lacking)) for i, e in enumerate(others)]
    parameter = parameter or transmission_parameter(system, r0)
    warnings, notes = remarks(study, r0)
    here, elsewhere = (others, []) if system.lacking else (listed, others)
    here = [_with_invasion(system, found, i < _MOST_WORKED) for i, found in enumerate(here)]
    if with_proofs:
        proofs = prove(system, r0, here, elsewhere, not solutions.gap)
    else:
        proofs = Proofs.none(system.premises, "no proof was asked for")
    return Analysis(
        system,
        r0,
        tuple(here),
        tuple(elsewhere),
        tuple(solutions.families),
        solutions.gap,
        endemic,
        study.no_source,
        threshold(study, r0, parameter) if parameter else None,
        proofs,
        (*warnings, *slips(system, listed, study.no_source, proofs.leak)),
        (*notes, *r0.notes),
        solutions.ruled_out,
    )


def _worked(system: System, found: Equilibrium, r0: Expr | None, in_symbols: bool) -> Equilibrium:
    if system.has_delay or not found.form or not in_symbols:
        return found
    working = stability_form(system, system.rates, system.totals, found.form, r0)
    if found.point or working.premises is None or system.is_stand_in or system.model.delays:
        return replace(found, working=working)
    reason = "wherever it exists, by the Routh-Hurwitz test"
    stability = Stability(working.stable, Status.PROVED, reason, premises=working.premises)
    return replace(found, working=working, stability=stability)


def _with_invasion(system: System, found: Equilibrium, in_symbols: bool) -> Equilibrium:
    form = found.form if in_symbols else None
    if found.kind != "boundary" or not (found.point or form):
        return found
    return replace(found, invasion=invasion_numbers(system, found.point, form))


def transmission_parameter(system: System, r0: Reproduction) -> str | None:
    """The parameter that most plainly scales the new infections and nothing else."""
    if not r0.linear:
        return None
    elsewhere = frozenset[str]().union(*(entry.names for row in r0.linear.transitions for entry in row))
    terms = [system.prepared(term) for term in dict.fromkeys(route.term for route in r0.linear.routes)]
    scaling = dict.fromkeys(node.name for term in terms for node in reversed(list(term.walk())))
    elasticities: Mapping[str, float | Fraction | None]
    elasticities = r0.elasticities or {name: as_number(formula) for name, formula in r0.elasticity_formulas.items()}
    thresholds = r0.thresholds if r0.point else r0.threshold_formulas
    candidates = [name for name in scaling if thresholds.get(name) and elasticities.get(name) != 0]

    def rank(name: str) -> tuple[bool, bool, bool, int]:
        elasticity = elasticities.get(name) or 0
        return elasticity < 0, name in elsewhere, elasticity not in (1, 0.5), sum(name in term.names for term in terms)

    return min(candidates, key=rank, default=None)
