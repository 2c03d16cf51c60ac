"""Peaks and zeros of a quantity along a solution, between the ends of the steps too.

Both searches lay a grid on an interval, keep the cells that hold the point, and repeat. Each round shortens the
interval at least eightfold, and needs no derivative.
"""

from collections.abc import Callable

import numpy as np

from wabah.simulation.problem import Array

_GRID = 17
_ROUNDS = 10
# So many of the highest local maxima at the ends of the steps are refined.
_CANDIDATES = 8


def highest(quantity: Callable[[Array], Array], times: Array, values: Array) -> tuple[float, float]:
    """The time and the size of the first highest point, given the quantity at the ends of the steps."""
    values = np.nan_to_num(values, nan=-np.inf)
    padded = np.concatenate([[-np.inf], values, [-np.inf]])
    maxima = np.flatnonzero((values > padded[:-2]) & (values >= padded[2:]))
    best = float(times[0]), float(values[0])
    highest_first = maxima[np.argsort(-values[maxima], kind="stable")]
    for index in sorted(highest_first[:_CANDIDATES]):
        grid, heights = times, values
        for _ in range(_ROUNDS):
            grid = np.linspace(grid[max(index - 1, 0)], grid[min(index + 1, len(grid) - 1)], _GRID)
            heights = np.nan_to_num(quantity(grid), nan=-np.inf)
            index = heights.argmax()
        if heights[index] > best[1]:
            best = float(grid[index]), float(heights[index])
    return best


def zero_between(quantity: Callable[[Array], Array], low: float, high: float) -> float:
    """Where the quantity first passes between negative and non-negative."""
    for _ in range(_ROUNDS):
        grid = np.linspace(low, high, _GRID)
        negative = quantity(grid) < 0
        index = max(int((negative != negative[0]).argmax()), 1)
        low, high = grid[index - 1], grid[index]
    return float(low)
