"""The characteristic equation of a delay model at a state of rest, and its polynomials in the frequency."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from flint import fmpq_poly

from wabah.algebra.budget import Budget, OverBudget
from wabah.algebra.graphs import diagonal_blocks, submatrix
from wabah.algebra.matrices import characteristic
from wabah.algebra.quasipolynomials import Frequency, crossings_at, frequency_coefficients, positive_roots
from wabah.algebra.rational import Field, Poly
from wabah.algebra.reals import Real, as_float, as_fraction, is_exact
from wabah.algebra.shortening import length
from wabah.analysis.structure.system import System
from wabah.model.expression import ONE, Expr, add, number, symbol

ROOT, SHIFT = "the root", "the shift"

Grid = Sequence[Sequence[Expr]]


@dataclass(frozen=True)
class Factor:
    """The sum over k of `terms[k]`(s) exp(-k s tau), with coefficients from the highest power down. `frequency` is its
    polynomial in w^2, likewise, and is empty for a factor with no delay."""

    terms: tuple[tuple[Expr, ...], ...]
    order: int
    frequency: tuple[Expr, ...] = ()
    sign_changes: int | None = None
    positive_roots: int | None = None
    crossings: tuple[Frequency, ...] | None = ()


def _factored(algebra: Field, grids: Sequence[Grid], multiples: Sequence[int]) -> list[tuple[Poly, int]]:
    weights = [ONE, *(symbol(SHIFT) ** multiple for multiple in multiples)]
    size = range(len(grids[0]))
    matrix = [
        [algebra(add(w * grid[i][j] for w, grid in zip(weights, grids, strict=True))) for j in size] for i in size
    ]
    found: dict[str, tuple[Poly, int]] = {}
    for block in diagonal_blocks(len(matrix), lambda i, j: bool(matrix[i][j])):
        for factor, order in algebra.factor(characteristic(submatrix(matrix, block), algebra.variable(ROOT)).above)[1]:
            if factor.degrees()[algebra.index[ROOT]]:
                found[str(factor)] = factor, order + found.get(str(factor), (None, 0))[1]
    return sorted(found.values(), key=lambda pair: (pair[0].degrees()[algebra.index[SHIFT]], len(pair[0])))


def _field(grids: Sequence[Grid], share: float, first: Sequence[str] = ()) -> Field:
    return Field([entry for grid in grids for row in grid for entry in row], Budget(share), [ROOT, SHIFT, *first])


def _in_root(algebra: Field, factor: Poly) -> list[list[Poly]]:
    return [
        algebra.coefficients(part, algebra.index[ROOT]) for part in algebra.coefficients(factor, algebra.index[SHIFT])
    ]


def in_symbols(system: System, grids: Sequence[Grid], multiples: Sequence[int], longest: int) -> list[Factor]:
    """Empty if that is too long or too costly."""
    try:
        algebra, found = _field(grids, 0.2, system.model.parameters), []
        shorten = system.notation.shortener(algebra)
        for factor, order in _factored(algebra, grids, multiples):
            parts = _in_root(algebra, factor)
            lead = algebra.whole(parts[0][-1])
            terms = tuple(tuple(shorten(algebra.whole(c) / lead) for c in reversed(part)) for part in parts)
            if any(length(c) > longest for part in terms for c in part):
                return []
            square = frequency_coefficients(algebra, factor, 0, 1) if len(parts) == 2 and len(factor) < 60 else []
            values = [algebra.whole(c) / algebra.whole(square[-1]) for c in reversed(square)]
            is_short = all(shorten.terms_in(value) < 30 for value in values)
            found.append(Factor(terms, order, tuple(map(shorten, values)) if is_short else ()))
    except (OverBudget, ZeroDivisionError):
        return []
    return found


def in_numbers(matrices: Sequence[Sequence[Sequence[Real]]], multiples: Sequence[int]) -> list[Factor] | None:
    """In exact arithmetic, on entries rounded to 25 digits where they are irrational. None if that is too costly."""
    grids = [[[number(_rational(entry)) for entry in row] for row in matrix] for matrix in matrices]
    try:
        algebra, found = _field(grids, 1.0), []
        for factor, order in _factored(algebra, grids, multiples):
            by_power = [_univariate(part) for part in _in_root(algebra, factor)]
            by_power = [p / by_power[0].leading_coefficient() for p in by_power]
            if len(by_power) == 1:
                found.append(Factor(tuple(map(_listed, by_power)), order))
                continue
            square = _univariate(frequency_coefficients(algebra, factor, 0, 1))
            if square.is_zero():
                return None
            square /= square.leading_coefficient()
            changes = sum(a != b for a, b in pairwise(c > 0 for c in square.coeffs() if c))
            each = [crossings_at(by_power, root) for root in positive_roots(square)]
            crossings = None if None in each else tuple(crossing for part in each for crossing in part or ())
            found.append(Factor(tuple(map(_listed, by_power)), order, _listed(square), changes, len(each), crossings))
    except OverBudget:
        return None
    return found


def _rational(value: Real) -> Fraction:
    if is_exact(value) or value.contains(0):
        return as_fraction(value) * is_exact(value)
    return Fraction(value.mid().str(25, radius=False))


def _univariate(coefficients: Sequence[Poly]) -> Real:
    return fmpq_poly([0 if c.is_zero() else c.leading_coefficient() for c in coefficients])


def _listed(polynomial: Real) -> tuple[Expr, ...]:
    return tuple(number(Fraction(f"{as_float(c):.12g}")) for c in reversed(polynomial.coeffs()))
