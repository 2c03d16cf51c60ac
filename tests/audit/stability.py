"""Local stability of an equilibrium on its level set: True, False, or None where the linearisation does not decide."""

from itertools import product

import numpy as np

from audit.formulas import mp
from audit.linear import identity, is_hurwitz, solve
from audit.outcomes import Inconclusive
from audit.system import derivatives, evaluate

MARGIN = mp.mpf("1e-20")  # a real part this small is taken for 0


def is_stable(system, values, state, among=None):
    """With `among`, only those classes are disturbed."""
    try:
        names = among if among is not None else list(state)
        if not is_smooth(system, values, state, names):
            return None
        if system.delay and values[system.delay] > 0:
            return _with_delay(system, values, state, names)
        slopes = derivatives([system.rates[name] for name in names], values | state, names)
        return _without_delay(_on_level_set(system, values | state, names, slopes))
    except Inconclusive:
        return None


def is_stable_without_disease(system, values, state):
    return is_stable(system, values, state, [name for name in state if name not in system.infected])


def is_smooth(system, values, state, names):
    """Whether the partial derivatives predict a change of all the classes at once, as they do not on a switch."""
    point = values | state
    rates = [system.rates[name] for name in names]
    slopes = derivatives(rates, point, names)
    for sign in [1, -1]:
        changes = [mp.mpf("1e-45") * (k + 2) * (sign if state[name] > 0 else 1) for k, name in enumerate(names)]
        moved = point | {name: state[name] + change for name, change in zip(names, changes, strict=True)}
        errors = evaluate(rates, moved) - evaluate(rates, point) - slopes @ np.array(changes, dtype=object)
        if any(abs(error) > 1e-63 for error in errors):
            return False
    return True


def _on_level_set(system, point, names, slopes):
    """The Jacobian once each removed class is written through its total."""
    totals = [total for total, name in zip(system.totals.values(), system.removed, strict=True) if name in names]
    if not totals:
        return slopes
    removed = [k for k, name in enumerate(names) if name in system.removed]
    kept = [k for k, name in enumerate(names) if name not in system.removed]
    weights = derivatives(totals, point, names)
    return slopes[kept][:, kept] - slopes[kept][:, removed] @ solve(weights[:, removed], weights[:, kept])


def _without_delay(jacobian):
    shift = identity(len(jacobian)) * MARGIN
    if is_hurwitz(jacobian + shift):
        return True
    if not is_hurwitz(jacobian - shift):
        return False
    return None


def _with_delay(system, values, state, names, nodes=24):
    """For x' = A x + B x(t - tau), by Chebyshev collocation (Breda, Maset and Vermiglio, 2005).

    A root in the right half-plane has a modulus of at most the spectral radius of |A| + |B|, and the nodes must
    resolve all those.
    """
    point = values | state | {f"{name}_late": x for name, x in state.items()}
    rates = [system.delayed_rates[name] for name in names]
    now, late = (
        _on_level_set(system, point, names, derivatives(rates, point, [name + suffix for name in names])).astype(float)
        for suffix in ["", "_late"]
    )
    size, tau = len(now), float(values[system.delay])
    if not late.any():
        return _without_delay(now.astype(object) * mp.one)
    x = np.cos(np.pi * np.arange(nodes + 1) / nodes)
    signs = np.r_[2, np.ones(nodes - 1), 2] * (-1) ** np.arange(nodes + 1)
    derivative = np.outer(signs, 1 / signs) / (x[:, None] - x + np.eye(nodes + 1))
    derivative -= np.diag(derivative.sum(axis=1))
    generator = np.kron(2 * derivative, np.eye(size))  # with tau as the unit of time
    generator[:size] = np.hstack([tau * now, np.zeros((size, size * (nodes - 1))), tau * late])
    roots = np.linalg.eigvals(generator)
    reach = tau * max(abs(np.linalg.eigvals(abs(now) + abs(late))))
    rightmost = max(roots[abs(roots) < nodes / 2].real, default=-np.inf)
    if rightmost > 1e-5 * (1 + reach):
        return False
    if rightmost < -1e-5 and reach < nodes / 2:
        return True
    return None


def few_cases_grow(system, values, state):
    """Whether a few cases grow at a disease-free state. On a switch, every mix of them must agree."""
    if (stable := is_stable(system, values, state, system.infected)) is not None:
        return not stable
    if system.delay:
        return None
    few, growth = mp.mpf("1e-30"), []
    for mix in product([few, few / 1000], repeat=len(system.infected)):
        cases = dict(zip(system.infected, mix, strict=True))
        growth.append(sum(system.rates[name](values | state | cases) for name in system.infected) / few)
    if min(growth) > 1e-10:
        return True
    if max(growth) < -1e-10:
        return False
    return None
