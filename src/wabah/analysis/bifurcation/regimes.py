"""Which equilibria are stable in each region that the curves cut out of the plane of two parameters."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from wabah.algebra.newton import Array
from wabah.analysis.bifurcation.family import SIDE, Family
from wabah.analysis.bifurcation.seeds import equilibria_at
from wabah.analysis.study import KINDS, kind_of
from wabah.errors import listing

CELLS = 300
_PROBES = 4
_FEWEST_CELLS = 2


@dataclass(frozen=True)
class Regimes:
    """`map[i, j]` indexes `names` at the ith of `CELLS` even places of the first parameter and the jth of the second.
    `examples` has a pair of values for each name."""

    names: tuple[str, ...]
    examples: tuple[tuple[float, ...], ...]
    map: Array
    doubts: tuple[str, ...]


def regime_at(family: Family, values: Sequence[float]) -> str:
    solutions = equilibria_at(family, values)
    stable = []
    for point in solutions.points:
        roots = family.roots(np.array(list(point.floats.values())), values)
        growth, noise = roots.values.real.max(initial=-np.inf), 1e-12 * np.abs(roots.values).max(initial=0)
        if growth <= noise and (not roots.resolved or growth >= -noise):
            return "undecided"
        stable += [kind_of(family.system, point.floats)] * bool(growth < 0)
    if solutions.families:
        return "undecided"
    words = [kind if stable.count(kind) == 1 else f"{stable.count(kind)} {kind}" for kind in KINDS if kind in stable]
    return f"{listing(words)} stable" if words else "no stable equilibrium"


def regimes(family: Family, curves: Sequence[Array]) -> Regimes:
    """Each region is probed at a few points far apart. If they disagree, a curve was missed, and that is said. The
    cells that a curve passes through take the regime nearest to them."""
    from scipy import ndimage

    walls = np.zeros((CELLS, CELLS), dtype=bool)
    for curve in curves:
        places = np.array(
            [[span.place(x) for span, x in zip(family.spans, row, strict=True)] for row in curve.tolist()]
        )
        for start, end in pairwise(places):
            cells = (
                np.linspace(start, end, 4 + int(3 * CELLS * np.abs(end - start).max() / SIDE)) * CELLS / SIDE
            ).astype(int)
            walls[tuple(cells.clip(0, CELLS - 1).T)] = True
    regions, count = ndimage.label(~walls)
    depth = ndimage.distance_transform_edt(np.pad(~walls, 1))[1:-1, 1:-1]
    examples: dict[str, tuple[float, ...]] = {}
    painted, doubts = np.full((CELLS, CELLS), -1), []
    for region in range(1, count + 1):
        cells, inside = np.argwhere(regions == region), depth[regions == region]
        if len(cells) < _FEWEST_CELLS:
            continue
        probes, deep = [cells[inside.argmax()]], cells[inside >= min(4, inside.max())]
        while len(probes) < min(_PROBES, 1 + len(cells) // 300):
            probes.append(deep[np.linalg.norm(deep[:, None] - probes, axis=2).min(axis=1).argmax()])
        found = []
        for probe in probes:
            values = tuple(
                float(f"{span.value((i + 0.5) * SIDE / CELLS):.7g}")
                for span, i in zip(family.spans, probe, strict=True)
            )
            name = regime_at(family, values)
            examples.setdefault(name, values)
            found.append(list(examples).index(name))
        painted[tuple(cells.T)] = np.array(found)[np.linalg.norm(cells[:, None] - probes, axis=2).argmin(axis=1)]
        if len(set(found)) > 1:
            names = listing(f"'{list(examples)[index]}'" for index in dict.fromkeys(found))
            doubts.append(f"No curve was found between the regimes {names}, so their border on the map is rough.")
    nearest = ndimage.distance_transform_edt(painted < 0, return_distances=False, return_indices=True)
    return Regimes(tuple(examples), tuple(examples.values()), painted[tuple(nearest)], tuple(dict.fromkeys(doubts)))
