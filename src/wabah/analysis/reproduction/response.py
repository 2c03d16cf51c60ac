"""How R0 responds to each parameter: elasticities, and the values at which R0 = 1.

The numbers come from F V^-1 itself, with the disease-free state followed as the parameter moves, so they need no
formula. A value counts only where that state is still non-negative and stable without disease, F >= 0 and V is an
M-matrix.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np

from wabah.algebra.budget import Budget, OverBudget, effort
from wabah.algebra.newton import Array, VectorField, solve_each
from wabah.algebra.rational import Field
from wabah.analysis.disease_free import DiseaseFree
from wabah.analysis.equilibria.closed_forms import ClosedState
from wabah.analysis.equilibria.solving import Point
from wabah.analysis.reproduction.matrices import Linearisation
from wabah.analysis.system import System, reduced_jacobian
from wabah.model.calculus import derivative
from wabah.model.evaluation import Tape, arrays
from wabah.model.expression import ONE, ZERO, Expr, symbol

DECADES = 12
_OFFSETS = np.concatenate([np.arange(1, 37) / 12, np.arange(13, 4 * DECADES + 1) / 4])
_BISECTIONS = 52
_STEP = 1e-4
_WORK = 1.5e8
_MOST_TERMS = 16


class Response:
    def __init__(
        self, system: System, linear: Linearisation, healthy: DiseaseFree, point: Point, form: ClosedState | None
    ) -> None:
        self._size, self._classes = len(linear.classes), system.uninfected
        equations = list(healthy.equations(system, healthy.levels).values())
        slopes = reduced_jacobian(healthy.rates, healthy.totals)[1]
        entries = [entry for grid in (linear.new, linear.transitions, slopes) for row in grid for entry in row]
        used = frozenset[str]().union(*(node.names for node in (*entries, *equations)))
        self.parameters = [name for name in system.model.parameters if name in used]
        self._base = np.array([system.model.values[name] for name in self.parameters])
        self._start = np.array([point.floats[state] for state in self._classes])
        self._places = [i for i, entry in enumerate(entries) if entry != ZERO]
        self._count, self._healthy_size = len(entries), len(slopes)
        tape = Tape([entries[i] for i in self._places], [*self._classes, *self.parameters])
        self._entries = tape.bind(arrays())
        self._cost = 10 * self._size**3 + 10 * len(self._classes) ** 3 + len(tape) + 1000
        formulas = list(map(form.expanded(system).__getitem__, self._classes)) if form else None
        self._closed = None if formulas is None else Tape(formulas, self.parameters).bind(arrays())
        self._field = VectorField(equations, self._classes, self.parameters) if formulas is None else None

    def affordable(self, names: Sequence[str], evaluations: int) -> list[str]:
        return list(names[: max(1, int(_WORK * effort.get() * 10 / evaluations / self._cost))])

    def _states(self, parameters: Array, guesses: Array) -> Array:
        if self._closed:
            return _columns(self._closed(list(parameters.T)), len(guesses))
        assert self._field
        for _ in range(25):
            values, slopes = self._field(guesses, list(parameters.T))
            steps = solve_each(-slopes, values)
            guesses = np.where(self._start == 0, 0, guesses + steps)
            settled = (np.abs(steps) <= 1e-11 * np.abs(guesses)) | (self._start == 0)
            if (settled | np.isnan(steps)).all():
                break
        return np.where(settled, guesses, np.nan)

    def _r0(self, which: Array, values: Array, guesses: Array, check: bool = True) -> tuple[Array, Array]:
        """R0, or NaN, and the disease-free state, with parameter `which[k]` at `values[k]`."""
        count, n = len(values), self._size
        parameters = np.tile(self._base, (count, 1))
        parameters[np.arange(count), which.astype(int)] = values
        with np.errstate(all="ignore"):
            states = self._states(parameters, guesses)
            entries = np.zeros((count, self._count))
            entries[:, self._places] = _columns(self._entries([*states.T, *parameters.T]), count)
            valid = (np.abs(entries) < 1e100).all(axis=1) & np.isfinite(states).all(axis=1)
            entries[~valid] = 0
            new, transitions = entries[:, : 2 * n * n].reshape(count, 2, n, n).transpose(1, 0, 2, 3)
            valid &= np.isfinite(np.linalg.slogdet(transitions)[1])
            inverse = np.linalg.inv(np.where(valid[:, None, None], transitions, np.eye(n)))
            radius = np.linalg.eigvals(np.nan_to_num(new @ inverse, posinf=0, neginf=0)).real.max(axis=1)
            if check:
                valid &= (states >= 0).all(axis=1) & (new >= 0).all(axis=(1, 2)) & (inverse.sum(axis=2) > 0).all(axis=1)
                valid &= (transitions * (1 - np.eye(n)) <= 0).all(axis=(1, 2))
                slopes = entries[:, 2 * n * n :].reshape(count, self._healthy_size, self._healthy_size)
                eigenvalues = np.linalg.eigvals(slopes)
                valid &= (eigenvalues.real <= 1e-12 * np.abs(eigenvalues).max(axis=1, initial=0)[:, None]).all(axis=1)
        return np.where(valid, radius, np.nan), np.where(valid[:, None], states, guesses)

    def elasticities(self, value: float) -> dict[str, float | None]:
        """(p/R0) dR0/dp by central differences of order four; None at a kink, as where two strains tie."""
        names = self.affordable(self.parameters, 4)
        which = np.repeat(np.arange(len(names)), 4)
        values = self._base[which] * np.tile(1 + _STEP * np.array([-2, -1, 1, 2]), len(names))
        radii = self._r0(which.astype(float), values, np.tile(self._start, (len(which), 1)), check=False)[0]
        far_below, below, above, far_above = radii.reshape(-1, 4).T / value
        slopes = (8 * (above - below) - (far_above - far_below)) / (12 * _STEP)
        bend = np.abs(4 * (above + below) - (far_above + far_below) - 6) / _STEP
        smooth = bend < 1e-4 * (1 + np.abs(slopes))
        return {
            name: round(float(s), 9) + 0.0 if ok else None for name, s, ok in zip(names, slopes, smooth, strict=True)
        }

    def thresholds(self, value: float, first: str | None) -> dict[str, tuple[float, ...]]:
        """For each parameter, the values within `DECADES` of its own at which R0 crosses 1, nearest first."""
        names = self.affordable(sorted(self.parameters, key=lambda name: name != first), 2 * len(_OFFSETS))
        which = np.repeat([self.parameters.index(name) for name in names], 2)
        centres = np.where(self._base[which] == 0, 1.0, self._base[which])
        inner, guesses = centres, np.tile(self._start, (len(which), 1))
        inner_r0, guesses = self._r0(which.astype(float), inner, guesses)
        brackets = []
        for offset in _OFFSETS:
            outer = centres * 10 ** (offset * np.tile([-1, 1], len(names)))
            outer_r0, following = self._r0(which.astype(float), outer, guesses)
            for k in np.flatnonzero(_side(inner_r0) != _side(outer_r0)):
                ends = (inner[k], outer[k], inner_r0[k]) if _side(inner_r0)[k] else (outer[k], inner[k], outer_r0[k])
                brackets.append((which[k], *ends, *guesses[k]))
            inner, inner_r0, guesses = outer, outer_r0, following
        found: dict[str, list[float]] = {name: [] for name in names}
        for index, root in self._bisect(np.array(brackets)) if brackets else ():
            found[self.parameters[index]].append(root)
        base = dict(zip(self.parameters, self._base.tolist(), strict=True))
        return {name: _distinct([base[name]] * (value == 1 and bool(roots)) + roots) for name, roots in found.items()}

    def _bisect(self, brackets: Array) -> list[tuple[int, float]]:
        """One end may lie where R0 is not defined, so each result is kept only if R0 is 1 there."""
        (which, near, far, near_r0), guesses = brackets[:, :4].T, brackets[:, 4:]
        for _ in range(_BISECTIONS):
            middle = (near + far) / 2
            r0, states = self._r0(which, middle, guesses)
            same = _side(r0) == _side(near_r0)
            near, far, near_r0 = np.where(same, middle, near), np.where(same, far, middle), np.where(same, r0, near_r0)
            guesses = np.where(same[:, None], states, guesses)
        return [
            (int(i), float(f"{x:.12g}")) for i, x, r0 in zip(which, near, near_r0, strict=True) if abs(r0 - 1) < 1e-7
        ]


def _distinct(roots: list[float]) -> tuple[float, ...]:
    return tuple(x for i, x in enumerate(roots) if not any(abs(x - y) <= 1e-9 * abs(x) for y in roots[:i]))


def _side(r0: Array) -> Array:
    """1 above the threshold, -1 below it and 0 where undefined. A hair of slack keeps rounding off the line."""
    return np.where(np.isnan(r0), 0.0, np.where(r0 > 1 + 1e-14, 1.0, -1.0))


def _columns(results: Sequence[float | Array], count: int) -> Array:
    table = np.empty((count, len(results)))
    for i, result in enumerate(results):
        table[:, i] = result
    return table


def response_formulas(system: System, r0: Expr) -> tuple[Mapping[str, Expr], Mapping[str, Expr]]:
    """The elasticities and the thresholds that have short formulas."""
    found: tuple[dict[str, Expr], dict[str, Expr]] = {}, {}
    elasticities, thresholds = {}, {}
    power, order = (r0.args[0], 2) if r0.op == "sqrt" else (r0, 1)
    if r0 == ZERO or not power.ops.isdisjoint({"sqrt", "max", "min", "if"}):
        return found
    slopes = {name: derivative(power, name) for name in system.model.parameters if name in power.names}
    with suppress(OverBudget, ZeroDivisionError):
        algebra = Field([power, *slopes.values()], Budget(0.25), system.model.parameters)
        shorten, whole = system.shortener(algebra), algebra(power)
        excess, inside_atoms = algebra(power - ONE).above, [m.names for m in algebra.meanings[len(algebra.index) :]]
        for name, slope in slopes.items():
            elasticities[name] = algebra(symbol(name) * slope / order) / whole
            coefficients = algebra.coefficients(excess, algebra.index[name])
            if len(coefficients) == 2 and not any(name in names for names in inside_atoms):
                thresholds[name] = algebra.whole(-coefficients[0]) / algebra.whole(coefficients[1])
        for exact, written in ((elasticities, found[0]), (thresholds, found[1])):
            written |= {name: shorten(value) for name, value in exact.items() if shorten.terms_in(value) <= _MOST_TERMS}
    return found
