"""Random states and parameters at which a candidate is tried in floats, before any algebra is spent on it."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from wabah.algebra.rational import Poly, Rational, variables
from wabah.analysis.proofs.problem import Problem
from wabah.model.calculus import without_lags
from wabah.model.evaluation import Columns
from wabah.model.expression import Expr, names_in, symbol

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

_DRAWN, _KEPT = 1600, 400
_FARTHEST_SCALING, _HALVINGS = 20.0, 15
# Each is the largest change, in the natural logarithm, from the value that a draw starts at.
_SPREAD_OF_PARAMETERS, _SPREAD_OF_CLASSES = 5.0, 7.0
# A sum of floats that is this small beside its terms may be 0.
ROUNDING = 1e-11


class Trials:
    """Points that meet the facts and the hypotheses of a block. Its parameters are drawn too, unless they are to stay
    `at_the_values`. There may be no point at all, and then every candidate passes."""

    def __init__(self, problem: Problem, at_the_values: bool = False) -> None:
        prover = problem.prover
        rates, known = prover.setting.reduced, [fact.value for fact in (*problem.on_the_attractor, *problem.hypotheses)]
        self._names = sorted(names_in([*rates.values(), *known]) | set(rates))
        near = problem.near or {}
        centre = np.array([near.get(name) or prover.value_of(symbol(name)) for name in self._names])
        is_a_class = np.array([name in rates for name in self._names])
        # Some draws stay near the centre, so that a narrow region is not missed.
        random = np.random.default_rng(0)
        changes = random.uniform(-1, 1, (_DRAWN, len(self._names))) * random.uniform(0.2, 1, (_DRAWN, 1))
        if at_the_values or problem.at_values:
            points = centre * np.exp(changes * is_a_class * _SPREAD_OF_CLASSES)
        else:
            points = np.sign(centre) * np.exp(changes * np.where(is_a_class, _SPREAD_OF_CLASSES, _SPREAD_OF_PARAMETERS))
        margins = Columns([without_lags(value) for value in known], self._names)
        points = _some_near_a_ceiling(points, is_a_class, margins, random)
        self._points = points[np.all(margins(points) > 0, axis=1)][:_KEPT]

    def __len__(self) -> int:
        return len(self._points)

    def __call__(self, nodes: Sequence[Expr]) -> Floats:
        """A row for each, with its value at every point."""
        return Columns([without_lags(node) for node in nodes], self._names)(self._points).T

    def of_fraction(self, value: Rational) -> Floats:
        meanings = value.field.meanings
        with np.errstate(all="ignore"):
            return self.of_polynomial(value.above, meanings) / self.of_polynomial(value.below, meanings)

    def of_polynomial(self, poly: Poly, meanings: Sequence[Expr]) -> Floats:
        used = variables(poly)
        powers = np.array([[int(own[v]) for v in used] for own in poly.monoms()]).reshape(len(poly), len(used))
        with np.errstate(all="ignore"):
            terms = np.prod(self([meanings[v] for v in used]) ** powers[:, :, None], axis=1)
            return np.array([float(c) for c in poly.coeffs()]) @ terms


def _some_near_a_ceiling(points: Floats, is_a_class: Flags, margins: Columns, random: np.random.Generator) -> Floats:
    """With the classes of every second point scaled together, to just below the first ceiling that they then meet."""

    def scaled(logarithms: Floats) -> Floats:
        return points[::2] * np.exp(np.outer(logarithms, is_a_class))

    lower = np.full(len(points[::2]), -_FARTHEST_SCALING)
    is_a_ceiling = margins(scaled(lower)) > 0
    for halvings in range(_HALVINGS):
        middle = lower + _FARTHEST_SCALING / 2**halvings
        lower = np.where(np.all((margins(scaled(middle)) > 0) | ~is_a_ceiling, axis=1), middle, lower)
    moved = points.copy()
    moved[::2] = scaled(np.where(lower < _FARTHEST_SCALING - 1, lower - random.uniform(0, 1, len(lower)) ** 4, 0))
    return moved
