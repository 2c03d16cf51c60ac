"""One step of an explicit Runge-Kutta method. With the symbols of tableau.py, it writes:

    for each row a of the tableau:   Y = y + h (a . k);   the next k = f(t + h sum(a), Y)
    y_new = the last Y

The loop over the rows runs in Python, so the machine code has the stages one after another, with the coefficients as
constants and nothing for those that are 0. The size of a difference d in the states is measured by

    |d|^2 = (1/n) sum_i (d_i/(atol_i + rtol max(|y_i|, |y_new,i|)))^2,   for n classes.

With one estimate of the error, error^2 = h^2 |e . k|^2. With DOP853's two, E_5 = |e_5 . k| and E_3 = |e_3 . k|, it is
h^2 E_5^4/(E_5^2 + 0.01 E_3^2). Squares are kept throughout, to spare a square root.

Source: Hairer, Nørsett and Wanner, "Solving Ordinary Differential Equations I", section II.4.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial

from wabah.simulation.compiled.builder import Code, Value, Variable
from wabah.simulation.compiled.lanes import Lanes, Options, Slot
from wabah.simulation.compiled.layout import Layout, Tolerance
from wabah.simulation.compiled.troughs import Troughs
from wabah.simulation.problem import INTEGRAL_SLACK
from wabah.simulation.tableau import Row
from wabah.simulation.troughs import INSTANT

# From the index of a state to its entry in a vector.
Difference = Callable[[Value | int], Value]


class RungeKutta:
    """`call_rates` writes a call of the function of rates.py. In each method, `step` is h and `end` is t + h."""

    def __init__(
        self, code: Code, layout: Layout, lanes: Lanes, options: Options, call_rates: Callable[[], None]
    ) -> None:
        self._code, self._layout, self._lanes, self._options = code, layout, lanes, options
        self._call_rates, self._troughs = call_rates, Troughs(code, layout, lanes)

    def evaluate(self, time: Value) -> None:
        """stage_rate = f(time, stage)."""
        self._lanes.slots[Slot.STAGE_TIME] = time
        self._call_rates()

    def take_step(self, step: Value, end: Value) -> None:
        self._stages(self._layout.tableau.stages, 1, step, end)
        for index in self._code.each(len(self._layout.states)):
            self._lanes.new_state[index] = self._lanes.stage[index]

    def make_dense_output(self, step: Value, end: Value) -> None:
        """Any extra stages, and then the coefficient h (d_p . k) of each power theta^p."""
        tableau, lanes = self._layout.tableau, self._lanes
        self._stages(tableau.extra, len(tableau.stages) + 1, step, end)
        for index in self._code.loop(len(self._layout.states)):
            for weights, coefficients in zip(tableau.dense, lanes.polynomial[1:], strict=True):
                coefficients[index] = step * lanes.combination(weights, index)

    def squared_error(self, step: Value) -> Value:
        """A step is good if this is at most 1. It is NaN if the step met an undefined rate."""
        lanes, tableau = self._lanes, self._layout.tableau
        if not tableau.is_adaptive:
            (zero_or_nan,) = self._squared_norms(step, [lambda index: lanes.new_state[index] * 0])
            return zero_or_nan
        norms = self._squared_norms(step, [partial(lanes.combination, weights) for weights in tableau.errors])
        if len(norms) == 1:
            return norms[0] * step * step
        fifth, third = norms
        return fifth * fifth / (fifth + 0.01 * third + 1e-300) * step * step

    def change_since_last_pass(self, step: Value) -> Value:
        """|y_new - its value in the last pass|^2. The present value is kept for the next pass."""
        lanes = self._lanes
        (change,) = self._squared_norms(step, [lambda index: lanes.new_state[index] - lanes.previous_pass[index]])
        for index in self._code.each(len(self._layout.states)):
            lanes.previous_pass[index] = lanes.new_state[index]
        return change

    def _stages(self, rows: Sequence[Row], first: int, step: Value, end: Value) -> None:
        """Fill `rates` from the place `first` on."""
        code, lanes, size = self._code, self._lanes, len(self._layout.states)
        for number, weights in enumerate(rows, first):
            for index in code.each(size):
                lanes.stage[index] = lanes.state[index] + step * lanes.combination(weights, index)
            c = sum(weights)
            # Rounding could put t + h just past a stop.
            self.evaluate(end if math.isclose(c, 1) else lanes.slots[Slot.TIME] + step * c)
            for index in code.each(size):
                lanes.rates[number][index] = lanes.stage_rate[index]

    def _squared_norms(self, step: Value, differences: Sequence[Difference]) -> list[Value]:
        """|d|^2 for each difference d. They share one pass over the states, and so one division for each."""
        code, layout, lanes, options = self._code, self._layout, self._lanes, self._options
        totals = [Variable(code, code.lanes_of(0)) for _ in differences]
        is_instant = step < INSTANT * (options.end - options.start)

        def add_state(index: Value | int, atol: Value) -> None:
            size = abs(lanes.new_state[index]).at_least(abs(lanes.state[index]))
            weight = 1 / (atol + options.rtol * size)
            entries = [difference(index) for difference in differences]
            ratios = [entry * weight for entry in entries]
            for total, ratio in zip(totals, ratios, strict=True):
                total.set(total.get() + ratio * ratio)

        for index in code.each(layout.class_count):
            add_state(index, self._troughs.tolerance(index, is_instant))
        if layout.checks_integrals:
            for index in range(layout.class_count, len(layout.states)):
                add_state(index, lanes.tolerances[Tolerance.PLAIN] * INTEGRAL_SLACK)
        return [total.get() * (1 / layout.class_count) for total in totals]
