"""Equilibria with disease, by Newton's method on the per-capita rates in the logarithms of the classes."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from wabah.algebra.newton import Array
from wabah.algebra.sparse import Solver, Sparse
from wabah.analysis.groups.study import GroupStudy
from wabah.analysis.study import Kind
from wabah.simulation.groups.graph import selection

FLOOR = 1e-40
_LONGEST_MOVE = 2.0
_MOST_STEPS = 120


def conditions(study: GroupStudy, state: Array) -> Array:
    """For every class, what must vanish at rest: its per-capita rate, or for one that a total removes, that total's
    relative error."""
    totals = study.totals
    with np.errstate(all="ignore"):
        values = study.rates(state) / state
        values[totals.removed] = totals.weights @ (state - study.initial) / (abs(totals.weights) @ state)
    return values


def condition_slopes(study: GroupStudy, state: Array, values: Array) -> Sparse:
    """In the logarithms of the classes."""
    totals, size = study.totals, len(state)
    is_rate = np.ones(size)
    is_rate[totals.removed] = 0
    rows = sparse.diags(is_rate / state) @ study.rates.jacobian(state)
    scales = 1 / (abs(totals.weights) @ state)
    rows += selection(totals.removed, np.arange(len(scales)), (size, len(scales)), scales) @ totals.weights
    return sparse.csr_matrix(rows @ sparse.diags(state) - sparse.diags(np.nan_to_num(values) * is_rate))


def unknowns(study: GroupStudy, state: Array, values: Array) -> Array:
    """The active classes, less those that have faded to the floor and would fall further."""
    own = study.active
    return own[(state[own] > 2 * FLOOR * study.size) | (values[own] > 0) | np.isin(own, study.totals.removed)]


def is_settled(state: Array, move: Array, infected: Array) -> bool:
    """A class that is a trace beside the infected needs only to stay one."""
    return bool((np.abs(move) * np.minimum(state / state[infected].max(), 1)).max() < 1e-9)


def settle(study: GroupStudy, start: Array, length: float = np.inf) -> Array | None:
    """With a finite `length`, the steps are implicit ones in time that grow from it (pseudo-transient continuation)."""
    state, floor = np.maximum(start, FLOOR * study.size), FLOOR * study.size
    for _ in range(_MOST_STEPS):
        values = conditions(study, state)
        own = unknowns(study, state, values)
        if not np.isfinite(values[own]).all() or state[study.infected].max() < 1e-13 * study.size:
            return None
        slopes, move = condition_slopes(study, state, values)[own][:, own], np.zeros(len(state))
        pull = sparse.diags(~np.isin(own, study.totals.removed) / length)
        try:
            move[own] = Solver(pull - slopes, study.places[own])(values[own])
        except np.linalg.LinAlgError:
            return None
        state = np.maximum(state * np.exp(move.clip(-_LONGEST_MOVE, _LONGEST_MOVE)), floor)
        if not state.max() < 1e30 * study.size:
            return None
        is_trace = state[own] < 1e-12 * state[study.infected].max()
        is_resting = np.abs(values[own]) < 1e-6 * (abs(slopes) @ np.ones(len(own))) + 1e-300
        if is_settled(state, move, study.infected) and (is_trace | is_resting).all():
            return state
        length *= 2.5 if np.abs(move * (state > 1e-12 * study.size)).max() < _LONGEST_MOVE else 1.2
    return None


def cleaned(study: GroupStudy, state: Array) -> Array:
    """With the running counts, and traces below the accuracy of the solution, as 0."""
    kept = np.zeros(len(state))
    kept[study.active] = state[study.active]
    return np.where(kept < 1e-11 * kept[study.infected].max(), 0, kept)


def _starts(study: GroupStudy) -> Iterator[tuple[Array, float]]:
    healthy = study.initial if study.without_disease is None else study.without_disease
    crowd = np.maximum(study.to_susceptible.T @ healthy, healthy)
    crowd = np.where(crowd > 0, crowd, np.bincount(study.places, healthy)[study.places])
    crowd = np.where(crowd > 0, crowd, 1e-3 * study.size)
    fastest = float(np.nanmax(np.abs(study.rates.jacobian(crowd).diagonal()))) or 1.0
    for prevalence, length in ((1e-3, np.inf), (0.2, np.inf), (1e-2, 10 / fastest)):
        state = np.maximum(0.5 * healthy, 0.3 * crowd)
        state[study.infected] = prevalence * crowd[study.infected]
        yield state, length


def endemic_states(study: GroupStudy) -> list[Array]:
    """Those that a few starts lead to. Above the threshold, the search ends with the first."""
    found: list[Array] = []
    totals = study.totals
    if not len(study.infected) or not (abs(totals.weights) @ study.initial).all():
        return found
    if study.structure.system.sinks:
        return found
    for start, length in _starts(study):
        state = settle(study, start, length)
        if state is not None and not any(
            np.allclose(state[study.active], other[study.active], rtol=1e-5, atol=1e-9 * study.size) for other in found
        ):
            found.append(state)
        if found and not study.r0 < 1:
            break
    return sorted((cleaned(study, state) for state in found), key=lambda state: state[study.infected].sum())


def kind_of(study: GroupStudy, state: Array) -> Kind:
    """An infected class that others feed is positive, however small."""
    present = state[study.infected] > 0
    if present.all() or not present.any():
        return "endemic" if present.any() else "disease-free"
    feeds = study.rates.jacobian(state)[study.infected][:, study.infected].T > 0
    reach = csgraph.dijkstra(feeds, indices=np.flatnonzero(present), unweighted=True, min_only=True)
    return "endemic" if np.isfinite(reach).all() else "boundary"
