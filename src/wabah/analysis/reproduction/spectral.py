"""The spectral radius of a non-negative matrix K of rational functions, as a formula.

By the theorem of Perron and Frobenius, the radius is the largest of those of the irreducible diagonal blocks. That of
a block is its largest real eigenvalue, and the only eigenvalue with a positive eigenvector. The first rule that fits a
block gives it:

1. A block of rank one has its trace as the only eigenvalue that is not zero.
2. If all rows, or all columns, have the same sum, that is the radius, since (1, ..., 1) is then an eigenvector.
3. The block [[a, b], [c, d]] has the radius (a + d + sqrt((a - d)^2 + 4 b c))/2.
4. Otherwise the characteristic polynomial is factored. The factor that holds the radius is solved if it has degree 1
   or 2 in some power of the eigenvalue, as s^3 - a b c has for a cycle of three hosts.
"""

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
from wabah.analysis.structure.letters import Role
from wabah.analysis.structure.notation import Notation
from wabah.model.expression import ONE, ZERO, Expr, add, call, symbol

# The name of s, which the field must have. No name in a model has a space, so it cannot clash with one.
EIGENVALUE = "eigenvalue of K"  # not prose
_WORTH_A_NAME = 12


class NoClosedForm(Exception):
    """The largest eigenvalue is a root of an irreducible polynomial that no rule solves."""

    def __init__(self, degree: int) -> None:
        super().__init__(degree)
        self.degree = degree


