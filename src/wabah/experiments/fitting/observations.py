"""The data of a fit: when each count was made, and what in the model it counts."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal

import numpy as np

from wabah.analysis.structure.flows import Flows
from wabah.errors import InputError, did_you_mean
from wabah.experiments.quantities import observable
from wabah.formats.tables import Table
from wabah.formats.tables.dates import date_of, is_date
from wabah.formats.tables.numbers import evidence
from wabah.model.expression import ZERO, Expr, add
from wabah.model.groups.names import family_of
from wabah.model.model import Model
from wabah.simulation.problem import Array

Kind = Literal["prevalence", "incidence", "cumulative"]
KINDS: tuple[Kind, ...] = ("prevalence", "incidence", "cumulative")
MOST_ROWS = 20_000
_DAYS = {
    "hour|jam": 1 / 24,
    "day|hari|d": 1.0,
    "week|minggu|pekan": 7.0,
    "month|bulan": 365.25 / 12,
    "year|tahun": 365.25,
}
_TIME_NAMES = re.compile(
    r"t|(time|day|date|week|month|year|waktu|hari|tanggal|tgl|minggu|bulan|tahun)s?(\W.*)?", re.IGNORECASE
)


@dataclass(frozen=True)
class Series:
    """`node` is the quantity itself for prevalence, and else the rate that is summed. A gap is NaN."""

    name: str
    column: str
    kind: Kind
    node: Expr
    values: Array


@dataclass(frozen=True)
class Observations:
    """Times are in the model's unit. With dates they count from `origin`, and `unit` is in days. Incidence in a row is
    counted since its time in `opens`. `start` is when the model starts, if that was given. `comments` are the
    table's own."""

    source: str
    times: Array
    opens: Array
    series: tuple[Series, ...]
    origin: datetime | None
    unit: float
    start: float | None
    notes: tuple[str, ...]
    comments: tuple[str, ...]

    def date(self, time: float) -> datetime | None:
        return self.origin + timedelta(days=float(np.clip(time * self.unit, -3e5, 3e5))) if self.origin else None


def _subject(model: Model, written: str) -> tuple[Kind, Expr]:
    word, colon, subject = written.rpartition(":")
    kind = next((kind for kind in KINDS if kind == (word.strip() if colon else "prevalence")), None)
    if kind is None:
        raise InputError(
            f"There is no kind of count called {word}.", did_you_mean(word, KINDS, f"Use {', '.join(KINDS)}.")
        )
    node = observable(model, subject, "--observe", allow_delay=kind != "prevalence")
    parts = node.args if node.op == "add" else (node,)
    if kind != "prevalence" and all(part.op == "name" and part.name in model.states for part in parts):
        # What enters these classes from the others. Travel within one family of groups is no new case.
        flows, own = Flows(model), {family_of(part.name) for part in parts}
        inflows = (term for part in parts for term in flows.terms[part.name] if term.is_inflow)
        node = add(t.value for t in inflows if not (t.is_linear and family_of(min(t.classes)) in own))
        if node == ZERO:
            raise InputError(f"Nothing flows into {subject}.", f"Give the rate itself, as in {kind}:beta*S*I=COLUMN.")
    return kind, node


def _time_columns(table: Table, named: str | None, observed: Sequence[str]) -> list[str]:
    if named:
        return [named] if named in table.header else [part.strip() for part in named.split(",")]
    others = [name for name in table.header if name not in observed]
    dated = [
        name
        for name in others
        if is_date(table.cells(name)[0]) and (evidence(table.cells(name)[0]) is None or _TIME_NAMES.fullmatch(name))
    ]
    titled = [name for name in others if _TIME_NAMES.fullmatch(name)]
    if len(dated or titled) > 1 and not dated:
        raise InputError(
            f"{' and '.join(titled)} could each be the time.", f"Use --time {titled[0]}, or --time {','.join(titled)}."
        )
    if not (dated or titled):
        raise InputError(f"No column of {table.source} is known to be the time.", "Name it with --time COLUMN.")
    return (dated or titled)[:1]


def _days_in_unit(model: Model) -> float:
    unit = model.time.unit if model.time and model.time.unit else "days"
    found = (days for words, days in _DAYS.items() if re.fullmatch(f"({words})s?", unit, re.IGNORECASE))
    if days := next(found, None):
        return days
    raise InputError(
        f"Dates cannot be turned into {unit}.", "End the 'time:' line in hours, days, weeks, months or years."
    )


def _start_date(table: Table, start: str) -> datetime:
    readings = {
        found.first
        for order in ("day-first", "month-first")
        if table.options.dates in (None, order) and (found := date_of(start, order))
    }
    if len(readings) != 1:
        raise InputError(
            f"The start {start} is {'ambiguous' if readings else 'not a date'}.", "Write it as 2020-03-31."
        )
    return readings.pop()


def read_observations(
    model: Model, table: Table, observe: Mapping[str, str], time: str | None, start: str | None
) -> Observations:
    if not observe:
        raise InputError("Nothing is observed.", f"Write --observe {model.states[-1]}={table.header[-1]}.")
    if len(table.rows) > MOST_ROWS:
        raise InputError(
            f"{table.source} is past the limit of {MOST_ROWS:,} rows for a fit.", "Sum them by day or week."
        )
    columns = [table.header[table.index(column)] for column in observe.values()]
    clock, counts = (
        _time_columns(table, time, columns),
        np.array([table.numbers(column, gaps=True) for column in columns]),
    )
    for column in (column for column, own in zip(columns, counts, strict=True) if np.isnan(own).all()):
        raise InputError(f"The column {column} has no numbers.", "Name another with --observe.")
    origin, unit, opens, notes = None, 1.0, None, []
    if clock[1:] or is_date(table.cells(clock[0])[0]):
        periods, unit = table.dates(*clock), _days_in_unit(model)
        origin = min(period.first for period, row in zip(periods, counts.T, strict=True) if not np.isnan(row).all())
        is_spans = any(period.last > period.first for period in periods)
        firsts, lasts = (
            np.array([(period[end] - origin) / timedelta(days=unit) for period in periods]) for end in (0, 1)
        )
        times, opens = lasts + is_spans / unit, firsts if is_spans else None
        begins = None if start is None else (_start_date(table, start) - origin) / timedelta(days=unit)
        notes += ["The model's unit of time is taken to be the day."] * (not (model.time and model.time.unit))
    else:
        times = np.array(table.numbers(clock[0]))
        if start is not None and evidence(start) is None:
            raise InputError(
                f"The times in {clock[0]} are numbers, and the start {start} is not.", "Give --start a number."
            )
        begins = None if start is None else float(start.replace(",", "."))
    order = np.argsort(times, kind="stable")
    for row in order[1:][np.diff(times[order]) == 0][:1].tolist():
        raise InputError(
            "This time stands twice.", "Keep one row for each time.", table.place(row, table.index(clock[0]))
        )
    times, counts = times[order], counts[:, order]
    opens = (
        np.append(times[0] - (times[1] - times[0] if len(times) > 1 else 1), times[:-1])
        if opens is None
        else opens[order]
    )
    kept = ~np.isnan(counts).all(axis=0)
    series = (
        Series(name, column, *_subject(model, name), own[kept])
        for name, column, own in zip(observe, columns, counts, strict=True)
    )
    return Observations(
        table.source, times[kept], opens[kept], tuple(series), origin, unit, begins, tuple(notes), table.comments
    )
