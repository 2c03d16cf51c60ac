"""What the numerical analysis assumed or noticed on the way."""

from wabah.analysis.groups.study import GroupStudy
from wabah.analysis.remarks import about_the_start
from wabah.messages import listing


def group_warnings(study: GroupStudy, falling_class: str | None) -> tuple[str, ...]:
    warnings = study.indexed.slips()
    system = study.structure.system
    for name in ("R0", "R_0"):
        if name in system.model.given and system.notation.r0 != "R0":
            ours = system.notation.r0
            warnings.append(
                f"The file has its own {name}, so the reproduction number of the equations is called {ours}."
            )
    if falling_class:
        warnings.append(f"{falling_class} can go negative: its rate is negative at some states where it is 0.")
    if study.is_stand_in:
        warnings.append(
            "The rates depend on time. R0 and the equilibria are those of the rates frozen at "
            f"t = {study.time:g}, and decide nothing about the model itself. "
            "Use --at T to study the frozen rates at any time."
        )
    return tuple(warnings)


def group_notes(study: GroupStudy) -> tuple[str, ...]:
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
    if study.without_disease is not None:
        notes.append(
            "The disease-free state is where the classes settle without disease, if everyone starts susceptible."
        )
    return tuple(notes)
