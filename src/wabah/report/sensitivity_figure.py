"""The tornado plot: for each quantity, a bar for each parameter, with the longest at the top."""

import math
from dataclasses import replace
from typing import assert_never

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from wabah.experiments.sensitivity.methods import Method
from wabah.experiments.sensitivity.result import Indices, Sensitivity
from wabah.messages import message, say
from wabah.report.figures import COLOURS, draw_bars, label, tidy
from wabah.report.sweep_figures import quantity_label
from wabah.simulation.problem import Array

_MOST_PANELS = 12


def tornado(found: Sensitivity) -> Figure:
    shown = list(found.indices.items())[:_MOST_PANELS]
    columns = 2 if len(shown) == 4 else min(len(shown), 3)
    rows = math.ceil(len(shown) / columns)
    most_bars = max(len(indices) for _, indices in shown)
    figure = Figure(figsize=(3 + 2.8 * columns, 0.3 + rows * (1.1 + 0.27 * most_bars)), layout="constrained")
    for place, (quantity, indices) in enumerate(shown, 1):
        panel = tidy(figure.add_subplot(rows, columns, place))
        _draw(panel, found.method, indices)
        panel.set_title(quantity_label(replace(quantity, name=found.shown_name(quantity))))
    return figure


def _draw(panel: Axes, method: Method, indices: Indices) -> None:
    names = sorted(indices, key=lambda name: -abs(indices[name][method.main_measure] or 0))
    measures = {key: np.array([indices[name][key] for name in names], dtype=float) for key in indices[names[0]]}
    match method:
        case Method.LOCAL:
            draw_bars(panel, dict(zip(names, measures["index"].tolist(), strict=True)))
            panel.set_xlabel(say(message("normalised index")))
        case Method.PRCC:
            draw_bars(panel, dict(zip(names, measures["prcc"].tolist(), strict=True)))
            panel.hlines(range(len(names)), measures["low"], measures["high"], color="black", linewidth=1.2)
            panel.set_xlabel("PRCC")
        case Method.SOBOL:
            _draw_pairs(panel, names, measures)
            panel.set_xlabel(say(message("Sobol index")))
        case _:
            assert_never(method)


def _draw_pairs(panel: Axes, names: list[str], measures: dict[str, Array]) -> None:
    places = np.arange(len(names))

    def draw(key: str, title: str, shift: float, colour: str) -> None:
        panel.barh(places + shift, measures[key], height=0.4, color=colour, label=say(title))
        panel.hlines(places + shift, measures[f"{key}_low"], measures[f"{key}_high"], color="black", linewidth=1.2)

    draw("total", message("total"), -0.2, COLOURS[0])
    draw("first", message("first order"), 0.2, COLOURS[4])
    panel.set_yticks(places, [label(name) for name in names])
    panel.set_ylim(len(names) - 0.4, -0.6)
    panel.legend(frameon=False, loc="lower right")  # not prose
