"""The identity V' + W = 0, as linear equations in the coefficients of V and W.

Multiplied by a common denominator D, and made homogeneous, it is an identity of polynomials in the ratios u of the
variables. Each monomial gives one equation, and so does each logarithm. The unknowns are of two kinds:

- the weight of a term of V, or of a term g(y) of W. Its column depends on the equilibrium.
- an entry of a matrix. Monomials u^a, u^b, ... whose powers differ by even numbers give a form in the differences of
  their square roots, divided by D. Its column is whole numbers, whatever the equilibrium is.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement, product
from math import prod
from typing import Any, NamedTuple

from wabah.algebra.budget import Budget, OverBudget
from wabah.algebra.rational import Poly
from wabah.analysis.proofs.methods.semidefinite.quantities import Coordinates
from wabah.checker.theorems.sum_of_squares import Powers, over, times

# An equation is that of a monomial in the variables, or of the logarithm of the quantity with this index.
Row = Powers | int

_MOST_MONOMIALS = 650
# What is left of a sum of floats, as a share of its terms, when it is really 0.
_NOISE = 1e-12


class Piece(NamedTuple):
    """The product of these powers of the quantities, times p'/p for the quantity p with the index `growth`, if any."""

    powers: Powers
    growth: int | None = None


@dataclass(frozen=True)
class Term:
    """g(y) for the monomial `first`; or else the `multiplier` times (u - 1)(v - 1), for `first` and `second`."""

    first: Powers
    second: Powers | None = None
    multiplier: Powers | None = None

    def monomials(self) -> list[tuple[int, Powers]]:
        """With their signs, and without the logarithm."""
        if self.second is None or self.multiplier is None:
            return [(1, self.first), (-1, (0,) * len(self.first))]
        m, u, v = self.multiplier, self.first, self.second
        return [(1, times(m, u, v)), (-1, times(m, u)), (-1, times(m, v)), (1, m)]

    def pieces(self) -> list[tuple[int, Piece]]:
        return [(sign, Piece(monomial)) for sign, monomial in self.monomials()]

    def pieces_of_its_rate(self) -> list[tuple[int, Piece]]:
        monomials = self.monomials()
        rate = [(sign * power, Piece(y, k)) for sign, y in monomials for k, power in enumerate(y) if power]
        return rate + [(-power, Piece((0,) * len(self.first), k)) for k, power in self.logarithms().items()]

    def logarithms(self) -> dict[int, int]:
        return {k: power for k, power in enumerate(self.first) if power and self.second is None}


@dataclass(frozen=True)
class Column:
    """What the weight of a term multiplies in the identity. Each piece is to be divided by its powers at rest."""

    term: Term
    in_function: bool
    pieces: Sequence[tuple[int, Piece]]
    entries: dict[Row, float]


