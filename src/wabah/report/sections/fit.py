"""A fit in words and as data."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from datetime import timedelta
from typing import Any

import numpy as np

from wabah.analysis.status import Status
from wabah.experiments.fitting.fit import LEVEL, Estimate, Fit
from wabah.experiments.fitting.observations import Series
from wabah.formats.csv_out import Cell
from wabah.report.data import FORMAT, model_data, plain
from wabah.report.document import (
    R0,
    Block,
    Inline,
    Line,
    Math,
    Paragraph,
    Points,
    Table,
    Verbatim,
    equal,
    figure,
    formula,
    variable,
)

_NOISE = {"gaussian": "Gaussian noise", "poisson": "Poisson noise", "negative-binomial": "negative-binomial noise"}


def when(found: Fit, time: float) -> str:
    date = found.likelihood.data.date(time)
    if date is None:
        return f"{time:.6g}"
    date += timedelta(seconds=30)
    return f"{date:%Y-%m-%d}" + f" {date:%H:%M}" * bool(date.hour or date.minute)


def _interval(name: Math, own: Estimate) -> list[Inline]:
    if own.low is None or own.high is None:
        return [equal(name, figure(own.value, 5)), ", with no closed interval."]
    return [
        equal(name, figure(own.value, 5)),
        f", with the {LEVEL:.0%} interval from ",
        figure(own.low, 5),
        " to ",
        figure(own.high, 5),
        ".",
    ]


def _estimate(found: Fit, name: str) -> list[Inline]:
    own = found.estimates[name]
    if not (found.likelihood.space.is_start(name) and found.likelihood.data.origin):
        return _interval(variable(name), own)
    if own.low is None or own.high is None:
        return [f"the start as {when(found, own.value)}", ", with no closed interval."]
    ends = f", with the {LEVEL:.0%} interval from {when(found, own.low)} to {when(found, own.high)}."
    return [f"the start as {when(found, own.value)}", ends]


def fit_findings(found: Fit) -> list[tuple[Status | str, Line]]:
    status, unsure = (
        Status.COMPUTED if found.converged else Status.UNDECIDED,
        {name for names in found.confounded for name in names},
    )
    lines: list[tuple[Status | str, Line]] = [
        (Status.UNDECIDED if name in unsure else status, ["The fit gives ", *_estimate(found, name)])
        for name in found.estimates
    ]
    return lines + ([(status, ["The fit gives ", *_interval(R0, found.r0)])] if found.r0 else [])


def _meaning(series: Series) -> Line:
    opening = {
        "prevalence": "the value of ",
        "incidence": "the integral over each interval of ",
        "cumulative": "the integral since the start of ",
    }
    return [opening[series.kind], formula(series.node)]


def fit_blocks(found: Fit) -> list[Block]:
    data, header = found.likelihood.data, ["Column", "Compared with", "Counts"]
    rows: list[list[Line]] = [
        [
            Verbatim(series.column),
            _meaning(series),
            str(len(seen)),
            *([figure(spread, 4)] if found.noise != "poisson" else []),
        ]
        for series, seen, spread in zip(data.series, found.likelihood.seen, found.spreads.tolist(), strict=True)
    ]
    header += {"gaussian": ["Standard deviation"], "negative-binomial": ["Dispersion k"]}.get(found.noise, [])
    method = (
        f"The estimates maximise the likelihood under {_NOISE[found.noise]}. Of {found.starts} starts, "
        f"{found.agreeing} reached this fit. The intervals are from the profile likelihood. "
        f"The log-likelihood is {-found.cost / 2:.7g}, and AIC is {found.aic:.7g}."
    )
    notes = [f"The model starts at {when(found, found.start)}.", *found.notes]
    notes += (
        [f"There is no R0: {found.likelihood.why_no_r0}."]
        if len(found.edges) > 1 and found.likelihood.why_no_r0
        else []
    )
    notes += ["R0 is for the rates frozen at the start."] * bool(found.r0 and found.model.depends_on_time)
    lines: list[Line] = [*notes, *map(Verbatim, data.comments)]
    return [Table(header, rows), Paragraph(method), Points([("", line) for line in lines])]


def expected(found: Fit) -> tuple[Any, Any]:
    """By time and series: what the fit expects, and Pearson's residuals."""
    likelihood, data = found.likelihood, found.likelihood.data
    means = likelihood.curves(found.point[None], data.times, data.opens)[0]
    residuals = np.full(means.shape, np.nan)
    for i, (noise, seen) in enumerate(zip(likelihood.noises, likelihood.seen, strict=True)):
        residuals[seen, i] = (noise.counts - means[seen, i]) / np.sqrt(noise(means[None, seen, i])[2][0])
    return means, residuals


def fit_rows(found: Fit) -> Iterator[Sequence[Cell]]:
    data, (means, residuals) = found.likelihood.data, expected(found)
    yield ["time", "t", "column", "observed", "fitted", "residual"]
    for i, (series, seen) in enumerate(zip(data.series, found.likelihood.seen, strict=True)):
        for row, time in zip(seen.tolist(), data.times[seen].tolist(), strict=True):
            moment = time - found.start + found.model.start_time
            yield [
                when(found, time) if data.origin else time,
                moment,
                series.column,
                series.values[row],
                means[row, i],
                residuals[row, i],
            ]


def fit_data(found: Fit) -> dict[str, Any]:
    data, means = found.likelihood.data, expected(found)[0]
    series = [
        {
            "observed": own.name,
            "column": own.column,
            "kind": own.kind,
            "spread": spread,
            "sum_of_squares": np.nansum((own.values - fitted) ** 2),
        }
        for own, spread, fitted in zip(data.series, found.spreads, means.T, strict=True)
    ]
    result = {
        "format": FORMAT,
        "model": model_data(found.model),
        "status": Status.COMPUTED if found.converged else Status.UNDECIDED,
        "estimates": {name: asdict(own) for name, own in found.estimates.items()},
        "r0": asdict(found.r0) if found.r0 else None,
        "level": LEVEL,
        "noise": found.noise,
        "series": series,
        "start": when(found, found.start) if data.origin else found.start,
        "log_likelihood": -found.cost / 2,
        "aic": found.aic,
        "converged": found.converged,
        "confounded": found.confounded,
        "warnings": found.warnings,
        "notes": (*found.notes, *data.comments),
    }
    return dict(plain(result))
