"""The state at which R0 is taken when the disease-free states form a continuum.

Where nobody is born and nobody dies, or births balance deaths, a population rests at any size. R0 then belongs to the
start: with those who have met the disease put back among the susceptible, and every conserved total as it was.
"""

from collections.abc import Mapping, Sequence

from wabah.algebra.graphs import reachable
from wabah.algebra.signs import Sign
from wabah.analysis.structure.feasible import beside_a_left_out_class
from wabah.analysis.structure.growth import grows_for_ever, populations
from wabah.analysis.structure.system import System
from wabah.analysis.structure.totals import Total
from wabah.model.calculus import substitute
from wabah.model.expression import ZERO, Expr, add, number, symbol

Start = dict[str, Expr | None]


def movements(system: System) -> tuple[dict[str, set[str]], set[str]]:
    """The classes with which each exchanges individuals, and the classes that lie past infection."""
    downstream: dict[str, set[str]] = {state: set() for state in system.states}
    linked: dict[str, set[str]] = {state: set() for state in system.states}
    for flow in system.flows.all:
        # Shedding (xi*I into B) has the shape of a flow from I, but moves no one.
        moves = flow.exact or (flow.draws_on_source and flow.inflow.is_nonlinear)
        if moves and flow.source in linked and flow.target in linked:
            downstream[flow.source].add(flow.target)
            linked[flow.source].add(flow.target)
            linked[flow.target].add(flow.source)
    for total in system.totals:
        if set(total.weights.values()) == {1}:
            for state in total.weights:
                linked[state] |= total.weights.keys()
    return linked, reachable(downstream, system.infected)


def draining_classes(system: System, rates: Mapping[str, Expr], kept: Sequence[str] = ()) -> set[str]:
    """The classes that, without disease, only empty: into each other at most, and never in a circle. Those that are
    `kept` are taken not to."""
    found: set[str] = set()

    def only_empties(state: str) -> bool:
        if state in found or state in kept or state not in rates[state].names:
            return False
        per_head = substitute(rates[state], dict.fromkeys(found, ZERO)) / symbol(state)
        return system.plain_signs.of(per_head) == Sign.NEGATIVE

    while more := set(filter(only_empties, rates)):
        found |= more
    return found


def first_susceptible(system: System, susceptible: Sequence[str]) -> list[str]:
    """Those of the susceptible classes that hold people who have never met the disease."""
    linked, past_infection = movements(system)
    # In b*I*(1 - I - R) those people have no class, and R, which may be infected again, does not stand in for them.
    recovered = (beside_a_left_out_class(system) & past_infection) - set(system.contacts.supplied)
    infections = [term for term in system.flows.inflows if term.owner in system.infected]
    found = []
    for state in susceptible:
        population = reachable(linked, [state])
        if state in past_infection:
            # A susceptible class may feed the same infected class without being seen to lose anyone.
            fed = {term.owner for term in infections if state in term.needs}
            population = population.union(*(term.needs for term in infections if term.owner in fed))
        at_risk = [other for other in susceptible if other in population and other not in recovered]
        naive = [other for other in at_risk if other not in past_infection]
        if state in (naive or _naive_where_immunity_wanes(system, at_risk)):
            found.append(state)
    return found


def _naive_where_immunity_wanes(system: System, at_risk: list[str]) -> list[str]:
    """Every class at risk then lies past infection, so the first is the one from which the contacts start.

    They cannot start from a class that infection does not deplete. The initial values tell if it is such a class.
    """
    naive = [state for state in at_risk if state in system.contacts.naive]
    occupied = [state for state, value in (system.initial(at_risk) or {}).items() if value != ZERO]
    if occupied and set(occupied).isdisjoint({*naive, *system.contacts.sources}):
        return occupied
    return naive or at_risk


def never_at_rest(system: System, rates: Mapping[str, Expr], first: Sequence[str]) -> set[str]:
    """The uninfected classes of each population that has no rest with its susceptible class in it.

    Vaccination or confinement without births empties that class for good, and births that outrun deaths fill it without
    end. Either is slow beside an outbreak, so such a population is held as it is at the start.
    """
    passed = dict.fromkeys(draining_classes(system, rates, first), ZERO)
    emptying = set()
    for state in first:
        signs = (system.plain_signs.of(rate) for rate in _in_general_and_here(system, substitute(rates[state], passed)))
        if all(sign in Sign.NONPOSITIVE and sign != Sign.ZERO for sign in signs):
            emptying.add(state)
    linked = movements(system)[0]
    held = reachable(linked, emptying)
    if any(not term.needs for term in system.flows.inflows if term.owner in held):
        return set()
    for population in populations(system):
        if system.initial(population) and grows_for_ever(system, population):
            held.update(population)
    return held & rates.keys()


def _in_general_and_here(system: System, rate: Expr) -> tuple[Expr, Expr]:
    return rate, system.at_values(rate)


def everyone_susceptible(system: System, first: Sequence[str]) -> Start:
    """The start without disease. A class is None if the file gives no initial value in its population."""
    linked, past_infection = movements(system)
    start: Start = {}
    for state in system.uninfected:
        members = [other for other in system.states if other in reachable(linked, [state])]
        naive = [other for other in members if other in first]
        given = system.initial(members)
        if state in naive:
            start[state] = _share(state, naive, given, past_infection) if given else None
        elif state in past_infection:
            start[state] = ZERO
        elif given:
            start[state] = given[state]
        else:
            start[state] = ZERO if naive else None
    for total in system.totals:
        _restore(system, total, start, first)
    return start


def _share(state: str, naive: Sequence[str], given: Mapping[str, Expr], past_infection: set[str]) -> Expr:
    whole = add(value for other, value in given.items() if other in naive or other in past_infection)
    own = add(given[other] for other in naive)
    if len(naive) == 1 or own == ZERO:
        return whole if state == naive[0] else ZERO
    return whole * given[state] / own


def _restore(system: System, total: Total, start: Start, first: Sequence[str]) -> None:
    """The flows do not always show who belongs together. A conserved total does, so it has the last word."""
    given = system.initial(total.weights)
    amounts = {state: value for state in total.weights if (value := start.get(state, ZERO)) is not None}
    if given is None or len(amounts) < len(total.weights):
        return
    missing = total.of(given) - total.of(amounts)
    is_shared = {state for other in system.totals if other is not total for state in other.weights}
    members = [state for state in total.weights if state in start and state not in is_shared]
    if members and system.plain_signs.of(missing) != Sign.ZERO:
        home = min(members, key=lambda state: (state not in first, state not in system.contacts.naive))
        start[home] = amounts[home] + missing / number(total.weights[home])


def levels_at(system: System, totals: Sequence[Total], start: Start, susceptible: Sequence[str]) -> Start:
    """The name of each total that is conserved without disease, and its value at this start."""
    linked = movements(system)[0]
    conserved = dict(zip(system.levels, system.totals, strict=True))
    levels: Start = {}
    for total in totals:
        amounts = {state: value for state in total.weights if (value := start[state]) is not None}
        level = total.of(amounts) if len(amounts) == len(total.weights) else None
        members = [state for state in system.states if state in reachable(linked, total.weights)]
        name = system.notation.of_total(add(map(symbol, members)), 0, 1)
        is_taken = name in levels or (name in conserved and conserved[name].weights.keys() != set(members))
        is_population = level != ZERO and not is_taken and sum(state in susceptible for state in members) == 1
        is_whole = all(start.get(state, ZERO) == ZERO for state in members if state not in total.weights)
        levels[name if is_population and is_whole else system.notation.fresh(f"{total.removed}_start")] = level
    return levels
