"""The choices in the method of Li and Muldowney, tried in floats: coordinates, weights, a multiplier and a norm.

Papers weigh the components of the compound system by ratios of classes, such as diag(1, E/I, E/I), and bound the
measure by E'/E less a positive number. Here that last term is a multiplier 1/E, common to all the weights.
"""

from collections.abc import Iterator
from functools import cache, partial
from itertools import permutations, product
from math import comb

import numpy as np
from numpy.typing import NDArray

from wabah.analysis.proofs.methods.geometric.fitting import Fitting, at_rest
from wabah.analysis.proofs.methods.geometric.multipliers import Multipliers, populations
from wabah.analysis.proofs.methods.geometric.trials import ROUNDING, Floats, Trials
from wabah.analysis.proofs.problem import Problem
from wabah.checker.index import Index
from wabah.checker.slopes import jacobian_of, slope
from wabah.checker.theorems.li_muldowney import (
    AreasShrink,
    Norm,
    Position,
    Rows,
    compound,
    compound_terms,
    in_coordinates,
)
from wabah.model.expression import ONE

# Most candidates fail at one of the first few points.
_FIRST_POINTS = 8
_OFF_THE_DIAGONAL = list(permutations(range(3), 2))
_SPLITS = (((0,), (1, 2)), ((1,), (0, 2)), ((2,), (0, 1)), ((0,), (1,), (2,)))
_NORMS = [Norm(groups, is_dual) for is_dual in (False, True) for groups in _SPLITS]

_MOST_COORDINATES = 2


def the_classes(size: int) -> Rows:
    return tuple(tuple(int(i == j) for j in range(size)) for i in range(size))


def _all_coordinates(size: int) -> Iterator[Rows]:
    """The classes, and then with the sum of all, or of two, in place of one."""
    yield (classes := the_classes(size))
    sums = [(k, (1,) * size) for k in range(size)]
    sums += [(k, tuple(int(i in (k, other)) for i in range(size))) for k, other in permutations(range(size), 2)]
    for k, row in sums:
        yield (*classes[:k], row, *classes[k + 1 :])


@cache
def _compounding(coordinates: Rows) -> Floats:
    """The linear map from J, in the classes, to J2 in these coordinates."""
    size, change = len(coordinates), np.array(coordinates, dtype=float)
    back, found = np.linalg.inv(change).round(), np.zeros((comb(size, 2), comb(size, 2), size, size))
    for position, sign, (i, j) in compound_terms(size):
        found[position] += sign * np.outer(change[i], back[:, j])
    return found


def _compound_in(coordinates: Rows, jacobian: Floats) -> Floats:
    """By row, column and point. An entry that is lost in rounding is taken to be 0."""
    found = np.tensordot(_compounding(coordinates), jacobian, 2)
    return np.where(
        np.abs(found) > ROUNDING * np.tensordot(np.abs(_compounding(coordinates)), np.abs(jacobian), 2), found, 0
    )


def _signs_of(entries: Floats) -> dict[Position, int]:
    signs = {at: set(np.sign(entries[at])) - {0} for at in _OFF_THE_DIAGONAL}
    return {at: int(sum(own)) for at, own in signs.items() if len(own) < 2}


