"""Bifurcation diagrams in words, in full."""

from wabah.analysis.bifurcation.diagram import Diagram, Point
from wabah.analysis.bifurcation.orbits import OrbitBranch
from wabah.analysis.bifurcation.plane import Plane
from wabah.analysis.status import Status
from wabah.messages import Message, listing, message, sentences, separated
from wabah.model.groups.indexed import IndexedModel
from wabah.report.document import Block, Paragraph, Points, Section, equal, figure, variable
from wabah.report.sections.bifurcation.names import TITLES, criticality, equilibria_named
from wabah.report.sections.bifurcation.stretches import orbit_stretches
from wabah.report.sections.bifurcation.tables import branch_table, curve_table, regime_table
from wabah.report.sections.findings import r0_symbol


def diagram_blocks(diagram: Diagram) -> list[Block]:
    span, parameter = diagram.span, variable(diagram.span.name)
    lines = [_point(diagram, point) for point in diagram.points] or [message("No bifurcation point was found.")]
    for low, high in diagram.bistable:
        words = message(
            "More than one equilibrium is stable for {parameter} from {low:.8g} to {high:.8g}.",
            parameter=parameter,
            low=low,
            high=high,
        )
        lines.append(words)
    lines += [orbit_sentences(span.name, branch) for branch in diagram.orbits]
    blocks: list[Block] = [
        Paragraph(
            message("{parameter} runs from {low:g} to {high:g}.", parameter=parameter, low=span.low, high=span.high)
        ),
        Points([(Status.COMPUTED, line) for line in lines]),
    ]
    if (table := branch_table(diagram)).rows:
        blocks.append(Section(message("Branches"), [table, Paragraph(_method(diagram))], working=True))
    return blocks


def _point(diagram: Diagram, point: Point) -> Message:
    place: object = equal(variable(diagram.span.name), figure(point.value, 10))
    if point.r0 is not None:
        place = message("{value} ({r0})", value=place, r0=equal(r0_symbol(diagram.system), figure(point.r0)))
    equilibrium = equilibria_named(point.kind, len(point.states))
    said = [
        message(
            "A {type} point of {equilibrium} at {place}.", type=TITLES[point.type], equilibrium=equilibrium, place=place
        )
    ]
    if point.period and point.lyapunov:
        words = message(
            "Its period is {period:.6g}, and its first Lyapunov coefficient {coefficient:.6g}: {criticality}.",
            period=point.period,
            coefficient=point.lyapunov,
            criticality=criticality(point),
        )
        said.append(words)
    elif point.period:
        words = message(
            "Its period is {period:.6g}, and its first Lyapunov coefficient has no known sign.", period=point.period
        )
        said.append(words)
    if not point.changes_stability:
        said.append(message("The equilibrium is unstable on both sides."))
    return sentences(*said)


def orbit_sentences(parameter: str, branch: OrbitBranch) -> Message:
    place = equal(variable(parameter), figure(branch.hopf.value))
    if not branch.orbits:
        return message(
            "From the Hopf point at {place}, no orbit is given: {reason}.", place=place, reason=branch.end.reason
        )
    ranges = []
    for is_stable, orbits in orbit_stretches(branch):
        first, last = orbits[0].value, orbits[-1].value
        if is_stable:
            ranges.append(message("stable from {first:.6g} to {last:.6g}", first=first, last=last))
        else:
            ranges.append(message("unstable from {first:.6g} to {last:.6g}", first=first, last=last))
    periods = [orbit.period for orbit in branch.orbits]
    return message(
        "From the Hopf point at {place}, orbits are {stability}, with periods from {shortest:.5g} to {longest:.5g}. "
        "End: {reason}.",
        place=place,
        stability=listing(ranges) if ranges else message("of undecided stability"),
        shortest=min(periods),
        longest=max(periods),
        reason=branch.end.reason,
    )


def _method(diagram: Diagram) -> Message:
    if isinstance(diagram.model, IndexedModel):
        return message(
            "The classes are totals over the groups. Branches were traced from the equilibria that a search found at "
            "three values and beside each threshold, so others may be missed."
        )
    if diagram.is_exact:
        return message(
            "Branches were traced from all the equilibria, found exactly, at five values, from random starts between "
            "those, and from every branch point."
        )
    return message(
        "Branches were traced from the equilibria that a search found at five values, from random starts between "
        "those, and from every branch point."
    )


def plane_blocks(plane: Plane) -> list[Block]:
    curves = curve_table(plane.curves, with_reasons=True) if plane.curves else Paragraph(message("None was found."))
    return [
        Paragraph(about_the_plane(plane)),
        Section(message("Curves"), [curves]),
        Section(message("Regimes"), [regime_table(plane)]),
    ]


def about_the_plane(plane: Plane) -> Message:
    return message(
        "Places are given as ({parameters}). All are computed. A curve that meets none of eight lines across the range "
        "is missed.",
        parameters=separated(variable(span.name) for span in plane.spans),
    )
