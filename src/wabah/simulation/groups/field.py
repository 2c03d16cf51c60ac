"""A vector expression as a function of the classes, of time and of the delayed classes."""

from functools import cached_property

import numpy as np
from scipy import sparse

from wabah.simulation.groups.graph import Node, Program, Sparse, selection
from wabah.simulation.groups.network import Network
from wabah.simulation.problem import Array


class Field:
    """The k-th delayed value is the class `sources[k]`, as it was `delays[k]` earlier. Where no delayed values are
    given, the solution is taken to be at rest. Time is `frozen` unless it is given."""

    def __init__(self, network: Network, output: Node, frozen: float = 0.0) -> None:
        self.network, self.program, self.frozen = network, Program(output), frozen
        self._lags = [node for node in self.program.nodes if node.op == "lag"]
        self._scales = {node: np.ones(node.size) for node in self.program.nodes if node.op == "scale"}
        self._ends = np.cumsum([0, *(lag.size for lag in self._lags)])
        self.sources = np.concatenate([np.empty(0, dtype=int), *(network.lags[lag][0] for lag in self._lags)])
        self.delays = np.concatenate([np.empty(0), *(network.lags[lag][1] for lag in self._lags)])

    def feeds(self, state: Array, time: float | None = None, lagged: Array | None = None) -> dict[Node, Array]:
        feeds = {self.network.state: state, self.network.time: np.array([self.frozen if time is None else time])}
        if self._lags:
            feeds |= zip(
                self._lags, np.split(state[self.sources] if lagged is None else lagged, self._ends[1:-1]), strict=True
            )
        return feeds | self._scales

    def __call__(self, state: Array, time: float | None = None, lagged: Array | None = None) -> Array:
        return self.program.values(self.feeds(state, time, lagged))[self.program.output]

    @cached_property
    def _seeds(self) -> dict[Node, Sparse]:
        size = self.network.state.size
        starts = {self.network.state: 0, **dict(zip(self._lags, size + self._ends, strict=False))}
        return {
            node: sparse.eye(node.size, size + len(self.sources), start, format="csr") for node, start in starts.items()
        }

    def slopes(self, state: Array, time: float | None = None, lagged: Array | None = None) -> tuple[Sparse, Sparse]:
        """In the classes, and in the delayed values."""
        size = len(state)
        whole = self.program.jacobian(self.feeds(state, time, lagged), self._seeds, size + len(self.sources))
        return whole[:, :size], whole[:, size:]

    def jacobian(self, state: Array, time: float | None = None) -> Sparse:
        """With the delays dropped."""
        present, delayed = self.slopes(state, time)
        count = len(self.sources)
        return present + delayed @ selection(np.arange(count), self.sources, (count, len(state))) if count else present

    def gradients(self, state: Array, weights: Array) -> tuple[Array, dict[Node, Array]]:
        """Of a weighted sum at rest: in the classes, and in each other node."""
        found = self.program.gradients(self.feeds(state), weights)
        in_classes = np.zeros_like(state) + found.get(self.network.state, 0)
        for lag in (lag for lag in self._lags if lag in found):
            np.add.at(in_classes, self.network.lags[lag][0], found[lag])
        return in_classes, found
