"""An initial value problem in the form that every integrator takes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from wabah.errors import InputError
from wabah.model.calculus import on_branch, substitute, switching_function, switching_functions, transform
from wabah.model.evaluation import Columns, Tape
from wabah.model.expression import COMPARISONS, TIME, ZERO, Expr, call, summands, symbol
from wabah.model.model import Model

Array = NDArray[Any]
Method = Literal["auto", "rk4", "scipy"]

# A time inside the current stretch between two switches. Conditions on time read it in place of t, so that a stage
# that lands exactly on a switch still sees the side on which its step lies.
INSIDE = "t inside"
MOST_FIXED_STEPS = 2_000_000
# An integral feeds nothing, so its absolute tolerance can be this many times that of a class.
INTEGRAL_SLACK = 1e9


@dataclass(frozen=True)
class Settings:
    until: float
    method: Method = "auto"
    step: float | None = None
    rtol: float = 1e-9

    def checked(self, start: float) -> "Settings":
        if not start < self.until < np.inf:
            raise InputError(f"The run must end after it starts, at t = {start:g}.", "Give a later, finite --until.")
        if self.method not in ("auto", "rk4", "scipy"):
            raise InputError(f"There is no method {self.method}.", "Use auto, rk4 or scipy.")
        if (self.method == "rk4") != (self.step is not None):
            raise InputError("A fixed step and the method rk4 go together.", "Use --method rk4 --step 0.01.")
        if self.step is not None and not (
            0 < self.step < np.inf and self.until - start <= self.step * MOST_FIXED_STEPS
        ):
            cause = f"The step must be positive and give at most {MOST_FIXED_STEPS:,} steps."
            raise InputError(cause, "Use a longer --step, or leave out --method.")
        if not 1e-13 <= self.rtol <= 1e-2:
            raise InputError("The tolerance must lie between 1e-13 and 0.01.", "Use --rtol 1e-9, or leave it out.")
        return self


def integral_name(name: str) -> str:
    return f"integral of {name}"


class Problem:
    """Expressions over t, INSIDE, the states, the delayed states in `lags` and the parameters.

    The model's classes come first in `states`, then the `integrals` of any further expressions, by name. The switches
    and the parameters of the `observed` expressions count too. `written` has the rates and those expressions before
    INSIDE is put in, and `written_pasts` has the histories.
    """

    def __init__(
        self, model: Model, integrals: Mapping[str, Expr] | None = None, observed: Sequence[Expr] = ()
    ) -> None:
        rates = {**model.rates, **{integral_name(name): rate for name, rate in (integrals or {}).items()}}
        self.model, self.states, self.start = model, tuple(rates), model.start_time
        self._columns: dict[tuple[Expr, ...], Columns] = {}
        self.initial = [model.initial.get(state, ZERO) for state in self.states]
        self.lags = list(dict.fromkeys(node for rate in rates.values() for node in rate.walk() if node.op == "lag"))
        self.delays = list(dict.fromkeys(lag.args[0] for lag in self.lags))
        pasts = [model.expand(model.history.get(lag.name, model.initial.get(lag.name, ZERO))) for lag in self.lags]
        self.written, self.written_pasts = [*rates.values(), *observed], pasts
        self.switches = self._time_switches(self.written)
        self.past_switches = self._time_switches(pasts)
        self.rates = [self.by_stretch(self._sources_first(rate)) for rate in rates.values()]
        self.pasts = list(map(self.by_stretch, pasts))
        used = frozenset[str]().union(*(node.names for node in (*self.rates, *self.initial, *self.pasts, *observed)))
        self.parameters = [name for name in model.parameters if name in used]

    @property
    def inputs(self) -> list[str | Expr]:
        return [TIME, INSIDE, *self.states, *self.lags, *self.parameters]

    def _is_time_switch(self, function: Expr | None) -> bool:
        return function is not None and TIME in function.names and function.names.isdisjoint(self.states)

    def _time_switches(self, nodes: list[Expr]) -> list[Expr]:
        return [function for function in switching_functions(nodes) if self._is_time_switch(function)]

    def _sources_first(self, root: Expr) -> Expr:
        """With the terms that have no state at the front of each sum in time. Added in the order written,
        -g*I + step(t - 1) - step(t - 2) would round a faint I away."""

        def replace(node: Expr) -> Expr | None:
            if TIME not in node.names or node.names.isdisjoint(self.states):
                return node
            if node.op != "add":
                return None
            terms = sorted(summands(node), key=lambda term: not term.names.isdisjoint(self.states))
            return Expr("add", tuple(map(self._sources_first, terms)))

        return transform(root, replace, fold=False)

    def by_stretch(self, root: Expr) -> Expr:
        def replace(node: Expr) -> Expr | None:
            function = switching_function(node)
            if function is None or not self._is_time_switch(function):
                return None
            if node.op not in ("abs", "min", "max"):
                return substitute(node, {TIME: symbol(INSIDE)}, fold=False)
            condition = call(">=", substitute(function, {TIME: symbol(INSIDE)}), ZERO)
            return call("if", condition, *(self.by_stretch(on_branch(node, side)) for side in (1, -1)))

        return transform(root, replace, fold=False)

    def require_values(self, apart_from: Sequence[str] = ()) -> None:
        self.model.require_values([symbol(name) for name in self.parameters], "A simulation", apart_from)
        if not self.model.initial:
            remedy = f"Add lines such as '{self.states[0]}(0) = 100'."
            raise InputError("A simulation needs initial values, and the model gives none.", remedy)

    def constants(self, nodes: list[Expr], values: Array) -> Array:
        """Expressions in the parameters, for each row of values."""
        if (key := tuple(nodes)) not in self._columns:
            self._columns[key] = Columns(nodes, self.parameters)
        return self._columns[key](values)

    @cached_property
    def tape(self) -> Tape:
        return Tape(self.rates, self.inputs)

    def absolute_tolerance(self, initial: Array, rtol: float) -> Array:
        """The plain tolerance, far below any class that matters; troughs.py lowers it for a class that sinks further.
        A rate that jumps when a class passes a level must be crossed in a step that the time can still resolve."""
        sizes = np.abs(initial)
        largest, least = sizes.max(axis=-1), np.where(sizes > 0, sizes, np.inf).min(axis=-1)
        # A few cases among a billion people set the scale, as long as they are no mere trace.
        size = np.where(largest > 0, np.minimum(largest, np.maximum(1e3 * least, 1e-6 * largest)), 1.0)
        return np.asarray(
            np.maximum(rtol * 1e-9 * size, 1e-13 * self._jumps_with_state * np.where(largest > 0, largest, 1))
        )

    @cached_property
    def _jumps_with_state(self) -> bool:
        nodes = (node for rate in self.rates for node in rate.walk() if node.op in ("step", *COMPARISONS))
        return any(not node.names.isdisjoint(self.states) for node in nodes)
