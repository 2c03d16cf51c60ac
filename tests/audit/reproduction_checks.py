"""Checks of R0, of the number of each strain, and of invasion numbers."""

import numpy as np

from audit import draws, equilibria
from audit.formulas import mp, names_in
from audit.linear import solve
from audit.outcomes import Broken, Inconclusive, show
from audit.stability import few_cases_grow, is_smooth, is_stable_without_disease
from audit.system import derivatives, evaluate


def disease_free_states(system, values):
    """Those that are stable without disease. Of a continuum, the one that the product names."""
    printed = [state for state in equilibria.from_formulas(system, values) if not system.has_disease(state)]
    verdicts = [is_stable_without_disease(system, values, state) for state in printed]
    if True in verdicts:
        return [state for state, stable in zip(printed, verdicts, strict=True) if stable]
    if None in verdicts:
        return [state for state, stable in zip(printed, verdicts, strict=True) if stable is None]
    found = equilibria.find(system, values, disease_free=True)
    if stable := [state for state in found if is_stable_without_disease(system, values, state)]:
        return stable
    raise Inconclusive("no disease-free state is stable without disease")


def spectral_radius(system, values, state, names=None):
    """Of F V^-1, where F is the derivative of the printed new infections, and F - V that of the rates."""
    r0 = system.result["r0"]
    names, point = names or r0["classes"], values | state
    if not is_smooth(system, values, state, names):
        raise Inconclusive("the rates have no derivative at the disease-free state")
    new = derivatives([system.undelayed(r0["new_infections"].get(name, "0")) for name in names], point, names)
    rates = [system.rates[name] for name in names]
    if system.has_disease(state):
        new += _superinfections(system, values, state, names)
    transitions = new - derivatives(rates, point, names)
    generation = solve(transitions.T, new.T)
    radius = max(abs(np.linalg.eigvals(generation.astype(float))))
    if radius > 1e40:
        raise Inconclusive("V is singular")
    return radius


def _superinfections(system, values, state, names):
    """An invader's gains from the resident strain's cases are new infections too, though in R0 they are transitions."""
    printed = [system.undelayed(system.result["r0"]["new_infections"].get(name, "0")) for name in names]

    def other_slopes(point):
        return derivatives([system.rates[name] for name in names], point, names) - derivatives(printed, point, names)

    gains = other_slopes(values | state) - other_slopes(values | state | dict.fromkeys(system.infected, mp.zero))
    return np.where(gains > 0, gains, mp.zero)


def check_totals(system, statement, values, pick):
    """A statement about a level set needs it to be invariant at these parameters."""
    if not system.totals:
        return
    level_set = system.region(f"{total.text} = {name}" for name, total in system.totals.items())
    point = values | draws.state(system, values, level_set, pick)
    rates = evaluate(system.rates.values(), point)
    changes = derivatives(list(system.totals.values()), point, system.classes) @ rates
    if max(abs(changes)) > 1e-40 * (1 + max(abs(rates))):
        if "level set" in statement.text or names_in(statement.text) & system.totals.keys():
            raise Broken(f"at {show(values)} a total is not conserved")
        raise Inconclusive("a total is conserved only at the given values")


def _compare(system, formula, values, states, names=None):
    """The formula must be the spectral radius at one of the states."""
    pairs = [
        (
            formula(values | {f"{name}_dfe": x for name, x in state.items()}),
            spectral_radius(system, values, state, names),
        )
        for state in states
    ]
    if not any(abs(printed - radius) <= 1e-5 * radius + 1e-20 for printed, radius in pairs):
        printed, radius = pairs[0]
        raise Broken(
            f"at {show(values)} the formula gives {float(printed):.9g}, "
            f"and F V^-1 gives {radius:.9g} at {show(states[0])}"
        )


def _check_number(system, statement, formula, names, pick):
    """A reproduction number belongs to the disease-free state that is stable without disease.

    Where it is taken at the start instead, nobody may have been put into a class that starts empty.
    """
    values = draws.parameters(system, statement, pick)
    check_totals(system, statement, values, pick)
    if not system.result["r0"]["at_the_start"]:
        _compare(system, formula, values, disease_free_states(system, values), names)
    elif start := named_state(system):
        _compare(system, formula, system.values, [start], names)
        if filled := [name for name, amount in start.items() if amount and not system.initial.get(name)]:
            raise Broken(f"R0 is taken at a start with {filled[0]} > 0, which the file leaves empty")
    else:
        raise Inconclusive("the start is not given")
    return values


def named_state(system):
    return {name: mp.mpf(x) for name, x in (system.result["r0"]["state"] or {}).items()}


def r0_formula(system, statement, pick):
    formula, over_parameters = system.printed("R0"), system.result["r0"]["formula"]
    values = _check_number(system, statement, formula, None, pick)
    if over_parameters and system.totals.keys() <= system.values.keys():
        # The formula over parameters alone has the file's levels in it.
        values = values | {name: system.values[name] for name in system.totals.keys() - system.planes.keys()}
        if abs(system.printed(over_parameters)(values) - formula(values)) > 1e-9 * abs(formula(values)):
            raise Broken(f"at {show(values)} the formula and the short formula differ")


def strain_number(system, statement, pick):
    r0 = system.result["r0"]
    strain = r0["strains"][statement.numbers[0] - 1]
    _check_number(system, statement, system.printed(strain["formula"], r0["where"]), strain["classes"], pick)


def invasion_number(system, statement, pick):
    """The spectral radius for the classes that invade, at a state that must exist where the hypotheses hold."""
    values = draws.parameters(system, statement, pick)
    check_totals(system, statement, values, pick)
    resident = system.numbered[statement.numbers[0] - 1]
    invader = resident["invasion"][statement.numbers[1] - 1]
    state = equilibria.at(system, system.closed_form(resident), values)
    if min(state.values()) < 0 or equilibria.residual(system, values, state) > 1e-40:
        raise Broken(f"at {show(values)} the formulas give {show(state)}, which is no non-negative equilibrium")
    _compare(system, system.printed(invader["formula"], resident["where"]), values, [state], invader["classes"])


def r0_absent(system, statement, pick):
    """Some infected class must change when all are empty."""
    values = draws.parameters(system, statement, pick)
    point = values | {name: mp.mpf(0 if name in system.infected else pick.uniform(1, 2)) for name in system.classes}
    if all(abs(system.rates[name](point)) < 1e-60 for name in system.infected):
        raise Broken("a population free of disease stays so")


def r0_side(system, statement, pick):
    values, state = system.values, named_state(system)
    if not system.result["r0"]["at_the_start"]:
        state = equilibria.refined(system, values, {name: state[name] for name in system.resting})
        if is_stable_without_disease(system, values, state) is False:
            raise Broken(f"R0 is for {show(state)}, which is unstable without disease")
    if "few cases" in statement.text:
        grow = few_cases_grow(system, values, state)
        if grow is not None and grow != statement.says({"grow": True, "die out": False, "fall": False}):
            raise Broken(f"at {show(state)} a few cases {'grow' if grow else 'die out'}")
    radius = spectral_radius(system, values, state)
    if abs(radius - 1) > 1e-7 and (radius > 1) != statement.says({"R0 > 1": True, "R0 < 1": False, "R0 = 1": None}):
        raise Broken(f"F V^-1 gives {radius:.9g}")
