"""Lists of values of some indices, on which an expression is evaluated all at once.

To evaluate sum(j, C[i,j]*I[j]) for every i, start from the points (i), extend each by those j for which C[i,j] is not
0, evaluate the body on the points (i, j), and add up the results that belong to each i.

An index is held by its place along its axis, from 0. The *position* of an element is its place in its family, when that
is flattened row by row.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wabah.model.groups.grouped import Grouped
from wabah.model.groups.names import Reference
from wabah.simulation.problem import Array


class Pairs(NamedTuple):
    """A way to extend points by one more index: point number `owners[k]` takes the value `values[k]` of it."""

    owners: Array
    values: Array


@dataclass(frozen=True)
class Points:
    """`indices` has the value of each index at each point. `delay` is how long ago each point is, if not now."""

    count: int
    indices: Mapping[str, Array]
    delay: Array | None = None

    def __getitem__(self, chosen: Array) -> "Points":
        delay = None if self.delay is None else self.delay[chosen]
        return Points(len(chosen), {index: values[chosen] for index, values in self.indices.items()}, delay)

    def extended(self, index: str, pairs: Pairs) -> "Points":
        owners = self[pairs.owners]
        return Points(owners.count, {**owners.indices, index: pairs.values}, owners.delay)

    def projected(self, groups: Grouped, kept: Iterable[str]) -> tuple["Points", Array]:
        """The distinct points in these indices alone, and which of them each point is."""
        indices, keys = sorted(kept), np.zeros(self.count, dtype=np.int64)
        for index in indices:
            keys = keys * len(groups.axes[index]) + self.indices[index]
        _, first, back = np.unique(keys, return_index=True, return_inverse=True)
        return Points(len(first), {index: self.indices[index][first] for index in indices}), back

    def positions(self, groups: Grouped, reference: Reference) -> Array:
        """Where in its family the element is at each point; -1 beyond the ends."""
        flat, inside = np.zeros(self.count, dtype=np.int64), np.ones(self.count, dtype=bool)
        for subscript, size in zip(reference.subscripts, groups.shape(reference.family), strict=True):
            coordinate = subscript.shift + (self.indices[subscript.index] if subscript.index else 0)
            inside &= (coordinate >= 0) & (coordinate < size)
            flat = flat * size + coordinate
        return np.where(inside, flat, -1)


ONE_POINT = Points(1, {})


def found_in(listed: Array, wanted: Array) -> Array:
    """The place of each wanted number in a rising list, or -1."""
    places = np.searchsorted(listed, wanted)
    return np.where(np.append(listed, -2)[places] == wanted, places, -1)


def joined(groups: Grouped, reference: Reference, listed: Array, points: Points, index: str) -> Pairs:
    """The values of `index` that, with each point, name an element among the `listed` positions of a family.

    It is a join of two tables on the subscripts that the points fix. Those are packed into one integer, a key, with
    two spare values on each axis for a subscript beyond its ends. Sorted by key, a point's elements are adjacent.
    """
    listed_keys = np.zeros(len(listed), dtype=np.int64)
    point_keys = np.zeros(points.count, dtype=np.int64)
    values = np.zeros(len(listed), dtype=np.int64)  # of `index`, at each listed element
    coordinates, shape = groups.coordinates(reference.family, listed), groups.shape(reference.family)
    for subscript, coordinate, length in zip(reference.subscripts, coordinates, shape, strict=True):
        if subscript.index == index:
            values = coordinate - subscript.shift
        elif not subscript.index or subscript.index in points.indices:
            at_points = subscript.shift + (points.indices[subscript.index] if subscript.index else 0)
            listed_keys = listed_keys * (length + 2) + coordinate
            point_keys = point_keys * (length + 2) + np.clip(at_points, -1, length)

    size = len(groups.axes[index])
    entries = np.unique((listed_keys * size + values)[(values >= 0) & (values < size)])
    first = np.searchsorted(entries, point_keys * size)
    counts = np.searchsorted(entries, (point_keys + 1) * size) - first
    owners = np.repeat(np.arange(points.count), counts)
    rank_in_point = np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]
    return Pairs(owners, entries[first[owners] + rank_in_point] % size)


def united(parts: Iterable[Pairs], size: int) -> Pairs:
    """The union, for an index with this many values."""
    keys = np.unique(np.concatenate([owners * size + values for owners, values in parts]))
    return Pairs(keys // size, keys % size)
