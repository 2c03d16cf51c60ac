"""The conserved totals of a model with indices, found at trial states.

A total w.x is conserved if w.f(x) = 0 for all x. First w is sought with one weight for each family, as a null vector of
the families' summed rates at a few random states. Each such total is then split into one for each set of places that
exchanges no one with the rest: S[a] + I[a] + R[a] for each age, but only the grand total if people travel.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from wabah.algebra.newton import Array
from wabah.algebra.sparse import Sparse
from wabah.simulation.groups.field import Field
from wabah.simulation.groups.graph import selection


@dataclass(frozen=True)
class Totals:
    """A row of `weights` for each. Its `removed` class has weight 1 there and 0 in the others. They are `lasting`
    if they hold along any solution, and not just where delays make no difference."""

    weights: Sparse
    removed: Array
    lasting: bool


def conserved(rates: Field, families: list[str], places: Array, size: float) -> Totals:
    """The first of the `families` are removed by preference."""
    groups, random = rates.network.groups, np.random.default_rng(0)
    states = size * (0.1 + random.random((len(families) + 3, groups.count)))
    samples = np.nan_to_num([rates(state) for state in states])
    spans = [groups.span(family) for family in families]

    rows, removed = [sparse.csr_matrix((0, groups.count))], [np.empty(0, dtype=np.intp)]
    for first, by_family in _weights_of_families(samples, spans):
        weights = np.zeros(groups.count)
        for span, weight in zip(spans, by_family, strict=True):
            weights[span] = weight
        sets = _closed_sets(rates, states[0], weights, places)[places]
        own_rows, own_removed = _split_total(weights, sets, samples, spans[first])
        rows.append(own_rows)
        removed.append(own_removed)
    found = sparse.vstack(rows, format="csr")

    # With a past that differs from the present, those on the way are missing from a total.
    past = size * random.random(len(rates.sources)) * (rates.delays > 0) + states[0][rates.sources]
    moving = rates(states[0], lagged=past)
    lasting = bool((np.abs(found @ moving) <= 1e-10 * (abs(found) @ np.abs(moving))).all())
    return Totals(found, np.concatenate(removed), lasting)


def _weights_of_families(samples: Array, spans: list[Array]) -> list[tuple[int, Array]]:
    """For each total, its first family and the weight of every family, with 1 for that first."""
    sums = np.array([samples[:, span].sum(axis=1) for span in spans]).T
    norms = np.array([np.abs(samples[:, span]).sum(axis=1).max() or 1 for span in spans])
    _, singular_values, vectors = np.linalg.svd(sums / norms)
    null_space, pivots = _reduced_echelon(vectors[singular_values < 1e-12])

    found = []
    for row, pivot in zip(null_space, pivots, strict=False):
        weights = np.where(np.abs(row) < 1e-8, 0, row) / norms * norms[pivot]
        is_whole = np.abs(weights - weights.round()) < 1e-7
        found.append((pivot, np.where(is_whole, weights.round(), weights)))
    return found


def _reduced_echelon(matrix: Array) -> tuple[Array, list[int]]:
    """By Gauss-Jordan elimination. Also gives the column of each pivot."""
    matrix = matrix.copy()
    pivots: list[int] = []
    for column in range(matrix.shape[1]):
        row = len(pivots)
        if row < len(matrix) and np.abs(matrix[row:, column]).max() > 1e-7:
            best = row + int(np.abs(matrix[row:, column]).argmax())
            matrix[[row, best]] = matrix[[best, row]]
            matrix[row] /= matrix[row, column]
            matrix -= np.outer(matrix[:, column] * (np.arange(len(matrix)) != row), matrix[row])
            pivots.append(column)
    return matrix, pivots


def _closed_sets(rates: Field, state: Array, weights: Array, places: Array) -> Array:
    """A label for each place. Two share one if the total of either moves with a class of the other."""
    count, everyone = places.max() + 1, np.arange(len(state))
    summing, jacobian = selection(places, everyone, (count, len(state)), weights), rates.jacobian(state)
    links = abs(summing @ jacobian) > 1e-10 * (abs(summing) @ abs(jacobian))
    return csgraph.connected_components(links @ selection(everyone, places, (len(state), count)), directed=False)[1]


def _split_total(weights: Array, sets: Array, samples: Array, first_family: Array) -> tuple[Sparse, Array]:
    """A row for each set whose own part of the total is conserved, and one for all the others together. Each row
    removes its first class of the `first_family`."""
    members, count = np.flatnonzero(weights), len(weights)
    parts = selection(sets[members], members, (sets.max() + 1, count), weights[members])
    is_conserved = (np.abs(parts @ samples.T) <= 1e-11 * (abs(parts) @ np.abs(samples.T))).all(axis=1)
    sets = np.where(is_conserved[sets], sets, -1)
    labels, leaders = np.unique(sets[first_family], return_index=True)
    members = members[np.isin(sets[members], labels)]
    rows = selection(np.searchsorted(labels, sets[members]), members, (len(labels), count), weights[members])
    return rows, first_family[leaders]
