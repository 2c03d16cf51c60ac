"""The disease-free states, and the one to which R0 belongs: the one that is stable when there is no disease."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from flint import fmpq

from wabah.algebra.budget import Budget, OverBudget
from wabah.algebra.graphs import reachable
from wabah.algebra.signs import Sign
from wabah.analysis.delay.linear import LaggedRates, delay_stability, without_classes
from wabah.analysis.equilibria.closed_forms import ClosedState, explicit_states, parametric_system
from wabah.analysis.equilibria.polynomials import is_rational_in
from wabah.analysis.equilibria.solving import Point, solve
from wabah.analysis.stability import Stability, local_stability
from wabah.analysis.system import System, reduced_jacobian
from wabah.analysis.totals import Total
from wabah.errors import listing
from wabah.model.calculus import substitute
from wabah.model.evaluation import evaluate
from wabah.model.expression import ZERO, Expr, add, symbol
from wabah.model.printing import text
from wabah.model.terms import vanishes


@dataclass
class DiseaseFree:
    """The system without its infected classes. `levels` are the values of its totals, by name; `points` and `forms`
    are its states of rest over all classes, and `stabilities` are without disease. It `is_general` unless a total
    is conserved only at the file's values."""

    rates: Mapping[str, Expr]
    totals: Sequence[Total]
    levels: Mapping[str, Expr | None]
    is_continuum: bool
    is_general: bool
    lacking: list[str]
    points: list[Point] = field(default_factory=list)
    stabilities: list[Stability] = field(default_factory=list)
    forms: list[ClosedState] = field(default_factory=list)
    has_all_forms: bool = False
    gap: str = ""

    def form_of(self, system: System, point: Point) -> ClosedState | None:
        return next((form for form in self.forms if point.is_near(form.at(system, system.sample))), None)

    def equations(self, system: System, levels: Mapping[str, Expr | None]) -> dict[str, Expr]:
        return system.equations(self.rates, self.totals, (levels.get(name) or symbol(name) for name in self.levels))


def infection_without_source(system: System) -> str:
    """The terms that fill an infected class when no one is infected, as a clause; empty if there are none."""
    infected = set(system.infected)
    culprits = []
    for state in system.infected:
        if system.signs.of(system.without_infection(system.at_values(system.rates[state]))) == Sign.ZERO:
            continue
        terms = [
            t for t in system.flows.terms[state] if not vanishes(system.at_values(system.prepared(t.value)), infected)
        ]
        inflows = [term for term in terms if term.is_inflow]
        if inflows:
            culprits += [(text(term), "infects people with no source") for term in system.flows.as_written(inflows)]
        elif terms:
            culprits += [(text(terms[0].value), f"takes from {state} when no one is infected")]
    return listing(f"{term} {what}" for term, what in list(dict.fromkeys(culprits))[:3]) if culprits else ""


def disease_free_states(system: System, susceptible: Sequence[str]) -> DiseaseFree:
    rates = {state: system.without_infection(system.rates[state]) for state in system.uninfected}
    # A sink that is fed only by classes that time empties comes to rest with them.
    draining = _draining(system, rates) - set(susceptible) if len(system.sinks) > 1 else set()
    rates |= {
        state: ZERO
        for state in system.sinks
        if rates[state].names & rates.keys() <= draining and vanishes(rates[state], draining)
    }
    totals = system.conserved({state: system.at_values(rate) for state, rate in rates.items()})
    own = [t for t in system.totals if t.removed not in system.infected]
    is_continuum = len(totals) > len(own)
    if is_continuum:
        levels = _everyone_susceptible(system, totals, susceptible)
    else:
        levels = {
            name: level for t, (name, level) in zip(system.totals, system.levels.items(), strict=True) if t in own
        }
        totals = [Total({s: w for s, w in t.weights.items() if s in rates}, t.removed, t.proved) for t in own]
    is_general = system.totals_are_general and len(system.conserved(rates)) == len(totals)
    lacking = system.lacking + system.model.lacking(level for level in levels.values() if level is not None)
    unset = [f"{total.removed}(0)" for total, level in zip(totals, levels.values(), strict=True) if level is None]
    found = DiseaseFree(
        rates, totals, levels, is_continuum, is_general, list(dict.fromkeys(lacking + unset * is_continuum))
    )
    if is_general:
        found.forms, found.has_all_forms = _closed_forms(system, found)
    if not found.lacking:
        _solve_at_values(system, found)
    return found


