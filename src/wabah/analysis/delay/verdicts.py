"""The results of the analysis of stability as a delay grows.

There is one `DelayVerdict` for each equilibrium, and a `DelayAnalysis` holds them with what they share.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from wabah.algebra.delay_roots import LinearDelay, rightmost_roots
from wabah.algebra.newton import Array
from wabah.analysis.delay.characteristic import Factor
from wabah.analysis.stability import Stability
from wabah.analysis.statements.statement import Statement
from wabah.analysis.status import Status
from wabah.analysis.study import Kind
from wabah.model.expression import Expr
from wabah.model.model import Model

_DELAYS_DRAWN = 41
_MOST_HISTORY_UNKNOWNS = 450


@dataclass(frozen=True)
class Switch:
    """Roots cross the imaginary axis: to the right if `direction` is 1. A `frequency` of 0 is a real root."""

    delay: float
    frequency: float
    direction: int
    growing_after: int | None


@dataclass(frozen=True)
class DelayVerdict:
    """The stability of one equilibrium against the delay."""

    kind: Kind
    state: Mapping[str, float]
    # At the file's own delay.
    stability: Stability | None
    status: Status = Status.UNDECIDED
    for_all_delays: bool | None = None
    # The delay at which stability is first lost.
    critical: float | None = None
    reason: str = ""
    switches: tuple[Switch, ...] = ()
    stable_ranges: tuple[tuple[float, float], ...] = ()
    # The range of delays on which the verdict rests, if it is not for every delay.
    searched: tuple[float, float] | None = None
    # The factors of the characteristic equation, and the abbreviations that their formulas use.
    numbers: Sequence[Factor] = ()
    formulas: Sequence[Factor] = ()
    where: Mapping[str, Expr] = field(default_factory=dict)
    # What `decay_rates` needs: its rows from a search; or the linearisation, with its delays in units of the parameter.
    decay: Array | None = None
    linear: LinearDelay | None = None
    multiples: Sequence[int] = ()

    def decay_rates(self, end: float, count: int = _DELAYS_DRAWN) -> Array:
        """Rows of a delay and the real part of the rightmost root there, which is NaN where it is not resolved."""
        if self.decay is not None:
            return self.decay
        if self.linear is None:
            return np.empty((0, 2))
        # Closer together at short delays, where the root moves fastest.
        grid = np.linspace(0, 1, count) ** 1.5 * end
        delays = np.unique([*grid, *(switch.delay for switch in self.switches if switch.delay < end)])
        real_parts = []
        for tau in delays:
            delayed = [(m * tau, a) for m, (_, a) in zip(self.multiples, self.linear.delayed, strict=True)]
            roots = rightmost_roots(replace(self.linear, delayed=delayed), _MOST_HISTORY_UNKNOWNS)
            real_parts.append(roots.values.real.max(initial=-np.inf) if roots.resolved else np.nan)
        return np.column_stack([delays, real_parts])


@dataclass(frozen=True)
class DelayAnalysis:
    """The verdicts against the delay `parameter`, which has this `value` in the file and is drawn up to `end`.

    `gap` says why the list of equilibria may be incomplete. `conditions` has the hypotheses and the level set that
    every verdict rests on. The `running_counts` are left out of the equilibria.
    """

    model: Model
    parameter: str
    value: float | None
    end: float
    verdicts: tuple[DelayVerdict, ...]
    gap: str
    unfinished: tuple[str, ...]
    warnings: tuple[str, ...]
    conditions: Statement[None]
    running_counts: tuple[str, ...]
