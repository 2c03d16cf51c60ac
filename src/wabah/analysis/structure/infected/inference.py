"""Working out which classes are infected, from the structure of the equations.

The healthy classes are those that infection draws on, with all that they can fill without disease. The infected
classes are the cycles among the others: each produces the next, and somewhere the cycle turns healthy into infected.
The classes that a second infection leads to, and those that feed any of these, are then added.
"""

from collections.abc import Sequence
from collections.abc import Set as AbstractSet

from wabah.analysis.structure.flows import Flow, Term
from wabah.analysis.structure.infected.completion import completed
from wabah.analysis.structure.infected.contacts import Contacts, drivers
from wabah.analysis.structure.infected.species import are_one_species, feeding_contacts
from wabah.model.terms import vanishes


def infer_infected(contacts: Contacts) -> set[str]:
    # A predator also grows by contact, but with a constant of its own: exact flows are the better evidence.
    exact = [flow for flow in contacts.all if flow.exact]
    for candidates in (exact, contacts.all):
        feeding = feeding_contacts(contacts, candidates)
        infections = [flow for flow in candidates if flow not in feeding]
        healthy = _healthy(contacts, infections)
        if found := _closed_cycles(contacts, healthy, infections):
            found = completed(contacts, _able_to_end(contacts, found))
            return completed(contacts, found | _second_infections(contacts, healthy, found, infections))
    return completed(contacts, _without_contacts(contacts))


def _closed_cycles(contacts: Contacts, present: AbstractSet[str], infections: Sequence[Flow]) -> set[str]:
    """The classes of the cycles that one of these contacts closes."""
    found: set[str] = set()
    for cycle in contacts.cycles(present):
        for flow in infections:
            if flow.source in present and flow.target in cycle and flow.inflow.classes.intersection(cycle):
                found.update(cycle)
    return found


def _healthy(contacts: Contacts, infections: Sequence[Flow]) -> set[str]:
    """The sources of contacts are taken one at a time, the likeliest first, as long as that fills no infected class."""
    at_risk, newly_infected = {flow.source for flow in infections}, {flow.target for flow in infections}
    healthy: set[str] = set()
    while True:
        infected = _closed_cycles(contacts, healthy, infections)
        options = []
        for state in dict.fromkeys([*contacts.sources, *contacts.supplied]):
            if state in healthy or state in infected:
                continue
            filled = contacts.filled({*healthy, state})
            targets = {flow.target for flow in infections if flow.source == state} or newly_infected
            if targets - filled and infected.isdisjoint(filled):
                # In order of weight, the reasons to doubt that this class is healthy.
                doubts = (
                    state in newly_infected,
                    state not in contacts.supplied,
                    state not in at_risk,
                    state not in contacts.breeding,
                    len(filled),
                )
                options.append((doubts, filled))
        if not options:
            return healthy
        healthy = min(options, key=lambda option: option[0])[1]


def _able_to_end(contacts: Contacts, infected: set[str]) -> set[str]:
    """Immunity may spread by contact too, as antivirus software does. Unlike a disease, nobody ever leaves it."""
    lasting = {state for state in infected if all(term.is_inflow for term in contacts.flows.terms[state])}
    on_their_own = {cycle[0] for cycle in contacts.cycles(set(contacts.states) - infected) if len(cycle) == 1}
    return (infected - (lasting & on_their_own)) or infected


def _second_infections(
    contacts: Contacts, healthy: set[str], infected: set[str], infections: Sequence[Flow]
) -> set[str]:
    """The classes that only an infection of the infected leads to: by another strain, or by a parasite of their own."""
    flows, present = contacts.flows, healthy | infected
    again = [flow for flow in infections if flow.exact and flow.source in infected and flow.target not in present]
    found: set[str] = set()
    for flow in again:
        terms = flows.terms[flow.target]
        needs_two = all(len(term.needs & infected) > 1 for term in terms if term.is_inflow)
        if needs_two and not all(term.is_inflow for term in terms):
            found.add(flow.target)
    for cycle in contacts.cycles(contacts.filled(present)):
        lives_without_disease = any(set(cycle) & set(other) for other in contacts.cycles(healthy))
        for flow in again:
            if flow.target in cycle and drivers(flow).intersection(cycle) and not lives_without_disease:
                # One class that eats the infected and is unlike them is a predator, or an immune cell.
                is_predator = len(cycle) == 1 and not are_one_species(flows, flow.source, flow.target)
                if not is_predator:
                    found.update(cycle)
    return found


def _without_contacts(contacts: Contacts) -> set[str]:
    """For models that leave the susceptible out, or do not deplete them."""
    flows = contacts.flows
    supplied = {term.owner for term in flows.inflows if not vanishes(term.value, term.classes)}
    supplied |= {state for state, terms in flows.terms.items() if not terms}
    # With the susceptible written as 1 - i, the classes that breed are the sizes of the populations.
    with_complement = {term.owner for term in flows.inflows if _has_complement(term)}
    sizes = {term.owner for term in flows.inflows if term.is_linear and term.classes == {term.owner}}
    cycles = contacts.cycles(contacts.filled(supplied | (sizes - with_complement)))
    if found := {state for cycle in cycles if with_complement.intersection(cycle) for state in cycle}:
        return found
    cycles = contacts.cycles(contacts.filled(supplied)) or contacts.cycles(set())
    return {state for cycle in cycles for state in cycle}


def _has_complement(term: Term) -> bool:
    return any(factor.op == "add" and term.owner in factor.names for factor in term.product.above)
