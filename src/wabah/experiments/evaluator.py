"""Computing the quantities that were asked for, on any rows of values."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from wabah.errors import InputError
from wabah.experiments.designs import Design
from wabah.experiments.quantities import OF_A_RUN, OF_EQUILIBRIA, OF_R0, Quantity, Results, quantity, rows_of
from wabah.experiments.steady import Steady
from wabah.model.evaluation import Columns
from wabah.model.expression import TIME, symbol
from wabah.model.groups.indexed import IndexedModel
from wabah.model.model import Model
from wabah.model.slips import model_warnings, unset_initial_values
from wabah.simulation.engine import fallback_warnings, solve_many
from wabah.simulation.problem import Array, Problem, Settings, integral_name
from wabah.simulation.run import end_time
from wabah.simulation.solution import Outcome

_QUICK_CHUNK, _SLOW_CHUNK = 8192, 16


@dataclass(frozen=True)
class Job:
    """All that a worker needs. In `model`, the `varied` parameters have values in general position."""

    model: Model
    varied: tuple[str, ...]
    quantities: tuple[Quantity, ...]
    settings: Settings | None


def job_for(model: Model, design: Design, wanted: Sequence[str], until: float | None, rtol: float) -> Job:
    # A varied initial value becomes a parameter, so that totals and histories follow it.
    is_followed = not isinstance(model, IndexedModel)
    varied = tuple(
        f"{name[:-3]} at the start" if is_followed and name.endswith("(0)") else name for name in design.names
    )
    starts = {name: symbol(new) for name, new in zip(design.names, varied, strict=True) if name != new}
    model = replace(model, given={**model.given, **starts})
    middles = np.median(design.values[:: 1 + len(design.values) // 10_000], axis=0)
    tops = np.abs(design.values).max(axis=0)
    model = model.in_general_position(dict(zip(varied, np.where(middles, middles, tops / 2).tolist(), strict=True)))
    quantities = tuple(dict.fromkeys(quantity(model, written) for written in wanted))
    if not quantities:
        raise InputError("No quantity was asked for.", "Ask for one, such as R0 or peak:I.")
    needs_run = any(q.kind in OF_A_RUN for q in quantities)
    settings = Settings(end_time(model, until), rtol=rtol).checked(model.start_time) if needs_run else None
    return Job(model, varied, quantities, settings)


class Evaluator:
    def __init__(self, job: Job, threads: int | None = None) -> None:
        self.job, self._threads = job, threads
        self._of_a_run = [q for q in job.quantities if q.kind in OF_A_RUN]
        steady = [q for q in job.quantities if q.kind in (*OF_R0, *OF_EQUILIBRIA)]
        self._steady = Steady(job.model, job.varied, steady) if steady else None
        job.model.require_values([q.node for q in job.quantities], "This")
        if job.settings:
            self._problem.require_values()

    @cached_property
    def _problem(self) -> Problem:
        integrals = {q.name: q.node for q in self._of_a_run if q.kind in ("total", "final_size")}
        return Problem(self.job.model, integrals, [q.node for q in self._of_a_run])

    @property
    def chunk(self) -> int:
        """How many rows to do between two reports of progress."""
        is_slow = (self._steady and not self._steady.is_quick) or (
            self.job.settings and fallback_warnings(self.job.settings)
        )
        return _SLOW_CHUNK if is_slow else _QUICK_CHUNK // (8 if self.job.model.delays and self.job.settings else 1)

    def warnings(self) -> list[str]:
        model, settings = self.job.model, self.job.settings
        found = model_warnings(model) + (unset_initial_values(model) + fallback_warnings(settings) if settings else [])
        if self._steady:
            found += self._steady.warnings()
        if self._steady and model.depends_on_time:
            found.append(
                f"The rates depend on time. R0 and equilibria are for the rates frozen at t = {model.start_time:g}."
            )
        return found

    def __call__(self, rows: Array) -> Results:
        job, count = self.job, len(rows)
        values = {name: np.full(count, value) for name, value in job.model.values.items()}
        values |= dict(zip(job.varied, np.ascontiguousarray(rows.T), strict=True))
        results = Results(job.quantities, count)
        for q in (q for q in job.quantities if q.kind == "constant"):
            results[q][:] = Columns([q.node], list(values))(rows_of(values, list(values), count))[:, 0]
        if self._steady:
            self._steady.fill(values, results)
        if job.settings:
            self._fill_runs(values, results, job.settings)
        return self._finished(results)

    def _finished(self, results: Results) -> Results:
        results.values[~np.isfinite(results.values)] = np.nan
        for row, column in zip(*np.nonzero(np.isnan(results.values)), strict=True):
            results.notes[row] = results.notes[row] or f"{self.job.quantities[column].name} is undefined"
        return results

    def _fill_runs(self, values: Mapping[str, Array], results: Results, settings: Settings) -> None:
        problem, count = self._problem, len(results.notes)
        table = rows_of(values, problem.parameters, count)
        watched = list(dict.fromkeys(q.node for q in self._of_a_run if q.kind in ("peak", "peak_time")))
        batch = solve_many(problem, table, settings, watched, self._threads)
        finished = batch.outcomes == Outcome.FINISHED
        for q in self._of_a_run:
            if q.kind == "final":
                at_end = Columns([q.node], [TIME, *problem.states, *problem.parameters])
                column = at_end(np.column_stack([batch.times, batch.final, table]))[:, 0]
            elif q.kind in ("peak", "peak_time"):
                column = (batch.peaks if q.kind == "peak" else batch.peak_times)[:, watched.index(q.node)]
            else:
                column = batch.final[:, problem.states.index(integral_name(q.name))]
            results[q][:] = np.where(finished, column, np.nan)
        for row in np.flatnonzero(~finished).tolist():
            results.note(row, Outcome(int(batch.outcomes[row])).sentence(float(f"{batch.times[row]:.3g}")))
        size = np.abs(problem.constants(problem.initial, table)).max(axis=1)
        for row in np.flatnonzero(finished & (batch.lowest < -10 * settings.rtol * size)).tolist():
            results.note(row, "a class goes negative")
