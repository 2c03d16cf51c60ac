"""The attractor of a system in three or more classes, by the geometric approach of Li and Muldowney (1996).

Theorem. Let the block be x' = f(x), with all that `PointAttractor` takes as given and `RestsAtSinks` verifies. So
det(-J) > 0 at every equilibrium. Let J2 be the second additive compound of the Jacobian J, in some linear coordinates.
Let P = exp(h) diag(p1, p2, ...), and B = P' P^-1 + P J2 P^-1. Suppose that:

  M1. h and the p are smooth near the attractor, and the p are positive on it.
  M2. The Lozinskii measure of B, in one of the norms of `Norm`, is negative on the attractor.

Then the attractor is one point.

Proof. The attractor is compact, so the measure is at most -c < 0 near it, and the flow shrinks areas there at the rate
c. The set of states is convex, so a closed curve in it spans a surface. Li and Muldowney conclude that no closed curve
is invariant, that this survives a small change of f, and hence that each point of a limit set is an equilibrium. At an
equilibrium B is similar to J2, whose eigenvalues are the sums of two of those of J. So at most one eigenvalue of J has
a real part >= 0. It would be real, and make det(-J) <= 0. So each equilibrium is a sink.
"""

# not prose: its labels and failures are for whoever writes a method

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, product
from math import comb

from flint import fmpq, fmpq_mat

from wabah.checker.arithmetic import require
from wabah.checker.index import RestsAtSinks
from wabah.checker.obligation import Obligation
from wabah.checker.slopes import Drift, is_smooth, jacobian_of, require_of_the_state, slope
from wabah.model.expression import ZERO, Expr, add, number

Position = tuple[int, int]
Rows = tuple[tuple[int, ...], ...]
# b_kk, and then some entries, each with the sign 1 or -1.
SignedSum = tuple[int, tuple[tuple[int, Position], ...]]


@dataclass(frozen=True)
class Norm:
    """The largest, over the `groups` of indices, of the sum of |z_i| in a group. Or, if it `is_dual`, the sum over the
    groups of the largest |z_i| in each, in which the measure of B is that of its transpose in the first norm."""

    groups: tuple[tuple[int, ...], ...]
    is_dual: bool = False

    def sums(self) -> list[tuple[int, tuple[Position, ...]]]:
        """The measure is at most the largest of the sums b_kk + (the sum of |b_ij| over some positions).

        For a group it is the measure of its diagonal block in the l1 norm, plus the norms of the other blocks in its
        rows. Each of these is the largest of some sums over a column.
        """
        found = []
        for group in self.groups:
            for k, *columns in product(group, *(other for other in self.groups if other != group)):
                positions = [(i, j) for j in (k, *columns) for i in group if i != j]
                found.append((k, tuple((j, i) if self.is_dual else (i, j) for i, j in positions)))
        return found

    def signed_sums(self, signs: Mapping[Position, int]) -> list[SignedSum]:
        """With each |b| as b or -b, and left out if its sign is 0. Where the sign is not known there is a sum for
        each."""
        found: list[SignedSum] = []
        for k, positions in self.sums():
            kept = [at for at in positions if signs.get(at) != 0]
            choices = [[(signs[at], at)] if at in signs else [(1, at), (-1, at)] for at in kept]
            found += [(k, chosen) for chosen in product(*choices)]
        return list(dict.fromkeys(found))


def compound_terms(size: int) -> Iterator[tuple[Position, int, Position]]:
    """Each term of the second additive compound: where it stands, its sign, and which entry of the matrix it is.

    The rows and columns are the pairs 12, 13, ..., 23, .... It maps e_k ^ e_m to J e_k ^ e_m + e_k ^ J e_m.
    """
    pairs = list(combinations(range(size), 2))
    for column, (k, m) in enumerate(pairs):
        for i in range(size):
            for (first, second), entry in (((i, m), (i, k)), ((k, i), (i, m))):
                if first != second:
                    row = pairs.index((min(first, second), max(first, second)))
                    yield (row, column), 1 if first < second else -1, entry


