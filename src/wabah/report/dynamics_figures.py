"""Bifurcation diagrams, and maps of regimes."""

from collections.abc import Callable, Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from wabah.analysis.bifurcation.diagram import Diagram
from wabah.analysis.bifurcation.family import SIDE, Span
from wabah.analysis.bifurcation.plane import CurveType, Plane
from wabah.analysis.bifurcation.points import PointType
from wabah.analysis.bifurcation.regimes import CELLS
from wabah.analysis.bifurcation.tracing import End
from wabah.errors import InputError, did_you_mean
from wabah.messages import message, say, separated
from wabah.report.figures import ABOVE_THE_PANELS, COLOURS, TicksWithAPowerOfTen, label, numeral, panels
from wabah.report.sections.bifurcation.names import STABILITY, TITLES, curve_title
from wabah.simulation.problem import Array

# From values of the parameter to positions on the horizontal axis.
_Abscissa = Callable[[Sequence[float] | Array], Array]
# One drawn thing for each label.
_Legend = dict[str, Artist]


class _Style(NamedTuple):
    dashes: Any
    colour: str
    width: float = 1.7
    layer: int = 2


# These two are keyed by the verdict on stability.
_BRANCH_STYLES = {
    True: _Style("-", COLOURS[0], width=2, layer=3),
    False: _Style("--", COLOURS[1], width=1.6),
    None: _Style(":", "0.45", width=1.6),
}
_ORBIT_FILLS = {True: COLOURS[2], False: "white", None: "0.7"}
_ORBIT_NAMES = {
    True: message("stable orbit, extremes"),
    False: message("unstable orbit, extremes"),
    None: message("undecided orbit, extremes"),
}
_POINT_MARKS: dict[PointType, str] = {"transcritical": "s", "fold": "o", "pitchfork": "D", "hopf": "^"}
_THRESHOLD_STYLE = _Style("-", "black")
_CURVE_STYLES: dict[CurveType, _Style] = {
    "boundary": _Style("-", "0.55"),
    "fold": _Style("--", COLOURS[1]),
    "hopf": _Style("-.", COLOURS[0]),
    "transcritical": _Style(":", "black"),
    "pitchfork": _Style((0, (5, 1, 1, 1, 1, 1)), "#882255"),
}
_REGIME_FILLS = ("#f7f7f7", "#fde0b8", "#b5d8ee", "#9fd4b4", "#d9b8d6", "#e9e38f", "#bdbdbd", "#f3aa98")
_BISTABLE_SHADE = "#fdf0c8"


def _needs_log_scale(span: Span) -> bool:
    return span.low > 0 and span.high > 300 * span.low


def _draw_line(axes: Axes, x: Array, y: Array, style: _Style) -> Artist:
    (line,) = axes.plot(x, y, linestyle=style.dashes, color=style.colour, linewidth=style.width, zorder=style.layer)
    return line


def most_telling(diagram: Diagram) -> str:
    """The class to draw by default: an infected one that the first flow of infection cannot do without."""
    system = diagram.system
    infected = set(system.infected)
    infections = [flow for flow in system.flows.all if flow.target in infected and flow.source not in infected]
    if infections:
        for state in system.states:
            if state in infected and state in infections[0].inflow.needs:
                return state
    return (system.infected or system.states)[0]


