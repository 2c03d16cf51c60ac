"""What a kernel is compiled for, and how its arrays are laid out. Python and the generated code both read this."""

from dataclasses import dataclass
from enum import IntEnum, auto
from functools import cached_property

from wabah.model.expression import Expr
from wabah.simulation.compiled.tableaux import Tableau


class Option(IntEnum):
    RUNS = 0
    STOPS = auto()
    CAPACITY = auto()
    START = auto()
    END = auto()
    RTOL = auto()
    STEP = auto()
    STIFF_STEPS = auto()
    MOST_STEPS = auto()


class Result(IntEnum):
    """A row of results starts with these. The final state, the peaks and their times follow."""

    OUTCOME = 0
    TIME = auto()
    STEPS = auto()
    LOWEST = auto()


class Tolerance(IntEnum):
    """What a row of inputs holds for step control."""

    PLAIN = 0  # the absolute tolerance
    FOLLOWED = auto()  # that of a class that is followed through its troughs
    FAINT = auto()  # the size below which a class is in a trough
    LONGEST_STEP = auto()


class Retry(IntEnum):
    """Outcomes that ask for another attempt. They continue the numbers of `Outcome`."""

    STIFF = 10
    RECORD_FULL = auto()
    TROUGH = auto()


@dataclass(frozen=True)
class Layout:
    """A row of inputs holds the initial state, each `Tolerance`, the delays and the named `constants`.

    The first `controlled` states are classes, and the rest are integrals, which take part in step control only if it
    `checks_integrals`. Each of `lags` comes with the index of its delay. A record of one step holds its start, 1/length
    and a polynomial for each `recorded` state.
    If it `keeps_stops`, a row of results goes on with the state at the start of each stretch.
    """

    tableau: Tableau
    lanes: int
    states: tuple[str, ...]
    controlled: int
    constants: tuple[str, ...]
    rates: tuple[Expr, ...]
    delays: int
    lags: tuple[tuple[Expr, int], ...]
    pasts: tuple[Expr, ...]
    observed: tuple[Expr, ...]
    keeps_all: bool
    keeps_stops: bool = False
    checks_integrals: bool = False

    @cached_property
    def recorded(self) -> list[int]:
        lagged = {lag.name for lag, _ in self.lags}
        return [i for i, state in enumerate(self.states) if self.keeps_all or state in lagged]

    @property
    def coefficients(self) -> int:
        return len(self.tableau.dense) + 1

    @property
    def record_width(self) -> int:
        return 2 + self.coefficients * len(self.recorded)

    @property
    def input_width(self) -> int:
        return len(self.states) + len(Tolerance) + self.delays + len(self.constants)

    @property
    def result_width(self) -> int:
        return len(Result) + len(self.states) + 2 * len(self.observed)
