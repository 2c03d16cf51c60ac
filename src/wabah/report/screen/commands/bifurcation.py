"""The screen of `bifurcate`: what is stable where, and then the points or the curves at which that changes."""

from functools import partial

from wabah.analysis.bifurcation.diagram import Diagram
from wabah.analysis.bifurcation.plane import Plane
from wabah.messages import Message, listing, message, sentences, separated
from wabah.model.groups.indexed import IndexedModel
from wabah.report.document import Line, Table, figure, variable
from wabah.report.screen.commands.frame import Answer, left_to_the_working, table_rows
from wabah.report.screen.layout import Row, Style
from wabah.report.sections.bifurcation.names import KIND_NAMES
from wabah.report.sections.bifurcation.sentences import about_the_plane, orbit_sentences
from wabah.report.sections.bifurcation.stretches import Stretch, stretches
from wabah.report.sections.bifurcation.tables import curve_table, point_table, regime_table


def diagram_answer(diagram: Diagram) -> Answer:
    span = diagram.span
    subject = message(
        "bifurcations for {parameter} from {low:g} to {high:g}", parameter=span.name, low=span.low, high=span.high
    )
    return Answer(diagram.model, subject, partial(_diagram_parts, diagram))


def _diagram_parts(diagram: Diagram, most: int, width: int) -> list[list[Row]]:
    header = [message("{parameter} from", parameter=diagram.span.name), message("to"), message("stable equilibria")]
    rows: list[list[Line]] = [[figure(own.low), figure(own.high), _stable(own)] for own in stretches(diagram)]
    # Where there is no room for all, the points at which stability changes are kept.
    kept = sorted(diagram.points, key=lambda point: not point.changes_stability)[:most]
    points = [Row(message("No bifurcation point was found."))]
    if kept:
        table = point_table(diagram, points=sorted(kept, key=lambda point: point.value))
        points = [*table_rows(table, most, width), *left_to_the_working(len(diagram.points) - most)]
    orbits = [Row(orbit_sentences(diagram.span.name, branch)) for branch in diagram.orbits[:most]]
    standing = sentences(
        message("All of this is computed, and not proved. The search can miss a branch."),
        message("The classes are totals over the groups.") if isinstance(diagram.model, IndexedModel) else None,
    )
    return [
        table_rows(Table(header, rows), most, width),
        points,
        [*orbits, *left_to_the_working(len(diagram.orbits) - most)],
        [Row(standing, style=Style.CYAN)],
    ]


def _stable(stretch: Stretch) -> Message:
    kinds = listing(
        KIND_NAMES[kind] if count == 1 else separated([count, KIND_NAMES[kind]], " ")
        for kind, count in stretch.stable.items()
    )
    if stretch.is_in_doubt:
        return message("{kinds}, and one is undecided", kinds=kinds) if kinds else message("undecided")
    if sum(stretch.stable.values()) > 1:
        return message("{kinds}: the start decides which is reached", kinds=kinds)
    return kinds or message("none")


def plane_answer(plane: Plane) -> Answer:
    def parts(most: int, width: int) -> list[list[Row]]:
        curves = table_rows(curve_table(plane.curves, with_reasons=False), most, width)
        return [
            table_rows(regime_table(plane), most, width),
            curves or [Row(message("No curve was found."))],
            [Row(about_the_plane(plane), style=Style.CYAN)],
        ]

    names = listing(variable(span.name) for span in plane.spans)
    return Answer(plane.model, message("bifurcations in {parameters}", parameters=names), parts)
