"""How counts scatter about the model: minus twice the log-likelihood, and the variance that goes with it."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import digamma, gammaln, nbdtrik, ndtri, pdtrik, zeta

from wabah.simulation.problem import Array

Kind = Literal["gaussian", "poisson", "negative-binomial"]
KINDS: tuple[Kind, ...] = ("gaussian", "poisson", "negative-binomial")
LARGEST_SIZE = 1e6
_LEAST_MEAN = 1e-12


@dataclass(frozen=True)
class Noise:
    """For one series. Means come with a row for each trial. The spread of the noise is at its best for each row: the
    standard deviation of Gaussian noise, or the size k of the negative binomial, whose variance is m + m^2/k."""

    kind: Kind
    counts: Array

    def __call__(self, means: Array) -> tuple[Array, Array, Array]:
        """The cost and the spread for each row, and the variance of each count."""
        y = self.counts
        if self.kind == "gaussian":
            # Data without noise still have the error of the solver.
            variance = np.maximum(((means - y) ** 2).mean(axis=1), (1e-8 * (np.abs(y).max() or 1)) ** 2)
            return (
                len(y) * (np.log(2 * np.pi * variance) + 1),
                np.sqrt(variance),
                np.broadcast_to(variance[:, None], means.shape),
            )
        m = np.maximum(means, _LEAST_MEAN)
        if self.kind == "poisson":
            return 2 * (m - y * np.log(m) + gammaln(y + 1)).sum(axis=1), np.full(len(m), np.nan), m
        k = self._size(m)
        logs = gammaln(y + k) - gammaln(k) - gammaln(y + 1) - k * np.log1p(m / k) + y * np.log(m / (m + k))
        return -2 * logs.sum(axis=1), k[:, 0], m + m * m / k

    def _size(self, m: Array) -> Array:
        """By Newton's method in its logarithm, from the estimate by moments."""
        y = self.counts
        excess = np.maximum(((y - m) ** 2 - m).sum(axis=1, keepdims=True), 1e-300)
        k = np.clip((m * m).sum(axis=1, keepdims=True) / excess, 0.05, LARGEST_SIZE)
        for _ in range(30):
            slope = k * (digamma(y + k) - digamma(k) - np.log1p(m / k) + (m - y) / (m + k)).sum(axis=1, keepdims=True)
            bend = zeta(2, y + k) - zeta(2, k) + m / (k * (m + k)) - (m - y) / (m + k) ** 2
            bend = slope + k * k * bend.sum(axis=1, keepdims=True)
            old, k = (
                k,
                np.clip(
                    k * np.exp(np.where(bend < 0, -slope / bend, 2 * np.sign(slope)).clip(-2, 2)), 1e-3, LARGEST_SIZE
                ),
            )
            if not (np.abs(np.log(k / old)) > 1e-4).any():
                break
        return k

    def quantile(self, level: float, means: Array, spread: float) -> Array:
        if self.kind == "gaussian":
            return means + spread * ndtri(level)
        m = np.maximum(means, 1e-6)
        found = (
            pdtrik(level, m)
            if self.kind == "poisson" or spread > 1e5
            else nbdtrik(level, spread, spread / (spread + m))
        )
        return np.ceil(np.nan_to_num(found))
