"""Local stability at the given values.

Let J be the Jacobian of the rates at an equilibrium at which they are differentiable. The equilibrium is locally
asymptotically stable if every eigenvalue of J has a negative real part, and unstable if one has a positive real part.
In the remaining case linearisation cannot decide.

The eigenvalues are the roots of det(s I - J), which is the product of the same polynomials for the irreducible
diagonal blocks of J. By Routh's test, the roots of a polynomial in the right half-plane are as many as the changes of
sign in the first column of its Routh table (Gantmacher 1959, chapter XV). The tables are made in exact or in ball
arithmetic, so their count is a proof, and the rounded eigenvalues only check it. Where there is no such table, the
rounded eigenvalues decide, and the verdict is only computed.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from operator import mul
from typing import Any, Self

import numpy as np
from flint import arb, arb_poly, fmpq, fmpq_poly

from wabah.algebra.graphs import diagonal_blocks, submatrix
from wabah.algebra.reals import Real, as_float, enclose_matrix, is_exact, is_finite, precision, sign
from wabah.algebra.routh import hurwitz_matrix, leading_minors, real_matrix, routh_table
from wabah.analysis.equilibria.solving import Point
from wabah.analysis.smoothness import Smoothness, at_point, smoothness
from wabah.analysis.statements.premises import Premises
from wabah.analysis.status import Status, proved_if
from wabah.messages import counted, message
from wabah.model.expression import SWITCHES, Expr

LARGEST_TABLE = 20
# A rounded real part counts as zero below this share of the largest eigenvalue.
_TOLERANCE = 1e-10

Numbers = tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class Criterion:
    """The Routh-Hurwitz working for the whole characteristic polynomial, as a paper prints it."""

    # From the highest power down.
    coefficients: tuple[float, ...]
    hurwitz_matrix: Numbers
    hurwitz_determinants: tuple[float, ...]
    routh: Numbers
    # For each row of the Routh table, the kind of zero that had to be mended there, if any.
    repairs: tuple[str, ...]
    sign_changes: int | None


@dataclass(frozen=True)
class Stability:
    """About the given values, unless it has the `premises` under which it holds for all parameters."""

    # Locally asymptotically stable. It is None where that is undecided.
    stable: bool | None
    status: Status
    reason: str
    jacobian: Numbers = ()
    # The rightmost first.
    eigenvalues: tuple[complex, ...] = ()
    # The monic factors of the characteristic polynomial, each as its coefficients and its multiplicity.
    factors: tuple[tuple[tuple[float, ...], int], ...] = ()
    criterion: Criterion | None = None
    premises: Premises | None = None

    def undecided(self, reason: str) -> Self:
        return replace(self, stable=None, status=Status.UNDECIDED, reason=reason)


@dataclass(frozen=True)
class _Factor:
    """A monic factor of the characteristic polynomial, over the rationals or over balls."""

    polynomial: Any
    multiplicity: int


@dataclass(frozen=True)
class _RootCount:
    right_half_plane: int
    imaginary_axis: int


def as_numbers(rows: Sequence[Sequence[Real]]) -> Numbers:
    return tuple(map(_rounded, rows))


def _rounded(row: Sequence[Real]) -> tuple[float, ...]:
    """A ball that holds zero is shown as zero, and not as its rounding error."""
    return tuple(0.0 if not is_exact(x) and x.contains(0) else as_float(x) for x in row)


def local_stability(
    rates: Sequence[Expr], jacobian: Sequence[Sequence[Expr]], point: Point, values: Mapping[str, Real]
) -> Stability:
    """The verdict on an equilibrium of these rates, with `values` for the parameters."""
    values = {**values, **point.state}
    if not is_smooth(rates, values, point.state):
        return Stability(None, Status.UNDECIDED, message("it lies on a switch, where the rates have no derivative"))
    matrix = enclose_matrix(jacobian, values)
    if not all(is_finite(entry) and np.isfinite(as_float(entry)) for row in matrix for entry in row):
        return Stability(None, Status.UNDECIDED, message("the rates have no finite derivative there"))
    found = linear_stability(matrix, point.rigorous)
    if found.stable and not point.isolated:
        return found.undecided(message("the Jacobian is singular to working precision"))
    return found


def is_smooth(rates: Sequence[Expr], values: Mapping[str, Real], state: Iterable[str]) -> bool:
    """Whether the point lies off every switch, or on one that leaves the rates differentiable."""
    switched = [rate for rate in rates if not rate.ops.isdisjoint(SWITCHES)]
    return smoothness(switched, state, at_point(values)) >= Smoothness.DIFFERENTIABLE


def linear_stability(matrix: Sequence[Sequence[Real]], rigorous: bool) -> Stability:
    """The verdict on x' = matrix x. It can be a proof only if the entries are `rigorous`: exact or in their balls."""
    blocks = diagonal_blocks(len(matrix), lambda i, j: sign(matrix[i][j]) != 0)
    factors: list[_Factor] = []
    eigenvalues: list[complex] = []
    for block in blocks:
        block_factors, block_eigenvalues = _spectrum(submatrix(matrix, block))
        factors += block_factors
        eigenvalues += block_eigenvalues
    eigenvalues.sort(key=lambda value: (-value.real, -value.imag))
    has_every_factor = all(len(block) <= LARGEST_TABLE for block in blocks)
    exact_count = _count_by_routh(factors) if rigorous and has_every_factor else None
    return replace(
        _verdict(exact_count, eigenvalues),
        jacobian=as_numbers(matrix),
        eigenvalues=tuple(eigenvalues),
        factors=_distinct(factors) if has_every_factor else (),
        criterion=_criterion(factors) if 0 < len(matrix) <= LARGEST_TABLE else None,
    )