def diagram_figure(diagram: Diagram, show: Sequence[str], against_r0: bool, given: float | None = None) -> Figure:
    """A panel for each class in `show`. A line marks any `given` value of the parameter."""
    states, span = diagram.system.states, diagram.span
    for name in show:
        if name not in states:
            remedy = did_you_mean(name, states, message("Use one of {names}.", names=separated(states)))
            raise InputError(message("The diagram has no class {name}.", name=name), remedy)
    abscissa = _r0_as_abscissa(diagram) if against_r0 else _parameter_as_abscissa
    names = list(show or [most_telling(diagram)])
    figure, grid = panels(len(names), height=3.2)
    legend: _Legend = {}
    for name, panel in zip(names, grid, strict=True):
        index = states.index(name)
        for ends in diagram.bistable:
            legend[say(message("bistable"))] = panel.axvspan(
                *abscissa(ends), color=_BISTABLE_SHADE, zorder=0, linewidth=0
            )
        legend |= _draw_branches(panel, diagram, index, abscissa)
        legend |= _draw_orbits(panel, diagram, index, abscissa)
        _draw_points(panel, diagram, index, abscissa)
        if given is not None:
            legend[say(message("given value"))] = panel.axvline(abscissa([given])[0], color="0.4", linewidth=0.8)
        panel.set(xlabel="$R_0$" if against_r0 else label(span.name), ylabel=label(name))
        panel.xaxis.set_major_formatter(TicksWithAPowerOfTen())
        panel.yaxis.set_major_formatter(TicksWithAPowerOfTen())
        if _needs_log_scale(span) and not against_r0:
            panel.set_xscale("log")
        _limit_height(panel, diagram, index)
    columns = min(len(legend), 4) or 1
    figure.legend(legend.values(), legend.keys(), loc=ABOVE_THE_PANELS, ncols=columns, frameon=False)
    return figure


def _parameter_as_abscissa(values: Sequence[float] | Array) -> Array:
    return np.asarray(values, dtype=float)


def _r0_as_abscissa(diagram: Diagram) -> _Abscissa:
    """R0 is interpolated between its values on the branches. It has to be monotone in the parameter."""
    values = np.array([value for branch in diagram.branches for value in branch.values])
    r0 = np.array([value for branch in diagram.branches for value in branch.r0])
    sorted_values, indices = np.unique(values, return_index=True)
    changes = np.diff(r0[indices])
    exists = len(changes) > 0 and np.isfinite(changes).all()
    if exists and np.ptp(r0):
        rises_and_falls = min(changes.max(), -changes.min()) > 1e-9 * r0.max()
        if not rises_and_falls:
            return lambda x: np.interp(x, sorted_values, r0[indices])
    cause = message(
        "R0 does not exist, or does not move one way, over the whole range of {parameter}.", parameter=diagram.span.name
    )
    raise InputError(cause, message("Narrow the range, or draw against the parameter."))


def _draw_branches(panel: Axes, diagram: Diagram, index: int, abscissa: _Abscissa) -> _Legend:
    legend = {}
    for branch in diagram.branches:
        for verdict, part in branch.stretches():
            x, y = abscissa(branch.values[part]), branch.states[part, index]
            legend[say(STABILITY[verdict])] = _draw_line(panel, x, y, _BRANCH_STYLES[verdict])
    return legend


def _draw_orbits(panel: Axes, diagram: Diagram, index: int, abscissa: _Abscissa) -> _Legend:
    legend: _Legend = {}
    for branch in diagram.orbits:
        for verdict, orbits in groupby(branch.orbits, key=lambda orbit: orbit.stable):
            extremes = [(orbit.value, state[index]) for orbit in orbits for state in (orbit.lowest, orbit.highest)]
            values, y = np.array(extremes).T
            (dots,) = panel.plot(abscissa(values), y, "o", color=COLOURS[2], markerfacecolor=_ORBIT_FILLS[verdict])
            dots.set(markersize=3.2, markeredgewidth=0.7)
            legend[say(_ORBIT_NAMES[verdict])] = dots
    return legend


