"""The integration loop. Each lane has its own run, time and step size, and takes the next run when its own ends.

Step control and the test for stiffness follow Hairer, Nørsett and Wanner (Solving Ordinary Differential Equations I).
A step longer than a delay is repeated on its own dense output until it settles (Shampine and Thompson, 2001).
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

from wabah.simulation.compiled.builder import Code, Floats, Value, Variable, Vectors
from wabah.simulation.compiled.history import History
from wabah.simulation.compiled.lanes import IDLE, RUNNING, Lanes, Slot
from wabah.simulation.compiled.layout import Layout, Option, Result, Retry, Tolerance
from wabah.simulation.compiled.peaks import Peaks
from wabah.simulation.compiled.rates import rates_function
from wabah.simulation.compiled.troughs import Troughs
from wabah.simulation.problem import INTEGRAL_SLACK
from wabah.simulation.solution import BLOW_UP_SIZE, BLOW_UP_TIME, HUGE, Outcome
from wabah.simulation.troughs import INSTANT

ARGUMENTS = 7
_MOST_PASSES = 8
_SAFETY = 0.7  # below the usual 0.9: a rejected step costs more than the shorter ones that avoid it
_STIFF_AFTER = 200


class Kernel:
    """integrate(memory, options, records, inputs, stops, results, cancelled), with `memory` zeroed."""

    def __init__(self, module: Any, layout: Layout) -> None:
        self._layout, self._rates = layout, rates_function(module, layout)
        self._code = code = Code(module, "integrate", ARGUMENTS, layout.lanes)
        memory, self._options, records, self._inputs, self._stops, self._results, cancelled = code.arguments
        self._lanes = Lanes(layout, memory)
        self._slots, self.memory_length = self._lanes.slots, self._lanes.length
        self._history = History(code, layout, self._lanes, self._options, records)
        self._peaks = Peaks(code, layout, self._lanes)
        self._troughs = Troughs(code, layout, self._lanes)
        self._start, self._end, self._rtol, self._fixed_step = (
            code.lanes_of(self._options[option]) for option in (Option.START, Option.END, Option.RTOL, Option.STEP)
        )
        self._next_run = Variable(code, code.whole(0))
        self._slots[Slot.STATUS], self._slots[Slot.RUN] = Outcome.FINISHED, -1
        with code.as_long_as(lambda: (self._slots[Slot.STATUS] > IDLE).anywhere() & cancelled.shared().equals(0)):
            with code.when(((self._slots[Slot.STATUS] >= 0) | (self._slots[Slot.FRESH] > 0)).anywhere(), likely=False):
                for lane in code.loop(code.lanes):
                    self._tend(lane)
                self._start_stretches()
            self._try_step()
        code.finish()

    def _tend(self, lane: Value) -> None:
        """Swap a finished run for the next, and look up the end of a new stretch."""
        code, slots = self._code, self._slots
        with code.when(slots[Slot.STATUS, lane] >= 0):
            with code.when(slots[Slot.RUN, lane] >= 0):
                self._write_result(lane)
            slots[Slot.STATUS, lane], slots[Slot.FRESH, lane] = IDLE, 0
            with code.when(self._next_run.get() < self._options[Option.RUNS].integer()):
                self._load_run(lane, self._next_run.get())
                self._next_run.set(self._next_run.get() + 1)
        with code.when(slots[Slot.FRESH, lane] > 0):
            position = slots[Slot.RUN, lane] * self._options[Option.STOPS] + slots[Slot.STOP_INDEX, lane]
            slots[Slot.STOP, lane] = self._stops[position.integer()]
            if self._layout.keeps_stops:
                size = len(self._layout.states)
                kept = self._row(lane).start(slots[Slot.STOP_INDEX, lane].integer() * size + self._layout.result_width)
                for index in code.each(size):
                    kept[index] = self._lanes.state[index, lane]
            slots[Slot.STOP_INDEX, lane] += 1

    def _row(self, lane: Value) -> Floats:
        layout = self._layout
        more = self._options[Option.STOPS].integer() * (len(layout.states) * layout.keeps_stops)
        return self._results.start(self._slots[Slot.RUN, lane].integer() * (more + layout.result_width))

    def _write_result(self, lane: Value) -> None:
        layout, lanes, slots = self._layout, self._lanes, self._slots
        row = self._row(lane)
        for result, slot in zip(Result, (Slot.STATUS, Slot.TIME, Slot.ACCEPTED, Slot.LOWEST), strict=True):
            row[result] = slots[slot, lane]
        offset, observed = len(Result), len(layout.observed)
        for source, count in ((lanes.state, len(layout.states)), (lanes.peak, observed), (lanes.peak_time, observed)):
            for index in self._code.each(count):
                row[index + offset] = source[index, lane]
            offset += count

    def _load_run(self, lane: Value, run: Value) -> None:
        layout, lanes = self._layout, self._lanes
        for index in self._code.loop(layout.input_width):
            lanes.inputs[index, lane] = self._inputs[run * layout.input_width + index]
        first: dict[Slot, Value | float] = {
            Slot.STATUS: RUNNING,
            Slot.RUN: run.real(),
            Slot.TIME: self._options[Option.START],
            Slot.FRESH: 1,
        }
        for slot in Slot:
            self._slots[slot, lane] = first.get(slot, 0)
        for which in range(len(layout.observed)):
            lanes.peak[which, lane], lanes.peak_time[which, lane] = -math.inf, math.nan
        self._troughs.start_run(lane)

    def _evaluate(self, time: Value) -> None:
        self._slots[Slot.STAGE_TIME] = time
        self._code.call(self._rates, *self._code.arguments[:3])

    def _largest(self, values: Vectors) -> Value:
        largest = Variable(self._code, self._code.lanes_of(0))
        for index in self._code.each(self._layout.controlled):
            largest.set(abs(values[index]).at_least(largest.get()))
        return largest.get()

    def _start_stretches(self) -> None:
        code, lanes, slots = self._code, self._lanes, self._slots
        fresh, is_new = slots[Slot.FRESH] > 0, slots[Slot.TRIED].equals(0)
        slots.update(Slot.INSIDE, fresh, (slots[Slot.TIME] + slots[Slot.STOP]) / 2)
        for index in code.each(len(self._layout.states)):
            lanes.stage[index] = lanes.state[index]
        self._evaluate(slots[Slot.TIME])
        for index in code.each(len(self._layout.states)):
            lanes.rates[0].update(index, fresh, lanes.scratch[index])
        size = self._largest(lanes.state)
        scale = (size > 0).choose(size, 1)
        slots.update(Slot.SIZE, is_new, size)
        slots.update(Slot.LARGE, is_new, scale * BLOW_UP_SIZE)
        slots.update(
            Slot.STEP, is_new, 0.003 * (scale / self._largest(lanes.rates[0])).at_most(self._end - self._start)
        )
        self._peaks.start_stretch(fresh)
        slots[Slot.FRESH] = 0

    def _shortest_delay(self) -> Value:
        shortest = self._code.lanes_of(math.inf)
        for index in range(self._layout.delays):
            delay = self._lanes.delays[index]
            shortest = (delay > 0).choose(delay, math.inf).at_most(shortest)
        return shortest

    def _end_of_step(self) -> Value:
        time, stop, step = (self._slots[slot] for slot in (Slot.TIME, Slot.STOP, Slot.STEP))
        if not self._layout.tableau.errors:
            steps = ((time - self._start) / self._fixed_step + 1e-6).integer().real() + 1
            end = self._start + steps * self._fixed_step
            return (end > stop - 1e-6 * self._fixed_step).choose(stop, end)
        step = step.at_most(self._lanes.tolerances[Tolerance.LONGEST_STEP])
        if self._layout.delays:
            # Two plain steps cost less than one that must be repeated.
            shortest = self._shortest_delay()
            step = (step < 3 * shortest).choose(step.at_most(shortest), step)
        return (time + 1.01 * step > stop).choose(stop, time + step)

    def _norms(self, step: Value, differences: Callable[[Value | int], list[Value]]) -> list[Value]:
        """The mean square of each of one or two differences in the states, in units of the tolerance."""
        code, layout, lanes = self._code, self._layout, self._lanes
        totals = [Variable(code, code.lanes_of(0)) for _ in range(2)]
        is_instant = step < INSTANT * (self._end - self._start)

        def include(index: Value | int, atol: Value) -> int:
            weight = 1 / (atol + self._rtol * abs(lanes.new_state[index]).at_least(abs(lanes.state[index])))
            ratios = [difference * weight for difference in differences(index)]
            for total, ratio in zip(totals, ratios, strict=False):
                total.set(total.get() + ratio * ratio)
            return len(ratios)

        for index in code.each(layout.controlled):
            count = include(index, self._troughs.tolerance(index, is_instant))
        if layout.checks_integrals:
            for index in range(layout.controlled, len(layout.states)):
                include(index, lanes.tolerances[Tolerance.PLAIN] * INTEGRAL_SLACK)
        return [total.get() * (1 / layout.controlled) for total in totals[:count]]

    def _stages(self, rows: Sequence[Sequence[float]], first: int, step: Value, end: Value) -> None:
        code, lanes, size = self._code, self._lanes, len(self._layout.states)
        for number, weights in enumerate(rows, first):
            for index in code.each(size):
                lanes.stage[index] = lanes.state[index] + step * lanes.combination(weights, index)
            self._evaluate(end if math.isclose(sum(weights), 1) else self._slots[Slot.TIME] + step * sum(weights))
            for index in code.each(size):
                lanes.rates[number][index] = lanes.scratch[index]

    def _make_dense(self, step: Value, end: Value) -> None:
        tableau, lanes = self._layout.tableau, self._lanes
        self._stages(tableau.extra, len(tableau.stages) + 1, step, end)
        for index in self._code.loop(len(self._layout.states)):
            for weights, coefficients in zip(tableau.dense, lanes.polynomial[1:], strict=True):
                coefficients[index] = step * lanes.combination(weights, index)

    def _error(self, step: Value) -> Value:
        """The square of the estimated error in units of the tolerance; NaN if the step met an undefined rate."""
        lanes, estimates = self._lanes, self._layout.tableau.errors
        if not estimates:
            return self._norms(step, lambda index: [lanes.new_state[index] * 0])[0]
        norms = self._norms(step, lambda index: [lanes.combination(weights, index) for weights in estimates])
        # DOP853 extrapolates from its two estimates to the order of the method.
        blend = norms[0] if len(norms) == 1 else norms[0] * norms[0] / (norms[0] + 0.01 * norms[1] + 1e-300)
        return blend * step * step

    def _try_step(self) -> None:
        code, layout, lanes, slots = self._code, self._layout, self._lanes, self._slots
        end, running = self._end_of_step(), slots[Slot.STATUS].equals(RUNNING)
        step = end - slots[Slot.TIME]
        self._stages(layout.tableau.stages, 1, step, end)
        for index in code.each(len(layout.states)):
            lanes.new_state[index] = lanes.stage[index]
        slots[Slot.TRIED] += 1
        error = self._error(step)
        repeats = running & ~running
        if layout.delays:
            repeats, error = self._must_repeat(running, step, error)
        accepted = running & ~repeats & (error <= 1)
        if layout.recorded:
            self._make_dense(step, end)
            self._history.write(accepted | repeats, step)
        self._peaks.follow_step(accepted, step, end, lambda: None if layout.recorded else self._make_dense(step, end))
        if layout.tableau.errors:
            self._control(running & ~repeats, accepted, step, end, error)
        else:
            self._stop(running & ~repeats & ~accepted, Outcome.UNDEFINED)
        self._advance(accepted, step, end)

    def _must_repeat(self, running: Value, step: Value, error: Value) -> tuple[Value, Value]:
        lanes, passes = self._lanes, self._slots[Slot.PASSES]
        (change,) = self._norms(step, lambda index: [lanes.new_state[index] - lanes.previous_pass[index]])
        for index in self._code.each(len(self._layout.states)):
            lanes.previous_pass[index] = lanes.new_state[index]
        unsettled = running & (step > 1.011 * self._shortest_delay()) & (passes.equals(0) | (change > 0.01))
        repeats = unsettled & (passes < _MOST_PASSES) & (error < math.inf)
        self._slots[Slot.PASSES] = repeats.choose(passes + 1, 0)
        # A step that does not settle counts as too long, if its length is ours to choose.
        return repeats, unsettled.choose(error + 500, error) if self._layout.tableau.errors else error

    def _stop(self, where: Value, outcome: Value | int) -> None:
        self._slots.update(Slot.STATUS, where & self._slots[Slot.STATUS].equals(RUNNING), outcome)

    def _control(self, judged: Value, accepted: Value, step: Value, end: Value, error: Value) -> None:
        code, slots = self._code, self._slots
        factor = (
            (_SAFETY * error.at_most(1e20).at_least(1e-20).rough_power(-0.5 / self._layout.tableau.order))
            .at_least(0.2)
            .at_most(8)
        )
        was_cut = accepted & end.equals(slots[Slot.STOP])
        slots.update(Slot.STEP, judged, was_cut.choose(slots[Slot.STEP].at_least(step * factor), step * factor))
        too_short = slots[Slot.STEP] < 4e-16 * abs(end) + 1e-40 * (self._end - self._start)
        stalled = judged & (too_short | (slots[Slot.TRIED] > code.lanes_of(self._options[Option.MOST_STEPS])))
        self._stop(stalled, (error < math.inf).choose(Outcome.STALLED, Outcome.UNDEFINED))
        with code.when((accepted & (slots[Slot.TRIED] > _STIFF_AFTER)).anywhere()):
            self._watch_stiffness(accepted & (slots[Slot.TRIED] > _STIFF_AFTER), step, end)

    def _watch_stiffness(self, where: Value, step: Value, end: Value) -> None:
        """The last two stages share their time, so their difference measures the dominant eigenvalue."""
        code, lanes, slots = self._code, self._lanes, self._slots
        *_, before, last = self._layout.tableau.stages
        apart = [a - b for a, b in zip(last, (*before, 0), strict=True)]
        rates, states = (Variable(code, code.lanes_of(0)) for _ in range(2))
        for index in code.each(self._layout.controlled):
            rates.set(abs(lanes.last_rate[index] - lanes.rates[len(last) - 1][index]).at_least(rates.get()))
            states.set(abs(lanes.combination(apart, index)).at_least(states.get()))
        count = slots[Slot.STIFF_COUNT]
        slots.update(Slot.STIFF_COUNT, where, (rates.get() > states.get()).choose(count + 1, 0.9 * count))
        far_to_go = self._end - end > step * code.lanes_of(self._options[Option.STIFF_STEPS])
        self._stop(where & (count > 25) & far_to_go, Retry.STIFF)

    def _advance(self, accepted: Value, step: Value, end: Value) -> None:
        code, lanes, slots = self._code, self._lanes, self._slots
        size, previous = self._largest(lanes.new_state), slots[Slot.SIZE]
        self._stop(accepted & (size >= HUGE), Outcome.OVERFLOW)
        if self._layout.tableau.errors:
            self._stop(self._troughs.follow_step(accepted), Retry.TROUGH)
        accepted &= slots[Slot.STATUS].equals(RUNNING)
        lowest = Variable(code, slots[Slot.LOWEST])
        for index in code.each(len(self._layout.states)):
            lanes.state.update(index, accepted, lanes.new_state[index])
            lanes.rates[0].update(index, accepted, lanes.last_rate[index])
        for index in code.each(self._layout.controlled):
            lowest.set(lanes.state[index].at_most(lowest.get()))
        slots[Slot.LOWEST] = lowest.get()
        slots.update(Slot.TIME, accepted, end)
        slots.update(Slot.SIZE, accepted, size)
        slots.update(Slot.ACCEPTED, accepted, slots[Slot.ACCEPTED] + 1)
        explodes = (size > slots[Slot.LARGE]) & (step * size < BLOW_UP_TIME * (end - self._start) * (size - previous))
        self._stop(accepted & explodes, Outcome.BLOW_UP)
        self._stop(accepted & end.equals(self._end), Outcome.FINISHED)
        slots[Slot.FRESH] = (accepted & end.equals(slots[Slot.STOP])).choose(1, 0)
