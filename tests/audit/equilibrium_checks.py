"""Checks of the list of equilibria, their closed forms and their local stability."""

import re
from collections import Counter

from audit import draws, equilibria
from audit.formulas import mp
from audit.outcomes import Broken, Inconclusive, show
from audit.reproduction_checks import check_totals, disease_free_states, named_state, spectral_radius
from audit.stability import is_stable


def is_in(system, region, values, state, *, closed=False):
    """A condition on a running count says nothing about an equilibrium."""
    counts = set(system.classes) - set(state)
    relevant = [condition for condition in region if not condition.names & counts]
    return all(condition.holds(values | state, closed=closed, tolerance=1e-45) for condition in relevant)


def known_equilibria(system):
    """At the given values: those that the audit finds, and those of the product's that it can confirm."""
    found = equilibria.find(system, system.values)
    for number in range(1, len(system.result["equilibria"]) + 1):
        try:
            state = equilibria.listed(system, number)
        except Inconclusive:
            continue
        if not any(equilibria.same(state, known) for known in found):
            found.append(state)
    return found


def disease_free_absent(system, statement, pick):
    values = draws.parameters(system, statement, pick)
    for state in equilibria.find(system, values, disease_free=True):
        if is_in(system, statement.region, values, state):
            raise Broken(f"at {show(values)} there is the disease-free state {show(state)}")


def count(system, statement, pick):
    """Each listed state is an equilibrium, there is no other in the region, and the sentence counts them by kind."""
    values = system.values
    listed = [{name: mp.mpf(x) for name, x in printed["state"].items()} for printed in system.result["equilibria"]]
    for state in listed:
        if min(state.values()) < 0 or equilibria.residual(system, values, state) > 1e-8:
            raise Broken(f"{show(state)} is listed, and is no non-negative equilibrium")
    for state in equilibria.find(system, values):
        if is_in(system, statement.region, values, state) and not any(equilibria.same(state, x, 1e-7) for x in listed):
            raise Broken(f"the equilibrium {show(state)} is not listed")
    inside = [state for state in listed if all(c.holds(values | state, tolerance=1e-10) for c in statement.region)]
    kinds = Counter(
        "endemic" if system.is_endemic(state) else "boundary" if system.has_disease(state) else "disease-free"
        for state in inside
    )
    said = {kind: int(number) for number, kind in re.findall(r"(\d+) (disease-free|endemic|boundary)", statement.text)}
    total = re.search(r"exactly (\d+)", statement.text)
    if said != kinds or (int(total[1]) if total else 0) != len(inside):
        raise Broken(f"the region holds {dict(kinds)}")


def existence(system, statement, pick):
    values = draws.parameters(system, statement, pick)
    check_totals(system, statement, values, pick)
    r0 = system.printed("R0")(values)
    if abs(r0 - 1) < 1e-50:
        raise Inconclusive("R0 is 1")
    state = equilibria.at(system, system.closed_form(system.numbered[statement.numbers[0] - 1]), values)
    exists = min(state.values()) >= 0 and system.has_disease(state)
    if exists != (r0 > 1):
        raise Broken(f"at {show(values)}, R0 = {float(r0):.9g} and the formulas give {show(state)}")
    if exists and equilibria.residual(system, values, state) > 1e-40:
        raise Broken(f"at {show(values)} the formulas give {show(state)}, which is no equilibrium")


def stability(system, statement, pick):
    said = statement.says({"is unstable": False, "asymptotically stable": True})
    values, (number,) = draws.parameters(system, statement, pick), statement.numbers
    if statement.scope == "values" and system.result["equilibria"]:
        state = equilibria.listed(system, number)
    else:
        state = equilibria.at(system, system.closed_form(system.numbered[number - 1]), values)
        if min(state.values()) < 0:
            raise Inconclusive("the state does not exist at these values")
    stable = is_stable(system, values, state)
    if stable is None:
        raise Inconclusive("the linearisation does not decide")
    if stable != said:
        raise Broken(f"at {show(values)} the state {show(state)} is {'stable' if stable else 'unstable'}")


