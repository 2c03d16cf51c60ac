"""The whole analysis of a model with indices that is too large for exact algebra."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from wabah.algebra.newton import Array
from wabah.analysis.groups.endemic import endemic_states, kind_of
from wabah.analysis.groups.response import elasticities, fitted_formula, of_families, threshold
from wabah.analysis.groups.spread import Spread, spreads
from wabah.analysis.groups.stability import stability_at
from wabah.analysis.groups.structure import Structure
from wabah.analysis.groups.study import GroupStudy
from wabah.analysis.remarks import about_the_start
from wabah.analysis.stability import Stability
from wabah.analysis.study import Kind
from wabah.errors import listing
from wabah.model.expression import Expr
from wabah.model.groups.indexed import MOST_EXACT, IndexedModel
from wabah.simulation.groups.leaks import find_leak

TOO_LARGE = f"exact algebra is used up to {MOST_EXACT} classes"


@dataclass(frozen=True)
class Rest:
    kind: Kind
    state: Array
    stability: Stability


@dataclass(frozen=True)
class GroupAnalysis:
    """`threshold` is a parameter and its value at R0 = 1. `leak` is a class that was seen to fall when it is 0.
    `reason` says why there is no R0. Where values are lacking there is no `study`."""

    indexed: IndexedModel
    structure: Structure
    reason: str
    study: GroupStudy | None = None
    formula: Expr | None = None
    elasticities: Mapping[str, float] = field(default_factory=dict)
    threshold: tuple[str, float | None] | None = None
    equilibria: tuple[Rest, ...] = ()
    spreads: tuple[Spread, ...] = ()
    leak: str | None = None
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def r0(self) -> float | None:
        return self.study.r0 if self.study and self.study.generation else None


def transmission_parameter(study: GroupStudy, slopes: Mapping[str, float]) -> str | None:
    """The one that raises R0 most, with those in the new infections first."""
    in_new = study.groups.reached(
        rule.value for rules in study.structure.new.values() for rule in rules if isinstance(rule.value, Expr)
    )
    candidates = [name for name in study.indexed.values if slopes.get(name)]
    return min(candidates, key=lambda name: (slopes[name] < 0, name not in in_new, -abs(slopes[name])), default=None)


def equilibria(study: GroupStudy) -> list[Rest]:
    states = [] if study.without_disease is None else [study.without_disease]
    return [
        Rest(kind_of(study, state), state, stability_at(study, state)) for state in (*states, *endemic_states(study))
    ]


def analyze_groups(indexed: IndexedModel, parameter: str | None = None, at: float | None = None) -> GroupAnalysis:
    if parameter is not None:
        indexed.require_parameter(parameter)
    structure = Structure(indexed)
    if indexed.unvalued:
        reason = f"there is no value for {listing(indexed.unvalued)}"
        return GroupAnalysis(indexed, structure, reason, warnings=tuple(indexed.slips()), notes=indexed.notes)
    study = GroupStudy(indexed, at, structure)
    by_element = elasticities(study)
    slopes = of_families(by_element, study)
    parameter = parameter or transmission_parameter(study, slopes)
    leak = find_leak(study.network)
    warnings = [
        *indexed.slips(),
        *[f"{leak} can go negative: its rate is negative at some states where it is 0."] * bool(leak),
    ]
    if study.is_stand_in:
        warnings.append(
            "The rates depend on time. R0 and the equilibria are those of the rates frozen at "
            f"t = {study.time:g}, and decide nothing about the model itself. "
            "Use --at T to study the frozen rates at any time."
        )
    return GroupAnalysis(
        indexed,
        structure,
        study.reason,
        study,
        fitted_formula(study, slopes) if slopes else None,
        slopes,
        (parameter, threshold(study, parameter, slopes.get(parameter))) if parameter and study.generation else None,
        tuple(equilibria(study)),
        tuple(spreads(study, by_element)),
        leak,
        tuple(warnings),
        tuple(_notes(study)),
    )


def spread_only(indexed: IndexedModel, at: float | None) -> GroupAnalysis:
    """What the indices add to the exact analysis of a small model."""
    structure = Structure(indexed)
    if indexed.unvalued:
        return GroupAnalysis(indexed, structure, "")
    study = GroupStudy(indexed, at, structure)
    return GroupAnalysis(indexed, structure, study.reason, study, spreads=tuple(spreads(study, elasticities(study))))


def _notes(study: GroupStudy) -> list[str]:
    indexed, structure, totals = study.indexed, study.structure, study.totals
    notes = [*indexed.notes, *indexed.unset()]
    if indexed.depends_on_time and not study.is_stand_in:
        notes.append(f"Everything here is about the rates frozen at t = {study.time:g}.")
    if not indexed.infected and structure.infected:
        notes.append(f"The infected classes were worked out from the equations: {listing(structure.infected)}.")
    if counts := [family for family in study.groups.equations if family not in structure.system.states]:
        notes.append(f"No rate depends on {listing(counts)}, so the equilibria are those of the other classes.")
    if len(totals.removed):
        notes.append(
            f"Conserved totals: {len(totals.removed):,}. "
            "Equilibria and stability are those on the level set of the initial values."
        )
    if structure.held:
        notes.append(about_the_start(structure.held))
    if not totals.lasting:
        notes.append("Those on the way during a delay are left out of the totals, so the equilibria are one of many.")
    return (
        [*notes, "The disease-free state is where the classes settle without disease, if everyone starts susceptible."]
        if study.without_disease is not None
        else notes
    )
