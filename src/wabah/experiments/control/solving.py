"""The optimal controls. They are piecewise linear, and a quasi-Newton method moves them along the gradient that the
adjoints give. A result counts only if Pontryagin's condition holds for it, and a finer mesh gives the same cost."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import minimize

from wabah.errors import ComputationError, listing
from wabah.model.calculus import derivative, substitute
from wabah.model.evaluation import Columns
from wabah.model.expression import TIME, ZERO, Expr
from wabah.model.model import Model
from wabah.simulation.adjoint import Sweeps
from wabah.simulation.breakpoints import breakpoints, schedule
from wabah.simulation.problem import Array, Problem, Settings
from wabah.simulation.underflow import loss_along

TOLERANCE = 1e-4
_FIRST_INTERVALS, _MOST_INTERVALS = 100, 3200
_MOST_STEPS = 100_000


@dataclass(frozen=True)
class Plan:
    """The controls, classes and adjoints at the `times`, when just the controls in `used` are steered. `spending` is
    the part of the cost that steering itself adds. `gap` is the most that the cost could still fall, to first order."""

    used: tuple[str, ...]
    times: Array
    controls: Array
    states: Array
    adjoints: Array
    cost: float
    cases: float
    spending: float
    gap: float


def _on(nodes: Array, times: Array, controls: Array) -> Array:
    return np.column_stack([np.interp(nodes, times, column) for column in controls.T])


def _graded(nodes: Array, landmarks: Array) -> Array:
    """With intervals that double in length away from a narrow bump, so that its tails get as many steps as its top."""
    more = [nodes]
    for index in np.searchsorted(nodes, landmarks):
        before, after = nodes[index - 1 : index + 2 : 2] - nodes[index]
        short, long = sorted((before, after), key=abs)
        doublings = np.arange(int(np.log2(-long / short)))
        more.append(nodes[index] - short * 2.0**doublings)
    return np.unique(np.concatenate(more))


def _too_many_steps() -> ComputationError:
    cause = f"The model could not be solved accurately in {_MOST_STEPS:,} steps, so no control is given."
    return ComputationError(cause, "Check it with 'wabah simulate'. If it is stiff, shorten the run.")


class Planner:
    def __init__(self, model: Model, until: float, cases: Expr) -> None:
        self._settings = Settings(until).checked(model.start_time)
        self._model, self._names = model, list(model.controls)
        cost, self._last = (model.expand(node or ZERO) for node in (model.cost, model.final_cost))
        spending = cost - substitute(cost, {name: model.exact_values[name] for name in self._names})
        self._problem = problem = Problem(model, {"cases": cases, "spending": spending, "cost": cost}, [self._last])
        problem.require_values()
        self._values = np.array([model.values[name] for name in problem.parameters])
        self._sweeps, self._initial = (
            Sweeps(problem, self._names, self._values),
            problem.constants(problem.initial, self._values[None])[0],
        )
        stops, longest_step = schedule(problem, self._values[None], self._settings)
        self._marks = np.append(problem.start, stops[0])
        self._landmarks = np.setdiff1d(stops[0], breakpoints(problem, self._values[None], until)[0])
        ends = [self._last, *(derivative(self._last, state) for state in problem.states)]
        self._ends = Columns(ends, [TIME, *problem.states, *problem.parameters])
        self._low, self._high = np.array(list(model.controls.values())).T
        self._rest = np.array([model.values[name] for name in self._names])
        if longest_step[0] * _MOST_STEPS < 2 * (until - problem.start) or len(self._marks) > _MOST_STEPS:
            raise _too_many_steps()
        self._steps = max(200, int(2 * (until - problem.start) / longest_step[0]))

    def _nodes(self, intervals: int) -> Array:
        marks = self._marks
        counts = np.ceil(np.diff(marks) / (marks[-1] - marks[0]) * intervals - 1e-9).astype(int).clip(1)
        nodes = np.concatenate(
            [marks[:1], *(np.linspace(a, b, n + 1)[1:] for a, b, n in zip(marks, marks[1:], counts, strict=False))]
        )
        return _graded(nodes, self._landmarks)

    def _costing(self, nodes: Array, steps: int) -> Any:
        """A function from the controls at the nodes to the cost, its gradient, and the states and adjoints there."""
        each = -(-steps // (len(nodes) - 1))
        mesh = np.interp(np.arange((len(nodes) - 1) * each + 1) / each, np.arange(len(nodes)), nodes)
        times, left = Sweeps.stage_times(mesh), np.repeat(np.arange(len(nodes) - 1), 4 * each)
        share, rows = (times - nodes[left]) / np.diff(nodes)[left], np.arange(len(times))
        spread = sparse.csr_matrix((np.append(1 - share, share), (np.append(rows, rows), np.append(left, left + 1))))

        def costing(controls: Array) -> tuple[float, Array, Array, Array]:
            path, backward = self._sweeps.forward(mesh, spread @ controls, self._initial)
            last, *slopes = self._ends(np.concatenate([nodes[-1:], path[-1], self._values])[None])[0]
            adjoints, gradient = backward(np.array(slopes) + np.eye(len(slopes))[-1])
            return float(path[-1, -1] + last), spread.T @ gradient, path[::each], adjoints[::each]

        return costing

    def _refine_steps(self, nodes: Array, controls: Array) -> None:
        """Until halving them leaves the cost and the classes as they are."""
        while True:
            self._steps = max(self._steps, len(nodes) - 1)
            (first, _, coarse, _), (second, _, fine, _) = (
                self._costing(nodes, k * self._steps)(controls) for k in (1, 2)
            )
            with np.errstate(all="ignore"):
                if (
                    abs(first - second) <= 1e-6 * abs(second) + 1e-300
                    and (np.abs(coarse - fine) <= 1e-4 * np.abs(fine).max(axis=0) + 1e-12).all()
                ):
                    return
            self._steps *= 2
            if self._steps > _MOST_STEPS:
                self._require_no_loss(nodes, controls, fine)
                raise _too_many_steps()

    def _require_no_loss(self, nodes: Array, controls: Array, states: Array) -> None:
        values = np.tile(self._values, (len(nodes), 1))
        for name, column in zip(self._names, controls.T, strict=True):
            if name in self._problem.parameters:
                values[:, self._problem.parameters.index(name)] = column
        if loss := loss_along(self._problem, values, nodes, states, self._settings):
            raise ComputationError(
                loss.sentence(), "No control is given. Shorten the run, or add a small import of cases."
            )

    def _optimised(self, nodes: Array, controls: Array, own: list[int]) -> tuple[Array, float, float]:
        """The controls, their cost, and the gap relative to that cost."""
        costing, low, high = self._costing(nodes, self._steps), self._low[own], self._high[own]
        # With these scales the problem looks the same on every mesh.
        scales = np.sqrt(np.gradient(nodes) / np.ptp(nodes))[:, None] / np.minimum(
            high - low, np.maximum(10 * np.abs(controls[:, own]).max(), 1)
        )
        controls, size = controls.copy(), abs(costing(controls)[0]) or 1.0

        def objective(scaled: Array) -> tuple[float, Array]:
            controls[:, own] = (scaled.reshape(scales.shape) / scales).clip(low, high)
            cost, gradient = costing(controls)[:2]
            is_finite = np.isfinite(cost + gradient.sum())
            return (
                (cost / size, (gradient[:, own] / scales).ravel() / size)
                if is_finite
                else (1e10, np.zeros(scales.size))
            )

        gap = cost = np.inf
        for _ in range(4):
            bounds = np.column_stack([(low * scales).ravel(), (high * scales).ravel()])
            options = {"maxiter": 600, "ftol": 1e-13, "gtol": 1e-9, "maxcor": 20}
            objective(
                minimize(
                    objective,
                    (controls[:, own] * scales).ravel(),
                    jac=True,
                    method="L-BFGS-B",
                    bounds=bounds,
                    options=options,
                ).x
            )
            cost, gradient = costing(controls)[:2]
            now, reach = controls[:, own], np.maximum(np.abs(controls[:, own]).max(), 1)
            best = np.where(gradient[:, own] > 0, np.maximum(low, now - reach), np.minimum(high, now + reach))
            size = abs(cost) or size
            gap = float((gradient[:, own] * (now - best)).sum() / size)
            if gap < TOLERANCE:
                break
        return controls, cost, gap

    def _first_plan(self, nodes: Array, own: list[int], narrower: Plan | None) -> tuple[Array, float, float]:
        """From the least and the middle of the bounds; and from a plan with fewer controls, if that does better."""
        least, is_own = self._rest.clip(self._low, self._high), np.isin(range(len(self._names)), own)

        def from_guess(guess: Array) -> tuple[Array, float, float]:
            guess = np.where(is_own, np.broadcast_to(guess, (len(nodes), len(least))), self._rest)
            self._refine_steps(nodes, guess)
            return self._optimised(nodes, guess, own)

        found = [from_guess(least), from_guess((least + self._high.clip(max=least + 2)) / 2)]
        if narrower and narrower.cost < min(cost for _, cost, _ in found):
            found.append(from_guess(_on(nodes, narrower.times, narrower.controls).clip(self._low, self._high)))
        return min(found, key=lambda one: one[1])

    def plan(self, used: Sequence[str], narrower: Plan | None) -> Plan:
        own, intervals = [self._names.index(name) for name in used], _FIRST_INTERVALS
        nodes = self._nodes(intervals if own else 4 * intervals)
        resting = np.tile(self._rest, (len(nodes), 1)), 0.0, 0.0
        controls, cost, gap = self._first_plan(nodes, own, narrower) if own else resting
        while own:
            coarse, intervals, before = nodes, 2 * intervals, cost
            nodes = self._nodes(intervals)
            controls = _on(nodes, coarse, controls)
            self._refine_steps(nodes, controls)
            controls, cost, gap = self._optimised(nodes, controls, own)
            if abs(cost - before) <= TOLERANCE * abs(cost) and gap < 10 * TOLERANCE:
                break
            if intervals >= _MOST_INTERVALS:
                cause = f"The search for the best {listing(used)} did not converge, so no control is given."
                raise ComputationError(
                    cause, "Give each control a quadratic cost, narrow its bounds, or shorten the run."
                )
        self._refine_steps(nodes, controls)
        cost, _, states, adjoints = self._costing(nodes, self._steps)(controls)
        self._require_no_loss(nodes, controls, states)
        size = len(self._model.states)
        return Plan(
            tuple(used),
            nodes,
            controls,
            states[:, :size],
            adjoints[:, :size],
            cost,
            states[-1, -3],
            states[-1, -2],
            gap,
        )
