"""Working out which classes are infected, from the structure of the equations alone.

The healthy classes are those that infection draws on, with all that they can fill without disease. The infected
classes are the cycles among the others: each produces the next, and somewhere the cycle turns healthy into infected.
"""

from collections.abc import Set as AbstractSet

from wabah.algebra.graphs import reachable, strong_components
from wabah.analysis.flows import Flow, Flows, Term
from wabah.model.terms import vanishes


def infer_infected(flows: Flows) -> tuple[str, ...]:
    return _Inference(flows).infected()


class _Inference:
    def __init__(self, flows: Flows) -> None:
        self._flows = flows
        self._states = list(flows.terms)
        self._contacts = [
            flow
            for flow in flows.all
            if flow.draws_on_source and flow.inflow.is_nonlinear and self._has_driver(flow.inflow, flow.source)
        ]
        self._targets = {flow.target for flow in self._contacts}
        routes = {(flow.source, flow.target) for flow in self._contacts if flow.source not in self._targets}
        # Constant inflows, and a background flow beside a contact (p*S beside beta*S*I), would make everyone healthy.
        self._producing = [
            term
            for term in flows.inflows
            if term.classes and not (term.is_linear and (min(term.classes), term.owner) in routes)
        ]

    @staticmethod
    def _has_driver(term: Term, source: str) -> bool:
        return vanishes(term.value, term.classes - {source})

    @staticmethod
    def _is_active(term: Term, present: AbstractSet[str]) -> bool:
        return term.needs <= present and (term.classes <= present or not vanishes(term.value, term.classes - present))

    def _filled(self, start: AbstractSet[str]) -> set[str]:
        present = set(start)
        while more := {t.owner for t in self._producing if t.owner not in present and self._is_active(t, present)}:
            present |= more
        return present

    def _cycles(self, healthy: AbstractSet[str]) -> list[list[str]]:
        edges: dict[str, set[str]] = {state: set() for state in self._states if state not in healthy}
        for term in (term for term in self._producing if term.owner in edges):
            for name in term.classes - healthy:
                if self._is_active(term, {*healthy, name}) and vanishes(term.value, term.classes - healthy):
                    edges[name].add(term.owner)
        return [group for group in strong_components(edges) if len(group) > 1 or group[0] in edges[group[0]]]

    def _caught(self, healthy: AbstractSet[str], contacts: list[Flow]) -> set[str]:
        """The cycles that one of these contacts closes."""
        return {
            state
            for group in self._cycles(healthy)
            if any(f.target in group and f.source in healthy and f.inflow.classes & set(group) for f in contacts)
            for state in group
        }

    def _healthy(self) -> set[str]:
        targets = self._targets
        supplied = [term.owner for term in self._flows.inflows if not term.needs and term.owner not in targets]
        healthy: set[str] = set()
        while True:
            caught = self._caught(healthy, self._contacts)
            options = []
            for state in dict.fromkeys([*(flow.source for flow in self._contacts), *supplied]):
                if state in healthy or state in caught:
                    continue
                filled = self._filled({*healthy, state})
                own = {flow.target for flow in self._contacts if flow.source == state} or targets
                if own - filled and caught.isdisjoint(filled):
                    options.append((state in targets, state not in supplied, len(filled), state, filled))
            if not options:
                return healthy
            healthy = min(options, key=lambda option: option[:3])[-1]

    def infected(self) -> tuple[str, ...]:
        healthy = self._healthy()
        # A predator also grows by contact, but with a constant of its own: exact flows are the better evidence.
        found = self._caught(healthy, [flow for flow in self._contacts if flow.exact])
        found = found or self._caught(healthy, self._contacts) or self._without_flows()
        # What feeds an infected class out of an infected class is infected too.
        feeds: dict[str, set[str]] = {state: set() for state in self._states}
        for term in self._producing:
            for name in term.classes - healthy if term.is_linear and term.owner not in healthy else ():
                feeds[name].add(term.owner)
        found |= {state for state in reachable(feeds, found) if found & reachable(feeds, [state]) and healthy}
        return tuple(state for state in self._states if state in found)

    def _without_flows(self) -> set[str]:
        """For models that leave the susceptible out, or do not deplete them."""
        supplied = {term.owner for term in self._flows.inflows if not vanishes(term.value, term.classes)}
        constant = {state for state, terms in self._flows.terms.items() if not terms}
        for healthy in (self._filled(supplied | constant), set[str]()):
            if cycles := self._cycles(healthy):
                return {state for group in cycles for state in group}
        return set()
