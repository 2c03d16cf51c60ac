"""The rightmost roots of det(s - A0 - sum of Ak exp(-s tau_k)) = 0.

They are the eigenvalues of the solution operator's generator, collocated at Chebyshev points (Breda, Maset and
Vermiglio, 2005), and then polished by Newton's method on the equation itself.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from wabah.algebra.graphs import diagonal_blocks
from wabah.algebra.newton import Array

LARGEST = 1000
_MORE_ROOTS = 10


@dataclass(frozen=True)
class LinearDelay:
    """x' = present x + the sum over `delayed` of matrix x(t - delay)."""

    present: Array
    delayed: Sequence[tuple[float, Array]] = ()

    def matrix(self, s: complex) -> Array:
        return s * np.eye(len(self.present)) - self.present - sum(a * np.exp(-s * tau) for tau, a in self.delayed)

    def slope(self, s: complex) -> Array:
        return np.eye(len(self.present)) + sum(a * tau * np.exp(-s * tau) for tau, a in self.delayed)

    @property
    def undelayed(self) -> Array:
        return self.present + sum(a for _, a in self.delayed)

    def block(self, indices: Sequence[int]) -> "LinearDelay":
        part = np.ix_(indices, indices)
        present = self.present[part] + sum(a[part] for tau, a in self.delayed if not tau)
        return LinearDelay(present, [(tau, a[part]) for tau, a in self.delayed if tau and a[part].any()])


@dataclass(frozen=True)
class Roots:
    """By falling real part. If `resolved`, they include every root with a real part of 0 or more."""

    values: Array
    resolved: bool = True


def rightmost_roots(system: LinearDelay, largest: int = LARGEST) -> Roots:
    if not system.delayed:
        return Roots(_by_real_part(np.linalg.eigvals(system.present) + 0j))
    pattern = np.abs(system.present) + sum(np.abs(a) for _, a in system.delayed)
    blocks = [system.block(indices) for indices in diagonal_blocks(len(pattern), lambda i, j: pattern[i, j] > 0)]
    found = [_of_block(block, largest) if block.delayed else rightmost_roots(block) for block in blocks]
    roots = _by_real_part(np.concatenate([part.values for part in found]))
    return Roots(_leading(roots, max(_MORE_ROOTS, len(pattern))), all(part.resolved for part in found))


def _by_real_part(roots: Array) -> Array:
    return roots[np.lexsort((-roots.imag, -roots.real))]


def _leading(roots: Array, more: int) -> Array:
    """Those that do not decay and some more, without parting a conjugate pair."""
    count = int((roots.real >= 0).sum()) + more
    return roots[: count + int(count < len(roots) and roots[count - 1].imag > 0)]


def _frequency_bound(system: LinearDelay, longest: float) -> float:
    """A root with real part above -1/longest is an eigenvalue of A0 + sum of Ak zk for some |zk| <= e^(tau_k/longest).

    Sampling those discs bounds its size far more tightly than norms would in a stiff model.
    """
    turns = np.arange(96)[:, None] * (1 + np.arange(len(system.delayed)) * 0.618034) / 32
    radii = np.repeat([0.5, 1, np.e], 32)[:, None] ** [tau / longest for tau, _ in system.delayed]
    weights = radii * np.exp(2j * np.pi * turns)
    eigenvalues = np.linalg.eigvals(system.present + np.einsum("sk,kij->sij", weights, [a for _, a in system.delayed]))
    return float(np.abs(eigenvalues[eigenvalues.real > -1 / longest]).max(initial=0))


def chebyshev(degree: int) -> tuple[Array, Array, Array]:
    """The points from 1 down to -1, their barycentric weights, and the matrix that differentiates on them."""
    nodes = np.cos(np.pi * np.arange(degree + 1) / degree)
    weights = (-1.0) ** np.arange(degree + 1) * np.r_[0.5, np.ones(degree - 1), 0.5]
    slopes = weights / weights[:, None] / (nodes[:, None] - nodes + np.eye(degree + 1))
    return nodes, weights, slopes - np.diag(slopes.sum(axis=1))


def interpolation(nodes: Array, weights: Array, point: float) -> Array:
    gaps = point - nodes
    return 1.0 * (np.abs(gaps) < 1e-14) if np.abs(gaps).min() < 1e-14 else weights / gaps / (weights / gaps).sum()


def _of_block(system: LinearDelay, largest: int) -> Roots:
    size, longest = len(system.present), max(tau for tau, _ in system.delayed)
    lagged = np.flatnonzero(np.any([a.any(axis=0) for _, a in system.delayed], axis=0))
    wanted = int(0.7 * _frequency_bound(system, longest) * longest) + 14
    degree = min(wanted, max(8, largest // len(lagged)))
    nodes, weights, slopes = chebyshev(degree)
    slopes = slopes * 2 / longest
    generator = np.zeros((size + degree * len(lagged),) * 2)
    generator[:size, :size] = system.present
    for tau, matrix in system.delayed:
        basis = interpolation(nodes, weights, 1 - 2 * tau / longest)
        generator[:size, :size] += basis[0] * matrix
        generator[:size, size:] += np.kron(basis[1:], matrix[:, lagged])
    generator[size:, lagged] = np.kron(slopes[1:, :1], np.eye(len(lagged)))
    generator[size:, size:] = np.kron(slopes[1:, 1:], np.eye(len(lagged)))
    guesses = _by_real_part(np.linalg.eigvals(generator) + 0j)
    polished = [_polished(system, s, longest) for s in _leading(guesses, _MORE_ROOTS + size) if s.imag >= 0]
    roots = [s for s in polished if s is not None]
    lost = any(s is None and guess.real >= 0 for s, guess in zip(polished, guesses[guesses.imag >= 0], strict=False))
    return Roots(
        np.array([*roots, *(s.conjugate() for s in roots if s.imag)], dtype=complex), degree == wanted and not lost
    )


def newton_root(system: LinearDelay, guess: complex) -> complex:
    root = guess
    with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
        for _ in range(15):
            step = 1 / np.trace(np.linalg.solve(system.matrix(root), system.slope(root)))
            root -= step
            if not abs(step) > 1e-14 * abs(root):
                break
    return complex(root)


def _polished(system: LinearDelay, guess: complex, longest: float) -> complex | None:
    """None for an eigenvalue that belongs to the collocation and not to the equation."""
    root = newton_root(system, guess)
    if not abs(root - guess) < 0.05 * min(1 / longest, abs(guess)) + 1e-9 / longest:
        return None
    return complex(root.real, root.imag if guess.imag else 0)
