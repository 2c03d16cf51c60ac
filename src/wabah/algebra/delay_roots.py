"""The rightmost characteristic roots of a linear delay equation (Breda, Maset and Vermiglio, 2005).

The equation x'(t) = A_0 x(t) + sum_k A_k x(t - tau_k) has a solution exp(s t) v where det Delta(s) = 0, for

    Delta(s) = s I - A_0 - sum_k A_k exp(-s tau_k).

Its state is a history u on [-tau, 0], where tau is the longest delay. The roots s are the eigenvalues of the generator
that moves a history on:

    (G u)(theta) = u'(theta)  for theta < 0,        (G u)(0) = A_0 u(0) + sum_k A_k u(-tau_k).

With u a polynomial through its values at Chebyshev points, G becomes a matrix. Its rightmost eigenvalues are then
polished by Newton's method on det Delta itself, which also exposes those that belong only to the collocation.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from wabah.algebra.budget import charge
from wabah.algebra.graphs import diagonal_blocks
from wabah.algebra.newton import Array

_MOST_HISTORY_UNKNOWNS = 1000
_DECAYING_ROOTS_KEPT = 10


@dataclass(frozen=True)
class LinearDelay:
    """`present` is A_0, and `delayed` has the pairs (tau_k, A_k)."""

    present: Array
    delayed: Sequence[tuple[float, Array]] = ()

    def characteristic_matrix(self, s: complex) -> Array:
        """Delta(s)"""
        return s * np.eye(len(self.present)) - self.present - sum(a * np.exp(-s * tau) for tau, a in self.delayed)

    def characteristic_derivative(self, s: complex) -> Array:
        """Delta'(s)"""
        return np.eye(len(self.present)) + sum(a * tau * np.exp(-s * tau) for tau, a in self.delayed)

    @property
    def longest_delay(self) -> float:
        return max(tau for tau, _ in self.delayed)

    def block(self, indices: Sequence[int]) -> "LinearDelay":
        """The equation of these components alone. A term with no delay joins A_0, and a zero term is dropped."""
        part = np.ix_(indices, indices)
        present = self.present[part] + sum(a[part] for tau, a in self.delayed if tau == 0)
        return LinearDelay(present, [(tau, a[part]) for tau, a in self.delayed if tau != 0 and a[part].any()])


@dataclass(frozen=True)
class Roots:
    """By falling real part. If `resolved`, they include every root with a real part of 0 or more."""

    values: Array
    resolved: bool = True


def rightmost_roots(system: LinearDelay, most_unknowns: int = _MOST_HISTORY_UNKNOWNS) -> Roots:
    """Each irreducible diagonal block is solved on its own, with at most `most_unknowns` values for its history."""
    if not system.delayed:
        return Roots(_by_real_part(np.linalg.eigvals(system.present) + 0j))
    pattern = np.abs(system.present) + sum(np.abs(a) for _, a in system.delayed)
    parts = []
    for indices in diagonal_blocks(len(pattern), lambda i, j: pattern[i, j] > 0):
        block = system.block(indices)
        parts.append(_by_collocation(block, most_unknowns) if block.delayed else rightmost_roots(block))
    roots = _by_real_part(np.concatenate([part.values for part in parts]))
    kept = _leading(roots, max(_DECAYING_ROOTS_KEPT, len(pattern)))
    return Roots(kept, resolved=all(part.resolved for part in parts))


def _by_real_part(roots: Array) -> Array:
    """Rightmost first, and the upper of a conjugate pair before the lower."""
    return roots[np.lexsort((-roots.imag, -roots.real))]


def _leading(roots: Array, decaying: int) -> Array:
    """The sorted roots that do not decay and this many that do, without parting a conjugate pair."""
    count = int((roots.real >= 0).sum()) + decaying
    if count < len(roots) and roots[count - 1].imag > 0:
        count += 1
    return roots[:count]


