"""One run of a model with indices. The table is filled as the steps go by, so that no step is kept whole."""

from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np

from wabah.errors import InputError
from wabah.model.expression import Expr, symbol
from wabah.model.groups.grouped import Lines
from wabah.model.groups.indexed import IndexedModel
from wabah.model.groups.names import family_of, some
from wabah.simulation.bumps import step_warnings
from wabah.simulation.extremes import highest
from wabah.simulation.groups.field import Field
from wabah.simulation.groups.graph import Node, gathered, scattered, total
from wabah.simulation.groups.leaks import find_leak
from wabah.simulation.groups.network import Network
from wabah.simulation.groups.points import ONE_POINT
from wabah.simulation.groups.steps import Step, Stepper
from wabah.simulation.problem import Array, Settings
from wabah.simulation.run import Run, row_times
from wabah.simulation.troughs import without_traces
from wabah.simulation.underflow import loss_warnings

MOST_CELLS = 50_000_000
_MOST_WATCHED = 200


def stacked(nodes: Sequence[Node]) -> Node:
    ends = np.cumsum([0, *(node.size for node in nodes)])
    return total(
        [scattered(node, np.arange(node.size) + end, ends[-1]) for node, end in zip(nodes, ends, strict=False)],
        int(ends[-1]),
    )


def observer(network: Network, shown: Sequence[Expr], frozen: float = 0.0) -> Field:
    """Each expression has no free index, or is the name of a family of classes, which stands for their total."""
    groups = network.groups

    def node_of(node: Expr) -> Node:
        if node.name in groups.equations:
            size = groups.size(node.name)
            return scattered(gathered(network.state, groups.span(node.name)), np.zeros(size, dtype=int), 1)
        return network.evaluate(node, ONE_POINT)

    if all(node.op == "name" and family_of(node.name) in groups.equations and "[" in node.name for node in shown):
        positions = [groups.offsets[family_of(node.name)] + groups.position(node.name) for node in shown]
        return Field(network, gathered(network.state, np.array(positions)), frozen)
    return Field(network, stacked(list(map(node_of, shown))), frozen)


class _Summits:
    """The highest point so far of each watched quantity. A step is searched when its ends come near the record."""

    def __init__(self, watched: Field, start: float, initial: Array) -> None:
        self._watched, self._size = watched, watched.network.state.size
        self.heights = np.array(watched(initial[: self._size], start))
        self._best: list[list[Step]] = [[] for _ in self.heights]
        self._start, self._first, self._rising = start, self.heights.copy(), np.ones(len(self.heights), dtype=bool)

    def _at(self, step: Step, times: Array) -> Array:
        return np.array(
            [self._watched(state[: self._size], t) for t, state in zip(times, step.dense(times).T, strict=True)]
        )

    def see(self, step: Step) -> None:
        heights = self._at(step, np.linspace(step.start, step.end, 4)[1:]).max(axis=0)
        higher = heights > self.heights
        for i in np.flatnonzero(higher | self._rising):
            self._best[i] = [*self._best[i][-1:] * bool(self._rising[i]), step] if higher[i] else [*self._best[i], step]
        self.heights, self._rising = np.where(higher, heights, self.heights), higher

    def peak(self, index: int) -> tuple[float, float]:
        found = [(self._start, float(self._first[index]))]
        for step in self._best[index]:

            def quantity(times: Array, step: Step = step) -> Array:
                return self._at(step, times)[:, index]

            times = np.linspace(step.start, step.end, 4)
            found.append(highest(quantity, times, quantity(times)))
        best = max(found, key=lambda summit: summit[1])
        return best if best[1] - found[0][1] > 1e-12 * abs(best[1]) else found[0]


