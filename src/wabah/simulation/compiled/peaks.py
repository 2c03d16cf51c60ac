"""The highest value of each observed quantity, and its time, found between the ends of the steps too."""

import math
from collections.abc import Callable
from functools import reduce
from operator import or_

from wabah.model.calculus import derivative
from wabah.model.expression import TIME, add, symbol
from wabah.simulation.compiled.builder import Code, Value, Variable, Vectors
from wabah.simulation.compiled.lanes import Lanes, Slot
from wabah.simulation.compiled.layout import Layout
from wabah.simulation.compiled.rates import at_state, emit

_ITERATIONS = 10


class Peaks:
    def __init__(self, code: Code, layout: Layout, lanes: Lanes) -> None:
        self._code, self._layout, self._lanes = code, layout, lanes
        self._rates = [f"rate of {state}" for state in layout.states]
        self._slopes = [
            derivative(node, TIME)
            + add(derivative(node, s) * symbol(r) for s, r in zip(layout.states, self._rates, strict=True))
            for node in layout.observed
        ]

    def _measure(self, time: Value, state: Vectors, rates: Vectors) -> list[tuple[Value, Value]]:
        known = at_state(self._layout, self._lanes, time, state) | {
            name: rates[i] for i, name in enumerate(self._rates)
        }
        results = emit(self._code, self._layout, self._lanes, [*self._layout.observed, *self._slopes], known)
        return list(zip(results[: len(self._slopes)], results[len(self._slopes) :], strict=True))

    def _offer(self, index: int, where: Value, time: Value, value: Value) -> None:
        higher = where & (value > self._lanes.peak[index])
        self._lanes.peak.update(index, higher, value)
        self._lanes.peak_time.update(index, higher, time)

    def _arrive(self, where: Value, time: Value, measured: list[tuple[Value, Value]]) -> None:
        for index, (value, slope) in enumerate(measured):
            self._offer(index, where, time, value)
            self._lanes.value.update(index, where, value)
            self._lanes.slope.update(index, where, slope)

    def start_stretch(self, where: Value) -> None:
        time = self._lanes.slots[Slot.TIME]
        self._arrive(where, time, self._measure(time, self._lanes.state, self._lanes.rates[0]))

    def follow_step(self, accepted: Value, step: Value, end: Value, make_dense: Callable[[], None]) -> None:
        code, lanes = self._code, self._lanes
        measured = self._measure(end, lanes.new_state, lanes.last_rate)
        turns = []
        for index, (value, slope) in enumerate(measured):
            reach = lanes.value[index].at_least(value) + step * (lanes.slope[index] - slope)
            turns.append(accepted & (lanes.slope[index] > 0) & (slope <= 0) & (reach > lanes.peak[index]))
        if turns:
            with code.when(reduce(or_, turns).anywhere(), likely=False):
                make_dense()
                for index, (where, (_, slope)) in enumerate(zip(turns, measured, strict=True)):
                    with code.when(where.anywhere()):
                        self._climb(index, where, step, slope)
        self._arrive(accepted, end, measured)

    def _climb(self, index: int, where: Value, step: Value, last_slope: Value) -> None:
        """Find the zero of the slope on the dense output, by false position with the Illinois rule."""
        code, lanes = self._code, self._lanes
        ends = (code.lanes_of(0), lanes.slope[index], code.lanes_of(1), last_slope)
        older, older_slope, newer, newer_slope = (Variable(code, value) for value in ends)
        time, height = (Variable(code, code.lanes_of(math.nan)) for _ in range(2))
        for _ in code.loop(_ITERATIONS):
            weight = (newer_slope.get() / (newer_slope.get() - older_slope.get())).at_least(0).at_most(1)
            fraction = newer.get() + weight * (older.get() - newer.get())
            for state in code.each(len(self._layout.states)):
                value, rate = lanes.polynomial[-1][state], code.lanes_of(0)
                for coefficients in reversed(lanes.polynomial[:-1]):
                    value, rate = value * fraction + coefficients[state], rate * fraction + value
                lanes.stage[state], lanes.scratch[state] = value, rate / step
            time.set(lanes.slots[Slot.TIME] + fraction * step)
            value, slope = self._measure(time.get(), lanes.stage, lanes.scratch)[index]
            crossed = slope * newer_slope.get() < 0
            older.set(crossed.choose(newer.get(), older.get()))
            older_slope.set(crossed.choose(newer_slope.get(), older_slope.get() / 2))
            newer.set(fraction)
            newer_slope.set(slope)
            height.set(value)
        self._offer(index, where, time.get(), height.get())
