"""Completing a set of infected classes.

R0 needs a population that stays free of disease: with every infected class at 0, no infected class may grow (condition
A4 of van den Driessche and Watmough, 2002). A class that relapses, an animal reservoir and a class with two diseases
all feed the infected classes, so they are infected too.
"""

from collections.abc import Iterable

from wabah.analysis.structure.flows import Term
from wabah.analysis.structure.infected.contacts import Contacts
from wabah.model.terms import vanishes


def completed(contacts: Contacts, infected: Iterable[str]) -> set[str]:
    """With every class that feeds these and can itself stay empty. An inflow that nothing can stop, such as infected
    immigrants, is passed over: it is reported later as infection without a source."""
    found = set(infected)
    for term in contacts.flows.inflows:
        if term.owner in found and not vanishes(term.value, found):
            found = _stopping(contacts, term, found) or found
    return found


def _stopping(contacts: Contacts, first: Term, infected: set[str]) -> set[str] | None:
    """The infected classes, with those that must be empty for this inflow to stay 0; None if there are none."""
    found, waiting = set(infected), [first]
    while waiting:
        term = waiting.pop()
        if vanishes(term.value, found):
            continue
        carriers = _carriers(contacts, term, found)
        if not carriers:
            return None
        found |= carriers
        waiting += [inflow for inflow in contacts.flows.inflows if inflow.owner in carriers]
    return found


def _carriers(contacts: Contacts, term: Term, infected: set[str]) -> set[str]:
    """The classes that bring the disease into this inflow. In a contact, that is the driver and not the source."""
    sources = {flow.source for flow in contacts.all if flow.inflow is term and flow.exact}
    suspects = [state for state in contacts.states if state in term.classes - infected - contacts.naive]
    needed = [state for state in suspects if state in term.needs]
    if needed:
        return {min(needed, key=lambda state: (state in sources, state in contacts.breeding))}
    return set(suspects) if vanishes(term.value, infected.union(suspects)) else set()
