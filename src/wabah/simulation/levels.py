"""Where a function of t alone takes a value, and where it turns, for many rows of parameter values at once.

If t occurs once in g, then g(t) = c is solved by undoing one operation after another, from the outside in. That is
exact however narrow g is. Otherwise the changes of sign of g - c are bracketed on a grid that holds the turning points
of every part of g, and are bisected.

A table of times has a row for each row of values. It is in no order, and NaN stands for no time.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from wabah.model.calculus import derivative
from wabah.model.evaluation import Tape, arrays
from wabah.model.expression import COMPARISONS, TIME, Expr
from wabah.simulation.problem import Array

MOST_PERIODS = 50_000
_GRID = 129
_BISECTIONS = 40
_INVERSES: dict[str, Callable[[Array], Array]] = {
    "neg": np.negative,
    "inv": np.reciprocal,
    "exp": np.log,
    "log": np.exp,
    "sqrt": np.square,
    "tanh": np.arctanh,
    # min(u, c) and max(u, c) equal u wherever they change with t.
    "min": np.positive,
    "max": np.positive,
}


def args_in_time(node: Expr) -> list[Expr]:
    """The arguments that depend on t."""
    return [arg for arg in node.args if TIME in arg.names]


@lru_cache(maxsize=1024)
def time_derivative(node: Expr) -> Expr:
    return derivative(node, TIME)


@lru_cache(maxsize=1024)
def _function(node: Expr, names: tuple[str, ...]) -> Callable[[Sequence[Any]], list[Any]]:
    return Tape([node], [TIME, *names]).bind(arrays())


def _in_order(times: Array) -> Array:
    """Each row in order and without repeats, with its NaN at the end."""
    if times.shape[1] < 2:
        return times
    times = np.sort(times, axis=1)
    times[:, 1:][np.diff(times, axis=1) == 0] = np.nan
    times.sort(axis=1)
    return times[:, : np.isfinite(times).sum(axis=1).max(initial=0)]


def _as_table(times: Array, rows: Array, row_count: int) -> Array:
    """Each time in its row."""
    counts = np.bincount(rows, minlength=row_count)
    table = np.full((row_count, counts.max()), np.nan)
    table[np.arange(counts.max()) < counts[:, None]] = times[np.argsort(rows, kind="stable")]
    return table


class Levels:
    """On the interval from `start` to `end`, with rows of `values` for the parameters in `names`. `ends` is the table
    of those two times, and `none` is the empty table. `too_fast` marks the rows in which a wave had too many periods to
    list."""

    def __init__(self, names: Sequence[str], values: Array, start: float, end: float) -> None:
        self._names, self._values, self.start, self.end = tuple(names), values, start, end
        self.ends = np.tile([start, end], (len(values), 1)).astype(float)
        self.none = np.empty((len(values), 0))
        self.too_fast = np.zeros(len(values), dtype=bool)
        self._turns: dict[Expr, Array] = {}

    def at(self, node: Expr, times: Array, rows: Array | slice = slice(None)) -> Array:
        """The function at a table of times. If the table is not for every row of values, `rows` says which."""
        columns = self._values[rows].T[:, :, None]
        (found,) = _function(node, self._names)([times, *columns])
        return np.broadcast_to(np.asarray(found, dtype=float), times.shape)

    def constant(self, node: Expr) -> Array:
        """An expression without t, as a column."""
        return self.at(node, self.ends[:, :1])

    def rest_of(self, node: Expr) -> Array:
        """A sum or a product without its arguments that depend on t."""
        return self.constant(Expr(node.op, tuple(arg for arg in node.args if TIME not in arg.names)))

    def turns(self, node: Expr) -> Array:
        """Times between which the function is monotone."""
        if node not in self._turns:
            self._turns[node] = _in_order(self._find_turns(node))
        return self._turns[node]

    def _find_turns(self, node: Expr) -> Array:
        """g(u(t)) can turn only where u does, or where g' is 0 or jumps. With several arguments in t, the zeros of the
        derivative are searched for."""
        parts = args_in_time(node)
        inner = np.hstack([self.none, *map(self.turns, parts)])
        if not parts or node.op in ("step", "and", "or", *COMPARISONS):
            return inner
        if len(parts) > 1:
            return np.hstack([inner, self._search(time_derivative(node), np.zeros((len(inner), 1)), inner)])
        if node.op in ("sin", "cos"):
            crest = np.full((len(inner), 1), np.pi / 2 if node.op == "sin" else 0)
            return np.hstack([inner, self.crossings(parts[0], self._repeated(parts[0], crest, np.pi))])
        if node.op in ("abs", "pow") and parts[0] is node.args[0]:
            return np.hstack([inner, self.crossings(parts[0], 0)])
        return inner

    def crossings(self, node: Expr, levels: Array | float) -> Array:
        """The times at which the function is at any of the levels of its row. A few more may come with them."""
        if not isinstance(levels, np.ndarray):
            levels = np.full((len(self._values), 1), float(levels))
        if node.name == TIME:
            return np.where((levels >= self.start) & (levels <= self.end), levels, np.nan)
        parts = args_in_time(node)
        inner = self._inverse(node, parts[0], levels) if len(parts) == 1 else None
        if inner is None:
            return self._search(node, levels, self.turns(node))
        return self.crossings(parts[0], inner)

    def _inverse(self, node: Expr, part: Expr, levels: Array) -> Array | None:
        """The values of its one argument in t at which the function is at the levels; None if no rule gives them."""
        match node.op:
            case "add" | "mul" if len(node.args) == 1:
                return levels
            case "add":
                return levels - self.rest_of(node)
            case "mul":
                return levels / self.rest_of(node)
            case "abs":
                return np.hstack([levels, -levels])
            case "pow" if part is node.args[0]:
                root = np.abs(levels) ** (1 / self.constant(node.args[1]))
                return np.hstack([root, -root])
            case "pow":
                return np.log(levels) / np.log(self.constant(node.args[0]))
            case "sin":
                return self._repeated(part, np.hstack([np.arcsin(levels), np.pi - np.arcsin(levels)]), 2 * np.pi)
            case "cos":
                return self._repeated(part, np.hstack([np.arccos(levels), -np.arccos(levels)]), 2 * np.pi)
        return _INVERSES[node.op](levels) if node.op in _INVERSES else None

    def _repeated(self, phase: Expr, angles: Array, period: float) -> Array:
        """The angles plus every multiple of the period that the phase reaches."""
        reached = self.at(phase, np.hstack([self.ends, self.turns(phase)]))
        low = np.fmin.reduce(reached, axis=1, keepdims=True)
        high = np.fmax.reduce(reached, axis=1, keepdims=True)
        too_fast = high - low > 2 * np.pi * MOST_PERIODS
        self.too_fast |= too_fast[:, 0]
        first = np.where(too_fast, np.nan, angles + period * np.ceil((low - angles) / period))
        count = int(np.nan_to_num((high - first) / period, nan=-1).max(initial=-1) + 1)
        every = (first[:, :, None] + period * np.arange(count)).reshape(len(angles), -1)
        return np.where(every <= high, every, np.nan)

    def _search(self, node: Expr, levels: Array, turns: Array) -> Array:
        """The crossings, from the changes of sign on an even grid with the turns and the midpoints put in."""
        even = np.tile(np.linspace(self.start, self.end, _GRID), (len(turns), 1))
        grid = _in_order(np.hstack([even, turns]))
        grid = np.sort(np.hstack([grid, (grid[:, 1:] + grid[:, :-1]) / 2]), axis=1)
        heights = self.at(node, grid)

        # A bracket is a row of values, a cell of that row's grid, and the column of the level that is crossed in it.
        brackets = [np.empty((3, 0), dtype=np.intp)]
        for column in range(levels.shape[1]):
            sides = np.sign(heights - levels[:, column, None])
            rows, cells = np.nonzero(np.abs(np.diff(sides, axis=1)) > 0)
            brackets.append(np.array([rows, cells, np.full(len(rows), column)]))
        rows, cells, columns = np.hstack(brackets)
        if not len(rows):
            return self.none

        low, high = grid[rows, cells, None], grid[rows, cells + 1, None]
        level = levels[rows, columns, None]
        first_side = np.sign(heights[rows, cells, None] - level)
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            is_before = np.sign(self.at(node, middle, rows) - level) == first_side
            low, high = np.where(is_before, middle, low), np.where(is_before, high, middle)
        return _as_table(low[:, 0], rows, len(grid))
