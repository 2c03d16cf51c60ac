"""The times at which an integrator must stop and start again: switches, bumps, and their echoes after each delay."""

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import combinations_with_replacement, pairwise
from math import comb
from typing import NamedTuple

import numpy as np
from flint import arb

from wabah.algebra.reals import REALS, precision
from wabah.errors import ComputationError
from wabah.model.calculus import choose_branches, derivative, substitute, switching_functions
from wabah.model.evaluation import Tape, evaluate
from wabah.model.expression import SWITCHES, TIME, ZERO, Expr
from wabah.model.printing import text
from wabah.simulation.bumps import Bumps, shapes_in
from wabah.simulation.problem import Array, Problem, Settings

_SMOOTH_AFTER = 5
_MOST_SUMS = 400
_MOST_INTERVALS = 300_000


class Schedule(NamedTuple):
    """For each row of parameter values, the stops in order and a bound on the steps between them. Each row of stops
    ends with the end of the run, repeated to fill it. A bound of 0 means that the stops are too many to list."""

    stops: Array
    longest_step: Array


@lru_cache(maxsize=8)
def _shapes(problem: Problem) -> tuple[list[Expr], list[Expr]]:
    return shapes_in(problem.written, set(problem.states)), shapes_in(problem.written_pasts, set(problem.states))


def bumps_of(problem: Problem, values: Array, until: float) -> list[Bumps]:
    """Those of the run, and then those of its history if it has delays."""
    present, past = _shapes(problem)
    found = [Bumps(present, problem.parameters, values, problem.start, until)]
    if problem.delays:
        found.append(Bumps(past, problem.parameters, values, _earliest(problem, values), problem.start))
    return found


def _earliest(problem: Problem, values: Array) -> float:
    return problem.start - float(np.nan_to_num(problem.constants(problem.delays, values), posinf=0).max())


def schedule(problem: Problem, values: Array, settings: Settings) -> Schedule:
    """A fixed step is the user's choice, so it keeps to its grid but for the switches."""
    bumps = [] if settings.step else bumps_of(problem, values, settings.until)
    longest_step = np.min([np.full(len(values), np.inf), *(own.longest_step for own in bumps)], axis=0)
    return Schedule(breakpoints(problem, values, settings.until, [own.landmarks for own in bumps]), longest_step)


def breakpoints(problem: Problem, values: Array, until: float, landmarks: Sequence[Array] = ()) -> Array:
    """The stops of a `Schedule`, for the switches and for any tables of further times."""
    if not problem.delays and not problem.switches and not any(table.size for table in landmarks):
        return np.full((len(values), 1), float(until))
    delays = problem.constants(problem.delays, values)
    sources = [*landmarks, *(_switch_times(problem, f, values, problem.start, until) for f in problem.switches)]
    if problem.delays:
        earliest = _earliest(problem, values)
        past = [_switch_times(problem, f, values, earliest, problem.start) for f in problem.past_switches]
        origins = np.hstack([np.full((len(values), 1), problem.start), *sources, *past])
        shifts = delays @ _delay_counts(len(problem.delays)).T
        sources.append((origins[:, :, None] + shifts[:, None, :]).reshape(len(values), -1))
    times = np.hstack([*sources, np.full((len(values), 1), float(until))])
    gap = 1e-13 * max(abs(problem.start), abs(until))
    times = np.sort(np.where((times > problem.start + gap) & (times < until - gap), times, until), axis=1)
    times[:, 1:][np.diff(times, axis=1) <= gap] = until
    times.sort(axis=1)
    return np.ascontiguousarray(times[:, : (times < until).sum(axis=1).max() + 1])


def _delay_counts(count: int) -> Array:
    """Each pass through a delay smooths a jump by one derivative; after five, a method of order five cannot see it."""
    orders = [k for k in range(1, _SMOOTH_AFTER + 1) if k == 1 or comb(count + k, k) <= _MOST_SUMS]
    sums = (picks for k in orders for picks in combinations_with_replacement(range(count), k))
    return np.array([np.bincount(picks, minlength=count) for picks in sums], dtype=float)


def _switch_times(problem: Problem, function: Expr, values: Array, start: float, end: float) -> Array:
    slope = derivative(function, TIME)
    if TIME not in slope.names and function.ops.isdisjoint(SWITCHES):
        roots = problem.constants([-substitute(function, {TIME: ZERO}) / slope], values)
        return np.where((roots >= start) & (roots <= end), roots, np.nan)
    used = [i for i, name in enumerate(problem.parameters) if name in function.names]
    distinct, rows = np.unique(values[:, used], axis=0, return_inverse=True)
    names = [problem.parameters[i] for i in used]
    found = [sign_changes(function, dict(zip(names, row.tolist(), strict=True)), start, end) for row in distinct]
    table = np.full((len(found), max(map(len, found))), np.nan)
    for row, times in zip(table, found, strict=True):
        row[: len(times)] = times
    return table[rows.ravel()]


def sign_changes(function: Expr, values: Mapping[str, float], start: float, end: float) -> list[float]:
    """Every time at which a function of t may change sign, however briefly: ball arithmetic rules out the rest."""
    inner = switching_functions([function])
    cuts = sorted({time for other in inner for time in sign_changes(other, values, start, end)})
    found = list(cuts)
    for low, high in pairwise([start, *cuts, end]):
        middle = {**values, TIME: (low + high) / 2}
        sides = {other: int(np.sign(np.nan_to_num(evaluate(other, middle)))) for other in inner}
        found += _smooth_sign_changes(choose_branches(function, sides), values, low, high)
    return sorted(found)


def _smooth_sign_changes(function: Expr, values: Mapping[str, float], start: float, end: float) -> Iterator[float]:
    if TIME not in function.names:
        return
    inputs, numbers = [TIME, *values], list(values.values())
    at = Tape([function], inputs).bind()
    over = Tape([function, derivative(function, TIME)], inputs).bind(REALS)
    balls = [arb(number) for number in numbers]
    waiting = [(start, end)]
    for _ in range(_MOST_INTERVALS):
        if not waiting:
            return
        low, high = waiting.pop()
        middle = (low + high) / 2
        with precision(64):
            span = arb(low).union(arb(high))
            value, slope = over([span, *balls])
            centred = over([arb(middle), *balls])[0] + slope * (span - middle)
        if value > 0 or value < 0 or centred > 0 or centred < 0:
            continue
        if not (slope > 0 or slope < 0 or slope == 0) and high - low > 1e-10 * (end - start):
            waiting += [(middle, high), (low, middle)]
            continue
        before = at([low, *numbers])[0] >= 0
        if before != (at([high, *numbers])[0] >= 0):
            while low < (middle := (low + high) / 2) < high:
                low, high = (middle, high) if (at([middle, *numbers])[0] >= 0) == before else (low, middle)
            yield high
    raise ComputationError(
        f"The times at which {text(function)} changes sign could not all be found.",
        "Shorten the run, or write the condition in a simpler form.",
    )