def simulate_groups(
    indexed: IndexedModel,
    settings: Settings,
    rows: int | None = None,
    shown: Mapping[str, Expr] | None = None,
    incidence: Lines | None = None,
    integrals: Mapping[str, Expr] | None = None,
) -> Run:
    """The columns are all the classes, or else `shown`. The totals are those of each family's `incidence`, and of
    the further `integrals`."""
    groups, start, network = indexed.groups, indexed.start_time, Network(indexed)
    settings, size = settings.checked(start), groups.count
    if not any(family.endswith("(0)") for family in groups.given):
        remedy = f"Add lines such as '{groups.general(next(iter(groups.equations)))}(0) = 100'."
        raise InputError("A simulation needs initial values, and the model gives none.", remedy)
    names = list(shown or indexed.states)
    times = row_times(
        start, settings, rows or (None if settings.step else min(1001, max(101, 8_000_000 // len(names))))
    )
    if len(times) * len(names) > MOST_CELLS:
        raise InputError(f"The table would be past the limit of {MOST_CELLS:,} numbers.", "Use --rows or --show.")
    sums = {
        f: scattered(network.elements(rules, np.arange(groups.size(f))), np.zeros(groups.size(f), dtype=int), 1)
        for f, rules in (incidence or {}).items()
    }
    sums |= {name: observer(network, [node]).program.output for name, node in (integrals or {}).items()}
    stepper = Stepper(Field(network, stacked([network.rates, *sums.values()])), start, settings)
    columns = observer(network, list(shown.values())) if shown else None
    watched = dict(shown) if shown else {family: symbol(family) for family in groups.equations}
    watched = dict(list(watched.items())[:_MOST_WATCHED])
    summits = _Summits(observer(network, list(watched.values())), start, stepper.initial)
    table, state, reached, done = np.empty((len(names), len(times) + 1)), stepper.initial, start, 1
    lowest = state[:size].copy()

    def row(time: float, state: Array) -> Array:
        classes = without_traces(state[:size])
        return columns(classes, time) if columns else classes

    table[:, 0] = row(start, state)
    for step in stepper:
        inside = times[done : np.searchsorted(times, step.end)]
        for first in range(0, len(inside), 64):
            for time, there in zip(inside[first : first + 64], step.dense(inside[first : first + 64]).T, strict=True):
                table[:, done], done = row(time, there), done + 1
        summits.see(step)
        state, reached, lowest = step.state, step.end, np.minimum(lowest, step.state[:size])
    times = np.append(times[:done], reached) if reached > start else times[:1]
    table[:, len(times) - 1] = row(reached, state)

    @cache
    def peak(name: str) -> tuple[float, float]:
        if name in watched:
            return summits.peak(list(watched).index(name))
        return simulate_groups(indexed, settings, 2, {name: (shown or {}).get(name, symbol(name))}).peak(name)

    loss = stepper.underflow.loss
    warnings = (*indexed.slips(), *indexed.unset(), *_negative(network, lowest, settings), *loss_warnings(loss))
    if settings.step:
        warnings += step_warnings(stepper.bumps, settings.step)
    return Run(
        indexed,
        times,
        shown or {},
        dict(zip(names, table[:, : len(times)], strict=True)),
        peak,
        dict(zip(sums, state[size:].tolist(), strict=True)),
        stepper.method,
        stepper.count,
        stepper.outcome.sentence(reached),
        warnings,
        loss,
    )


def _negative(network: Network, lowest: Array, settings: Settings) -> list[str]:
    initial, states = network.initial.value, network.indexed.states
    below = np.flatnonzero(lowest < -10 * max(settings.rtol, 1e-9) * (np.abs(initial).max() or 1))
    if not len(below):
        return []
    names = [states[i] for i in below[np.argsort(lowest[below])]]
    if (initial < 0).any():
        why = "An initial value is negative."
    elif leak := find_leak(network):
        why = f"The model is at fault, not the solver: the rate of {family_of(leak)} can be negative when it is empty."
    else:
        why = "No term was found that drains an empty class, so try a shorter step or a tighter tolerance."
    return [f"Classes go negative, down to {lowest.min():.6g}: {some(names)}. {why}"]
