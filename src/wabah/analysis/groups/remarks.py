"""What the numerical analysis assumed or noticed on the way."""

from wabah.analysis.groups.study import GroupStudy
from wabah.analysis.remarks import (
    about_frozen_rates,
    about_inferred_classes,
    about_the_name_of_r0,
    about_the_stand_in,
    about_the_start,
)
from wabah.messages import counted, listing, message


def group_warnings(study: GroupStudy, falling_class: str | None) -> tuple[str, ...]:
    warnings = study.indexed.slips()
    system = study.structure.system
    for name in ("R0", "R_0"):
        if name in system.model.given and system.notation.r0 != "R0":
            warnings.append(about_the_name_of_r0(name, system.notation.r0))
    if falling_class:
        warnings.append(
            message("{state} can go negative: its rate is negative at some states where it is 0.", state=falling_class)
        )
    if study.is_stand_in:
        warnings.append(about_the_stand_in(study.time))
    return tuple(warnings)


def group_notes(study: GroupStudy) -> tuple[str, ...]:
    indexed, structure, totals = study.indexed, study.structure, study.totals
    notes = [*indexed.notes, *indexed.unset()]
    if indexed.depends_on_time and not study.is_stand_in:
        notes.append(about_frozen_rates(study.time))
    if not indexed.infected and structure.infected:
        notes.append(about_inferred_classes(structure.infected))
    if counts := [family for family in study.groups.equations if family not in structure.system.states]:
        notes.append(
            message(
                "No rate depends on {classes}, so the equilibria are those of the other classes.",
                classes=listing(counts),
            )
        )
    if len(totals.removed):
        notes.append(
            counted(
                "One total is conserved. The equilibria and their stability are those on the level set of the initial "
                "values.",
                "{count:,} totals are conserved. The equilibria and their stability are those on the level set of the "
                "initial values.",
                len(totals.removed),
            )
        )
    if structure.held:
        notes.append(about_the_start(structure.held))
    if not totals.lasting:
        notes.append(
            message("Those on the way during a delay are left out of the totals, so the equilibria are one of many.")
        )
    if study.without_disease is not None:
        notes.append(
            message(
                "The disease-free equilibrium is where the classes settle without disease, if everyone starts "
                "susceptible."
            )
        )
    return tuple(notes)
