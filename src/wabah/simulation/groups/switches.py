"""The times at which a run of a model with indices must stop and start again.

They are the landmarks of its bumps, the times at which any entry of a switch changes sign, and each of those or the
start plus n tau, for each delay tau and n = 1, ..., 4.

breakpoints.py does this for a written-out model, one switch at a time and with ball arithmetic. Here a switch is a
vector that may have thousands of entries, so its signs are sampled on a grid and the changes are bisected. The grid
includes the turning points of every entry (levels.py). An entry is monotone between them, so even a brief pulse holds a
point of the grid.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from wabah.model.expression import COMPARISONS
from wabah.simulation.groups.elementwise import elementwise
from wabah.simulation.groups.field import Field
from wabah.simulation.groups.graph import Node, apply, constant, total
from wabah.simulation.levels import Levels
from wabah.simulation.problem import Array

_GRID = 1000
_MOST_DELAYS = 30
_SMOOTH_AFTER = 4


def stops(fields: Sequence[Field], start: float, end: float, landmarks: Sequence[float]) -> list[float]:
    """In order, ending in `end`. With many distinct delays, their kinks are left to the error control."""
    times = [start, *landmarks]
    for field in fields:
        for node in field.program.nodes:
            function = _switching(node)
            if function and function.inputs == {"time"}:
                # The switches inside this one come earlier in the list, and a brief pulse lies between two of them.
                grid = np.unique([*np.linspace(start, end, _GRID), *times, *_turns(function, start, end)])
                times += _sign_changes(Field(field.network, function), grid)
    delays = np.unique(fields[0].delays)
    if len(delays) <= _MOST_DELAYS:
        shifts = np.outer(delays, range(1, _SMOOTH_AFTER + 1))
        times += np.add.outer(times, shifts).ravel().tolist()
    gap = 1e-11 * max(abs(start), abs(end))
    return [later for earlier, later in pairwise(sorted(times)) if earlier + gap < later < end - gap] + [end]


def _switching(node: Node) -> Node | None:
    """The vector whose signs choose the branches of this node, if it has branches."""
    if node.op in ("abs", "step"):
        return node.args[0]
    if node.op in ("min", "max", *COMPARISONS):
        return total([node.args[0], apply("mul", constant(-1, node.size), node.args[1])], node.size)
    return None


def _turns(function: Node, start: float, end: float) -> Array:
    """The times at which any entry turns."""
    formula, names, values = elementwise(function)
    with np.errstate(all="ignore"):
        turns = Levels(names, values, start, end).turns(formula)
    return np.unique(turns[np.isfinite(turns)])


def _sign_changes(function: Field, grid: Array) -> list[float]:
    """Several entries may change sign in one cell of the grid, so both halves of a cell are searched."""

    def sides(time: float) -> Array:
        return function(np.empty(0), time) >= 0

    found = []
    waiting = list(pairwise((time, sides(time)) for time in grid.tolist()))
    while waiting:
        (low, before), (high, after) = waiting.pop()
        if (before == after).all():
            continue
        middle = (low + high) / 2
        if low < middle < high and high - low > 1e-14 * (grid[-1] - grid[0]):
            between = middle, sides(middle)
            waiting += [((low, before), between), (between, (high, after))]
        else:
            found.append(high)
    return found
