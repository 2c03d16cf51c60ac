"""The search for the controls of least cost.

The controls are piecewise linear, and L-BFGS-B moves their values u_k at the nodes along the gradient g_k = dJ/du_k of
`transcription`. Pontryagin's condition says that no admissible change v lowers the cost to first order. So the gap

    max over v of sum g_k (u_k - v_k) / |J|

is 0 at an optimum. A result counts only if its gap is small, and a mesh twice as fine gives the same cost. The
condition is only necessary, so the search is made from more than one start.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from wabah.errors import ComputationError
from wabah.experiments.control.transcription import Transcription
from wabah.messages import listing, message
from wabah.model.expression import Expr
from wabah.model.model import Model
from wabah.simulation.problem import Array

TOLERANCE = 1e-4

_FIRST_INTERVALS = 100
_MOST_INTERVALS = 3200
_RESTARTS = 4
_OPTIONS = {"maxiter": 600, "ftol": 1e-13, "gtol": 1e-9, "maxcor": 20}
_COST_OF_A_FAILED_RUN = 1e10


@dataclass(frozen=True)
class Plan:
    """The controls, classes and adjoints at the `times`, when just the controls in `used` are steered.

    `spending` is the part of the cost that steering itself adds.
    """

    used: tuple[str, ...]
    times: Array
    controls: Array
    states: Array
    adjoints: Array
    cost: float
    cases: float
    spending: float


@dataclass(frozen=True)
class _Candidate:
    nodes: Array
    controls: Array
    cost: float
    gap: float


class Planner:
    """A control that is not steered keeps its value in the file. `steered` lists the positions of the others."""

    def __init__(self, model: Model, until: float, cases: Expr) -> None:
        self._transcription = Transcription(model, until, cases)
        self._names, self._classes = list(model.controls), len(model.states)
        self._low, self._high = np.array(list(model.controls.values())).T
        self._file_values = np.array([model.values[name] for name in self._names])

    def plan(self, used: Sequence[str], with_fewer: Plan | None) -> Plan:
        """`with_fewer` is the best plan that uses only some of these controls. This one should do no worse."""
        transcription = self._transcription
        if used:
            best = self._on_finer_meshes(used, with_fewer)
            nodes, controls = best.nodes, best.controls
        else:
            nodes = transcription.nodes(4 * _FIRST_INTERVALS)
            controls = np.tile(self._file_values, (len(nodes), 1))
        transcription.refine_steps(nodes, controls)
        run = transcription.solver(nodes)(controls)
        transcription.require_no_underflow(nodes, controls, run.states)
        states, adjoints = run.states[:, : self._classes], run.adjoints[:, : self._classes]
        return Plan(tuple(used), nodes, controls, states, adjoints, run.cost, run.cases, run.spending)

    def _on_finer_meshes(self, used: Sequence[str], with_fewer: Plan | None) -> _Candidate:
        steered = [self._names.index(name) for name in used]
        intervals = _FIRST_INTERVALS
        coarse = self._from_several_starts(self._transcription.nodes(intervals), steered, with_fewer)
        while intervals < _MOST_INTERVALS:
            intervals *= 2
            nodes = self._transcription.nodes(intervals)
            fine = self._optimised(nodes, _interpolated(nodes, coarse.nodes, coarse.controls), steered)
            if abs(fine.cost - coarse.cost) <= TOLERANCE * abs(fine.cost) and fine.gap < 10 * TOLERANCE:
                return fine
            coarse = fine
        cause = message(
            "The search for the best {controls} did not converge, so no control is given.", controls=listing(used)
        )
        raise ComputationError(
            cause, message("Give each control a quadratic cost, narrow its bounds, or shorten the run.")
        )

    def _from_several_starts(self, nodes: Array, steered: list[int], with_fewer: Plan | None) -> _Candidate:
        """From the given values and from halfway to the upper bounds; and from `with_fewer`, if that beats both."""

        def starting_from(guess: Array) -> _Candidate:
            controls = np.tile(self._file_values, (len(nodes), 1))
            controls[:, steered] = guess[..., steered]
            return self._optimised(nodes, controls, steered)

        least = self._file_values.clip(self._low, self._high)
        halfway = (least + self._high.clip(max=least + 2)) / 2
        candidates = [starting_from(least), starting_from(halfway)]
        if with_fewer and with_fewer.cost < min(candidate.cost for candidate in candidates):
            guess = _interpolated(nodes, with_fewer.times, with_fewer.controls)
            candidates.append(starting_from(guess.clip(self._low, self._high)))
        return min(candidates, key=lambda candidate: candidate.cost)

    def _optimised(self, nodes: Array, guess: Array, steered: list[int]) -> _Candidate:
        self._transcription.refine_steps(nodes, guess)
        solve = self._transcription.solver(nodes)
        low, high = self._low[steered], self._high[steered]
        # The variables are u_k sqrt(dt_k / T) / (the size of u), so that the problem looks the same on every mesh.
        sizes = np.minimum(high - low, np.maximum(10 * np.abs(guess[:, steered]).max(), 1))
        scales = np.sqrt(np.gradient(nodes) / np.ptp(nodes))[:, None] / sizes
        bounds = np.column_stack([(low * scales).ravel(), (high * scales).ravel()])

        def controls_from(variables: Array) -> Array:
            controls = guess.copy()
            controls[:, steered] = (variables.reshape(scales.shape) / scales).clip(low, high)
            return controls

        def objective(variables: Array, cost_scale: float) -> tuple[float, Array]:
            run = solve(controls_from(variables))
            if not np.isfinite(run.cost + run.gradient.sum()):
                return _COST_OF_A_FAILED_RUN, np.zeros(scales.size)
            return run.cost / cost_scale, (run.gradient[:, steered] / scales).ravel() / cost_scale

        controls, cost_scale = guess, abs(solve(guess).cost) or 1.0
        for _ in range(_RESTARTS):
            start = (controls[:, steered] * scales).ravel()
            found = minimize(
                objective, start, args=(cost_scale,), jac=True, method="L-BFGS-B", bounds=bounds, options=_OPTIONS
            )
            controls = controls_from(found.x)
            run = solve(controls)
            cost_scale = abs(run.cost) or cost_scale
            gap = _first_order_gain(controls[:, steered], run.gradient[:, steered], low, high) / cost_scale
            if gap < TOLERANCE:
                break
        return _Candidate(nodes, controls, run.cost, gap)


def _first_order_gain(u: Array, gradient: Array, low: Array, high: Array) -> float:
    """The most of sum g_k (u_k - v_k). So that very wide bounds do not inflate it, v stays within max(|u|, 1) of u."""
    reach = np.maximum(np.abs(u).max(), 1)
    v = np.where(gradient > 0, np.maximum(low, u - reach), np.minimum(high, u + reach))
    return float((gradient * (u - v)).sum())


def _interpolated(nodes: Array, old_nodes: Array, controls: Array) -> Array:
    return np.column_stack([np.interp(nodes, old_nodes, column) for column in controls.T])