class SimpleWeights:
    """For three classes. Each weight is 1 or a population, or else each is the reciprocal of one."""

    def __init__(self, problem: Problem, trials: Trials) -> None:
        self._problem, rates, factors = problem, problem.prover.setting.reduced, populations(problem)[:4]
        self._jacobian = trials([entry for row in jacobian_of(rates) for entry in row]).reshape(3, 3, len(trials))
        self._multipliers = Multipliers(problem, factors, trials)
        self._options = [ONE, *factors, *(ONE / factor for factor in factors)]
        families = [range(4), [0, *range(len(factors) + 1, len(self._options))]]
        chosen = {own for family in families for own in product(family, repeat=3) if len(set(own)) > 1}
        self._chosen = np.array([(0, 0, 0), *sorted(chosen, key=lambda own: (len(set(own)), -min(own), own))])
        self._values = trials(self._options)
        self._rates = trials([slope(option, rates) / option for option in self._options])

    def drafts(self) -> Iterator[AreasShrink]:
        """Those in which the measure is negative at every trial."""
        block = self._problem.prover.setting, None, self._problem.on_the_attractor, Index()
        for coordinates in _all_coordinates(3):
            entries = _compound_in(coordinates, self._jacobian)
            for norm in _NORMS:
                for k, chosen in self._passing(entries, norm)[:2]:
                    weights, drift = tuple(self._options[i] for i in self._chosen[chosen]), self._multipliers.drift(k)
                    yield AreasShrink(*block, coordinates, weights, drift, norm, _signs_of(entries))

    def _passing(self, entries: Floats, norm: Norm) -> NDArray[np.intp]:
        """Pairs of a multiplier and a choice of weights. They are tried on ever more points."""
        drifts, start = self._multipliers.rates, _FIRST_POINTS
        measures = self._measures(entries, norm, self._chosen, slice(start))
        passes = np.ones((len(drifts), len(measures)), dtype=bool)
        for measure, drift in zip(measures.T, drifts.T, strict=False):
            passes &= measure < -drift[:, None]
        pairs = np.argwhere(passes)
        while len(pairs) and start < drifts.shape[1]:
            points, start = slice(start, 5 * start), 5 * start
            measures = self._measures(entries, norm, self._chosen[pairs[:, 1]], points)
            pairs = pairs[np.all(measures + drifts[pairs[:, 0], points] < 0, axis=1)]
        return pairs

    def _measures(self, entries: Floats, norm: Norm, chosen: NDArray[np.intp], points: slice) -> Floats:
        """Without the multiplier: a row for each of the chosen weights, and a column for each of the points."""
        weights, rates, entries = (
            self._values[:, points][chosen.T],
            self._rates[:, points][chosen.T],
            entries[..., points],
        )
        sizes = {(i, j): np.abs(entries[i, j]) * weights[i] / weights[j] for i, j in _OFF_THE_DIAGONAL}
        sums = [entries[k, k] + rates[k] + sum(sizes[at] for at in positions) for k, positions in norm.sums()]
        return np.max(sums, axis=0) + ROUNDING * np.abs(entries).max(axis=(0, 1))


def with_fitted_weights(problem: Problem) -> Iterator[AreasShrink]:
    """At the given values: constant weights, in the coordinates that suit the equilibrium best."""
    setting = problem.prover.setting
    size, jacobian = len(setting.reduced), jacobian_of(setting.reduced)
    there = at_rest(problem, [entry for row in jacobian for entry in row]).reshape(size, size)
    if not np.isfinite(there).all():
        return
    bounds = {own: _majorant(_compound_in(own, there)) for own in _all_coordinates(size)}
    decays = {own: -np.linalg.eigvals(bound).real.max() for own, bound in bounds.items()}
    ranked = sorted(
        (own for own in bounds if decays[own] > 0),
        key=lambda own: -decays[own] * (2 if own == the_classes(size) else 1),
    )
    block = setting, None, problem.on_the_attractor, Index()
    for coordinates, is_dual in product(ranked[:_MOST_COORDINATES], (True, False)):
        norm = Norm(tuple((k,) for k in range(comb(size, 2))), is_dual)
        weights = _best_weights(bounds[coordinates], decays[coordinates], is_dual)
        fitting = Fitting(problem, compound(in_coordinates(jacobian, coordinates)), norm, weights, decays[coordinates])
        if draft := fitting.theorem(partial(AreasShrink, *block, coordinates, norm=norm, signs=fitting.signs)):
            yield draft


def _majorant(matrix: Floats) -> Floats:
    """With the size of each entry off the diagonal. Some weights make the measure negative only if this is stable."""
    return np.where(np.eye(len(matrix)), matrix, np.abs(matrix))


def _best_weights(majorant: Floats, decay: float, is_dual: bool) -> Floats:
    """From one step of inverse iteration towards Perron's vector, which keeps every entry positive."""
    shifted = -majorant - 0.8 * decay * np.eye(len(majorant))
    vector = np.linalg.solve(shifted.T if is_dual else shifted, np.ones(len(majorant)))
    return np.asarray(vector if is_dual else 1 / vector, dtype=float)
