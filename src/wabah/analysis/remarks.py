"""What the analysis assumed or noticed on the way, so that nothing is guessed silently."""

from wabah.analysis.disease_free import DiseaseFree
from wabah.analysis.system import System
from wabah.errors import listing
from wabah.model.printing import text
from wabah.model.slips import model_warnings, unset_initial_values


def remarks(system: System, healthy: DiseaseFree | None) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The warnings and the notes."""
    model = system.model
    warnings, notes = model_warnings(model), list(model.notes)
    for assumption in model.assumptions:
        if (holds := system.holds(assumption)) is not None and not holds:
            warnings.append(f"The file's values break its assumption {text(assumption)}.")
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
        notes.append(
            f"{text(total.of())} is conserved, so {total.removed} is removed. Equilibria and stability are "
            f"those on the level set of the initial values, where this total is called {name}."
        )
    if healthy and healthy.is_continuum:
        notes.append("The disease-free states form a continuum. R0 is for the one where everyone starts susceptible.")
    if system.has_delay:
        notes.append(
            "A delay enters R0 and the equilibria only through factors such as exp(-mu*tau). Stability is "
            "from the roots of "
            "the characteristic equation with the delay."
        )
    return tuple(warnings), (*notes, *system.notes)
