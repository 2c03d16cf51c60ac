"""From a solution in floats to one in exact numbers, by projecting it onto the identity.

The equations are C w + B q = 0, for the weights w and the entries q of the matrices. C depends on the equilibrium, and
so has long and perhaps irrational entries. But B has small whole numbers, and nearly the full rank. So:

1. The few combinations of the equations in which q drops out are solved for as many weights, in Q(alpha).
2. The rest are solved for as many entries. That is linear algebra over the rationals.

Every other unknown is rounded to a decimal.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat, fmpq_poly, fmpz_mat, nmod_mat

from wabah.algebra.budget import Budget
from wabah.algebra.reals import exact
from wabah.analysis.proofs.methods.semidefinite.identity import Piece, Row
from wabah.analysis.proofs.methods.semidefinite.program import Program
from wabah.analysis.proofs.methods.semidefinite.rounding import Rounded, decimal
from wabah.checker.algebraic import Number, NumberField
from wabah.checker.theorems.sum_of_squares import Form, Powers, Sum, Volterra, over

_DIGITS = 13
_PRIME = 2**31 - 1
_ZERO = fmpq_poly([])

# A combination of the equations, with the multiple of each.
Combination = dict[Row, Any]


def _rational(value: Fraction) -> Number:
    return fmpq_poly([exact(value)])


def _first_independent(columns: Any) -> list[int]:
    """Of the columns of an array of whole numbers. The rank modulo a large prime is almost surely the true one."""
    reduced, rank = nmod_mat(*columns.shape, columns.ravel().tolist(), _PRIME).rref()
    found, j = [], 0
    for i in range(rank):
        while reduced[i, j] == 0:
            j += 1
        found.append(j)
    return found


def _whole(array: Any) -> Any:
    return fmpq_mat(fmpz_mat(*array.shape, array.ravel().tolist()))


class Completion:
    """`values` are those of the quantities at rest."""

    def __init__(self, program: Program, field: NumberField, values: Sequence[Number], budget: Budget) -> None:
        self._program, self._identity, self._field, self._budget = program, program.identity, field, budget
        self._values, self._inverses = values, [field.inverse(value) for value in values]
        self._monomials: dict[Powers, Number] = {(0,) * len(values): fmpq_poly([1])}
        self._rows = program.equations[0]
        places = {row: i for i, row in enumerate(self._rows)}
        self._whole = np.zeros((len(places), len(program.entries)), dtype=np.int64)
        for j, entry in enumerate(program.entries):
            for row in entry.column.keys() & places.keys():
                self._whole[places[row], j] = entry.column[row]

    def sums(self, rounded: Rounded) -> tuple[Sum, Sum]:
        """V and W."""
        diagonal = {
            (own.form, own.i): x
            for own, x in zip(self._program.entries, rounded.entries, strict=True)
            if own.i == own.j
        }
        sizes = [diagonal[own.form, own.i] * diagonal[own.form, own.j] for own in self._program.entries]
        # The largest entries are the ones solved for, since the correction matters least to them.
        order = sorted(range(len(sizes)), key=lambda j: -sizes[j])
        solved = [order[j] for j in _first_independent(self._whole[:, order])]
        rows = _first_independent(self._whole[:, solved].T)
        weights = self._weights(rounded, self._without_entries(rows, solved))
        entries = [_rational(decimal(entry, _DIGITS)) for entry in rounded.entries]
        for j, correction in zip(solved, self._corrections(weights, entries, rows, solved), strict=True):
            entries[j] -= correction
        return self._function(weights), self._decline(weights, entries)

    # Arithmetic at the equilibrium

    def _times(self, first: Number, second: Number) -> Number:
        bits = first.numer().height_bits() + second.numer().height_bits()
        self._budget.spend(3 + self._field.polynomial.degree() ** 1.5 * (bits / 500) ** 1.3)
        return self._field.times(first, second)

    def _at_rest(self, powers: Powers) -> Number:
        """The product of these powers of the quantities."""
        if powers not in self._monomials:
            k = next(k for k, power in enumerate(powers) if power)
            step, factor = (1, self._values[k]) if powers[k] > 0 else (-1, self._inverses[k])
            self._monomials[powers] = self._times(
                self._at_rest((*powers[:k], powers[k] - step, *powers[k + 1 :])), factor
            )
        return self._monomials[powers]

    def _column(self, weights: dict[int, Number], rows: set[Row]) -> dict[Row, Number]:
        """These rows of C w."""
        of_pieces: dict[Piece, Number] = {}
        column: dict[Row, Number] = {}
        for j, weight in weights.items():
            own = self._program.columns[j]
            for sign, piece in own.pieces:
                of_pieces[piece] = of_pieces.get(piece, _ZERO) + weight * sign
            for k, power in own.term.logarithms().items():
                if not own.in_function and k in rows:
                    column[k] = column.get(k, _ZERO) - weight * power
        terms = []
        for piece, weight in of_pieces.items():
            if vector := {row: x for row, x in self._identity.polynomial(piece).items() if row in rows}:
                terms.append((self._times(weight, self._at_rest(tuple(-power for power in piece.powers))), vector))
        for row, entry in self._field.combination(terms).items():
            column[row] = self._times(entry, self._at_rest(self._identity.scale_of(row)))
        return column

    # Step 1

    def _without_entries(self, rows: list[int], solved: list[int]) -> list[Combination]:
        """One for each equation that is not among the `rows`."""
        others = sorted({*range(len(self._rows))} - {*rows})
        square, below = (self._whole[np.ix_(own, solved)].T for own in (rows, others))
        multiples = _whole(square).solve(_whole(below)).transpose().tolist() if rows else [[] for _ in others]
        return [
            {self._rows[other]: fmpq(1)} | {self._rows[i]: -x for i, x in zip(rows, own, strict=True) if x}
            for other, own in zip(others, multiples, strict=True)
        ]

    def _weights(self, rounded: Rounded, combinations: list[Combination]) -> list[Number]:
        weights = [_rational(rounded.chosen.get(j, decimal(x, _DIGITS))) for j, x in enumerate(rounded.weights)]
        unknown = self._to_solve_for(rounded, combinations)
        rows = {row for combination in combinations for row in combination}
        given = {j: weight for j, weight in enumerate(weights) if j not in unknown}
        columns = [*(self._column({j: fmpq_poly([1])}, rows) for j in unknown), self._column(given, rows)]
        system = [
            [sum((column[row] * x for row, x in combination.items() if row in column), _ZERO) for column in columns]
            for combination in combinations
        ]
        for j, weight in zip(unknown, self._solution(system), strict=True):
            weights[j] = weight
        return weights

    def _to_solve_for(self, rounded: Rounded, combinations: list[Combination]) -> list[int]:
        """One weight for each combination, by Gram and Schmidt with pivoting. Short decimals are the last choice."""
        columns = self._program.columns
        matrix = np.zeros((len(combinations), len(columns)))
        for i, combination in enumerate(combinations):
            multiples = [(row, float(x)) for row, x in combination.items()]
            matrix[i] = [sum(column.entries.get(row, 0) * x for row, x in multiples) for column in columns]
        matrix *= self._program.scales
        matrix = np.linalg.qr(matrix.T)[0].T * [1e-6 if j in rounded.chosen else 1 for j in range(len(columns))]
        found = []
        for _ in combinations:
            found.append(int(np.argmax(np.linalg.norm(matrix, axis=0))))
            direction = matrix[:, found[-1]] / np.linalg.norm(matrix[:, found[-1]])
            matrix -= np.outer(direction, direction @ matrix)
        return found

    def _solution(self, system: list[list[Number]]) -> list[Number]:
        """The x with A x + b = 0, by Gauss and Jordan on the rows of (A b), the sparsest first."""
        waiting, done = system, dict[int, list[Number]]()
        while waiting:
            waiting.sort(key=lambda row: -sum(map(bool, row[:-1])))
            row = waiting.pop()
            present = [j for j, entry in enumerate(row[:-1]) if entry]
            if not present:
                raise ZeroDivisionError
            j = min(present, key=lambda j: row[j].numer().height_bits())
            inverse = self._field.inverse(row[j])
            row = [self._times(entry, inverse) for entry in row]
            for other in (*waiting, *done.values()):
                if multiple := other[j]:
                    other[:] = [old - self._times(multiple, x) if x else old for old, x in zip(other, row, strict=True)]
            done[j] = row
        return [-done[j][-1] for j in sorted(done)]

    # Step 2

    def _corrections(
        self, weights: list[Number], entries: list[Number], rows: list[int], solved: list[int]
    ) -> list[Number]:
        names, degree = [self._rows[i] for i in rows], self._field.polynomial.degree()
        left = self._column(dict(enumerate(weights)), {*names})
        for own, entry in zip(self._program.entries, entries, strict=True):
            for row, x in own.column.items():
                left[row] = left.get(row, _ZERO) + entry * x
        sides = fmpq_mat(len(rows), degree, [left.get(row, _ZERO)[k] for row in names for k in range(degree)])
        bits = max((left[row].denom().bit_length() for row in left), default=0)
        self._budget.spend(len(rows) ** 2 * degree * bits / 30_000)
        return [fmpq_poly(row) for row in _whole(self._whole[np.ix_(rows, solved)]).solve(sides).tolist()]

    # The two sums

    def _function(self, weights: list[Number]) -> Sum:
        pairs = zip(self._program.columns, weights, strict=True)
        terms = [(column.term, weight) for column, weight in pairs if column.in_function and weight]
        products: dict[Powers, dict[tuple[Powers, Powers], Number]] = {}
        for term, weight in terms:
            if term.multiplier is not None and term.second is not None:
                entry = weight if term.first == term.second else weight / 2
                products.setdefault(term.multiplier, {}).update(
                    {(term.first, term.second): entry, (term.second, term.first): entry}
                )
        forms = []
        for multiplier, own in products.items():
            monomials = tuple(sorted({first for first, _ in own}, reverse=True))
            matrix = tuple(tuple(own.get((first, second), _ZERO) for second in monomials) for first in monomials)
            forms.append(Form(multiplier, (0,) * len(multiplier), monomials, matrix))
        return Sum(tuple(Volterra(weight, term.first) for term, weight in terms if term.second is None), tuple(forms))

    def _decline(self, weights: list[Number], entries: list[Number]) -> Sum:
        pairs = zip(self._program.columns, weights, strict=True)
        volterra = tuple(Volterra(weight, column.term.first) for column, weight in pairs if not column.in_function)
        found = {(own.form, own.i, own.j): entry for own, entry in zip(self._program.entries, entries, strict=True)}
        forms = []
        for k, monomials in enumerate(self._program.forms):
            size = range(len(monomials) - 1)
            matrix = [[found[k, min(i, j), max(i, j)] for j in size] for i in size]
            forms.append(self._form(monomials, matrix))
        return Sum(volterra, tuple(forms))

    def _form(self, squares: Sequence[Powers], matrix: list[list[Number]]) -> Form:
        """With the common factor of the squares taken out, and with the simplest of their roots as its base."""
        coordinates = self._identity.coordinates
        common = tuple(map(min, *squares))
        padding = (0,) * (coordinates.count - coordinates.size)
        varying = [bool(quantity.classes) for quantity in coordinates.quantities]

        def without_the_number_one(powers: Powers) -> Powers:
            return tuple(power * varies for power, varies in zip(powers, varying, strict=True))

        roots = [without_the_number_one((*(power // 2 for power in over(own, common)), *padding)) for own in squares]
        # The matrix of the same form in the roots themselves, whose rows add up to 0. Any root can then be the base.
        rows = [[-sum(row, _ZERO), *row] for row in matrix]
        rows = [[-sum(column, _ZERO) for column in zip(*rows, strict=True)], *rows]
        weak = [k for k, quantity in enumerate(coordinates.quantities) if quantity.weak]
        base, *others = sorted(
            range(len(roots)), key=lambda i: (any(roots[i][k] for k in weak), sum(roots[i]), [-k for k in roots[i]])
        )
        multiplier = without_the_number_one(self._identity.scale_of(common))
        entries = tuple(tuple(rows[i][j] for j in others) for i in others)
        return Form(multiplier, roots[base], tuple(roots[i] for i in others), entries)
