"""R0 for many rows of parameter values at once, from F V^-1 itself, so that no formula for R0 is needed.

On each row, the disease-free state comes from its closed forms. If it has none, it is followed by Newton's method from
the state at the given values. R0 is the largest real part of an eigenvalue of F V^-1 there. It counts only if

- the state is non-negative, and stable when there is no disease;
- F >= 0;
- V is a non-singular M-matrix. For a matrix with no positive entry off its diagonal, that is so exactly when
  V^-1 (1, ..., 1) > 0.

All this is in floating point, with one row of values to each row of an array.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from wabah.algebra.newton import Array, VectorField, solve_each
from wabah.analysis.disease_free import DiseaseFree
from wabah.analysis.equilibria.solving import Point
from wabah.analysis.reproduction.matrices import Linearisation
from wabah.analysis.structure.system import System
from wabah.analysis.structure.totals import reduced_jacobian
from wabah.model.evaluation import Columns
from wabah.model.expression import ZERO

_NEWTON_STEPS = 25
_CONTINUATION_STEPS = 12


class Doubt(IntEnum):
    """Why a row has no R0. Only a full analysis can say more of UNKNOWN. Those after it are definite."""

    NONE = 0
    UNKNOWN = 1
    NO_STATE = 2
    NEGATIVE_INFECTIONS = 3
    NOT_AN_M_MATRIX = 4


@dataclass(frozen=True)
class Radii:
    """One entry for each row."""

    value: Array
    # The uninfected classes at the disease-free state.
    state: Array
    doubt: Array
    # Whether rounding could have decided the stability of that state without disease.
    marginal: Array

    def part(self, rows: slice) -> "Radii":
        return Radii(self.value[rows], self.state[rows], self.doubt[rows], self.marginal[rows])


class BatchR0:
    """Call it on a table with a column for each of its `parameters`. `base` is the row of the given values, at which
    the disease-free state is `point`, and `cost` is a rough count of the operations for one row."""

    def __init__(self, system: System, linear: Linearisation, disease_free: DiseaseFree, point: Point) -> None:
        uninfected = system.uninfected
        equations = list(disease_free.equations(system, disease_free.levels).values())
        _, jacobian = reduced_jacobian(disease_free.rates, disease_free.totals)
        # F, V and the Jacobian without disease, one after another. Most entries are zero, and are not evaluated.
        entries = [entry for row in (*linear.new, *linear.transitions, *jacobian) for entry in row]
        used = {name for node in (*entries, *equations) for name in node.names}
        self.parameters = [name for name in system.model.parameters if name in used]
        self.base = np.array([system.model.values[name] for name in self.parameters])
        self._start = np.array([point.floats[state] for state in uninfected])
        self._infected_count = len(linear.classes)
        self._jacobian_size = len(jacobian)
        self._nonzero = [i for i, entry in enumerate(entries) if entry != ZERO]
        self._entries = Columns([entries[i] for i in self._nonzero], [*uninfected, *self.parameters])
        self.cost = 10 * self._infected_count**3 + 10 * len(uninfected) ** 3 + self._entries.cost + 1000

        # Either every disease-free state as a formula, with that of `point` first, or the equations that it solves.
        self._forms: list[Columns] = []
        self._equations: VectorField | None = None
        own = disease_free.form_of(system, point) if disease_free.has_all_forms else None
        if own is None:
            self._equations = VectorField(equations, uninfected, self.parameters)
        else:
            others = [form for form in disease_free.forms if form is not own]
            for form in (own, *others):
                formulas = form.expanded(system)
                self._forms.append(Columns([formulas[state] for state in uninfected], self.parameters))

    @property
    def has_formulas(self) -> bool:
        """For the disease-free states. R0 on a row then depends on no guess."""
        return bool(self._forms)

    def __call__(self, rows: Array, guesses: Array | None = None) -> Radii:
        """A state without a formula is sought from the `guesses`. A row that has no R0 keeps its guess as its state."""
        if guesses is None:
            guesses = np.tile(self._start, (len(rows), 1))
        with np.errstate(all="ignore"):
            if self._forms:
                found = _chosen([self._at(rows, form(rows)) for form in self._forms])
                doubt = found.doubt
            else:
                found = self._at(rows, self._by_newton(rows, guesses))
                # Newton's method finds one state, so another may be the stable one.
                doubt = np.where(found.doubt == Doubt.NO_STATE, Doubt.UNKNOWN, found.doubt)
        counts = doubt == Doubt.NONE
        value = np.where(counts, found.value, np.nan)
        state = np.where(counts[:, None], found.state, guesses)
        return Radii(value, state, doubt, found.marginal)

    def nearby(self, rows: Array) -> Array:
        """At the state that `point` becomes, with no checks: a derivative may look just past a bound such as p = 1."""
        with np.errstate(all="ignore"):
            if self._forms:
                states = self._forms[0](rows)
            else:
                states = self._by_newton(rows, np.tile(self._start, (len(rows), 1)))
            return self._at(rows, states).value

    def moved(self, parameter: str, value: float) -> Radii:
        """With one parameter at this value. A state with no formula is followed there in geometric steps."""
        column = self.parameters.index(parameter)
        path = np.array([value])
        if not self._forms and self.base[column] * value > 0:
            path = np.geomspace(self.base[column], value, _CONTINUATION_STEPS)
        guesses = None
        for step in path:
            row = np.where(np.arange(len(self.base)) == column, step, self.base)
            found = self(row[None], guesses)
            guesses = found.state
        return found

    def _by_newton(self, rows: Array, guesses: Array) -> Array:
        """The disease-free state, or NaN where it does not converge. A class that is empty at `point` stays empty."""
        assert self._equations
        is_empty = self._start == 0
        for _ in range(_NEWTON_STEPS):
            residuals, jacobians = self._equations(guesses, list(rows.T))
            steps = solve_each(-jacobians, residuals)
            guesses = np.where(is_empty, 0, guesses + steps)
            converged = (np.abs(steps) <= 1e-11 * np.abs(guesses)) | is_empty
            if (converged | np.isnan(steps)).all():
                break
        return np.where(converged, guesses, np.nan)

    def _at(self, rows: Array, states: Array) -> Radii:
        """At these disease-free states. A row has its value even if it has a doubt, as long as F V^-1 exists."""
        count, n, m = len(rows), self._infected_count, self._jacobian_size
        entries = np.zeros((count, 2 * n * n + m * m))
        entries[:, self._nonzero] = self._entries(np.hstack([states, rows]))
        # One matrix that is singular or not finite would fail all rows, so it is replaced, and its row masked.
        is_finite = (np.abs(entries) < 1e100).all(axis=1) & np.isfinite(states).all(axis=1)
        entries[~is_finite] = 0
        f = entries[:, : n * n].reshape(count, n, n)
        v = entries[:, n * n : 2 * n * n].reshape(count, n, n)
        without_disease = entries[:, 2 * n * n :].reshape(count, m, m)

        _, log_determinant = np.linalg.slogdet(v)
        is_regular = np.isfinite(log_determinant)
        inverse = np.linalg.inv(np.where(is_regular[:, None, None], v, np.eye(n)))
        generation = f @ inverse
        radius = np.linalg.eigvals(np.where(np.isfinite(generation), generation, 0)).real.max(axis=1)
        off_diagonal = v * (1 - np.eye(n))
        is_m_matrix = is_regular & (off_diagonal <= 0).all(axis=(1, 2)) & (inverse.sum(axis=2) > 0).all(axis=1)

        eigenvalues = np.linalg.eigvals(without_disease)
        growth = eigenvalues.real.max(axis=1, initial=-np.inf)
        noise = 1e-12 * np.abs(eigenvalues).max(axis=1, initial=0)

        # The first of these that holds is the row's doubt.
        failures = {
            Doubt.NO_STATE: (states < 0).any(axis=1) | (is_finite & (growth > noise)),
            Doubt.UNKNOWN: ~is_finite,
            Doubt.NEGATIVE_INFECTIONS: (f < 0).any(axis=(1, 2)),
            Doubt.NOT_AN_M_MATRIX: ~is_m_matrix,
        }
        doubt = np.full(count, Doubt.NONE)
        for kind, fails in reversed(failures.items()):
            doubt[fails] = kind
        return Radii(np.where(is_finite & is_regular, radius, np.nan), states, doubt, np.abs(growth) <= noise)


def _chosen(options: Sequence[Radii]) -> Radii:
    """For each row, one of the disease-free states: as in a full analysis, the stable one with the largest R0."""
    if len(options) == 1:
        return options[0]
    best = np.argmax([_preference(option) for option in options], axis=0)
    rows = np.arange(len(best))
    return Radii(
        value=np.array([option.value for option in options])[best, rows],
        state=np.array([option.state for option in options])[best, rows],
        doubt=np.array([option.doubt for option in options])[best, rows],
        marginal=np.array([option.marginal for option in options])[best, rows],
    )


def _preference(option: Radii) -> Array:
    """A stable state at which the method fails comes before any R0, since then the model has none. A state of which
    nothing is known comes after, and last comes one that is negative or unstable."""
    doubt = option.doubt
    method_fails = (doubt == Doubt.NEGATIVE_INFECTIONS) | (doubt == Doubt.NOT_AN_M_MATRIX)
    return np.select([method_fails, doubt == Doubt.NONE, doubt == Doubt.UNKNOWN], [np.inf, option.value, -1], -2)
