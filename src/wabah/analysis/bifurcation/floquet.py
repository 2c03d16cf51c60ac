"""Floquet multipliers of x' = the sum over k of A_k(t) x(t - shift_k), with period 1."""

from collections.abc import Sequence

import numpy as np

from wabah.algebra.newton import Array

_BASIS = 10
_PERIODS = 6
_MOST_HISTORY = 20_000


def largest_multiplier(matrices: Array, shifts: Sequence[float], velocity: Array) -> tuple[float, float]:
    """The size of the largest one apart from the trivial 1, and how far the trivial one came out from 1.

    `matrices[k]` is sampled at even times, a multiple of four of them. `velocity` is the orbit's own at time 0.
    """
    if not np.isfinite(matrices).all():
        return np.nan, np.nan
    return _without_delay(matrices[0], velocity) if len(shifts) == 1 else _with_delay(matrices, shifts)


def _without_delay(samples: Array, velocity: Array) -> tuple[float, float]:
    """The monodromy matrix by the Hermite-Simpson rule, which has order 4 and is stable for stiff rates."""
    step, one = 2 / len(samples), np.eye(len(velocity))
    start, middle, end = samples[::2], samples[1::2], np.roll(samples, -2, axis=0)[::2]
    left = one - step / 6 * end - 2 * step / 3 * middle @ (one / 2 - step / 8 * end)
    right = one + step / 6 * start + 2 * step / 3 * middle @ (one / 2 + step / 8 * start)
    monodromy = one
    for factor in np.linalg.solve(left, right):
        monodromy = factor @ monodromy
    if not np.isfinite(monodromy).all():
        return np.inf, 0.0
    # In a basis that starts with the velocity, the trivial multiplier splits off exactly.
    basis = np.linalg.qr(np.column_stack([velocity, one]))[0]
    turned = basis.T @ monodromy @ basis
    return float(np.abs(np.linalg.eigvals(turned[1:, 1:])).max(initial=0)), float(abs(turned[0, 0] - 1))


def _with_delay(matrices: Array, shifts: Sequence[float]) -> tuple[float, float]:
    """Subspace iteration on the map of one period, stepped by the trapezoidal rule."""
    matrices = matrices[:, :: max(1, matrices.shape[1] // 256)]
    _, count, size, _ = matrices.shape
    lags = [(int(shift * count), shift * count % 1) for shift in shifts]
    memory = max(whole for whole, _ in lags) + 2
    if memory > _MOST_HISTORY:
        return np.nan, np.nan
    # The part of each delayed value that lies at the new time is implicit, like the undelayed term.
    implicit = sum(matrix * (1 - part) for matrix, (whole, part) in zip(matrices, lags, strict=True) if not whole)
    inverses = np.linalg.inv(np.eye(size) - implicit / (2 * count))
    basis = np.linalg.qr(np.random.default_rng(0).normal(size=(memory * size, min(_BASIS, memory * size))))[0]
    for _ in range(_PERIODS):
        path = np.zeros((memory + count, size, basis.shape[1]))
        path[:memory] = basis.reshape(memory, size, -1)

        def rate(now: int, path: Array = path) -> Array:
            pasts = ((1 - part) * path[now - whole] + part * path[now - whole - 1] for whole, part in lags)
            return np.sum(
                [matrix @ past for matrix, past in zip(matrices[:, (now - memory + 1) % count], pasts, strict=True)],
                axis=0,
            )

        for now in range(memory, memory + count):
            path[now] = inverses[(now - memory + 1) % count] @ (
                path[now - 1] + (rate(now - 1) + rate(now)) / (2 * count)
            )
        image = path[-memory:].reshape(memory * size, -1)
        if not np.isfinite(image).all():
            return np.inf, 0.0
        multipliers, basis = np.linalg.eigvals(basis.T @ image), np.linalg.qr(image)[0]
    trivial = np.abs(multipliers - 1).argmin()
    return float(np.abs(np.delete(multipliers, trivial)).max()), float(abs(multipliers[trivial] - 1))
