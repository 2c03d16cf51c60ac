"""Classes that only count events, as cumulative cases C' = beta*S*I do.

Such a class need never come to rest, so with it the model would have no endemic equilibrium. The recovered of a closed
population are used by no rate either, but a conserved total bounds them, and they stay.
"""

from wabah.analysis.structure.vector_field import VectorField
from wabah.model.terms import canonical


def running_counts(field: VectorField) -> list[str]:
    """The uninfected classes that no rate uses and no conserved total bounds."""
    used = frozenset[str]().union(*(rate.names for rate in field.model.rates.values()))
    unused = [state for state in field.uninfected if state not in used]
    if not unused or len(unused) == len(field.states):
        return []

    # A class that repeats another's inflows could take that one's place in a total, so these are set aside first.
    repeats: list[str] = []
    for state in reversed(unused):
        elsewhere = {canonical(term.value) for term in field.flows.inflows if term.owner not in (state, *repeats)}
        own = {canonical(term.value) for term in field.flows.terms[state]}
        if own and own <= elsewhere:
            repeats.append(state)

    rates = field.lagged_rates(at_values=True)
    totals = field.conserved({state: rate for state, rate in rates.items() if state not in repeats})
    bounded = {state for total in totals for state in total.weights}
    return [state for state in unused if state not in bounded]
