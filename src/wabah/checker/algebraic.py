"""Exact arithmetic with the numbers of Q(alpha), where alpha is a real root of a polynomial.

A number is a polynomial in alpha with rational coefficients. It is zero if its remainder is, and its sign is read from
a ball that encloses it. The rationals are the case of a polynomial of degree 1.
"""

# not prose: its failures are for whoever writes a method

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias, TypeVar

from flint import arb, arb_poly, ctx, fmpq_mat, fmpq_poly

from wabah.checker.arithmetic import require

# FLINT's fmpq_poly, as a polynomial in alpha.
Number: TypeAlias = Any
Key = TypeVar("Key", bound=Hashable)

BITS = 256


@dataclass(frozen=True)
class NumberField:
    """alpha is the one root of the `polynomial` between the rationals `lower` and `upper`."""

    polynomial: Any
    lower: Any
    upper: Any

    def times(self, first: Number, second: Number) -> Number:
        return first * second % self.polynomial

    def inverse(self, number: Number) -> Number:
        common, inverse, _ = number.xgcd(self.polynomial)
        require(common == 1, "a number has no inverse")
        return inverse

    def product(self, numbers: Iterable[Number], powers: Iterable[int]) -> Number:
        """Of the numbers to these powers, none of which is negative."""
        product = fmpq_poly([1])
        for number, power in zip(numbers, powers, strict=True):
            for _ in range(power):
                product = self.times(product, number)
        return product

    def value(self, polynomial: Any, point: Sequence[Number]) -> Number:
        """Of one of FLINT's polynomials in many variables."""
        terms = (self.product(point, map(int, powers)) * scale for powers, scale in polynomial.terms())
        return sum(terms, fmpq_poly([]))

    def combination(self, terms: Sequence[tuple[Number, Mapping[Key, Any]]]) -> dict[Key, Number]:
        """The sum of the number times the vector of rationals, over all the terms. Entries that are zero are left out.

        It is one product of matrices, because adding long fractions one at a time takes a gcd for each.
        """
        rows = {key: i for i, key in enumerate(dict.fromkeys(key for _, vector in terms for key in vector))}
        degree = self.polynomial.degree()
        vectors, numbers = fmpq_mat(len(rows), len(terms)), fmpq_mat(len(terms), degree)
        for j, (number, vector) in enumerate(terms):
            for key, entry in vector.items():
                vectors[rows[key], j] = entry
            for k, coefficient in enumerate((number % self.polynomial).coeffs()):
                numbers[j, k] = coefficient
        sums = zip(rows, (vectors * numbers).tolist(), strict=True)
        return {key: fmpq_poly(coefficients) for key, coefficients in sums if any(coefficients)}

    def balls(self, numbers: Sequence[Number]) -> list[Any]:
        """One that encloses each. The terms of a number may cancel to as many digits as they have."""
        digits = max((max(n.numer().height_bits(), n.denom().bit_length()) for n in numbers), default=0)
        with ctx.workprec(BITS + 2 * digits + 2 * self.polynomial.numer().height_bits()):
            alpha = self._root()
            return [arb_poly([arb(coefficient) for coefficient in number.coeffs()])(alpha) for number in numbers]

    def _root(self) -> Any:
        require(self.polynomial.degree() >= 1, "the polynomial has no root")
        real = [root.real for root, _ in self.polynomial.complex_roots() if root.imag.is_zero()]
        possible = [root for root in real if not (root < self.lower or root > self.upper)]
        require(len(possible) == 1 and self.lower < possible[0] < self.upper, "the interval does not isolate a root")
        return possible[0]


def pivots(matrix: Sequence[Sequence[Any]]) -> list[Any]:
    """The diagonal of D in L D L^T, for a symmetric matrix of balls. If each is positive, so is the matrix."""
    rows, found = [list(row) for row in matrix], []
    with ctx.workprec(BITS):
        while rows:
            (pivot, *first), *others = rows
            found.append(pivot)
            rows = [[x - row[0] * y / pivot for x, y in zip(row[1:], first, strict=True)] for row in others]
    return found
