"""The characteristic roots of each equilibrium, and its growth rate against a delay."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from wabah.analysis.delay.verdicts import DelayAnalysis, DelayVerdict
from wabah.messages import message, say
from wabah.report.figures import COLOURS, label, line_style, numeral, tidy
from wabah.report.sections.bifurcation.names import KIND_NAMES
from wabah.report.sections.delay.verdicts import telling_class
from wabah.simulation.problem import Array

MOST_EQUILIBRIA = 4
_STABLE_SHADE = "#e3f1ea"


def delay_figure(analysis: DelayAnalysis) -> Figure:
    """For each of the last few equilibria: its roots at the given delay, and its growth rate against the delay."""
    shown = list(enumerate(analysis.verdicts, 1))[-MOST_EQUILIBRIA:]
    figure = Figure(figsize=(9, 0.4 + 2.9 * max(len(shown), 1)), layout="constrained")
    for row, (number, verdict) in enumerate(shown):
        _draw_roots(tidy(figure.add_subplot(len(shown), 2, 2 * row + 1)), analysis, number, verdict)
        axes = tidy(figure.add_subplot(len(shown), 2, 2 * row + 2))
        _draw_growth_rate(axes, analysis, verdict, verdict.decay_rates(analysis.end))
        axes.set_title(say(message("growth rate; shaded where stable")))
    return figure


def growth_figure(analysis: DelayAnalysis, drawn: Sequence[tuple[DelayVerdict, Array]]) -> Figure:
    """A panel for each of these verdicts, from its `decay_rates`."""
    columns = min(len(drawn), 2)
    rows = math.ceil(len(drawn) / columns)
    figure = Figure(figsize=(8, 2.7 * rows), layout="constrained")
    for place, (verdict, rates) in enumerate(drawn, 1):
        axes, title = tidy(figure.add_subplot(rows, columns, place)), say(KIND_NAMES[verdict.kind])
        _draw_growth_rate(axes, analysis, verdict, rates)
        if name := telling_class(analysis, verdict):
            title += f", {label(name)} = {numeral(verdict.state[name])}"
        axes.set_title(title)
    return figure


def _draw_roots(axes: Axes, analysis: DelayAnalysis, number: int, verdict: DelayVerdict) -> None:
    if verdict.stability:
        roots = np.array(verdict.stability.eigenvalues, dtype=complex)
        title = message("roots at {delay} = {value:g}", delay=label(analysis.parameter), value=analysis.value)
    else:
        roots = np.empty(0, dtype=complex)
        title = message("not there at the given delay")
    colours = [COLOURS[1] if root.real > 0 else COLOURS[0] for root in roots]
    axes.axvline(0, color="black", linewidth=0.8)
    axes.scatter(roots.real, roots.imag, marker="x", c=colours or None)
    axes.set(
        xlabel=say(message("real part")),
        ylabel=say(message("imaginary part")),
        title=f"{number}, {say(KIND_NAMES[verdict.kind])}: {say(title)}",
    )


def _draw_growth_rate(axes: Axes, analysis: DelayAnalysis, verdict: DelayVerdict, rates: Array) -> None:
    end, critical = analysis.end, verdict.critical
    axes.axhline(0, color="black", linewidth=0.8)
    axes.plot(*rates.T, **line_style(0))
    for low, high in verdict.stable_ranges:
        axes.axvspan(low, min(high, end), color=_STABLE_SHADE, zorder=0, linewidth=0)
    if critical is not None and critical <= end:
        axes.plot(critical, 0, "^", color="black")
        axes.annotate(numeral(critical, ".5g"), (critical, 0), (5, -14), textcoords="offset points")  # not prose
    axes.set(xlabel=label(analysis.parameter), ylabel=say(message("rightmost real part")), xlim=(0, end))
