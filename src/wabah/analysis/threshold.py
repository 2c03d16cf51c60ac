"""Forward or backward: the bifurcation at R0 = 1, by the theorem of Castillo-Chavez and Song (2004).

Let a parameter p have the value at which R0 = 1. The Jacobian of x' = f(x, p) at the disease-free state then has the
eigenvalue 0. Let it be simple, with right and left null vectors w and v that are non-negative in the infected classes:

    a = sum_(k,i,j) v_k w_i w_j d^2 f_k / (dx_i dx_j),        b = sum_(k,i) v_k w_i (d/dp) (df_k/dx_i).

On the centre manifold, an amount of infection c obeys c' = a c^2/2 + b (p - p*) c + ..., up to a positive factor. So
the small endemic states lie on the side R0 > 1 if a < 0, which is forward, and on the side R0 < 1 if a > 0, which is
backward. The sign of b says whether R0 rises with p. The disease-free state may move with p, and d/dp follows it.

This module finds a and b in numbers, and follows a backward branch to its fold. `threshold_formulas` has the formulas.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from wabah.algebra.newton import Array
from wabah.algebra.reals import exact
from wabah.analysis.reproduction.result import Reproduction
from wabah.analysis.smoothness import Smoothness, at_point, smoothness
from wabah.analysis.status import Status
from wabah.analysis.structure.system import System
from wabah.analysis.study import Study
from wabah.analysis.threshold_formulas import Direction, SecondDerivatives, ThresholdFormulas, threshold_formulas
from wabah.messages import message
from wabah.model.calculus import jacobian
from wabah.model.evaluation import evaluate_all


@dataclass(frozen=True)
class Threshold:
    """`value` is that of the `parameter` at R0 = 1. `right` and `left` are the null vectors w and v. `fold` has the
    parameter and R0 where a backward branch turns. `reason` says why there is no direction, or no fold."""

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
        return replace(found, reason=message("there is no R0"))
    values = r0.thresholds.get(parameter, ())
    found = replace(found, value=values[0] if values else None)
    if study.disease_free.is_continuum or any(total.removed in system.infected for total in system.totals):
        return replace(
            found, reason=message("the disease-free equilibria form a continuum, to which the theorem does not apply")
        )
    if system.is_stand_in:
        return replace(found, reason=message("the rates depend on time"))
    if r0.obstacle:
        return replace(found, reason=r0.obstacle.reason)
    if study.disease_free.lacking:
        return _without_values(system, r0, found)
    if found.value is None or study.batch_r0 is None:
        return replace(found, reason=message("no value of {parameter} was found at which R0 = 1", parameter=parameter))

    uninfected = study.batch_r0.moved(parameter, found.value).state[0].tolist()
    state = dict.fromkeys(system.states, 0.0) | dict(zip(system.uninfected, uninfected, strict=True))
    there = state | {parameter: found.value}
    if not _is_twice_differentiable(system, there):
        return replace(found, reason=message("the rates have no second derivative at the disease-free equilibrium"))
    infected, values_there = r0.linear.classes, {**system.model.values, **there}
    with np.errstate(all="ignore"):
        try:
            vectors = _vectors(system, infected, parameter, values_there)
        except _NotSimple as obstacle:
            return replace(found, reason=obstacle.reason)
        found = _with_coefficients(found, system, infected, vectors, values_there)

    # The formulas are for the disease-free state at the given values, and so need the same classes to be present.
    if r0.point and all((x > 0) == (r0.point.floats[name] > 0) for name, x in state.items()):
        found = _with_formulas(found, system, r0, vectors.reference)
    if found.direction != "backward":
        return found
    # Few models need continuation, so it is imported only here.
    from wabah.analysis.threshold_fold import nearest_fold

    assert found.value
    fold = nearest_fold(study, found.parameter, found.value, state)
    return (
        replace(found, fold=fold)
        if fold
        else replace(found, reason=message("no fold was found on the backward branch"))
    )


def _without_values(system: System, r0: Reproduction, found: Threshold) -> Threshold:
    """Where some parameter has no value, only a formula for a with one sign can decide."""
    assert r0.linear
    formulas = None
    if found.parameter in r0.threshold_formulas:
        first_infected = r0.linear.receiving[0] if r0.linear.receiving else 0
        formulas = threshold_formulas(system, r0, found.parameter, reference=r0.linear.classes[first_infected])
    if formulas and formulas.always:
        return replace(found, formulas=formulas, direction=formulas.always)
    return replace(found, formulas=formulas, reason=message("it depends on the values"))


def _is_twice_differentiable(system: System, there: Mapping[str, float]) -> bool:
    exactly = {name: exact(x) for name, x in there.items() if math.isfinite(x)}
    is_zero = at_point({**system.values, **exactly})
    return smoothness(system.rates.values(), system.states, is_zero) >= Smoothness.TWICE_DIFFERENTIABLE


@dataclass(frozen=True)
class _Vectors:
    """w and v, both scaled to 1 in the class `reference`, and the motion dx/dp of the disease-free state."""

    w: Array
    v: Array
    dx_dp: Array
    reference: str


class _NotSimple(Exception):
    """The eigenvalue 0 is not known to be simple, so the theorem does not apply."""

    def __init__(self, reason: str) -> None:
        self.reason = reason


def _vectors(system: System, infected_classes: Sequence[str], parameter: str, values: Mapping[str, float]) -> _Vectors:
    """With the infected classes first, the Jacobian is block triangular: [[F - V, 0], [C, D]].

    In the infected classes, w and v are the leading eigenvectors of F - V. In the others v is zero, w is
    -D^-1 C times its infected part, and dx/dp is -D^-1 df/dp.
    """
    states = system.states
    levels = [level for level in system.levels.values() if level]
    equations = list(system.equations(system.rates, system.totals, levels).values())
    formulas = [entry for row in jacobian(equations, [*states, parameter]) for entry in row]
    derivatives = np.array(evaluate_all(formulas, values), dtype=float).reshape(len(states), -1)
    infected = [states.index(name) for name in infected_classes]
    others = [i for i in range(len(states)) if i not in infected]
    f_minus_v, d = derivatives[np.ix_(infected, infected)], derivatives[np.ix_(others, others)]
    if not np.isfinite(derivatives).all() or np.linalg.slogdet(d)[0] == 0:
        raise _NotSimple(message("the Jacobian there is undefined, or has a second zero eigenvalue"))

    w, v, dx_dp = np.zeros((3, len(states)))
    w[infected] = _leading_eigenvector(f_minus_v)
    v[infected] = _leading_eigenvector(f_minus_v.T)
    reference = next((i for i in infected if min(w[i], v[i]) > 1e-13), infected[0])
    w, v = w / w[reference], v / v[reference]
    c_w, df_dp = derivatives[others, :-1] @ w, derivatives[others, -1]
    w[others], dx_dp[others] = -np.linalg.solve(d, np.column_stack([c_w, df_dp])).T
    return _Vectors(w, v, dx_dp, states[reference])


def _leading_eigenvector(matrix: Array) -> Array:
    eigenvalues, vectors = np.linalg.eig(matrix)
    if (eigenvalues.real > -1e-9 * np.abs(matrix).max()).sum() > 1:
        raise _NotSimple(message("zero is not a simple eigenvalue there, as when two strains tie"))
    return np.abs(vectors[:, eigenvalues.real.argmax()])


def _with_coefficients(
    found: Threshold, system: System, infected: Sequence[str], vectors: _Vectors, values: Mapping[str, float]
) -> Threshold:
    """Add the null vectors, a and b, and the direction."""
    states, w = system.states, vectors.w
    second = SecondDerivatives(system, infected, found.parameter)
    v_infected = vectors.v[[states.index(name) for name in infected]]

    def by_class(vector: Array) -> dict[str, float]:
        return dict(zip(states, vector.tolist(), strict=True))

    def terms(dx: Array, dp: float) -> Array:
        """v_k times the second derivative of f_k along w and along (dx, dp), for each infected class k."""
        directions = second.directions(by_class(w), by_class(dx), dp)
        return np.array(evaluate_all(second.formulas, {**values, **directions}), dtype=float) * v_infected

    a = float(terms(w, 0).sum())
    b = float(terms(vectors.dx_dp, 1).sum())
    # Adding 0.0 turns -0.0 into 0.0.
    found = replace(found, right=by_class(w + 0.0), left=by_class(vectors.v + 0.0), a=a, b=b)

    # What a would be if its terms did not cancel, judged by taking the classes of one w one at a time.
    one_at_a_time = [w * (np.arange(len(states)) == j) for j in np.flatnonzero(w)[:40]]
    size = sum(np.abs(terms(dx, 0)).sum() for dx in one_at_a_time)
    if not abs(a) > 1e-9 * size:
        return replace(
            found,
            reason=message(
                "the coefficient of the terms of second order is zero to working precision, so terms of third order "
                "decide"
            ),
        )
    return replace(found, direction="backward" if a > 0 else "forward")


def _with_formulas(found: Threshold, system: System, r0: Reproduction, reference: str) -> Threshold:
    """Formulas are shown only if they give the numbers that were found without them, and decide the direction only if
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
