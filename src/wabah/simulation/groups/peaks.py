"""The peaks of some quantities in a run whose steps are not all kept.

Each step is sampled at three times. For each quantity the step with the highest sample so far is kept, with the step
after it, and with the one before it if that too set a record. The peak is searched for in those when it is asked for.
"""

import numpy as np

from wabah.simulation.extremes import highest
from wabah.simulation.groups.field import Field
from wabah.simulation.problem import Array
from wabah.simulation.stepping import Step


class Peaks:
    """`quantities` has an entry for each quantity that is watched."""

    def __init__(self, quantities: Field, start: float, initial: Array) -> None:
        self._quantities, self._class_count = quantities, quantities.network.state.size
        self._start = start
        self._first = np.array(quantities(initial[: self._class_count], start))
        self._records = self._first
        self._was_record = np.ones(len(self._first), dtype=bool)  # in the latest step
        self._kept: list[list[Step]] = [[] for _ in self._first]

    def see(self, step: Step) -> None:
        heights = self._at(step, _sample_times(step)[1:]).max(axis=0)
        is_record = heights > self._records
        for i in np.flatnonzero(is_record | self._was_record):
            if not is_record[i]:
                self._kept[i].append(step)
            elif self._was_record[i]:
                self._kept[i] = [*self._kept[i][-1:], step]
            else:
                self._kept[i] = [step]
        self._records, self._was_record = np.where(is_record, heights, self._records), is_record

    def peak(self, index: int) -> tuple[float, float]:
        """Its time and its height. A rise above the start by rounding errors alone does not count."""
        at_start = self._start, float(self._first[index])
        found = [at_start, *(self._peak_in(step, index) for step in self._kept[index])]
        time, height = max(found, key=lambda point: point[1])
        return (time, height) if height - at_start[1] > 1e-12 * abs(height) else at_start

    def _peak_in(self, step: Step, index: int) -> tuple[float, float]:
        def quantity(times: Array) -> Array:
            return self._at(step, times)[:, index]

        times = _sample_times(step)
        return highest(quantity, times, quantity(times))

    def _at(self, step: Step, times: Array) -> Array:
        """A row of the quantities for each time."""
        classes = step.dense(times)[: self._class_count].T
        return np.array([self._quantities(state, time) for time, state in zip(times, classes, strict=True)])


def _sample_times(step: Step) -> Array:
    return np.linspace(step.start, step.end, 4)
