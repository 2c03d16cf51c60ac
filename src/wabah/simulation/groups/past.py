"""The delayed values of a run: from the history before its start, and from its own steps after."""

from collections.abc import Callable

import numpy as np

from wabah.simulation.groups.field import Field
from wabah.simulation.groups.graph import constant, scattered, total
from wabah.simulation.problem import Array

_NODES = (1 - np.cos(np.pi * np.arange(6) / 5)) / 2
_TO_POWERS = np.linalg.inv(np.vander(_NODES))


class Past:
    """Each step is kept as a polynomial in the classes that are delayed, for as long as it can be asked for."""

    def __init__(self, field: Field, start: float) -> None:
        self._sources, self._delays, self._start = field.sources, field.delays, start
        self._kept, self._columns = np.unique(field.sources, return_inverse=True)
        self.history = _history(field)
        self._ends = np.full(65, start)
        self._powers = np.zeros((64, len(self._kept), len(_NODES)))
        self._count = 0

    def record(self, start: float, end: float, dense: Callable[[Array], Array]) -> None:
        if self._count == len(self._powers):
            old = max(int(np.searchsorted(self._ends, start - self._delays.max())) - 2, 0)
            self._count -= old
            self._ends = np.concatenate([self._ends[old:], np.zeros(self._count)])
            self._powers = np.concatenate([self._powers[old:], np.zeros_like(self._powers[old:])])
        self._powers[self._count] = dense(start + (end - start) * _NODES)[self._kept] @ _TO_POWERS.T
        self._count += 1
        self._ends[self._count] = end

    def __call__(self, time: float, state: Array) -> Array:
        then, values = time - self._delays, state[self._sources]
        if self._count:
            steps = (np.searchsorted(self._ends[: self._count + 1], then) - 1).clip(0, self._count - 1)
            fractions = (then - self._ends[steps]) / (self._ends[steps + 1] - self._ends[steps])
            values = np.where(self._delays > 0, np.polyval(self._powers[steps, self._columns].T, fractions), values)
        early = (then < self._start) & (self._delays > 0)
        return np.where(early, self.history(state, time), values) if early.any() else values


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
