"""The data of a fit: when each count was made, and what in the model it counts.

A count at the time t_j is compared with one of these, where the model starts at t_0:

    prevalence    X(t_j)
    incidence     the integral of a rate from s_j to t_j, where s_j is the time of the row before, or the period's start
    cumulative    the integral of a rate from t_0 to t_j
"""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import Enum

import numpy as np

from wabah.analysis.structure.flows import Flows
from wabah.errors import InputError, did_you_mean
from wabah.experiments.fitting.clock import read_clock, time_columns
from wabah.experiments.observables import observable
from wabah.formats.tables import Table
from wabah.messages import listing, message
from wabah.model.expression import ZERO, Expr, add
from wabah.model.groups.names import family_of
from wabah.model.model import Model
from wabah.simulation.problem import Array

MOST_ROWS = 20_000
_MOST_DAYS = 3e5  # so that the date of any time is one that Python can hold


class CountKind(Enum):
    PREVALENCE = "prevalence"
    INCIDENCE = "incidence"
    CUMULATIVE = "cumulative"


@dataclass(frozen=True)
class Series:
    """One column of counts, with NaN for a gap. `node` is X for prevalence, and otherwise the rate."""

    name: str
    column: str
    kind: CountKind
    node: Expr
    values: Array

    @property
    def is_integral(self) -> bool:
        return self.kind is not CountKind.PREVALENCE


@dataclass(frozen=True)
class Observations:
    """`times` are the t_j in increasing order, and `interval_starts` the s_j. With dates they count from `origin`.

    `start` is when the model starts, if the user gave that. `comments` are the table's own.
    """

    source: str
    times: Array
    interval_starts: Array
    series: tuple[Series, ...]
    origin: datetime | None
    days_in_unit: float
    start: float | None
    notes: tuple[str, ...]
    comments: tuple[str, ...]

    @property
    def first_time(self) -> float:
        return float(self.times[0])

    @property
    def duration(self) -> float:
        return float(np.ptp(self.times))

    def date(self, time: float) -> datetime | None:
        if not self.origin:
            return None
        return self.origin + timedelta(days=float(np.clip(time * self.days_in_unit, -_MOST_DAYS, _MOST_DAYS)))


def read_observations(
    model: Model, table: Table, observe: Mapping[str, str], time: str | None, start: str | None
) -> Observations:
    """`observe` gives the column for each thing that is counted, as in {"incidence:I": "new"}."""
    if not observe:
        raise InputError(
            message("Nothing is observed."),
            message("Write --observe {state}={column}.", state=model.states[-1], column=table.header[-1]),
        )
    if len(table.rows) > MOST_ROWS:
        cause = message("{file} is past the limit of {most:,} rows for a fit.", file=table.source, most=MOST_ROWS)
        raise InputError(cause, message("Sum them by day or week."))
    columns = [table.header[table.index(column)] for column in observe.values()]
    clock_columns = time_columns(table, time, columns)
    counts = np.array([table.numbers(column, gaps=True) for column in columns])
    for column, values in zip(columns, counts, strict=True):
        if np.isnan(values).all():
            raise InputError(
                message("The column {column} has no numbers.", column=column), message("Name another with --observe.")
            )
    has_counts = ~np.isnan(counts).all(axis=0)
    clock = read_clock(model, table, clock_columns, has_counts, start)

    order = np.argsort(clock.times, kind="stable")
    times = clock.times[order]
    if repeated_rows := order[1:][np.diff(times) == 0].tolist():
        place = table.place(repeated_rows[0], table.index(clock_columns[0]))
        raise InputError(message("This time stands twice."), message("Keep one row for each time."), place)
    # An empty row still ends an interval, so it is dropped only after this.
    interval_starts = _times_before(times) if clock.period_starts is None else clock.period_starts[order]
    kept = has_counts[order]

    series = []
    for name, column, values in zip(observe, columns, counts, strict=True):
        kind, node = _what_is_counted(model, name)
        series.append(Series(name, column, kind, node, values[order][kept]))
    return Observations(
        source=table.source,
        times=times[kept],
        interval_starts=interval_starts[kept],
        series=tuple(series),
        origin=clock.origin,
        days_in_unit=clock.days_in_unit,
        start=clock.start,
        notes=clock.notes,
        comments=table.comments,
    )


def _times_before(times: Array) -> Array:
    """The first interval is taken to be as long as the second."""
    first_length = times[1] - times[0] if len(times) > 1 else 1
    return np.append(times[0] - first_length, times[:-1])


def _what_is_counted(model: Model, written: str) -> tuple[CountKind, Expr]:
    word, colon, subject = written.rpartition(":")
    kind = _kind_called(word) if colon else CountKind.PREVALENCE
    if kind is CountKind.PREVALENCE:
        return kind, observable(model, subject, "--observe")
    node = observable(model, subject, "--observe", allow_delay=True)
    parts = node.args if node.op == "add" else (node,)
    if not all(part.op == "name" and part.name in model.states for part in parts):
        return kind, node
    inflow = _inflow(model, [part.name for part in parts])
    if inflow == ZERO:
        remedy = message("Give the rate itself, as in {kind}:beta*S*I=COLUMN.", kind=kind.value)
        raise InputError(message("Nothing flows into {subject}.", subject=subject), remedy)
    return kind, inflow


def _kind_called(word: str) -> CountKind:
    try:
        return CountKind(word.strip())
    except ValueError:
        words = [kind.value for kind in CountKind]
        remedy = did_you_mean(word, words, message("Use {choices}.", choices=listing(words, "or")))
        raise InputError(message("There is no kind of count called {word}.", word=word), remedy) from None


def _inflow(model: Model, classes: list[str]) -> Expr:
    """What enters these classes from the others. Travel within one family of groups makes no new case."""
    flows, families = Flows(model), {family_of(name) for name in classes}
    entering = []
    for name in classes:
        for term in flows.terms[name]:
            if term.is_inflow and not (term.is_linear and family_of(min(term.classes)) in families):
                entering.append(term.value)
    return add(entering)
