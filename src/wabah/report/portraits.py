"""Phase portraits."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from wabah.algebra.budget import effort
from wabah.analysis.structure.settling import settle
from wabah.analysis.study import equilibria_at_values, stability_at
from wabah.model.evaluation import Columns, evaluate
from wabah.model.expression import Expr
from wabah.model.model import Model
from wabah.report.figures import label, line_style, plain, tidy
from wabah.simulation.run import Run

_MARKS = {True: ("stable", "black"), False: ("unstable", "white"), None: ("undecided", "0.6")}


def phase_portrait(runs: Mapping[str, Run], across: str, up: str) -> Figure:
    figure = Figure(figsize=(7, 5), layout="constrained")
    axes = tidy(figure.add_subplot())
    for index, (title, run) in enumerate(runs.items()):
        x, y = (run.series[name][: -1 if run.stopped and len(run.times) > 2 else None] for name in (across, up))
        style = line_style(index)
        axes.plot(x, y, label=plain(title) or None, **style)
        axes.plot(x[0], y[0], marker="s", markersize=5, color=style["color"])
        with np.errstate(all="ignore"):
            way = np.nancumsum(np.hypot(np.diff(x) / (np.ptp(x) or 1), np.diff(y) / (np.ptp(y) or 1)))
        for i in np.searchsorted(way, way[-1] * np.array([0.15, 0.45])) if len(way) and way[-1] else ():
            arrow = {"arrowstyle": "-|>", "color": style["color"], "mutation_scale": 16, "shrinkA": 0, "shrinkB": 0}
            axes.annotate("", (x[i + 1], y[i + 1]), (x[i], y[i]), arrowprops=arrow)
    first = next(iter(runs.values()))
    is_one_model = all(run.model.values == first.model.values for run in runs.values())
    if is_one_model and first.model.equations and not first.model.depends_on_time:
        _mark_equilibria(axes, list(runs.values()), first.shown[across], first.shown[up])
        if {across, up} == set(first.model.states) and not first.model.delays:
            _draw_field(axes, first.model, across, up)
    axes.plot([], [], "s", markersize=5, color="0.4", label="start")
    axes.set(xlabel=label(across), ylabel=label(up))
    figure.legend(loc="outside upper center", ncols=4, frameon=False)
    return figure


def _mark_equilibria(axes: Axes, runs: list[Run], across: Expr, up: Expr) -> None:
    system = settle(runs[0].model)
    # With a conserved total, runs from other initial values have equilibria of their own.
    if (system.totals and len(runs) > 1) or not (across.names | up.names) <= {*system.states, *system.model.values}:
        return
    token = effort.set(0.3)
    try:
        points = equilibria_at_values(system).points
    finally:
        effort.reset(token)
    verdicts = [stability_at(system, point).stable for point in points]
    for verdict, (word, fill) in _MARKS.items():
        states = [system.model.values | p.floats for p, found in zip(points, verdicts, strict=True) if found is verdict]
        if states:
            x, y = ([evaluate(node, state) for state in states] for node in (across, up))
            axes.plot(
                x, y, "o", color="black", markerfacecolor=fill, markersize=7, label=f"{word} equilibrium", zorder=3
            )


def _draw_field(axes: Axes, model: Model, across: str, up: str) -> None:
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    x, y = np.meshgrid(np.linspace(max(left, 0), right, 20), np.linspace(max(bottom, 0), top, 16))
    rates = Columns([model.at_values(model.rates[name]) for name in (across, up)], [across, up])
    u, v = rates(np.column_stack([x.ravel(), y.ravel()])).T
    with np.errstate(all="ignore"):
        length = 32 * np.hypot(u / (right - left), v / (top - bottom))
        axes.quiver(
            x.ravel(),
            y.ravel(),
            u / length,
            v / length,
            angles="xy",
            scale_units="xy",
            scale=1,
            color="0.75",
            width=0.0025,
        )
    axes.set(xlim=(left, right), ylim=(bottom, top))
