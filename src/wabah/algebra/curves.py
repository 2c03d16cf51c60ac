"""Following a curve F(z) = 0 by pseudo-arclength continuation (Keller, 1977)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from wabah.algebra.newton import Array

Equations = Callable[[Array], tuple[Array, Array]]

_SHORTEST = 1e-7
_STRAIGHT, _TOO_BENT = 0.995, 0.975


@dataclass(frozen=True)
class OnCurve:
    point: Array
    tangent: Array


def _bordered(slopes: Array, last_row: Array, right: Array) -> Array:
    matrix = np.vstack([slopes, last_row])
    scale = np.abs(matrix).max(axis=1)
    return np.linalg.solve(matrix / scale[:, None], (right.T / scale).T)


def settle(equations: Equations, guess: Array, normal: Array, iterations: int = 9) -> OnCurve | None:
    """The point of the curve in the plane through `guess` with this normal. Its tangent points the normal's way."""
    point, previous = guess, np.inf
    right = np.zeros((len(guess), 2))
    right[-1, 1] = 1
    with np.errstate(all="ignore"):
        for _ in range(iterations):
            values, slopes = equations(point)
            right[:-1, 0] = -values
            try:
                step, tangent = _bordered(slopes, normal, right).T
            except np.linalg.LinAlgError:
                return None
            size = np.abs(step).max()
            if not size < 3 or not np.isfinite(tangent).all():
                return None
            point = point + step
            # Near a singular point, rounding stops the steps from shrinking any further.
            if size < 1e-9 or previous / 4 < size < 1e-7:
                return OnCurve(point, tangent / np.linalg.norm(tangent))
            previous = size
    return None


def settle_nearby(equations: Equations, guess: Array) -> OnCurve | None:
    with np.errstate(all="ignore"):
        slopes = equations(guess)[1]
        slopes = slopes / np.abs(slopes).max(axis=1, keepdims=True)
    return settle(equations, guess, np.linalg.svd(slopes)[2][-1]) if np.isfinite(slopes).all() else None


def between(equations: Equations, first: OnCurve, second: OnCurve, fraction: float) -> OnCurve | None:
    """The point this fraction of the way along the chord. Hermite's cubic gives the first guess."""
    chord = second.point - first.point
    length, rest = float(np.linalg.norm(chord)), 1 - fraction
    bend = rest * (first.tangent * length - chord) - fraction * (second.tangent * length - chord)
    bend -= chord * (bend @ chord) / length**2
    return settle(equations, first.point + fraction * chord + fraction * rest * bend, chord / length, 14)


def lies_on(equations: Equations, curve: list[OnCurve], point: Array) -> bool:
    points = np.array([found.point for found in curve])
    if np.abs(points - point).max(axis=1).min() < 1e-6:
        return True
    chords = np.diff(points, axis=0)
    lengths = np.linalg.norm(chords, axis=1)
    fractions = (((point - points[:-1]) * chords).sum(axis=1) / np.maximum(lengths**2, 1e-300)).clip(0, 1)
    gaps = np.linalg.norm(points[:-1] + fractions[:, None] * chords - point, axis=1)
    for i in np.flatnonzero(gaps < 0.1 * lengths):
        near = between(equations, curve[i], curve[i + 1], fractions[i])
        if near and np.abs(near.point - point).max() < 1e-5 + 0.01 * lengths[i] * (fractions[i] in (0, 1)):
            return True
    return False


class Walker:
    """The last `boxed` coordinates stay between 0 and `side`, and a step that would leave lands on the edge."""

    def __init__(self, equations: Equations, start: OnCurve, boxed: int, side: float, step: float = 0.02) -> None:
        self.equations, self.here, self.step = equations, start, step
        self._boxed, self._side = boxed, side

    @property
    def is_leaving(self) -> bool:
        return self._room() < 1e-12

    def _rooms(self) -> Array:
        place, way = self.here.point[-self._boxed :], self.here.tangent[-self._boxed :]
        with np.errstate(all="ignore"):
            return np.where(way == 0, np.inf, (np.where(way > 0, self._side, 0) - place) / way)

    def _room(self) -> float:
        return float(self._rooms().min())

    def advance(self, longest: float) -> bool:
        """False if no step, however short, stays on the curve."""
        self.step = min(self.step, longest)
        while self.step >= _SHORTEST:
            if found := self._attempt():
                cosine = found.tangent @ self.here.tangent
                self.here = found
                self.step *= 1.6 if cosine > _STRAIGHT else 1
                return True
            self.step /= 2
        return False

    def _attempt(self) -> OnCurve | None:
        here, length, normal = self.here, self.step, self.here.tangent
        if self._room() < 1.2 * length:
            edge = len(here.point) - self._boxed + int(self._rooms().argmin())
            length, normal = self._room(), np.eye(1, len(here.point), edge)[0] * np.sign(here.tangent[edge])
        guess = here.point + length * here.tangent
        guess[-self._boxed :] = guess[-self._boxed :].clip(0, self._side)
        found = settle(self.equations, guess, normal, 7)
        if not found or found.tangent @ here.tangent < _TOO_BENT:
            return None
        is_inside = np.abs(found.point[-self._boxed :] - self._side / 2).max() <= self._side / 2 + 1e-12
        return found if is_inside and np.linalg.norm(found.point - guess) <= 0.15 * length + 1e-9 else None


def zero_of(function: Callable[[float], float], ends: tuple[float, float], values: tuple[float, float]) -> float:
    """A sign change by false position with the Illinois rule. It stops at the last good point if `function` gives NaN.

    SciPy's root finders would take longer to import than a whole diagram takes to compute.
    """
    (older, newer), (older_value, newer_value) = ends, values
    width = abs(newer - older)
    for iteration in range(120):
        secant = newer - newer_value * (newer - older) / (newer_value - older_value)
        middle = (
            secant if iteration % 4 != 3 and min(older, newer) < secant < max(older, newer) else (older + newer) / 2
        )
        value = function(middle)
        if not abs(value) > 0 or abs(older - newer) < 1e-14 * width or abs(value) < 1e-14 * min(map(abs, values)):
            return middle
        older, older_value = (newer, newer_value) if value * newer_value < 0 else (older, older_value / 2)
        newer, newer_value = middle, value
    return newer
