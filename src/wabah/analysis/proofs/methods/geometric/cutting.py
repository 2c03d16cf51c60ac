"""The search for a subdivision on which the coefficients show a sign. `checker.subdivision` has the mathematics.

Cutting an edge averages the coefficients along it. So a cell is cut at the edge along which its worst coefficient has
the largest positive ones on both sides, as judged by their geometric mean.
"""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import partial
from itertools import accumulate, combinations
from math import factorial, prod, sqrt
from typing import Any

from wabah.algebra.budget import Budget
from wabah.checker.signs import Fact
from wabah.checker.subdivision import Cell, Edge, Forms, Subdivision, halves
from wabah.model.evaluation import Tape
from wabah.model.expression import Expr, number

Point = dict[str, float]
Powers = tuple[int, ...]

_COST_OF_A_CELL, _COST_OF_A_TERM = 300, 5
_DEEPEST = 60


def subdivided(
    target: Expr, classes: Sequence[str], ceilings: tuple[Fact, ...], margin: Fraction, budget: Budget
) -> Subdivision | Point | None:
    """Or else a point at which the target is below the margin. None if the cuts do not end."""
    forms, value = Forms(target - number(margin), classes, ceilings), Tape([target], classes).bind()
    cuts: list[Edge | None] = []
    waiting = [(forms.region, 0)]
    while waiting:
        cell, depth = waiting.pop()
        form = forms.on(cell)
        budget.spend(_COST_OF_A_CELL + _COST_OF_A_TERM * len(form))
        if all(c > 0 for c in form.coeffs()):
            cuts.append(None)
            continue
        coefficients = {tuple(map(int, powers)): float(c) for powers, c in form.terms()}
        coefficients = {powers: c * prod(map(factorial, powers)) for powers, c in coefficients.items()}
        worst = min(coefficients, key=coefficients.__getitem__)
        point = _point_of(worst, cell, forms)
        if depth > _DEEPEST:
            return None
        if not value([point[name] for name in classes])[0] > margin:
            return point
        cuts.append(edge := _edge_to_cut(coefficients, worst, cell, forms, depth))
        waiting += [(half, depth + 1) for half in halves(cell, edge)]
    return Subdivision(margin, ceilings, tuple(cuts))


def _starts(cell: Cell) -> list[int]:
    """Where the variables of each simplex start in a form, and then those of the functions."""
    return list(accumulate(map(len, cell), initial=0))


def _point_of(powers: Powers, cell: Cell, forms: Forms) -> Point:
    """The one to which a coefficient belongs, moved a little off the faces."""
    point = {}
    for group, vertices, start in zip(forms.groups, cell, _starts(cell), strict=False):
        shares = [power + 1e-3 for power in powers[start : start + len(vertices)]]
        for name, values in zip(group, zip(*vertices, strict=True), strict=True):
            point[name] = sum(share * float(x) for share, x in zip(shares, values, strict=True)) / sum(shares)
    return point


def _edge_to_cut(coefficients: dict[Powers, float], worst: Powers, cell: Cell, forms: Forms, depth: int) -> Edge:
    def along(up: int, down: int) -> list[float]:
        """The coefficients that are met on the way from the worst, as one power passes to another variable."""
        moved = (
            tuple(own + k * ((v == up) - (v == down)) for v, own in enumerate(worst)) for k in range(1, worst[down] + 1)
        )
        return [coefficients.get(powers, 0.0) for powers in moved]

    starts, gains = _starts(cell), {}
    for k, i, j in _edges(cell):
        first, second = starts[k] + i, starts[k] + j
        if worst[first] and worst[second]:
            gains[k, i, j] = sqrt(max(0, *along(first, second)) * max(0, *along(second, first)))
    # The range of a function narrows most along the edge on which its argument changes most.
    for lower, (_, slopes) in zip(range(starts[-1], len(worst), 2), forms.arguments, strict=True):
        edge = max(_edges(cell), key=partial(_change_along, cell, forms, slopes))
        best = max([*along(lower, lower + 1), *along(lower + 1, lower)], default=0)
        gains[edge] = max(gains.get(edge, 0), best)
    if max(gains.values(), default=0) > 0:
        return max(gains, key=gains.__getitem__)
    edges = list(gains or _edges(cell))
    return edges[depth % len(edges)]


def _change_along(cell: Cell, forms: Forms, slopes: Mapping[str, Any], edge: Edge) -> float:
    k, i, j = edge
    ends = zip(forms.groups[k], cell[k][i], cell[k][j], strict=True)
    return abs(float(sum(slopes.get(name, 0) * (first - second) for name, first, second in ends)))


def _edges(cell: Cell) -> Iterator[Edge]:
    for k, vertices in enumerate(cell):
        yield from ((k, i, j) for i, j in combinations(range(len(vertices)), 2))
