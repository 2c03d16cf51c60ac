"""The simplifications that authors make when a theorem is false or out of reach for their model as it stands.

Each gives some parameters the value at which a kind of term vanishes. They are found from the flows:

    no deaths from the disease    a loss from a population that only its infected classes have
    no loss of immunity           a linear flow from an uninfected class back to the susceptible one
    no second route of infection  an infection of a class other than the susceptible one: reinfection, a leaky vaccine
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from wabah.analysis.structure.flows import Term
from wabah.analysis.structure.system import System
from wabah.checker.arithmetic import is_zero
from wabah.messages import Message, listing, message
from wabah.model.calculus import derivative, substitute
from wabah.model.expression import ONE, ZERO, Expr, add, names_in, symbol


@dataclass(frozen=True)
class Simplification:
    """The `description` completes "the special case with ..."."""

    description: Message
    values: Mapping[str, Expr]


def simplifications(system: System) -> list[Simplification]:
    """Those that change the model, the mildest first."""
    found = [_no_deaths(system), _no_second_route(system), _no_loss_of_immunity(system)]
    return [own for own in found if own.values]


def _free_parameters(system: System) -> list[str]:
    model = system.model
    return [name for name in model.parameters if name not in system.fixed and model.values.get(name) != 0]


def _no_deaths(system: System) -> Simplification:
    """The parameter times some infected classes is taken from the total, and the rates lose nothing else with it."""
    rates, absent = system.lagged_rates(), dict.fromkeys(system.infected, ZERO)
    values = {}
    for name in _free_parameters(system):
        slopes = {state: derivative(rate, name) for state, rate in rates.items() if name in rate.names}
        is_a_loss = slopes and all(is_zero(slope + symbol(state)) for state, slope in slopes.items())
        others = [system.flows.losses(state) - {name} for state in slopes]
        if is_a_loss and all(others) and all(is_zero(substitute(slope, absent)) for slope in slopes.values()):
            values[name] = ZERO
    shared = [own for own in system.flows.populations(system.states) if not set(own) <= set(system.infected)]
    in_a_population = names_in(add(rates[state] for state in own) for own in shared)
    values = {name: value for name, value in values.items() if name in in_a_population}
    return Simplification(message("no deaths from the disease"), values)


def _infections(system: System) -> Iterator[list[Term]]:
    """For each population, the terms by which contact with the infected empties its classes. The first class is taken
    to be the susceptible one."""
    for population in system.flows.populations(system.states):
        in_order = sorted(population, key=lambda name: name in system.infected)
        terms = [term for name in in_order for term in system.flows.terms[name] if not term.is_inflow]
        contacts = [term for term in terms if term.is_nonlinear and term.owner in term.needs]
        if infections := [term for term in contacts if (term.classes - {term.owner}) & set(system.infected)]:
            yield infections


def _no_second_route(system: System) -> Simplification:
    values, classes = dict[str, Expr](), list[str]()
    for infections in _infections(system):
        susceptible = infections[0].owner
        needed = names_in(system.prepared(term.value) for term in infections if term.owner == susceptible)
        for term in infections:
            if term.owner != susceptible and (change := _that_removes(system, term, apart_from=needed)):
                values |= change
                classes.append(term.owner)
    return Simplification(message("no infection of {classes}", classes=_names(classes)), values)


def _no_loss_of_immunity(system: System) -> Simplification:
    susceptible = {infections[0].owner for infections in _infections(system)}
    values, classes = dict[str, Expr](), list[str]()
    for flow in system.flows.all:
        is_a_return = flow.target in susceptible and flow.source not in (*susceptible, *system.infected)
        if is_a_return and flow.exact and flow.inflow.is_linear:
            change = _that_removes(system, flow.inflow, apart_from=frozenset())
            values |= change
            classes += [flow.source] if change else []
    return Simplification(message("no return from {classes} to the susceptible class", classes=_names(classes)), values)


def _that_removes(system: System, term: Term, apart_from: frozenset[str]) -> dict[str, Expr]:
    """One parameter with the value 0, or else 1, at which the term vanishes. Empty if there is none."""
    value = system.prepared(term.value)
    names = [name for name in _free_parameters(system) if name in value.names and name not in apart_from]
    for special in (ZERO, ONE):
        for name in names:
            if substitute(value, {name: special}) == ZERO:
                return {name: special}
    return {}


def _names(classes: Sequence[str]) -> Message:
    return listing(map(symbol, dict.fromkeys(classes)))
