"""Choosing between the compiled integrator and SciPy, for one run or for many."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from wabah.model.evaluation import Columns
from wabah.model.expression import TIME, Expr
from wabah.simulation.compiled.driver import Integrator
from wabah.simulation.compiled.jit import why_unavailable
from wabah.simulation.compiled.layout import Result, Retry
from wabah.simulation.extremes import highest
from wabah.simulation.problem import Array, Problem, Settings
from wabah.simulation.solution import Outcome, Solution
from wabah.simulation.troughs import without_traces
from wabah.simulation.underflow import loss_along


def fallback_warnings(settings: Settings) -> list[str]:
    reason = "" if settings.method == "scipy" else why_unavailable()
    return [f"The compiled integrator cannot start ({reason}), so SciPy is used, which is slower."] * bool(reason)


def _is_compiled(settings: Settings) -> bool:
    return settings.method != "scipy" and not why_unavailable()


def _on_scipy(problem: Problem, values: Array, settings: Settings) -> Solution:
    from wabah.simulation.reference import solve

    solution = solve(problem, values, problem.constants(problem.initial, values[None])[0], settings)
    return replace(solution, loss=loss_along(problem, values, solution.times, solution.values, settings))


def solve_one(problem: Problem, values: Array, settings: Settings) -> Solution:
    found = Integrator(problem, settings).one(values) if _is_compiled(settings) else None
    if isinstance(found, Solution):
        return replace(found, loss=loss_along(problem, values, found.times, found.values, settings))
    solution = _on_scipy(problem, values, settings)
    return replace(solution, method=solution.method + ", as the problem is stiff" * (found == Retry.STIFF))


def _retried(why: float, problem: Problem, values: Array, settings: Settings) -> Solution:
    """One of many runs, on its own. If a class came back from underflow, only the whole solution shows how."""
    if why == Retry.TROUGH:
        return solve_one(problem, values, settings)
    return _on_scipy(problem, values, settings)


def along(problem: Problem, values: Array, solution: Solution, nodes: list[Expr], times: Array) -> Array:
    """Expressions in t, the states and the parameters along a solution, a column for each."""
    states = solution.at(times)
    # SciPy's interpolants miss the ends of a step by a rounding error, which would turn an initial 0 into 1e-20.
    states[times == solution.times[0]], states[times == solution.times[-1]] = solution.values[[0, -1]]
    rows = np.column_stack([times, without_traces(states), np.tile(values, (len(times), 1))])
    return Columns(nodes, [TIME, *problem.states, *problem.parameters])(rows)


def peak_of(problem: Problem, values: Array, solution: Solution, node: Expr) -> tuple[float, float]:
    def quantity(times: Array) -> Array:
        return along(problem, values, solution, [node], times)[:, 0]

    return highest(quantity, solution.times, quantity(solution.times))


class Sampler:
    """The states of many runs at given times, as often as a fit needs them. A run that fails gives NaN."""

    def __init__(self, problem: Problem, rtol: float) -> None:
        self._problem, self._settings = problem, Settings(problem.start + 1, rtol=rtol)
        self._integrator = Integrator(problem, self._settings) if _is_compiled(self._settings) else None

    def __call__(self, values: Array, times: Array) -> Array:
        """By run, time and state. SciPy takes over stiff runs only if all are stiff: a stray trial is not worth it."""
        problem, found = self._problem, np.full((*times.shape, len(self._problem.states)), np.nan)
        until, constants = float(times.max()), problem.constants([*problem.delays, *problem.initial], values)
        usable = np.flatnonzero(
            np.isfinite(constants).all(axis=1) & (constants[:, : len(problem.delays)] >= 0).all(axis=1)
        )
        until, outcomes = max(until, problem.start + 1e-9), np.full(len(usable), float(Retry.STIFF))
        if self._integrator and len(usable):
            outcomes, states = self._integrator.ending_at(until).sampled(values[usable], times[usable])
            found[usable] = np.where((outcomes == Outcome.FINISHED)[:, None, None], states, np.nan)
        all_need_scipy = (outcomes >= min(Retry)).all()
        for row, outcome in zip(usable, outcomes, strict=True):
            if outcome != Retry.TROUGH and not all_need_scipy:
                continue
            solution = _retried(outcome, problem, values[row], replace(self._settings, until=until))
            if not solution.outcome and not solution.loss:
                found[row] = solution.at(times[row].clip(problem.start))
        return found


@dataclass(frozen=True)
class Batch:
    """A row for each run. `lowest` is the least value of any class at the end of a step."""

    outcomes: Array
    times: Array
    lowest: Array
    final: Array
    peaks: Array
    peak_times: Array


def solve_many(
    problem: Problem, values: Array, settings: Settings, observed: Sequence[Expr] = (), threads: int | None = None
) -> Batch:
    size = len(problem.states)
    table = np.full((len(values), len(Result) + size + 2 * len(observed)), np.nan)
    table[:, Result.OUTCOME], table[:, Result.TIME] = Outcome.UNDEFINED, problem.start
    delays = problem.constants(problem.delays, values)
    usable = np.isfinite(problem.constants(problem.initial, values)).all(axis=1)
    table[~((delays >= 0) & (delays < np.inf)).all(axis=1), Result.OUTCOME] = Outcome.BAD_DELAY
    usable &= table[:, Result.OUTCOME] != Outcome.BAD_DELAY
    table[usable, Result.OUTCOME] = Retry.STIFF
    if _is_compiled(settings) and usable.any():
        table[usable] = Integrator(problem, settings, list(map(problem.by_stretch, observed))).many(
            values[usable], threads
        )
    for row in np.flatnonzero(table[:, Result.OUTCOME] >= min(Retry)):
        solution = _retried(table[row, Result.OUTCOME], problem, values[row], settings)
        summits = [peak_of(problem, values[row], solution, node) for node in observed]
        head = [solution.outcome, solution.times[-1], len(solution.times) - 1, solution.values.min()]
        table[row] = [*head, *solution.values[-1], *(peak for _, peak in summits), *(time for time, _ in summits)]
        if solution.loss:
            table[row, Result.OUTCOME], table[row, Result.TIME] = Outcome.UNDERFLOW, solution.loss.time
    final, peaks, peak_times = np.split(table[:, len(Result) :], [size, size + len(observed)], axis=1)
    final = without_traces(final)
    return Batch(table[:, Result.OUTCOME], table[:, Result.TIME], table[:, Result.LOWEST], final, peaks, peak_times)
