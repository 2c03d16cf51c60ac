"""The spectral radius of a non-negative matrix of rational functions, as a formula."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import reduce
from math import gcd

import numpy as np

from wabah.algebra.budget import OverBudget
from wabah.algebra.graphs import diagonal_blocks, submatrix
from wabah.algebra.matrices import Matrix, characteristic, product, row_reduce
from wabah.algebra.rational import Poly, Rational
from wabah.algebra.shortening import Shortener, length
from wabah.algebra.signs import Sign, Signs
from wabah.model.expression import ONE, ZERO, Expr, add, call, symbol

EIGENVALUE = "eigenvalue of K"
_WORTH_A_NAME = 12


class NoClosedForm(Exception):
    """The largest eigenvalue is a root of a polynomial of the degree given."""


@dataclass
class SpectralRadius:
    """`certain` turns False if a factor had to be picked by its `value`."""

    shorten: Shortener
    signs: Signs
    value: Callable[[Expr], float]
    fresh: Callable[[str], str]
    where: dict[str, Expr] = field(default_factory=dict)
    certain: bool = True

    def of(self, matrix: Matrix, labels: list[int]) -> Expr:
        blocks = diagonal_blocks(len(matrix), lambda i, j: bool(matrix[i][j]))
        radii = (self._of_block(submatrix(matrix, block), [labels[i] for i in block]) for block in blocks)
        distinct = list(dict.fromkeys(radius for radius in radii if radius != ZERO))
        return reduce(lambda a, b: call("max", a, b), distinct) if distinct else ZERO

    def _of_block(self, block: Matrix, labels: list[int]) -> Expr:
        algebra = self.shorten.field
        if is_rank_one(block):
            diagonal = [row[i] for i, row in enumerate(block)]
            forms = [add(map(self.shorten, diagonal))]
            with suppress(OverBudget):
                forms.insert(0, self.shorten.as_sum(sum(diagonal, algebra.zero)))
            return min(forms, key=length)
        if (common := common_sum(block)) or (common := common_sum(transposed(block))):
            return self.shorten.as_sum(common)
        if len(block) == 2:
            return self._of_two(block, labels)
        reduced, pivots = row_reduce(block, len(block))
        smaller = product(reduced[: len(pivots)], [[row[j] for j in pivots] for row in block])
        unknown = algebra.index[EIGENVALUE]
        polynomial = characteristic(smaller, algebra.variable(EIGENVALUE)).above
        factors = [algebra.coefficients(f, unknown) for f, _ in algebra.factor(polynomial)[1] if f.degrees()[unknown]]
        factors = [coefficients for coefficients in factors if not coefficients[0].is_zero()]
        if len(factors) > 1:
            factors = [max(factors, key=self._largest_root)]
            self.certain = self.certain and self._has_positive_eigenvector(block, factors[0])
        return self._root(factors[0])

    def _has_positive_eigenvector(self, block: Matrix, factor: list[Poly]) -> bool:
        """Only the spectral radius has one."""
        if len(factor) != 2:
            return False
        algebra, size = self.shorten.field, len(block)
        root = algebra.whole(-factor[0]) / algebra.whole(factor[1])
        shifted = [[x - root if i == j else x for j, x in enumerate(row)] for i, row in enumerate(block)]
        try:
            reduced, pivots = row_reduce(shifted, size)
            signs = [self.signs.of_rational(row[-1]) for row in reduced[:-1]]
        except OverBudget:
            return False
        return pivots == list(range(size - 1)) and all(found == Sign.NEGATIVE for found in signs)

    def _largest_root(self, coefficients: list[Poly]) -> float:
        values = [self.value(self.shorten.field.written_out(c)) for c in reversed(coefficients)]
        return float(np.roots(values).real.max()) if np.isfinite(values).all() and values[0] else 0.0

    def _named(self, name: str, value: Rational) -> Expr:
        formula = self.shorten(value)
        if length(formula) <= _WORTH_A_NAME:
            return formula
        name = self.fresh(name)
        while self.where.setdefault(name, formula) != formula:
            name = self.fresh(name + "b")
        return symbol(name)

    def _of_two(self, block: Matrix, labels: list[int]) -> Expr:
        (a, b), (c, d) = block
        if not a and not d:
            return call("sqrt", self.shorten(b * c))
        (first, to_first), (to_second, second) = (
            [self._named(entry_name(i, j), entry) for j, entry in zip(labels, row, strict=True)]
            for i, row in zip(labels, block, strict=True)
        )
        if a == d:
            return first + call("sqrt", self.shorten(b * c))
        gap = first - second if a else second
        return (first + second + call("sqrt", gap**2 + to_first * 4 * to_second)) / 2

    def _root(self, coefficients: list[Poly]) -> Expr:
        """A polynomial of degree 1 or 2 in some power of the eigenvalue."""
        algebra = self.shorten.field
        step = gcd(*(order for order, c in enumerate(coefficients) if not c.is_zero()))
        *lower, _ = (algebra.whole(-c) / algebra.whole(coefficients[-1]) for c in coefficients[::step])
        if len(lower) > 2:
            raise NoClosedForm(len(coefficients) - 1)
        if len(lower) == 1:
            root = self.shorten.as_sum(lower[0])
        else:
            trace, negative_determinant = self._named("T", lower[1]), -self._named("D", -lower[0])
            root = (trace + call("sqrt", trace**2 + negative_determinant * 4)) / 2
        return root if step == 1 else call("sqrt", root) if step == 2 else root ** (ONE / step)


def entry_name(row: int, column: int) -> str:
    return f"K{row + 1}{column + 1}" if max(row, column) < 9 else f"K{row + 1}_{column + 1}"


def transposed(matrix: Matrix) -> Matrix:
    return [list(column) for column in zip(*matrix, strict=True)]


def is_rank_one(block: Matrix) -> bool:
    """An irreducible matrix of rank one has no zero entry."""
    top = block[0]
    return len(block) == 1 or (
        all(map(all, block))
        and all(x * top[0] == y * row[0] for row in block[1:] for x, y in zip(row, top, strict=True))
    )


def common_sum(matrix: Matrix) -> Rational | None:
    """If all rows have the same sum, that is the spectral radius (Perron and Frobenius)."""
    first = sum(matrix[0][1:], matrix[0][0])
    return first if all(sum(row[1:], row[0]) == first for row in matrix[1:]) else None
