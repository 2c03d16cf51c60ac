"""Integration of a model with indices on SciPy's steppers: explicit ones, and BDF with the sparse Jacobian once the
problem shows itself stiff."""

import warnings
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.integrate import BDF, DOP853, RK45

from wabah.model.expression import COMPARISONS
from wabah.simulation.groups.bumps import bumps_of
from wabah.simulation.groups.field import Field
from wabah.simulation.groups.past import Past
from wabah.simulation.groups.switches import stops
from wabah.simulation.problem import INTEGRAL_SLACK, Array, Settings
from wabah.simulation.reference import MOST_STEPS, ClassicalRK4, trouble
from wabah.simulation.rescaled import Rescaled
from wabah.simulation.solution import Outcome
from wabah.simulation.troughs import Followed, faint_level
from wabah.simulation.underflow import Underflow

_LOOK_EVERY = 50
_WORTH_CHANGING = 1500


class Step(NamedTuple):
    """`dense` gives a column of states for each time in the step."""

    start: float
    end: float
    state: Array
    dense: Callable[[Array], Array]


class Stepper:
    """The `field` may have more entries than there are classes: those are integrals, which start at 0."""

    def __init__(self, field: Field, start: float, settings: Settings) -> None:
        self._field, self._settings, self._start = field, settings, start
        self._size = field.network.state.size
        self.initial = np.pad(field.network.initial.value, (0, field.program.output.size - self._size))
        self._past = Past(field, start) if field.delays.any() else None
        self._solver_type: Any = ClassicalRK4 if settings.step else RK45 if self._past else DOP853
        self._stretch = start, settings.until
        self.outcome, self.count, self._met_undefined = Outcome.FINISHED, 0, False
        self._fields = [field, self._past.history] if self._past else [field]
        self.bumps = [own for part in self._fields for own in bumps_of(part, start, settings.until)]
        self._longest_step = min((float(own.longest_step.min()) for own in self.bumps), default=np.inf)
        # A class that starts to fill at a jump must be followed in steps that the time can still resolve.
        jumps = any(node.op in ("step", *COMPARISONS) for node in field.program.nodes)
        self._atol = max(settings.rtol * 1e-9, 1e-13 * jumps) * (np.abs(self.initial).max() or 1)
        level = faint_level(self._atol)
        self._followed = Followed(self.initial, self._size, level)
        self.underflow = Underflow(
            field.network.indexed.states,
            lambda time, state: field(state, self._inside(time)),
            self._undelayed_jacobian,
            self._stretch,
            self.initial[: self._size],
            level,
        )

    @property
    def method(self) -> str:
        if self._solver_type is BDF:
            return "SciPy's BDF with the sparse Jacobian, as the problem is stiff"
        return "classical RK4" if self._settings.step else f"SciPy's {self._solver_type.__name__} on sparse matrices"

    def _inside(self, time: float) -> float:
        """A stage that lands on a switch must see the side on which its step lies."""
        margin = 1e-12 * max(map(abs, self._stretch))
        return min(max(time, self._stretch[0] + margin), self._stretch[1] - margin)

    def _undelayed_jacobian(self, time: float, state: Array) -> Any:
        slopes = sparse.csr_matrix(self._field.jacobian(state, self._inside(time)))
        slopes.data = np.nan_to_num(slopes.data, posinf=0, neginf=0)
        return slopes

    def _inputs(self, time: float, state: Array) -> tuple[Array, float, Array | None]:
        time = self._inside(time)
        return state[: self._size], time, self._past(time, state) if self._past else None

    def _rates(self, time: float, state: Array) -> Array:
        rates = self._field(*self._inputs(time, state))
        self._met_undefined = self._met_undefined or bool(np.isnan(rates.sum()))
        return rates

    def _jacobian(self, time: float, state: Array) -> Any:
        slopes = sparse.csc_matrix(self._field.slopes(*self._inputs(time, state))[0])
        slopes.resize(len(state), len(state))
        slopes.data = np.nan_to_num(slopes.data, posinf=0, neginf=0)
        return slopes

    def _solver(self, time: float, state: Array) -> Any:
        settings, end, delays = self._settings, self._stretch[1], self._field.delays
        if settings.step:
            return ClassicalRK4(self._rates, time, state, end, self._start, settings.step)
        atol, span = np.full(len(state), self._atol), settings.until - self._start
        atol[self._size :] *= INTEGRAL_SLACK
        longest = min(max(delays[delays > 0].min(initial=np.inf), span / 20_000), self._longest_step)
        options = {"rtol": settings.rtol, "atol": atol, "max_step": longest}
        if self._solver_type is BDF:
            options["jac"] = self._jacobian
        return Rescaled(self._solver_type, self._rates, (time, end), state, self._followed, span, options)

    def _stops(self) -> list[float]:
        """A fixed step is the user's choice, so it keeps to its grid but for the switches."""
        landmarks = np.concatenate([np.empty(0), *(own.landmarks.ravel() for own in self.bumps)])
        landmarks = np.empty(0) if self._settings.step else np.unique(landmarks[np.isfinite(landmarks)])
        return stops(self._fields, self._start, self._settings.until, landmarks.tolist())

    def _is_stiff(self, solver: Any) -> bool:
        if (
            self._solver_type in (BDF, ClassicalRK4)
            or self._settings.until - solver.t < _WORTH_CHANGING * solver.step_size
        ):
            return False
        # In a trough, accuracy alone holds the step near the time in which the classes decay.
        limit = 2 if solver.is_scaled else 1
        return bool(solver.step_size * np.abs(self._jacobian(solver.t, solver.y).diagonal()).max() > limit)

    def __iter__(self) -> Iterator[Step]:
        if not self._longest_step and not self._settings.step:
            self.outcome = Outcome.STALLED
            return
        state = self.initial
        with np.errstate(all="ignore"), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            for self._stretch in pairwise([self._start, *self._stops()]):  # noqa: B020
                if not np.isfinite(self._rates(self._stretch[0], state)).all():
                    self.outcome = Outcome.UNDEFINED
                    return
                solver = self._solver(self._stretch[0], state)
                while solver.status == "running":
                    time, self._met_undefined, self.count = solver.t, False, self.count + 1
                    solver.step()
                    self.outcome = trouble(solver, (self._start, self.initial), (time, state), self._met_undefined)
                    if self.count > MOST_STEPS and not self._settings.step:
                        self.outcome = Outcome.STALLED
                    if self.outcome:
                        return
                    state, dense = solver.y, solver.dense_output()
                    if self._past:
                        self._past.record(time, solver.t, dense)
                    self.underflow.see(solver.t, state[: self._size])
                    yield Step(time, solver.t, state, dense)
                    if self.count % _LOOK_EVERY == 0 and solver.status == "running" and self._is_stiff(solver):
                        self._solver_type = BDF
                        solver = self._solver(solver.t, state)
