"""The record of past steps, a ring for each lane, and reading delayed states from it."""

from wabah.simulation.compiled.builder import Code, Floats, Value, Variable
from wabah.simulation.compiled.lanes import RUNNING, Lanes, Slot
from wabah.simulation.compiled.layout import Layout, Option, Retry


class History:
    """The capacity is a power of two. The step in progress is on record too once a pass over it has been made."""

    def __init__(self, code: Code, layout: Layout, lanes: Lanes, options: Floats, records: Floats) -> None:
        self._code, self._layout, self._lanes, self._records = code, layout, lanes, records
        self._capacity = options[Option.CAPACITY].integer()

    def _record(self, lane: Value, index: Value) -> Floats:
        position = lane * self._capacity + (index & (self._capacity - 1))
        return self._records.start(position * self._layout.record_width)

    def write(self, where: Value, step: Value) -> None:
        """Put the step on record, or stop a lane whose ring would lose a step that is still needed."""
        code, layout, lanes, slots = self._code, self._layout, self._lanes, self._lanes.slots
        needed_from = slots[Slot.TIME]
        for delay in range(layout.delays):
            needed_from = needed_from.at_most(slots[Slot.TIME] - lanes.delays[delay])
        inverse = 1 / step
        for lane in code.loop(code.lanes):
            with code.when(where.lane(lane)):
                count = slots[Slot.ACCEPTED, lane].integer()
                is_full = count >= self._capacity
                if not layout.keeps_all:
                    is_full &= self._record(lane, count + 1)[0] > needed_from.lane(lane)
                slots[Slot.STATUS, lane] = is_full.choose(Retry.RECORD_FULL, slots[Slot.STATUS, lane])
                record = self._record(lane, count)
                record[0], record[1] = slots[Slot.TIME, lane], inverse.lane(lane)
                every = ((index, index) for index in code.loop(len(layout.states)))
                for position, state in every if layout.keeps_all else enumerate(layout.recorded):
                    for power, coefficients in enumerate(lanes.polynomial):
                        record[position * layout.coefficients + (2 + power)] = coefficients[state, lane]

    def read(self) -> None:
        """Fill `lagged` for the stage's time. Beyond the last record, its polynomial is continued."""
        code, layout, lanes, slots = self._code, self._layout, self._lanes, self._lanes.slots
        for lane in code.loop(code.lanes):
            count = slots[Slot.ACCEPTED, lane].integer()
            newest = count - (slots[Slot.PASSES, lane] > 0).choose(code.whole(0), 1)
            oldest = (count + 1 - self._capacity).at_least(0)
            with code.when(slots[Slot.STATUS, lane].equals(RUNNING) & (newest >= 0)):
                for delay in range(layout.delays):
                    time = slots[Slot.STAGE_TIME, lane] - lanes.delays[delay, lane]
                    record = self._find(lane, delay, time, oldest, newest)
                    self._evaluate(lane, delay, record, (time - record[0]) * record[1])

    def _find(self, lane: Value, delay: int, time: Value, oldest: Value, newest: Value) -> Floats:
        code, cursors = self._code, self._lanes.cursors
        cursor = Variable(code, cursors[delay, lane].integer().at_least(oldest).at_most(newest))
        with code.as_long_as(lambda: (cursor.get() > oldest) & (self._record(lane, cursor.get())[0] > time)):
            cursor.set(cursor.get() - 1)
        with code.as_long_as(lambda: (cursor.get() < newest) & (self._record(lane, cursor.get() + 1)[0] <= time)):
            cursor.set(cursor.get() + 1)
        cursors[delay, lane] = cursor.get().real()
        return self._record(lane, cursor.get())

    def _evaluate(self, lane: Value, delay: int, record: Floats, fraction: Value) -> None:
        layout = self._layout
        for index, (lag, own_delay) in enumerate(layout.lags):
            if own_delay == delay:
                polynomial = record.start(
                    2 + layout.coefficients * layout.recorded.index(layout.states.index(lag.name))
                )
                value = polynomial[layout.coefficients - 1]
                for power in reversed(range(layout.coefficients - 1)):
                    value = value * fraction + polynomial[power]
                self._lanes.lagged[index, lane] = value
