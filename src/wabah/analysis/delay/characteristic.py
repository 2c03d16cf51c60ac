"""The characteristic equation of a delay model at an equilibrium, factored.

Let every delay be a whole multiple m_k tau of one parameter, and let z = exp(-s tau). Then the equation

    det(s I - A_0 - sum_k A_k z^(m_k)) = 0

is a polynomial in s and z. Each of its irreducible factors P_0(s) + P_1(s) z + ... has a polynomial in the frequency,
whose positive roots w^2 give the places s = i w where roots can cross the axis (see `algebra.quasipolynomials`).

The work is done twice: in symbols, for the reader, and in numbers, for the verdict.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import Any

from flint import fmpq_poly

from wabah.algebra.budget import Budget, OverBudget
from wabah.algebra.graphs import diagonal_blocks, submatrix
from wabah.algebra.matrices import characteristic
from wabah.algebra.quasipolynomials import CrossingFrequency, crossings_at, frequency_coefficients, positive_roots
from wabah.algebra.rational import Field, Poly
from wabah.algebra.reals import Real, as_float, as_fraction, is_exact
from wabah.algebra.shortening import Shortener, length
from wabah.analysis.structure.system import System
from wabah.model.expression import ONE, Expr, add, number, symbol

# Names for s and z that no model can use, and their indices in each field.
_S_NAME, _Z_NAME = "the root", "the shift"  # not prose
_S, _Z = 0, 1

Matrix = Sequence[Sequence[Expr]]


@dataclass(frozen=True)
class Factor:
    """A factor of the characteristic equation, which occurs to the power `order`.

    `terms[k]` has the coefficients of P_k, and `frequency` those of the polynomial in w^2, each from the highest power
    down. The latter is empty for a factor with no delay. Only a factor in numbers has the last three: the changes of
    sign in that polynomial, the number of its positive roots, and the crossings, which are None if they cannot be told.
    """

    terms: tuple[tuple[Expr, ...], ...]
    order: int
    frequency: tuple[Expr, ...] = ()
    sign_changes: int | None = None
    positive_roots: int | None = None
    crossings: tuple[CrossingFrequency, ...] | None = ()


def _field(matrices: Sequence[Matrix], budget: Budget, parameters: Sequence[str] = ()) -> Field:
    entries = [entry for matrix in matrices for row in matrix for entry in row]
    return Field(entries, budget, first=[_S_NAME, _Z_NAME, *parameters])


def _factors(algebra: Field, matrices: Sequence[Matrix], multiples: Sequence[int]) -> list[tuple[Poly, int]]:
    """The irreducible factors that hold s, with their powers. Those of the lowest degree in z come first."""
    powers_of_z = [ONE, *(symbol(_Z_NAME) ** multiple for multiple in multiples)]
    size = len(matrices[0])

    def entry(i: int, j: int) -> Expr:
        return add(power * a[i][j] for power, a in zip(powers_of_z, matrices, strict=True))

    total = [[algebra(entry(i, j)) for j in range(size)] for i in range(size)]
    found: dict[str, tuple[Poly, int]] = {}
    for block in diagonal_blocks(size, lambda i, j: bool(total[i][j])):
        determinant = characteristic(submatrix(total, block), algebra.variable(_S_NAME))
        _, factors = algebra.factor(determinant.above)
        for factor, order in factors:
            if factor.degrees()[_S]:
                _, order_in_other_blocks = found.get(str(factor), (factor, 0))
                found[str(factor)] = factor, order + order_in_other_blocks
    return sorted(found.values(), key=lambda pair: (pair[0].degrees()[_Z], len(pair[0])))


def _parts(algebra: Field, factor: Poly) -> list[list[Poly]]:
    """The coefficients of P_0, P_1, ..., lowest power first."""
    return [algebra.coefficients(part, _S) for part in algebra.coefficients(factor, _Z)]


def in_symbols(system: System, matrices: Sequence[Matrix], multiples: Sequence[int], longest: int) -> list[Factor]:
    """The factors for A_0, A_1, ... as formulas. Empty if that is too costly, or if a coefficient would take more than
    `longest` characters."""
    found = []
    try:
        algebra = _field(matrices, Budget(0.2), system.model.parameters)
        shorten = system.notation.shortener(algebra)
        for factor, order in _factors(algebra, matrices, multiples):
            parts = _parts(algebra, factor)
            leading = algebra.whole(parts[0][-1])
            terms = tuple(tuple(shorten(algebra.whole(c) / leading) for c in reversed(part)) for part in parts)
            if any(length(c) > longest for part in terms for c in part):
                return []
            is_simple = len(parts) == 2 and len(factor) < 60
            found.append(Factor(terms, order, _frequency_in_symbols(factor, shorten) if is_simple else ()))
    except (OverBudget, ZeroDivisionError):
        return []
    return found


def _frequency_in_symbols(factor: Poly, shorten: Shortener) -> tuple[Expr, ...]:
    """Empty if it would be too long to read."""
    algebra = shorten.field
    coefficients = frequency_coefficients(algebra, factor, _S, _Z)
    monic = [algebra.whole(c) / algebra.whole(coefficients[-1]) for c in reversed(coefficients)]
    if any(shorten.terms_in(c) >= 30 for c in monic):
        return ()
    return tuple(map(shorten, monic))


def in_numbers(matrices: Sequence[Sequence[Sequence[Real]]], multiples: Sequence[int]) -> list[Factor] | None:
    """The factors for A_0, A_1, ... in exact arithmetic, on entries rounded to 25 digits where they are irrational.

    None if that is too costly, or if a polynomial in the frequency is identically zero.
    """
    rational = [[[number(_as_rational(entry)) for entry in row] for row in matrix] for matrix in matrices]
    found = []
    try:
        algebra = _field(rational, Budget())
        for factor, order in _factors(algebra, rational, multiples):
            described = _factor_in_numbers(algebra, factor, order)
            if described is None:
                return None
            found.append(described)
    except OverBudget:
        return None
    return found


def _factor_in_numbers(algebra: Field, factor: Poly, order: int) -> Factor | None:
    parts = [_univariate(part) for part in _parts(algebra, factor)]
    parts = [part / parts[0].leading_coefficient() for part in parts]
    terms = tuple(map(_rounded_coefficients, parts))
    if len(parts) == 1:
        return Factor(terms, order)
    frequency = _univariate(frequency_coefficients(algebra, factor, _S, _Z))
    if frequency.is_zero():
        return None
    frequency /= frequency.leading_coefficient()
    signs = [c > 0 for c in frequency.coeffs() if c]
    squares = positive_roots(frequency)
    return Factor(
        terms,
        order,
        frequency=_rounded_coefficients(frequency),
        sign_changes=sum(a != b for a, b in pairwise(signs)),
        positive_roots=len(squares),
        crossings=_crossings(parts, squares),
    )


def _crossings(parts: list[Any], squares: Sequence[Real]) -> tuple[CrossingFrequency, ...] | None:
    found: list[CrossingFrequency] = []
    for w_squared in squares:
        crossings = crossings_at(parts, w_squared)
        if crossings is None:
            return None
        found += crossings
    return tuple(found)


def _as_rational(value: Real) -> Fraction:
    if is_exact(value):
        return as_fraction(value)
    if value.contains(0):
        return Fraction(0)
    return Fraction(value.mid().str(25, radius=False))


def _univariate(constants: Sequence[Poly]) -> Any:
    """The polynomial in one variable with these coefficients, lowest power first."""
    return fmpq_poly([0 if c.is_zero() else c.leading_coefficient() for c in constants])


def _rounded_coefficients(polynomial: Any) -> tuple[Expr, ...]:
    """To 12 digits, from the highest power down."""
    return tuple(number(Fraction(f"{as_float(c):.12g}")) for c in reversed(polynomial.coeffs()))
