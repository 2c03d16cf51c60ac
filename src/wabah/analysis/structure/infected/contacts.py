"""The contacts of a model, and what can fill a class that is empty.

A contact is a flow such as beta*S*I: it leaves one class, its source, at a rate that needs another, its driver.
Infection is a contact, and so are grazing and predation.
"""

from collections.abc import Iterable
from collections.abc import Set as AbstractSet

from wabah.algebra.graphs import strong_components
from wabah.analysis.structure.flows import Flow, Flows, Term
from wabah.model.terms import vanishes


def drivers(contact: Flow) -> frozenset[str]:
    return contact.inflow.needs - {contact.source}


def is_active(term: Term, present: AbstractSet[str]) -> bool:
    """Whether the term can be positive while only these classes are."""
    if not term.needs <= present:
        return False
    return term.classes <= present or not vanishes(term.value, term.classes - present)


def filled(start: Iterable[str], inflows: Iterable[Term]) -> set[str]:
    """These classes, and all that they fill in time through these inflows."""
    present, terms = set(start), list(inflows)
    while more := {term.owner for term in terms if term.owner not in present and is_active(term, present)}:
        present |= more
    return present


class Contacts:
    """`supplied` classes have an inflow that needs no class, and `breeding` ones an inflow that needs only
    themselves. `naive` are the classes that hold someone who has never been through a contact."""

    def __init__(self, flows: Flows) -> None:
        self.flows = flows
        self.states = list(flows.terms)
        self.all = [flow for flow in flows.all if _is_contact(flow)]
        self.sources = list(dict.fromkeys(flow.source for flow in self.all))
        self.targets = {flow.target for flow in self.all}
        self.supplied = [term.owner for term in flows.inflows if not term.needs and term.owner not in self.targets]
        self.breeding = {term.owner for term in flows.inflows if term.needs == {term.owner}}
        self.naive = self._naive()
        self.producing = [term for term in flows.inflows if term.classes and not self._is_background(term)]

    def _naive(self) -> set[str]:
        fed = {term.owner for term in self.flows.inflows}
        first = [state for state in self.sources if state not in self.targets]
        roots = [*self.supplied, *(state for state in first if state in self.breeding or state not in fed)]
        found = filled(roots, (term for term in self.flows.inflows if term.owner not in self.targets))
        # In a closed population whose immunity wanes, every class is fed by another.
        return found if found.intersection(first) else found.union(first)

    def _is_background(self, term: Term) -> bool:
        """Such as p*S beside beta*S*I. Followed as an ordinary flow, it would make everyone healthy."""
        if not term.is_linear or not term.classes <= self.naive:
            return False
        return any(flow.source in term.classes and flow.target == term.owner for flow in self.all)

    def filled(self, start: Iterable[str]) -> set[str]:
        return filled(start, self.producing)

    def cycles(self, present: AbstractSet[str]) -> list[list[str]]:
        """The groups of absent classes in which a little of each, beside the `present` ones, produces the next."""
        produces: dict[str, set[str]] = {state: set() for state in self.states if state not in present}
        for term in self.producing:
            if term.owner in present:
                continue
            absent = term.classes - present
            for name in absent:
                if is_active(term, {*present, name}) and vanishes(term.value, absent):
                    produces[name].add(term.owner)
        return [group for group in strong_components(produces) if len(group) > 1 or group[0] in produces[group[0]]]


def _is_contact(flow: Flow) -> bool:
    inflow = flow.inflow
    return flow.draws_on_source and inflow.is_nonlinear and vanishes(inflow.value, inflow.classes - {flow.source})
