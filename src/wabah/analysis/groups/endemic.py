"""Equilibria with disease, by Newton's method in the logarithms of the classes.

With y = log x, the equations are the per-capita rates f_k(x)/x_k = 0. No class can then go negative, and the
disease-free state lies at infinity, so the method is not drawn to it. A class that a conserved total removes has that
total's equation in place of its own. If Newton's method fails, each step is damped to

    (I/h - J) dy = f(x)/x,

an implicit step in time whose length h grows (pseudo-transient continuation).
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from wabah.algebra.newton import Array
from wabah.algebra.sparse import Solver, Sparse
from wabah.analysis.groups.study import GroupStudy
from wabah.analysis.study import Kind
from wabah.simulation.groups.graph import selection

# The least value of a class, as a fraction of the model's size.
FLOOR = 1e-40
# The largest change in a logarithm in one step.
LONGEST_MOVE = 2.0
_MOST_STEPS = 120


def endemic_states(study: GroupStudy) -> list[Array]:
    """Those that a few starts lead to. Above the threshold, the search ends with the first."""
    has_an_empty_total = not (abs(study.totals.weights) @ study.initial).all()
    # A class that only ever gains cannot rest while there is disease.
    if not len(study.infected) or has_an_empty_total or study.structure.system.sinks:
        return []
    found: list[Array] = []
    for start, length in _starts(study):
        state = _newton(study, start, length)
        if state is not None and not any(_are_same(study, state, other) for other in found):
            found.append(state)
        if found and not study.r0 < 1:
            break
    return sorted((_without_traces(study, state) for state in found), key=lambda state: state[study.infected].sum())


def kind_of(study: GroupStudy, state: Array) -> Kind:
    """An infected class that others feed is positive, however small."""
    present = state[study.infected] > 0
    if not present.any():
        return "disease-free"
    if present.all():
        return "endemic"
    feeds = study.rates.jacobian(state)[study.infected][:, study.infected].T > 0
    distances = csgraph.dijkstra(feeds, indices=np.flatnonzero(present), unweighted=True, min_only=True)
    return "endemic" if np.isfinite(distances).all() else "boundary"


def residual(study: GroupStudy, state: Array) -> Array:
    """For every class, what must vanish at rest: its per-capita rate, or for one that a total removes, that total's
    relative error."""
    totals = study.totals
    with np.errstate(all="ignore"):
        values = study.rates(state) / state
        values[totals.removed] = totals.weights @ (state - study.initial) / (abs(totals.weights) @ state)
    return values


def residual_jacobian(study: GroupStudy, state: Array, values: Array) -> Sparse:
    """In the logarithms: d(f_k/x_k)/dy_l = (x_l/x_k) df_k/dx_l, less f_k/x_k on the diagonal."""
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


def has_converged(state: Array, move: Array, infected: Array) -> bool:
    """A class that is a trace beside the infected needs only to stay one."""
    return bool((np.abs(move) * np.minimum(state / state[infected].max(), 1)).max() < 1e-9)


def _newton(study: GroupStudy, start: Array, length: float) -> Array | None:
    """`length` is the first step in time, and is infinite for Newton's method itself."""
    floor = FLOOR * study.size
    state = np.maximum(start, floor)
    for _ in range(_MOST_STEPS):
        values = residual(study, state)
        own = unknowns(study, state, values)
        if not np.isfinite(values[own]).all() or state[study.infected].max() < 1e-13 * study.size:
            return None

        jacobian, move = residual_jacobian(study, state, values)[own][:, own], np.zeros(len(state))
        damping = sparse.diags(~np.isin(own, study.totals.removed) / length)
        try:
            move[own] = Solver(damping - jacobian, study.places[own])(values[own])
        except np.linalg.LinAlgError:
            return None
        state = np.maximum(state * np.exp(move.clip(-LONGEST_MOVE, LONGEST_MOVE)), floor)
        if not state.max() < 1e30 * study.size:
            return None

        # A short step in time is small even far from rest, so the residual must be small too.
        is_trace = state[own] < 1e-12 * state[study.infected].max()
        is_resting = np.abs(values[own]) < 1e-6 * (abs(jacobian) @ np.ones(len(own))) + 1e-300
        if has_converged(state, move, study.infected) and (is_trace | is_resting).all():
            return state
        largest_move = np.abs(move * (state > 1e-12 * study.size)).max()
        length *= 2.5 if largest_move < LONGEST_MOVE else 1.2
    return None


def _starts(study: GroupStudy) -> Iterator[tuple[Array, float]]:
    """States with a low, a high and a middling prevalence, each with its first step in time."""
    healthy = study.initial if study.without_disease is None else study.without_disease
    # The size of the population that each class belongs to; failing that of its place; failing that a guess.
    population = np.maximum(study.to_susceptible.T @ healthy, healthy)
    population = np.where(population > 0, population, np.bincount(study.places, healthy)[study.places])
    population = np.where(population > 0, population, 1e-3 * study.size)
    fastest = float(np.nanmax(np.abs(study.rates.jacobian(population).diagonal()))) or 1.0
    for prevalence, length in ((1e-3, np.inf), (0.2, np.inf), (1e-2, 10 / fastest)):
        state = np.maximum(0.5 * healthy, 0.3 * population)
        state[study.infected] = prevalence * population[study.infected]
        yield state, length


def _are_same(study: GroupStudy, first: Array, second: Array) -> bool:
    return np.allclose(first[study.active], second[study.active], rtol=1e-5, atol=1e-9 * study.size)


def _without_traces(study: GroupStudy, state: Array) -> Array:
    """With the running counts, and whatever lies below the accuracy of the solution, as 0."""
    kept = np.zeros(len(state))
    kept[study.active] = state[study.active]
    return np.where(kept < 1e-11 * kept[study.infected].max(), 0, kept)
