"""The equations of the equilibria on one face of the non-negative orthant, in the coordinates of continuation.

On a face, the classes in its support are present, and the others are exactly zero. A point z holds u_i = ln x_i for
the classes that are present, and then the place q of each parameter. The equations and their derivatives are

    F_i = f_i / x_i,        dF_i/du_j = (df_i/dx_j) x_j / x_i - [i = j] F_i.

Logarithms cope with any scale and keep the classes positive. They also move the place where a branch meets a smaller
face, which is a singular point of f = 0, to infinity. Dividing by x_i keeps an equation well scaled as its class fades.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wabah.algebra.newton import Array
from wabah.analysis.bifurcation.family import LARGEST_EXPONENT, Family


@dataclass(frozen=True)
class Face:
    family: Family
    support: tuple[int, ...]

    def state(self, z: Array) -> Array:
        logarithms = z[: len(self.support)].clip(-LARGEST_EXPONENT, LARGEST_EXPONENT)
        state = np.zeros(len(self.family.states))
        state[list(self.support)] = np.exp(logarithms)
        return state

    def values(self, z: Array) -> list[float]:
        places = z[len(self.support) :].tolist()
        return [span.value(place) for span, place in zip(self.family.spans, places, strict=True)]

    def coordinates(self, state: Array, values: Sequence[float]) -> Array:
        """The point z with this state and these values."""
        return np.array([*np.log(state[list(self.support)]), *self.family.places(values)])

    @cached_property
    def rows(self) -> list[int]:
        """For each class that is present, the index of its equation in the family.

        That is its own rate, except that each conserved total takes the place of one member's rate, which the other
        members' rates imply. Gaussian elimination on the weights picks that member, an uninfected one if it can.
        """
        system, states = self.family.system, self.family.states
        present = [states[i] for i in self.support]
        weights = np.array([[float(total.weights.get(name, 0)) for name in present] for total in system.totals])
        uninfected_first = sorted(range(len(present)), key=lambda k: present[k] in system.infected)
        rows = list(self.support)
        for number, pivot_row in enumerate(weights):
            members = [k for k in uninfected_first if abs(pivot_row[k]) > 1e-12]
            if members:
                k = members[0]
                rows[k] = len(states) + number
                weights[number + 1 :] -= np.outer(weights[number + 1 :, k], pivot_row / pivot_row[k])
        return rows

    @cached_property
    def _rows_and_columns(self) -> tuple[Array, ...]:
        parameters = range(len(self.family.states), len(self.family.inputs))
        return np.ix_(np.array(self.rows, dtype=np.intp), np.array([*self.support, *parameters]))

    def __call__(self, z: Array) -> tuple[Array, Array]:
        """F and dF/dz."""
        state, size = self.state(z), len(self.support)
        f, derivatives = self.family.evaluate(state, self.values(z))
        x = state[list(self.support)]
        dp_dq = [span.slope(place) for span, place in zip(self.family.spans, z[size:].tolist(), strict=True)]
        residual = f[self.rows] / x
        jacobian = derivatives[self._rows_and_columns] * np.concatenate([x, dp_dq]) / x[:, None]
        jacobian[range(size), range(size)] -= residual
        if size < len(state):
            # The derivative of I^p in p at I = 0 comes out as 0*log(0).
            jacobian[:, size:] = np.nan_to_num(jacobian[:, size:])
        return residual, jacobian

    def state_jacobian(self, z: Array) -> Array:
        """The square matrix dF/du."""
        _, jacobian = self(z)
        return jacobian[:, : len(self.support)]


def face_of(family: Family, state: Array) -> Face:
    return Face(family, tuple(np.flatnonzero(state > 0).tolist()))