def persistence_below_threshold(system, statement, pick):
    values = system.values
    r0 = system.result["r0"]
    states = [named_state(system)] if r0["at_the_start"] else disease_free_states(system, values)
    if all(spectral_radius(system, values, state) > 1 + 1e-7 for state in states):
        raise Broken("R0 > 1")
    verdicts = [is_stable(system, values, state) for state in known_equilibria(system) if system.has_disease(state)]
    if None in verdicts and True not in verdicts:
        raise Inconclusive("the linearisation does not decide")
    if True not in verdicts:
        raise Broken("no state with disease is stable")


def disease_free_local(system, statement, pick):
    values = draws.parameters(system, statement, pick)
    check_totals(system, statement, values, pick)
    expected = True
    if "unstable if R0 > 1" in statement.text:
        expected = system.printed("R0")(values) < 1
    if named := equilibria.state_of_r0(system, values):
        states = [named]
    else:
        states = equilibria.find(system, values, disease_free=True)
    verdicts = [is_stable(system, values, state) for state in states]
    if expected in verdicts:
        return
    if not verdicts or None in verdicts:
        raise Inconclusive("the linearisation does not decide")
    raise Broken(f"at {show(values)} the state {show(states[0])} is {'unstable' if expected else 'stable'}")


def endemic_local(system, statement, pick):
    values = draws.parameters(system, statement, pick)
    check_totals(system, statement, values, pick)
    states = [state for state in equilibria.find(system, values) if system.is_endemic(state)]
    states = [state for state in states if is_in(system, statement.region, values, state)]
    verdicts = [is_stable(system, values, state) for state in states]
    if False in verdicts:
        raise Broken(f"at {show(values)} the endemic state {show(states[verdicts.index(False)])} is unstable")
    if True not in verdicts:
        raise Inconclusive("no endemic state with a decisive linearisation was found")


def endemic_count(system, statement, pick):
    """A third of the draws are just below R0 = 1, where a backward bifurcation has its two states."""
    is_near = pick.random() < 1 / 3
    values, r0 = draws.parameters(system, statement, pick, on_threshold=is_near), system.printed("R0")
    if is_near:
        name = pick.choice([name for name in system.parameters if name in r0.names and values[name]])
        values = min((values | {name: values[name] * scale} for scale in (0.999, 1.001)), key=r0)
    if abs(r0(values) - 1) < 1e-50 or not all(condition.holds(values) for condition in statement.hypotheses):
        raise Inconclusive("R0 is 1, or a hypothesis was lost")
    check_totals(system, statement, values, pick)
    states = [state for state in equilibria.find(system, values) if system.has_disease(state)]
    if len(states) > (r0(values) > 1) or not all(map(system.is_endemic, states)):
        raise Broken(f"at {show(values)}, R0 = {float(r0(values)):.9g} and there is the state {show(states[-1])}")
    if r0(values) > 1 and not states:
        raise Inconclusive("the state was not found")


def is_the_boundary_state(system, statement, state):
    """Whether just those infected classes are 0 that the statement names, if it names any."""
    named = re.search(r"boundary state with ((?:\w+ = )+)0", statement.text)
    absent = {name for name in system.infected if state[name] == 0}
    if not named:
        return 0 < len(absent) < len(system.infected)
    return absent == set(named[1].replace("=", " ").split())


def boundary_local(system, statement, pick):
    values = draws.parameters(system, statement, pick)
    check_totals(system, statement, values, pick)
    states = [state for state in equilibria.find(system, values) if is_the_boundary_state(system, statement, state)]
    verdicts = [is_stable(system, values, state) for state in states]
    if False in verdicts:
        raise Broken(f"at {show(values)} the boundary state {show(states[verdicts.index(False)])} is unstable")
    if True not in verdicts:
        raise Inconclusive("no such state with a decisive linearisation was found")
