"""A vector expression as a function F(x, t, z) of the classes x, of time, and of the delayed values

    z_k = x_(sources[k])(t - delays[k]).

A solution is *at rest* if z = x[sources], as at an equilibrium. The Jacobian there is dF/dx + (dF/dz) P, where the
matrix P picks the sources out of x.
"""

from functools import cached_property

import numpy as np
from scipy import sparse

from wabah.simulation.groups.graph import Node, Program, Sparse, selection
from wabah.simulation.groups.network import Network
from wabah.simulation.problem import Array


class Field:
    """Where no delayed values are given, the solution is taken to be at rest. Time is `frozen` unless it is given."""

    def __init__(self, network: Network, output: Node, frozen: float = 0.0) -> None:
        self.network, self.program, self.frozen = network, Program(output), frozen
        self._lags = [node for node in self.program.nodes if node.op == "lag"]
        self._scales = {node: np.ones(node.size) for node in self.program.nodes if node.op == "scale"}
        self._lag_offsets = np.cumsum([0, *(lag.size for lag in self._lags)])  # where each lag node starts in z
        self.sources = np.concatenate([np.empty(0, dtype=np.intp), *(network.lags[lag].sources for lag in self._lags)])
        self.delays = np.concatenate([np.empty(0), *(network.lags[lag].delays for lag in self._lags)])

    def _input_values(self, state: Array, time: float | None = None, lagged: Array | None = None) -> dict[Node, Array]:
        if time is None:
            time = self.frozen
        values = {self.network.state: state, self.network.time: np.array([time])}
        if self._lags:
            if lagged is None:
                lagged = state[self.sources]
            values |= zip(self._lags, np.split(lagged, self._lag_offsets[1:-1]), strict=True)
        return values | self._scales

    def __call__(self, state: Array, time: float | None = None, lagged: Array | None = None) -> Array:
        return self.program.values(self._input_values(state, time, lagged))[self.program.output]

    @cached_property
    def _seeds(self) -> dict[Node, Sparse]:
        """The Jacobian of each input in the vector (x, z)."""
        size = self.network.state.size
        width = size + len(self.sources)
        seeds = {self.network.state: sparse.eye(size, width, format="csr")}
        for lag, offset in zip(self._lags, self._lag_offsets[:-1], strict=True):
            seeds[lag] = sparse.eye(lag.size, width, size + offset, format="csr")
        return seeds

    def slopes(self, state: Array, time: float | None = None, lagged: Array | None = None) -> tuple[Sparse, Sparse]:
        """dF/dx and dF/dz."""
        size = len(state)
        whole = self.program.jacobian(self._input_values(state, time, lagged), self._seeds, size + len(self.sources))
        return whole[:, :size], whole[:, size:]

    def jacobian(self, state: Array, time: float | None = None) -> Sparse:
        """At rest, which is to say with the delays dropped."""
        present, delayed = self.slopes(state, time)
        count = len(self.sources)
        if not count:
            return present
        return present + delayed @ selection(np.arange(count), self.sources, (count, len(state)))

    def gradients(self, state: Array, weights: Array) -> tuple[Array, dict[Node, Array]]:
        """Of weights . F at rest: in the classes, and in each node that it depends on."""
        found = self.program.gradients(self._input_values(state), weights)
        in_classes = np.zeros_like(state) + found.get(self.network.state, 0)
        for lag in self._lags:
            if lag in found:
                np.add.at(in_classes, self.network.lags[lag].sources, found[lag])
        return in_classes, found