def compound(rows: Sequence[Sequence[Expr]]) -> list[list[Expr]]:
    size = comb(len(rows), 2)
    found = [[ZERO] * size for _ in range(size)]
    for (row, column), sign, (i, j) in compound_terms(len(rows)):
        found[row][column] += rows[i][j] * sign
    return found


def in_coordinates(rows: list[list[Expr]], coordinates: Rows) -> list[list[Expr]]:
    """C J C^-1, which is the Jacobian in the coordinates y = C x. C has whole entries, and so has its inverse."""
    size = range(len(rows))
    require(all(len(own) == len(rows) for own in (coordinates, *coordinates)), "not a square matrix of this size")
    change = fmpq_mat([[fmpq(entry) for entry in row] for row in coordinates])
    require(change.det() in (1, -1), "not a change of coordinates")
    back = [[int(entry.p) for entry in row] for row in change.inv().tolist()]

    def entry(i: int, j: int) -> Expr:
        factors = {(k, m): coordinates[i][k] * back[m][j] for k in size for m in size}
        return add(rows[k][m] * number(factor) for (k, m), factor in factors.items() if factor)

    return [[entry(i, j) for j in size] for i in size]


@dataclass(frozen=True)
class AreasShrink(RestsAtSinks):
    """`signs` has the sign 1, -1 or 0 of each entry of J2, off its diagonal, that keeps to one."""

    coordinates: Rows
    weights: tuple[Expr, ...]
    drift: Drift
    norm: Norm
    signs: Mapping[Position, int]

    def comes_to_rest(self) -> Iterator[Obligation]:
        setting, facts, size = self.setting, self.facts, comb(len(self.setting.reduced), 2)
        require(len(self.weights) == size > 1, "the number of weights is wrong")
        indices = sorted(i for group in self.norm.groups for i in group)
        require(indices == list(range(size)) and all(self.norm.groups), "not a norm")
        require_of_the_state(setting, self.weights)
        yield from is_smooth(setting, self.weights, facts)  # M1
        yield from self.drift.is_well_formed(setting, facts)
        for weight in self.weights:
            yield Obligation("a weight is positive", weight, "positive", facts)
        yield from self.signs_of_entries().values()  # M2
        yield from self.rates_of_shrinking()

    @cached_property
    def jacobian(self) -> list[list[Expr]]:
        return in_coordinates(jacobian_of(self.setting.reduced), self.coordinates)

    @cached_property
    def matrix(self) -> list[list[Expr]]:
        """B."""
        rates, p, rows = self.setting.reduced, self.weights, compound(self.jacobian)
        common = self.drift.along(rates)
        return [
            [own + slope(p[i], rates) / p[i] + common if i == j else own * p[i] / p[j] for j, own in enumerate(row)]
            for i, row in enumerate(rows)
        ]

    def signs_of_entries(self) -> dict[Position, Obligation]:
        rows, found = compound(self.jacobian), {}
        for (i, j), sign in self.signs.items():
            require(sign in (-1, 0, 1) and {i, j} <= set(range(len(rows))), "not the sign of an entry")
            label = f"the sign of J2[{i + 1},{j + 1}]"
            if sign:
                found[i, j] = Obligation(label, rows[i][j] * sign, "nonnegative", self.facts)
            else:
                found[i, j] = Obligation(label, rows[i][j], "zero")
        return found

    def rates_of_shrinking(self) -> Iterator[Obligation]:
        b = self.matrix
        for k, terms in self.norm.signed_sums(self.signs):
            total = add([b[k][k], *(b[i][j] * sign for sign, (i, j) in terms)])
            yield Obligation(f"a sum with B[{k + 1},{k + 1}] is negative", -total, "positive", self.facts)
