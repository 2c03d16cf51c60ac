"""Checks of global stability, and of its refutations.

A globally stable state draws in every solution that starts in the region with all classes positive. So it is not
unstable, and it has no rival: no other equilibrium in the region is positive, and none in its closure is stable.
"""

import re

import numpy as np

from audit import draws, equilibria
from audit.equilibrium_checks import is_in, is_the_boundary_state, known_equilibria
from audit.formulas import mp
from audit.outcomes import Broken, Inconclusive, show
from audit.reproduction_checks import check_totals
from audit.runs import escapes, keeps_oscillating, solution_shows
from audit.stability import is_stable


def _is_of_kind(system, statement, state):
    if statement.id.startswith("boundary"):
        return is_the_boundary_state(system, statement, state)
    return system.is_endemic(state) if statement.id.startswith("endemic") else not system.has_disease(state)


def _survey(system, statement, values, states, region):
    """Those of the equilibria that could be the state meant, and those that keep some positive start, each with its
    stability."""
    judged = [(x, is_stable(system, values, x)) for x in states if is_in(system, region, values, x, closed=True)]
    targets = [(state, stable) for state, stable in judged if _is_of_kind(system, statement, state)]
    keepers = [x for x, stable in judged if stable or (min(x.values()) > 0 and is_in(system, region, values, x))]
    return targets, keepers


def global_stability(system, statement, pick):
    values = draws.parameters(system, statement, pick)
    check_totals(system, statement, values, pick)
    targets, keepers = _survey(system, statement, values, equilibria.find(system, values), statement.region)
    for state in keepers:
        if not _is_of_kind(system, statement, state):
            raise Broken(f"at {show(values)} the equilibrium {show(state)} is positive or stable")
    named = equilibria.state_of_r0(system, values) if statement.id == "disease_free_global" else None
    if named and is_stable(system, values, named) is False:
        raise Broken(f"at {show(values)} the state {show(named)} is unstable")
    if len(keepers) > 1:
        raise Broken(f"at {show(values)} both {show(keepers[0])} and {show(keepers[1])} are positive or stable")
    if not targets:
        raise Inconclusive("the state was not found")
    if all(stable is False for _, stable in targets):
        raise Broken(f"at {show(values)} the state {show(targets[0][0])} is unstable")
    for target, stable in targets:
        if stable and not system.delay and pick.random() < 0.3:
            _follow_a_solution(system, statement, values, target, pick)
    if system.delay and statement.scope == "all" and values[system.delay] > 0:
        _at_other_delays(system, statement, values, targets[0][0], pick)


def _at_other_delays(system, statement, values, target, pick):
    """The state must not be unstable at any of them. A delay that is drawn blindly is mostly too short to matter, or
    too long for its roots to be resolved, so these are of the order of the state's own times."""
    speeds = abs(np.linalg.eigvals(system.jacobian(values, target).astype(float)))
    speeds = speeds[speeds > 1e-9 * speeds.max()]
    tried = 0
    for speed in (speeds.max(), np.exp(np.log(speeds).mean()), speeds.min()) if len(speeds) else ():
        moved = values | {system.delay: mp.mpf(f"{10 ** pick.uniform(-0.3, 1) / speed:.3g}")}
        if all(condition.holds(moved) for condition in statement.hypotheses):
            states = equilibria.from_formulas(system, moved)
            if not any(_is_of_kind(system, statement, state) for state in states):
                states = equilibria.find(system, moved)
            verdicts = [stable for _, stable in _survey(system, statement, moved, states, statement.region)[0]]
            if verdicts and all(stable is False for stable in verdicts):
                raise Broken(f"at {show(moved)} the state is unstable")
            tried += True in verdicts
    if not tried:
        raise Inconclusive("the characteristic roots were not resolved at any delay")


def _follow_a_solution(system, statement, values, target, pick):
    """It must not escape, nor still swing as widely once the slowest mode of the target should have died away."""
    start = draws.state(system, values, statement.region, pick)
    start = {name: start[name] for name in system.resting}
    decay = np.sort(abs(np.linalg.eigvals(system.jacobian(values, target).astype(float)).real))[len(system.totals)]

    def stays_away(times, states):
        return escapes(times, states) or (times[-1] * decay > 10 and keeps_oscillating(states, target))

    if solution_shows(stays_away, system, values, start, min(1000 / max(decay, 1e-9), 1e9), steps=1000):
        raise Broken(f"at {show(values)} the solution from {show(start)} is unbounded or keeps oscillating")


def persistence(system, statement, pick):
    """No equilibrium that lacks a persistent class may draw in positive solutions."""
    values = draws.parameters(system, statement, pick)
    check_totals(system, statement, values, pick)
    named = re.search(r"the infection in (.*) is uniformly", statement.text)
    classes = re.split(r", | and ", named[1]) if named else system.infected
    found = [x for x in equilibria.find(system, values) if is_in(system, statement.region, values, x, closed=True)]
    lacking = [x for x in (*found, equilibria.state_of_r0(system, values)) if x and not all(map(x.get, classes))]
    for state in lacking:
        if is_stable(system, values, state):
            raise Broken(f"at {show(values)} the equilibrium {show(state)} is stable")
    if not lacking:
        raise Inconclusive("no equilibrium on the boundary was found")


def refutation(system, statement, pick):
    """It needs a ground in the feasible region: the state is missing, or it is unstable, or it has a rival."""
    region = system.region(system.result["feasible_region"])
    targets, keepers = _survey(system, statement, system.values, known_equilibria(system), region)
    for target, stable in targets:
        if stable is not False and all(state is target for state in keepers):
            if stable is None or system.result["continua"]:
                raise Inconclusive("the linearisation does not decide")
            raise Broken(f"{show(target)} is stable, and no other feasible equilibrium is positive or stable")
    if targets and "there is no" in statement.text:
        raise Broken(f"there is the state {show(targets[0][0])}")
