"""Forward or backward: the bifurcation at R0 = 1, by the theorem of Castillo-Chavez and Song (2004)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from wabah.algebra.curves import OnCurve
from wabah.algebra.newton import Array
from wabah.algebra.reals import exact
from wabah.analysis.bifurcation.family import Family, Span, face_of
from wabah.analysis.bifurcation.normal_forms import NormalForms
from wabah.analysis.bifurcation.points import BranchSolution, examine
from wabah.analysis.bifurcation.seeds import switched
from wabah.analysis.bifurcation.tracing import trace
from wabah.analysis.reproduction.result import Reproduction
from wabah.analysis.smoothness import Smoothness, at_point, smoothness
from wabah.analysis.status import Status
from wabah.analysis.structure.system import System
from wabah.analysis.study import Study
from wabah.analysis.threshold_formulas import ThresholdFormulas, directions, threshold_formulas
from wabah.errors import InputError
from wabah.model.calculus import jacobian
from wabah.model.evaluation import evaluate_all

Direction = Literal["forward", "backward"]
_FOLD_RANGE = 1e4


@dataclass(frozen=True)
class Threshold:
    """`right` and `left` are the null vectors w and v. `fold` has the parameter and R0 where a backward branch turns.
    `reason` says why there is no direction, or no fold."""

    parameter: str
    value: float | None = None
    direction: Direction | None = None
    reason: str = ""
    right: Mapping[str, float] = field(default_factory=dict)
    left: Mapping[str, float] = field(default_factory=dict)
    a: float | None = None
    b: float | None = None
    fold: tuple[float, float | None] | None = None
    formulas: ThresholdFormulas | None = None

    @property
    def status(self) -> Status:
        if self.direction is None:
            return Status.UNDECIDED
        return Status.PROVED if self.formulas and self.formulas.always == self.direction else Status.COMPUTED


def threshold(study: Study, r0: Reproduction, parameter: str) -> Threshold:
    system, found = study.system, Threshold(parameter)
    if not r0.linear or not study.disease_free:
        return replace(found, reason="there is no R0")
    values = r0.thresholds.get(parameter, ())
    found = replace(found, value=values[0] if values else None)
    if study.disease_free.is_continuum or any(total.removed in system.infected for total in system.totals):
        return replace(found, reason="the disease-free states form a continuum, to which the theorem does not apply")
    if system.is_stand_in:
        return replace(found, reason="the rates depend on time")
    if r0.obstacle:
        return replace(found, reason=r0.obstacle.reason)
    if study.disease_free.lacking and parameter not in r0.threshold_formulas:
        return replace(found, reason="it depends on the values")
    if study.disease_free.lacking:
        formulas = threshold_formulas(system, r0, parameter, r0.linear.classes[(r0.linear.receiving or [0])[0]])
        always = formulas.always if formulas else None
        return replace(found, direction=always, formulas=formulas, reason="" if always else "it depends on the values")
    if found.value is None or study.batch_r0 is None:
        return replace(found, reason=f"no value of {parameter} was found at which R0 = 1")
    healthy = study.batch_r0.moved(parameter, found.value).state[0].tolist()
    state = dict.fromkeys(system.states, 0.0) | dict(zip(system.uninfected, healthy, strict=True))
    there = {name: exact(x) for name, x in (state | {parameter: found.value}).items() if math.isfinite(x)}
    is_zero = at_point({**system.values, **there})
    if smoothness(system.rates.values(), system.states, is_zero) < Smoothness.TWICE_DIFFERENTIABLE:
        return replace(found, reason="the rates have no second derivative at the disease-free state")
    with np.errstate(all="ignore"):
        found, reference = _coefficients(system, r0.linear.classes, found, state)
    if reference and r0.point and all((x > 0) == (r0.point.floats[name] > 0) for name, x in state.items()):
        found = _with_formulas(system, r0, found, reference)
    return _with_fold(study, found, state) if found.direction == "backward" else found


def _coefficients(
    system: System, classes: Sequence[str], found: Threshold, state: Mapping[str, float]
) -> tuple[Threshold, str]:
    """Also the class in which both null vectors are scaled to 1."""
    states, values = system.states, {**system.model.values, **state, found.parameter: found.value}
    equations = list(
        system.equations(system.rates, system.totals, [level for level in system.levels.values() if level]).values()
    )
    slopes = [entry for row in jacobian(equations, [*states, found.parameter]) for entry in row]
    table = np.array(evaluate_all(slopes, values), dtype=float).reshape(len(states), -1)
    own, rest = [states.index(name) for name in classes], [i for i, name in enumerate(states) if name not in classes]
    if not np.isfinite(table).all() or np.linalg.slogdet(table[np.ix_(rest, rest)])[0] == 0:
        return replace(found, reason="the Jacobian there is undefined, or has a second zero eigenvalue"), ""
    right, left, drift = np.zeros((3, len(states)))
    for vector, block in ((right, table[np.ix_(own, own)]), (left, table[np.ix_(own, own)].T)):
        eigenvalues, vectors = np.linalg.eig(block)
        if (eigenvalues.real > -1e-9 * np.abs(block).max()).sum() > 1:
            return replace(found, reason="zero is not a simple eigenvalue there, as when two strains tie"), ""
        vector[own] = np.abs(vectors[:, eigenvalues.real.argmax()])
    reference = next((i for i in own if min(right[i], left[i]) > 1e-13), own[0])
    right, left = right / right[reference], left / left[reference]
    right[rest], drift[rest] = -np.linalg.solve(
        table[np.ix_(rest, rest)], np.column_stack([table[rest, :-1] @ right, table[rest, -1]])
    ).T

    def terms(first: Array, second: Array, moves: float) -> Array:
        along = {
            f"{s} #{k}": x
            for k, vector in enumerate((first, second))
            for s, x in zip(states, vector.tolist(), strict=True)
        }
        return (
            np.array(evaluate_all(forms, {**values, **along, f"{found.parameter} #1": moves}), dtype=float) * left[own]
        )

    forms = directions(system, classes, found.parameter)
    a, b = float(terms(right, right, 0).sum()), float(terms(right, drift, 1).sum())
    size = sum(np.abs(terms(right, right * (np.arange(len(states)) == i), 0)).sum() for i in np.flatnonzero(right)[:40])
    named = (dict(zip(states, (vector + 0.0).tolist(), strict=True)) for vector in (right, left))
    found = replace(found, right=next(named), left=next(named), a=a, b=b)
    if not abs(a) > 1e-9 * size:
        return replace(
            found, reason="the coefficient a is zero to working precision, so terms of third order decide"
        ), states[reference]
    return replace(found, direction="backward" if a > 0 else "forward"), states[reference]


def _with_formulas(system: System, r0: Reproduction, found: Threshold, reference: str) -> Threshold:
    """Formulas are shown only if they give the number that was found without them, and decide the direction only if
    their premises hold at the threshold."""
    formulas = threshold_formulas(system, r0, found.parameter, reference)
    if formulas is None or found.value is None:
        return found
    if not np.allclose(formulas.at(system, found.value), [found.a or 0, found.b or 0], rtol=1e-6, atol=0):
        return found
    is_met = system.moved({found.parameter: found.value}).premises.is_met
    if not replace(formulas.premises, is_met=is_met).cover_the_values:
        formulas = replace(formulas, always=None)
    return replace(found, formulas=formulas)


def _with_fold(study: Study, found: Threshold, state: Mapping[str, float]) -> Threshold:
    assert found.value and study.batch_r0
    system, missing = study.system, replace(found, reason="no fold was found on the backward branch")
    span = Span(found.parameter, *sorted((found.value / _FOLD_RANGE, found.value * _FOLD_RANGE)))
    try:
        family = Family(system.model, [span], system.frozen_at, with_delays=False)
    except InputError:
        return missing
    vector = np.array([state[name] for name in family.states])
    face = face_of(family, vector)
    point = face.point(vector, [found.value])
    for seed in switched(BranchSolution(face, OnCurve(point, np.eye(len(point))[-1]))):
        branch = examine(seed.face, trace(seed.face, seed.on_curve, 1).curve, NormalForms(family))
        folds = [crossing.sample for crossing in branch.crossings if crossing.type == "fold"]
        if folds:
            value = min(folds, key=lambda fold: np.linalg.norm(fold.on_curve.point - seed.on_curve.point)).values[0]
            r0 = float(study.batch_r0.moved(found.parameter, value).value[0])
            return replace(found, fold=(value, None if np.isnan(r0) else r0))
    return missing
