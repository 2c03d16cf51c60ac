"""The Jacobian at a state given by formulas, its factored characteristic polynomial and the Hurwitz determinants."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from wabah.algebra.budget import Budget, OverBudget
from wabah.algebra.graphs import diagonal_blocks, submatrix
from wabah.algebra.matrices import characteristic, determinant
from wabah.algebra.rational import Field, Rational
from wabah.algebra.routh import hurwitz_matrix
from wabah.algebra.shortening import length
from wabah.algebra.signs import Sign
from wabah.analysis.equilibria.closed_forms import ClosedState
from wabah.analysis.equilibria.threshold_forms import ThresholdWriter
from wabah.analysis.system import System
from wabah.model.calculus import substitute
from wabah.model.expression import Expr, symbol

EIGENVALUE = "eigenvalue of J"
_LARGEST = 12
_LONGEST = 500


@dataclass(frozen=True)
class Factor:
    """A monic factor, from its second highest power down, and the formulas of its Hurwitz determinants if short."""

    coefficients: tuple[Expr, ...]
    order: int
    determinants: tuple[Expr, ...] = ()


@dataclass(frozen=True)
class StabilityForm:
    """Parts that were too long or too costly are empty. `stable` is for all positive parameters, else None."""

    jacobian: tuple[tuple[Expr, ...], ...] = ()
    factors: tuple[Factor, ...] = ()
    stable: bool | None = None


def stability_form(
    system: System, jacobian: Sequence[Sequence[Expr]], state: ClosedState, r0: Expr | None = None
) -> StabilityForm:
    found = StabilityForm()
    values = {name: system.unabbreviated(value) for name, value in state.values.items()}
    if r0 is not None:
        values = {name: substitute(value, {system.fresh("R0"): r0}) for name, value in values.items()}
    if len(jacobian) > _LARGEST:
        return found
    rows = [[substitute(entry, values) for entry in row] for row in jacobian]
    nodes = [entry for row in rows for entry in row]
    with suppress(OverBudget, ZeroDivisionError):
        algebra = Field([*nodes, symbol(EIGENVALUE), *([r0] if r0 else [])], Budget(0.12), system.model.parameters)
        write = ThresholdWriter(system, system.shortener(algebra), r0)
        matrix = [[algebra(entry) for entry in row] for row in rows]
        shown = tuple(tuple(map(write, row)) for row in matrix)
        if max((length(entry) for row in shown for entry in row), default=0) > _LONGEST / 4:
            return found
        found = StabilityForm(shown)
        factors = monic_factors(algebra, matrix)
        written = [Factor(tuple(map(write, coefficients[1:])), order) for coefficients, order in factors.items()]
        if all(length(c) <= _LONGEST for factor in written for c in factor.coefficients):
            found = replace(found, factors=tuple(written))
        if any(system.signs.of_rational(c) == Sign.NEGATIVE for coefficients in factors for c in coefficients):
            found = replace(found, stable=False)
        minors = [_hurwitz_determinants(algebra, coefficients) for coefficients in factors]
        if all(system.signs.of_rational(minor) == Sign.POSITIVE for group in minors for minor in group):
            found = replace(found, stable=True)
        for i, group in enumerate(minors if found.factors else ()):
            middle = tuple(map(write, group[1:-1])) if sum(len(minor.above) for minor in group[1:-1]) <= 40 else ()
            if all(length(minor) <= _LONGEST / 3 for minor in middle):
                written[i] = replace(written[i], determinants=middle)
                found = replace(found, factors=tuple(written))
    return found


def monic_factors(algebra: Field, matrix: list[list[Rational]]) -> dict[tuple[Rational, ...], int]:
    unknown = algebra.index[EIGENVALUE]
    found: dict[tuple[Rational, ...], int] = {}
    for block in diagonal_blocks(len(matrix), lambda i, j: bool(matrix[i][j])):
        polynomial = characteristic(submatrix(matrix, block), algebra.variable(EIGENVALUE)).above
        for factor, order in algebra.factor(polynomial)[1]:
            coefficients = [algebra.whole(c) for c in reversed(algebra.coefficients(factor, unknown))]
            if len(coefficients) > 1:
                monic = tuple(c / coefficients[0] for c in coefficients)
                found[monic] = found.get(monic, 0) + order
    return dict(sorted(found.items(), key=lambda item: len(item[0])))


def general_determinants(names: Sequence[Expr]) -> list[Expr]:
    """The Hurwitz determinants between the first and the last, in the names of the coefficients, while short."""
    algebra = Field(names, Budget())
    minors = _hurwitz_determinants(algebra, [algebra.one, *map(algebra, names)]) if len(names) <= 6 else []
    return [algebra.written_out(minor.above) for minor in minors[1:-1]]


def _hurwitz_determinants(algebra: Field, coefficients: Sequence[Rational]) -> list[Rational]:
    matrix = hurwitz_matrix(coefficients, algebra.zero)
    return [determinant(submatrix(matrix, range(k))) for k in range(1, len(matrix) + 1)]
