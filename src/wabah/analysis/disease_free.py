"""The disease-free states.

With the infected classes x at 0, the uninfected classes y obey y' = g(0, y). The disease-free states are its states of
rest, and R0 belongs to the one that is stable in this smaller system: condition A5 of van den Driessche and Watmough
(2002). Where that system conserves more than the whole one does, its states of rest form a continuum, and
`closed_populations` picks one.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from flint import fmpq

from wabah.algebra.budget import Budget, OverBudget
from wabah.algebra.signs import Sign
from wabah.analysis.closed_populations import (
    draining_classes,
    everyone_susceptible,
    first_susceptible,
    levels_at,
    never_at_rest,
)
from wabah.analysis.delay.linear import LaggedRates, delay_stability, without_classes
from wabah.analysis.equilibria.closed_forms import ClosedState, explicit_states, parametric_system
from wabah.analysis.equilibria.polynomials import is_rational_in
from wabah.analysis.equilibria.solving import Point, solve
from wabah.analysis.stability import Stability, local_stability
from wabah.analysis.structure.feasible import is_ruled_out
from wabah.analysis.structure.system import System
from wabah.analysis.structure.totals import Total, reduced_jacobian
from wabah.messages import listing, message
from wabah.model.calculus import substitute
from wabah.model.evaluation import evaluate
from wabah.model.expression import ZERO, Expr, symbol
from wabah.model.terms import vanishes


@dataclass
class DiseaseFree:
    """The system without its infected classes, and its states of rest."""

    rates: Mapping[str, Expr]
    totals: Sequence[Total]
    # The value of each total, by its name.
    levels: Mapping[str, Expr | None]
    is_continuum: bool
    # False if a total is conserved only at the given values.
    is_general: bool
    lacking: list[str]
    # The classes that have no state of rest, and stay as they start. The points are then no equilibria of the model.
    held: tuple[str, ...] = ()
    # The states of rest at the given values, over all classes, and the stability of each without disease.
    points: list[Point] = field(default_factory=list)
    stabilities: list[Stability] = field(default_factory=list)
    # The same as formulas.
    forms: list[ClosedState] = field(default_factory=list)
    has_all_forms: bool = False
    # Why the points are not proved to be all; empty if they are.
    gap: str = ""
    # Whether a rate is 0/0 at a state of rest that has its susceptible classes.
    has_undefined_rates: bool = False

    def form_of(self, system: System, point: Point) -> ClosedState | None:
        return next((form for form in self.forms if point.is_near(form.at(system, system.sample))), None)

    def equations(self, system: System, levels: Mapping[str, Expr | None]) -> dict[str, Expr]:
        return system.equations(self.rates, self.totals, (levels.get(name) or symbol(name) for name in self.levels))


def infection_without_source(system: System) -> str:
    """The terms that fill an infected class when no one is infected, as a clause; empty if there are none."""
    infected = set(system.infected)
    culprits: list[str] = []
    for state in system.infected:
        if system.plain_signs.of(system.without_infection(system.at_values(system.rates[state]))) == Sign.ZERO:
            continue
        terms = [
            t for t in system.flows.terms[state] if not vanishes(system.at_values(system.prepared(t.value)), infected)
        ]
        inflows = [term for term in terms if term.is_inflow]
        if inflows:
            culprits += [
                message("{term} infects people with no source", term=term) for term in system.flows.as_written(inflows)
            ]
        elif terms:
            culprits.append(
                message("{term} takes from {state} when no one is infected", term=terms[0].value, state=state)
            )
    return listing(list(dict.fromkeys(culprits))[:3]) if culprits else ""


def disease_free_states(system: System, susceptible: Sequence[str]) -> DiseaseFree:
    rates = {state: system.without_infection(system.rates[state]) for state in system.uninfected}
    first = first_susceptible(system, susceptible)
    held = never_at_rest(system, rates, first)
    # The classes that only empty are 0 at every disease-free state, so they have no part in a total.
    passed = draining_classes(system, rates, [*first, *held])
    lasting = {
        state: ZERO if state in held else substitute(rate, dict.fromkeys(passed, ZERO))
        for state, rate in rates.items()
        if state not in passed
    }
    totals = system.conserved({state: system.at_values(rate) for state, rate in lasting.items()})
    of_the_model = [total for total in system.totals if total.removed not in system.infected]
    in_a_total = {state for total in totals for state in total.weights}
    units = [total for total in of_the_model if total.is_unit and in_a_total.isdisjoint(total.weights)]
    is_general = system.totals_are_general and len(system.conserved(lasting)) == len(totals)
    is_continuum = bool(held) or len(totals) + len(units) > len(of_the_model)

    if is_continuum:
        rates |= lasting
        totals += [_among(total, lasting) for total in units]
        levels = levels_at(system, totals, everyone_susceptible(system, first), susceptible)
    else:
        named = zip(system.totals, system.levels.items(), strict=True)
        levels = {name: level for total, (name, level) in named if total in of_the_model}
        totals = [_among(total, rates) for total in of_the_model]

    lacking = system.lacking + system.model.lacking(level for level in levels.values() if level is not None)
    if is_continuum:
        for total, level in zip(totals, levels.values(), strict=True):
            if level is None:
                lacking.append(f"{total.removed}(0)")

    held_in_order = tuple(state for state in system.uninfected if state in held)
    found = DiseaseFree(rates, totals, levels, is_continuum, is_general, list(dict.fromkeys(lacking)), held_in_order)
    if is_general:
        found.forms, found.has_all_forms = _closed_forms(system, found)
    if not found.lacking:
        _solve_at_values(system, found, first)
    return found


def _among(total: Total, classes: Mapping[str, Expr]) -> Total:
    """The total with only these classes in it, the others being 0."""
    weights = {state: weight for state, weight in total.weights.items() if state in classes}
    return replace(total, weights=weights, removed=total.removed if total.removed in weights else next(iter(weights)))


def _closed_forms(system: System, found: DiseaseFree) -> tuple[list[ClosedState], bool]:
    """The states of rest as formulas, those with most classes first, and whether they are all."""
    empty = dict.fromkeys(system.infected, ZERO)
    plain = {
        name: level
        for total, (name, level) in zip(found.totals, found.levels.items(), strict=True)
        if level == ZERO or total.is_unit
    }
    equations, unknowns = list(found.equations(system, plain).values()), system.uninfected
    if not is_rational_in(equations, unknowns):
        return [], False
    where = {name: level for name, level in found.levels.items() if level is not None}
    try:
        eliminator, start = parametric_system(system, equations, unknowns, Budget(0.3))
        shorten = system.notation.shortener(eliminator.field)
        cases = [list(explicit_states(system, eliminator, case, shorten, "_dfe")) for case in eliminator.cases(start)]
    except (OverBudget, ZeroDivisionError):
        return [], False
    forms = []
    for case in cases:
        for solution in case:
            values = {**empty, **solution.values}
            form = ClosedState({state: values[state] for state in system.states}, {**solution.where, **where})
            if _is_defined(system, form):
                forms.append(form)
    return sorted(forms, key=lambda form: -len(form.support)), all(cases)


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


def _solve_at_values(system: System, found: DiseaseFree, first: Sequence[str]) -> None:
    equations = {state: system.at_values(e) for state, e in found.equations(system, found.levels).items()}
    solutions = solve(equations, [total.removed for total in found.totals], system.typical(system.uninfected))
    found.gap = solutions.gap or (message("they form a continuum") if solutions.families else "")
    jacobian = reduced_jacobian(found.rates, found.totals)[1]
    lagged = LaggedRates(without_classes(system.lagged_rates(), system.infected), found.totals)
    for point in solutions.points:
        state = {name: point.state.get(name, fmpq(0)) for name in system.states}
        whole = Point(state, point.rigorous and all(total.proved for total in found.totals), point.isolated)
        rates = (evaluate(rate, system.sample.updated(whole.floats)) for rate in system.rates.values())
        if not all(map(math.isfinite, rates)):
            found.has_undefined_rates |= all(whole.floats[name] > 0 for name in first)
        elif not is_ruled_out(system, state):
            found.points.append(whole)
            if lagged.delays and not found.held:
                found.stabilities.append(delay_stability(lagged, system, point))
            else:
                found.stabilities.append(local_stability(list(found.rates.values()), jacobian, point, system.values))
