"""Figures of sweeps and of sensitivity."""

import textwrap

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from wabah.experiments.sensitivity import Sensitivity
from wabah.experiments.sweep import Sweep
from wabah.report.figures import COLOURS, draw_bars, label, line_style, panels, plain, tidy
from wabah.simulation.problem import Array

_MOST_POINTS = 4000
_MOST_LINES = 7
_MOST_PANELS = 24
_WORDS = {
    "threshold": "{} at $R_0 = 1$",
    "endemic": "endemic {}",
    "disease_free": "disease-free {}",
    "peak": "peak of {}",
    "peak_time": "time of the peak of {}",
    "final": "final {}",
    "total": "integral of {}",
    "final_size": "new infections in {}",
}


def quantity_label(name: str) -> str:
    kind, _, subject = name.partition(":")
    if subject:
        return _WORDS[kind].format(label(subject))
    return plain(name.replace("_", " ")) if name.endswith(("_count", "_size")) else label(name)


def sweep_figure(sweep: Sweep) -> Figure:
    design = sweep.design
    counts = [axis.count for axis in design.axes] if design.is_grid else []
    if len(counts) == 2 and min(counts) > _MOST_LINES:
        return _contours(sweep)
    figure = _curves(sweep) if len(counts) in (1, 2) else _scatter(sweep)
    if design.notes:
        figure.supxlabel(plain(textwrap.fill(" ".join(design.notes)[:900], 150)), fontsize=7)
    return figure


def _decorate(panel: Axes, sweep: Sweep, column: int, quantity: str) -> None:
    panel.set(xlabel=label(sweep.design.names[column]), ylabel=quantity_label(quantity))
    panel.ticklabel_format(useOffset=False, scilimits=(-3, 5))
    if sweep.design.axes and sweep.design.axes[column].logarithmic:
        panel.set_xscale("log")
    if quantity == "R0":
        panel.axhline(1, color="black", linewidth=0.8)


def _curves(sweep: Sweep) -> Figure:
    """Along the parameter with more values, with a line for each value of the other."""
    axes = sweep.design.axes
    main = int(np.argmax([axis.count for axis in axes]))
    other = axes[1 - main] if len(axes) == 2 else None
    figure, grid = panels(len(sweep.quantities), height=2.8)
    order = np.argsort(axes[main].points())
    for panel, quantity, column in zip(grid, sweep.quantities, sweep.values.T, strict=True):
        table = np.moveaxis(column.reshape([axis.count for axis in axes]), main, -1).reshape(-1, axes[main].count)
        for index, line in enumerate(table):
            panel.plot(
                axes[main].points()[order], line[order], marker="o" if len(order) <= 12 else "", **line_style(index)
            )
        _decorate(panel, sweep, main, quantity)
    if other:
        names = [f"{label(other.name)} = {value:g}" for value in other.points()]
        lines = [Line2D([], [], **line_style(index)) for index in range(len(names))]
        figure.legend(lines, names, loc="outside upper center", ncols=min(len(names), 4), frameon=False)
    return figure


