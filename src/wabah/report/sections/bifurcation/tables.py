"""The tables of a bifurcation diagram, which the terminal and the chapter share."""

from collections.abc import Sequence

from wabah.analysis.bifurcation.diagram import Diagram, Point
from wabah.analysis.bifurcation.plane import Curve, Plane
from wabah.analysis.bifurcation.tracing import End
from wabah.messages import Message, message, separated
from wabah.report.document import Line, Table, figure, variable
from wabah.report.sections.bifurcation.names import KIND_NAMES, STABILITY, TITLES, criticality, curve_title
from wabah.report.sections.findings import r0_symbol


def point_table(diagram: Diagram, caption: Line = "", label: str = "", points: Sequence[Point] = ()) -> Table:
    """Of these `points`, or else of all. A column that would be empty is left out."""
    header: list[Line] = [
        message("Bifurcation"),
        variable(diagram.span.name),
        r0_symbol(diagram.system),
        message("Equilibrium"),
        message("Remark"),
    ]
    rows: list[list[Line]] = [
        [
            TITLES[point.type],
            figure(point.value),
            "" if point.r0 is None else figure(point.r0),
            KIND_NAMES[point.kind]
            if len(point.states) == 1
            else separated([KIND_NAMES[point.kind], len(point.states)], " × "),
            separated(_remarks(point)),
        ]
        for point in points or diagram.points
    ]
    kept = [i for i in range(len(header)) if any(row[i] != "" for row in rows)]
    return Table([header[i] for i in kept], [[row[i] for i in kept] for row in rows], caption, label)


def _remarks(point: Point) -> list[Message]:
    remarks = [criticality(point)]
    if point.period:
        remarks.append(message("period {period:.4g}", period=point.period))
    if not point.changes_stability:
        remarks.append(message("unstable on both sides"))
    return [remark for remark in remarks if remark]


def branch_table(diagram: Diagram, caption: Line = "", label: str = "") -> Table:
    rows: list[list[Line]] = []
    for number, branch in enumerate(diagram.branches, 1):
        for verdict, part in branch.stretches():
            first, last = branch.values[part][[0, -1]]
            rows.append([str(number), KIND_NAMES[branch.kind], figure(first), figure(last), STABILITY[verdict]])
    header = [message("Branch"), message("Kind"), message("From"), message("To"), message("Stability")]
    return Table(header, rows, caption, label)


def regime_table(plane: Plane) -> Table:
    regimes = zip(plane.regimes.names, plane.regimes.examples, strict=True)
    return Table([message("Regime"), message("For example at")], [[name, _pair(example)] for name, example in regimes])


def curve_table(curves: Sequence[Curve], with_reasons: bool) -> Table:
    """`with_reasons`, it says why a curve ends inside the range."""
    rows: list[list[Line]] = []
    for curve in curves:
        row: list[Line] = [curve_title(curve), KIND_NAMES[curve.kind]]
        for values, end in zip(curve.values[[0, -1]].tolist(), curve.ends, strict=True):
            has_reason = with_reasons and end != End.RANGE
            row.append(separated([_pair(values), end.reason], ": ") if has_reason else _pair(values))
        rows.append(row)
    return Table([message("Curve"), message("Equilibrium"), message("From"), message("To")], rows)


def _pair(values: Sequence[float]) -> Message:
    return message("({first:.6g}, {second:.6g})", first=values[0], second=values[1])
