"""The Jacobian at a state given by formulas, its factored characteristic polynomial and the Hurwitz determinants."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from wabah.algebra.budget import Budget, OverBudget
from wabah.algebra.graphs import diagonal_blocks, submatrix
from wabah.algebra.matrices import characteristic, determinant
from wabah.algebra.rational import Field, Rational
from wabah.algebra.routh import hurwitz_matrix
from wabah.algebra.shortening import length
from wabah.algebra.signs import Sign, Signs
from wabah.analysis.equilibria.closed_forms import ClosedState
from wabah.analysis.equilibria.polynomials import is_rational_in
from wabah.analysis.equilibria.threshold_forms import ThresholdWriter
from wabah.analysis.smoothness import Smoothness, at_formulas, smoothness
from wabah.analysis.statements.premises import Premises
from wabah.analysis.structure.system import System
from wabah.analysis.structure.totals import Total, reduced_jacobian
from wabah.model.calculus import substitute
from wabah.model.expression import ZERO, Expr, multiply, split_product, symbol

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
    """Parts that were too long or too costly are empty. `stable` is for all positive parameters that meet the
    `premises`, and None if it depends on them."""

    jacobian: tuple[tuple[Expr, ...], ...] = ()
    factors: tuple[Factor, ...] = ()
    stable: bool | None = None
    premises: Premises | None = None


def stability_form(
    system: System, rates: Mapping[str, Expr], totals: Sequence[Total], state: ClosedState, r0: Expr | None = None
) -> StabilityForm:
    found = StabilityForm()
    rows = _jacobian_at(system, rates, totals, state, r0, system.plain_signs)
    if rows is None:
        return found
    nodes = [entry for row in rows for entry in row]
    with suppress(OverBudget, ZeroDivisionError):
        algebra = Field([*nodes, symbol(EIGENVALUE), *([r0] if r0 else [])], Budget(0.12), system.model.parameters)
        write = ThresholdWriter(system, system.notation.shortener(algebra), r0)
        matrix = [[algebra(entry) for entry in row] for row in rows]
        shown = tuple(tuple(map(write, row)) for row in matrix)
        if max((length(entry) for row in shown for entry in row), default=0) > _LONGEST / 4:
            return found
        found = StabilityForm(shown)
        factors = monic_factors(algebra, matrix)
        written = [Factor(tuple(map(write, coefficients[1:])), order) for coefficients, order in factors.items()]
        if all(length(c) <= _LONGEST for factor in written for c in factor.coefficients):
            found = replace(found, factors=tuple(written))
        coefficients = [c for factor in factors for c in factor]
        if shown_by := system.premises.that_show(lambda signs: Sign.NEGATIVE in map(signs.of_rational, coefficients)):
            found = replace(found, stable=False, premises=shown_by)
        minors = [_hurwitz_determinants(algebra, factor) for factor in factors]
        every = [minor for group in minors for minor in group]
        if shown_by := system.premises.that_show(
            lambda signs: all(signs.of_rational(m) == Sign.POSITIVE for m in every)
        ):
            found = replace(found, stable=True, premises=shown_by)
        for i, group in enumerate(minors if found.factors else ()):
            middle = tuple(map(write, group[1:-1])) if sum(len(minor.above) for minor in group[1:-1]) <= 40 else ()
            if all(length(minor) <= _LONGEST / 3 for minor in middle):
                written[i] = replace(written[i], determinants=middle)
                found = replace(found, factors=tuple(written))
    return found


def _jacobian_at(
    system: System,
    rates: Mapping[str, Expr],
    totals: Sequence[Total],
    state: ClosedState,
    r0: Expr | None,
    signs: Signs,
) -> list[list[Expr]] | None:
    """On the level set of the totals. None if it is too large, or the rates are not seen to have a derivative there."""
    values = {name: system.notation.unabbreviated(value) for name, value in state.values.items()}
    if r0 is not None:
        values = {name: substitute(value, {system.notation.r0: r0}) for name, value in values.items()}
    if len(rates) - len(totals) > _LARGEST:
        return None
    switched = [rate for rate in rates.values() if not is_rational_in([rate], system.states)]
    if smoothness(switched, system.states, at_formulas(values, signs)) < Smoothness.DIFFERENTIABLE:
        return None
    return [[substitute(entry, values) for entry in row] for row in reduced_jacobian(rates, totals)[1]]


def where_stable(
    system: System, rates: Mapping[str, Expr], totals: Sequence[Total], state: ClosedState, signs: Signs
) -> list[Expr] | None:
    """What must be positive, beyond what the `signs` show, for the state to be stable. None if that was not found.

    These are the coefficients of each factor of the characteristic polynomial and every other Hurwitz determinant, as
    in the test of Liénard and Chipart.
    """
    rows = _jacobian_at(system, rates, totals, state, None, signs)
    if rows is None:
        return None
    with suppress(OverBudget, ZeroDivisionError):
        nodes = [*(entry for row in rows for entry in row), symbol(EIGENVALUE)]
        algebra = Field(nodes, Budget(0.12), system.model.parameters)
        needed: list[Rational] = []
        for factor in monic_factors(algebra, [list(map(algebra, row)) for row in rows]):
            needed += [*factor[1:], *_hurwitz_determinants(algebra, factor)[-2:0:-2]]
        shorten = system.notation.shortener(algebra)
        still_open = (shorten(value) for value in needed if signs.of_rational(value) != Sign.POSITIVE)
        return [open_part(system, value, signs) for value in still_open]
    return None


def open_part(system: System, value: Expr, signs: Signs) -> Expr:
    """A product with the sign of this one, without the factors whose sign is known."""
    scale, above, below = split_product(value)
    if not scale:
        return ZERO
    sign, kept = 1 if scale > 0 else -1, []
    for factor in (*above, *below):
        known = signs.of(system.notation.unabbreviated(factor))
        if known == Sign.NEGATIVE:
            sign = -sign
        elif known != Sign.POSITIVE:
            kept.append(factor)
    return multiply(kept) * sign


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
