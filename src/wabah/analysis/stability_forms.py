"""Local stability for all parameters, at a state that is given by formulas.

The characteristic polynomial det(s I - J) of the Jacobian is factored over the parameters. For a factor

    s^n + a_1 s^(n-1) + ... + a_n,

the Hurwitz determinant D_k is the leading k by k minor of the matrix with the entries a_(2j - i), where a_0 = 1. So
D_1 = a_1, D_2 = a_1 a_2 - a_3 and D_n = a_n D_(n-1). Three facts are used (Gantmacher 1959, chapter XV):

- Routh and Hurwitz: every root has a negative real part exactly when D_1, ..., D_n are all positive.
- Liénard and Chipart: that is so exactly when a_1, ..., a_n and D_(n-1), D_(n-3), ... are all positive.
- If some a_k is negative, then a root has a positive real part.
"""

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

# The name of s. No name in a model has a space, so it cannot clash with one.
EIGENVALUE = "eigenvalue of J"  # not prose

_LARGEST_JACOBIAN = 12
_HIGHEST_GENERAL_DEGREE = 6
_MOST_TERMS_IN_DETERMINANTS = 40
# In characters.
_LONGEST_ENTRY = 125
_LONGEST_COEFFICIENT = 500
_LONGEST_DETERMINANT = 166


@dataclass(frozen=True)
class Factor:
    """A monic factor of the characteristic polynomial."""

    # a_1, ..., a_n
    coefficients: tuple[Expr, ...]
    # Its multiplicity.
    order: int
    # D_2, ..., D_(n-1), if they are short.
    determinants: tuple[Expr, ...] = ()


@dataclass(frozen=True)
class StabilityForm:
    """Parts that were too long or too costly are empty. `stable` is for all positive parameters that meet the
    `premises`, and is None if the signs did not settle it."""

    jacobian: tuple[tuple[Expr, ...], ...] = ()
    factors: tuple[Factor, ...] = ()
    stable: bool | None = None
    premises: Premises | None = None


def stability_form(
    system: System, rates: Mapping[str, Expr], totals: Sequence[Total], state: ClosedState, r0: Expr | None = None
) -> StabilityForm:
    """The Jacobian, its factors and the verdict. Each step adds to the result, which stands if the budget runs out."""
    found = StabilityForm()
    entries = _jacobian_at(system, rates, totals, state, r0, system.plain_signs)
    if entries is None:
        return found
    with suppress(OverBudget, ZeroDivisionError):
        algebra = _field_of(system, entries, r0)
        write = ThresholdWriter(system, system.notation.shortener(algebra), r0)
        jacobian = [[algebra(entry) for entry in row] for row in entries]
        written = tuple(tuple(map(write, row)) for row in jacobian)
        if any(length(entry) > _LONGEST_ENTRY for row in written for entry in row):
            return found
        found = replace(found, jacobian=written)

        factors = monic_factors(algebra, jacobian)
        found = replace(found, factors=_written_factors(write, factors))
        if premises := _show_one_negative(system, [a for factor in factors for a in factor]):
            found = replace(found, stable=False, premises=premises)

        determinants = [_hurwitz_determinants(algebra, factor) for factor in factors]
        if premises := _show_all_positive(system, [d for of_factor in determinants for d in of_factor]):
            found = replace(found, stable=True, premises=premises)

        shown = list(found.factors)
        for i, factor in enumerate(found.factors):
            shown[i] = replace(factor, determinants=_written_determinants(write, determinants[i]))
            found = replace(found, factors=tuple(shown))
    return found


def where_stable(
    system: System, rates: Mapping[str, Expr], totals: Sequence[Total], state: ClosedState, signs: Signs
) -> list[Expr] | None:
    """What must be positive for the state to be stable, beyond what the `signs` show: the conditions of Liénard and
    Chipart for each factor. None if they were not found."""
    entries = _jacobian_at(system, rates, totals, state, None, signs)
    if entries is None:
        return None
    with suppress(OverBudget, ZeroDivisionError):
        algebra = _field_of(system, entries)
        jacobian = [[algebra(entry) for entry in row] for row in entries]
        needed: list[Rational] = []
        for factor in monic_factors(algebra, jacobian):
            needed += factor[1:]
            # D_(n-1), D_(n-3), ..., without D_1, which is a_1.
            needed += _hurwitz_determinants(algebra, factor)[-2:0:-2]
        shorten = system.notation.shortener(algebra)
        return [open_part(system, shorten(x), signs) for x in needed if signs.of_rational(x) != Sign.POSITIVE]
    return None


