"""R0 of a model with indices as a function of its parameters: thresholds, and a formula where one fits.

A threshold of p is a root of log R0(p e^s) in the shift s. That function is linear if R0 is a power of p, so the first
guess s = -log R0 / elasticity is often exact. Otherwise the root is bracketed, and found by Brent's method.
"""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from fractions import Fraction

import numpy as np
from scipy.optimize import brentq

from wabah.analysis.groups.study import GroupStudy
from wabah.analysis.reproduction.result import with_working
from wabah.analysis.structure.settling import settle
from wabah.analysis.study import Study
from wabah.errors import InputError
from wabah.model.calculus import derivative
from wabah.model.evaluation import evaluate
from wabah.model.expression import Expr, multiply, number, symbol
from wabah.model.groups.grouped import expressions
from wabah.model.groups.terms import with_unit_tables

_LARGEST_SHIFT = 14


def transmission_parameter(study: GroupStudy, elasticities: Mapping[str, float | None]) -> str | None:
    """The one that raises R0 most, with those in the new infections first."""
    in_new = study.groups.reached(node for rules in study.structure.new.values() for node in expressions(rules))
    candidates = {name: elasticity for name in study.indexed.values if (elasticity := elasticities.get(name))}

    def rank(name: str) -> tuple[bool, bool, float]:
        return candidates[name] < 0, name not in in_new, -abs(candidates[name])

    return min(candidates, key=rank, default=None)


def threshold(study: GroupStudy, name: str, elasticity: float | None = None) -> float | None:
    """The value of one parameter, near its own, at which R0 = 1."""
    value = study.indexed.values.get(name)
    if not value or not study.r0 > 0:
        return None
    known = {0.0: math.log(study.r0)}

    def log_r0(shift: float) -> float:
        if shift not in known:
            try:
                known[shift] = math.log(study.moved({name: value * math.exp(shift)}).r0)
            except (InputError, ValueError):
                known[shift] = math.nan
        return known[shift]

    slope = elasticity or (log_r0(1e-3) - log_r0(0)) / 1e-3
    guess = float(np.clip(-log_r0(0) / slope, -_LARGEST_SHIFT, _LARGEST_SHIFT)) if abs(slope) > 1e-7 else 1.0
    shift = guess if abs(log_r0(guess)) < 1e-11 else _root(log_r0, guess)
    return None if shift is None else float(f"{value * math.exp(shift):.11g}")


def _root(function: Callable[[float], float], guess: float) -> float | None:
    """Walks out from 0 in doubling steps until the sign changes: first towards the guess, and then away from it."""
    for first_step in (guess, -guess):
        near, far = 0.0, first_step
        while abs(near) < _LARGEST_SHIFT and math.isfinite(function(far)):
            if function(near) * function(far) <= 0:
                return _root_between(function, near, far)
            near, far = far, far + math.copysign(max(abs(far), 0.1), far)
    return None


def _root_between(function: Callable[[float], float], near: float, far: float) -> float | None:
    """None if the change of sign is a jump."""
    try:
        root = float(brentq(function, near, far, xtol=1e-12))
    except (ValueError, RuntimeError):
        return None
    return root if abs(function(root)) < 1e-8 else None


def fitted_formula(study: GroupStudy, elasticities: Mapping[str, float]) -> Expr | None:
    """R0 = c*g, where the number c comes from the tables, and g is a product of powers or the R0 of one group. It must
    have the right elasticities here, and the right value at two other sets of values."""
    values = study.indexed.values
    moving = {name: elasticities[name] for name, value in values.items() if name in elasticities and value}
    for shape in [_product_of_powers(moving), _r0_of_one_group(study)]:
        if shape is None or not shape.names or not shape.names <= values.keys():
            continue
        here = evaluate(shape, values)
        if not here > 0:
            continue
        errors = [evaluate(derivative(shape, name), values) * values[name] / here - moving[name] for name in moving]
        if any(abs(error) > 1e-4 for error in errors):
            continue
        factor = study.r0 / here
        if _fits_elsewhere(study, factor, shape, list(moving)):
            return number(Fraction(f"{factor:.9g}")) * shape
    return None


def _product_of_powers(elasticities: Mapping[str, float]) -> Expr:
    """Each parameter to the power of its elasticity, rounded to a half."""
    factors = []
    for name, elasticity in elasticities.items():
        power = symbol(name) ** number(Fraction(round(2 * abs(elasticity)), 2))
        factors.append(power if elasticity > 0 else Expr("inv", (power,)))
    return multiply(factors)


def _r0_of_one_group(study: GroupStudy) -> Expr | None:
    """With every table taken as 1."""
    try:
        alone = Study(settle(with_unit_tables(study.structure.system.model, study.groups), study.at))
        return with_working(alone.system, alone.disease_free, alone.reproduction).formula
    except InputError:
        return None


def _fits_elsewhere(study: GroupStudy, factor: float, shape: Expr, names: list[str]) -> bool:
    values, random = study.indexed.values, np.random.default_rng(0)
    trials = [{name: values[name] * (0.6 + 0.35 * random.random()) for name in names} for _ in range(2)]
    with suppress(InputError):
        return all(
            math.isclose(study.moved(trial).r0, factor * evaluate(shape, values | trial), rel_tol=1e-7)
            for trial in trials
        )
    return False
