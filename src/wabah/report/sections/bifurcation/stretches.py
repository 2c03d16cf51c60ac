"""Which equilibria of a diagram are stable, and which orbits, over each stretch of the parameter."""

from collections import Counter
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

from wabah.analysis.bifurcation.diagram import Diagram
from wabah.analysis.bifurcation.orbits import Orbit, OrbitBranch
from wabah.analysis.study import KINDS, Kind

# As a distance between places of the parameter. A narrower stretch is only the rounding of one point.
_NARROWEST = 1e-4


@dataclass(frozen=True)
class Stretch:
    """`stable` has the number of stable equilibria of each kind. `beside_unstable` are the kinds that have an unstable
    one too, somewhere in it. If it `is_in_doubt`, there is an equilibrium whose stability is undecided."""

    low: float
    high: float
    stable: dict[Kind, int]
    beside_unstable: frozenset[Kind]
    is_in_doubt: bool


def stretches(diagram: Diagram) -> list[Stretch]:
    """From the low end of the range to the high one. Neighbours differ in what is stable."""
    found: list[Stretch] = []
    for low, high in pairwise(_cuts(diagram)):
        stretch = _between(diagram, low, high)
        if found and (found[-1].stable, found[-1].is_in_doubt) == (stretch.stable, stretch.is_in_doubt):
            last = found.pop()
            stretch = replace(stretch, low=last.low, beside_unstable=last.beside_unstable | stretch.beside_unstable)
        found.append(stretch)
    return found


def _cuts(diagram: Diagram) -> list[float]:
    """The values at which a verdict may change. A point is located more closely than the end of a branch beside it."""
    span = diagram.span
    ends = [float(b.values[part][i]) for b in diagram.branches for _, part in b.stretches() for i in (0, -1)]
    cuts: list[float] = []
    for value in (span.low, span.high, *(point.value for point in diagram.points), *ends):
        is_new = span.low <= value <= span.high and all(
            abs(span.place(value) - span.place(cut)) > _NARROWEST for cut in cuts
        )
        if is_new:
            cuts.append(value)
    return sorted(cuts)


def _between(diagram: Diagram, low: float, high: float) -> Stretch:
    """By the branches that pass the middle. One that turns back passes it twice."""
    middle = (low + high) / 2
    passes: Counter[tuple[Kind, bool | None]] = Counter()
    for branch in diagram.branches:
        for verdict, part in branch.stretches():
            is_beyond = branch.values[part] > middle
            passes[branch.kind, verdict] += int((is_beyond[1:] != is_beyond[:-1]).sum())
    stable = {kind: passes[kind, True] for kind in KINDS if passes[kind, True]}
    beside_unstable = frozenset(kind for kind in stable if passes[kind, False])
    return Stretch(low, high, stable, beside_unstable, any(passes[kind, None] for kind in KINDS))


def orbit_stretches(branch: OrbitBranch) -> list[tuple[bool, list[Orbit]]]:
    """The runs of orbits with one verdict on stability. Those with none are left out."""
    runs = groupby(branch.orbits, key=lambda orbit: orbit.stable)
    return [(verdict, list(orbits)) for verdict, orbits in runs if verdict is not None]
