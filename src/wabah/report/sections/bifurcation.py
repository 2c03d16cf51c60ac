"""Bifurcation diagrams in words and as data."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from wabah.analysis.bifurcation.diagram import Diagram, Point
from wabah.analysis.bifurcation.orbits import OrbitBranch
from wabah.analysis.bifurcation.plane import Curve, Plane
from wabah.analysis.status import Status
from wabah.errors import listing
from wabah.formats.csv_out import Cell
from wabah.model.groups.indexed import IndexedModel
from wabah.report.data import FORMAT, model_data, plain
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
from wabah.report.sections.model import result_document

WORDS = {True: "stable", False: "unstable", None: "undecided"}
TITLES = {
    "transcritical": "transcritical",
    "fold": "fold",
    "pitchfork": "pitchfork",
    "hopf": "Hopf",
    "boundary": "a class reaches 0",
}


def criticality(point: Point) -> str | None:
    return None if not point.lyapunov else "supercritical" if point.lyapunov < 0 else "subcritical"


def _point_line(found: Diagram, point: Point) -> Line:
    state = f"{len(point.states)} {point.kind} states" if len(point.states) > 1 else f"the {point.kind} state"
    line: list[Inline] = [
        f"A {TITLES[point.type]} point of {state} at ",
        equal(variable(found.span.name), figure(point.value, 10)),
    ]
    line += [f" ({found.system.notation.r0} = {point.r0:.6g})."] if point.r0 is not None else ["."]
    if point.frequency:
        line += [f" Its period is {2 * math.pi / point.frequency:.6g}, and its first Lyapunov coefficient "]
        line += (
            [figure(point.lyapunov or 0), f": {criticality(point)}."] if criticality(point) else ["has no known sign."]
        )
    return line + [" The state is unstable on both sides."] * (not point.changes_stability)


def _orbit_line(name: str, found: OrbitBranch) -> str:
    start = f"From the Hopf point at {name} = {found.hopf.sample.values[0]:.6g}"
    if not found.orbits:
        return f"{start}, no orbit is given: {found.end}."
    runs = ((verdict, list(group)) for verdict, group in groupby(found.orbits, lambda orbit: orbit.stable))
    parts = [
        f"{WORDS[verdict]} from {run[0].value:.6g} to {run[-1].value:.6g}"
        for verdict, run in runs
        if verdict is not None
    ]
    periods = [orbit.period for orbit in found.orbits]
    return (
        f"{start}, orbits are {listing(parts) or 'of undecided stability'}, with periods from "
        f"{min(periods):.5g} to {max(periods):.5g}. End: {found.end}."
    )


def diagram_document(found: Diagram) -> Document:
    return result_document(found.model, "Bifurcations", diagram_blocks(found))


def diagram_blocks(found: Diagram) -> list[Block]:
    span = found.span
    lines: list[Line] = [_point_line(found, point) for point in found.points] or ["No bifurcation point was found."]
    lines += [
        f"More than one equilibrium is stable for {span.name} from {a:.8g} to {b:.8g}." for a, b in found.bistable
    ]
    lines += [_orbit_line(span.name, orbits) for orbits in found.orbits]
    rows: list[list[Line]] = [
        [str(number), branch.kind, figure(branch.values[part][0]), figure(branch.values[part][-1]), WORDS[verdict]]
        for number, branch in enumerate(found.branches, 1)
        for verdict, part in branch.stretches()
    ]
    start = "all the equilibria, found exactly," if found.is_exact else "the equilibria that a search found"
    method = (
        f"Branches were traced from {start} at five values, from random starts between those, and from every "
        "branch point."
    )
    if isinstance(found.model, IndexedModel):
        method = (
            "The classes are totals over the groups. Branches were traced from the equilibria that a search found at "
            "three values and beside each threshold, so others may be missed."
        )
    blocks: list[Block] = [
        Paragraph([variable(span.name), f" runs from {span.low:g} to {span.high:g}."]),
        Points([(Status.COMPUTED, line) for line in lines]),
    ]
    if rows:
        blocks.append(Section("Branches", [Table(["Branch", "Kind", "From", "To", ""], rows), Paragraph(method)]))
    return blocks


def diagram_data(found: Diagram) -> dict[str, Any]:
    def named(values: Any) -> dict[str, Any]:
        return dict(zip(found.system.states, values, strict=True))

    points = [
        {
            "type": point.type,
            "value": point.value,
            "kind": point.kind,
            "states": list(map(named, point.states)),
            "r0": point.r0,
            "changes_stability": point.changes_stability,
            "frequency": point.frequency,
            "first_lyapunov": point.lyapunov,
            "criticality": criticality(point),
        }
        for point in found.points
    ]
    branches = [
        {
            "kind": b.kind,
            "values": b.values,
            "r0": b.r0,
            "states": named(b.states.T),
            "stable": b.stable,
            "ends": [end.name.lower() for end in b.ends],
        }
        for b in found.branches
    ]
    orbits = [
        {
            "hopf": branch.hopf.sample.values[0],
            "end": branch.end.name.lower(),
            "orbits": [
                {
                    "value": o.value,
                    "period": o.period,
                    "stable": o.stable,
                    "multiplier": o.multiplier,
                    "lowest": named(o.lowest),
                    "highest": named(o.highest),
                    "amplitude": named((o.highest - o.lowest) / 2),
                }
                for o in branch.orbits
            ],
        }
        for branch in found.orbits
    ]
    own = {
        "parameter": found.span.name,
        "range": [found.span.low, found.span.high],
        "points": points,
        "branches": branches,
    }
    return _wrapped(found, {**own, "periodic": orbits, "bistable": found.bistable})


def _wrapped(found: Diagram | Plane, own: dict[str, Any]) -> dict[str, Any]:
    common = {"status": Status.COMPUTED, "unfinished": found.unfinished, "warnings": found.warnings}
    return dict(plain({"format": FORMAT, "model": model_data(found.model), **own, **common}))


def diagram_rows(found: Diagram) -> Iterator[Sequence[Cell]]:
    yield ["curve", "what", found.span.name, found.system.notation.r0, "stability", "period", *found.system.states]
    for number, branch in enumerate(found.branches, 1):
        for value, r0, stable, state in zip(
            branch.values.tolist(), branch.r0.tolist(), branch.stable, branch.states.tolist(), strict=True
        ):
            yield [number, branch.kind, value, r0, WORDS[stable], None, *state]
    for number, (orbits, r0s) in enumerate(zip(found.orbits, found.orbit_r0, strict=True), len(found.branches) + 1):
        for orbit, r0 in zip(orbits.orbits, r0s.tolist(), strict=True):
            for what, state in (("orbit lowest", orbit.lowest), ("orbit highest", orbit.highest)):
                yield [number, what, orbit.value, r0, WORDS[orbit.stable], orbit.period, *state.tolist()]
    for point in found.points:
        period = 2 * math.pi / point.frequency if point.frequency else None
        yield from ([None, point.type, point.value, point.r0, None, period, *state.tolist()] for state in point.states)


def curve_title(curve: Curve) -> str:
    return "threshold" if curve.is_threshold else TITLES[curve.type]


def plane_document(found: Plane) -> Document:
    names = f"({found.spans[0].name}, {found.spans[1].name})"

    def place(values: Sequence[float]) -> str:
        return f"({values[0]:.6g}, {values[1]:.6g})"

    curves: list[list[Line]] = [
        [
            curve_title(c),
            c.kind,
            *(
                place(xy) + f": {end}" * (end.name != "RANGE")
                for xy, end in zip(c.values[[0, -1]].tolist(), c.ends, strict=True)
            ),
        ]
        for c in found.curves
    ]
    regimes = found.regimes
    rows: list[list[Line]] = [
        [name, place(example)] for name, example in zip(regimes.names, regimes.examples, strict=True)
    ]
    blocks: list[Block] = [
        Paragraph(
            f"Places are given as {names}. All are computed. A curve that meets none of eight lines across "
            "the range is missed."
        ),
        Section(
            "Curves",
            [Table(["Curve", "Of the state", "From", "To"], curves) if curves else Paragraph("None was found.")],
        ),
        Section("Regimes", [Table(["Regime", "For example at"], rows)]),
    ]
    return result_document(found.model, "Bifurcations in two parameters", blocks)


def plane_data(found: Plane) -> dict[str, Any]:
    curves = [
        {
            "type": c.type,
            "kind": c.kind,
            "threshold": c.is_threshold,
            "values": c.values,
            "ends": [end.name.lower() for end in c.ends],
        }
        for c in found.curves
    ]
    regimes = [
        {"name": name, "example": example}
        for name, example in zip(found.regimes.names, found.regimes.examples, strict=True)
    ]
    return _wrapped(
        found, {"ranges": {s.name: [s.low, s.high] for s in found.spans}, "curves": curves, "regimes": regimes}
    )


def plane_rows(found: Plane) -> Iterator[Sequence[Cell]]:
    yield ["curve", "what", "kind", *(span.name for span in found.spans)]
    for number, curve in enumerate(found.curves, 1):
        yield from (
            [number, "threshold" if curve.is_threshold else curve.type, curve.kind, *values]
            for values in curve.values.tolist()
        )


class Writers(NamedTuple):
    document: Callable[[Any], Document]
    data: Callable[[Any], dict[str, Any]]
    rows: Callable[[Any], Iterator[Sequence[Cell]]]


WRITERS = {
    Diagram: Writers(diagram_document, diagram_data, diagram_rows),
    Plane: Writers(plane_document, plane_data, plane_rows),
}