def _draw_points(panel: Axes, diagram: Diagram, index: int, abscissa: _Abscissa) -> None:
    """A label goes to the left near the right edge, and every second one is raised where points are crowded."""
    width = diagram.span.high - diagram.span.low
    for i, point in enumerate(diagram.points):
        x = float(abscissa([point.value])[0])
        for state in point.states:
            panel.plot(x, state[index], _POINT_MARKS[point.type], color="black", markersize=5.5, zorder=5)
        is_raised = i % 2 == 1 and point.value - diagram.points[i - 1].value < 0.15 * width
        is_near_right_edge = point.value > diagram.span.low + 0.8 * width
        # From a point on the axis a branch rises steeply, so its label keeps low and further off.
        across, up = (22, 5) if point.states[0][index] == 0 else (8, 10)
        panel.annotate(
            f"{say(TITLES[point.type])} {numeral(x)}",
            xy=(x, point.states[0][index]),
            xytext=(-across if is_near_right_edge else across, 26 if is_raised else up),
            textcoords="offset points",  # not prose
            ha="right" if is_near_right_edge else "left",
            fontsize="small",
            bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.75, "pad": 1},
            zorder=6,
        )


def _limit_height(panel: Axes, diagram: Diagram, index: int) -> None:
    """A branch that runs off to infinity would flatten all the rest."""
    if any(End.INFINITY in branch.ends for branch in diagram.branches):
        top = 3 * max(float(np.quantile(branch.states[:, index], 0.35)) for branch in diagram.branches)
        panel.set_ylim(-0.05 * top, top or 1)


def plane_figure(plane: Plane) -> Figure:
    """The regimes as numbered areas, with the curves on top."""
    figure = Figure(figsize=(8.4, 5), layout="constrained")
    axes, regimes = figure.add_subplot(), plane.regimes
    first, second = plane.spans
    fills = [_REGIME_FILLS[i % len(_REGIME_FILLS)] for i in range(len(regimes.names))]
    axes.pcolormesh(
        _cell_edges(first),
        _cell_edges(second),
        regimes.map.T,
        cmap=ListedColormap(fills),
        vmin=-0.5,
        vmax=len(fills) - 0.5,
        rasterized=True,
    )
    legend: _Legend = {}
    for i, (name, fill) in enumerate(zip(regimes.names, fills, strict=True)):
        legend[f"{i + 1}: {say(name)}"] = Patch(facecolor=fill, edgecolor="0.6")
        x, y = _innermost_point(regimes.map == i, first, second)
        axes.text(x, y, str(i + 1), ha="center", va="center", fontweight="bold")
    for curve in plane.curves:
        if curve.is_threshold:
            name, style = "$R_0 = 1$", _THRESHOLD_STYLE
        else:
            name, style = say(curve_title(curve)), _CURVE_STYLES[curve.type]
        legend[name] = _draw_line(axes, curve.values[:, 0], curve.values[:, 1], style)
    axes.set(
        xlabel=label(first.name),
        ylabel=label(second.name),
        xscale="log" if _needs_log_scale(first) else "linear",
        yscale="log" if _needs_log_scale(second) else "linear",
    )
    figure.legend(legend.values(), legend.keys(), loc="outside right upper", frameon=False)  # not prose
    return figure


def _cell_edges(span: Span) -> Array:
    return np.array([span.value(place) for place in np.linspace(0, SIDE, CELLS + 1)])


def _even_as_drawn(span: Span) -> tuple[Array, Array]:
    """Values that are evenly spaced on the axis, and the cell that each lies in."""
    spaced = np.geomspace if _needs_log_scale(span) else np.linspace
    values = spaced(span.low, span.high, CELLS)
    return values, (np.searchsorted(_cell_edges(span), values) - 1).clip(0, CELLS - 1)


def _innermost_point(region: Array, first: Span, second: Span) -> tuple[float, float]:
    """The point of a region that is furthest from its border, as drawn."""
    from scipy.ndimage import distance_transform_edt

    x, rows = _even_as_drawn(first)
    y, columns = _even_as_drawn(second)
    clearance = distance_transform_edt(np.pad(region[np.ix_(rows, columns)], 1))[1:-1, 1:-1]
    i, j = np.unravel_index(clearance.argmax(), clearance.shape)
    return float(x[i]), float(y[j])
