"""At the given values: a multiplier and weights from a linear program, where no simple ones will do.

The multiplier is exp(h), where h is the sum of c log x and d x over the classes x. So h' is linear in the c and the d.
The logarithms matter most, since their rates are large wherever a class is small. Each sum in the Lozinskii measure is

    b_kk + h' + (the sum of +-b_ij p_i/p_j),

and must be negative. At each trial that is a linear inequality, once each ratio p_i/p_j is an unknown too. A ratio is
kept above the chords of exp(log p_i - log p_j), which is convex. In a plane the one sum is the divergence. The signs
are then shown everywhere by a subdivision. If that finds a point where one fails, the program is solved again with it.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import numpy as np

from wabah.algebra.budget import Budget
from wabah.algebra.linear_programs import cheapest_vertex
from wabah.analysis.proofs.methods.geometric.choosing import SinkTheorem
from wabah.analysis.proofs.methods.geometric.cutting import subdivided
from wabah.analysis.proofs.methods.geometric.multipliers import populations
from wabah.analysis.proofs.methods.geometric.simplices import Simplices
from wabah.analysis.proofs.methods.geometric.trials import Floats
from wabah.analysis.proofs.problem import Problem
from wabah.checker.signs import Fact
from wabah.checker.slopes import Drift, slope
from wabah.checker.subdivision import Forms, Subdivision
from wabah.checker.theorems.li_muldowney import Norm
from wabah.model.evaluation import Columns, evaluate_all
from wabah.model.expression import ONE, ZERO, Expr, add, names_in, number, symbol

# The sums are to be below this share of their value at the equilibrium, and to stay so if each term of h' is off by
# that other share. The more room, the fewer cells.
_MARGIN, _TOLERANCE = 0.25, 0.03
# How far the logarithm of a ratio of weights may move from the best for the equilibrium.
_CHORDS = np.linspace(-4, 4, 21)
_MOST_SUMS = 24
_POINTS, _SPREADS = 3000, (0.3, 0.7, 1.5, 3.0, 6.0)
_MOST_ROUNDS, _MOST_ROUNDS_OF_ROWS, _ROWS_AT_ONCE = 3, 12, 40
_COST_OF_A_PROGRAM = 3000
_DIGITS = 3


def may_be_fitted(problem: Problem) -> bool:
    """Whether the block has numbers for all its constants, and a known equilibrium."""
    rates = problem.prover.setting.reduced
    return bool(problem.at_values and problem.near and names_in(rates.values()) <= rates.keys())


def rounded(value: float, digits: int = _DIGITS) -> Fraction:
    return Fraction(f"{value:.{digits - 1}e}")


class Fitting:
    """For one matrix J2 and one norm. `weights` are the best at the equilibrium, where the sums are -`decay` < 0."""

    def __init__(
        self, problem: Problem, matrix: Sequence[Sequence[Expr]], norm: Norm, weights: Floats, decay: float
    ) -> None:
        rates, region = problem.prover.setting.reduced, Simplices(problem)
        self._problem, self._weights, self._decay, self._ceilings = problem, weights, decay, region.ceilings
        self._entries = {(i, j): own for i, row in enumerate(matrix) for j, own in enumerate(row)}
        signs = {(i, j): region.plain_sign(region.algebra(own)) for (i, j), own in self._entries.items() if i != j}
        self.signs = {at: sign for at, sign in signs.items() if sign is not None}
        self._sums = norm.signed_sums(self.signs)
        self._ratios = list(dict.fromkeys(at for _, terms in self._sums for _, at in terms))
        # The terms of h, each with a coefficient >= 0 that has no unit. No logarithm can have the other sign at a face
        # that solutions leave.
        self._populations, sizes = populations(problem), at_rest(problem, list(map(symbol, rates)))
        self._plain = [
            symbol(name) * number(rounded(sign / size, 1))
            for sign in (1, -1)
            for name, size in zip(rates, sizes, strict=True)
        ]
        self._drifts = [-slope(own, rates) / own for own in self._populations]
        self._drifts += [slope(own, rates) for own in self._plain]
        # The unknowns are those coefficients, the ratios, and the logarithm of each weight as a difference of two.
        self._first_weight = len(self._drifts) + len(self._ratios)
        self._unknowns = self._first_weight + 2 * len(weights)

    def theorem(self, draft_with: Callable[[tuple[Expr, ...], Drift], SinkTheorem]) -> SinkTheorem | None:
        """With its subdivisions, but still without its `Index`."""
        budget, classes = self._problem.prover.budget, list(self._problem.prover.setting.reduced)
        if len(self._sums) > _MOST_SUMS or names_in(fact.value for fact in self._ceilings) != set(classes):
            return None
        points, margin = _spread_over(self._problem, self._ceilings), rounded(self._decay / 100, 1)
        for _ in range(_MOST_ROUNDS):
            rows = np.vstack([*self._chords(), *self._inequalities(points)])
            if (found := _least_solution(rows[:, :-1], -rows[:, -1], budget)) is None:
                return None
            draft, subdivisions = draft_with(self._weights_of(found), self._drift_of(found)), {}
            for own in draft.rates_of_shrinking():
                outcome = subdivided(own.target, classes, self._ceilings, margin, budget)
                if outcome is None:
                    return None
                if not isinstance(outcome, Subdivision):
                    points = np.vstack([points, [outcome[name] for name in classes]])
                    break
                subdivisions[own] = outcome
            else:
                return replace(draft, subdivisions=subdivisions)
        return None

    def _inequalities(self, points: Floats) -> Iterator[Floats]:
        """Rows r with r . (the unknowns, 1) <= 0."""
        classes = list(self._problem.prover.setting.reduced)
        entries = dict(zip(self._entries, Columns(list(self._entries.values()), classes)(points).T, strict=True))
        drifts = Columns(self._drifts, classes)(points)
        for k, terms in self._sums:
            rows = np.zeros((len(points), self._unknowns + 1))
            rows[:, : len(self._drifts)] = drifts + _TOLERANCE * np.abs(drifts)
            for sign, (i, j) in terms:
                place = len(self._drifts) + self._ratios.index((i, j))
                rows[:, place] += np.maximum(sign * entries[i, j], 0) * self._weights[i] / self._weights[j]
            rows[:, -1] = entries[k, k] + _MARGIN * self._decay
            yield rows[np.isfinite(rows).all(axis=1)]

    def _chords(self) -> Iterator[Floats]:
        for place, (i, j) in enumerate(self._ratios, len(self._drifts)):
            for left, right in pairwise(_CHORDS):
                rise, row = (np.exp(right) - np.exp(left)) / (right - left), np.zeros(self._unknowns + 1)
                logarithms = row[self._first_weight : -1].reshape(2, -1)
                logarithms[:, [i, j]] = [[rise, -rise], [-rise, rise]]
                row[[place, -1]] = -1, np.exp(left) - rise * left
                yield row

    def _weights_of(self, found: Floats) -> tuple[Expr, ...]:
        up, down = found[self._first_weight :].reshape(2, -1)
        weights = self._weights * np.exp(up - down)
        return tuple(number(rounded(own)) for own in weights / weights.min())

    def _drift_of(self, found: Floats) -> Drift:
        values = [number(rounded(c)) for c in found[: len(self._drifts)]]
        logarithms = tuple((-c, own) for c, own in zip(values, self._populations, strict=False) if c != ZERO)
        return Drift(logarithms, add(map(Expr.__mul__, values[len(self._populations) :], self._plain)))


def at_rest(problem: Problem, nodes: Sequence[Expr]) -> Floats:
    """Roughly, at the equilibrium of the given values."""
    names = frozenset[str]().union(*(node.names for node in nodes))
    near = problem.near or {}
    point = {name: near[name] if name in near else problem.prover.value_of(symbol(name)) for name in names}
    return np.array(evaluate_all(nodes, point), dtype=float)


def _spread_over(problem: Problem, ceilings: Sequence[Fact]) -> Floats:
    """States all over the region, near its faces, and at every scale around the equilibrium."""
    classes, random = list(problem.prover.setting.reduced), np.random.default_rng(0)
    forms, points = Forms(ONE, classes, ceilings), np.zeros((_POINTS, len(classes)))
    spreads = random.choice(_SPREADS, (_POINTS, 1))
    for group, corners in zip(forms.groups, forms.region, strict=True):
        tops = np.array(corners[1:], dtype=float).diagonal()
        shares = at_rest(problem, list(map(symbol, group))) / tops
        centres = np.where(random.uniform(size=(_POINTS, 1)) < 0.5, [*shares, max(1 - shares.sum(), 0.01)], 1)
        drawn = centres * np.exp(spreads * random.normal(size=centres.shape).clip(-2, 2))
        points[:, list(map(classes.index, group))] = drawn[:, :-1] / drawn.sum(axis=1, keepdims=True) * tops
    return points


def _least_solution(matrix: Floats, right: Floats, budget: Budget) -> Floats | None:
    """The u >= 0 with matrix u <= right that has about the least sum. Few rows matter, so each round takes in only
    those that fail worst."""
    sizes = np.abs(np.column_stack([matrix, right])).max(axis=1)
    matrix, right = matrix / sizes[:, None], right / sizes
    is_taken, found = np.zeros(len(right), dtype=bool), np.zeros(matrix.shape[1])
    for _ in range(_MOST_ROUNDS_OF_ROWS):
        excess = np.where(is_taken, 0, matrix @ found - right)
        if excess.max() < 1e-9:
            return found
        failing = np.flatnonzero(excess > 0)
        failing = failing[np.argsort(-excess[failing])]
        is_taken[failing[:_ROWS_AT_ONCE]] = is_taken[failing[:: 1 + len(failing) // _ROWS_AT_ONCE]] = True
        budget.spend(_COST_OF_A_PROGRAM + matrix[is_taken].size / 2)
        if (solved := _by_the_dual(matrix[is_taken], right[is_taken])) is None:
            return None
        found = solved
    return None


def _by_the_dual(matrix: Floats, right: Floats) -> Floats | None:
    """The vertex of the dual program tells which rows are equations, and which unknowns are 0."""
    count = matrix.shape[1]
    # Unequal costs make that vertex unique.
    costs = 1 + np.random.default_rng(0).uniform(0, 0.1, count)
    dual = cheapest_vertex([*right, *np.zeros(count)], np.hstack([-matrix.T, np.eye(count)]), costs)
    if dual is None:
        return None
    is_tight, is_used, found = dual[: len(right)] > 0, dual[len(right) :] == 0, np.zeros(count)
    if is_used.any():
        found[is_used] = np.linalg.lstsq(matrix[is_tight][:, is_used], right[is_tight], rcond=None)[0]
    return np.where(found > 1e-12, found, 0)
