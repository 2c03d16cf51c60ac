"""The check of the direction of the bifurcation at R0 = 1, which uses no centre manifold."""

import numpy as np

from audit import draws
from audit.formulas import mp
from audit.linear import identity, solve
from audit.outcomes import Broken, Inconclusive, show
from audit.reproduction_checks import check_totals, disease_free_states, spectral_radius
from audit.stability import few_cases_grow, is_smooth, is_stable
from audit.system import derivatives, evaluate


def direction(system, statement, pick):
    """Follow the branch with disease from R0 = 1 until there are 1e-20 cases, and see on which side R0 then is."""
    threshold, r0 = system.result["threshold"], system.printed("R0")
    forward = {"forward": True, "backward": False}[threshold["direction"]]
    name = threshold["parameter"]
    if any(other.endswith("_dfe") for other in r0.names) or "R0" in r0.names:
        raise Inconclusive("R0 has no formula")
    if statement.scope == "all":
        values = draws.parameters(system, statement, pick, on_threshold=True)
    else:
        critical = draws.root(lambda x: r0(system.values | {name: x}) - 1, mp.mpf(threshold["value"]) * (1 - 1e-6))
        values = system.values | {name: critical}
    check_totals(system, statement, values, pick)
    states = disease_free_states(system, values)
    smooth = [state for state in states if is_smooth(system, values, state, system.infected)]
    if not smooth and few_cases_grow(system, values, states[0]) is not None:
        raise Broken(f"at {show(values)} no branch leaves {show(states[0])}, since no few cases are at rest")
    critical = [state for state in smooth if abs(spectral_radius(system, values, state) - 1) < 1e-6]
    if not critical:
        raise Inconclusive("the formula for R0 is not that of a stable disease-free state")
    state, moved = _branch(system, values, critical[0], name)
    excess = r0(moved) - 1
    if abs(excess) < 1e-85:
        raise Broken(f"from {show(values)} the branch is vertical")
    if (excess > 0) != forward:
        raise Broken(f"from {show(values)} the branch reaches {show(state)}, where R0 - 1 = {float(excess):.3g}")


def stable_near_threshold(system, statement, pick):
    """With 1e-20 cases on the branch from R0 = 1, the state must be positive and stable, and R0 must be above 1."""
    name, r0 = system.result["threshold"]["parameter"], system.printed("R0")
    if any(other.endswith("_dfe") for other in r0.names) or "R0" in r0.names:
        raise Inconclusive("R0 has no formula")
    values = draws.parameters(system, statement, pick)
    values = values | {name: draws.root(lambda x: r0(values | {name: x}) - 1, values[name])}
    if not all(condition.holds(values) for condition in statement.hypotheses):
        raise Inconclusive("the threshold lies outside the hypotheses")
    check_totals(system, statement, values, pick)
    states = disease_free_states(system, values)
    critical = [state for state in states if abs(spectral_radius(system, values, state) - 1) < 1e-6]
    if not critical:
        raise Inconclusive("the formula for R0 is not that of a stable disease-free state")
    state, moved = _branch(system, values, critical[0], name)
    if r0(moved) <= 1 or moved[name] <= values[name] or min(state.values()) <= 0:
        raise Broken(f"from {show(values)} the branch reaches {show(state)}, where R0 - 1 = {float(r0(moved) - 1):.3g}")
    stable = is_stable(system, moved, state)
    if stable is None:
        raise Inconclusive("the linearisation does not decide")
    if not stable:
        raise Broken(f"at {show(moved)} the state {show(state)} is unstable")


def _branch(system, values, disease_free, parameter):
    """The equilibrium with 1e-20 cases and its parameters, by Newton's method from along the null vector."""
    names, few = list(disease_free), mp.mpf("1e-20")
    rates = [system.rates[name] for name in names]
    for removed, (level, total) in zip(system.removed, system.totals.items(), strict=True):
        rates[names.index(removed)] = system.printed(f"{total.text} - {level}")
    point = values | disease_free
    slopes = derivatives(rates, point, names)
    null = solve(slopes - identity(len(names)) * mp.mpf("1e-45"), np.array([mp.sqrt(k + 2) for k in range(len(names))]))
    cases = sum(x for name, x in zip(names, null, strict=True) if name in system.infected)
    if abs(cases) < 1e20:
        raise Inconclusive("the Jacobian has no null vector with disease")
    # A class that the branch does not reach, such as another strain, stays at 0.
    moving = [name for name, x in zip(names, null, strict=True) if disease_free[name] or abs(x / cases) > 1e-22]
    point |= {name: point[name] + x * few / cases for name, x in zip(names, null, strict=True) if name in moving}
    equations = [rate for name, rate in zip(names, rates, strict=True) if name in moving]
    equations.append(system.printed(" + ".join(system.infected) + " - 1e-20"))
    unknowns = [*moving, parameter]
    for _ in range(8):
        changes = solve(derivatives(equations, point, unknowns), evaluate(equations, point))
        point |= {name: point[name] - change for name, change in zip(unknowns, changes, strict=True)}
        if abs(changes[-1]) > 1e-3 * abs(point[parameter]):
            break
        if max(abs(changes)) < 1e-60:
            return {name: point[name] for name in names}, {name: point[name] for name in values}
    raise Inconclusive("the branch was not found")
