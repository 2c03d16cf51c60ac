"""A model with one or two parameters p left free: the family x' = f(x, p).

Where totals w . x = N are conserved, the equilibria are sought on that level set, and the Jacobian is taken within it.
Each total gives one class in terms of the others, so a small change of the state is dx = E y, where y is the change in
the classes that are kept. The Jacobian on the level set is the kept rows of (df/dx) E.

A parameter in [low, high] is followed by its place q in [0, SIDE]:

    p = low + c (exp(k q) - 1),

with k such that q = SIDE gives p = high. For low > 0, c is low, and then p = low exp(k q): nearly even over a narrow
range, and by decades over a wide one. Otherwise c is a hundredth of the range.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wabah.algebra.budget import charge
from wabah.algebra.delay_roots import LinearDelay, Roots, rightmost_roots
from wabah.algebra.newton import Array, VectorField
from wabah.algebra.reals import exact
from wabah.analysis.delay.linear import LaggedRates
from wabah.analysis.smoothness import Smoothness, at_point, smoothness
from wabah.analysis.structure.growth import system_at_rest
from wabah.analysis.study import Kind, Study, kind_of
from wabah.errors import InputError
from wabah.messages import message
from wabah.model.calculus import jacobian, substitute
from wabah.model.evaluation import Tape
from wabah.model.expression import ZERO
from wabah.model.model import Model

SIDE = 4.0
# exp overflows a little past 709.
LARGEST_EXPONENT = 600
_MOST_HISTORY_UNKNOWNS = 400


@dataclass(frozen=True)
class Span:
    """The range of a parameter, and the map between its values p and their places q."""

    name: str
    low: float
    high: float

    def checked(self, model: Model) -> "Span":
        model.require_parameter(self.name)
        if not -1e100 < self.low < self.high < 1e100 or self.high - self.low < 1e-9 * abs(self.high):
            raise InputError(
                message("The range of {name} is empty, or has no end.", name=self.name),
                message("Give the smaller number first."),
            )
        return self

    @cached_property
    def _c(self) -> float:
        return self.low if self.low > 0 else (self.high - self.low) / 100

    @cached_property
    def _k(self) -> float:
        return math.log1p((self.high - self.low) / self._c) / SIDE

    def value(self, place: float) -> float:
        if place == SIDE:
            return self.high
        return self.low + self._c * math.expm1(min(place * self._k, LARGEST_EXPONENT))

    def slope(self, place: float) -> float:
        """dp/dq"""
        return self._c * self._k * math.exp(min(place * self._k, LARGEST_EXPONENT))

    def place(self, value: float) -> float:
        return math.log1p((value - self.low) / self._c) / self._k

    def round_value(self, fraction: float) -> float:
        """About this fraction of the way along, with few digits, which keeps exact arithmetic quick."""
        value, width = self.value(fraction * SIDE), self.high - self.low
        size = min(abs(value), width) if value else width
        rounded = round(value, 3 - math.floor(math.log10(size)))
        return min(max(rounded, self.low), self.high)


class Family:
    """In each method, `state` is x, with a number for every class, and `values` is p.

    `names` are the free parameters, and `inputs` the classes followed by those. `equations` has the rates, and then
    w . x - N for each total. `kept` has the indices of the classes that no total removes, and `embedding` is E.
    """

    def __init__(self, model: Model, spans: Sequence[Span], at: float | None = None, with_delays: bool = True) -> None:
        self.spans = spans
        self.names = [span.checked(model).name for span in spans]
        general = model.in_general_position({span.name: span.value(SIDE / 2) for span in spans})
        self.system = system = system_at_rest(general, at, self.names)
        system.require_at_rest()
        self.states = system.states
        self.inputs = [*self.states, *self.names]
        fixed = {name: value for name, value in general.exact_values.items() if name not in self.names}

        totals = [t.of() - level for t, level in zip(system.totals, system.levels.values(), strict=True) if level]
        self.equations = [substitute(equation, fixed) for equation in [*system.rates.values(), *totals]]
        self._with_switches = [equation for equation in self.equations if equation.ops & {"if", "step"}]
        rates = system.lagged_rates() if with_delays else system.rates
        self.lagged = LaggedRates({state: substitute(rate, fixed) for state, rate in rates.items()}, system.totals)

        removed = [total.removed for total in system.totals]
        self.kept = [i for i, state in enumerate(self.states) if state not in removed]
        self.embedding = np.eye(len(self.states))[:, self.kept]
        for total in system.totals:
            row = self.states.index(total.removed)
            self.embedding[row] = [-total.weights.get(self.states[i], 0) for i in self.kept]

        derivatives = [entry for row in jacobian(self.equations, self.inputs) for entry in row]
        self._nonzero = np.array([i for i, entry in enumerate(derivatives) if entry != ZERO], dtype=np.intp)
        tape = Tape([*self.equations, *(derivatives[i] for i in self._nonzero)], self.inputs)
        self._run, self._work = tape.bind(), 150 + len(tape) / 4

    def places(self, values: Sequence[float] | Array) -> list[float]:
        return [span.place(value) for span, value in zip(self.spans, values, strict=True)]

    def evaluate(self, state: Array, values: Sequence[float]) -> tuple[Array, Array]:
        """The `equations`, and their derivatives in the `inputs`."""
        charge(self._work)
        size = len(self.equations)
        results = self._run([*state.tolist(), *values])
        derivatives = np.zeros(size * len(self.inputs))
        derivatives[self._nonzero] = results[size:]
        return np.array(results[:size], dtype=float), derivatives.reshape(size, -1)

    @cached_property
    def evaluate_many(self) -> VectorField:
        """As `evaluate`, for many rows of `inputs` at once."""
        return VectorField(self.equations, self.inputs)

    def jacobian(self, state: Array, values: Sequence[float]) -> Array:
        """On the level set, and with every delay taken as 0. It is singular exactly where the delay equation has the
        characteristic root 0."""
        with np.errstate(all="ignore"):
            _, derivatives = self.evaluate(state, values)
            return derivatives[self.kept, : len(state)] @ self.embedding

    @cached_property
    def _delay_entries(self) -> Tape:
        return Tape(self.lagged.entries, self.inputs)

    def linearised(self, state: Array, values: Sequence[float]) -> LinearDelay | None:
        """None where the rates have no derivative."""
        if self._with_switches and np.isfinite(state).all():
            there = dict(zip(self.inputs, map(exact, [*state.tolist(), *values]), strict=True))
            if smoothness(self._with_switches, self.states, at_point(there)) == Smoothness.BROKEN:
                return None
        if self.lagged.delays:
            return self.lagged.assembled(self._delay_entries.bind()([*state.tolist(), *values]))
        matrix = self.jacobian(state, values)
        return LinearDelay(matrix) if np.isfinite(matrix).all() else None

    def roots(self, state: Array, values: Sequence[float]) -> Roots:
        """The eigenvalues, or with delays the rightmost characteristic roots."""
        linear = self.linearised(state, values)
        if linear is None or any(delay < 0 for delay, _ in linear.delayed):
            return Roots(np.empty(0, dtype=complex), resolved=False)
        return rightmost_roots(linear, _MOST_HISTORY_UNKNOWNS)

    def by_class(self, state: Array) -> dict[str, float]:
        return dict(zip(self.states, state.tolist(), strict=True))

    def kind_of(self, state: Array) -> Kind:
        return kind_of(self.system, self.by_class(state))

    @cached_property
    def _study(self) -> Study:
        return Study(self.system)

    def r0_at(self, *columns: Array | Sequence[float]) -> Array:
        """R0 at many values, given as one column for each free parameter. It is NaN where there is no R0."""
        batch, count = self._study.batch_r0, len(columns[0])
        if batch is None or not count:
            return np.full(count, np.nan)
        rows = np.tile(batch.base, (count, 1))
        for name, column in zip(self.names, columns, strict=True):
            if name in batch.parameters:
                rows[:, batch.parameters.index(name)] = column
        return batch(rows).value
