"""Which equilibria are stable in each region that the curves cut out of the plane of two parameters.

The curves are drawn on a grid of cells, and the connected sets of the other cells are the regions. Stability changes
only on a curve, so one point would do for each region. A few are probed all the same, far apart: if they disagree, a
curve was missed, and that is said.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import assert_never

import numpy as np

from wabah.algebra.newton import Array
from wabah.analysis.bifurcation.family import SIDE, Family
from wabah.analysis.bifurcation.seeds import equilibria_at
from wabah.analysis.study import KINDS, Kind, kind_of
from wabah.messages import listing, message, separated

CELLS = 300
_FEWEST_CELLS_IN_A_REGION = 2
_CELLS_PER_PROBE = 300
_MOST_PROBES = 4
_UNKNOWN = -1


@dataclass(frozen=True)
class Regimes:
    """`map[i, j]` indexes `names` at the ith of `CELLS` even places of the first parameter and the jth of the second.
    `examples` has a pair of values for each name."""

    names: tuple[str, ...]
    examples: tuple[tuple[float, ...], ...]
    map: Array
    doubts: tuple[str, ...]


def regime_at(family: Family, values: Sequence[float]) -> str:
    """The name of the regime, which lists the kinds of its stable equilibria."""
    solutions = equilibria_at(family, values)
    stable = []
    for point in solutions.points:
        roots = family.roots(np.array(list(point.floats.values())), values)
        growth = roots.values.real.max(initial=-np.inf)
        noise = 1e-12 * np.abs(roots.values).max(initial=0)
        if growth > noise:
            continue
        if growth >= -noise or not roots.resolved:
            return message("undecided")
        stable.append(kind_of(family.system, point.floats))
    if solutions.families:
        return message("undecided")
    kinds = [_so_many(kind, stable.count(kind)) for kind in KINDS if kind in stable]
    return message("{kinds} stable", kinds=listing(kinds)) if kinds else message("no stable equilibrium")


def _so_many(kind: Kind, count: int) -> str:
    match kind:
        case "disease-free":
            return message("disease-free") if count == 1 else message("{count} disease-free", count=count)
        case "boundary":
            return message("boundary") if count == 1 else message("{count} boundary", count=count)
        case "endemic":
            return message("endemic") if count == 1 else message("{count} endemic", count=count)
    assert_never(kind)


def regimes(family: Family, curves: Sequence[Array]) -> Regimes:
    """Each curve has a row of two values for each of its points."""
    from scipy import ndimage

    is_clear = ~_cells_on(curves, family)
    regions, count = ndimage.label(is_clear)
    # The distance of each cell from the nearest curve or edge.
    clearance = ndimage.distance_transform_edt(np.pad(is_clear, 1))[1:-1, 1:-1]
    examples: dict[str, tuple[float, ...]] = {}
    regime_map = np.full((CELLS, CELLS), _UNKNOWN)
    doubts = []
    for region in range(1, count + 1):
        cells = np.argwhere(regions == region)
        if len(cells) < _FEWEST_CELLS_IN_A_REGION:
            continue
        probes = _probes(cells, clearance[regions == region])
        names = []
        for probe in probes:
            values = _values_at(probe, family)
            names.append(regime_at(family, values))
            examples.setdefault(names[-1], values)
        indices = np.array([list(examples).index(name) for name in names])
        regime_map[tuple(cells.T)] = indices[_distances(cells, probes).argmin(axis=1)]
        if len(set(names)) > 1:
            quoted = listing(separated(["'", name, "'"], "") for name in dict.fromkeys(names))
            doubts.append(
                message(
                    "No curve was found between the regimes {regimes}, so their border on the map is rough.",
                    regimes=quoted,
                )
            )

    # The cells that a curve passes through take the regime nearest to them.
    nearest = ndimage.distance_transform_edt(regime_map == _UNKNOWN, return_distances=False, return_indices=True)
    return Regimes(tuple(examples), tuple(examples.values()), regime_map[tuple(nearest)], tuple(dict.fromkeys(doubts)))


def _cells_on(curves: Sequence[Array], family: Family) -> Array:
    """Each chord is sampled about three times to a cell, so that it leaves no gap."""
    is_crossed = np.zeros((CELLS, CELLS), dtype=bool)
    for curve in curves:
        places = np.array([family.places(values) for values in curve.tolist()])
        for start, end in pairwise(places):
            samples = np.linspace(start, end, 4 + int(3 * CELLS * np.abs(end - start).max() / SIDE))
            cells = (samples * CELLS / SIDE).astype(int).clip(0, CELLS - 1)
            is_crossed[tuple(cells.T)] = True
    return is_crossed


def _probes(cells: Array, clearance: Array) -> list[Array]:
    """The cell furthest inside a region, and then each time the inner cell furthest from those already taken."""
    probes = [cells[clearance.argmax()]]
    inner = cells[clearance >= min(4, clearance.max())]
    while len(probes) < min(_MOST_PROBES, 1 + len(cells) // _CELLS_PER_PROBE):
        probes.append(inner[_distances(inner, probes).min(axis=1).argmax()])
    return probes


def _distances(cells: Array, probes: list[Array]) -> Array:
    """With a row for each cell, and a column for each probe."""
    return np.linalg.norm(cells[:, None] - probes, axis=2)


def _values_at(cell: Array, family: Family) -> tuple[float, ...]:
    """At the middle of a cell, to seven digits, which keeps exact arithmetic quick."""
    values = [span.value((i + 0.5) * SIDE / CELLS) for span, i in zip(family.spans, cell, strict=True)]
    return tuple(float(f"{value:.7g}") for value in values)
