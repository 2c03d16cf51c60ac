"""The endemic states for many sets of parameter values at once, where formulas give them all."""

from dataclasses import dataclass

import numpy as np

from wabah.algebra.newton import Array
from wabah.analysis.equilibria.closed_forms import ClosedState
from wabah.analysis.equilibria.endemic_forms import EndemicForms, endemic_forms
from wabah.analysis.structure.system import System
from wabah.model.evaluation import Columns
from wabah.model.expression import Expr
from wabah.model.terms import distribute


@dataclass(frozen=True)
class Candidates:
    """For each candidate state and each row. A row is `doubtful` where rounding could have changed the answer."""

    states: Array
    exists: Array
    stable: Array
    doubtful: Array


class BatchEndemic:
    @classmethod
    def of(cls, system: System) -> "BatchEndemic | None":
        if not system.infected or system.has_delay or system.is_stand_in:
            return None
        found = endemic_forms(system)
        is_whole = (
            not found.reason and not found.equal_classes and all(p.state and p.coefficients for p in found.polynomials)
        )
        return cls(system, found) if is_whole and found.has_every_case else None

    def __init__(self, system: System, found: EndemicForms) -> None:
        self.parameters = names = list(system.model.values)
        self._infected = [system.states.index(state) for state in system.infected]

        def columns(form: ClosedState, *more: str) -> Columns:
            return Columns(list(form.expanded(system).values()), [*more, *names])

        self._forms = [columns(form) for form in found.forms if form.support.issuperset(system.infected)]
        self._curves = [
            (
                columns(ClosedState({str(i): c for i, c in enumerate(p.coefficients)}, p.where)),
                columns(p.state, p.unknown),
            )
            for p in found.polynomials
            if p.state and p.state.support.issuperset(system.infected)
        ]
        slopes: list[Expr] = [entry for row in system.reduced_jacobian[1] for entry in row]
        self._size, self._width = len(system.reduced_jacobian[0]), len(system.states)
        self._jacobian = Columns(slopes, [*system.states, *names])
        self._rooms = Columns([wall.room for wall in system.feasible_region], [*system.states, *names])
        self._terms = [
            Columns(distribute(rate, set(system.states)), [*system.states, *names]) for rate in system.rates.values()
        ]

    def __call__(self, rows: Array) -> Candidates:
        count = len(rows)
        states, doubtful = [form(rows) for form in self._forms], np.zeros(count, dtype=bool)
        real = [np.ones(count, dtype=bool) for _ in states]
        with np.errstate(all="ignore"):
            for coefficients, state in self._curves:
                roots = _roots(coefficients(rows))
                size = np.abs(roots)
                gaps = np.abs(roots[:, :, None] - roots[:, None, :]) + np.diag([np.inf] * roots.shape[1])
                doubtful |= ~(gaps.min(axis=2) > 1e-5 * size).all(axis=1) | ~(
                    size.min(axis=1) > 1e-7 * size.max(axis=1)
                )
                states += [state(np.column_stack([root.real, rows])) for root in roots.T]
                real += [root.imag == 0 for root in roots.T]
            exists, stable = np.zeros((2, len(states), count), dtype=bool)
            for i, (candidate, is_real) in enumerate(zip(states, real, strict=True)):
                exists[i] = is_real & (candidate >= 0).all(axis=1) & (candidate[:, self._infected] > 0).all(axis=1)
                point = np.hstack([candidate, rows])
                exists[i] &= (self._rooms(point) >= -1e-9 * np.abs(candidate).sum(axis=1, keepdims=True)).all(axis=1)
                slopes = np.nan_to_num(self._jacobian(point)).clip(-1e100, 1e100).reshape(count, self._size, self._size)
                eigenvalues = np.linalg.eigvals(slopes * exists[i][:, None, None])
                growth = eigenvalues.real.max(axis=1)
                stable[i] = growth < 0
                sound = np.abs(growth) > 1e-9 * np.abs(eigenvalues).max(axis=1)
                for terms in (columns(point) for columns in self._terms):
                    sound &= np.abs(terms.sum(axis=1)) <= 1e-9 * np.abs(terms).sum(axis=1)
                doubtful |= (exists[i] & ~sound) | (is_real & ~np.isfinite(candidate).all(axis=1))
        return Candidates(np.array(states).reshape(-1, count, self._width), exists, stable, doubtful)


def _roots(coefficients: Array) -> Array:
    """By companion matrices; zeros where the polynomial is undefined or loses its degree."""
    degree = coefficients.shape[1] - 1
    companion = np.tile(np.eye(degree, k=-1), (len(coefficients), 1, 1))
    companion[:, 0] = -coefficients[:, 1:] / coefficients[:, :1]
    companion[~np.isfinite(companion).all(axis=(1, 2))] = 0
    return np.linalg.eigvals(companion) + 0j
