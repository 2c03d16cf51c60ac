"""The conditions under which R0 decides local stability.

A1 to A5 are those of van den Driessche and Watmough (2002). They take two more things for granted, which are listed
only where they fail: that the rates have a derivative at the disease-free state, and that no delay acts on a removal.
A linear delay equation x' = A x + B x(t - tau) is stable exactly when it is so without the delay if B >= 0 (Smith,
1995). With a negative entry in B, the delay alone can make it unstable.
"""

import random
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from flint import fmpq

from wabah.algebra.budget import Budget
from wabah.algebra.reals import as_float, enclose
from wabah.algebra.signs import Sign, Signs
from wabah.analysis.delay.linear import LaggedRates
from wabah.analysis.disease_free import DiseaseFree
from wabah.analysis.equilibria.solving import Point
from wabah.analysis.reproduction.matrices import Linearisation, leading_to_infection
from wabah.analysis.reproduction.split import Split
from wabah.analysis.smoothness import Smoothness, ZeroTest, smoothness
from wabah.analysis.stability import Stability
from wabah.analysis.statements.statement import Statement
from wabah.analysis.status import Status
from wabah.analysis.structure.feasible import as_conditions, is_ruled_out
from wabah.analysis.structure.system import System
from wabah.messages import Message, listing, message
from wabah.model.calculus import derivative, substitute, transform
from wabah.model.expression import ZERO, Expr, add, symbol
from wabah.model.terms import canonical

_TRIALS = 40


@dataclass(frozen=True)
class Condition:
    """`holds` is None where that is undecided."""

    label: str
    claim: str
    holds: bool | None


def conditions(
    system: System, split: Split, disease_free: DiseaseFree, without_disease: Stability | None
) -> list[Statement[Condition]]:
    new = {
        message("the rate of new infections in {state}", state=state): system.prepared(add(terms))
        for state, terms in split.new.items()
    }
    emptied = {
        message("the rate of {state} at {state} = 0", state=state): substitute(system.rates[state], {state: ZERO})
        for state in system.uninfected
    }
    for state in system.infected:
        inflow = -system.prepared(split.transitions[state])
        emptied[message("the net transition into {state} at {state} = 0", state=state)] = substitute(
            inflow, {state: ZERO}
        )
    only_infected = Condition("A3", message("Only infected classes receive new infections."), True)
    stays_free = Condition("A4", message("A population free of disease stays so."), True)
    return [
        _nonnegative(system, "A1", message("New infections are never negative."), new),
        _nonnegative(system, "A2", message("No class is drained below zero."), emptied),
        system.premises.at_the_values(
            only_infected, Status.PROVED, reason=message("by the choice of the new infections")
        ),
        system.premises.at_the_values(stays_free, Status.PROVED, reason=message("each term is then zero")),
        _stable_without_disease(system, disease_free, without_disease),
    ]


def _stable_without_disease(system: System, disease_free: DiseaseFree, found: Stability | None) -> Statement[Condition]:
    label, claim, premises = "A5", message("Without disease, the disease-free equilibrium is stable."), system.premises
    if disease_free.held:
        reason = message("R0 is taken at the start, which is not an equilibrium")
        return premises.at_the_values(Condition(label, claim, False), Status.COMPUTED, reason=reason)
    if found is None:
        return premises.undecided(Condition(label, claim, None), message("it needs parameter values"))
    if found.premises:
        return found.premises.for_all(Condition(label, claim, found.stable))
    return premises.at_the_values(Condition(label, claim, found.stable), found.status, reason=found.reason)


