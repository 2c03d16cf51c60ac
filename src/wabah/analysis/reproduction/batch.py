"""R0 for many sets of parameter values at once, from F V^-1 itself, so that no formula is needed."""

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


class Doubt(IntEnum):
    """Why a row has no R0. Only a full analysis can say more of UNKNOWN."""

    NONE = 0
    UNKNOWN = 1
    NO_STATE = 2
    NEGATIVE_INFECTIONS = 3
    NOT_AN_M_MATRIX = 4


@dataclass(frozen=True)
class Radii:
    """`state` has the uninfected classes. It is `marginal` where an eigenvalue without disease is nearly zero."""

    value: Array
    state: Array
    doubt: Array
    marginal: Array


class BatchR0:
    """A row of values counts only where a disease-free state is non-negative and stable without disease, F >= 0 and
    V is an M-matrix. That state comes from its closed forms, or else by Newton's method from `point`."""

    def __init__(self, system: System, linear: Linearisation, healthy: DiseaseFree, point: Point) -> None:
        self._size, classes = len(linear.classes), system.uninfected
        equations = list(healthy.equations(system, healthy.levels).values())
        slopes = reduced_jacobian(healthy.rates, healthy.totals)[1]
        entries = [entry for grid in (linear.new, linear.transitions, slopes) for row in grid for entry in row]
        used = frozenset[str]().union(*(node.names for node in (*entries, *equations)))
        self.parameters = [name for name in system.model.parameters if name in used]
        self.base = np.array([system.model.values[name] for name in self.parameters])
        self._start = np.array([point.floats[state] for state in classes])
        self._places = [i for i, entry in enumerate(entries) if entry != ZERO]
        self._count, self._healthy_size = len(entries), len(slopes)
        self._entries = Columns([entries[i] for i in self._places], [*classes, *self.parameters])
        self.cost = 10 * self._size**3 + 10 * len(classes) ** 3 + self._entries.cost + 1000
        own = healthy.form_of(system, point) if healthy.has_all_forms else None
        forms = [own, *(form for form in healthy.forms if form is not own)] if own else []
        self._forms = [
            Columns([f[s] for s in classes], self.parameters) for f in (form.expanded(system) for form in forms)
        ]
        self._field = None if own else VectorField(equations, classes, self.parameters)

    def _followed(self, rows: Array, guesses: Array) -> Array:
        assert self._field
        for _ in range(25):
            values, slopes = self._field(guesses, list(rows.T))
            steps = solve_each(-slopes, values)
            guesses = np.where(self._start == 0, 0, guesses + steps)
            settled = (np.abs(steps) <= 1e-11 * np.abs(guesses)) | (self._start == 0)
            if (settled | np.isnan(steps)).all():
                break
        return np.where(settled, guesses, np.nan)

    def _at(self, rows: Array, states: Array) -> Radii:
        count, n = len(rows), self._size
        entries = np.zeros((count, self._count))
        entries[:, self._places] = self._entries(np.hstack([states, rows]))
        is_finite = (np.abs(entries) < 1e100).all(axis=1) & np.isfinite(states).all(axis=1)
        entries[~is_finite] = 0
        new, transitions = entries[:, : 2 * n * n].reshape(count, 2, n, n).transpose(1, 0, 2, 3)
        is_regular = np.isfinite(np.linalg.slogdet(transitions)[1])
        inverse = np.linalg.inv(np.where(is_regular[:, None, None], transitions, np.eye(n)))
        radius = np.linalg.eigvals(np.nan_to_num(new @ inverse, posinf=0, neginf=0)).real.max(axis=1)
        roots = np.linalg.eigvals(entries[:, 2 * n * n :].reshape(count, self._healthy_size, self._healthy_size))
        growth = roots.real.max(axis=1, initial=-np.inf)
        noise = 1e-12 * np.abs(roots).max(axis=1, initial=0)
        is_m_matrix = (
            is_regular & (inverse.sum(axis=2) > 0).all(axis=1) & (transitions * (1 - np.eye(n)) <= 0).all(axis=(1, 2))
        )
        failures = {
            Doubt.NO_STATE: (states < 0).any(axis=1) | (is_finite & (growth > noise)),
            Doubt.UNKNOWN: ~is_finite,
            Doubt.NEGATIVE_INFECTIONS: (new < 0).any(axis=(1, 2)),
            Doubt.NOT_AN_M_MATRIX: ~is_m_matrix,
        }
        doubt = np.select(list(failures.values()), list(failures), Doubt.NONE)
        return Radii(np.where(is_finite & is_regular, radius, np.nan), states, doubt, np.abs(growth) <= noise)

    def nearby(self, rows: Array) -> Array:
        """At the state that `point` becomes, with no checks: a derivative may look just past a bound such as p = 1."""
        with np.errstate(all="ignore"):
            states = self._forms[0](rows) if self._forms else self._followed(rows, np.tile(self._start, (len(rows), 1)))
            return self._at(rows, states).value

    def moved(self, parameter: str, value: float) -> Radii:
        """With one parameter moved there by steps, so that a state with no formula can be followed."""
        column = self.parameters.index(parameter)
        steps = np.geomspace(self.base[column], value, 12) if self._field and self.base[column] * value > 0 else [value]
        found = None
        for step in steps:
            found = self(
                np.where(np.arange(len(self.base)) == column, step, self.base)[None], found.state if found else None
            )
        assert found
        return found

    def __call__(self, rows: Array, guesses: Array | None = None) -> Radii:
        guesses = np.tile(self._start, (len(rows), 1)) if guesses is None else guesses
        with np.errstate(all="ignore"):
            options = [self._at(rows, form(rows)) for form in self._forms] or [
                self._at(rows, self._followed(rows, guesses))
            ]
        # As in a full analysis: of the stable states, the one with the largest R0.
        ranks = [
            np.where(
                o.doubt == Doubt.NONE,
                o.value,
                np.select([o.doubt > Doubt.NO_STATE, o.doubt == Doubt.UNKNOWN], [np.inf, -1], -2),
            )
            for o in options
        ]
        best = np.argmax(ranks, axis=0), np.arange(len(rows))
        value, state, doubt, marginal = (
            np.array([getattr(o, part) for o in options])[best] for part in vars(options[0])
        )
        doubt = np.where((doubt == Doubt.NO_STATE) & (not self._forms), Doubt.UNKNOWN, doubt)
        is_sound = doubt == Doubt.NONE
        return Radii(np.where(is_sound, value, np.nan), np.where(is_sound[:, None], state, guesses), doubt, marginal)
