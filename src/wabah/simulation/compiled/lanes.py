"""The working memory of the lanes."""

from collections.abc import Sequence
from enum import IntEnum, auto

from wabah.simulation.compiled.builder import Floats, Value, Vectors
from wabah.simulation.compiled.layout import Layout, Tolerance

RUNNING, IDLE = -1, -2


class Slot(IntEnum):
    """One number for each lane. Counts are held as floats too."""

    STATUS = 0  # RUNNING, IDLE or an outcome that is yet to be written out
    RUN = auto()
    TIME = auto()
    STEP = auto()
    STOP = auto()
    STOP_INDEX = auto()
    INSIDE = auto()
    FRESH = auto()  # the first stage cannot be carried over: a new run or a new stretch
    ACCEPTED = auto()
    TRIED = auto()
    STIFF_COUNT = auto()
    PASSES = auto()  # over the present step, when it is longer than a delay
    SIZE = auto()
    LARGE = auto()
    LOWEST = auto()
    STAGE_TIME = auto()
    IN_TROUGH = auto()


class Lanes:
    def __init__(self, layout: Layout, memory: Floats) -> None:
        self._memory, self._used = Vectors(memory), 0
        size, observed = len(layout.states), len(layout.observed)
        self.slots = self._take(len(Slot))
        self.inputs = self._take(layout.input_width)
        self.state, self.tolerances = self.inputs, self.inputs.start(size)
        self.delays = self.tolerances.start(len(Tolerance))
        self.constants = self.delays.start(layout.delays)
        self.depth = self._take(layout.controlled)
        self.stage, self.previous_pass, self.scratch = (self._take(size) for _ in range(3))
        self.rates = [self._take(size) for _ in layout.tableau.dense[0]]
        self.last_rate, self.new_state = self.rates[len(layout.tableau.stages)], self._take(size)
        self.polynomial = [self.state, *(self._take(size) for _ in layout.tableau.dense)]
        self.cursors, self.lagged = self._take(layout.delays), self._take(len(layout.lags))
        self.value, self.slope, self.peak, self.peak_time = (self._take(observed) for _ in range(4))

    def _take(self, count: int) -> Vectors:
        self._used += count
        return self._memory.start(self._used - count)

    @property
    def length(self) -> int:
        return self._used * self._memory.code.lanes

    def combination(self, weights: Sequence[float], index: Value | int) -> Value:
        """A weighted sum of the stages' rates for one state."""
        terms = [self.rates[stage][index] * weight for stage, weight in enumerate(weights) if weight]
        return sum(terms[1:], terms[0]) if terms else self._memory.code.lanes_of(0)
