"""The conserved totals of a model with indices, found at trial states."""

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
    """First the weights of whole families; then each such total splits into those of sets of places that exchange
    no one. The first families are removed by preference."""
    groups, random = rates.network.groups, np.random.default_rng(0)
    states = size * (0.1 + random.random((len(families) + 3, groups.count)))
    samples = np.nan_to_num([rates(state) for state in states])
    spans = [groups.span(family) for family in families]
    sums = np.array([samples[:, span].sum(axis=1) for span in spans]).T
    norms = np.array([np.abs(samples[:, span]).sum(axis=1).max() or 1 for span in spans])
    _, singular, basis = np.linalg.svd(sums / norms)
    rows, removed = [sparse.csr_matrix((0, groups.count))], [np.empty(0, dtype=int)]
    for first, by_family in _echelon(basis[singular < 1e-12], norms):
        weights = np.zeros(groups.count)
        for span, weight in zip(spans, by_family, strict=True):
            weights[span] = weight
        members = np.flatnonzero(weights)
        sets = _closed_sets(rates, states[0], weights, places)[places]
        parts = selection(sets[members], members, (sets.max() + 1, groups.count), weights[members])
        holds = (np.abs(parts @ samples.T) <= 1e-11 * (abs(parts) @ np.abs(samples.T))).all(axis=1)
        sets = np.where(holds[sets], sets, -1)
        owned, leaders = np.unique(sets[spans[first]], return_index=True)
        members = members[np.isin(sets[members], owned)]
        rows.append(
            selection(np.searchsorted(owned, sets[members]), members, (len(owned), groups.count), weights[members])
        )
        removed.append(spans[first][leaders])
    found = sparse.vstack(rows, format="csr")
    moving = rates(
        states[0], lagged=size * random.random(len(rates.sources)) * (rates.delays > 0) + states[0][rates.sources]
    )
    return Totals(
        found, np.concatenate(removed), bool((np.abs(found @ moving) <= 1e-10 * (abs(found) @ np.abs(moving))).all())
    )


def _echelon(basis: Array, norms: Array) -> list[tuple[int, Array]]:
    basis, pivots = basis.copy(), list[int]()
    for column in range(basis.shape[1]):
        row = len(pivots)
        if row < len(basis) and np.abs(basis[row:, column]).max() > 1e-7:
            best = row + np.abs(basis[row:, column]).argmax()
            basis[[row, int(best)]] = basis[[int(best), row]]
            basis[row] /= basis[row, column]
            basis -= np.outer(basis[:, column] * (np.arange(len(basis)) != row), basis[row])
            pivots.append(column)
    weights = (
        np.where(np.abs(own) < 1e-8, 0, own) / norms * norms[pivot] for own, pivot in zip(basis, pivots, strict=False)
    )
    return [
        (pivot, np.where(np.abs(own - own.round()) < 1e-7, own.round(), own))
        for pivot, own in zip(pivots, weights, strict=True)
    ]


def _closed_sets(rates: Field, state: Array, weights: Array, places: Array) -> Array:
    """A label for each place. Two share one if the total of either moves with a class of the other."""
    count, everyone = places.max() + 1, np.arange(len(state))
    summing, slopes = selection(places, everyone, (count, len(state)), weights), rates.jacobian(state)
    links = abs(summing @ slopes) > 1e-10 * (abs(summing) @ abs(slopes))
    return csgraph.connected_components(links @ selection(everyone, places, (len(state), count)), directed=False)[1]
