"""Following a curve F(z) = 0 by pseudo-arclength continuation (Kuznetsov, 2004).

F has one equation fewer than z has coordinates, and J is its Jacobian. From a point z with unit tangent t, a step of
length h predicts z + h t. Newton's method then corrects that guess within the plane through it with normal n = t.
Each iteration solves one bordered system, for its step dz and for the new tangent together:

    [ J  ]              [ -F  0 ]
    [ n' ] [ dz  t ]  = [  0  1 ].

That matrix stays regular at a fold, where the curve turns back in its parameter.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from wabah.algebra.newton import Array

# z -> (F, J)
Equations = Callable[[Array], tuple[Array, Array]]

_FIRST_STEP = 0.02
_SHORTEST_STEP = 1e-7
_LONGEST_CORRECTION = 3
# Cosines of the angle between successive tangents.
_NEARLY_STRAIGHT = 0.995
_TOO_BENT = 0.975


@dataclass(frozen=True)
class CurvePoint:
    z: Array
    tangent: Array

    def reversed(self) -> "CurvePoint":
        """The same point, for travel the other way."""
        return CurvePoint(self.z, -self.tangent)


def _solve_bordered(jacobian: Array, normal: Array, right: Array) -> Array:
    matrix = np.vstack([jacobian, normal])
    row_sizes = np.abs(matrix).max(axis=1)
    return np.linalg.solve(matrix / row_sizes[:, None], (right.T / row_sizes).T)


def correct(equations: Equations, guess: Array, normal: Array, iterations: int = 9) -> CurvePoint | None:
    """The point of the curve in the plane through `guess` with this normal, or None if Newton's method fails.

    Its tangent points the normal's way.
    """
    z, previous_size = guess, np.inf
    right = np.zeros((len(guess), 2))
    right[-1, 1] = 1
    with np.errstate(all="ignore"):
        for _ in range(iterations):
            residual, jacobian = equations(z)
            right[:-1, 0] = -residual
            try:
                dz, tangent = _solve_bordered(jacobian, normal, right).T
            except np.linalg.LinAlgError:
                return None
            size = np.abs(dz).max()
            if not size < _LONGEST_CORRECTION or not np.isfinite(tangent).all():
                return None
            z = z + dz
            # Near a singular point, rounding stops the steps from shrinking any further.
            has_stalled = previous_size / 4 < size < 1e-7
            if size < 1e-9 or has_stalled:
                return CurvePoint(z, tangent / np.linalg.norm(tangent))
            previous_size = size
    return None


def correct_to_nearest(equations: Equations, guess: Array) -> CurvePoint | None:
    """For a guess with no known tangent: the normal is the null vector of J there."""
    with np.errstate(all="ignore"):
        _, jacobian = equations(guess)
        jacobian = jacobian / np.abs(jacobian).max(axis=1, keepdims=True)
    if not np.isfinite(jacobian).all():
        return None
    _, _, right_singular_vectors = np.linalg.svd(jacobian)
    return correct(equations, guess, right_singular_vectors[-1])


def point_between(equations: Equations, first: CurvePoint, second: CurvePoint, fraction: float) -> CurvePoint | None:
    """The point of the curve above this fraction of the chord. Hermite's cubic gives the guess."""
    chord = second.z - first.z
    length = float(np.linalg.norm(chord))
    rest = 1 - fraction
    bend = rest * (first.tangent * length - chord) - fraction * (second.tangent * length - chord)
    bend -= chord * (bend @ chord) / length**2
    guess = first.z + fraction * chord + fraction * rest * bend
    return correct(equations, guess, chord / length, iterations=14)


def lies_on(equations: Equations, curve: list[CurvePoint], z: Array) -> bool:
    """Whether z is on the part of the curve that has been traced.

    Being near a chord is not enough, since another branch may pass close by. So the curve's own point above each
    near chord is computed, and compared with z.
    """
    corners = np.array([point.z for point in curve])
    if np.abs(corners - z).max(axis=1).min() < 1e-6:
        return True
    chords = np.diff(corners, axis=0)
    lengths = np.linalg.norm(chords, axis=1)
    projections = ((z - corners[:-1]) * chords).sum(axis=1) / np.maximum(lengths**2, 1e-300)
    fractions = projections.clip(0, 1)
    distances = np.linalg.norm(corners[:-1] + fractions[:, None] * chords - z, axis=1)
    for i in np.flatnonzero(distances < 0.1 * lengths):
        tolerance = 1e-5
        if fractions[i] in (0, 1):
            # On the outside of a corner, z lies above neither chord.
            tolerance += 0.01 * lengths[i]
        above = point_between(equations, curve[i], curve[i + 1], fractions[i])
        if above and np.abs(above.z - z).max() < tolerance:
            return True
    return False


class Continuation:
    """Steps along a curve, from the point `here`, with a length `step` that adapts to its bends.

    The last `parameters` coordinates stay in the box [0, `side`]. A step that would leave it lands on its edge.
    """

    def __init__(self, equations: Equations, start: CurvePoint, parameters: int, side: float) -> None:
        self.here = start
        self.step = _FIRST_STEP
        self._equations = equations
        self._parameters = parameters
        self._side = side

    @property
    def is_leaving(self) -> bool:
        """Whether the point is on the edge of the box, and its tangent points out."""
        return float(self._distances_to_edge().min()) < 1e-12

    def advance(self, longest: float) -> bool:
        """Take one step of at most this length. False if no step, however short, stays on the curve."""
        self.step = min(self.step, longest)
        while self.step >= _SHORTEST_STEP:
            if following := self._try_step():
                if following.tangent @ self.here.tangent > _NEARLY_STRAIGHT:
                    self.step *= 1.6
                self.here = following
                return True
            self.step /= 2
        return False

    def _distances_to_edge(self) -> Array:
        """For each parameter, how far the tangent runs before that parameter leaves the box."""
        position = self.here.z[-self._parameters :]
        velocity = self.here.tangent[-self._parameters :]
        edge_ahead = np.where(velocity > 0, self._side, 0)
        with np.errstate(all="ignore"):
            return np.where(velocity == 0, np.inf, (edge_ahead - position) / velocity)

    def _try_step(self) -> CurvePoint | None:
        z, tangent = self.here.z, self.here.tangent
        length, normal = self.step, tangent
        distances = self._distances_to_edge()
        if distances.min() < 1.2 * length:
            # Go to the edge, and correct along it.
            coordinate = len(z) - self._parameters + int(distances.argmin())
            length = float(distances.min())
            normal = np.eye(1, len(z), coordinate)[0] * np.sign(tangent[coordinate])
        guess = z + length * tangent
        guess[-self._parameters :] = guess[-self._parameters :].clip(0, self._side)

        found = correct(self._equations, guess, normal, iterations=7)
        if not found or found.tangent @ tangent < _TOO_BENT:
            return None
        is_in_box = np.abs(found.z[-self._parameters :] - self._side / 2).max() <= self._side / 2 + 1e-12
        # A long correction may have jumped to another branch.
        is_near_guess = np.linalg.norm(found.z - guess) <= 0.15 * length + 1e-9
        return found if is_in_box and is_near_guess else None
