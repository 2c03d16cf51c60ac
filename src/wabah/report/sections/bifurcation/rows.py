"""Bifurcation diagrams as the rows of a table, with the headings first."""

# not prose: a table for other programs is in English

from collections.abc import Iterator, Sequence

from wabah.analysis.bifurcation.diagram import Diagram
from wabah.analysis.bifurcation.plane import Plane
from wabah.formats.csv_out import Cell
from wabah.report.sections.bifurcation.names import STABILITY


def diagram_rows(diagram: Diagram) -> Iterator[Sequence[Cell]]:
    """The branches of equilibria and then those of orbits, numbered as one series, and last the points."""
    system = diagram.system
    yield ["curve", "what", diagram.span.name, system.notation.r0, "stability", "period", *system.states]
    for number, branch in enumerate(diagram.branches, 1):
        samples = zip(branch.values.tolist(), branch.r0.tolist(), branch.stable, branch.states.tolist(), strict=True)
        for value, r0, stable, state in samples:
            yield [number, branch.kind, value, r0, STABILITY[stable], None, *state]

    orbit_branches = zip(diagram.orbits, diagram.orbit_r0, strict=True)
    for number, (orbit_branch, r0_values) in enumerate(orbit_branches, len(diagram.branches) + 1):
        for orbit, r0 in zip(orbit_branch.orbits, r0_values.tolist(), strict=True):
            shared = [orbit.value, r0, STABILITY[orbit.stable], orbit.period]
            yield [number, "orbit lowest", *shared, *orbit.lowest.tolist()]
            yield [number, "orbit highest", *shared, *orbit.highest.tolist()]

    for point in diagram.points:
        for state in point.states:
            yield [None, point.type, point.value, point.r0, None, point.period, *state.tolist()]


def plane_rows(plane: Plane) -> Iterator[Sequence[Cell]]:
    yield ["curve", "what", "kind", *(span.name for span in plane.spans)]
    for number, curve in enumerate(plane.curves, 1):
        what = "threshold" if curve.is_threshold else curve.type
        for values in curve.values.tolist():
            yield [number, what, curve.kind, *values]
