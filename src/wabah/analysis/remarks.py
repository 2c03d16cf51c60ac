"""What the analysis assumed or noticed on the way, so that nothing is guessed silently."""

from collections.abc import Sequence

from wabah.analysis.reproduction.result import Reproduction
from wabah.analysis.structure.feasible import as_conditions
from wabah.analysis.structure.growth import about_fractions
from wabah.analysis.structure.settling import settle
from wabah.analysis.structure.system import System
from wabah.analysis.study import Study
from wabah.messages import listing
from wabah.model.evaluation import evaluate
from wabah.model.expression import Expr, symbol
from wabah.model.printing import text
from wabah.model.slips import model_warnings, unset_initial_values


def remarks(study: Study, r0: Reproduction) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The warnings and the notes."""
    system, disease_free = study.system, study.disease_free
    model = system.model.as_written
    written = settle(model, system.frozen_at) if system.model.fractions else system
    totals = undefined_totals(written)
    warnings = [*model_warnings(model, apart_from=totals), *totals.values(), *_about_own_r0(system, r0.value)]
    for name in model.lacking(model.delays):
        warnings.append(f"The delay {name} has no value, so stability is open. Add a line such as '{name} = 5'.")
    notes = [*model.notes, *about_fractions(system.model)]
    if r0.obstacle:
        warnings.append(r0.obstacle.warning)
    for assumption in model.assumptions:
        if (holds := system.holds(assumption)) is not None and not holds:
            warnings.append(f"The given values break its assumption {text(assumption)}.")
    if system.is_stand_in:
        warnings.append(
            "The rates depend on time. R0 and the equilibria are those of the rates frozen at "
            f"t = {system.frozen_at:g}, and decide nothing about the model itself. "
            "Use --at T to study the frozen rates at any time."
        )
    elif system.frozen_at is not None:
        notes.append(f"Everything here is about the rates frozen at t = {system.frozen_at:g}.")
    if not model.infected and system.infected:
        notes.append(f"The infected classes were worked out from the equations: {listing(system.infected)}.")
    if model.initial:
        notes += unset_initial_values(model)
    for total, name in zip(system.totals, system.levels, strict=True):
        if total.is_unit:
            notes.append(f"{text(total.of())} stays at 1, so {total.removed} is removed. Stability is on that plane.")
            continue
        notes.append(
            f"{text(total.of())} is conserved, so {total.removed} is removed. Equilibria and stability are "
            f"those on the level set of the initial values, where this total is called {name}."
        )
    if disease_free and disease_free.held:
        notes.append(about_the_start(disease_free.held))
    elif disease_free and disease_free.is_continuum:
        notes.append(
            "The disease-free states form a continuum. R0 is for the one where everyone starts susceptible, and every "
            "conserved total has its initial value."
        )
    if ruled_out := study.solutions.ruled_out:
        region = listing(map(str, as_conditions(system, system.feasible_region)))
        notes.append(f"The model has a meaning only where {region}. Equilibria outside that, left out: {ruled_out}.")
    if system.has_delay:
        notes.append(
            "A delay enters R0 and the equilibria only through factors such as exp(-mu*tau). Stability is "
            "from the roots of "
            "the characteristic equation with the delay."
        )
    return tuple(warnings), tuple(dict.fromkeys([*notes, *written.notes, *system.notes]))


def warnings_at_rest(system: System) -> tuple[str, ...]:
    """For a result about equilibria that has no notes of its own."""
    return *model_warnings(system.model.as_written), *about_fractions(system.model), *_about_own_r0(system, None)


def meaning_of_r0(study: Study) -> list[str]:
    """For a result that quotes R0 with no analysis beside it: what R0 means, where that is not the usual thing."""
    warnings = [*about_fractions(study.system.model), *_about_own_r0(study.system, None)]
    if study.disease_free and study.disease_free.held:
        warnings.append(about_the_start(study.disease_free.held))
    if obstacle := study.reproduction.obstacle:
        warnings.append(obstacle.warning)
    return warnings


def about_the_start(held: Sequence[str]) -> str:
    return (
        f"Without disease, the population of {listing(held)} comes to no rest that leaves its susceptible in place. "
        "So R0 is taken at the start, with everyone who has met the disease counted as susceptible."
    )


def _about_own_r0(system: System, value: float | None) -> list[str]:
    model, warnings = system.model, []
    for name in ("R0", "R_0"):
        if name in (*model.parameters, *model.definitions, *model.states):
            own = model.expand(symbol(name))
            ours = system.notation.r0
            warning = f"The file has its own {name}, so the reproduction number of the equations is called {ours}."
            if value is not None and own.names <= model.values.keys() and name not in model.states:
                warning += f" It is {value:.6g}, and the file's {name} is {evaluate(own, model.values):.6g}."
            warnings.append(warning)
    return warnings


def undefined_totals(system: System) -> dict[str, str]:
    """A warning for each name with no value that divides an incidence, and so may be meant as a total."""
    model = system.model
    lacking = model.lacking(model.rates.values())
    populations = system.flows.populations(system.states)
    found = {}
    for name in lacking:
        terms = [
            term
            for term in system.flows.inflows
            if term.owner in system.infected and term.is_nonlinear and _is_divided_by(term.value, name)
        ]
        if not terms or not (name[0] in "Nn" or len(lacking) == 1):
            continue
        ending = name[1:].lstrip("_")
        # Nh is the total of Sh, Ih and Rh. A plain N is that of the first population to be infected.
        alike = [state for state in system.states if ending and state[1:].endswith(ending)]
        meant = alike[0] if alike else terms[0].owner
        members = next(group for group in populations if meant in group)
        line = f"{name} = {' + '.join(state for state in system.states if state in members or state in alike)}"
        found[name] = (
            f"{name} divides an incidence and is defined nowhere, so it is read as a constant. If it is the total, "
            f"add the line '{line}': with deaths from the disease, the theorems differ."
        )
    return found


def _is_divided_by(term: Expr, name: str) -> bool:
    divisors = (node.args[0] for node in term.walk() if node.op == "inv")
    return any(name in divisor.names and (divisor.op != "add" or name[0] == "N") for divisor in divisors)