def middle(first: Powers, second: Powers) -> Powers:
    return tuple((a + b) // 2 for a, b in zip(first, second, strict=True))


def entry_column(base: Powers, first: Powers, second: Powers) -> dict[Row, int]:
    """The product of the differences of the square roots of two monomials from that of the base."""
    column: dict[Row, int] = {}
    for row, sign in ((middle(first, second), 1), (middle(first, base), -1), (middle(second, base), -1), (base, 1)):
        column[row] = column.get(row, 0) + sign
    return column


class Identity:
    """For a V with these `terms`. `denominator` is D, as powers of the factors of the coordinates."""

    def __init__(self, coordinates: Coordinates, terms: Sequence[Term], budget: Budget) -> None:
        self.coordinates, self._budget = coordinates, budget
        self._polynomials: dict[Piece, dict[Powers, Any]] = {}
        self._floats: dict[Piece, dict[Powers, float]] = {}
        self._at_rest: dict[Powers, float] = {}
        rates = [term.pieces_of_its_rate() for term in terms]
        pieces = dict.fromkeys(piece for rate in rates for _, piece in rate)
        self.denominator = tuple(-min(0, *powers) for powers in zip(*map(self._powers, pieces), strict=True))
        self.monomials: dict[Row, float] = {}
        self.columns: list[Column] = []
        for term, rate in zip(terms, rates, strict=True):
            self._add_to_function(Column(term, True, rate, self._entries(rate)))
        self.columns += self._volterra_terms_of_the_decline()

    def _add_to_function(self, column: Column) -> None:
        """`monomials` gets the greatest share that each has in any column, as a guide to its size."""
        if column.entries:
            self.columns.append(column)
            largest = max(map(abs, column.entries.values()))
            for row, entry in column.entries.items():
                self.monomials[row] = max(self.monomials.get(row, 0.0), abs(entry) / largest)
        if len(self.monomials) > _MOST_MONOMIALS:
            raise OverBudget

    def _powers(self, piece: Piece) -> Powers:
        own = self.coordinates.of_degree_zero(piece.powers)
        return own if piece.growth is None else times(own, self.coordinates.growths[piece.growth].powers)

    def polynomial(self, piece: Piece) -> dict[Powers, Any]:
        """D times the piece, exactly, in the variables themselves and not in their ratios."""
        if piece not in self._polynomials:
            powers = times(self.denominator, self._powers(piece))
            whole: Poly = prod(factor**power for factor, power in zip(self.coordinates.factors, powers, strict=True))
            if piece.growth is not None:
                whole *= self.coordinates.growths[piece.growth].polynomial
            self._budget.spend(40 + 12 * len(whole))
            self._polynomials[piece] = {tuple(map(int, powers)): scale for powers, scale in whole.terms()}
        return self._polynomials[piece]

    def scale_of(self, row: Powers) -> Powers:
        """The monomial of a row over D, in powers of the quantities."""
        count = self.coordinates.count
        return over((*row, *(0,) * (count - len(row))), self.denominator[:count])

    def _value(self, powers: Powers) -> float:
        return prod(value**power for value, power in zip(self.coordinates.at_rest, powers, strict=True))

    def _in_ratios(self, piece: Piece) -> dict[Powers, float]:
        if piece not in self._floats:
            polynomial, own = self.polynomial(piece), self._value(piece.powers)
            self._at_rest |= {row: self._value(self.scale_of(row)) for row in polynomial if row not in self._at_rest}
            self._floats[piece] = {row: float(scale) * self._at_rest[row] / own for row, scale in polynomial.items()}
        return self._floats[piece]

    def _entries(self, pieces: Sequence[tuple[int, Piece]]) -> dict[Row, float]:
        sums: dict[Row, float] = {}
        sizes: dict[Row, float] = {}
        for sign, piece in pieces:
            for row, entry in self._in_ratios(piece).items():
                sums[row] = sums.get(row, 0.0) + sign * entry
                sizes[row] = sizes.get(row, 0.0) + abs(entry)
        return {row: entry for row, entry in sums.items() if abs(entry) > _NOISE * sizes[row]}

    def _volterra_terms_of_the_decline(self) -> Iterator[Column]:
        """Each g(y) that brings in no monomial that V' lacks, where y is shaped like a flow over a class."""
        coordinates = self.coordinates
        positive = coordinates.with_logarithms
        classes = [k for k in positive if k < coordinates.size]
        alone = [(), *((k,) for k in positive)]
        above = [*alone, *combinations_with_replacement(classes, 2)]
        below = [*alone, *product(classes, coordinates.divisors)]
        for y in dict.fromkeys(coordinates.monomial(*pair) for pair in product(above, below)):
            if any(y) and self._fits(y):
                term = Term(y)
                logarithms = {k: -float(power) for k, power in term.logarithms().items()}
                yield Column(term, False, term.pieces(), self._entries(term.pieces()) | logarithms)

    def _fits(self, monomial: Powers) -> bool:
        self._budget.spend(20)
        powers = times(self.denominator, self._powers(Piece(monomial)))
        if min(powers) < 0:
            return False
        # One monomial of the product is quick to find, and rules most of them out.
        leading = [0] * self.coordinates.size
        for factor, power in zip(self.coordinates.factors, powers, strict=True):
            if power:
                leading = [old + power * int(own) for old, own in zip(leading, factor.monomial(0), strict=True)]
        return tuple(leading) in self.monomials and self.polynomial(Piece(monomial)).keys() <= self.monomials.keys()

    def parity_classes(self) -> list[list[Powers]]:
        """The monomials of each form, with the largest first, to serve as its base."""
        classes: dict[Powers, list[Powers]] = {}
        for row in sorted(self.monomials, key=lambda row: -self.monomials[row]):
            assert isinstance(row, tuple)
            classes.setdefault(tuple(power % 2 for power in row), []).append(row)
        return [rows for rows in classes.values() if len(rows) > 1]
