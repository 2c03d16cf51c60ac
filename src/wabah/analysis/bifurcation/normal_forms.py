"""What the second and third derivatives of the rates say of a bifurcation (Kuznetsov, 2004).

About an equilibrium, f(x + y) = A y + B(y, y)/2 + C(y, y, y)/6 + ..., with symmetric multilinear forms B and C. With
delays, their arguments are functions of time. Only modes v exp(s t) are needed, whose value tau earlier is
v exp(-s tau). Delta(s) is the characteristic matrix, which without delays is s I - A.

At a zero root, with p A = 0 and A q = 0, branches cross in a transcritical point if p B(q, q) is not zero. If it is
zero, the point is taken to be a pitchfork.

At a Hopf point, with p Delta(i w) = 0, Delta(i w) q = 0, |q| = 1 and q* the conjugate of q, let

    h20 = Delta(2 i w)^-1 B(q, q),        h11 = Delta(0)^-1 B(q, q*).

The first Lyapunov coefficient is then

    l1 = Re [ p (B(q*, h20) + 2 B(q, h11) + C(q, q, q*)) / (2 w p Delta'(i w) q) ].

The point is supercritical if l1 < 0, and subcritical if l1 > 0.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from wabah.algebra.newton import Array
from wabah.analysis.bifurcation.family import Family
from wabah.model.calculus import directional, substitute
from wabah.model.evaluation import Tape
from wabah.model.expression import Expr, symbol


class Mode(NamedTuple):
    """The function v exp(s t), for a vector v in the classes that the family keeps."""

    v: Array
    s: complex = 0


def null_vector(matrix: Array) -> Array:
    """The eigenvector of the eigenvalue nearest zero. It has length 1, and its largest entry a positive real part."""
    eigenvalues, vectors = np.linalg.eig(matrix)
    vector = vectors[:, np.abs(eigenvalues).argmin()]
    sign = -1 if vector[np.abs(vector).argmax()].real < 0 else 1
    vector = sign * vector
    return vector if np.iscomplexobj(matrix) else vector.real


def null_vectors(matrix: Array) -> tuple[Array, Array]:
    """The left one p and the right one q."""
    return null_vector(matrix.T), null_vector(matrix)


def null_direction(family: Family, state: Array, values: Sequence[float]) -> Array:
    """The right null vector q at a zero root, with an entry for every class."""
    return family.embedding @ null_vector(family.jacobian(state, values))


def _entry(variable: str, argument: int) -> str:
    """The name, in the formula for B or C, of one entry of one of its arguments."""
    return f"{variable} #{argument}"


class NormalForms:
    """B and C are derived once as formulas, and only when they are first needed."""

    def __init__(self, family: Family) -> None:
        self._family = family
        self._variables = [*family.states, *family.lagged.at_rest]
        self._compiled: dict[int, Callable[[Sequence[Any]], Sequence[Any]]] = {}

    def _differentiated(self, rates: list[Expr], argument: int) -> list[Expr]:
        direction = {name: symbol(_entry(name, argument)) for name in self._variables}
        return [directional(rate, direction) for rate in rates]

    @cached_property
    def _second_derivatives(self) -> list[Expr]:
        family = self._family
        rates = [family.lagged.rates[family.states[i]] for i in family.kept]
        return self._differentiated(self._differentiated(rates, 0), 1)

    def _form(self, state: Array, values: Sequence[float], delays: Sequence[float], modes: Sequence[Mode]) -> Array:
        """B of two modes, or C of three."""
        family, order = self._family, len(modes)
        if order not in self._compiled:
            formulas = self._second_derivatives if order == 2 else self._differentiated(self._second_derivatives, 2)
            at_rest = [substitute(formula, family.lagged.at_rest) for formula in formulas]
            names = [_entry(name, argument) for argument in range(order) for name in self._variables]
            self._compiled[order] = Tape(at_rest, [*family.inputs, *names]).bind()
        inputs = [*state.tolist(), *values]
        for v, s in modes:
            for tau in (0, *delays):
                inputs += (family.embedding @ v * np.exp(-s * tau)).tolist()
        return np.array(self._compiled[order](inputs))

    def is_transcritical(self, state: Array, values: Sequence[float]) -> bool:
        """Whether p B(q, q) is clear of zero, beside the size that its terms would have if none cancelled."""
        p, q = null_vectors(self._family.jacobian(state, values))
        no_delays = [0.0] * len(self._family.lagged.delays)

        def quadratic(v: Array) -> Array:
            return self._form(state, values, no_delays, [Mode(v), Mode(v)])

        # Mixing the signs in q undoes any cancellation that is due to symmetry.
        mixed = q * np.random.default_rng(0).choice([-1, 1], (6, len(q)))
        size = max(np.abs(p) @ np.abs(quadratic(v)) for v in [q, *mixed])
        return bool(abs(p @ quadratic(q)) > 1e-6 * size)

    def first_lyapunov(self, state: Array, values: Sequence[float], w: float) -> float | None:
        """l1 at a Hopf point of frequency w. It is 0 where its terms cancel to rounding, and None if undefined."""
        linear, s = self._family.linearised(state, values), 1j * w
        if linear is None:
            return None
        delays = [tau for tau, _ in linear.delayed]

        def form(*modes: Mode) -> Array:
            return self._form(state, values, delays, modes)

        p, right = null_vectors(linear.characteristic_matrix(s))
        q, q_conjugate = Mode(right, s), Mode(right.conj(), -s)
        try:
            h20 = Mode(np.linalg.solve(linear.characteristic_matrix(2 * s), form(q, q)), 2 * s)
            h11 = Mode(np.linalg.solve(linear.characteristic_matrix(0), form(q, q_conjugate)))
        except np.linalg.LinAlgError:
            return None
        vectors = [form(q_conjugate, h20), 2 * form(q, h11), form(q, q, q_conjugate)]
        terms = np.array([p @ vector for vector in vectors]) / (2 * w * p @ linear.characteristic_derivative(s) @ q.v)
        if not np.isfinite(terms).all():
            return None
        l1 = float(terms.sum().real)
        return l1 if abs(l1) > 1e-9 * np.abs(terms).sum() else 0.0
