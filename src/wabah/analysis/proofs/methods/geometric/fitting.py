"""At the given values: a multiplier and weights from a linear program, where no simple ones will do.

The multiplier is exp(h), where h is the sum of c log x and d x over the classes x. So h' is linear in the c and the d.
The logarithms matter most, since their rates are large wherever a class is small. Each sum in the Lozinskii measure is

    b_kk + h' + (the sum of +-b_ij p_i/p_j),

and must be negative. By `simplices` that is a set of linear inequalities, once each ratio p_i/p_j is an unknown too. A
ratio is kept above the chords of exp(log p_i - log p_j), which is convex. In a plane the one sum is the divergence.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise

import numpy as np

from wabah.algebra.linear_programs import cheapest_vertex
from wabah.algebra.rational import Poly, Rational
from wabah.analysis.proofs.methods.geometric.multipliers import positive_factors
from wabah.analysis.proofs.methods.geometric.simplices import Denominator, Simplices, rounded
from wabah.analysis.proofs.methods.geometric.trials import Floats
from wabah.analysis.proofs.problem import Problem
from wabah.checker.obligation import Obligation
from wabah.checker.slopes import Drift, slope
from wabah.checker.theorems.li_muldowney import Norm, SignedSum
from wabah.model.evaluation import evaluate_all
from wabah.model.expression import Expr, add, number, symbol

# The sums are to be below this share of their value at the equilibrium, which leaves room for rounding.
_MARGIN = 0.05
# How far the logarithm of a ratio of weights may move from the best for the equilibrium.
_CHORDS = np.linspace(-4, 4, 21)
_MOST_INEQUALITIES = 12_000
_DIGITS = (1, 2, 3, 5)


@dataclass(frozen=True)
class Fit:
    weights: tuple[Expr, ...]
    drift: Drift


class Fitting:
    """For one matrix J2 and one norm. `weights` are the best at the equilibrium, where the sums are -`decay` < 0."""

    def __init__(self, problem: Problem, matrix: Sequence[Sequence[Expr]], norm: Norm, weights: Floats, decay: float):
        rates = problem.prover.setting.reduced
        self._problem, self._weights, self._decay = problem, weights, decay
        self._factors = [factor for factor in positive_factors(problem) if factor.op != "exp"]
        self._region = region = Simplices(problem)
        algebra = region.algebra
        entries = {(i, j): algebra(own) for i, row in enumerate(matrix) for j, own in enumerate(row)}
        signs = {(i, j): region.plain_sign(own) for (i, j), own in entries.items() if i != j}
        self.signs = {at: sign for at, sign in signs.items() if sign is not None}
        self._sums = norm.signed_sums(self.signs)
        self._ratios = list(dict.fromkeys(at for _, terms in self._sums for _, at in terms))
        # Each is scaled so that its coefficient has no unit.
        self._sizes = [rounded(at_rest(problem, [symbol(name)])[0], 1) for name in rates]
        logarithms = [slope(factor, rates) / factor for factor in self._factors]
        plain = [rate / number(size) for rate, size in zip(rates.values(), self._sizes, strict=True)]
        self._parts = self._over_one_denominator([algebra.one, *map(algebra, (*logarithms, *plain)), *entries.values()])
        self._positions, self._count = list(entries), len(logarithms) + len(plain)
        self._degrees = region.degrees(self._parts)

    def _over_one_denominator(self, values: Sequence[Rational]) -> list[Poly]:
        """Their numerators. That of the first, which is 1, is the denominator."""
        algebra = self._region.algebra
        below = reduce(lambda a, b: algebra.product(a, b / algebra.gcd(a, b)), (value.below for value in values))
        below *= self._region.plain_sign(algebra.whole(below)) or 1
        return [algebra.product(value.above, below / value.below) for value in values]

    def fits(self, power: int) -> Iterator[Fit]:
        """One solution with this power of Pólya's multiplier, in ever more digits."""
        columns = self._coefficients(power)
        if columns.shape[1] * len(self._sums) > _MOST_INEQUALITIES:
            return
        rows = np.vstack([*(self._of_a_sum(own, columns) for own in self._sums), *self._chords()])
        self._problem.prover.budget.spend(rows.size / 2)
        free = self._count + len(self._weights)
        found = _least_solution(rows[:, 1:], -rows[:, 0], free)
        for digits in _DIGITS if found is not None else ():
            yield self._fit(found, digits)

    def shows(self, sums: Iterable[Obligation], power: int) -> bool:
        """Whether each has a witness with this power, which the prover then has too."""
        over, found = Denominator(self._parts[0], self._degrees), {}
        for obligation in sums:
            if (witness := self._region.witness(obligation.target, True, power, over)) is None:
                return False
            found[obligation] = witness
        self._problem.prover.remember(found)
        return True

    def _coefficients(self, power: int) -> Floats:
        """A row for each part, and a column for each monomial."""
        region = self._region
        multiplier = region.linear_form() ** power
        forms = {str(part): part for part in self._parts}
        terms = {
            key: region.algebra.product(region.form(part, self._degrees), multiplier).to_dict()
            for key, part in forms.items()
        }
        places = {powers: k for k, powers in enumerate({powers: None for own in terms.values() for powers in own})}
        table = np.zeros((len(self._parts), len(places)))
        for row, part in zip(table, self._parts, strict=True):
            own = terms[str(part)]
            row[[places[powers] for powers in own]] = [float(c) for c in own.values()]
        return table

    def _of_a_sum(self, signed_sum: SignedSum, columns: Floats) -> Floats:
        """Rows r with r . (1, the coefficients in h, the logarithms of the weights, the ratios) <= 0."""
        (k, terms), entries = signed_sum, dict(zip(self._positions, columns[1 + self._count :], strict=True))
        rows = np.zeros((columns.shape[1], self._first_ratio + len(self._ratios)))
        rows[:, 0] = entries[k, k] + _MARGIN * self._decay * columns[0]
        rows[:, 1 : 1 + self._count] = columns[1 : 1 + self._count].T
        for sign, (i, j) in terms:
            rows[:, self._first_ratio + self._ratios.index((i, j))] += (
                sign * entries[i, j] * self._weights[i] / self._weights[j]
            )
        return rows

    @property
    def _first_ratio(self) -> int:
        return 1 + self._count + len(self._weights)

    def _chords(self) -> Iterator[Floats]:
        for place, (i, j) in enumerate(self._ratios, self._first_ratio):
            for left, right in pairwise(_CHORDS):
                rise = (np.exp(right) - np.exp(left)) / (right - left)
                row = np.zeros(self._first_ratio + len(self._ratios))
                row[[0, 1 + self._count + i, 1 + self._count + j, place]] = np.exp(left) - rise * left, rise, -rise, -1
                yield row

    def _fit(self, found: Floats, digits: int) -> Fit:
        count, names = len(self._factors), self._problem.prover.setting.reduced
        powers = [number(rounded(c, digits)) for c in found[:count]]
        logarithms = tuple((c, factor) for c, factor in zip(powers, self._factors, strict=True) if c != number(0))
        slopes = found[count : self._count] / np.array(self._sizes, dtype=float)
        plain = add(number(rounded(c, digits)) * symbol(name) for c, name in zip(slopes, names, strict=True))
        weights = self._weights * np.exp(found[self._count : self._first_ratio - 1])
        return Fit(tuple(number(rounded(own, digits)) for own in weights / weights.min()), Drift(logarithms, plain))


