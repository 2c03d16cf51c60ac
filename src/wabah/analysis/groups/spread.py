"""Where the spread comes from: three numbers for each group g of an index.

R0 in isolation is the spectral radius of the group's own block of F V^-1, once the links between groups are cut.

The share of R0 is the elasticity of R0 in the group's new infections. With u F = R0 u V, F v = R0 V v and u V v = 1,
it is the sum of u_k (F v)_k / R0 over the classes k of g. The shares add up to 1.

The type reproduction number T (Roberts and Heesterbeek, 2003) counts the cases in g that one case there leads to, by
any path through the other groups. With K = F V^-1, and r for the rest, it is the spectral radius of

    K_gg + K_gr (I - K_rr)^-1 K_rg  =  I - (M_gg)^-1,    where M = (I - K)^-1.

It is infinite if K_rr has spectral radius 1 or more, since the rest then keep the disease going by themselves.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from wabah.algebra.newton import Array
from wabah.algebra.sparse import DENSE_UP_TO, Solver, Sparse
from wabah.analysis.groups.elasticities import Elasticities
from wabah.analysis.groups.generation import Generation
from wabah.analysis.groups.isolation import Isolation, isolation
from wabah.analysis.groups.study import GroupStudy
from wabah.analysis.reproduction.matrices import NoReproductionNumber
from wabah.errors import InputError
from wabah.messages import as_clause
from wabah.model.groups.names import Axis

_MOST_LINKS = 1000
_LARGEST_BATCHED_BLOCK = 64
# Where K is too large to form, T costs a sparse solve for each class of the group, so it is found for only a few.
_MOST_TYPES = 12
_MOST_SOLVES_FOR_A_TYPE = 50


@dataclass(frozen=True)
class Link:
    """One element of a matrix between groups, whose two subscripts are `first` and `second`."""

    name: str
    first: str
    second: str
    elasticity: float


@dataclass(frozen=True)
class Spread:
    """The arrays have an entry for each label of the axis, NaN where it is not known. `reason` says why there are no
    values in isolation. `links` are the strongest, of `link_count`."""

    axis: Axis
    r0: float
    cut: Isolation
    isolated: Array
    shares: Array
    types: Array
    links: tuple[Link, ...]
    link_count: int
    reason: str

    @property
    def index(self) -> str:
        return self.axis.indices[0]

    @cached_property
    def ranked(self) -> list[int]:
        """The groups by their share, and then by their R0 in isolation."""
        return np.lexsort((-np.nan_to_num(self.isolated), -np.nan_to_num(self.shares).round(6))).tolist()

    def foremost(self, count: int) -> list[int]:
        """All the groups in their own order, if there are no more than this. Else the first by rank."""
        return self.ranked[:count] if len(self.axis) > count else list(range(len(self.axis)))


def spreads(study: GroupStudy, elasticities: Mapping[str, Elasticities]) -> list[Spread]:
    """One for each index of the infected classes."""
    if not study.generation:
        return []
    axes = dict.fromkeys(axis for family in study.structure.infected for axis in study.groups.axes_of(family))
    return [_spread(study, study.generation, axis, elasticities) for axis in axes if len(axis) > 1]


def _spread(study: GroupStudy, generation: Generation, axis: Axis, elasticities: Mapping[str, Elasticities]) -> Spread:
    places, cut = _places_on(study, axis), isolation(study, axis)
    isolated, reason = np.full(len(axis), np.nan), ""
    try:
        alone = GroupStudy(study.indexed, study.at, study.structure, cut.overrides)
        isolated = _radii_of_blocks(*alone.matrices(alone.disease_free), places, len(axis))
    except NoReproductionNumber as stop:
        reason = stop.reason
    except InputError as error:
        reason = as_clause(error.cause)

    shares = _shares(generation, places, len(axis))
    types = _type_numbers(generation, places, shares)
    links, link_count = _links(study, axis, [*cut.links, *cut.shares], elasticities)
    return Spread(axis, generation.value, cut, isolated, shares, types, links, link_count, reason)


def _places_on(study: GroupStudy, axis: Axis) -> Array:
    """For each infected class its label on the axis, by its first such subscript; -1 if it has none."""
    groups, parts = study.groups, []
    for family in study.structure.infected:
        axes, members = groups.axes_of(family), np.arange(groups.size(family))
        if axis in axes:
            parts.append(groups.coordinates(family, members)[axes.index(axis)])
        else:
            parts.append(np.full(len(members), -1))
    return np.concatenate(parts)


def _within_places(matrix: Sparse, places: Array) -> Sparse:
    entries = matrix.tocoo()
    is_within = places[entries.row] == places[entries.col]
    return sparse.csr_matrix((entries.data * is_within, (entries.row, entries.col)), entries.shape)


def _radii_of_blocks(new: Sparse, transitions: Sparse, places: Array, count: int) -> Array:
    """The spectral radius of F V^-1 in each place, where what still crosses between places is dropped."""
    new, transitions = _within_places(new, places), _within_places(transitions, places)
    whole = Generation(new, transitions, places)
    by_place = np.argsort(places, kind="stable")[(places < 0).sum() :]
    sizes = np.bincount(places[places >= 0], minlength=count)
    if sizes.min() != sizes.max() or sizes[0] > _LARGEST_BATCHED_BLOCK:
        parts = np.split(by_place, np.cumsum(sizes)[:-1])
        return np.array([Generation(new[own][:, own], transitions[own][:, own], places[own]).value for own in parts])
    # One solve gives a column of every block.
    members = by_place.reshape(count, -1)
    columns = np.zeros((len(places), sizes[0]))
    columns[members, np.arange(sizes[0])] = 1
    return np.abs(np.linalg.eigvals((new @ whole.solve(columns))[members])).max(axis=1)


def _shares(generation: Generation, places: Array, count: int) -> Array:
    if not generation.vectors:
        return np.full(count, np.nan)
    left, right = generation.vectors
    shares = np.bincount(places + 1, left * (generation.new @ right), count + 1)[1:] / generation.value
    return np.where(shares < 1e-12, 0, shares)


def _type_numbers(generation: Generation, places: Array, shares: Array) -> Array:
    count, receiving = len(shares), generation.receiving
    found = np.full(count, np.nan)
    if abs(generation.value - 1) < 1e-9:
        return found
    wanted = np.argsort(-np.nan_to_num(shares), kind="stable")

    # A place that keeps the disease going by itself, for all that leave it, makes T infinite for every other.
    self_sustaining = np.flatnonzero(_radii_of_blocks(generation.new, generation.transitions, places, count) > 1)
    if len(self_sustaining) > 1:
        return np.full(count, np.inf)
    if len(self_sustaining) == 1:
        wanted = self_sustaining
        found[np.arange(count) != wanted[0]] = np.inf

    if generation.matrix is not None:
        wanted = wanted[:DENSE_UP_TO]
    elif len(receiving) <= _MOST_SOLVES_FOR_A_TYPE * count:
        wanted = wanted[:_MOST_TYPES]
    else:
        return found
    with suppress(np.linalg.LinAlgError):
        all_generations = _all_generations(generation)
        from_everywhere = all_generations(np.ones(len(receiving)))
        for place in wanted:
            if len(own := np.flatnonzero(places[receiving] == place)):
                found[place] = _type_number(all_generations, from_everywhere, own)
    return found


def _all_generations(generation: Generation) -> Callable[[Array], Array]:
    """The product with M = (I - K)^-1 = V (V - F)^-1."""
    receiving = generation.receiving
    if generation.matrix is not None:
        inverse = np.linalg.inv(np.eye(len(receiving)) - generation.matrix)
        return lambda seeds: inverse @ seeds
    solve = Solver(generation.transitions - generation.new, generation.blocks)
    return lambda seeds: (generation.transitions @ solve(generation.padded(seeds)))[receiving]


def _type_number(all_generations: Callable[[Array], Array], from_everywhere: Array, own: Array) -> float:
    """For the receiving classes `own`. `from_everywhere` is M times a vector of ones."""
    positions = np.arange(len(from_everywhere))
    columns = np.column_stack([all_generations((positions == i).astype(float)) for i in own])
    try:
        within = np.linalg.inv(columns[own])
        # This is (I - K_rr)^-1 times ones, which is positive exactly when K_rr has spectral radius below 1.
        in_the_rest = np.delete(from_everywhere - columns @ within @ from_everywhere[own], own)
        if not (in_the_rest > 0).all():
            return np.inf
        return np.abs(np.linalg.eigvals(np.eye(len(own)) - within)).max()
    except np.linalg.LinAlgError:
        return np.nan


def _links(
    study: GroupStudy, axis: Axis, families: list[str], elasticities: Mapping[str, Elasticities]
) -> tuple[tuple[Link, ...], int]:
    """The strongest, and how many there are in all."""
    groups, found, count = study.groups, [], 0
    for family in families:
        if family not in elasticities:
            continue
        own = elasticities[family]
        coordinates = groups.coordinates(family, own.positions)
        first, second = (coordinates[i] for i, along in enumerate(groups.axes_of(family)) if along is axis)
        between = np.flatnonzero((first != second) & np.isfinite(own.values))
        count += len(between)
        for i in between[np.argsort(-np.abs(own.values[between]), kind="stable")[:_MOST_LINKS]]:
            name, elasticity = groups.element_at(family, own.positions[i]), round(float(own.values[i]), 9) + 0.0
            found.append(Link(name, axis.shown[first[i]], axis.shown[second[i]], elasticity))
    found.sort(key=lambda link: -abs(link.elasticity))
    return tuple(found[:_MOST_LINKS]), count
