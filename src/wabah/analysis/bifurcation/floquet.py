"""The Floquet multipliers of a periodic orbit, which decide its stability.

With time measured in periods, a small departure y from the orbit obeys

    y'(t) = sum_k A_k(t) y(t - d_k),        d_0 = 0,

where each A_k has period 1. The multipliers are the eigenvalues of the monodromy map, which moves y on by one period.
One of them is always 1, since the orbit's own velocity is a solution. The orbit is stable if all the others lie inside
the unit circle.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wabah.algebra.newton import Array

_SUBSPACE_DIMENSION = 10
_SUBSPACE_ITERATIONS = 6
_STEPS_WITH_DELAY = 256
_LONGEST_HISTORY = 20_000


class Multiplier(NamedTuple):
    """The `size` of the largest multiplier apart from the trivial one. Its `error` is estimated by how far the trivial
    one came out from 1."""

    size: float
    error: float

    @property
    def is_stable(self) -> bool | None:
        is_clear_of_one = abs(self.size - 1) > 3 * self.error + 1e-9
        return self.size < 1 if is_clear_of_one else None


_UNKNOWN = Multiplier(np.nan, np.nan)
_OVERFLOWED = Multiplier(np.inf, 0.0)


def largest_multiplier(matrices: Array, delays: Sequence[float], velocity: Array) -> Multiplier:
    """`matrices[k, j]` is A_k at the jth of an even number of equally spaced times, and `delays[k]` is d_k.
    `velocity` is the orbit's own at time 0."""
    if not np.isfinite(matrices).all():
        return _UNKNOWN
    if len(delays) == 1:
        return _without_delay(matrices[0], velocity)
    return _with_delay(matrices, delays)


def _without_delay(a: Array, velocity: Array) -> Multiplier:
    """The monodromy matrix by the Hermite-Simpson rule, which has order 4 and is stable for stiff rates:

        y_middle = (y_start + y_end)/2 + h (y'_start - y'_end)/8,
        y_end = y_start + h (y'_start + 4 y'_middle + y'_end)/6.

    As y' = A y, each step is a linear system, `left` y_end = `right` y_start.
    """
    h, identity = 2 / len(a), np.eye(len(velocity))
    start, middle, end = a[::2], a[1::2], np.roll(a, -2, axis=0)[::2]
    left = identity - h / 6 * end - 2 * h / 3 * middle @ (identity / 2 - h / 8 * end)
    right = identity + h / 6 * start + 2 * h / 3 * middle @ (identity / 2 + h / 8 * start)
    monodromy = identity
    for step in np.linalg.solve(left, right):
        monodromy = step @ monodromy
    if not np.isfinite(monodromy).all():
        return _OVERFLOWED
    # In a basis that starts with the velocity, the trivial multiplier splits off exactly.
    basis, _ = np.linalg.qr(np.column_stack([velocity, identity]))
    in_basis = basis.T @ monodromy @ basis
    others = np.linalg.eigvals(in_basis[1:, 1:])
    return Multiplier(float(np.abs(others).max(initial=0)), float(abs(in_basis[0, 0] - 1)))


def _with_delay(matrices: Array, delays: Sequence[float]) -> Multiplier:
    """The monodromy map acts on histories, so its matrix is large. Subspace iteration finds its leading eigenvalues."""
    matrices = matrices[:, :: max(1, matrices.shape[1] // _STEPS_WITH_DELAY)]
    monodromy = _DelayMonodromy(matrices, delays)
    if monodromy.history_length > _LONGEST_HISTORY:
        return _UNKNOWN
    unknowns = monodromy.history_length * matrices.shape[-1]
    basis, _ = np.linalg.qr(np.random.default_rng(0).normal(size=(unknowns, min(_SUBSPACE_DIMENSION, unknowns))))
    for _ in range(_SUBSPACE_ITERATIONS):
        image = monodromy(basis)
        if not np.isfinite(image).all():
            return _OVERFLOWED
        multipliers = np.linalg.eigvals(basis.T @ image)
        basis, _ = np.linalg.qr(image)
    trivial = np.abs(multipliers - 1).argmin()
    others = np.delete(multipliers, trivial)
    return Multiplier(float(np.abs(others).max()), float(abs(multipliers[trivial] - 1)))


class _DelayMonodromy:
    """One period of the trapezoidal rule, y_n = y_(n-1) + h (y'_(n-1) + y'_n)/2.

    A delay of m + r steps, for a whole m and 0 <= r < 1, takes the value (1 - r) y_(n-m) + r y_(n-m-1).
    """

    def __init__(self, matrices: Array, delays: Sequence[float]) -> None:
        self._matrices = matrices
        _, self._steps, self._size, _ = matrices.shape
        self._lags = [(int(delay * self._steps), delay * self._steps % 1) for delay in delays]
        self.history_length = max(m for m, _ in self._lags) + 2
        # A term with m = 0 holds y_n itself, and so is implicit.
        implicit = sum(a * (1 - r) for a, (m, r) in zip(matrices, self._lags, strict=True) if m == 0)
        self._inverses = np.linalg.inv(np.eye(self._size) - implicit / (2 * self._steps))

    def __call__(self, histories: Array) -> Array:
        """Each column holds the values of y at the steps up to time 0. It comes back with those up to time 1."""
        length, steps = self.history_length, self._steps
        y = np.zeros((length + steps, self._size, histories.shape[1]))
        y[:length] = histories.reshape(length, self._size, -1)
        for n in range(length, length + steps):
            # y[n] is still zero, so its rate here is only the explicit part.
            explicit = y[n - 1] + (self._rate(y, n - 1) + self._rate(y, n)) / (2 * steps)
            y[n] = self._inverses[self._phase(n)] @ explicit
        return y[-length:].reshape(length * self._size, -1)

    def _phase(self, n: int) -> int:
        """The step of the period at which y[n] lies."""
        return (n - self.history_length + 1) % self._steps

    def _rate(self, y: Array, n: int) -> Array:
        delayed = [(1 - r) * y[n - m] + r * y[n - m - 1] for m, r in self._lags]
        return np.sum([a @ past for a, past in zip(self._matrices[:, self._phase(n)], delayed, strict=True)], axis=0)
