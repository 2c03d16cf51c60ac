"""A model with one or two parameters left free, in the coordinates that continuation uses.

A class that is present is followed by its logarithm. That copes with any scale, keeps it positive, and moves the
place where a branch meets the boundary, a singular point, to infinity. A class that is absent stays exactly zero.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wabah.algebra.delay_roots import LinearDelay, Roots, rightmost_roots
from wabah.algebra.newton import Array, VectorField
from wabah.algebra.reals import exact
from wabah.analysis.delay.linear import LaggedRates
from wabah.analysis.smoothness import Smoothness, at_point, smoothness
from wabah.analysis.structure.growth import system_at_rest
from wabah.errors import InputError
from wabah.model.calculus import jacobian, substitute
from wabah.model.evaluation import Tape
from wabah.model.expression import ZERO, Expr
from wabah.model.model import Model

SIDE = 4.0
_LARGEST_COLLOCATION = 400
Support = tuple[int, ...]


@dataclass(frozen=True)
class Span:
    """The range of a parameter, mapped to [0, SIDE]: evenly over a narrow range, by decades over a wide one."""

    name: str
    low: float
    high: float

    def checked(self, model: Model) -> "Span":
        model.require_parameter(self.name)
        if not -1e100 < self.low < self.high < 1e100 or self.high - self.low < 1e-9 * abs(self.high):
            raise InputError(f"The range of {self.name} is empty, or has no end.", "Give the smaller number first.")
        return self

    @cached_property
    def _knee(self) -> float:
        return self.low if self.low > 0 else (self.high - self.low) / 100

    @cached_property
    def _stretch(self) -> float:
        return math.log1p((self.high - self.low) / self._knee) / SIDE

    def value(self, place: float) -> float:
        return self.high if place == SIDE else self.low + self._knee * math.expm1(min(place * self._stretch, 600))

    def round_value(self, fraction: float) -> float:
        """About this fraction of the way along, with few digits, which keeps exact arithmetic quick."""
        value, width = self.value(fraction * SIDE), self.high - self.low
        return min(max(round(value, 3 - math.floor(math.log10(min(abs(value) or width, width)))), self.low), self.high)

    def slope(self, place: float) -> float:
        return self._knee * self._stretch * math.exp(min(place * self._stretch, 600))

    def place(self, value: float) -> float:
        return math.log1p((value - self.low) / self._knee) / self._stretch


class Family:
    def __init__(self, model: Model, spans: Sequence[Span], at: float | None = None, with_delays: bool = True) -> None:
        self.spans, self.names = spans, [span.checked(model).name for span in spans]
        general = model.in_general_position({span.name: span.value(SIDE / 2) for span in spans})
        self.system = system = system_at_rest(general, at, self.names)
        system.require_at_rest()
        self.states = system.states
        self._fixed = {name: value for name, value in general.exact_values.items() if name not in self.names}
        totals = [t.of() - level for t, level in zip(system.totals, system.levels.values(), strict=True) if level]
        self.equations = list(map(self.at_values, [*system.rates.values(), *totals]))
        self._switched = [rate for rate in self.equations if not rate.ops.isdisjoint({"if", "step"})]
        removed = [total.removed for total in system.totals]
        self.kept = [i for i, state in enumerate(self.states) if state not in removed]
        self.embedding = np.eye(len(self.states))[:, self.kept]
        for total in system.totals:
            self.embedding[self.states.index(total.removed)] = [
                -total.weights.get(self.states[i], 0) for i in self.kept
            ]
        rates = system.lagged_rates() if with_delays else system.rates
        self.lagged = LaggedRates({state: self.at_values(rate) for state, rate in rates.items()}, system.totals)
        self.inputs = [*self.states, *self.names]
        slopes = [entry for row in jacobian(self.equations, self.inputs) for entry in row]
        self._places = np.array([i for i, entry in enumerate(slopes) if entry != ZERO], dtype=int)
        self._run = Tape([*self.equations, *(slopes[i] for i in self._places)], self.inputs).bind()

    def at_values(self, node: Expr) -> Expr:
        return substitute(node, self._fixed)

    @cached_property
    def field(self) -> VectorField:
        return VectorField(self.equations, self.inputs)

    @cached_property
    def _delay_entries(self) -> Tape:
        return Tape(self.lagged.entries, self.inputs)

    def evaluate(self, state: Array, values: Sequence[float]) -> tuple[Array, Array]:
        """The rates and then the totals, and their slopes in the classes and then in the parameters."""
        size, results = len(self.equations), self._run([*state.tolist(), *values])
        slopes = np.zeros(size * len(self.inputs))
        slopes[self._places] = results[size:]
        return np.array(results[:size], dtype=float), slopes.reshape(size, -1)

    def undelayed(self, state: Array, values: Sequence[float]) -> Array:
        """The Jacobian on the level set. It has a zero eigenvalue exactly where the delay equation has a zero root."""
        with np.errstate(all="ignore"):
            return self.evaluate(state, values)[1][self.kept, : len(state)] @ self.embedding

    def linearised(self, state: Array, values: Sequence[float]) -> LinearDelay | None:
        if self._switched and np.isfinite(state).all():
            there = dict(zip(self.inputs, map(exact, [*state.tolist(), *values]), strict=True))
            if smoothness(self._switched, self.states, at_point(there)) == Smoothness.BROKEN:
                return None
        if self.lagged.delays:
            return self.lagged.assembled(self._delay_entries.bind()([*state.tolist(), *values]))
        matrix = self.undelayed(state, values)
        return LinearDelay(matrix) if np.isfinite(matrix).all() else None

    def roots(self, state: Array, values: Sequence[float]) -> Roots:
        system = self.linearised(state, values)
        if system is None or any(delay < 0 for delay, _ in system.delayed):
            return Roots(np.empty(0, dtype=complex), resolved=False)
        return rightmost_roots(system, _LARGEST_COLLOCATION)


@dataclass(frozen=True)
class Face:
    """The conditions of rest where just the classes in `support` are present. A point holds their logarithms and
    then the places of the parameters."""

    family: Family
    support: Support

    def state(self, point: Array) -> Array:
        state = np.zeros(len(self.family.states))
        state[list(self.support)] = np.exp(point[: len(self.support)].clip(-600, 600))
        return state

    def values(self, point: Array) -> list[float]:
        return [
            span.value(place)
            for span, place in zip(self.family.spans, point[len(self.support) :].tolist(), strict=True)
        ]

    def point(self, state: Array, values: Sequence[float]) -> Array:
        places = [span.place(value) for span, value in zip(self.family.spans, values, strict=True)]
        return np.array([*np.log(state[list(self.support)]), *places])

    @cached_property
    def rows(self) -> list[int]:
        """For each class present, its equation: its rate, or a total whose other members' rates imply that rate."""
        system, states = self.family.system, self.family.states
        rows = list(self.support)
        weights = np.array([[float(total.weights.get(states[i], 0)) for i in rows] for total in system.totals])
        order = sorted(range(len(rows)), key=lambda k: states[rows[k]] in system.infected)
        for number, own in enumerate(weights):
            if (k := next((k for k in order if abs(own[k]) > 1e-12), None)) is not None:
                rows[k] = len(states) + number
                weights[number + 1 :] -= np.outer(weights[number + 1 :, k], own / own[k])
        return rows

    @cached_property
    def _selection(self) -> tuple[Array, ...]:
        parameters = range(len(self.family.states), len(self.family.inputs))
        return np.ix_(np.array(self.rows, dtype=int), np.array([*self.support, *parameters]))

    def __call__(self, point: Array) -> tuple[Array, Array]:
        """Each condition is divided by its class, which keeps it well scaled as that class fades."""
        state, count = self.state(point), len(self.support)
        values, slopes = self.family.evaluate(state, self.values(point))
        present = state[list(self.support)]
        stretch = [span.slope(place) for span, place in zip(self.family.spans, point[count:].tolist(), strict=True)]
        values = values[self.rows] / present
        slopes = slopes[self._selection] * np.concatenate([present, stretch]) / present[:, None]
        slopes[range(count), range(count)] -= values
        if count < len(state):
            # The slope of I^p in p at I = 0 comes out as 0*log(0).
            slopes[:, count:] = np.nan_to_num(slopes[:, count:])
        return values, slopes


def face_of(family: Family, state: Array) -> Face:
    return Face(family, tuple(np.flatnonzero(state > 0).tolist()))
