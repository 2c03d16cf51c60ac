"""When the rows of a table were counted, in the model's unit of time.

The time is a column of numbers, or of dates. A date may name a whole period, such as a month, and the row's time is
then the end of that period.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from wabah.errors import InputError
from wabah.formats.tables import Table
from wabah.formats.tables.dates import date_of, is_date
from wabah.formats.tables.numbers import evidence
from wabah.messages import listing, message
from wabah.model.model import Model
from wabah.simulation.problem import Array

_DAYS_IN = {
    "hour|jam": 1 / 24,
    "day|hari|d": 1.0,
    "week|minggu|pekan": 7.0,
    "month|bulan": 365.25 / 12,
    "year|tahun": 365.25,
}
_TIME_HEADING = re.compile(
    r"t|(time|day|date|week|month|year|waktu|hari|tanggal|tgl|minggu|bulan|tahun)s?(\W.*)?", re.IGNORECASE
)


@dataclass(frozen=True)
class Clock:
    """The time of each row, in the table's order. `start` is when the model starts, if the user gave that.

    With dates, times count from `origin`. If the dates name periods, `period_starts` has the beginning of each.
    """

    times: Array
    start: float | None
    period_starts: Array | None = None
    origin: datetime | None = None
    days_in_unit: float = 1.0
    notes: tuple[str, ...] = ()


def time_columns(table: Table, named: str | None, observed: Sequence[str]) -> list[str]:
    """The column of the time, or those that make a date together, such as a year and a month."""
    if named and named in table.header:
        return [named]
    if named:
        return [part.strip() for part in named.split(",")]
    others = [name for name in table.header if name not in observed]
    if dated := [name for name in others if _holds_dates(table, name)]:
        return dated[:1]
    titled = [name for name in others if _TIME_HEADING.fullmatch(name)]
    if len(titled) > 1:
        remedy = message("Use --time {one}, or --time {all}.", one=titled[0], all=",".join(titled))
        raise InputError(message("{columns} could each be the time.", columns=listing(titled)), remedy)
    if not titled:
        raise InputError(
            message("No column of {file} is known to be the time.", file=table.source),
            message("Name it with --time COLUMN."),
        )
    return titled


def _holds_dates(table: Table, column: str) -> bool:
    """A cell that could also be a number is a date only under a heading that says so."""
    cell = table.cells(column)[0]
    return is_date(cell) and (not _is_number(cell) or bool(_TIME_HEADING.fullmatch(column)))


def _is_number(cell: str) -> bool:
    return evidence(cell) is not None


def read_clock(model: Model, table: Table, columns: Sequence[str], has_counts: Array, start: str | None) -> Clock:
    if len(columns) > 1 or is_date(table.cells(columns[0])[0]):
        return _from_dates(model, table, columns, has_counts, start)
    times = np.array(table.numbers(columns[0]))
    if start is None:
        return Clock(times, None)
    if not _is_number(start):
        cause = message(
            "The times in {column} are numbers, and the start {start} is not.", column=columns[0], start=start
        )
        raise InputError(cause, message("Give --start a number."))
    return Clock(times, float(start.replace(",", ".")))


def _from_dates(model: Model, table: Table, columns: Sequence[str], has_counts: Array, start: str | None) -> Clock:
    periods = table.dates(*columns)
    stated_unit = model.time.unit if model.time else None
    days_in_unit = _days_in(stated_unit or "days")
    origin = min(period.first for period, counted in zip(periods, has_counts, strict=True) if counted)

    def time_of(date: datetime) -> float:
        return (date - origin) / timedelta(days=days_in_unit)

    times = np.array([time_of(period.last) for period in periods])
    period_starts = None
    if any(period.last > period.first for period in periods):
        times += 1 / days_in_unit  # a period includes the whole of its last day
        period_starts = np.array([time_of(period.first) for period in periods])
    start_time = None if start is None else time_of(_start_date(table, start))
    notes = () if stated_unit else (message("The model's unit of time is taken to be the day."),)
    return Clock(times, start_time, period_starts, origin, days_in_unit, notes)


def _days_in(unit: str) -> float:
    for words, days in _DAYS_IN.items():
        if re.fullmatch(f"({words})s?", unit, re.IGNORECASE):
            return days
    remedy = message("End the 'time:' line in hours, days, weeks, months or years.")
    raise InputError(message("Dates cannot be turned into {unit}.", unit=unit), remedy)


def _start_date(table: Table, start: str) -> datetime:
    readings = set()
    for order in ("day-first", "month-first"):
        if table.options.dates in (None, order) and (period := date_of(start, order)):
            readings.add(period.first)
    if len(readings) != 1:
        if readings:
            cause = message("The start {start} is ambiguous.", start=start)
        else:
            cause = message("The start {start} is not a date.", start=start)
        raise InputError(cause, message("Write it as 2020-03-31."))
    return readings.pop()
