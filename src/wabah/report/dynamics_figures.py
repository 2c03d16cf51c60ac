"""Bifurcation diagrams, maps of regimes, and roots against a delay."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from wabah.analysis.bifurcation.diagram import Diagram
from wabah.analysis.bifurcation.family import SIDE, Span
from wabah.analysis.bifurcation.plane import Plane
from wabah.analysis.bifurcation.regimes import CELLS
from wabah.analysis.delay.switches import DelayAnalysis
from wabah.errors import InputError, did_you_mean
from wabah.report.figures import COLOURS, label, panels, tidy
from wabah.report.sections.bifurcation import TITLES, WORDS, curve_title
from wabah.simulation.problem import Array

_LINES = {True: ("-", COLOURS[0]), False: ("--", COLOURS[1]), None: (":", "0.45")}
_MARKS = {"transcritical": "s", "fold": "o", "pitchfork": "D", "hopf": "^"}
_CURVES = {
    "threshold": ("-", "black"),
    "a class reaches 0": ("-", "0.55"),
    "fold": ("--", COLOURS[1]),
    "Hopf": ("-.", COLOURS[0]),
    "transcritical": (":", "black"),
    "pitchfork": ((0, (5, 1, 1, 1, 1, 1)), "#882255"),
}
_FILLS = ("#f7f7f7", "#fde0b8", "#b5d8ee", "#9fd4b4", "#d9b8d6", "#e9e38f", "#bdbdbd", "#f3aa98")
_SHADE = "#fdf0c8"
_MOST_PANELS = 4


def _is_wide(span: Span) -> bool:
    return span.low > 0 and span.high > 300 * span.low


def most_telling(found: Diagram) -> str:
    """The class that the first contact cannot do without: usually the infectious one."""
    system = found.system
    contacts = (
        f.inflow.needs for f in system.flows.all if f.target in system.infected and f.source not in system.infected
    )
    drivers = next((needs & set(system.infected) for needs in contacts), frozenset[str]())
    return next((state for state in system.states if state in drivers), (system.infected or system.states)[0])


def diagram_figure(found: Diagram, show: Sequence[str], against_r0: bool) -> Figure:
    states = found.system.states
    for name in (name for name in show if name not in states):
        raise InputError(
            f"The diagram has no class {name}.", did_you_mean(name, states, f"Use one of {', '.join(states)}.")
        )
    across = _against_r0(found) if against_r0 else lambda values: np.asarray(values, dtype=float)
    names = list(show or [most_telling(found)])
    figure, grid = panels(len(names), height=3.2)
    legend: dict[str, Any] = {}
    for name, panel in zip(names, grid, strict=True):
        index = states.index(name)
        for low, high in found.bistable:
            legend["bistable"] = panel.axvspan(*across([low, high]), color=_SHADE, zorder=0, linewidth=0)
        for branch in found.branches:
            for verdict, part in branch.stretches():
                style, colour = _LINES[verdict]
                line: dict[str, Any] = {
                    "linestyle": style,
                    "color": colour,
                    "linewidth": 2 if verdict else 1.6,
                    "zorder": 3 if verdict else 2,
                }
                (legend[WORDS[verdict]],) = panel.plot(across(branch.values[part]), branch.states[part, index], **line)
        for orbits in found.orbits:
            for verdict, group in groupby(orbits.orbits, lambda orbit: orbit.stable):
                x, y = np.array([(o.value, extreme[index]) for o in group for extreme in (o.lowest, o.highest)]).T
                dots: dict[str, Any] = {
                    "color": COLOURS[2],
                    "markerfacecolor": {True: COLOURS[2], False: "white", None: "0.7"}[verdict],
                }
                (legend[f"{WORDS[verdict]} orbit, extremes"],) = panel.plot(
                    across(x), y, "o", markersize=3.2, markeredgewidth=0.7, **dots
                )
        _label_points(panel, found, index, across)
        panel.set(xlabel="$R_0$" if against_r0 else label(found.span.name), ylabel=label(name))
        panel.ticklabel_format(useOffset=False, scilimits=(-3, 5))
        if _is_wide(found.span) and not against_r0:
            panel.set_xscale("log")
        _trim(panel, found, index)
    figure.legend(
        legend.values(), legend.keys(), loc="outside upper center", ncols=min(len(legend), 4) or 1, frameon=False
    )
    return figure


def _against_r0(found: Diagram) -> Any:
    values, r0 = (
        np.concatenate([[], *(getattr(branch, key) for branch in found.branches)]) for key in ("values", "r0")
    )
    values, first = np.unique(values, return_index=True)
    change = np.diff(r0[first])
    if (
        not len(change)
        or not np.isfinite(change).all()
        or not np.ptp(r0)
        or min(change.max(), -change.min()) > 1e-9 * r0.max()
    ):
        cause = f"R0 does not exist, or does not move one way, over the whole range of {found.span.name}."
        raise InputError(cause, "Narrow the range, or draw against the parameter.")
    return lambda x: np.interp(x, values, r0[first])


def _label_points(panel: Axes, found: Diagram, index: int, across: Any) -> None:
    width = found.span.high - found.span.low
    for rank, point in enumerate(found.points):
        x = float(across([point.value])[0])
        for state in point.states:
            panel.plot(x, state[index], _MARKS[point.type], color="black", markersize=5.5, zorder=5)
        is_crowded = rank > 0 and point.value - found.points[rank - 1].value < 0.15 * width
        is_late = point.value > found.span.low + 0.8 * width
        offset = (-8 if is_late else 8, 10 + 16 * (is_crowded and rank % 2))
        text: dict[str, Any] = {"fontsize": "small", "ha": "right" if is_late else "left", "zorder": 6}
        box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.75, "pad": 1}
        panel.annotate(
            f"{TITLES[point.type]} {x:.4g}",
            (x, point.states[0][index]),
            offset,
            textcoords="offset points",
            bbox=box,
            **text,
        )


def _trim(panel: Axes, found: Diagram, index: int) -> None:
    """A branch that runs off to infinity would flatten all the rest."""
    if any(end.name == "INFINITY" for branch in found.branches for end in branch.ends):
        top = 3 * max(float(np.quantile(branch.states[:, index], 0.35)) for branch in found.branches)
        panel.set_ylim(-0.05 * top, top or 1)


def plane_figure(found: Plane) -> Figure:
    figure = Figure(figsize=(8.4, 5), layout="constrained")
    axes, regimes = figure.add_subplot(), found.regimes
    fills = [_FILLS[i % len(_FILLS)] for i in range(len(regimes.names))]
    x, y = ([span.value(place) for place in np.linspace(0, SIDE, CELLS + 1)] for span in found.spans)
    axes.pcolormesh(x, y, regimes.map.T, cmap=ListedColormap(fills), vmin=-0.5, vmax=len(fills) - 0.5, rasterized=True)
    legend: dict[str, Any] = {}
    for number, (name, fill) in enumerate(zip(regimes.names, fills, strict=True), 1):
        legend[f"{number}: {name}"] = Patch(facecolor=fill, edgecolor="0.6")
        axes.text(
            *_heart(regimes.map == number - 1, np.array(x), np.array(y), found),
            str(number),
            ha="center",
            va="center",
            fontweight="bold",
        )
    for curve in found.curves:
        style, colour = _CURVES[curve_title(curve)]
        name = "$R_0 = 1$" if curve.is_threshold else curve_title(curve)
        (legend[name],) = axes.plot(*curve.values.T, linestyle=style, color=colour, linewidth=1.7)
    scales = ["log" if _is_wide(span) else "linear" for span in found.spans]
    axes.set(xlabel=label(found.spans[0].name), ylabel=label(found.spans[1].name), xscale=scales[0], yscale=scales[1])
    figure.legend(legend.values(), legend.keys(), loc="outside right upper", frameon=False)
    return figure


def _heart(region: Array, x: Array, y: Array, found: Plane) -> tuple[float, float]:
    """The point of a region that is furthest from its border, as drawn."""
    from scipy.ndimage import distance_transform_edt

    even = [(np.geomspace if _is_wide(span) else np.linspace)(span.low, span.high, CELLS) for span in found.spans]
    cells = [
        (np.searchsorted(edges, values) - 1).clip(0, CELLS - 1) for edges, values in zip((x, y), even, strict=True)
    ]
    depth = distance_transform_edt(np.pad(region[np.ix_(*cells)], 1))[1:-1, 1:-1]
    i, j = np.unravel_index(depth.argmax(), depth.shape)
    return float(even[0][i]), float(even[1][j])


def delay_figure(found: DelayAnalysis) -> Figure:
    shown = list(enumerate(found.verdicts, 1))[-_MOST_PANELS:]
    figure = Figure(figsize=(9, 0.4 + 2.9 * max(len(shown), 1)), layout="constrained")
    name = label(found.parameter)
    for row, (number, verdict) in enumerate(shown):
        roots, decay = (tidy(figure.add_subplot(len(shown), 2, 2 * row + column)) for column in (1, 2))
        values = np.array(verdict.stability.eigenvalues if verdict.stability else [], dtype=complex)
        roots.axvline(0, color="black", linewidth=0.8)
        roots.scatter(
            values.real, values.imag, marker="x", c=[COLOURS[int(value.real > 0)] for value in values] or None
        )
        title = f"roots at {name} = {found.value:g}" if verdict.stability else "not there at the file's delay"
        roots.set(xlabel="real part", ylabel="imaginary part", title=f"{number}, {verdict.kind}: {title}")
        decay.axhline(0, color="black", linewidth=0.8)
        decay.plot(*verdict.decay_rates(found.end).T, color=COLOURS[0])
        for low, high in verdict.stable_ranges:
            decay.axvspan(low, min(high, found.end), color="#e3f1ea", zorder=0, linewidth=0)
        if verdict.critical is not None and verdict.critical <= found.end:
            decay.plot(verdict.critical, 0, "^", color="black")
            decay.annotate(f"{verdict.critical:.5g}", (verdict.critical, 0), (5, -14), textcoords="offset points")
        decay.set(
            xlabel=name, ylabel="rightmost real part", xlim=(0, found.end), title="growth rate; shaded where stable"
        )
    return figure
