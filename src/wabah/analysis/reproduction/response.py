"""How R0 responds to each parameter: elasticities, and the values at which R0 = 1."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np

from wabah.algebra.budget import Budget, OverBudget, effort
from wabah.algebra.newton import Array
from wabah.algebra.rational import Field
from wabah.analysis.reproduction.batch import BatchR0
from wabah.analysis.structure.system import System
from wabah.model.calculus import derivative
from wabah.model.expression import ONE, ZERO, Expr, symbol

DECADES = 12
_OFFSETS = np.concatenate([np.arange(1, 37) / 12, np.arange(13, 4 * DECADES + 1) / 4])
_BISECTIONS = 52
_STEP = 1e-4
_WORK = 1.5e9
_MOST_TERMS = 16


def _affordable(batch: BatchR0, names: Sequence[str], evaluations: int) -> list[str]:
    return list(names[: max(1, int(_WORK * effort.get() / evaluations / batch.cost))])


STENCIL = np.array([-2, -1, 1, 2])


def central_slopes(values: Array, centre: float, step: float) -> Array:
    """From a row of values on the STENCIL for each variable: slopes of order four, or NaN at a kink."""
    far_below, below, above, far_above = values.T
    slopes = (8 * (above - below) - (far_above - far_below)) / (12 * step)
    bend = np.abs(4 * (above + below) - (far_above + far_below) - 6 * centre) / step
    return np.where(bend <= 1e-3 * (abs(centre) + np.abs(slopes)), slopes, np.nan)


def all_elasticities(batch: BatchR0, value: float) -> dict[str, float | None]:
    """(p/R0) dR0/dp; None at a kink, as where two strains tie."""
    names = _affordable(batch, batch.parameters, len(STENCIL))
    rows = np.tile(batch.base, (len(names), len(STENCIL), 1))
    for i in range(len(names)):
        rows[i, :, i] *= 1 + _STEP * STENCIL
    radii = batch.nearby(rows.reshape(-1, len(batch.base))).reshape(len(names), -1)
    slopes = central_slopes(radii / value, 1, _STEP)
    return {name: None if np.isnan(x) else round(float(x), 9) + 0.0 for name, x in zip(names, slopes, strict=True)}


def all_thresholds(batch: BatchR0, first: str | None) -> dict[str, tuple[float, ...]]:
    names = _affordable(batch, sorted(batch.parameters, key=lambda name: name != first), 2 * len(_OFFSETS))
    which = np.array([batch.parameters.index(name) for name in names])
    return dict(zip(names, crossings(batch, np.tile(batch.base, (len(names), 1)), which), strict=True))


def crossings(batch: BatchR0, rows: Array, which: Array, nearest_only: bool = False) -> list[tuple[float, ...]]:
    """For each row of parameters, the values of the one in column `which[row]` at which R0 crosses 1, nearest first.

    They are sought outwards from its own value for `DECADES` each way, following the disease-free state.
    """

    def r0(owners: Array, values: Array, guesses: Array | None) -> tuple[Array, Array]:
        moved = rows[owners]
        moved[np.arange(len(owners)), which[owners]] = values
        result = batch(moved, guesses)
        return result.value, result.state

    owners, directions = np.repeat(np.arange(len(rows)), 2), np.tile([-1, 1], len(rows))
    centres = rows[owners, which[owners]]
    inner = centres = np.where(centres == 0, 1.0, centres)
    inner_r0, guesses = r0(owners, inner, None)
    brackets = []
    for offset in _OFFSETS:
        outer = centres * 10 ** (offset * directions)
        outer_r0, following = r0(owners, outer, guesses)
        before, after = _side(inner_r0), _side(outer_r0)
        ends = np.where(before != 0, [inner, outer, inner_r0], [outer, inner, outer_r0])
        brackets.append(np.column_stack([owners, *ends, guesses])[before != after])
        going = ~np.isin(owners, owners[before * after < 0]) if nearest_only else slice(None)
        owners, directions, centres = owners[going], directions[going], centres[going]
        inner, inner_r0, guesses = outer[going], outer_r0[going], following[going]
        if not len(owners):
            break
    table = np.vstack(brackets)
    owners, (near, far, near_r0), guesses = table[:, 0].astype(int), table[:, 1:4].T, table[:, 4:]
    for _ in range(_BISECTIONS if len(table) else 0):
        middle = (near + far) / 2
        value, states = r0(owners, middle, guesses)
        same = _side(value) == _side(near_r0)
        near, far, near_r0 = np.where(same, middle, near), np.where(same, far, middle), np.where(same, value, near_r0)
        guesses = np.where(same[:, None], states, guesses)
    found: list[list[float]] = [[] for _ in rows]
    # One end of a bracket may lie where R0 is not defined, so a result counts only if R0 is 1 there.
    for owner, root, value in zip(owners.tolist(), near.tolist(), near_r0.tolist(), strict=True):
        if abs(value - 1) < 1e-7 and not any(abs(root - other) <= 1e-9 * abs(root) for other in found[owner]):
            found[owner].append(float(f"{root:.12g}"))
    return list(map(tuple, found))


def _side(r0: Array) -> Array:
    """1 above the threshold, -1 below it and 0 where undefined. A hair of slack keeps rounding off the line."""
    return np.where(np.isnan(r0), 0.0, np.where(r0 > 1 + 1e-14, 1.0, -1.0))


def response_formulas(system: System, r0: Expr) -> tuple[Mapping[str, Expr], Mapping[str, Expr]]:
    """The elasticities and the thresholds that have short formulas."""
    found: tuple[dict[str, Expr], dict[str, Expr]] = {}, {}
    elasticities, thresholds = {}, {}
    power, order = (r0.args[0], 2) if r0.op == "sqrt" else (r0, 1)
    if r0 == ZERO or not power.ops.isdisjoint({"sqrt", "max", "min", "if"}):
        return found
    slopes = {name: derivative(power, name) for name in system.model.parameters if name in power.names}
    with suppress(OverBudget, ZeroDivisionError):
        algebra = Field([power, *slopes.values()], Budget(0.25), system.model.parameters)
        shorten, whole = system.notation.shortener(algebra), algebra(power)
        excess, inside_atoms = algebra(power - ONE).above, [m.names for m in algebra.meanings[len(algebra.index) :]]
        for name, slope in slopes.items():
            elasticities[name] = algebra(symbol(name) * slope / order) / whole
            coefficients = algebra.coefficients(excess, algebra.index[name])
            if len(coefficients) == 2 and not any(name in names for names in inside_atoms):
                thresholds[name] = algebra.whole(-coefficients[0]) / algebra.whole(coefficients[1])
        for exact, written in ((elasticities, found[0]), (thresholds, found[1])):
            written |= {name: shorten(value) for name, value in exact.items() if shorten.terms_in(value) <= _MOST_TERMS}
    return found