def _nonnegative(system: System, label: str, claim: str, quantities: Mapping[Message, Expr]) -> Statement[Condition]:
    premises, budget = system.premises, Budget(0.1)
    left = {what: q for what, q in quantities.items() if system.plain_signs.of(q, budget) not in Sign.NONNEGATIVE}
    within = {what: _within_the_walls(system, quantity) for what, quantity in left.items()}
    region = as_conditions(system, system.feasible_region) if within != left else ()

    def are_nonnegative(signs: Signs) -> bool:
        return all(signs.of(quantity, budget) in Sign.NONNEGATIVE for quantity in within.values())

    if shown_by := premises.that_show(are_nonnegative):
        return shown_by.for_all(Condition(label, claim, True), region)
    left = {
        what: system.at_values(quantity)
        for what, quantity in left.items()
        if system.plain_signs.of(system.at_values(within[what]), budget) not in Sign.NONNEGATIVE
    }
    if not left:
        return premises.at_the_values(
            Condition(label, claim, True), Status.PROVED, region, message("at the given values")
        )
    for what, quantity in list(left.items())[:8]:
        if witness := _witness(system, quantity):
            reason = message("{quantity} is negative at {point}", quantity=what, point=witness)
            return premises.at_the_values(Condition(label, claim, False), Status.PROVED, reason=reason)
    return premises.undecided(
        Condition(label, claim, None),
        message("the sign of {quantity} could not be determined", quantity=next(iter(left))),
    )


def _within_the_walls(system: System, quantity: Expr) -> Expr:
    """With each factor such as N - E - I as a class of its own, which is never negative."""
    rooms = {canonical(wall.room) for wall in system.feasible_region}
    any_class = symbol(system.states[0])
    return transform(
        quantity, lambda node: any_class * symbol(canonical(node)) if canonical(node) in rooms else None, fold=False
    )


def _witness(system: System, quantity: Expr) -> str:
    """A state of the feasible region at which the quantity is negative. No solution need ever reach it."""
    used = quantity.names.union(*(wall.room.names for wall in system.feasible_region))
    names: Sequence[str] = [state for state in system.states if state in used]
    if not quantity.names <= set(names) or len(names) > 12:
        return ""
    if not used <= {*names, *system.values}:
        return ""
    generator = random.Random(0)
    for trial in range(_TRIALS):
        sizes = [1, 2, 10] if trial < _TRIALS // 2 else [1, 100, 10**4, 10**8]
        state = {name: fmpq(generator.choice(sizes)) for name in names}
        if enclose([quantity], state)[0] < 0 and not is_ruled_out(system, state):
            values = [message("{name} = {value:g}", name=name, value=as_float(size)) for name, size in state.items()]
            return listing(values or [quantity])
    return ""


def terms_without_a_derivative(system: System, classes: Sequence[str], is_zero: ZeroTest) -> list[tuple[str, Expr]]:
    """In the rates of these classes, each term that is not differentiable at a state, with its class."""
    if smoothness((system.rates[state] for state in classes), system.states, is_zero) >= Smoothness.DIFFERENTIABLE:
        return []
    terms = ((state, term.value) for state in classes for term in system.flows.terms[state])
    return [
        (state, term)
        for state, term in terms
        if smoothness([system.prepared(term)], system.states, is_zero) < Smoothness.DIFFERENTIABLE
    ]


def jumps(system: System, is_zero: ZeroTest) -> list[Expr]:
    """The terms of any rate that jump at a state, as vaccination does if it starts with the first case."""
    terms = (term.value for state in system.states for term in system.flows.terms[state])
    switched = (term for term in terms if not term.ops.isdisjoint({"if", "step"}))
    return [
        term for term in switched if smoothness([system.prepared(term)], system.states, is_zero) == Smoothness.BROKEN
    ]


def delayed_removals(system: System, linear: Linearisation, point: Point | None) -> list[Expr]:
    """The delayed terms that take from a class from which infection follows, when disease is rare."""
    classes, found = leading_to_infection(linear), []
    for term in (term for state in classes for term in system.flows.terms[state]):
        if not system.has_delay or "lag" not in term.value.ops:
            continue
        lagged = LaggedRates(dict.fromkeys(system.states, substitute(term.value, system.fixed)), [])
        for delay, copies in zip(lagged.delays, lagged.copies, strict=True):
            slopes = (derivative(lagged.rates[term.owner], copies[state]) for state in classes)
            at_rest = [system.without_infection(substitute(slope, lagged.at_rest)) for slope in slopes]
            if system.at_values(delay) != ZERO and not all(_is_nonnegative(system, x, point) for x in at_rest):
                found.append(term.value)
    return list(dict.fromkeys(found))


def _is_nonnegative(system: System, slope: Expr, point: Point | None) -> bool:
    if point and slope.names <= {*system.values, *point.state}:
        return bool(enclose([slope], {**system.values, **point.state})[0] >= 0)
    return system.premises.signs.of(slope) in Sign.NONNEGATIVE
