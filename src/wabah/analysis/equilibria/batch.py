"""The endemic states for many rows of parameter values at once, where formulas give them all.

Each closed form is one candidate, and a polynomial of degree n gives n more, whose roots are the eigenvalues of its
companion matrix. On a given row a candidate is an endemic state if it is real, non-negative, in the feasible region and
has every infected class positive. It is stable if the eigenvalues of its Jacobian have negative real parts.

All this is in floating point. A row on which rounding could have changed the answer is marked as doubtful, so that the
caller can give it the exact analysis.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from wabah.algebra.newton import Array
from wabah.analysis.equilibria.closed_forms import ClosedState
from wabah.analysis.equilibria.endemic_forms import EndemicForms, endemic_forms
from wabah.analysis.structure.system import System
from wabah.model.evaluation import Columns
from wabah.model.terms import distribute

_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Candidates:
    # By candidate, row and class.
    states: Array
    # By candidate and row.
    exists: Array
    stable: Array
    # By row.
    doubtful: Array


@dataclass(frozen=True)
class _Polynomial:
    # From the parameters, highest power first.
    coefficients: Columns
    # From a root and then the parameters.
    state: Columns


class BatchEndemic:
    """Call it on a table with a column for each of its `parameters`."""

    @classmethod
    def of(cls, system: System) -> Self | None:
        """None unless every endemic state has formulas, and a Jacobian decides its stability."""
        if not system.infected or system.has_delay or system.is_stand_in:
            return None
        found = endemic_forms(system)
        if found.reason or found.equal_classes or not found.has_every_case:
            return None
        if not all(polynomial.state and polynomial.coefficients for polynomial in found.polynomials):
            return None
        return cls(system, found)

    def __init__(self, system: System, found: EndemicForms) -> None:
        self.parameters = list(system.model.values)
        self._infected = [system.states.index(state) for state in system.infected]
        self._class_count = len(system.states)

        def columns(form: ClosedState, *unknowns: str) -> Columns:
            return Columns(list(form.expanded(system).values()), [*unknowns, *self.parameters])

        self._forms = [columns(form) for form in found.forms if form.support.issuperset(system.infected)]
        self._polynomials = []
        for polynomial in found.polynomials:
            if polynomial.state and polynomial.state.support.issuperset(system.infected):
                by_position = {str(i): coefficient for i, coefficient in enumerate(polynomial.coefficients)}
                coefficients = columns(ClosedState(by_position, polynomial.where))
                self._polynomials.append(_Polynomial(coefficients, columns(polynomial.state, polynomial.unknown)))

        # These take a point: a state and then the parameters.
        inputs = [*system.states, *self.parameters]
        _, jacobian = system.reduced_jacobian
        self._jacobian_size = len(jacobian)
        self._jacobian = Columns([entry for row in jacobian for entry in row], inputs)
        self._room_to_walls = Columns([wall.room for wall in system.feasible_region], inputs)
        self._terms_of_rates = [Columns(distribute(rate, set(system.states)), inputs) for rate in system.rates.values()]

    def __call__(self, rows: Array) -> Candidates:
        count = len(rows)
        states = [form(rows) for form in self._forms]
        are_real = [np.ones(count, dtype=bool) for _ in states]
        doubtful = np.zeros(count, dtype=bool)
        with np.errstate(all="ignore"):
            for polynomial in self._polynomials:
                roots = _roots(polynomial.coefficients(rows))
                doubtful |= ~_are_well_separated(roots)
                for root in roots.T:
                    states.append(polynomial.state(np.column_stack([root.real, rows])))
                    are_real.append(root.imag == 0)
            exists = np.zeros((len(states), count), dtype=bool)
            stable = np.zeros((len(states), count), dtype=bool)
            for i, (state, is_real) in enumerate(zip(states, are_real, strict=True)):
                points = np.hstack([state, rows])
                exists[i] = is_real & self._is_endemic(state, points)
                eigenvalues = self._eigenvalues(points, exists[i])
                growth = eigenvalues.real.max(axis=1)
                stable[i] = growth < 0
                is_off_the_axis = np.abs(growth) > _TOLERANCE * np.abs(eigenvalues).max(axis=1)
                doubtful |= exists[i] & ~(is_off_the_axis & self._rates_vanish(points))
                doubtful |= is_real & ~np.isfinite(state).all(axis=1)
        return Candidates(np.array(states).reshape(-1, count, self._class_count), exists, stable, doubtful)

    def _is_endemic(self, state: Array, points: Array) -> Array:
        slack = _TOLERANCE * np.abs(state).sum(axis=1, keepdims=True)
        is_feasible = (self._room_to_walls(points) >= -slack).all(axis=1)
        return is_feasible & (state >= 0).all(axis=1) & (state[:, self._infected] > 0).all(axis=1)

    def _eigenvalues(self, points: Array, exists: Array) -> Array:
        """Of the Jacobian; zeros where the state does not exist. One entry that is not finite would fail all rows."""
        entries = np.nan_to_num(self._jacobian(points)).clip(-1e100, 1e100)
        jacobians = entries.reshape(len(points), self._jacobian_size, self._jacobian_size)
        return np.linalg.eigvals(jacobians * exists[:, None, None])

    def _rates_vanish(self, points: Array) -> Array:
        """Whether each rate is small beside its terms, which it is not if a formula lost its digits by cancellation."""
        vanish = np.ones(len(points), dtype=bool)
        for terms_of_rate in self._terms_of_rates:
            terms = terms_of_rate(points)
            vanish &= np.abs(terms.sum(axis=1)) <= _TOLERANCE * np.abs(terms).sum(axis=1)
        return vanish


def _roots(coefficients: Array) -> Array:
    """A row of roots for each row of coefficients; zeros where the polynomial is undefined or loses its degree."""
    degree = coefficients.shape[1] - 1
    companion = np.tile(np.eye(degree, k=-1), (len(coefficients), 1, 1))
    companion[:, 0] = -coefficients[:, 1:] / coefficients[:, :1]
    companion[~np.isfinite(companion).all(axis=(1, 2))] = 0
    return np.linalg.eigvals(companion) + 0j


def _are_well_separated(roots: Array) -> Array:
    """Near a double root, rounding decides whether a pair is real. Near zero, it decides the sign of a root."""
    sizes = np.abs(roots)
    distances = np.abs(roots[:, :, None] - roots[:, None, :]) + np.diag([np.inf] * roots.shape[1])
    from_each_other = (distances.min(axis=2) > 1e-5 * sizes).all(axis=1)
    from_zero = sizes.min(axis=1) > 1e-7 * sizes.max(axis=1)
    return from_each_other & from_zero