def open_part(system: System, value: Expr, signs: Signs) -> Expr:
    """A product with the sign of this one, without the factors whose sign is known."""
    scale, above, below = split_product(value)
    if not scale:
        return ZERO
    sign = 1 if scale > 0 else -1
    kept = []
    for factor in (*above, *below):
        known = signs.of(system.notation.unabbreviated(factor))
        if known == Sign.NEGATIVE:
            sign = -sign
        elif known != Sign.POSITIVE:
            kept.append(factor)
    return multiply(kept) * sign


def monic_factors(algebra: Field, matrix: list[list[Rational]]) -> dict[tuple[Rational, ...], int]:
    """The irreducible factors of det(s I - matrix) in order of degree, each as (1, a_1, ..., a_n), with its
    multiplicity. The field must have the name EIGENVALUE."""
    s = algebra.index[EIGENVALUE]
    found: dict[tuple[Rational, ...], int] = {}
    for block in diagonal_blocks(len(matrix), lambda i, j: bool(matrix[i][j])):
        polynomial = characteristic(submatrix(matrix, block), algebra.variable(EIGENVALUE)).above
        _, factors = algebra.factor(polynomial)
        for factor, multiplicity in factors:
            coefficients = [algebra.whole(a) for a in reversed(algebra.coefficients(factor, s))]
            if len(coefficients) > 1:
                monic = tuple(a / coefficients[0] for a in coefficients)
                found[monic] = found.get(monic, 0) + multiplicity
    return {monic: found[monic] for monic in sorted(found, key=len)}


def general_determinants(names: Sequence[Expr]) -> list[Expr]:
    """D_2, ..., D_(n-1) in these names for a_1, ..., a_n, or none if they would be too long."""
    algebra = Field(names, Budget())
    if len(names) > _HIGHEST_GENERAL_DEGREE:
        return []
    determinants = _hurwitz_determinants(algebra, [algebra.one, *map(algebra, names)])
    return [algebra.written_out(d.above) for d in determinants[1:-1]]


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
    if len(rates) - len(totals) > _LARGEST_JACOBIAN:
        return None
    not_rational = [rate for rate in rates.values() if not is_rational_in([rate], system.states)]
    if smoothness(not_rational, system.states, at_formulas(values, signs)) < Smoothness.DIFFERENTIABLE:
        return None
    _, jacobian = reduced_jacobian(rates, totals)
    return [[substitute(entry, values) for entry in row] for row in jacobian]


def _field_of(system: System, jacobian: list[list[Expr]], r0: Expr | None = None) -> Field:
    nodes = [entry for row in jacobian for entry in row]
    nodes.append(symbol(EIGENVALUE))
    if r0 is not None:
        nodes.append(r0)
    return Field(nodes, Budget(0.12), system.model.parameters)


def _hurwitz_determinants(algebra: Field, coefficients: Sequence[Rational]) -> list[Rational]:
    """D_1, ..., D_n, from (1, a_1, ..., a_n)."""
    matrix = hurwitz_matrix(coefficients, algebra.zero)
    return [determinant(submatrix(matrix, range(k))) for k in range(1, len(matrix) + 1)]


def _show_one_negative(system: System, values: Sequence[Rational]) -> Premises | None:
    return system.premises.that_show(lambda signs: any(signs.of_rational(x) == Sign.NEGATIVE for x in values))


def _show_all_positive(system: System, values: Sequence[Rational]) -> Premises | None:
    return system.premises.that_show(lambda signs: all(signs.of_rational(x) == Sign.POSITIVE for x in values))


def _written_factors(write: ThresholdWriter, factors: Mapping[tuple[Rational, ...], int]) -> tuple[Factor, ...]:
    """All of them, or none if a coefficient is too long."""
    written = tuple(Factor(tuple(map(write, monic[1:])), multiplicity) for monic, multiplicity in factors.items())
    if any(length(a) > _LONGEST_COEFFICIENT for factor in written for a in factor.coefficients):
        return ()
    return written


def _written_determinants(write: ThresholdWriter, determinants: Sequence[Rational]) -> tuple[Expr, ...]:
    """D_2, ..., D_(n-1), or none if they are too long. The first and the last say no more than a_1 and a_n do."""
    middle = determinants[1:-1]
    if sum(len(d.above) for d in middle) > _MOST_TERMS_IN_DETERMINANTS:
        return ()
    written = tuple(map(write, middle))
    if any(length(d) > _LONGEST_DETERMINANT for d in written):
        return ()
    return written
