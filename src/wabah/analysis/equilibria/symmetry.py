"""Classes that stay equal once they are equal, as those of identical patches do.

For a partition of the classes, consider the subspace on which the classes of each group are equal. It is invariant
exactly when, on it, the classes of each group have the same rate. An equilibrium in it then takes only one unknown for
each group. There may be other equilibria, off the subspace.

The coarsest such partition is found by refinement: start from the infected and the uninfected classes, and split each
group by its rates on the subspace until no group splits.
"""

from wabah.algebra.budget import Budget
from wabah.algebra.rational import Field, Rational
from wabah.analysis.structure.system import System
from wabah.model.calculus import substitute
from wabah.model.expression import symbol


def equal_classes(system: System) -> list[list[str]]:
    """The groups of that partition that have more than one class."""
    # Patches that each conserve a total need not have the same one.
    if len(system.totals) > 1:
        return []
    algebra = Field([*system.rates.values(), *map(symbol, system.states)], Budget(0.1))
    groups = [list(group) for group in (system.infected, system.uninfected) if group]
    while len(groups) < len(system.states):
        first_of_group = {state: symbol(group[0]) for group in groups for state in group}
        finer: dict[tuple[str, Rational], list[str]] = {}
        for state, first in first_of_group.items():
            rate = algebra(substitute(system.rates[state], first_of_group))
            finer.setdefault((first.name, rate), []).append(state)
        if len(finer) == len(groups):
            larger = [group for group in groups if len(group) > 1]
            return sorted(larger, key=lambda group: system.states.index(group[0]))
        groups = list(finer.values())
    return []
