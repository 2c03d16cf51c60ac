"""Which inflows of the infected classes are new infections, and which are transitions.

Van den Driessche and Watmough (2002) write the rate of each infected class as x_i' = F_i(x) - V_i(x), where F_i is the
rate of new infections and V_i is all the rest. The choice is the modeller's. Here an inflow is a new infection if it
takes someone out of an uninfected class or needs one, and a transition if it comes from another infected class or is
linear, as shedding is. A line `new infections in` overrides that.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from wabah.analysis.structure.flows import Term
from wabah.analysis.structure.system import System
from wabah.messages import advised, message
from wabah.model.expression import Expr, add, summands, symbol
from wabah.model.terms import distribute, vanishes

NO_INFECTED_CLASSES = advised(
    message("no infected classes could be worked out"), message("name them with 'infected:'"), "; "
)
NO_NEW_INFECTIONS = advised(
    message("no term was found that makes new infections"), message("name one with 'new infections in'"), "; "
)


@dataclass(frozen=True)
class Split:
    """For each infected class, its new infections and its transitions (outflows less other inflows), as written."""

    new: Mapping[str, tuple[Expr, ...]]
    transitions: Mapping[str, Expr]
    notes: tuple[str, ...]


def split_terms(system: System, infected: Sequence[str] | None = None) -> Split:
    """For an invasion number, only the classes of the absent strains count as `infected`."""
    infected = system.infected if infected is None else infected
    flows, chosen = system.flows, system.model.new_infections
    inflows = [term for term in flows.inflows if term.owner in infected and term.owner not in chosen]
    new = [term for term in inflows if _is_new(system, infected, term)]
    new = [term for term in new if not _is_own_growth(term, inflows, new)]
    if not new and not chosen:
        # A model that is linear in its infected classes: whatever they produce without moving is new.
        produced = (term for term in inflows if term.classes.intersection(infected))
        new = [term for term in produced if not _is_exact_transfer(system, infected, term)]

    notes: list[str] = []
    for term in inflows:
        if term not in new and term.classes == {term.owner} and term.product.above.count(symbol(term.owner)) < 2:
            notes.append(message("The growth of {state} from itself counts as a transition.", state=term.owner))

    varying = {*system.model.states, *(system.model.definitions.keys() - system.notation.abbreviations.keys())}
    infections: dict[str, tuple[Expr, ...]] = {}
    transitions = {}
    for state in infected:
        if state in chosen:
            infections[state] = tuple(distribute(chosen[state], varying, state))
            rest = flows.as_written(flows.terms[state])
            for infection in infections[state]:
                if infection in rest:
                    rest.remove(infection)
                else:
                    rest.append(-infection)
        else:
            infections[state] = tuple(flows.as_written([term for term in new if term.owner == state]))
            rest = flows.as_written([term for term in flows.terms[state] if term not in new])
        outflows_first = sorted(summands(-add(rest)), key=lambda term: term.op == "neg")
        transitions[state] = add(outflows_first)
    return Split(infections, transitions, tuple(dict.fromkeys(notes)))


def _is_exact_transfer(system: System, infected: Sequence[str], term: Term) -> bool:
    return any(flow.exact and flow.draws_on_source and flow.source in infected for flow in system.flows.into[term])


def _is_new(system: System, infected: Sequence[str], term: Term) -> bool:
    """The tests go from the best evidence to the weakest, and the first that applies decides."""
    if term.classes.isdisjoint(infected):
        return False
    sources = system.flows.into[term]
    if any(flow.exact and flow.source not in infected for flow in sources):
        return True
    if _is_exact_transfer(system, infected, term):
        return False
    if any(flow.draws_on_source and flow.source not in infected for flow in sources):
        return True
    if term.is_linear:
        return False
    if vanishes(term.value, set(system.states) - set(infected)):
        return True
    if any(flow.draws_on_source and flow.source in infected for flow in sources):
        return False
    # With the susceptible written as N - I or 1 - x, nothing is seen to leave them.
    return any(factor.op == "add" and term.owner in factor.names for factor in term.product.above)


def _is_own_growth(term: Term, inflows: list[Term], new: list[Term]) -> bool:
    """r*B*(1 - B/K) has the form of SIS incidence. In a class that others shed into, it is the pathogen's growth."""
    others = [other for other in inflows if other.owner == term.owner and other is not term]
    is_shed_into = any(other not in new and other.classes - {term.owner} for other in others)
    is_alone = not any(other in new for other in others) and any(other.owner != term.owner for other in new)
    return term.classes == {term.owner} and is_shed_into and is_alone


def susceptible_classes(system: System, split: Split) -> list[str]:
    """The uninfected classes that some new infection cannot do without."""
    states = set(system.model.states)
    pieces = [p for terms in split.new.values() for term in terms for p in distribute(system.prepared(term), states)]
    return [state for state in system.uninfected if any(vanishes(piece, {state}) for piece in pieces)]
