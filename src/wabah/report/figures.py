"""The style that all figures share, the time series and the bar chart, and turning a figure into a file.

Figures are drawn without pyplot, so that no window or global state is involved.
"""

import io
import math
import re
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from wabah.formats.files import figure_format, write_bytes
from wabah.model.printing import name_latex
from wabah.simulation.run import Run

# Okabe and Ito's colours, each with a dash of its own so that lines stay apart in grey.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))
_MOST_PANELS = 24


def label(name: str) -> str:
    """A name in the model, typeset if Matplotlib can do that."""
    is_name = name.isascii() and re.fullmatch(r"[A-Za-z]\w*(\[[\w,]+\])?(\(0\))?", name)
    return f"${name_latex(name)}$" if is_name else plain(name)


def plain(text: str) -> str:
    """Text that Matplotlib will not take for mathematics."""
    return text.replace("$", r"\$")


def line_style(index: int) -> dict[str, Any]:
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": DASHES[index % len(DASHES)], "linewidth": 1.6}


def tidy(axes: Axes) -> Axes:
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="0.92", linewidth=0.6)
    axes.set_axisbelow(True)
    return axes


def panels(count: int, height: float = 2.1) -> tuple[Figure, list[Axes]]:
    """A grid of so many axes. `height` is that of a row, in inches."""
    columns = _column_count(count)
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(8, 4.2 if count == 1 else 0.5 + height * rows), layout="constrained")
    return figure, [tidy(figure.add_subplot(rows, columns, i + 1)) for i in range(count)]


def _column_count(panel_count: int) -> int:
    if panel_count == 1:
        return 1
    if panel_count in (2, 4):
        return 2
    return 3 if panel_count <= 15 else 4


def rows_to_draw(run: Run) -> slice:
    """The last row of a run that blew up would flatten all the others."""
    return slice(-1) if run.stopped and len(run.times) > 2 else slice(None)


def time_label(run: Run) -> str:
    return f"time ({plain(run.model.time.unit)})" if run.model.time and run.model.time.unit else "time"


def time_series(runs: Mapping[str, Run]) -> Figure:
    """A panel for each quantity, since classes differ in size by orders of magnitude, and a line for each run."""
    runs = {title: run.in_totals() if len(run.series) > _MOST_PANELS else run for title, run in runs.items()}
    first = next(iter(runs.values()))
    names = list(first.series)[:_MOST_PANELS]
    figure, axes = panels(len(names))
    for name, panel in zip(names, axes, strict=True):
        for index, run in enumerate(runs.values()):
            rows = rows_to_draw(run)
            values = run.series[name][rows]
            panel.plot(run.times[rows], values, **line_style(index))
            goes_negative = np.nanmin(values, initial=0) < -1e-6 * np.nanmax(np.abs(values), initial=0)
            if goes_negative:
                panel.axhline(0, color="0.3", linewidth=0.7)
        panel.set_title(label(name))
        panel.ticklabel_format(axis="y", useOffset=False, scilimits=(-3, 5))
    figure.supxlabel(time_label(first), fontsize="medium")
    if len(first.series) > len(names):
        figure.suptitle(f"The first {len(names)} of {len(first.series)} classes")
    if len(runs) > 1:
        lines = [Line2D([], [], **line_style(index)) for index in range(len(runs))]
        figure.legend(lines, list(map(plain, runs)), loc="outside upper center", ncols=min(len(runs), 4), frameon=False)
    return figure


def draw_bars(axes: Axes, values: Mapping[str, float]) -> None:
    """A tornado plot: the first value at the top."""
    sizes = np.nan_to_num(list(values.values()))
    axes.barh(range(len(values)), sizes, color=[COLOURS[1] if size > 0 else COLOURS[0] for size in sizes])
    axes.set_yticks(range(len(values)), list(map(label, values)))
    axes.set_ylim(len(values) - 0.4, -0.6)
    axes.axvline(0, color="black", linewidth=0.8)


def bars(values: Mapping[str, float], axis: str) -> Figure:
    figure = Figure(figsize=(6.5, 0.9 + 0.27 * len(values)), layout="constrained")
    draw_bars(tidy(figure.add_subplot(xlabel=axis)), values)
    return figure


def render(figure: Figure, kind: str, dpi: int = 150) -> bytes:
    """As the bytes of a file of this kind, with no date or random name in them, so that they are the same each time."""
    buffer = io.BytesIO()
    metadata = {"svg": {"Date": None, "Creator": None}, "pdf": {"CreationDate": None}}.get(kind)
    with mpl.rc_context({"svg.hashsalt": "wabah"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # a label in a script that the font lacks
        figure.savefig(buffer, format=kind, dpi=dpi, metadata=metadata)
    return buffer.getvalue()


def save(figure: Figure, path: Path) -> None:
    write_bytes(path, render(figure, figure_format(path)))
