"""A fit in words and as data."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from datetime import timedelta
from typing import Any, assert_never

import numpy as np

from wabah.analysis.status import Status
from wabah.experiments.fitting.estimates import Estimate
from wabah.experiments.fitting.fit import Fit
from wabah.experiments.fitting.noise_kinds import NoiseKind
from wabah.experiments.fitting.observations import CountKind, Series
from wabah.experiments.fitting.profiles import LEVEL
from wabah.formats.csv_out import Cell
from wabah.report.data import FORMAT, model_data, plain
from wabah.report.document import (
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
from wabah.report.sections.experiments import r0_called


def when(found: Fit, time: float) -> str:
    """A time of the data: as a date, to the nearest minute, if the data have dates."""
    date = found.likelihood.data.date(time)
    if date is None:
        return f"{time:.6g}"
    date += timedelta(seconds=30)
    return f"{date:%Y-%m-%d %H:%M}" if date.hour or date.minute else f"{date:%Y-%m-%d}"


def _status(found: Fit) -> Status:
    return Status.COMPUTED if found.converged else Status.UNDECIDED


def fit_findings(found: Fit) -> list[tuple[Status | str, Line]]:
    confounded = {name for names in found.confounded for name in names}
    findings: list[tuple[Status | str, Line]] = []
    for name, estimate in found.estimates.items():
        is_date = found.likelihood.space.is_start(name) and found.likelihood.data.origin
        words = _start_with_interval(found, estimate) if is_date else _with_interval(variable(name), estimate)
        status = Status.UNDECIDED if name in confounded else _status(found)
        findings.append((status, ["The fit gives ", *words]))
    if found.r0:
        words = _with_interval(r0_called(found.likelihood.r0.name), found.r0)
        findings.append((_status(found), ["The fit gives ", *words]))
    return findings


def _with_interval(name: Math, estimate: Estimate) -> list[Inline]:
    value = equal(name, figure(estimate.value, 5))
    if estimate.low is None or estimate.high is None:
        return [value, ", with no closed interval."]
    low, high = figure(estimate.low, 5), figure(estimate.high, 5)
    return [value, f", with the {LEVEL:.0%} interval from ", low, " to ", high, "."]


def _start_with_interval(found: Fit, estimate: Estimate) -> list[Inline]:
    value = f"the start as {when(found, estimate.value)}"
    if estimate.low is None or estimate.high is None:
        return [value, ", with no closed interval."]
    return [value, f", with the {LEVEL:.0%} interval from {when(found, estimate.low)} to {when(found, estimate.high)}."]


def fit_blocks(found: Fit) -> list[Block]:
    method = (
        f"The estimates maximise the likelihood under {_noise_name(found.noise)}. Of {found.starts} starts, "
        f"{found.agreeing} reached this fit. The intervals are from the profile likelihood. "
        f"The log-likelihood is {-found.cost / 2:.7g}, and AIC is {found.aic:.7g}."
    )
    return [_table_of_series(found), Paragraph(method), Points([("", note) for note in _notes(found)])]


def _table_of_series(found: Fit) -> Table:
    likelihood = found.likelihood
    header = ["Column", "Compared with", "Counts"]
    rows: list[list[Line]] = [
        [Verbatim(series.column), _compared_with(series), str(len(counted))]
        for series, counted in zip(likelihood.data.series, likelihood.counted_rows, strict=True)
    ]
    if heading := _spread_name(found.noise):
        header.append(heading)
        for row, spread in zip(rows, found.spreads.tolist(), strict=True):
            row.append(figure(spread, 4))
    return Table(header, rows)


def _compared_with(series: Series) -> Line:
    match series.kind:
        case CountKind.PREVALENCE:
            return ["the value of ", formula(series.node)]
        case CountKind.INCIDENCE:
            return ["the integral over each interval of ", formula(series.node)]
        case CountKind.CUMULATIVE:
            return ["the integral since the start of ", formula(series.node)]
    assert_never(series.kind)


def _noise_name(noise: NoiseKind) -> str:
    match noise:
        case NoiseKind.GAUSSIAN:
            return "Gaussian noise"
        case NoiseKind.POISSON:
            return "Poisson noise"
        case NoiseKind.NEGATIVE_BINOMIAL:
            return "negative-binomial noise"
    assert_never(noise)


def _spread_name(noise: NoiseKind) -> str | None:
    match noise:
        case NoiseKind.GAUSSIAN:
            return "Standard deviation"
        case NoiseKind.POISSON:
            return None
        case NoiseKind.NEGATIVE_BINOMIAL:
            return "Dispersion k"
    assert_never(noise)


def _notes(found: Fit) -> list[Line]:
    r0 = found.likelihood.r0
    notes: list[Line] = [f"The model starts at {when(found, found.start)}.", *found.notes]
    if found.profiles and r0.reason:
        notes.append(f"There is no {r0.name}: {r0.reason}.")
    if found.r0 and found.model.depends_on_time:
        notes.append(f"{r0.name} is for the rates frozen at the start.")
    return [*notes, *map(Verbatim, found.likelihood.data.comments)]


def _time_or_date(found: Fit, time: float) -> float | str:
    return when(found, time) if found.likelihood.data.origin else time


def fit_rows(found: Fit) -> Iterator[Sequence[Cell]]:
    """`time` is on the clock of the data, and `t` on that of the model."""
    data, means, residuals = found.likelihood.data, found.means, found.residuals
    yield ["time", "t", "column", "observed", "fitted", "residual"]
    for i, (series, counted) in enumerate(zip(data.series, found.likelihood.counted_rows, strict=True)):
        for row in counted.tolist():
            time = float(data.times[row])
            t = time - found.start + found.model.start_time
            yield [_time_or_date(found, time), t, series.column, series.values[row], means[row, i], residuals[row, i]]


def fit_data(found: Fit) -> dict[str, Any]:
    data = found.likelihood.data
    each_series = [
        {
            "observed": series.name,
            "column": series.column,
            "kind": series.kind.value,
            "spread": spread,
            "sum_of_squares": np.nansum((series.values - means) ** 2),
        }
        for series, spread, means in zip(data.series, found.spreads, found.means.T, strict=True)
    ]
    result = {
        "format": FORMAT,
        "model": model_data(found.model),
        "status": _status(found),
        "estimates": {name: asdict(estimate) for name, estimate in found.estimates.items()},
        "r0": asdict(found.r0) if found.r0 else None,
        "level": LEVEL,
        "noise": found.noise.value,
        "series": each_series,
        "start": _time_or_date(found, found.start),
        "log_likelihood": -found.cost / 2,
        "aic": found.aic,
        "converged": found.converged,
        "confounded": found.confounded,
        "warnings": found.warnings,
        "notes": (*found.notes, *data.comments),
    }
    return dict(plain(result))
