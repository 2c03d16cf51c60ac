"""How R0 of a model with indices moves with its values: elasticities, thresholds, and a formula where one fits."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from scipy.optimize import brentq

from wabah.algebra.newton import Array
from wabah.analysis.groups.study import GroupStudy
from wabah.analysis.reproduction.result import with_working
from wabah.analysis.structure.settling import settle
from wabah.analysis.study import Study
from wabah.errors import InputError
from wabah.model.calculus import derivative
from wabah.model.evaluation import evaluate
from wabah.model.expression import Expr, multiply, number, symbol
from wabah.model.groups.terms import with_unit_tables
from wabah.simulation.groups.field import Field
from wabah.simulation.groups.network import Tracked

_STEP = 1e-30


@dataclass(frozen=True)
class Elasticities:
    """Of R0, in the elements at the flat `positions` of a family. Any other element is 0, and so has none."""

    positions: Array
    values: Array


def elasticities(study: GroupStudy) -> dict[str, Elasticities]:
    """For every constant at once, by one adjoint solve for the move of the disease-free state.

    R0 moves by u (dF - R0 dV) v. That is the slope along v of u times the rates, which a complex step gives.
    """
    generation = study.generation
    state = study.disease_free if generation else None
    if not generation or not generation.vectors or state is None:
        return {}
    network, r0 = Tracked(study.network), generation.value
    rates, new, initial = (
        Field(network, node, study.time)
        for node in (network.rates, network.of_classes(study.structure.new), network.initial)
    )
    left, right, adjoint = np.zeros((3, len(state)))
    left[study.infected], right[study.infected] = generation.vectors
    (in_new, of_new), (in_rates, of_rates) = (
        field.gradients(state + 1j * _STEP * right, left) for field in (new, rates)
    )
    in_classes = ((1 - r0) * in_new + r0 * in_rates).imag[study.settling] / _STEP
    pull = 0.0
    if len(study.settling):
        solve, pull = study.relaxation(study.rates.jacobian(state)[study.settling][:, study.settling], 1e11)
        try:
            adjoint[study.settling] = solve(in_classes, transposed=True)
        except np.linalg.LinAlgError:
            return {}
    of_rest, of_start = (
        rates.gradients(state, adjoint)[1],
        initial.gradients(state, pull * (study.to_susceptible.T @ adjoint))[1],
    )
    found = {}
    for family, scale in network.scales.items():
        direct: Array = (
            np.imag(np.zeros(scale.size) + (1 - r0) * of_new.get(scale, 0) + r0 * of_rates.get(scale, 0)) / _STEP
        )
        values = (direct + of_rest.get(scale, 0) + of_start.get(scale, 0)) / r0
        found[family] = Elasticities(network.stored(family)[0], values)
    return found


def of_families(found: Mapping[str, Elasticities], study: GroupStudy) -> dict[str, float]:
    """When all the elements of a family move in proportion. A definition is left to its parts."""
    groups = study.groups
    own = (
        f
        for f in groups.used
        if f in found and not any(isinstance(r.value, Expr) and groups.families_in(r.value) for r in groups.given[f])
    )
    totals = {family: float(found[family].values.sum()) for family in own}
    return {family: round(total, 6) + 0.0 for family, total in totals.items() if math.isfinite(total)}


def threshold(study: GroupStudy, name: str, elasticity: float | None = None) -> float | None:
    """The value of one parameter, near its own, at which R0 = 1."""
    value = study.indexed.values.get(name)
    if not value or not study.r0 > 0:
        return None
    known = {0.0: math.log(study.r0)}

    def excess(shift: float) -> float:
        if shift not in known:
            known[shift] = math.nan
            with suppress(InputError, ValueError):
                known[shift] = math.log(study.moved({name: value * math.exp(shift)}).r0)
        return known[shift]

    slope = elasticity or (excess(1e-3) - excess(0)) / 1e-3
    guess = float(np.clip(-excess(0) / slope, -14, 14)) if abs(slope) > 1e-7 else 1.0
    shift = guess if abs(excess(guess)) < 1e-11 else _root(excess, guess)
    return None if shift is None else float(f"{value * math.exp(shift):.11g}")


def _root(function: Callable[[float], float], guess: float) -> float | None:
    for direction in (guess, -guess):
        near, far = 0.0, direction
        while abs(near) < 14 and math.isfinite(function(far)):
            if function(near) * function(far) <= 0:
                with suppress(ValueError, RuntimeError):
                    root = float(brentq(function, near, far, xtol=1e-12))
                    return root if abs(function(root)) < 1e-8 else None
                return None
            near, far = far, far + math.copysign(max(abs(far), 0.1), far)
    return None


def fitted_formula(study: GroupStudy, slopes: Mapping[str, float]) -> Expr | None:
    """A number times the R0 of one group, or times a product of powers, if that fits here and at two other sets of
    values. The number comes from the tables."""
    values = {name: value for name, value in study.indexed.values.items() if name in slopes and value}
    powers = [symbol(name) ** number(Fraction(round(2 * abs(slopes[name])), 2)) for name in values]
    candidates = [multiply(p if slopes[n] > 0 else Expr("inv", (p,)) for n, p in zip(values, powers, strict=True))]
    with suppress(InputError):
        system = settle(with_unit_tables(study.structure.system.model, study.groups), study.at)
        alone = Study(system)
        candidates += filter(None, [with_working(system, alone.disease_free, alone.reproduction).formula])
    for shape in (shape for shape in candidates if shape.names and shape.names <= study.indexed.values.keys()):
        own = study.indexed.values
        here = evaluate(shape, own)
        if not here > 0 or any(
            abs(evaluate(derivative(shape, n), own) * own[n] / here - slopes[n]) > 1e-4 for n in values
        ):
            continue
        random, factor = np.random.default_rng(0), study.r0 / here
        trials = [{name: value * (0.6 + 0.35 * random.random()) for name, value in values.items()} for _ in range(2)]
        with suppress(InputError):
            if all(math.isclose(study.moved(t).r0, factor * evaluate(shape, own | t), rel_tol=1e-7) for t in trials):
                return number(Fraction(f"{factor:.9g}")) * shape
    return None
