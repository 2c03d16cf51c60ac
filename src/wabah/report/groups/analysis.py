"""The numerical analysis of a model with indices, in words and as data."""

from typing import Any

from wabah.analysis.groups.analyze import TOO_LARGE, GroupAnalysis, Rest
from wabah.analysis.groups.blocks import Blocks, Entry
from wabah.analysis.groups.structure import Structure
from wabah.analysis.statements.conclusions import Outcome
from wabah.analysis.status import Status
from wabah.model.groups.grouped import Grouped
from wabah.model.printing import name_latex
from wabah.report.data import FORMAT, finding_data, model_data, plain
from wabah.report.document import (
    R0,
    Block,
    Equations,
    Line,
    Math,
    Matrix,
    Paragraph,
    Section,
    Table,
    equal,
    figure,
    formula,
    joined,
    notation,
    variable,
)
from wabah.report.groups.model import rows_of
from wabah.report.groups.spread import spread_data, spread_findings
from wabah.report.sections.findings import (
    Finding,
    about_side,
    about_stability,
    about_threshold_values,
    computed,
    undecided,
)

_STABILITY = {True: "locally asymptotically stable", False: "unstable", None: "undecided"}
_THEOREMS = (
    "positivity",
    "bounded",
    "well_posed",
    "disease_free_local",
    "endemic_local",
    "disease_free_global",
    "endemic_global",
)


def group_findings(found: GroupAnalysis) -> list[Finding]:
    lines = _about_r0(found)
    if found.threshold:
        name, value = found.threshold
        lines.append(
            computed("r0.crossing", [*about_threshold_values(R0, name, () if value is None else (value,)), "."])
        )
    lines += spread_findings(found.spreads)
    for number, rest in enumerate(found.equilibria, 1):
        stability = rest.stability
        words = about_stability(number, rest.kind, stability.stable, stability.reason) + "."
        lines.append((undecided if stability.stable is None else computed)(f"equilibrium.{number}.stability", words))
    if found.study and all(rest.kind == "disease-free" for rest in found.equilibria):
        lines.append(computed("equilibria.count", "The search found no equilibrium with disease."))
    words = f"The list of equilibria is not proved complete, and no theorem was sought: {TOO_LARGE}."
    return [*lines, undecided("equilibria.completeness", words)]


def _about_r0(found: GroupAnalysis) -> list[Finding]:
    study = found.study
    if found.r0 is None or study is None:
        return [undecided("r0.value", [R0, f" has no value: {found.reason}."])]
    frozen = f" for the rates frozen at t = {study.time:g}" if found.indexed.depends_on_time else ""
    start = " at the start" if study.structure.held else ""
    lines = [computed("r0.value", [equal(R0, figure(found.r0)), f"{start}{frozen}."])]
    if found.formula:
        fits = ", with its number from the tables. It agrees at three sets of values."
        lines.append(computed("r0.formula", [equal(R0, formula(found.formula)), fits]))
    if obstacle := study.structure.obstacle:
        lines.append(undecided("r0.threshold", [R0, f" is not shown to be a threshold: {obstacle.reason}."]))
    elif not study.is_stand_in:
        side = (found.r0 > 1 + 1e-9) - (found.r0 < 1 - 1e-9)
        outcomes = {1: Outcome.GROW, 0: Outcome.AT_THE_THRESHOLD, -1: Outcome.DIE_OUT}
        if study.structure.held:
            outcomes |= {1: Outcome.GROW_AT_FIRST, -1: Outcome.FALL_AT_FIRST}
        lines.append(
            computed("r0.side", [*about_side(R0, side, None if found.indexed.delays else outcomes[side]), "."])
        )
    return lines


def _block_name(letter: str, row: str, column: str) -> Math:
    return Math(f"{letter}({row}, {column})", (f"{letter}_{{{name_latex(row)},\\,{name_latex(column)}}}",))


def _in_blocks(letter: str, entries: list[Entry], families: tuple[str, ...]) -> list[Block]:
    present = {(entry.row.partition("[")[0], entry.column.partition("[")[0]) for entry in entries}
    grid = [
        [_block_name(letter, row, column) if (row, column) in present else notation("0") for column in families]
        for row in families
    ]
    rows = [(_block_name(letter, entry.row, entry.column), formula(entry.value)) for entry in entries]
    return [*[Matrix(notation(letter), grid)] * (len(families) > 1), Equations(rows)] if rows else []


