"""The elasticity (p/R0) dR0/dp in every constant p of a model with indices, all at once.

Let u F = R0 u V and F v = R0 V v, with u V v = 1. Then dR0 = u (dF - R0 dV) v. Write n(x) for the new infections and
f(x) for the rates, so that F = n' and V = n' - f' in the infected classes. Then dR0 is the change in

    G(x, p) = u ((1 - R0) n' + R0 f') v,

the derivative along v of a scalar. A complex step gives that derivative, and one backward pass through the rates gives
its gradient in all of x and p. The disease-free state x moves with p too: (I/h - J) dx = df + dx0/h, for a very long
implicit step h from the start x0. One solve with the transposed matrix takes that in for every p.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from wabah.algebra.newton import Array
from wabah.analysis.groups.study import GroupStudy
from wabah.model.expression import Expr
from wabah.simulation.groups.field import Field
from wabah.simulation.groups.network import Tracked

_COMPLEX_STEP = 1e-30
_IMPLICIT_STEP = 1e11


@dataclass(frozen=True)
class Elasticities:
    """Of R0, in the elements at the flat `positions` of a family. Any other element is 0, and so has none."""

    positions: Array
    values: Array


def elasticities(study: GroupStudy) -> dict[str, Elasticities]:
    """By family. Empty if R0 has no derivative."""
    generation = study.generation
    if not generation or not generation.vectors:
        return {}
    state, settling, r0 = study.disease_free, study.settling, generation.value
    # Each element is multiplied by a scale of 1, so the derivative in its scale is p times that in p.
    network = Tracked(study.network)
    rates = Field(network, network.rates, study.time)
    new = Field(network, network.of_classes(study.structure.new), study.time)
    initial = Field(network, network.initial, study.time)

    left, right, adjoint = np.zeros((3, len(state)))
    left[study.infected], right[study.infected] = generation.vectors
    stepped = state + 1j * _COMPLEX_STEP * right
    new_in_state, new_in_scales = new.gradients(stepped, left)
    rates_in_state, rates_in_scales = rates.gradients(stepped, left)
    in_state = ((1 - r0) * new_in_state + r0 * rates_in_state).imag[settling] / _COMPLEX_STEP

    inverse_step = 0.0
    if len(settling):
        solve, inverse_step = study.implicit_step(study.rates.jacobian(state)[settling][:, settling], _IMPLICIT_STEP)
        try:
            adjoint[settling] = solve(in_state, transposed=True)
        except np.linalg.LinAlgError:
            return {}
    _, through_rest = rates.gradients(state, adjoint)
    _, through_start = initial.gradients(state, inverse_step * (study.to_susceptible.T @ adjoint))

    found = {}
    for family, scale in network.scales.items():
        stepped_slope = np.zeros(scale.size) + (1 - r0) * new_in_scales.get(scale, 0)
        direct: Array = np.imag(stepped_slope + r0 * rates_in_scales.get(scale, 0)) / _COMPLEX_STEP
        values = (direct + through_rest.get(scale, 0) + through_start.get(scale, 0)) / r0
        found[family] = Elasticities(network.stored(family)[0], values)
    return found


def of_families(found: Mapping[str, Elasticities], study: GroupStudy) -> dict[str, float]:
    """When all the elements of a family move in proportion. A definition is left to its parts."""
    groups, totals = study.groups, {}
    for family in groups.used:
        if family not in found:
            continue
        formulas = [rule.value for rule in groups.given[family] if isinstance(rule.value, Expr)]
        total = float(found[family].values.sum())
        if math.isfinite(total) and not any(groups.families_in(formula) for formula in formulas):
            totals[family] = round(total, 6) + 0.0
    return totals
