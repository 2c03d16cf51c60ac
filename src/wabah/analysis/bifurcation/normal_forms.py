"""The second and third derivatives of the rates along given directions, and what they say of a bifurcation."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from wabah.algebra.newton import Array
from wabah.analysis.bifurcation.family import Family
from wabah.model.calculus import directional, substitute
from wabah.model.evaluation import Tape
from wabah.model.expression import Expr, symbol

# A direction is a vector on the level set and the exponent with which it grows, which gives its delayed values.
Mode = tuple[Array, complex]


def null_vectors(matrix: Array) -> tuple[Array, Array]:
    """The left and the right eigenvector of the eigenvalue nearest zero."""
    pair = []
    for operator in (matrix.T, matrix):
        eigenvalues, vectors = np.linalg.eig(operator)
        vector = vectors[:, np.abs(eigenvalues).argmin()]
        pair.append(vector * np.conj(np.sign(vector[np.abs(vector).argmax()].real) or 1))
    return (pair[0], pair[1]) if np.iscomplexobj(matrix) else (pair[0].real, pair[1].real)


class NormalForms:
    def __init__(self, family: Family) -> None:
        self._family, self._lagged = family, family.lagged
        self._variables = [*family.states, *self._lagged.at_rest]

    def _along(self, rates: list[Expr], mark: int) -> list[Expr]:
        return [directional(rate, {name: symbol(f"{name} #{mark}") for name in self._variables}) for rate in rates]

    @cached_property
    def _second(self) -> list[Expr]:
        return self._along(self._along([self._lagged.rates[self._family.states[i]] for i in self._family.kept], 0), 1)

    @cached_property
    def _forms(self) -> dict[int, Any]:
        return {}

    def _form(self, state: Array, values: Sequence[float], delays: Sequence[float], *modes: Mode) -> Array:
        order = len(modes)
        if order not in self._forms:
            rates = [
                substitute(r, self._lagged.at_rest)
                for r in (self._second if order == 2 else self._along(self._second, 2))
            ]
            directions = [f"{name} #{mark}" for mark in range(order) for name in self._variables]
            self._forms[order] = Tape(rates, [*self._family.inputs, *directions]).bind()
        entries = [(self._family.embedding @ v * np.exp(-s * tau)).tolist() for v, s in modes for tau in (0, *delays)]
        return np.array(self._forms[order]([*state.tolist(), *values, *(x for entry in entries for x in entry)]))

    def is_quadratic(self, state: Array, values: Sequence[float]) -> bool:
        """Whether the quadratic term along the null vector is there, as at a transcritical point and no pitchfork."""
        left, right = null_vectors(self._family.undelayed(state, values))
        delays = [0.0] * len(self._lagged.delays)
        own = left @ self._form(state, values, delays, (right, 0), (right, 0))
        # What the same terms would give if none cancelled, sampled with the signs of the vector mixed.
        signs = np.random.default_rng(0).choice([-1, 1], (6, len(right)))
        size = max(
            np.abs(left) @ np.abs(self._form(state, values, delays, (right * s, 0), (right * s, 0)))
            for s in [1, *signs]
        )
        return bool(abs(own) > 1e-6 * size)

    def first_lyapunov(self, state: Array, values: Sequence[float], frequency: float) -> float | None:
        """By Kuznetsov's formula (Elements of Applied Bifurcation Theory), in its form for delay equations, for an
        eigenvector of length 1. It is 0 where the terms cancel to rounding, and None where it does not exist."""
        system, s = self._family.linearised(state, values), 1j * frequency
        if system is None:
            return None
        delays = [tau for tau, _ in system.delayed]
        left, right = null_vectors(system.matrix(s))
        wave, mirror = (right, s), (right.conj(), -s)

        def form(*modes: Mode) -> Array:
            return self._form(state, values, delays, *modes)

        try:
            double = np.linalg.solve(system.matrix(2 * s), form(wave, wave))
            shift = np.linalg.solve(system.matrix(0), form(wave, mirror))
        except np.linalg.LinAlgError:
            return None
        terms = [form(mirror, (double, 2 * s)), 2 * form(wave, (shift, 0)), form(wave, wave, mirror)]
        parts = np.array([left @ term for term in terms]) / (2 * frequency * left @ system.slope(s) @ right)
        if not np.isfinite(parts).all():
            return None
        return float(parts.sum().real) if abs(parts.sum().real) > 1e-9 * np.abs(parts).sum() else 0.0
