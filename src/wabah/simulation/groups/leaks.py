"""Classes of a model with indices that go negative, and whether the model is at fault.

Solutions stay non-negative if f_i(x) >= 0 wherever x_i = 0 and x >= 0. A *leak* is a class for which that fails. The
steps of a large run are not kept, so the crossing cannot be examined as negativity.py does, and a leak is looked for at
random states. One that is found is real, but to find none proves nothing.
"""

import numpy as np

from wabah.messages import advised, message, sentences
from wabah.model.groups.names import family_of, some
from wabah.simulation.groups.field import Field
from wabah.simulation.groups.network import Network
from wabah.simulation.problem import Array

_TRIALS = 12


def find_leak(network: Network) -> str | None:
    """A class whose rate is negative at some trial state where it is 0 and no class is negative."""
    random, field = np.random.default_rng(0), Field(network, network.rates, network.indexed.start_time)
    scale, count = np.abs(network.initial.value).max() or 1, network.state.size
    for _ in range(_TRIALS):
        sizes = scale * random.random(count) ** 3  # spread over several orders of magnitude
        state = np.where(random.random(count) < 0.7, sizes, 0.0)
        rates = np.nan_to_num(field(state), posinf=0, neginf=0)
        leaks = np.flatnonzero((state == 0) & (rates < -1e-9 * np.abs(rates).max()))
        if len(leaks):
            return network.indexed.states[leaks[0]]
    return None


def negativity_warnings(network: Network, lowest: Array, rtol: float) -> list[str]:
    """`lowest` has the least value of each class in a run."""
    initial, states = network.initial.value, network.indexed.states
    negative = np.flatnonzero(lowest < -10 * max(rtol, 1e-9) * (np.abs(initial).max() or 1))
    if not len(negative):
        return []
    names = [states[i] for i in negative[np.argsort(lowest[negative])]]
    if (initial < 0).any():
        why = message("An initial value is negative.")
    elif leak := find_leak(network):
        why = message(
            "The model is at fault, not the solver: the rate of {state} can be negative when it is empty.",
            state=family_of(leak),
        )
    else:
        why = advised(
            message("No term was found that drains an empty class."),
            message("Try a shorter step or a tighter tolerance."),
        )
    return [
        sentences(
            message("Classes go negative, down to {lowest:.6g}: {classes}.", lowest=lowest.min(), classes=some(names)),
            why,
        )
    ]
