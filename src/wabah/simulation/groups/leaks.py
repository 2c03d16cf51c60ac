"""Whether a model with indices drains a class that is empty."""

import numpy as np

from wabah.simulation.groups.field import Field
from wabah.simulation.groups.network import Network


def find_leak(network: Network) -> str | None:
    """A class whose rate is negative at some trial state where it is 0 and no class is negative."""
    random, rates = np.random.default_rng(0), Field(network, network.rates, network.indexed.start_time)
    size = np.abs(network.initial.value).max() or 1
    for _ in range(12):
        state = size * random.random(network.state.size) ** 3 * (random.random(network.state.size) < 0.7)
        found = np.nan_to_num(rates(state), posinf=0, neginf=0)
        for index in np.flatnonzero((state == 0) & (found < -1e-9 * np.abs(found).max())):
            return network.indexed.states[index]
    return None
