"""The method of Levenberg and Marquardt with Fisher's information and bounds, on many starts at once."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from wabah.experiments.fitting.likelihood import Likelihood
from wabah.simulation.problem import Array

_SHIFT = 2e-5
_LONGEST_STEP = 1.5
# For the searches with these numbers, at these points: a further residual, whose square is added to the cost.
Pull = Callable[[Array, Array], Array]


@dataclass
class Descent:
    """A row for each search. `information` is Fisher's, without any pull."""

    points: Array
    costs: Array
    totals: Array
    gradients: Array
    curvatures: Array
    information: Array
    converged: Array


def around(points: Array, low: Array, high: Array) -> tuple[Array, Array]:
    """Each point and its neighbours in each coordinate, within the bounds; and how far apart each pair is."""
    shifts = _SHIFT * np.eye(points.shape[1])
    above, below = ((points[:, None] + side * shifts).clip(low, high) for side in (1, -1))
    return np.concatenate([points[:, None], above, below], axis=1), np.einsum("bii->bi", above - below)


def slopes(values: Array, widths: Array) -> Array:
    size = widths.shape[1]
    return (values[:, 1 : size + 1] - values[:, size + 1 :]) / widths.reshape(*widths.shape, *[1] * (values.ndim - 2))


def _measured(likelihood: Likelihood, points: Array, searches: Array, pull: Pull | None) -> Descent:
    near, widths = around(points, *likelihood.space.bounds)
    flat = near.reshape(-1, points.shape[1])
    means = likelihood.means(flat).reshape(*near.shape[:2], -1)
    costs, _, variances = likelihood.score(means[:, 0])
    with np.errstate(all="ignore"):
        jacobian = slopes(means, widths) / np.sqrt(variances)[:, None]
        residuals = (means[:, 0] - likelihood.counts) / np.sqrt(variances)
        information, gradients = jacobian @ jacobian.transpose(0, 2, 1), (jacobian @ residuals[:, :, None])[:, :, 0]
        totals, curvatures = costs, information
        if pull:
            pulls = pull(np.repeat(searches, near.shape[1]), flat).reshape(near.shape[:2])
            more = slopes(pulls, widths)
            totals, gradients = costs + pulls[:, 0] ** 2, gradients + more * pulls[:, :1]
            curvatures = information + more[:, :, None] * more[:, None]
    totals = np.where(
        np.isfinite(curvatures).all(axis=(1, 2)) & np.isfinite(gradients).all(axis=1) & np.isfinite(totals),
        totals,
        np.inf,
    )
    return Descent(
        points, costs.copy(), totals, gradients, curvatures.copy(), information, np.zeros(len(points), dtype=bool)
    )


def _steps(gradients: Array, curvatures: Array, damping: Array, is_free: Array) -> Array:
    diagonal = np.einsum("bii->bi", curvatures)
    scales = np.maximum(diagonal, 1e-9 * diagonal.max(axis=1, keepdims=True) + 1e-12)
    matrices = (
        curvatures * is_free[:, :, None] * is_free[:, None]
        + np.eye(len(diagonal[0])) * (damping[:, None] * scales)[:, None]
    )
    return -np.linalg.solve(matrices, (gradients * is_free)[:, :, None])[:, :, 0]


def descend(
    likelihood: Likelihood, starts: Array, pull: Pull | None = None, tolerance: float = 1e-8, rounds: int = 300
) -> Descent:
    """A search has converged when a full step would gain less than `tolerance`, or no step gains and little is left."""
    low, high = likelihood.space.bounds
    found = _measured(likelihood, starts.copy(), np.arange(len(starts)), pull)
    damping, going = np.full(len(starts), 1e-3 if pull is None else 1e-6), np.flatnonzero(np.isfinite(found.totals))
    for number in range(rounds):
        points, gradients, curvatures = found.points[going], found.gradients[going], found.curvatures[going]
        if not len(going):
            break
        is_free = ~(((points <= low) & (gradients > 0)) | ((points >= high) & (gradients < 0)))
        gain = -(_steps(gradients, curvatures, np.full(len(going), 1e-9), is_free) * gradients).sum(axis=1)
        is_stuck = damping[going] > 1e7
        found.converged[going] = (gain < tolerance) | (is_stuck & (gain < 1e-2))
        # A start that still lags far behind one that has converged is given up.
        is_lost = (pull is None and number > 40) & (
            found.totals[going] > found.totals[found.converged].min(initial=np.inf) + 50
        )
        kept = ~(found.converged[going] | is_stuck | is_lost)
        going, points = going[kept], points[kept]
        if not len(going):
            break
        steps = _steps(gradients[kept], curvatures[kept], damping[going], is_free[kept])
        steps /= np.maximum(np.abs(steps).max(axis=1, keepdims=True) / _LONGEST_STEP, 1)
        trial = _measured(likelihood, (points + steps).clip(low, high), going, pull)
        is_better = trial.totals < found.totals[going]
        for name in ("points", "costs", "totals", "gradients", "curvatures", "information"):
            getattr(found, name)[going[is_better]] = getattr(trial, name)[is_better]
        damping[going] = np.maximum(damping[going] * np.where(is_better, 0.2, 8), 1e-10)
    return found
