"""The highest value of each observed quantity, and its time, found between the ends of the steps too."""

from wabah.model.calculus import derivative
from wabah.model.expression import TIME, add, symbol
from wabah.simulation.compiled.builder import Code, Value, Vectors
from wabah.simulation.compiled.lanes import Lanes, Slot
from wabah.simulation.compiled.layout import Layout
from wabah.simulation.compiled.rates import at_state, emit

_NEWTON_STEPS = 6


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

    def follow_step(self, accepted: Value, step: Value, end: Value) -> None:
        code, lanes = self._code, self._lanes
        measured = self._measure(end, lanes.stage, lanes.rates[-1])
        for index, (value, slope) in enumerate(measured):
            first, rise = lanes.value[index], lanes.slope[index] * step
            turns = (
                accepted & (rise > 0) & (slope <= 0) & (first.at_least(value) + rise - slope * step > lanes.peak[index])
            )
            with code.when(turns.anywhere(), likely=False):
                fraction, summit = _summit(first, rise, self._midway(index, step), value, slope * step)
                self._offer(index, turns, lanes.slots[Slot.TIME] + fraction * step, summit)
        self._arrive(accepted, end, measured)

    def _midway(self, index: int, step: Value) -> Value:
        layout, lanes = self._layout, self._lanes
        dense = layout.tableau.dense
        weights = [sum(row[stage] / 2**power for power, row in enumerate(dense, 1)) for stage in range(len(dense[0]))]
        for state in self._code.each(len(layout.states)):
            lanes.scratch[state] = lanes.state[state] + step * lanes.combination(weights, state)
        known = at_state(layout, lanes, lanes.slots[Slot.TIME] + step / 2, lanes.scratch)
        return emit(self._code, layout, lanes, [layout.observed[index]], known)[0]


def _summit(first: Value, rise: Value, middle: Value, last: Value, fall: Value) -> tuple[Value, Value]:
    """Where on [0, 1] the quartic with these three values and two end slopes is highest, and its value there."""
    change = last - first
    quartic = 16 * (middle - first - change / 2 - (rise - fall) / 8)
    square, cube = 3 * change - 2 * rise - fall + quartic, rise + fall - 2 * change - 2 * quartic
    x = rise / (rise - fall)
    for _ in range(_NEWTON_STEPS):
        slope = rise + x * (2 * square + x * (3 * cube + x * 4 * quartic))
        x = (x - slope / (2 * square + x * (6 * cube + x * 12 * quartic))).at_least(0).at_most(1)
    return x, first + x * (rise + x * (square + x * (cube + x * quartic)))
