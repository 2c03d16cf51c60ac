"""Figures for many groups: totals, small multiples and heat maps."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure

from wabah.errors import InputError, did_you_mean
from wabah.messages import message, say
from wabah.model.groups.grouped import Grouped
from wabah.report.figures import ABOVE_THE_PANELS, COLOURS, label, line_style, plain, tidy, time_label
from wabah.simulation.problem import Array
from wabah.simulation.run import Run

if TYPE_CHECKING:
    from wabah.analysis.groups.spread import Spread

VIEWS = ("totals", "multiples", "heatmap")
# Up to this many groups get a line each, in place of a heat map.
MOST_LINES = 5
_MOST_FAMILIES = 8
_MOST_MULTIPLES = 40
_MOST_NAMED = 40


def group_labels(groups: Grouped, family: str) -> list[str]:
    axes, coordinates = groups.axes_of(family), groups.coordinates(family, np.arange(groups.size(family)))
    return [
        plain(", ".join(axis.shown[i] for axis, i in zip(axes, own, strict=True)))
        for own in zip(*coordinates, strict=True)
    ]


def whole_families(run: Run) -> dict[str, Array]:
    """Those with subscripts of which the run has every element, with a row for each."""
    groups = run.model.grouped
    assert groups
    tables = {}
    for family in dict.fromkeys(name.partition("[")[0] for name in run.series if name.endswith("]")):
        if groups.shape(family) and groups.size(family) <= len(run.series):
            names = groups.elements(family)
            if all(name in run.series for name in names):
                tables[family] = np.array([run.series[name] for name in names])
    return tables


def group_figure(run: Run, view: str | None, leading: Sequence[str] = ()) -> Figure:
    """By default the totals beside a heat map, for each family. Small multiples draw the `leading` families."""
    if view not in (None, *VIEWS):
        remedy = did_you_mean(view or "", VIEWS, message("Use totals, multiples or heatmap."))
        raise InputError(message("There is no view {view}.", view=view), remedy)
    tables, groups = whole_families(run), run.model.grouped
    assert groups
    if view == "multiples":
        return _multiples(run, groups, {f: tables[f] for f in leading if f in tables} or tables)
    columns = [view] if view else ["totals", "heatmap"]
    rows = min(len(tables), _MOST_FAMILIES)
    figure = Figure(figsize=(8, 0.5 + 2.2 * rows), layout="constrained")
    grid = figure.subplots(rows, len(columns), squeeze=False, sharex=True, width_ratios=None if view else [2, 3])
    for row, (family, table) in zip(grid, tables.items(), strict=False):
        by_group = say(message("{name}, by group", name=label(family)))
        for axes, column in zip(row, columns, strict=True):
            if column == "totals":
                tidy(axes).plot(run.times, table.sum(axis=0), **line_style(0))
                axes.set_title(say(message("{name}, total", name=label(family))))
                axes.ticklabel_format(axis="y", useOffset=False, scilimits=(-3, 5))
            elif view is None and len(table) <= MOST_LINES:
                _lines(axes, run.times, table, group_labels(groups, family), by_group)
            else:
                _heat_map(axes, run.times, table, group_labels(groups, family), by_group)
    figure.supxlabel(time_label(run.model), fontsize="medium")
    return figure


def _lines(axes: Axes, times: Array, table: Array, names: list[str], title: str) -> None:
    for index, (values, name) in enumerate(zip(table, names, strict=True)):
        tidy(axes).plot(times, values, label=name, **line_style(index))
    axes.set_title(title)
    axes.legend(frameon=False, fontsize="small", loc="center left", bbox_to_anchor=(1, 0.5))  # not prose


def _heat_map(axes: Axes, times: Array, table: Array, names: list[str], title: str) -> None:
    extent = (times[0], times[-1], len(table) - 0.5, -0.5)
    norm = PowerNorm(0.5, min(np.nanmin(table), 0), max(np.nanmax(table), 1e-300))
    image = axes.imshow(
        table,
        aspect="auto",
        cmap="cividis",
        extent=extent,
        norm=norm,
        interpolation="nearest" if len(table) < 300 else "antialiased",
    )
    ticks = np.arange(0, len(names), 1 + (len(names) - 1) // 8)
    axes.set_yticks(ticks, [names[i][:24] for i in ticks], fontsize="small")
    axes.set_title(title)
    axes.figure.colorbar(image, ax=axes)


def _multiples(run: Run, groups: Grouped, tables: Mapping[str, Array]) -> Figure:
    first = next(iter(tables))
    alike = {family: table for family, table in tables.items() if groups.axes_of(family) == groups.axes_of(first)}
    names = group_labels(groups, first)
    shown = np.sort(np.argsort(-tables[first].max(axis=1), kind="stable")[:_MOST_MULTIPLES])
    columns = min(len(shown), 4 if len(shown) <= 20 else 5)
    rows = math.ceil(len(shown) / columns)
    figure = Figure(figsize=(8, 1.1 + 1.35 * rows), layout="constrained")
    for number, i in enumerate(shown):
        axes = tidy(figure.add_subplot(rows, columns, number + 1))
        lines = [axes.plot(run.times, table[i], **line_style(index))[0] for index, table in enumerate(alike.values())]
        axes.set_title(names[i][:26], fontsize="small")
        axes.tick_params(labelsize="x-small")
        axes.ticklabel_format(axis="y", useOffset=False, scilimits=(-3, 7))
    most = None
    if len(shown) < len(names):
        most = say(
            message("The {shown} of {count:,} groups with the highest peaks", shown=len(shown), count=len(names))
        )
    figure.legend(lines, list(map(label, alike)), loc=ABOVE_THE_PANELS, ncols=len(alike), frameon=False, title=most)
    figure.supxlabel(time_label(run.model), fontsize="medium")
    return figure


def spread_figure(spread: Spread) -> Figure:
    shown = spread.foremost(_MOST_NAMED)
    figure = Figure(figsize=(7.5, 1.4 + 0.2 * len(shown)), layout="constrained")
    own, shares = map(tidy, figure.subplots(1, 2, sharey=True))
    own.barh(range(len(shown)), spread.isolated[shown], color=COLOURS[5])
    own.axvline(1, color="black", linewidth=0.8)
    own.axvline(spread.r0, color=COLOURS[1], linestyle="--", label=say(message("{r0} of the whole", r0="$R_0$")))
    own.set_yticks(range(len(shown)), [plain(spread.axis.shown[i][:30]) for i in shown], fontsize="small")
    own.set(xlabel=say(message("{r0} in isolation", r0="$R_0$")), ylim=(len(shown) - 0.4, -0.6))
    shares.barh(range(len(shown)), np.nan_to_num(spread.shares[shown]), color=COLOURS[0])
    shares.set(xlabel=say(message("share of {r0}", r0="$R_0$")))
    figure.legend(loc=ABOVE_THE_PANELS, frameon=False)
    return figure
