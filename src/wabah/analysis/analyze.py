"""The whole analysis of a model."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

from wabah.algebra.budget import effort as effort_setting
from wabah.analysis.disease_free import DiseaseFree, disease_free_states, infection_without_source
from wabah.analysis.equilibria.closed_forms import ClosedState
from wabah.analysis.equilibria.endemic_forms import EndemicForms, endemic_forms
from wabah.analysis.equilibria.solving import Family, Point, Solutions, solve
from wabah.analysis.remarks import remarks
from wabah.analysis.reproduction.result import Reproduction, reproduction
from wabah.analysis.reproduction.split import split_terms, susceptible_classes
from wabah.analysis.stability import Stability, local_stability
from wabah.analysis.stability_forms import StabilityForm, stability_form
from wabah.analysis.status import Formula, Status
from wabah.analysis.system import System
from wabah.errors import listing
from wabah.model.expression import Expr
from wabah.model.model import Model

Kind = Literal["disease-free", "endemic", "boundary"]
KINDS: tuple[Kind, ...] = ("disease-free", "boundary", "endemic")
_MOST_WORKED = 6


@dataclass(frozen=True)
class Equilibrium:
    """A state of rest, known by its numbers (`point`), by its formulas (`form`), or both."""

    kind: Kind
    point: Point | None
    stability: Stability
    form: ClosedState | None = None
    working: StabilityForm | None = None
    has_r0: bool = False


@dataclass(frozen=True)
class Analysis:
    """`gap` says why `equilibria` is not proved to hold them all, and is empty if it is. With values, `elsewhere` has
    the closed forms that are not non-negative at them. `no_source` names terms that rule out a disease-free state."""

    system: System
    reproduction: Reproduction
    equilibria: tuple[Equilibrium, ...]
    elsewhere: tuple[Equilibrium, ...]
    families: tuple[Family, ...]
    gap: str
    endemic: EndemicForms
    no_source: str
    parameter: str | None
    warnings: tuple[str, ...]
    notes: tuple[str, ...]


def analyze(model: Model, parameter: str | None = None, at: float | None = None, effort: float = 1.0) -> Analysis:
    if parameter is not None:
        model.require_parameter(parameter)
    token = effort_setting.set(effort)
    try:
        return _analyze(System(model, at), parameter)
    finally:
        effort_setting.reset(token)


def _analyze(system: System, parameter: str | None) -> Analysis:
    split = split_terms(system)
    no_source = infection_without_source(system)
    healthy = None
    if not system.infected:
        r0 = Reproduction.none("no infected classes could be worked out (name them with 'infected:')")
    elif no_source:
        r0 = Reproduction.none(no_source, split)
    else:
        healthy = disease_free_states(system, susceptible_classes(system, split))
        r0 = reproduction(system, split, healthy, parameter)
    r0_formula = _over_totals(system, r0)
    provided = r0.derivation.provided if r0.derivation and r0_formula else ()
    endemic = endemic_forms(system, r0_formula, provided) if system.infected else EndemicForms()
    forms = [*(healthy.forms if healthy else ()), *endemic.forms]
    solutions = _at_values(system, healthy)
    listed = []
    for point in sorted(solutions.points, key=lambda point: _order(system, point)):
        form = next((form for form in forms if point.is_near(form.at(system, system.sample))), None)
        stability = local_stability(list(system.rates.values()), system.reduced_jacobian[1], point, system.values)
        has_r0 = r0.point is not None and point.is_near(r0.point.floats)
        listed.append(Equilibrium(_kind(system, point.floats), point, stability, form, has_r0=has_r0))
    unknown = Stability(None, Status.UNDECIDED, "it depends on the values")
    others = [
        Equilibrium(
            _kind(system, {s: s in form.support for s in system.states}), None, unknown, form, has_r0=form is r0.form
        )
        for form in forms
        if all(form is not found.form for found in listed)
    ]
    listed = [_worked(system, found, r0_formula, i < _MOST_WORKED) for i, found in enumerate(listed)]
    others = [_worked(system, e, r0_formula, i < _MOST_WORKED and bool(system.lacking)) for i, e in enumerate(others)]
    warnings, notes = remarks(system, healthy)
    return Analysis(
        system,
        r0,
        tuple(others if system.lacking else listed),
        () if system.lacking else tuple(others),
        tuple(solutions.families),
        solutions.gap,
        endemic,
        no_source,
        parameter or _transmission_parameter(system, r0),
        warnings,
        (*notes, *r0.notes),
    )


def _over_totals(system: System, r0: Reproduction) -> Expr | None:
    """R0 over the parameters, with each conserved total left as its name."""
    if r0.formula is None or not r0.derivation or not r0.derivation.formula:
        return None
    formula = r0.derivation.formula
    return Formula(formula.body, tuple(pair for pair in formula.where if pair[0] not in system.levels)).expanded()


def _at_values(system: System, healthy: DiseaseFree | None) -> Solutions:
    if system.lacking:
        return Solutions(gap=f"there is no value for {listing(system.lacking)}")
    equations = system.equations(system.rates, system.totals, [level for level in system.levels.values() if level])
    found = solve(
        {state: system.at_values(equation) for state, equation in equations.items()},
        [total.removed for total in system.totals],
        system.typical(system.states),
    )
    if healthy and (found.gap or found.families):
        # The disease-free states were solved on their own, which is easier and so often exact.
        kept = [p for p in found.points if _kind(system, p.floats) != "disease-free" or (healthy.gap and p.isolated)]
        found.points = healthy.points + [p for p in kept if not any(p.is_near(q.floats) for q in healthy.points)]
    if found.families or not all(point.isolated for point in found.points):
        found.gap = found.gap or "they form a continuum"
    if not all(total.proved for total in system.totals):
        found.points = [replace(point, rigorous=False) for point in found.points]
        found.gap = found.gap or "a total was found to be conserved by sampling, not by proof"
    if system.is_stand_in:
        found.gap = "the rates depend on time"
    return found


def _kind(system: System, state: Mapping[str, float]) -> Kind:
    present = [bool(state[name]) for name in system.infected]
    return "disease-free" if not any(present) else "endemic" if all(present) else "boundary"


def _order(system: System, point: Point) -> tuple[float, ...]:
    state = {name: float(f"{value:.9g}") for name, value in point.floats.items()}
    return KINDS.index(_kind(system, state)), round(sum(state[name] for name in system.infected), 7), *state.values()


def _worked(system: System, found: Equilibrium, r0: Expr | None, in_symbols: bool) -> Equilibrium:
    if system.has_delay:
        reason = "the model has a delay, and its Jacobian without the delay says nothing of stability"
        return replace(found, stability=Stability(None, Status.UNDECIDED, reason))
    if found.form and in_symbols:
        found = replace(found, working=stability_form(system, system.reduced_jacobian[1], found.form, r0))
    if not found.point and found.working and found.working.stable is not None:
        reason = "for all positive parameters at which it exists, by the Routh-Hurwitz test"
        found = replace(found, stability=Stability(found.working.stable, Status.PROVED, reason))
    if system.is_stand_in:
        found = replace(found, stability=found.stability.undecided("the rates depend on time"))
    return found


def _transmission_parameter(system: System, r0: Reproduction) -> str | None:
    """The parameter that most plainly scales the new infections and nothing else."""
    if not r0.linear:
        return None
    elsewhere = frozenset[str]().union(*(entry.names for row in r0.linear.transitions for entry in row))
    terms = [system.prepared(term) for term in dict.fromkeys(route.term for route in r0.linear.routes)]
    scaling = dict.fromkeys(node.name for term in terms for node in reversed(list(term.walk())))
    candidates = [name for name in scaling if r0.thresholds.get(name) and r0.elasticities.get(name)]

    def rank(name: str) -> tuple[bool, bool, bool, int]:
        elasticity = r0.elasticities[name] or 0
        return elasticity < 0, name in elsewhere, elasticity not in (1, 0.5), sum(name in term.names for term in terms)

    return min(candidates, key=rank, default=None)
