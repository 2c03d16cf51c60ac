"""One run of a model, with its table of values and its warnings."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from wabah.errors import InputError
from wabah.model.model import Model
from wabah.model.slips import model_warnings, unset_initial_values
from wabah.simulation import reference
from wabah.simulation.negativity import dip_warnings, dips
from wabah.simulation.problem import Array, Problem, Settings
from wabah.simulation.solution import Solution

MOST_ROWS = 1_000_000
_ROWS = 1001
_TIGHT = 1e-9


@dataclass(frozen=True)
class Run:
    """`stopped` says why the run ended early, and is empty if it did not."""

    model: Model
    times: Array
    series: Mapping[str, Array]
    solution: Solution
    stopped: str
    warnings: tuple[str, ...]


def end_time(model: Model, until: float | None) -> float:
    if until is not None:
        return until
    if model.time is None:
        raise InputError("The length of the run is not given.", "Use --until 100, or add a line 'time: 0 .. 100'.")
    return model.time.end


def simulate(model: Model, settings: Settings, rows: int | None = None) -> Run:
    """With a fixed step and no `rows`, the table has every step."""
    problem = Problem(model)
    settings = settings.checked(problem.start)
    if rows is not None and not 2 <= rows <= MOST_ROWS:
        raise InputError(f"The number of rows must lie between 2 and {MOST_ROWS:,}.", "Change --rows.")
    values = problem.file_values("A simulation")
    initial = problem.constants(problem.initial, values[None])[0]
    solution = reference.solve(problem, values, initial, settings)

    @cache
    def accurate() -> Solution:
        if settings.step is None and settings.rtol <= _TIGHT:
            return solution
        return reference.solve(problem, values, initial, replace(settings, method="auto", step=None, rtol=_TIGHT))

    stopped = solution.outcome.sentence(float(solution.times[-1]))
    if stopped and accurate() is not solution:
        truth = accurate().outcome.sentence(float(accurate().times[-1]))
        stopped += f". With accurate steps, {truth}" if truth else ". That is solver error: use a shorter step"
    times, table = solution.times, solution.values
    if rows is not None or settings.step is None:
        times = np.linspace(problem.start, settings.until, rows or _ROWS)
        times = np.append(times[times < solution.times[-1]], solution.times[-1])
        table = np.vstack([solution.at(times[:-1]), solution.values[-1]])
        table[0] = initial
    warnings = (
        *model_warnings(model),
        *unset_initial_values(model),
        *dip_warnings(dips(problem, solution, accurate)),
    )
    return Run(model, times, dict(zip(problem.states, table.T, strict=True)), solution, stopped, warnings)