def at_rest(problem: Problem, nodes: Sequence[Expr]) -> Floats:
    """Roughly, at the equilibrium of the given values."""
    names = frozenset[str]().union(*(node.names for node in nodes))
    near = problem.near or {}
    point = {name: near[name] if name in near else problem.prover.value_of(symbol(name)) for name in names}
    return np.array(evaluate_all(nodes, point), dtype=float)


def _least_solution(matrix: Floats, right: Floats, free: int) -> Floats | None:
    """The u with matrix u <= right that has about the least sum of |u_j|, where all but the `free` first are >= 0.

    There are few unknowns and many rows, so the dual program is solved. Its vertex tells which rows are equations, and
    which unknowns are 0.
    """
    sizes = np.abs(np.column_stack([matrix, right])).max(axis=1)
    matrix, right = matrix[sizes > 0] / sizes[sizes > 0, None], right[sizes > 0] / sizes[sizes > 0]
    split = np.hstack([matrix, -matrix[:, :free]])
    count = split.shape[1]
    # Unequal costs make the vertex unique.
    costs = 1 + np.random.default_rng(0).uniform(0, 0.1, count)
    dual = cheapest_vertex([*right, *np.zeros(count)], np.hstack([-split.T, np.eye(count)]), costs)
    if dual is None:
        return None
    is_tight, is_used = dual[: len(right)] > 0, dual[len(right) :] == 0
    u = np.zeros(count)
    if is_used.any():
        u[is_used] = np.linalg.lstsq(split[is_tight][:, is_used], right[is_tight], rcond=None)[0]
    u[np.abs(u) < 1e-12] = 0
    u[:free] -= u[matrix.shape[1] :]
    return u[: matrix.shape[1]]
