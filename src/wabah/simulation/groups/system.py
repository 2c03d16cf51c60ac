"""A model with indices as a `System`, and the choice of its integrator as the run goes.

A run starts on an explicit method. Such a method is stable only while h |lambda| is below a small number, for every
eigenvalue lambda of the Jacobian J. The largest rate of decay, max |J_ii|, stands in for the largest |lambda|. If

    h max |J_ii| > 1,   and many steps of this length are still to go,

then the problem is taken to be stiff, and the run goes on with an integrator for that.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from wabah.model.expression import COMPARISONS
from wabah.simulation.groups.bumps import bumps_of
from wabah.simulation.groups.field import Field
from wabah.simulation.groups.past import Past
from wabah.simulation.groups.switches import stops
from wabah.simulation.integrators import Engine, choose
from wabah.simulation.problem import Array, Settings
from wabah.simulation.rescaled import Rescaled
from wabah.simulation.solution import Outcome
from wabah.simulation.stepping import Step, Stepper, System
from wabah.simulation.troughs import faint_level
from wabah.simulation.underflow import Underflow

_STEPS_BETWEEN_STIFFNESS_TESTS = 50
_STEPS_WORTH_A_CHANGE = 1500


class IndexedSystem(System):
    """The `field` may have more entries than there are classes: those are integrals, which start at 0."""

    def __init__(self, field: Field, start: float, settings: Settings) -> None:
        network = field.network
        self._field, self._settings = field, settings
        self._stretch = start, settings.until
        self.start, self.class_count = start, network.state.size
        self.initial = np.pad(network.initial.value, (0, field.program.output.size - self.class_count))

        self.has_delays = bool(field.delays.any())
        self.shortest_delay = field.delays[field.delays > 0].min(initial=np.inf)
        self._past = Past(field, start) if self.has_delays else None
        self._fields = [field, self._past.history] if self._past else [field]
        self.bumps = [bumps for part in self._fields for bumps in bumps_of(part, start, settings.until)]
        self.longest_step = min((float(bumps.longest_step.min()) for bumps in self.bumps), default=np.inf)

        share = settings.rtol * 1e-9
        if any(node.op in ("step", *COMPARISONS) for node in field.program.nodes):
            # A class that starts to fill at a jump must be followed in steps that the time can still resolve.
            share = max(share, 1e-13)
        self.atol = share * (np.abs(self.initial).max() or 1)
        self.underflow = Underflow(
            names=network.indexed.states,
            rates=lambda time, state: field(state, self._inside(time)),
            jacobian=self._undelayed_jacobian,
            interval=(start, settings.until),
            initial=self.initial[: self.class_count],
            level=faint_level(self.atol),
        )

    def stops(self) -> list[float]:
        landmarks = np.empty(0)
        # A fixed step is the user's choice, so it keeps to its grid but for the switches.
        if not self._settings.step:
            landmarks = np.concatenate([landmarks, *(bumps.landmarks.ravel() for bumps in self.bumps)])
        landmarks = np.unique(landmarks[np.isfinite(landmarks)])
        return stops(self._fields, self.start, self._settings.until, landmarks.tolist())

    def enter(self, start: float, end: float) -> None:
        self._stretch = start, end

    def rates(self, time: float, state: Array) -> Array:
        rates = self._field(*self._inputs(time, state))
        self.met_undefined = self.met_undefined or bool(np.isnan(rates.sum()))
        return rates

    def jacobian(self, time: float, state: Array) -> Any:
        in_classes, _ = self._field.slopes(*self._inputs(time, state))
        matrix = sparse.csc_matrix(in_classes)
        matrix.resize(len(state), len(state))  # nothing depends on an integral
        return _finite(matrix)

    def record(self, step: Step) -> None:
        if self._past:
            self._past.record(step.start, step.end, step.dense)

    def _inside(self, time: float) -> float:
        """A stage that lands on a switch must see the side on which its step lies."""
        start, end = self._stretch
        margin = 1e-12 * max(abs(start), abs(end))
        return min(max(time, start + margin), end - margin)

    def _inputs(self, time: float, state: Array) -> tuple[Array, float, Array | None]:
        """The arguments of the field: the classes, the time and the delayed values."""
        time = self._inside(time)
        lagged = self._past(time, state) if self._past else None
        return state[: self.class_count], time, lagged

    def _undelayed_jacobian(self, time: float, state: Array) -> Any:
        return _finite(sparse.csr_matrix(self._field.jacobian(state, self._inside(time))))


def _finite(matrix: Any) -> Any:
    matrix.data = np.nan_to_num(matrix.data, posinf=0, neginf=0)
    return matrix


class Integration:
    """Iterate over it for the steps of a run. A step that blows up is left out."""

    def __init__(self, system: IndexedSystem, settings: Settings) -> None:
        self._system, self._until = system, settings.until
        self.integrator = choose(settings.method, Engine.SPARSE, delays=system.has_delays)
        self._if_stiff = choose(settings.method, Engine.SPARSE, delays=system.has_delays, stiff=True)
        self.stepper = Stepper(system, settings, self.integrator.module.solver)

    def __iter__(self) -> Iterator[Step]:
        system, stepper = self._system, self.stepper
        for step in stepper:
            if stepper.outcome == Outcome.BLOW_UP:
                return
            system.underflow.see(step.end, step.state[: system.class_count])
            yield step
            is_time_to_test = stepper.count % _STEPS_BETWEEN_STIFFNESS_TESTS == 0
            if is_time_to_test and self.integrator != self._if_stiff and self._is_stiff(step):
                self.integrator = self._if_stiff
                stepper.change_solver(self.integrator.module.solver)

    def _is_stiff(self, step: Step) -> bool:
        solver, length = self.stepper.solver, step.end - step.start
        if solver.status != "running" or self._until - step.end < _STEPS_WORTH_A_CHANGE * length:
            return False
        # In a trough, accuracy alone holds the step near the time in which the classes decay.
        limit = 2 if isinstance(solver, Rescaled) and solver.is_scaled else 1
        fastest_decay = np.abs(self._system.jacobian(step.end, step.state).diagonal()).max()
        return bool(length * fastest_decay > limit)