def _draining(system: System, rates: Mapping[str, Expr]) -> set[str]:
    """The classes that, without disease, only empty: into each other at most, and never in a circle."""
    found: set[str] = set()
    while more := {
        state
        for state, rate in rates.items()
        if state not in found
        and state in rate.names
        and system.plain_signs.of(substitute(rate, dict.fromkeys(found, ZERO)) / symbol(state)) == Sign.NEGATIVE
    }:
        found |= more
    return found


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
        for state in total.weights if set(total.weights.values()) == {1} else ():
            linked[state] |= total.weights.keys()
    return linked, reachable(downstream, system.infected)


def _everyone_susceptible(
    system: System, totals: Sequence[Total], susceptible: Sequence[str]
) -> dict[str, Expr | None]:
    """Levels for a closed population: the whole of it in the classes that have not yet met the disease."""
    linked, past_infection = movements(system)
    start: dict[str, Expr | None] = {}
    for state in system.uninfected:
        members = [other for other in system.states if other in reachable(linked, [state])]
        at_risk = [other for other in members if other in susceptible]
        naive = [other for other in at_risk if other not in past_infection] or at_risk
        given = system.initial(members)
        if not naive:
            start[state] = ZERO if state in past_infection else given[state] if given else None
        elif state not in naive:
            start[state] = given[state] if given and state not in past_infection else ZERO
        else:
            start[state] = _share(state, naive, given, past_infection) if given else None
    levels: dict[str, Expr | None] = {}
    for total in totals:
        amounts = {state: value for state in total.weights if (value := start[state]) is not None}
        level = total.of(amounts) if len(amounts) == len(total.weights) else None
        members = [s for s in system.states if s in reachable(linked, total.weights)]
        name = system.name_total(add(map(symbol, members)), 0, 1)
        is_population = level != ZERO and name not in levels and sum(s in susceptible for s in members) == 1
        levels[name if is_population else system.fresh(f"{total.removed}_start")] = level
    return levels


def _share(state: str, naive: Sequence[str], given: Mapping[str, Expr], past_infection: set[str]) -> Expr:
    whole = add(value for other, value in given.items() if other in naive or other in past_infection)
    own = add(given[other] for other in naive)
    if len(naive) == 1 or own == ZERO:
        return whole if state == naive[0] else ZERO
    return whole * given[state] / own


def _closed_forms(system: System, found: DiseaseFree) -> tuple[list[ClosedState], bool]:
    empty = dict.fromkeys(system.infected, ZERO)
    plain = {name: level for name, level in found.levels.items() if level == ZERO}
    equations, unknowns = list(found.equations(system, plain).values()), system.uninfected
    if not is_rational_in(equations, unknowns):
        return [], False
    where = {name: level for name, level in found.levels.items() if level is not None}
    try:
        eliminator, start = parametric_system(system, equations, unknowns, Budget(0.3))
        shorten = system.shortener(eliminator.field)
        cases = [list(explicit_states(system, eliminator, case, shorten, "_dfe")) for case in eliminator.cases(start)]
    except (OverBudget, ZeroDivisionError):
        return [], False
    states = (state for case in cases for state in case)
    forms = [ClosedState({s: {**empty, **x.values}[s] for s in system.states}, {**x.where, **where}) for x in states]
    return sorted((form for form in forms if _is_defined(system, form)), key=lambda f: -len(f.support)), all(cases)


def _is_defined(system: System, form: ClosedState) -> bool:
    """Standard incidence is 0/0 in an empty population."""
    empty = {state: ZERO for state in system.states if state not in form.support}
    divisors = (
        node.args[0]
        for rate in system.rates.values()
        for node in system.without_infection(rate).walk()
        if node.op == "inv"
    )
    return all(substitute(divisor, empty) != ZERO for divisor in divisors)


def _solve_at_values(system: System, found: DiseaseFree) -> None:
    equations = {state: system.at_values(e) for state, e in found.equations(system, found.levels).items()}
    solutions = solve(equations, [total.removed for total in found.totals], system.typical(system.uninfected))
    found.gap = solutions.gap or ("they form a continuum" if solutions.families else "")
    jacobian = reduced_jacobian(found.rates, found.totals)[1]
    lagged = LaggedRates(without_classes(system.lagged_rates(), system.infected), found.totals)
    for point in solutions.points:
        state = {name: point.state.get(name, fmpq(0)) for name in system.states}
        whole = Point(state, point.rigorous and all(total.proved for total in found.totals), point.isolated)
        if all(math.isfinite(evaluate(rate, system.sample.updated(whole.floats))) for rate in system.rates.values()):
            found.points.append(whole)
            if lagged.delays:
                found.stabilities.append(delay_stability(lagged, system, point))
            else:
                found.stabilities.append(local_stability(list(found.rates.values()), jacobian, point, system.values))
