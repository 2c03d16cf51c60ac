"""Lists of values of some indices, on which an expression is evaluated all at once."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from wabah.model.groups.grouped import Grouped
from wabah.model.groups.names import Reference
from wabah.simulation.problem import Array

# Each pair is the number of a point, and a position of one more index.
Pairs = tuple[Array, Array]


@dataclass(frozen=True)
class Points:
    """`delay` is how long ago each point is, if not now."""

    count: int
    indices: Mapping[str, Array]
    delay: Array | None = None

    def __getitem__(self, chosen: Array) -> "Points":
        delay = None if self.delay is None else self.delay[chosen]
        return Points(len(chosen), {index: values[chosen] for index, values in self.indices.items()}, delay)

    def extended(self, index: str, pairs: Pairs) -> "Points":
        owners = self[pairs[0]]
        return Points(owners.count, {**owners.indices, index: pairs[1]}, owners.delay)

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
    """The values of `index` that, with each point, name an element among the `listed` positions of a family."""
    coordinates = groups.coordinates(reference.family, listed)
    own, wanted = np.zeros(len(listed), dtype=np.int64), np.zeros(points.count, dtype=np.int64)
    values = own
    for subscript, coordinate, size in zip(
        reference.subscripts, coordinates, groups.shape(reference.family), strict=True
    ):
        if subscript.index == index:
            values = coordinate - subscript.shift
        elif not subscript.index or subscript.index in points.indices:
            own = own * (size + 2) + coordinate
            shifted = subscript.shift + (points.indices[subscript.index] if subscript.index else 0)
            wanted = wanted * (size + 2) + np.clip(shifted, -1, size)
    size = len(groups.axes[index])
    keys = np.unique((own * size + values)[(values >= 0) & (values < size)])
    low, high = np.searchsorted(keys, wanted * size), np.searchsorted(keys, (wanted + 1) * size)
    owners = np.repeat(np.arange(points.count), high - low)
    return owners, keys[np.arange(len(owners)) + np.repeat(high - np.cumsum(high - low), high - low)] % size


def united(parts: Iterable[Pairs], size: int) -> Pairs:
    keys = np.unique(np.concatenate([owners * size + values for owners, values in parts]))
    return keys // size, keys % size
