"""Intervals from the profile likelihood (Raue and others, 2009).

A quantity is pulled towards a target while everything else finds its best values. Wherever it comes to rest is a point
of its profile, so R0 is treated just as a parameter is.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from wabah.experiments.fitting.likelihood import Likelihood
from wabah.experiments.fitting.search import around, descend, slopes
from wabah.simulation.problem import Array

_ROUNDS = 30
_R0_REACH = 12.0


@dataclass(frozen=True)
class Profiles:
    """By quantity and side: the end in the quantity's coordinate; whether the profile rose far enough there, and not
    just met a bound; and the point. An end is NaN if it was not found. `better` beats the estimate, if anything did."""

    ends: Array
    closed: Array
    points: Array
    better: Array | None


def _coordinates(likelihood: Likelihood, which: Array, points: Array) -> Array:
    """After the unknowns comes the logarithm of R0."""
    found = points[np.arange(len(points)), np.minimum(which, points.shape[1] - 1)]
    if (is_r0 := which == points.shape[1]).any():
        with np.errstate(all="ignore"):
            found[is_r0] = np.log(likelihood.r0(points[is_r0]))
    return found


def profile(
    likelihood: Likelihood,
    best: Array,
    cost: float,
    information: Array,
    rise: float,
    with_r0: bool,
    step: Callable[[], None],
) -> Profiles:
    size, (low, high) = len(best), likelihood.space.bounds
    which, sides = np.repeat(np.arange(size + with_r0), 2), np.tile([-1.0, 1.0], size + with_r0)
    points = np.tile(best, (len(which), 1))
    near, widths = around(points, low, high)
    around_best = _coordinates(likelihood, np.repeat(which, near.shape[1]), near.reshape(-1, size)).reshape(
        len(which), -1
    )
    centres, directions = around_best[:, 0], slopes(around_best, widths)
    moves = directions @ np.linalg.inv(information + (1e-12 * np.trace(information) + 0.05) * np.eye(size))
    errors = np.sqrt((moves * directions).sum(axis=1)).clip(1e-9, 0.5)
    limits = np.where(
        sides < 0, np.append(low, centres[-1] - _R0_REACH)[which], np.append(high, centres[-1] + _R0_REACH)[which]
    )
    goal, room = np.sqrt(rise), np.abs(limits - centres)
    # Distances from the estimate, and the root of the rise there: the last known inside the interval, and outside it.
    inside, outside = np.zeros((2, len(which))), np.full((2, len(which)), np.inf)
    distances, ends, closed = goal * errors, np.full(len(which), np.nan), np.zeros(len(which), dtype=bool)
    is_fixed = ~directions.any(axis=1) & (which == size)
    ends[is_fixed], closed[is_fixed], ends[room == 0] = centres[is_fixed], True, limits[room == 0]
    lags, before = (
        np.zeros(len(which)),
        points - 1e-6 * sides[:, None] * moves / np.maximum((moves * directions).sum(axis=1), 1e-300)[:, None],
    )
    spans = np.full(len(which), 1e-6)
    for _ in range(_ROUNDS):
        if not len(going := np.flatnonzero(np.isnan(ends))):
            break
        distances = np.minimum(distances, room)
        targets, weights = centres + sides * (distances + lags), 6 / np.maximum(np.minimum(errors, distances), 1e-9)

        def pull(searches: Array, trials: Array, own: Array = going, to: Array = targets, by: Array = weights) -> Array:
            return by[own[searches]] * (_coordinates(likelihood, which[own[searches]], trials) - to[own[searches]])

        ahead = ((points - before) * ((distances - inside[0]) / spans)[:, None]).clip(-3, 3)
        found = descend(likelihood, (points + ahead).clip(low, high)[going], pull, 1e-4, 60)
        step()
        if found.costs.min() < cost - 1e-2:
            return Profiles(ends, closed, points, found.points[found.costs.argmin()])
        reached = sides[going] * (_coordinates(likelihood, which[going], found.points) - centres[going])
        for i, distance, root, point in zip(
            going, reached, np.sqrt(np.maximum(found.costs - cost, 0)), found.points, strict=True
        ):
            if not np.isfinite(root + distance):
                outside[:, i] = distances[i], np.inf
            elif abs(root - goal) < 2e-3 * goal:
                ends[i], closed[i], points[i] = centres[i] + sides[i] * distance * goal / root, True, point
            elif root > goal:
                outside[:, i], lags[i] = (distance, root), max(distances[i] + lags[i] - distance, 0) * goal / root
            elif distance > room[i] - 1e-3 * min(errors[i], 0.1) or distance < inside[0, i] + 1e-3 * (
                distances[i] - inside[0, i]
            ):
                # A bound stops it: its own, or for R0 that of a parameter.
                is_own = distance > room[i] - 1e-3 or which[i] == size
                ends[i], points[i] = (
                    (limits[i] if distance > room[i] - 1e-3 else centres[i] + sides[i] * distance)
                    if is_own
                    else np.nan,
                    point,
                )
            else:
                before[i], spans[i], points[i] = points[i], distance - inside[0, i], point
                inside[:, i], lags[i] = (distance, root), max(distances[i] + lags[i] - distance, 0)
            distances[i] = _next_distance(inside[:, i], outside[:, i], goal, distances[i])
            if np.isnan(ends[i]) and outside[0, i] - inside[0, i] < 1e-4 * errors[i]:
                ends[i], closed[i] = centres[i] + sides[i] * inside[0, i], bool(np.isfinite(outside[1, i]))
    return Profiles(ends.reshape(-1, 2), closed.reshape(-1, 2), points, None)


def _next_distance(inside: Array, outside: Array, goal: float, last: float) -> float:
    if np.isinf(outside[0]):
        return float(max(inside[0], last / 2) * np.clip(goal / max(inside[1], 1e-9), 1.001, 2.5))
    fraction = (goal - inside[1]) / (outside[1] - inside[1]) if np.isfinite(outside[1]) else 0.5
    return float(inside[0] + np.clip(fraction, 0.02, 0.999) * (outside[0] - inside[0]))
