"""The delayed values of a run: from the history before its start, and from its own steps after.

Each step is kept as a polynomial of degree 5 in theta = (t - start)/length, which interpolates its dense output at six
Chebyshev points. In that form all the delayed values, each with a delay of its own, are read in a few operations on
arrays. Only the classes that are delayed are kept, and only for as long as they can be asked for.
"""

from collections.abc import Callable

import numpy as np

from wabah.simulation.groups.field import Field
from wabah.simulation.groups.graph import constant, scattered, total
from wabah.simulation.problem import Array

_FIRST_CAPACITY = 64
_NODES = (1 - np.cos(np.pi * np.arange(6) / 5)) / 2
# From the values at the nodes to the coefficients, highest power first.
_TO_POWERS = np.linalg.inv(np.vander(_NODES))


class Past:
    """Call it for the field's delayed values at a time. `history` is the field of those before the start."""

    def __init__(self, field: Field, start: float) -> None:
        self._sources, self._delays, self._start = field.sources, field.delays, start
        self._kept_classes, self._columns = np.unique(field.sources, return_inverse=True)
        self.history = _history(field)
        # Step n goes from ends[n] to ends[n + 1]. The arrays have room for more than the `count` steps in them.
        self._count = 0
        self._ends = np.full(_FIRST_CAPACITY + 1, start)
        self._coefficients = np.zeros((_FIRST_CAPACITY, len(self._kept_classes), len(_NODES)))

    def record(self, start: float, end: float, dense: Callable[[Array], Array]) -> None:
        if self._count == len(self._coefficients):
            self._make_room(start)
        self._coefficients[self._count] = dense(start + (end - start) * _NODES)[self._kept_classes] @ _TO_POWERS.T
        self._count += 1
        self._ends[self._count] = end

    def _make_room(self, time: float) -> None:
        """Drop the steps that no delay reaches from this time, and leave room for as many as remain."""
        dropped = max(int(np.searchsorted(self._ends, time - self._delays.max())) - 2, 0)
        self._count -= dropped
        remaining = self._coefficients[dropped:]
        self._ends = np.concatenate([self._ends[dropped:], np.zeros(self._count)])
        self._coefficients = np.concatenate([remaining, np.zeros_like(remaining)])

    def __call__(self, time: float, state: Array) -> Array:
        then, values = time - self._delays, state[self._sources]
        if self._count:
            steps = (np.searchsorted(self._ends[: self._count + 1], then) - 1).clip(0, self._count - 1)
            theta = (then - self._ends[steps]) / (self._ends[steps + 1] - self._ends[steps])
            from_steps = np.polyval(self._coefficients[steps, self._columns].T, theta)
            values = np.where(self._delays > 0, from_steps, values)
        is_before_start = (then < self._start) & (self._delays > 0)
        if is_before_start.any():
            values = np.where(is_before_start, self.history(state, time), values)
        return values


def _history(field: Field) -> Field:
    """The delayed values as the `history` lines give them, or else the initial values."""
    network, groups, count = field.network, field.network.groups, len(field.sources)
    default, parts = network.initial.value[field.sources], []
    for family, rules in groups.history.items():
        own = np.flatnonzero(np.isin(field.sources, groups.span(family)))
        positions = field.sources[own] - groups.offsets[family]
        covered = np.zeros(len(own), dtype=bool)
        for rule in rules:
            covered |= rule.covers(groups.coordinates(family, positions))
        default[own[covered]] = 0
        parts.append(scattered(network.elements(rules, positions, field.delays[own]), own, count))
    return Field(network, total([*parts, constant(default, count)], count))
