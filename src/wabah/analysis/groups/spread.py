"""Where the spread comes from: each place's R0 in isolation, its share of R0, and its type reproduction number."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from wabah.algebra.newton import Array
from wabah.algebra.sparse import DENSE_UP_TO, Solver, Sparse
from wabah.analysis.groups.generation import Generation
from wabah.analysis.groups.isolation import Isolation, isolation
from wabah.analysis.groups.response import Elasticities
from wabah.analysis.groups.study import GroupStudy
from wabah.analysis.reproduction.matrices import NoReproductionNumber
from wabah.errors import InputError
from wabah.model.groups.names import Axis

MOST_LINKS = 1000
_MOST_TYPES = 12


@dataclass(frozen=True)
class Link:
    """One element of a matrix between places, whose two subscripts are `first` and `second`."""

    name: str
    first: str
    second: str
    elasticity: float


@dataclass(frozen=True)
class Spread:
    """An entry for each label of the axis, NaN where it is not known. A type reproduction number is infinite where
    the other places keep the disease going by themselves. `links` are the strongest, of `link_count`."""

    axis: Axis
    cut: Isolation
    isolated: Array
    shares: Array
    types: Array
    links: tuple[Link, ...]
    link_count: int
    reason: str


def spreads(study: GroupStudy, slopes: Mapping[str, Elasticities]) -> list[Spread]:
    """One for each index of the infected classes."""
    if not study.generation:
        return []
    axes = dict.fromkeys(axis for family in study.structure.infected for axis in study.groups.axes_of(family))
    return [_spread(study, study.generation, axis, slopes) for axis in axes if len(axis) > 1]


def places_on(study: GroupStudy, axis: Axis) -> Array:
    """For each infected class its label on the axis, by its first such subscript; -1 if it has none."""
    groups, parts = study.groups, []
    for family in study.structure.infected:
        axes, own = groups.axes_of(family), np.arange(groups.size(family))
        parts.append(groups.coordinates(family, own)[axes.index(axis)] if axis in axes else np.full(len(own), -1))
    return np.concatenate(parts)


def _spread(study: GroupStudy, generation: Generation, axis: Axis, slopes: Mapping[str, Elasticities]) -> Spread:
    places, cut = places_on(study, axis), isolation(study, axis)
    isolated, shares, reason = np.full(len(axis), np.nan), np.full(len(axis), np.nan), ""
    try:
        alone = GroupStudy(study.indexed, study.at, study.structure, cut.overrides)
        isolated = _by_block(*alone.matrices(alone.disease_free), places, len(axis))
    except (NoReproductionNumber, InputError) as stop:
        reason = stop.cause.rstrip(".") if isinstance(stop, InputError) else str(stop)
    if generation.vectors:
        left, right = generation.vectors
        shares = np.bincount(places + 1, left * (generation.new @ right), len(axis) + 1)[1:] / generation.value
        shares = np.where(shares < 1e-12, 0, shares)
    links, count = _links(study, axis, [*cut.links, *cut.shares], slopes)
    return Spread(axis, cut, isolated, shares, _types(generation, places, shares), links, count, reason)


def _by_block(new: Sparse, transitions: Sparse, places: Array, count: int) -> Array:
    """The spectral radius of each diagonal block, where what still crosses between places is dropped."""
    new, transitions = (
        sparse.csr_matrix((m.data * (places[m.row] == places[m.col]), (m.row, m.col)), m.shape)
        for m in (new.tocoo(), transitions.tocoo())
    )
    whole = Generation(new, transitions, places)
    order, sizes = (
        np.argsort(places, kind="stable")[(places < 0).sum() :],
        np.bincount(places[places >= 0], minlength=count),
    )
    if np.ptp(sizes) or sizes[0] > 64:
        parts = np.split(order, np.cumsum(sizes)[:-1])
        return np.array([Generation(new[own][:, own], transitions[own][:, own], places[own]).value for own in parts])
    # One solve gives a column of every block.
    members = order.reshape(count, -1)
    columns = np.zeros((len(places), sizes[0]))
    columns[members, np.arange(sizes[0])] = 1
    return np.abs(np.linalg.eigvals((new @ whole.solve(columns))[members])).max(axis=1)


def _types(generation: Generation, places: Array, shares: Array) -> Array:
    """Roberts and Heesterbeek (2003). With M = (I - K)^-1, the cases in a place that one case there leads to, by any
    path through the others, have the matrix I - inverse(M within the place)."""
    found, receiving = np.full(len(shares), np.nan), generation.receiving
    if abs(generation.value - 1) < 1e-9:
        return found
    order = np.argsort(-np.nan_to_num(shares), kind="stable")
    # A place that keeps the disease going by itself, for all that leave it, rules out every other.
    if len(own_sources := np.flatnonzero(_by_block(generation.new, generation.transitions, places, len(shares)) > 1)):
        found[:] = np.inf
        if len(own_sources) > 1:
            return found
        order, found[own_sources] = own_sources, np.nan
    with suppress(np.linalg.LinAlgError):
        if generation.matrix is None:
            solve = Solver(generation.transitions - generation.new, generation.blocks)
            chosen = order[: _MOST_TYPES if len(receiving) <= 50 * len(shares) else 0]
        else:
            inverse, chosen = np.linalg.inv(np.eye(len(receiving)) - generation.matrix), order[:DENSE_UP_TO]

        def total_cases(seeds: Array) -> Array:
            if generation.matrix is not None:
                return inverse @ seeds
            return (generation.transitions @ solve(generation.spread_out(seeds)))[receiving]

        from_all = total_cases(np.ones(len(receiving)))
        for place in chosen:
            own = np.flatnonzero(places[receiving] == place)
            if not len(own):
                continue
            columns = np.column_stack([total_cases(1.0 * (np.arange(len(receiving)) == i)) for i in own])
            with suppress(np.linalg.LinAlgError):
                within = np.linalg.inv(columns[own])
                # These are the cases when the place is left out, and are positive just if the rest cannot keep it up.
                elsewhere = np.delete(from_all - columns @ within @ from_all[own], own)
                found[place] = (
                    np.abs(np.linalg.eigvals(np.eye(len(own)) - within)).max() if (elsewhere > 0).all() else np.inf
                )
    return found


def _links(
    study: GroupStudy, axis: Axis, families: list[str], slopes: Mapping[str, Elasticities]
) -> tuple[tuple[Link, ...], int]:
    groups, found, count = study.groups, [], 0
    for family in (family for family in families if family in slopes):
        own = slopes[family]
        coordinates = groups.coordinates(family, own.positions)
        first, second = (c for c, along in zip(coordinates, groups.axes_of(family), strict=True) if along is axis)
        between = np.flatnonzero((first != second) & np.isfinite(own.values))
        count += len(between)
        for i in between[np.argsort(-np.abs(own.values[between]), kind="stable")[:MOST_LINKS]]:
            name = groups.element_at(family, own.positions[i])
            found.append(Link(name, axis.shown[first[i]], axis.shown[second[i]], round(float(own.values[i]), 9) + 0.0))
    return tuple(sorted(found, key=lambda link: -abs(link.elasticity))[:MOST_LINKS]), count
