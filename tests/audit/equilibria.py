"""The non-negative equilibria: sought in floating point on each face of the orthant, and confirmed with 150 digits.

An equilibrium that is returned is one for certain. Some may be missed, so no check may rest on there being no more,
unless the product itself should have named them.
"""

from contextlib import suppress
from itertools import product

import numpy as np

from audit.formulas import mp
from audit.linear import least_squares
from audit.outcomes import Inconclusive
from audit.system import derivatives, evaluate

STARTS = 16  # on each face


def find(system, values, *, disease_free=False):
    """With `disease_free`, only those on the faces where every infected class is 0."""
    found = from_formulas(system, values)
    tried = list(found)
    for guess in _search(system, values, system.infected if disease_free else []):
        support = [x > 0 for x in guess.values()]
        crowded = sum([x > 0 for x in state.values()] == support for state in tried) >= 4  # a continuum, most likely
        if crowded or any(same(guess, state, 1e-5) for state in tried):
            continue
        tried.append(guess)
        with suppress(Inconclusive):
            state = refined(system, values, guess)
            if not any(same(state, known) for known in found):
                found.append(state)
    return [state for state in found if not (disease_free and system.has_disease(state))]


def from_formulas(system, values):
    """Those of the printed closed forms that are non-negative equilibria at these values."""
    found = []
    for _, formulas in system.closed_forms:
        with suppress(Inconclusive):
            state = at(system, formulas, values)
            is_new = not any(same(state, known) for known in found)
            if is_new and min(state.values()) >= 0 and residual(system, values, state) < 1e-60:
                found.append(state)
    return found


def state_of_r0(system, values):
    """The disease-free state to which R0 belongs at the given values, taken to these values by its closed form.

    None if no one closed form gives that state.
    """
    if not (named := system.result["r0"]["state"]):
        return None
    states = []
    for kind, formulas in system.closed_forms:
        with suppress(Inconclusive):
            if kind == "disease-free" and same(at(system, formulas, system.values), named, 1e-9):
                states.append(at(system, formulas, values))
    if states and all(same(state, states[0]) for state in states) and residual(system, values, states[0]) < 1e-60:
        return states[0]
    return None


def at(system, formulas, values):
    """The state that a closed form gives. What is 0 but for rounding is made 0."""
    state = {name: formulas[name](values) for name in system.resting}
    return {name: mp.zero if abs(x) < 1e-90 else x for name, x in state.items()}


def listed(system, number):
    """The equilibrium with this number in the printed list, to 60 digits."""
    guess = {name: mp.mpf(system.result["equilibria"][number - 1]["state"][name]) for name in system.resting}
    for state in from_formulas(system, system.values):
        if same(state, guess, 1e-9):
            return state
    state = refined(system, system.values, guess)
    if not same(state, guess, 1e-6):
        raise Inconclusive("Newton's method left the printed state")
    return state


def same(first, second, tolerance=1e-30):
    return all(abs(first[name] - second[name]) <= tolerance * abs(first[name]) for name in first)


def _equations(system):
    levels = [system.printed(f"{total.text} - {name}") for name, total in system.totals.items()]
    return [system.rates[name] for name in system.resting] + levels


def residual(system, values, state):
    """The largest rate, or departure from the level set, relative to the size of its terms."""
    point = values | state
    return max(abs(equation(point)) / (equation.size(point) or 1) for equation in _equations(system))


def refined(system, values, guess):
    """The Gauss-Newton method on the face of the guess, in relative changes of the classes."""
    state = {name: mp.mpf(x) for name, x in guess.items()}
    names = [name for name in state if state[name] > 0]
    equations = _equations(system)
    sizes = np.array([equation.size(values | state) or mp.one for equation in equations])
    for _ in range(7):
        errors = evaluate(equations, values | state) / sizes
        if max(abs(errors)) < 1e-65 and residual(system, values, state) < 1e-60:
            return state
        if not names:
            break
        slopes = derivatives(equations, values | state, names) * [state[name] for name in names] / sizes[:, None]
        changes = least_squares(slopes, errors)
        if max(abs(changes)) > 0.4:
            break
        state |= {name: state[name] * (1 - change) for name, change in zip(names, changes, strict=True)}
    raise Inconclusive("Newton's method did not converge")


def _search(system, values, absent):
    """Solve log(gains/losses) = 0 for the logarithms of the classes, from many starts at once.

    Where one term leads the gains and one the losses this is linear, so Newton's method crosses decades in a step.
    """
    names, equations = system.resting, _equations(system)
    numbers = {name: np.float64(x) for name, x in values.items()}

    def imbalance(logs, present):
        point = numbers | dict(zip(names, np.moveaxis(np.exp(logs) * present, -1, 0), strict=True))
        result = np.empty((*logs.shape[:-1], len(equations)))
        for k, equation in enumerate(equations):
            terms = equation.floating_terms(point)
            gains = sum(np.maximum(term, 0) for term in terms) + 1e-300
            losses = 1e-300 - sum(np.minimum(term, 0) for term in terms)
            result[..., k] = np.log(gains) - np.log(losses)
        return result

    faces = list(product(*([0] if name in absent else [1, 0] for name in names)))
    present = np.repeat(faces, STARTS, axis=0)
    generator = np.random.default_rng(0)
    logs = generator.uniform(-9, 9, (len(present), 1)) + generator.uniform(-4, 4, present.shape)
    nudges = 1e-6 * np.vstack([np.zeros(len(names)), np.eye(len(names))])[:, None, :]
    with np.errstate(all="ignore"):
        for _ in range(30):
            errors = imbalance(logs + nudges, present)
            # With gains and no losses, or the reverse, a face holds no equilibrium.
            hopeful = (np.abs(errors) < 300).all(axis=(0, 2)) & (np.abs(logs) < 70).all(axis=1)
            done = hopeful & (np.abs(errors[0]) < 1e-12).all(axis=1)
            solutions = np.exp(logs[done]) * present[done]
            _, distinct = np.unique(np.round(logs[done] * present[done] + present[done], 5), axis=0, return_index=True)
            for solution in solutions[distinct]:
                yield dict(zip(names, map(float, solution), strict=True))
            going = hopeful & ~done
            if not going.any():
                return
            logs, present, errors = logs[going], present[going], errors[:, going]
            transposed = np.moveaxis(errors[1:] - errors[0], 0, 1) / 1e-6
            normal = transposed @ transposed.swapaxes(1, 2)
            normal += 1e-14 * (1 + np.abs(normal).max(axis=(1, 2), keepdims=True)) * np.eye(len(names))
            steps = np.linalg.solve(normal, transposed @ errors[0][..., None])[..., 0]
            logs = logs - steps / np.maximum(1, np.abs(steps).max(axis=1, keepdims=True) / 3)