def _spectrum(block: Sequence[Sequence[Real]]) -> tuple[list[_Factor], list[complex]]:
    """The factors of a block's characteristic polynomial, and its eigenvalues. Only an exact polynomial can be
    factored, and a large block gets none."""
    factors = []
    with precision():
        if len(block) <= LARGEST_TABLE:
            polynomial = real_matrix(block).charpoly()
            if isinstance(polynomial, fmpq_poly):
                _, irreducible = polynomial.factor()
                factors = [_Factor(p / p.leading_coefficient(), int(order)) for p, order in irreducible]
                return factors, [complex(root) for root, order in polynomial.complex_roots() for _ in range(order)]
            factors = [_Factor(polynomial, 1)]
        return factors, [complex(value) for value in np.linalg.eigvals(as_numbers(block))]


def _coefficients(polynomial: Any) -> list[Real]:
    """From the highest power down."""
    return list(polynomial.coeffs()[::-1])


def _count_by_routh(factors: Sequence[_Factor]) -> _RootCount | None:
    """None if a ball is too wide to give the sign of a pivot."""
    right = on_axis = 0
    for factor in factors:
        table = routh_table(_coefficients(factor.polynomial))
        if table.right_half_plane is None or table.imaginary_axis is None:
            return None
        right += table.right_half_plane * factor.multiplicity
        on_axis += table.imaginary_axis * factor.multiplicity
    return _RootCount(right, on_axis)


def _verdict(exact: _RootCount | None, eigenvalues: Sequence[complex]) -> Stability:
    tolerance = _TOLERANCE * max(map(abs, eigenvalues), default=0)
    growing = sum(value.real > tolerance for value in eigenvalues)
    neutral = sum(abs(value.real) <= tolerance for value in eigenvalues)
    if exact is not None:
        # A rounded eigenvalue that seems to be on the axis may truly lie on either side.
        if not growing <= exact.right_half_plane <= growing + neutral:
            return Stability(None, Status.UNDECIDED, message("the Routh table and the rounded eigenvalues disagree"))
        growing, neutral = exact.right_half_plane, exact.imaginary_axis
    status = proved_if(exact is not None)
    if growing:
        reason = counted(
            "one eigenvalue has a positive real part", "{count} eigenvalues have a positive real part", growing
        )
        return Stability(False, status, reason)
    if neutral:
        has_zero = any(abs(value) <= tolerance for value in eigenvalues)
        return Stability(None, Status.UNDECIDED, _about_the_axis(has_zero, is_certain=exact is not None))
    return Stability(True, status, message("every eigenvalue has a negative real part"))


def _about_the_axis(has_zero: bool, is_certain: bool) -> str:
    if has_zero and is_certain:
        return message("an eigenvalue is zero, so linearisation cannot decide")
    if has_zero:
        return message("an eigenvalue is zero, to working precision, so linearisation cannot decide")
    if is_certain:
        return message("an eigenvalue lies on the imaginary axis, so linearisation cannot decide")
    return message("an eigenvalue lies on the imaginary axis, to working precision, so linearisation cannot decide")


def _distinct(factors: Sequence[_Factor]) -> tuple[tuple[tuple[float, ...], int], ...]:
    """In order of degree, with those that are equal when rounded taken together."""
    multiplicities: dict[tuple[float, ...], int] = {}
    for factor in sorted(factors, key=lambda factor: factor.polynomial.degree()):
        coefficients = _rounded(_coefficients(factor.polynomial))
        multiplicities[coefficients] = multiplicities.get(coefficients, 0) + factor.multiplicity
    return tuple(multiplicities.items())


def _criterion(factors: Sequence[_Factor]) -> Criterion:
    with precision():
        powers = [factor.polynomial**factor.multiplicity for factor in factors]
        if not all(isinstance(power, fmpq_poly) for power in powers):
            powers = [arb_poly([arb(c) for c in power.coeffs()]) for power in powers]
        coefficients = _coefficients(reduce(mul, powers))
    hurwitz = hurwitz_matrix(coefficients, fmpq(0))
    table = routh_table(coefficients)
    return Criterion(
        coefficients=_rounded(coefficients),
        hurwitz_matrix=as_numbers(hurwitz),
        hurwitz_determinants=_rounded(leading_minors(hurwitz)),
        routh=as_numbers(table.rows),
        repairs=table.repairs,
        sign_changes=table.right_half_plane,
    )
