"""Intervals from the profile likelihood (Raue and others, 2009).

Let c(z) = -2 log L(z) be least at z*. The profile of a quantity q is P(a) = min {c(z) : q(z) = a}, and the interval is

    {a : P(a) - c(z*) <= Delta}.

The quantities are the coordinates z_i, and log R0. A point of a profile is found by a penalty: wherever
c(z) + w^2 (q(z) - b)^2 is least, c is least among the points that share that q. So R0 is treated just as a parameter
is, with no change of variables.

The height sqrt(P(a) - c(z*)) is nearly linear in the distance |a - q(z*)|. Each end of an interval is therefore sought
by extrapolating until the height passes sqrt(Delta), and then by the rule of false position.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, stdtrit

from wabah.experiments.fitting.likelihood import Likelihood
from wabah.experiments.fitting.search import Penalty, Stencil, descend
from wabah.simulation.problem import Array

LEVEL = 0.95

_ROUNDS = 30
# log R0 has no bounds of its own, and is followed this far each way.
_LOG_R0_REACH = 12.0


@dataclass(frozen=True)
class End:
    """One end of an interval, as a value of q. It is `closed` if the profile rose by Delta, and not if a bound came
    first."""

    coordinate: float
    closed: bool


class Interval(NamedTuple):
    """An end is None if it was not found."""

    low: End | None
    high: End | None


@dataclass(frozen=True)
class Profiles:
    """`end_points` has the z at each end of each interval."""

    of_unknowns: Sequence[Interval]
    of_log_r0: Interval | None
    end_points: Array


@dataclass(frozen=True)
class BetterPoint:
    """A profile went below c(z*), so z* was only a local minimum."""

    point: Array


def critical_rise(likelihood: Likelihood) -> float:
    """Delta, for n counts and p unknowns.

    With no spread to estimate it is the quantile of chi-squared with one degree of freedom. Otherwise it is
    n log(1 + t^2 / (n - p)) with Student's quantile t, which is exact for a linear model with Gaussian noise.
    """
    probability = (1 + LEVEL) / 2
    if not likelihood.noise.estimates_spread:
        return float(ndtri(probability) ** 2)
    n = len(likelihood.counts)
    freedom = n - len(likelihood.space.unknowns)
    return float(n * np.log1p(stdtrit(freedom, probability) ** 2 / freedom))


def profile(
    likelihood: Likelihood, best: Array, least_cost: float, information: Array, after_each_round: Callable[[], None]
) -> Profiles | BetterPoint:
    """All the ends are sought together, since many runs at once cost little more than one."""
    low, high = likelihood.space.bounds
    goal = np.sqrt(critical_rise(likelihood))
    tangents = _tangents(likelihood, best, information)
    sides = [_EndSearch(tangent, sign, best, goal) for tangent in tangents for sign in (-1, 1)]

    for _ in range(_ROUNDS):
        active = [side for side in sides if side.end is None]
        if not active:
            break
        starts = np.array([side.predicted_point() for side in active]).clip(low, high)
        found = descend(likelihood, starts, _penalty(likelihood, active), tolerance=1e-4, rounds=60)
        after_each_round()
        if found.costs.min() < least_cost - 1e-2:
            return BetterPoint(found.points[found.costs.argmin()])
        reached = _quantities(likelihood, np.array([side.tangent.index for side in active]), found.points)
        heights = np.sqrt(np.maximum(found.costs - least_cost, 0))
        for side, q, height, point in zip(active, reached, heights, found.points, strict=True):
            side.advance(q, height, point)

    intervals = [Interval(lower.end, upper.end) for lower, upper in zip(sides[::2], sides[1::2], strict=True)]
    of_log_r0 = intervals.pop() if tangents[-1].is_r0 else None
    return Profiles(intervals, of_log_r0, np.array([side.point for side in sides]))


def _quantities(likelihood: Likelihood, indices: Array, points: Array) -> Array:
    """One q at each point. The index i stands for z_i, and the index after the last for log R0."""
    is_r0 = indices == points.shape[1]
    values = np.empty(len(points))
    values[~is_r0] = points[~is_r0, indices[~is_r0]]
    if is_r0.any():
        with np.errstate(all="ignore"):
            values[is_r0] = np.log(likelihood.r0(points[is_r0]))
    return values


@dataclass(frozen=True)
class _Tangent:
    """A profile near z*, from Fisher's information H and the gradient n of q.

    The `standard_error` of q is sqrt(n^T H^-1 n), and z moves along the profile with the `direction`
    dz/dq = H^-1 n / (n^T H^-1 n). `centre` is q(z*).
    """

    index: int
    is_r0: bool
    is_constant: bool
    centre: float
    lowest: float
    highest: float
    standard_error: float
    direction: Array


def _tangents(likelihood: Likelihood, best: Array, information: Array) -> list[_Tangent]:
    size = len(best)
    low, high = likelihood.space.bounds
    has_r0 = likelihood.r0(best[None])[0] > 0
    count = size + 1 if has_r0 else size
    stencil = Stencil(np.tile(best, (count, 1)), low, high)
    indices = np.repeat(np.arange(count), stencil.points_per_centre)
    centres, gradients = stencil.differentiate(_quantities(likelihood, indices, stencil.points))
    # H is singular where unknowns cannot be told apart.
    ridge = (1e-12 * np.trace(information) + 0.05) * np.eye(size)
    covariances = gradients @ np.linalg.inv(information + ridge)
    variances = (covariances * gradients).sum(axis=1)

    tangents = []
    for i, centre in enumerate(centres):
        is_r0 = i == size
        tangent = _Tangent(
            index=i,
            is_r0=is_r0,
            is_constant=is_r0 and not gradients[i].any(),
            centre=centre,
            lowest=centre - _LOG_R0_REACH if is_r0 else low[i],
            highest=centre + _LOG_R0_REACH if is_r0 else high[i],
            standard_error=np.sqrt(variances[i]).clip(1e-9, 0.5),
            direction=covariances[i] / np.maximum(variances[i], 1e-300),
        )
        tangents.append(tangent)
    return tangents


class _Probe(NamedTuple):
    """A point of a profile. The height is infinite where the model could not be solved."""

    distance: float
    height: float


class _EndSearch:
    """The search for one end of one interval: the lower if `sign` is -1, and the upper if it is 1.

    The end lies between the probes `_inside` and `_outside`, and `_aim` is the distance to try next. A penalty always
    leaves q short of its target, so the target is set beyond the aim by the last `_shortfall`.
    """

    def __init__(self, tangent: _Tangent, sign: int, best: Array, goal: float) -> None:
        self.tangent, self._sign, self._goal = tangent, sign, goal
        self._bound = tangent.lowest if sign < 0 else tangent.highest
        self._room = abs(self._bound - tangent.centre)
        self._inside, self._outside = _Probe(0.0, 0.0), _Probe(np.inf, np.inf)
        self._aim = min(goal * tangent.standard_error, self._room)
        self._shortfall = 0.0
        # The next start is extrapolated from the last two points inside. At first, the tangent stands in for them.
        self.point = best
        self._last_advance = 1e-6
        self._previous_point = best - self._last_advance * sign * tangent.direction

        self.end: End | None = None
        if tangent.is_constant:
            self.end = End(tangent.centre, closed=True)
        elif self._room == 0:
            self.end = End(self._bound, closed=False)

    @property
    def target(self) -> float:
        """The b of the penalty."""
        return self._q_at(self._aim + self._shortfall)

    @property
    def weight(self) -> float:
        """The w of the penalty."""
        return 6 / max(min(self.tangent.standard_error, self._aim), 1e-9)

    def predicted_point(self) -> Array:
        stretch = (self._aim - self._inside.distance) / self._last_advance
        return self.point + ((self.point - self._previous_point) * stretch).clip(-3, 3)

    def advance(self, q: float, height: float, point: Array) -> None:
        """Take in where the penalised search came to rest."""
        distance = self._sign * (q - self.tangent.centre)
        shortfall = max(self._aim + self._shortfall - distance, 0)
        if not np.isfinite(height + distance):
            self._outside = _Probe(self._aim, np.inf)
        elif abs(height - self._goal) < 2e-3 * self._goal:
            self.end, self.point = End(self._q_at(distance * self._goal / height), closed=True), point
        elif height > self._goal:
            self._outside = _Probe(distance, height)
            self._shortfall = shortfall * self._goal / height
        elif self._is_stopped(distance):
            self.end, self.point = self._end_at_a_bound(distance), point
        else:
            self._previous_point, self.point = self.point, point
            self._last_advance = distance - self._inside.distance
            self._inside = _Probe(distance, height)
            self._shortfall = shortfall

        self._aim = min(self._next_aim(), self._room)
        is_pinned = self._outside.distance - self._inside.distance < 1e-4 * self.tangent.standard_error
        if self.end is None and is_pinned:
            self.end = End(self._q_at(self._inside.distance), closed=bool(np.isfinite(self._outside.height)))

    def _q_at(self, distance: float) -> float:
        return self.tangent.centre + self._sign * distance

    def _is_stopped(self, distance: float) -> bool:
        is_at_bound = distance > self._room - 1e-3 * min(self.tangent.standard_error, 0.1)
        has_stalled = distance < self._inside.distance + 1e-3 * (self._aim - self._inside.distance)
        return is_at_bound or has_stalled

    def _end_at_a_bound(self, distance: float) -> End | None:
        if distance > self._room - 1e-3:
            return End(self._bound, closed=False)
        if self.tangent.is_r0:
            # The bounds of the parameters keep R0 from going further.
            return End(self._q_at(distance), closed=False)
        return None

    def _next_aim(self) -> float:
        inside, outside = self._inside, self._outside
        if np.isinf(outside.distance):
            growth = np.clip(self._goal / max(inside.height, 1e-9), 1.001, 2.5)
            return max(inside.distance, self._aim / 2) * growth
        fraction = 0.5
        if np.isfinite(outside.height):
            fraction = (self._goal - inside.height) / (outside.height - inside.height)
        return inside.distance + np.clip(fraction, 0.02, 0.999) * (outside.distance - inside.distance)


def _penalty(likelihood: Likelihood, sides: Sequence[_EndSearch]) -> Penalty:
    """w (q(z) - b), for each of these searches."""
    indices = np.array([side.tangent.index for side in sides])
    targets = np.array([side.target for side in sides])
    weights = np.array([side.weight for side in sides])

    def penalty(which: Array, points: Array) -> Array:
        return weights[which] * (_quantities(likelihood, indices[which], points) - targets[which])

    return penalty
