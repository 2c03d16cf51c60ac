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


def fallback_warnings(settings: Settings) -> list[str]:
    reason = "" if settings.method == "scipy" else why_unavailable()
    return [f"The compiled integrator cannot start ({reason}), so SciPy is used, which is slower."] * bool(reason)


def _is_compiled(settings: Settings) -> bool:
    return settings.method != "scipy" and not why_unavailable()


def _on_scipy(problem: Problem, values: Array, settings: Settings) -> Solution:
    from wabah.simulation.reference import solve

    return solve(problem, values, problem.constants(problem.initial, values[None])[0], settings)


def solve_one(problem: Problem, values: Array, settings: Settings) -> Solution:
    found = Integrator(problem, settings).one(values) if _is_compiled(settings) else None
    if isinstance(found, Solution):
        return found
    solution = _on_scipy(problem, values, settings)
    return replace(solution, method=solution.method + ", as the problem is stiff" * (found == Retry.STIFF))


def along(problem: Problem, values: Array, solution: Solution, nodes: list[Expr], times: Array) -> Array:
    """Expressions in t, the states and the parameters along a solution, a column for each."""
    states = solution.at(times)
    # SciPy's interpolants miss the ends of a step by a rounding error, which would turn an initial 0 into 1e-20.
    states[times == solution.times[0]], states[times == solution.times[-1]] = solution.values[[0, -1]]
    rows = np.column_stack([times, states, np.tile(values, (len(times), 1))])
    return Columns(nodes, [TIME, *problem.states, *problem.parameters])(rows)


def peak_of(problem: Problem, values: Array, solution: Solution, node: Expr) -> tuple[float, float]:
    def quantity(times: Array) -> Array:
        return along(problem, values, solution, [node], times)[:, 0]

    return highest(quantity, solution.times, quantity(solution.times))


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
        solution = _on_scipy(problem, values[row], settings)
        summits = [peak_of(problem, values[row], solution, node) for node in observed]
        head = [solution.outcome, solution.times[-1], len(solution.times) - 1, solution.values.min()]
        table[row] = [*head, *solution.values[-1], *(peak for _, peak in summits), *(time for time, _ in summits)]
    final, peaks, peak_times = np.split(table[:, len(Result) :], [size, size + len(observed)], axis=1)
    return Batch(table[:, Result.OUTCOME], table[:, Result.TIME], table[:, Result.LOWEST], final, peaks, peak_times)
