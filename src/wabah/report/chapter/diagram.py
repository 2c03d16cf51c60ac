"""The bifurcation diagram of a chapter, and what it shows."""

import math

from wabah.algebra.budget import OverBudget
from wabah.analysis.bifurcation.diagram import Diagram, Point
from wabah.analysis.bifurcation.orbits import OrbitBranch
from wabah.analysis.bifurcation.sketch import sketch
from wabah.analysis.bifurcation.tracing import End
from wabah.analysis.result import Analysis
from wabah.errors import WabahError
from wabah.literature import KUZNETSOV
from wabah.messages import Message, Reference, counted, listing, message, sentences, without_advice
from wabah.report.chapter.notes import facts
from wabah.report.chapter.part import Part
from wabah.report.document import Block, Math, Paragraph, Picture, Section, equal, figure, variable
from wabah.report.dynamics_figures import diagram_figure, most_telling
from wabah.report.sections.bifurcation.names import equilibria_named, stable_equilibria
from wabah.report.sections.bifurcation.stretches import Stretch, orbit_stretches, stretches
from wabah.report.sections.bifurcation.tables import branch_table, point_table
from wabah.report.sections.findings import r0_symbol

_FIGURE = Reference("bifurcation-diagram", message("the bifurcation diagram"))
_APPENDIX = Reference("bifurcation-appendix", message("the last part of this section"))
_POINTS = Reference("bifurcation-points", message("the table of points"))
_BRANCHES = Reference("branches", message("the table of branches"))
_DIGITS = 4
_MOST_POINTS_TOLD = 5
_MOST_STRETCHES_TOLD = 6
_HEIGHT = 3.3


def diagram_part(analysis: Analysis) -> Part:
    """It is empty if there is no equilibrium with disease to draw, as in a closed population."""
    if not analysis.threshold or not analysis.is_at_rest:
        return Part()
    try:
        diagram = sketch(analysis)
    except OverBudget:
        words = message("No bifurcation diagram is drawn, because for this model the computation is too long.")
        return Part([Paragraph(words)])
    except WabahError as error:
        words = message("The bifurcation diagram could not be computed.")
        return Part(undecided=[sentences(words, without_advice(error.cause))])
    if all(branch.kind == "disease-free" for branch in diagram.branches):
        return Part()

    told = [point for point in diagram.points if point.changes_stability or point.type == "fold"][:_MOST_POINTS_TOLD]
    ranges = stretches(diagram)
    shown = [*(_point(diagram, point) for point in told), *(_orbits(diagram, own) for own in diagram.orbits)]
    shown += _loose_ends(diagram)[:_MOST_POINTS_TOLD]
    shown += [_stability(diagram, stretch) for stretch in ranges[:_MOST_STRETCHES_TOLD]]
    blocks: list[Block] = [
        Paragraph(sentences(_opening(diagram), _what_may_be_missing(analysis), *shown)),
        _picture(diagram),
    ]
    if len(told) < len(diagram.points) or len(ranges) > _MOST_STRETCHES_TOLD or diagram.unfinished:
        blocks += _in_full(diagram)
    return Part(blocks, _undecided(diagram), _conclusions(diagram))


def _opening(diagram: Diagram) -> Message:
    span = diagram.span
    return message(
        "{figure} shows {name} at the equilibria as {parameter} runs from {low:g} to {high:g}, with the other "
        "parameters at their given values. The branches and their stability were computed by numerical "
        "continuation, as in {source}.",
        figure=_FIGURE,
        name=variable(most_telling(diagram)),
        parameter=variable(span.name),
        low=span.low,
        high=span.high,
        source=KUZNETSOV,
    )


def _what_may_be_missing(analysis: Analysis) -> Message | None:
    """Nothing, if one formula gives the only equilibrium with disease at all values."""
    endemic = analysis.endemic
    is_all_in_formulas = endemic.has_every_case and not (endemic.reason or endemic.polynomials or endemic.equal_classes)
    if is_all_in_formulas and len(endemic.forms) == 1:
        return None
    return message("A branch that is joined to none of the known equilibria could be missing.")


def _picture(diagram: Diagram) -> Picture:
    name = diagram.span.name
    drawn = diagram_figure(diagram, (), against_r0=False, given=diagram.model.values.get(name))
    drawn.set_figheight(_HEIGHT)
    caption = message(
        "The bifurcation diagram in {parameter}. Solid branches are stable, and dashed ones unstable.",
        parameter=variable(name),
    )
    if diagram.model.grouped and not diagram.model.equations:
        caption = sentences(caption, message("The classes are totals over the groups."))
    return Picture(drawn, caption, _FIGURE.label)


def _place(diagram: Diagram, point: Point) -> Math | Message:
    value = equal(variable(diagram.span.name), figure(point.value, _DIGITS))
    if point.r0 is None:
        return value
    return message("{value} ({r0})", value=value, r0=equal(r0_symbol(diagram.system), figure(point.r0, _DIGITS)))


def _point(diagram: Diagram, point: Point) -> Message:
    place, equilibrium = _place(diagram, point), equilibria_named(point.kind, len(point.states))
    if point.type == "fold":
        return message(
            "At {place} the branch of {equilibrium} turns back in a fold.", place=place, equilibrium=equilibrium
        )
    if point.type == "hopf":
        return _hopf(point, place, equilibrium)
    if point.type == "pitchfork":
        return message(
            "At {place} there is a pitchfork bifurcation of {equilibrium}.", place=place, equilibrium=equilibrium
        )
    if point.kind == "disease-free" and _endemic_branch_ends_at(diagram, point):
        return message("The endemic branch leaves the disease-free one at {place}.", place=place)
    return message("At {place} another branch crosses that of {equilibrium}.", place=place, equilibrium=equilibrium)