def block_form(groups: Grouped, structure: Structure) -> list[Block]:
    if not structure.new:
        return []
    blocks: list[Block] = [
        Paragraph("The new infections enter these classes at these rates:"),
        Equations(rows_of(structure.new)),
    ]
    writer = Blocks(groups, structure)
    new, transitions = writer.entries(structure.new), writer.entries(structure.transitions)
    if new is None or transitions is None:
        return blocks
    line: Line = [
        R0, " is the spectral radius of ", notation("F V^-1", "F V^{-1}"), ". The matrices have a block for each pair "
        "of infected classes. Their entries are taken at the disease-free state, and ", variable(writer.delta),
        " is 1 where its two subscripts are equal, and else 0.",
    ]  # fmt: skip
    blocks += [Paragraph(line), *_in_blocks("F", new, structure.infected)]
    if groups.new_infections:
        return [
            *blocks,
            Paragraph(
                ["The matrix ", notation("V"), " is ", notation("F"), " less the Jacobian of the infected classes."]
            ),
        ]
    return [*blocks, *_in_blocks("V", transitions, structure.infected)]


def reproduction_blocks(found: GroupAnalysis) -> list[Block]:
    blocks = block_form(found.indexed.groups, found.structure)
    if slopes := {name: value for name, value in found.elasticities.items() if value}:
        rows: list[list[Line]] = [
            [variable(n), figure(x)] for n, x in sorted(slopes.items(), key=lambda item: -abs(item[1]))
        ]
        note = "For a vector or a matrix, all its elements move in proportion."
        blocks.append(Section("Elasticities", [Table(["Parameter", "Elasticity"], rows), Paragraph(note)]))
    return blocks


def equilibria_blocks(found: GroupAnalysis) -> list[Block]:
    study = found.study
    if not study or not found.equilibria:
        return []
    totals = [study.by_family(rest.state) for rest in found.equilibria]
    header: list[Line] = ["Total", *(f"{i}, {rest.kind}" for i, rest in enumerate(found.equilibria, 1))]
    blocks: list[Block] = [
        Table(header, [[variable(family), *(figure(own[family]) for own in totals)] for family in totals[0]])
    ]
    for number, rest in enumerate(found.equilibria, 1):
        roots = joined([figure(root) for root in rest.stability.eigenvalues[:4]], ", ")
        blocks.append(
            Paragraph(
                [
                    f"Equilibrium {number}: {rest.stability.reason}.",
                    *([" The leading ones found are ", *roots, "."] if roots else []),
                ]
            )
        )
    return blocks


def _equilibrium(found: GroupAnalysis, rest: Rest) -> dict[str, Any]:
    assert found.study
    names, own = found.indexed.states, found.study.active
    return {
        "state": dict(zip((names[i] for i in own), rest.state[own].tolist(), strict=True)),
        "totals": found.study.by_family(rest.state),
        "kind": rest.kind,
        "status": Status.COMPUTED,
        "stable": rest.stability.stable,
        "stability_status": rest.stability.status,
        "stability_reason": rest.stability.reason,
        "eigenvalues": rest.stability.eigenvalues,
    }


def group_data(found: GroupAnalysis) -> dict[str, Any]:
    name, value = found.threshold or (None, None)
    proofs = {key: {"verdict": "undecided", "status": Status.UNDECIDED, "reason": TOO_LARGE} for key in _THEOREMS}
    if found.leak:
        proofs["positivity"] = {
            "verdict": "refuted",
            "status": Status.COMPUTED,
            "reason": f"{found.leak} can fall when it is 0",
        }
    data = {
        "format": FORMAT,
        "model": model_data(found.indexed),
        "findings": list(map(finding_data, group_findings(found))),
        "warnings": found.warnings,
        "notes": found.notes,
        "infected": found.structure.infected,
        "r0": {
            "value": found.r0,
            "formula": found.formula,
            "reason": found.reason or (None if found.formula else "no short formula fits"),
            "formula_status": Status.COMPUTED if found.formula else Status.UNDECIDED,
            "elasticities": found.elasticities,
            "thresholds": {name: [value] * (value is not None)} if name else {},
        },
        "threshold": name
        and {
            "parameter": name,
            "value": value,
            "direction": None,
            "status": Status.COMPUTED,
            "reason": "at this size, 'wabah bifurcate' shows the direction",
        },
        "proofs": proofs,
        "equilibria": [_equilibrium(found, rest) for rest in found.equilibria],
        "equilibria_complete": False,
        "equilibria_reason": TOO_LARGE,
        "spread": spread_data(found.spreads),
    }
    return dict(plain(data))
