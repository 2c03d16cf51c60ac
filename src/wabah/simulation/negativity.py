"""Classes that go negative, and whether the model or the solver is at fault."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from wabah.errors import listing
from wabah.model.evaluation import Tape, evaluate
from wabah.model.expression import TIME
from wabah.model.printing import text
from wabah.model.terms import distribute
from wabah.simulation.extremes import highest, zero_between
from wabah.simulation.problem import INSIDE, Array, Problem
from wabah.simulation.solution import Solution

_NOISE = 1e-9


@dataclass(frozen=True)
class Dip:
    """The first stretch on which a class is negative; `end` is None if it never recovers. `terms` are at fault."""

    state: str
    start: float
    end: float | None
    lowest: float
    cause: str
    terms: tuple[str, ...] = ()

    def sentence(self) -> str:
        span = f"from t = {self.start:.6g} " + ("on" if self.end is None else f"to {self.end:.6g}")
        terms = listing(self.terms)
        why = {
            "model": f"The model is at fault, not the solver: {self.state} is drained when empty by {terms}.",
            "initial": "Its initial value is negative.",
            "solver": "That is solver error, not the model: use a shorter step or a tighter tolerance.",
        }[self.cause]
        return f"{self.state} is negative {span}, down to {self.lowest:.6g}. {why}"


def dip_warnings(found: list[Dip]) -> list[str]:
    later = [dip.state for dip in found if dip.cause == "knock-on"]
    own = [dip.sentence() for dip in found if dip.cause != "knock-on"]
    return own + [f"In consequence, {listing(later)} {'go' if len(later) > 1 else 'goes'} negative too."] * bool(later)


def negative_classes(solution: Solution) -> list[int]:
    scale = np.maximum(np.abs(solution.values[0]).max() * 1e-4, solution.values.max(axis=0))
    scale = np.minimum(scale, max(np.abs(solution.values[0]).max(), 1.0) * 1e3)
    return np.flatnonzero(solution.values.min(axis=0) < -_NOISE * scale).tolist()


def dips(problem: Problem, solution: Solution, accurate: Callable[[], Solution]) -> list[Dip]:
    """`accurate` is the same run at a tight tolerance. The model is blamed only on its evidence."""
    found = []
    for index in negative_classes(solution):
        if index >= len(problem.model.states):
            break
        start, end = _first_stretch(solution, index)
        lowest = -highest(lambda t, i=index: -solution.at(t)[:, i], solution.times, -solution.values[:, index])[1]  # type: ignore[misc]
        found.append(Dip(problem.states[index], start, end, lowest, *_cause(problem, accurate(), index)))
    return sorted(found, key=lambda dip: dip.start)


def _first_stretch(solution: Solution, index: int) -> tuple[float, float | None]:
    def amount(times: Array) -> Array:
        return solution.at(times)[:, index]

    values, times = solution.values[:, index], solution.times
    clearly = int((values <= max(values.min(), -_NOISE * max(values.max(), 1e-4))).argmax())
    before, after = np.flatnonzero(values[:clearly] >= 0), np.flatnonzero(values[clearly:] >= 0) + clearly
    start = zero_between(amount, times[before[-1]], times[before[-1] + 1]) if len(before) else float(times[0])
    return start, zero_between(amount, times[after[0] - 1], times[after[0]]) if len(after) else None


def _cause(problem: Problem, solution: Solution, index: int) -> tuple[str, tuple[str, ...]]:
    if solution.values[0, index] < 0:
        return "initial", ()
    if index not in negative_classes(solution):
        return "solver", ()
    model, state = problem.model, problem.states[index]
    time = _first_stretch(solution, index)[0]
    # Just after the crossing, in case the class starts at zero with a rate that is zero too.
    time += 1e-7 * (solution.times[-1] - solution.times[0])
    now = solution.at(np.array([time]))[0]
    values = model.values | {TIME: time, INSIDE: time}
    lagged = [
        solution.at(np.array([time - delay]))[0, problem.states.index(lag.name)]
        if time - (delay := evaluate(lag.args[0], values)) >= problem.start
        else evaluate(past, values | {TIME: time - delay, INSIDE: time - delay})
        for lag, past in zip(problem.lags, problem.pasts, strict=True)
    ]
    written = distribute(model.equations[state], {*model.states, *model.definitions}, state)
    emptied = np.where(np.arange(len(now)) == index, 0, np.maximum(now, 0))
    tape = Tape([model.expand(term) for term in written], [*values, *problem.states, *problem.lags])
    sizes = tape.bind()([*values.values(), *emptied.tolist(), *lagged])
    if sum(sizes) < 0:
        return "model", tuple(f"the term {text(term)}" for term, size in zip(written, sizes, strict=True) if size < 0)
    others = [name for name, value in zip(model.states, now, strict=False) if value < 0 and name != state]
    return "knock-on" if others else "solver", ()
