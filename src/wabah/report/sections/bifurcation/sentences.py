"""Bifurcation diagrams in words."""

from collections.abc import Sequence
from itertools import groupby

from wabah.analysis.bifurcation.diagram import Diagram, Point
from wabah.analysis.bifurcation.orbits import OrbitBranch
from wabah.analysis.bifurcation.plane import Curve, Plane
from wabah.analysis.bifurcation.tracing import End
from wabah.analysis.status import Status
from wabah.messages import listing
from wabah.model.groups.indexed import IndexedModel
from wabah.report.document import (
    Block,
    Document,
    Inline,
    Line,
    Paragraph,
    Points,
    Section,
    Table,
    equal,
    figure,
    variable,
)
from wabah.report.sections.bifurcation.names import STABILITY, TITLES, criticality, curve_title
from wabah.report.sections.model import result_document


def diagram_document(diagram: Diagram) -> Document:
    return result_document(diagram.model, "Bifurcations", diagram_blocks(diagram))


def diagram_blocks(diagram: Diagram) -> list[Block]:
    span = diagram.span
    lines = [_point_line(diagram, point) for point in diagram.points]
    if not lines:
        lines.append("No bifurcation point was found.")
    for low, high in diagram.bistable:
        lines.append(f"More than one equilibrium is stable for {span.name} from {low:.8g} to {high:.8g}.")
    lines += [_orbit_line(span.name, branch) for branch in diagram.orbits]
    blocks: list[Block] = [
        Paragraph([variable(span.name), f" runs from {span.low:g} to {span.high:g}."]),
        Points([(Status.COMPUTED, line) for line in lines]),
    ]

    rows: list[list[Line]] = []
    for number, branch in enumerate(diagram.branches, 1):
        for verdict, part in branch.stretches():
            values = branch.values[part]
            rows.append([str(number), branch.kind, figure(values[0]), figure(values[-1]), STABILITY[verdict]])
    if rows:
        table = Table(["Branch", "Kind", "From", "To", ""], rows)
        blocks.append(Section("Branches", [table, Paragraph(_method(diagram))]))
    return blocks


def _point_line(diagram: Diagram, point: Point) -> Line:
    state = f"{len(point.states)} {point.kind} states" if len(point.states) > 1 else f"the {point.kind} state"
    line: list[Inline] = [
        f"A {TITLES[point.type]} point of {state} at ",
        equal(variable(diagram.span.name), figure(point.value, 10)),
        "." if point.r0 is None else f" ({diagram.system.notation.r0} = {point.r0:.6g}).",
    ]
    if point.period:
        line.append(f" Its period is {point.period:.6g}, and its first Lyapunov coefficient ")
        if point.lyapunov:
            line += [figure(point.lyapunov), f": {criticality(point)}."]
        else:
            line.append("has no known sign.")
    if not point.changes_stability:
        line.append(" The state is unstable on both sides.")
    return line


def _orbit_line(parameter: str, branch: OrbitBranch) -> str:
    start = f"From the Hopf point at {parameter} = {branch.hopf.value:.6g}"
    if not branch.orbits:
        return f"{start}, no orbit is given: {branch.end.reason}."
    stretches = []
    for verdict, orbits in groupby(branch.orbits, key=lambda orbit: orbit.stable):
        if verdict is not None:
            values = [orbit.value for orbit in orbits]
            stretches.append(f"{STABILITY[verdict]} from {values[0]:.6g} to {values[-1]:.6g}")
    periods = [orbit.period for orbit in branch.orbits]
    return (
        f"{start}, orbits are {listing(stretches) or 'of undecided stability'}, with periods from "
        f"{min(periods):.5g} to {max(periods):.5g}. End: {branch.end.reason}."
    )


def _method(diagram: Diagram) -> str:
    if isinstance(diagram.model, IndexedModel):
        return (
            "The classes are totals over the groups. Branches were traced from the equilibria that a search found at "
            "three values and beside each threshold, so others may be missed."
        )
    start = "all the equilibria, found exactly," if diagram.is_exact else "the equilibria that a search found"
    return (
        f"Branches were traced from {start} at five values, from random starts between those, and from every "
        "branch point."
    )


def plane_document(plane: Plane) -> Document:
    names = f"({plane.spans[0].name}, {plane.spans[1].name})"
    curves: Block = Paragraph("None was found.")
    if plane.curves:
        curves = Table(["Curve", "Of the state", "From", "To"], [_curve_row(curve) for curve in plane.curves])
    regimes: list[list[Line]] = [
        [name, _pair(example)] for name, example in zip(plane.regimes.names, plane.regimes.examples, strict=True)
    ]
    blocks: list[Block] = [
        Paragraph(
            f"Places are given as {names}. All are computed. A curve that meets none of eight lines across "
            "the range is missed."
        ),
        Section("Curves", [curves]),
        Section("Regimes", [Table(["Regime", "For example at"], regimes)]),
    ]
    return result_document(plane.model, "Bifurcations in two parameters", blocks)


def _curve_row(curve: Curve) -> list[Line]:
    row: list[Line] = [curve_title(curve), curve.kind]
    for values, end in zip(curve.values[[0, -1]].tolist(), curve.ends, strict=True):
        row.append(_pair(values) if end == End.RANGE else f"{_pair(values)}: {end.reason}")
    return row


def _pair(values: Sequence[float]) -> str:
    return f"({values[0]:.6g}, {values[1]:.6g})"