def _by_collocation(system: LinearDelay, most_unknowns: int) -> Roots:
    # Only a component that occurs with a delay needs a history.
    lagged = np.flatnonzero(np.any([a.any(axis=0) for _, a in system.delayed], axis=0))
    # A polynomial follows exp(s theta) over [-tau, 0] once its degree is well past |s| tau/2.
    needed_degree = int(0.7 * _largest_root_size(system) * system.longest_delay) + 14
    degree = min(needed_degree, max(8, most_unknowns // len(lagged)))
    generator = _generator(system, lagged, degree)
    charge(2000 + len(generator) ** 2 / 4)
    eigenvalues = _by_real_part(np.linalg.eigvals(generator) + 0j)

    resolved = degree == needed_degree
    roots = []
    for guess in _leading(eigenvalues, _DECAYING_ROOTS_KEPT + len(system.present)):
        if guess.imag < 0:
            continue
        root = _polished(system, guess)
        if root is not None:
            roots.append(root)
        elif guess.real >= 0:
            resolved = False
    conjugates = [root.conjugate() for root in roots if root.imag]
    return Roots(np.array([*roots, *conjugates], dtype=complex), resolved)


def _largest_root_size(system: LinearDelay) -> float:
    """An estimate of the greatest |s| among the roots with Re s > -1/tau.

    Such a root is an eigenvalue of A_0 + sum_k A_k z_k for some |z_k| <= exp(tau_k/tau). Sampling those discs, on
    three circles of 32 points, gives a far smaller size than norms would in a stiff model.
    """
    longest = system.longest_delay
    # Each z_k turns at its own speed, so that the samples spread over all combinations of phase.
    turns = np.arange(96)[:, None] * (1 + np.arange(len(system.delayed)) * 0.618034) / 32
    radii = np.repeat([0.5, 1, np.e], 32)[:, None] ** [tau / longest for tau, _ in system.delayed]
    z = radii * np.exp(2j * np.pi * turns)
    eigenvalues = np.linalg.eigvals(system.present + np.einsum("sk,kij->sij", z, [a for _, a in system.delayed]))
    return float(np.abs(eigenvalues[eigenvalues.real > -1 / longest]).max(initial=0))


def _generator(system: LinearDelay, lagged: Array, degree: int) -> Array:
    """The matrix of G. It acts on u(0), followed by the `lagged` components of u at each earlier Chebyshev point."""
    size, longest = len(system.present), system.longest_delay
    nodes, weights, differentiation = chebyshev(degree)
    differentiation = differentiation * 2 / longest
    unknowns = size + degree * len(lagged)
    generator = np.zeros((unknowns, unknowns))

    generator[:size, :size] = system.present
    for tau, a in system.delayed:
        basis = interpolation(nodes, weights, 1 - 2 * tau / longest)
        generator[:size, :size] += basis[0] * a
        generator[:size, size:] += np.kron(basis[1:], a[:, lagged])

    generator[size:, lagged] = np.kron(differentiation[1:, :1], np.eye(len(lagged)))
    generator[size:, size:] = np.kron(differentiation[1:, 1:], np.eye(len(lagged)))
    return generator


def chebyshev(degree: int) -> tuple[Array, Array, Array]:
    """The points x_j = cos(j pi/degree), their barycentric weights w_j, and the matrix that differentiates on them.

    Off the diagonal that matrix is (w_j/w_i) / (x_i - x_j), and each of its rows adds up to zero.
    """
    nodes = np.cos(np.pi * np.arange(degree + 1) / degree)
    weights = (-1.0) ** np.arange(degree + 1) * np.r_[0.5, np.ones(degree - 1), 0.5]
    entries = weights / weights[:, None] / (nodes[:, None] - nodes + np.eye(degree + 1))
    return nodes, weights, entries - np.diag(entries.sum(axis=1))


def interpolation(nodes: Array, weights: Array, point: float) -> Array:
    """The value of each Lagrange polynomial at a point x. By the barycentric formula, they are in the ratios
    w_j/(x - x_j), and add up to 1."""
    gaps = point - nodes
    is_at_node = np.abs(gaps) < 1e-14
    if is_at_node.any():
        return is_at_node.astype(float)
    terms = weights / gaps
    return terms / terms.sum()


def newton_root(system: LinearDelay, guess: complex) -> complex:
    """Newton's method on det Delta. By Jacobi's formula its step is 1 / trace(Delta^-1 Delta')."""
    s = guess
    # A singular Delta(s) means that s is a root already.
    with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
        for _ in range(15):
            step = 1 / np.trace(np.linalg.solve(system.characteristic_matrix(s), system.characteristic_derivative(s)))
            s -= step
            if not abs(step) > 1e-14 * abs(s):
                break
    return complex(s)


def _polished(system: LinearDelay, guess: complex) -> complex | None:
    """None if Newton's method moves far: that eigenvalue belongs to the collocation and not to the equation."""
    longest = system.longest_delay
    root = newton_root(system, guess)
    if not abs(root - guess) < 0.05 * min(1 / longest, abs(guess)) + 1e-9 / longest:
        return None
    return root if guess.imag else complex(root.real, 0)