def _endemic_branch_ends_at(diagram: Diagram, point: Point) -> bool:
    ends = (value for branch in diagram.branches if branch.kind == "endemic" for value in branch.values[[0, -1]])
    return any(math.isclose(value, point.value, rel_tol=1e-5) for value in ends)


def _loose_ends(diagram: Diagram) -> list[Message]:
    """Where a branch leaves the non-negative states, or every bound, away from any bifurcation point."""
    said = []
    for branch in diagram.branches:
        for end, value in zip(branch.ends, branch.values[[0, -1]].tolist(), strict=True):
            is_at_a_point = any(math.isclose(value, point.value, rel_tol=1e-5) for point in diagram.points)
            if end in (End.BOUNDARY, End.INFINITY) and not is_at_a_point:
                place = equal(variable(diagram.span.name), figure(value, _DIGITS))
                said.append(message("At {place} a branch ends, because {reason}.", place=place, reason=end.reason))
    return list(dict.fromkeys(said))


def _hopf(point: Point, place: Math | Message, equilibrium: Message) -> Message:
    words = message(
        "At {place} there is a Hopf bifurcation of {equilibrium}, with the period {period:.4g}.",
        place=place,
        equilibrium=equilibrium,
        period=point.period,
    )
    if not point.lyapunov:
        return words
    if point.lyapunov < 0:
        return sentences(words, message("Its first Lyapunov coefficient is negative, so it is supercritical."))
    return sentences(words, message("Its first Lyapunov coefficient is positive, so it is subcritical."))


def _orbits(diagram: Diagram, branch: OrbitBranch) -> Message:
    parameter, said = variable(diagram.span.name), []
    for is_stable, orbits in orbit_stretches(branch):
        low, high = min(orbit.value for orbit in orbits), max(orbit.value for orbit in orbits)
        if f"{low:.4g}" == f"{high:.4g}":
            continue
        span = message("{parameter} from {low:.4g} to {high:.4g}", parameter=parameter, low=low, high=high)
        if is_stable:
            said.append(message("Stable periodic orbits were found for {span}.", span=span))
        else:
            said.append(message("Unstable periodic orbits were found for {span}.", span=span))
    return sentences(*said)


def _stability(diagram: Diagram, stretch: Stretch) -> Message:
    parameter, count = variable(diagram.span.name), sum(stretch.stable.values())
    span = message("{parameter} from {low:.4g} to {high:.4g}", parameter=parameter, low=stretch.low, high=stretch.high)
    if count:
        return counted(
            "For {span}, {equilibria} is stable.",
            "For {span}, {equilibria} are stable.",
            count,
            span=span,
            equilibria=stable_equilibria(stretch),
        )
    if stretch.is_in_doubt:
        return message("For {span}, no equilibrium was shown to be stable.", span=span)
    return message("For {span}, none of these equilibria is stable.", span=span)


def _in_full(diagram: Diagram) -> list[Block]:
    parameter = variable(diagram.span.name)
    words = message("{table} gives the stability along each branch of {figure}.", table=_BRANCHES, figure=_FIGURE)
    caption = message("The branches of equilibria, by the values of {parameter}.", parameter=parameter)
    tables = [branch_table(diagram, caption, _BRANCHES.label)]
    if diagram.points:
        words = sentences(words, message("{table} lists the bifurcation points.", table=_POINTS))
        tables.append(point_table(diagram, message("The computed bifurcation points."), _POINTS.label))
    return [
        Paragraph(message("{appendix} lists all the branches and their bifurcation points.", appendix=_APPENDIX)),
        Section(message("The branches of equilibria"), [Paragraph(words), *tables], True, _APPENDIX.label),
    ]


def _undecided(diagram: Diagram) -> list[str]:
    undecided: list[str] = []
    if diagram.unfinished:
        undecided.append(sentences(message("{figure} is not complete.", figure=_FIGURE), *facts(diagram.unfinished)))
    has_hopf_point = any(point.type == "hopf" and point.changes_stability for point in diagram.points)
    if has_hopf_point and not diagram.orbits:
        words = message(
            "The periodic orbits that are born at the Hopf bifurcation in {figure} were not followed, because that "
            "computation is too long.",
            figure=_FIGURE,
        )
        undecided.append(words)
    return undecided


def _conclusions(diagram: Diagram) -> list[str]:
    parameter, conclusions = variable(diagram.span.name), list[str]()
    if diagram.bistable:
        ranges = listing(message("from {low:.4g} to {high:.4g}", low=low, high=high) for low, high in diagram.bistable)
        words = message(
            "By computation, more than one equilibrium is stable for {parameter} {ranges}, so there the outcome "
            "depends on the initial values.",
            parameter=parameter,
            ranges=ranges,
        )
        conclusions.append(words)
    cycles = [orbits for branch in diagram.orbits for is_stable, orbits in orbit_stretches(branch) if is_stable]
    if cycles:
        values = [[orbit.value for orbit in orbits] for orbits in cycles]
        ranges = listing(message("from {low:.4g} to {high:.4g}", low=min(own), high=max(own)) for own in values)
        words = message(
            "By computation, the model has lasting oscillations for {parameter} {ranges}.",
            parameter=parameter,
            ranges=ranges,
        )
        conclusions.append(words)
    return conclusions
