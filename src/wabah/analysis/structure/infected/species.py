"""Telling infection from feeding.

Both are contacts. Infection moves an individual from one class to another of the same species, while feeding turns one
species into another. Most authors show it by a yield, as in e*a*X*S beside -a*X*S, and then the flow is not exact.
This module is for the contacts that are.
"""

from collections.abc import Sequence

from wabah.algebra.graphs import reachable
from wabah.analysis.structure.flows import Flow, Flows
from wabah.analysis.structure.infected.contacts import Contacts, drivers


def are_one_species(flows: Flows, source: str, target: str) -> bool:
    """Whether the equations show it: the two classes are lost at a common rate, or are added up as in (S + I)/K, or
    the target leads back to the source, by recovery or by births."""
    if flows.losses(source) & flows.losses(target):
        return True
    if any({source, target} <= members for members in flows.sums):
        return True
    leads_to: dict[str, set[str]] = {state: set() for state in flows.terms}
    for term in flows.inflows:
        if term.is_linear:
            leads_to[min(term.classes)].add(term.owner)
    return source in reachable(leads_to, [target])


def feeding_contacts(contacts: Contacts, candidates: Sequence[Flow]) -> list[Flow]:
    """Those of the candidates that are feeding. The eater drives such a contact itself."""
    direct = [flow for flow in candidates if flow.target in drivers(flow)]
    resources = {flow.source for flow in direct if _is_grazing(contacts, flow, candidates)}
    return [flow for flow in direct if flow.source in resources or _is_predation(contacts, flow, candidates)]


def _is_grazing(contacts: Contacts, contact: Flow, candidates: Sequence[Flow]) -> bool:
    """In a chain of contacts W -> X -> Y, whether X is a host that lives on W and whose disease is Y."""
    food, host = contact.source, contact.target
    is_akin_to_food = are_one_species(contacts.flows, food, host)
    without_disease = contacts.filled({food, host})
    also_fed = {flow.target for flow in candidates if flow.source == food}
    for later in candidates:
        if later.source != host or later.target in without_disease:
            continue
        # Two strains, of which one takes the other's cases, have the equations of a host whose ill feed too.
        if later.target in also_fed and food[0] in "Ss":
            continue
        is_akin_to_later = are_one_species(contacts.flows, host, later.target)
        if is_akin_to_later and not is_akin_to_food and food in contacts.breeding:
            return True
        # The equations of a chemostat are also those of a disease with a parasite of its own. Only the letters differ.
        is_in_usual_letters = host[0] in "Ss" and later.target[0] in "EeIi" and food[0] not in "Ss"
        if is_in_usual_letters and (is_akin_to_later or not is_akin_to_food):
            return True
    return False


def _is_predation(contacts: Contacts, contact: Flow, candidates: Sequence[Flow]) -> bool:
    """Whether a breeding class loses members to a stranger, while another contact takes them to its own species."""
    flows, prey = contacts.flows, contact.source
    if prey not in contacts.breeding or are_one_species(flows, prey, contact.target):
        return False
    return any(other.source == prey and are_one_species(flows, prey, other.target) for other in candidates)