def _contours(sweep: Sweep) -> Figure:
    across, up = sweep.design.axes
    count = len(sweep.quantities)
    columns = min(count, 2)
    figure = Figure(
        figsize=(6.4 if count == 1 else 10, 4.6 if count == 1 else 3.8 * -(-count // 2)), layout="constrained"
    )
    x, y = across.points(), up.points()
    order = np.ix_(np.argsort(y), np.argsort(x))
    tables = {
        name: column.reshape(len(x), len(y)).T[order]
        for name, column in zip(sweep.quantities, sweep.values.T, strict=True)
    }
    for index, (quantity, table) in enumerate(tables.items(), 1):
        panel = figure.add_subplot(-(-count // columns), columns, index, facecolor="0.85")
        if np.isfinite(table).any() and quantity.endswith("_count"):
            most = int(np.nanmax(table))
            cells = panel.pcolormesh(
                np.sort(x),
                np.sort(y),
                table,
                cmap=colormaps["YlGnBu"].resampled(most + 2),
                vmin=-0.5,
                vmax=most + 1.5,
                rasterized=True,
            )
            figure.colorbar(
                cells,
                ax=panel,
                label=quantity_label(quantity),
                ticks=range(most + 1),
                boundaries=np.arange(most + 2) - 0.5,
            )
        elif np.isfinite(table).any():
            filled = panel.contourf(np.sort(x), np.sort(y), table, levels=12, cmap="YlGnBu")
            figure.colorbar(filled, ax=panel, label=quantity_label(quantity))
        if "R0" in tables and (tables["R0"] < 1).any() and (tables["R0"] > 1).any():
            panel.contour(np.sort(x), np.sort(y), tables["R0"], levels=[1], colors=[COLOURS[1]], linewidths=2.2)
            panel.legend([Line2D([], [], color=COLOURS[1], linewidth=2.2)], ["$R_0 = 1$"], loc="upper right")
        panel.set(xlabel=label(across.name), ylabel=label(up.name))
        panel.set(xscale="log" if across.logarithmic else "linear", yscale="log" if up.logarithmic else "linear")
        if np.isnan(table).any():
            panel.set_title(f"grey: no {quantity_label(quantity)}", fontsize="medium")
    return figure


def _scatter(sweep: Sweep) -> Figure:
    pairs = [(q, p) for q in range(len(sweep.quantities)) for p in range(len(sweep.design.names))][:_MOST_PANELS]
    count = len(sweep.notes)
    shown = np.random.default_rng(0).choice(count, min(count, _MOST_POINTS), replace=False)
    figure, grid = panels(len(pairs), height=2.5)
    for panel, (q, p) in zip(grid, pairs, strict=True):
        x, y = sweep.design.values[shown, p], sweep.values[shown, q]
        panel.scatter(x, y, s=14 if count < 300 else 4, color=COLOURS[0], alpha=0.6, linewidths=0)
        _decorate(panel, sweep, p, sweep.quantities[q])
    if len(shown) < count:
        figure.suptitle(f"A sample of {len(shown):,} of the {count:,} runs", fontsize="medium")
    return figure


def tornado(found: Sensitivity) -> Figure:
    main, axis = {"local": ("index", "normalised index"), "prcc": ("prcc", "PRCC"), "sobol": ("total", "Sobol index")}[
        found.method
    ]
    shown = list(found.indices.items())[:12]
    columns, rows = min(len(shown), 3 if len(shown) != 4 else 2), max(len(indices) for _, indices in shown)
    lines = -(-len(shown) // columns)
    figure = Figure(figsize=(3 + 2.8 * columns, 0.3 + lines * (1.1 + 0.27 * rows)), layout="constrained")
    for place, (quantity, indices) in enumerate(shown, 1):
        panel = tidy(figure.add_subplot(lines, columns, place))
        names = sorted(indices, key=lambda name: -abs(indices[name][main] or 0))
        table = {key: np.array([indices[name][key] for name in names], dtype=float) for key in indices[names[0]]}
        if found.method == "sobol":
            _paired_bars(panel, names, table)
        else:
            draw_bars(panel, dict(zip(names, table[main].tolist(), strict=True)))
        if found.method == "prcc":
            panel.hlines(range(len(names)), table["low"], table["high"], color="black", linewidth=1.2)
        panel.set(title=quantity_label(quantity), xlabel=axis)
    return figure


def _paired_bars(panel: Axes, names: list[str], table: dict[str, Array]) -> None:
    places = np.arange(len(names))
    for key, title, shift, colour in (("total", "total", -0.2, COLOURS[0]), ("first", "first order", 0.2, COLOURS[4])):
        panel.barh(places + shift, table[key], height=0.4, color=colour, label=title)
        panel.hlines(places + shift, table[f"{key}_low"], table[f"{key}_high"], color="black", linewidth=1.2)
    panel.set_yticks(places, list(map(label, names)))
    panel.set_ylim(len(names) - 0.4, -0.6)
    panel.legend(frameon=False, loc="lower right")
