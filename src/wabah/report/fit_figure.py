"""The data beside the fit, with its bands and its residuals."""

from typing import Any

import numpy as np
from matplotlib import dates
from matplotlib.figure import Figure

from wabah.experiments.fitting.fit import LEVEL, Fit
from wabah.report.document import Verbatim
from wabah.report.figures import COLOURS, plain, tidy
from wabah.report.sections.fit import expected
from wabah.simulation.problem import Array


def fit_figure(found: Fit) -> Figure:
    likelihood, data = found.likelihood, found.likelihood.data
    figure = Figure(figsize=(8, 0.7 + 3.5 * len(data.series)), layout="constrained")
    grid = figure.subplots(2 * len(data.series), sharex=True, height_ratios=[3, 1] * len(data.series))
    smooth, residuals = np.linspace(found.start, data.times[-1], 300), expected(found)[1]

    def across(times: Array) -> Any:
        return [data.date(time) for time in times.tolist()] if data.origin else times

    for i, (series, noise) in enumerate(zip(data.series, likelihood.noises, strict=True)):
        above, below = tidy(grid[2 * i]), tidy(grid[2 * i + 1])
        times, opens = (data.times, data.opens) if series.kind == "incidence" else (smooth, smooth)
        curves = likelihood.curves(np.vstack([found.point, found.edges]), times, opens)[:, :, i]
        low, high = np.nanmin(curves, axis=0), np.nanmax(curves, axis=0)
        scatter = (noise.quantile(level, curves[0], found.spreads[i]) for level in ((1 - LEVEL) / 2, (1 + LEVEL) / 2))
        x: Any = across(times)
        above.fill_between(x, next(scatter), next(scatter), color="0.9", linewidth=0, label=f"{LEVEL:.0%} of counts")
        above.fill_between(
            x, low, high, color=COLOURS[5], alpha=0.6, linewidth=0, label="curves at the ends of the intervals"
        )
        above.plot(x, curves[0], color=COLOURS[0], label="fitted")
        above.plot(across(data.times), series.values, "o", color="black", markersize=3.5, label="data")
        above.set_ylabel(plain(series.column[:40])).set_label(Verbatim.__name__)
        below.axhline(0, color="black", linewidth=0.8)
        below.plot(across(data.times), residuals[:, i], "o", color=COLOURS[1], markersize=3)
        below.set_ylabel("residual")
    if data.origin:
        grid[-1].xaxis.set_major_locator(dates.AutoDateLocator(minticks=4, maxticks=7))  # type: ignore[no-untyped-call]
        grid[-1].xaxis.set_major_formatter(dates.DateFormatter("%Y-%m-%d"))  # type: ignore[no-untyped-call]
    else:
        grid[-1].set_xlabel("time")
    figure.legend(*grid[0].get_legend_handles_labels(), loc="outside upper center", ncols=4, frameon=False)
    return figure