@dataclass
class SpectralRadius:
    shorten: Shortener
    signs: Signs
    # A formula's value at the sample values of the parameters.
    value: Callable[[Expr], float]
    notation: Notation
    # Gains the names that `of` gives to long entries.
    where: dict[str, Expr] = field(default_factory=dict)
    # Turns False if a factor was picked by its value alone, so that another may hold the radius at other values.
    certain: bool = True

    def of(self, matrix: Matrix, labels: list[int]) -> Expr:
        """`labels` number the rows, for names such as K12."""
        radii: list[Expr] = []
        for block in diagonal_blocks(len(matrix), lambda i, j: bool(matrix[i][j])):
            radius = self._of_block(submatrix(matrix, block), [labels[i] for i in block])
            if radius != ZERO and radius not in radii:
                radii.append(radius)
        if not radii:
            return ZERO
        return reduce(lambda first, second: call("max", first, second), radii)

    def _of_block(self, block: Matrix, labels: list[int]) -> Expr:
        if is_rank_one(block):
            return self._trace(block)
        common = common_row_sum(block) or common_row_sum(transposed(block))
        if common:
            return self.shorten.as_sum(common)
        if len(block) == 2:
            return self._of_two_by_two(block, labels)
        return self._largest_root(self._dominant_factor(block))

    def _trace(self, block: Matrix) -> Expr:
        """Added up or term by term, whichever is shorter."""
        diagonal = [row[i] for i, row in enumerate(block)]
        term_by_term = add(map(self.shorten, diagonal))
        with suppress(OverBudget):
            added_up = self.shorten.as_sum(sum(diagonal, self.shorten.field.zero))
            return min(added_up, term_by_term, key=length)
        return term_by_term

    def _of_two_by_two(self, block: Matrix, labels: list[int]) -> Expr:
        (a, b), (c, d) = block
        if not a and not d:
            return call("sqrt", self.shorten(b * c))
        i, j = labels
        k11 = self._named(self._entry_name(i, i), a)
        k12 = self._named(self._entry_name(i, j), b)
        k21 = self._named(self._entry_name(j, i), c)
        k22 = self._named(self._entry_name(j, j), d)
        if a == d:
            return k11 + call("sqrt", self.shorten(b * c))
        difference = k11 - k22 if a else k22
        return (k11 + k22 + call("sqrt", difference**2 + k12 * 4 * k21)) / 2

    def _dominant_factor(self, block: Matrix) -> list[Poly]:
        """The irreducible factor of the characteristic polynomial that holds the radius, from its lowest power up."""
        algebra = self.shorten.field
        # The block is C R, with C its pivot columns and R the rows of its echelon form. R C has the same eigenvalues
        # apart from zeros, and its size is only the rank.
        reduced, pivots = row_reduce(block, len(block))
        smaller = product(reduced[: len(pivots)], [[row[j] for j in pivots] for row in block])
        s = algebra.index[EIGENVALUE]
        _, irreducible = algebra.factor(characteristic(smaller, algebra.variable(EIGENVALUE)).above)
        factors = [algebra.coefficients(factor, s) for factor, _ in irreducible if factor.degrees()[s] > 0]
        factors = [coefficients for coefficients in factors if not coefficients[0].is_zero()]
        if len(factors) == 1:
            return factors[0]
        dominant = max(factors, key=self._largest_root_at_sample)
        self.certain = self.certain and self._has_positive_eigenvector(block, dominant)
        return dominant

    def _largest_root_at_sample(self, coefficients: list[Poly]) -> float:
        values = [self.value(self.shorten.field.written_out(c)) for c in reversed(coefficients)]
        if not np.isfinite(values).all() or values[0] == 0:
            return 0.0
        return float(np.roots(values).real.max())

    def _has_positive_eigenvector(self, block: Matrix, factor: list[Poly]) -> bool:
        """Whether the factor is linear, and its root is seen to have such a vector for all parameters."""
        if len(factor) != 2:
            return False
        algebra, size = self.shorten.field, len(block)
        root = algebra.whole(-factor[0]) / algebra.whole(factor[1])
        shifted = [[x - root if i == j else x for j, x in enumerate(row)] for i, row in enumerate(block)]
        try:
            # An echelon form with the rows [I | r] has the null vector (-r, 1).
            reduced, pivots = row_reduce(shifted, size)
            signs = [self.signs.of_rational(row[-1]) for row in reduced[:-1]]
        except OverBudget:
            return False
        return pivots == list(range(size - 1)) and all(found == Sign.NEGATIVE for found in signs)

    def _largest_root(self, coefficients: list[Poly]) -> Expr:
        """Of a polynomial that, in y = s^m, is y - c or y^2 - T y + D."""
        algebra = self.shorten.field
        m = gcd(*(power for power, c in enumerate(coefficients) if not c.is_zero()))
        # Of y^0, y^1, ..., made monic and negated.
        negated = [algebra.whole(-c) / algebra.whole(coefficients[-1]) for c in coefficients[::m]]
        degree = len(negated) - 1
        if degree == 1:
            y = self.shorten.as_sum(negated[0])
        elif degree == 2:
            trace = self._named(self.notation.letter(Role.TRACE), negated[1])
            determinant = self._named(self.notation.letter(Role.DETERMINANT), -negated[0])
            y = (trace + call("sqrt", trace**2 + -determinant * 4)) / 2
        else:
            raise NoClosedForm(len(coefficients) - 1)
        if m == 1:
            return y
        return call("sqrt", y) if m == 2 else y ** (ONE / m)

    def _named(self, name: str, value: Rational) -> Expr:
        """The formula if it is short, or else a name for it."""
        formula = self.shorten(value)
        if length(formula) <= _WORTH_A_NAME:
            return formula
        name = self.notation.fresh(name)
        # Another block may have taken the name for something else.
        while self.where.get(name, formula) != formula:
            name = self.notation.fresh(name + "b")
        self.where[name] = formula
        return symbol(name)

    def _entry_name(self, row: int, column: int) -> str:
        between = "" if max(row, column) < 9 else "_"
        return f"{self.notation.letter(Role.NEXT_GENERATION)}{row + 1}{between}{column + 1}"


def transposed(matrix: Matrix) -> Matrix:
    return [list(column) for column in zip(*matrix, strict=True)]


def is_rank_one(block: Matrix) -> bool:
    """For an irreducible block. One of rank one has no zero entry, and each row is a multiple of the first."""
    if len(block) == 1:
        return True
    if not all(entry for row in block for entry in row):
        return False
    first = block[0]
    return all(row[j] * first[0] == first[j] * row[0] for row in block[1:] for j in range(len(first)))


def common_row_sum(matrix: Matrix) -> Rational | None:
    """The sum that every row has, or None if they differ."""
    sums = (sum(row[1:], row[0]) for row in matrix)
    first = next(sums)
    return first if all(other == first for other in sums) else None
