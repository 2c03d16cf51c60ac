"""Local stability at the file's values: linearisation, eigenvalues and the Routh-Hurwitz test."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

import numpy as np
from flint import arb, arb_poly, fmpq, fmpq_poly

from wabah.algebra.graphs import diagonal_blocks, submatrix
from wabah.algebra.reals import Real, as_float, enclose_matrix, is_exact, is_finite, precision, sign
from wabah.algebra.routh import RouthTable, hurwitz_matrix, leading_minors, real_matrix, routh_table
from wabah.analysis.equilibria.solving import Point
from wabah.analysis.smoothness import Smoothness, at_point, smoothness
from wabah.analysis.statements.premises import Premises
from wabah.analysis.status import Status, proved_if
from wabah.model.expression import SWITCHES, Expr

LARGEST_TABLE = 20
_TOLERANCE = 1e-10

Numbers = tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class Criterion:
    """The Routh-Hurwitz working for the whole characteristic polynomial, given from its highest power down."""

    coefficients: tuple[float, ...]
    hurwitz_matrix: Numbers
    hurwitz_determinants: tuple[float, ...]
    routh: Numbers
    repairs: tuple[str, ...]
    sign_changes: int | None


@dataclass(frozen=True)
class Stability:
    """`stable` means locally asymptotically stable, and is None where that is undecided. It is about the file's
    values, unless it has the `premises` under which it holds for all parameters."""

    stable: bool | None
    status: Status
    reason: str
    jacobian: Numbers = ()
    eigenvalues: tuple[complex, ...] = ()
    factors: tuple[tuple[tuple[float, ...], int], ...] = ()
    criterion: Criterion | None = None
    premises: Premises | None = None

    def undecided(self, reason: str) -> "Stability":
        return replace(self, stable=None, status=Status.UNDECIDED, reason=reason)


def as_numbers(rows: Sequence[Sequence[Real]]) -> Numbers:
    return tuple(tuple(0.0 if not is_exact(x) and x.contains(0) else as_float(x) for x in row) for row in rows)


def local_stability(
    rates: Sequence[Expr], jacobian: Sequence[Sequence[Expr]], point: Point, values: Mapping[str, Real]
) -> Stability:
    values = {**values, **point.state}
    if not is_smooth(rates, values, point.state):
        return Stability(None, Status.UNDECIDED, "it lies on a switch, where the rates have no derivative")
    matrix = enclose_matrix(jacobian, values)
    if not all(is_finite(entry) and np.isfinite(as_float(entry)) for row in matrix for entry in row):
        return Stability(None, Status.UNDECIDED, "the rates have no finite derivative there")
    found = linear_stability(matrix, point.rigorous)
    if found.stable and not point.isolated:
        return found.undecided("the Jacobian is singular to working precision")
    return found


def is_smooth(rates: Sequence[Expr], values: Mapping[str, Real], state: Iterable[str]) -> bool:
    """Whether the point lies off every switch, or on one that leaves the rates differentiable."""
    switched = [rate for rate in rates if not rate.ops.isdisjoint(SWITCHES)]
    return smoothness(switched, state, at_point(values)) >= Smoothness.DIFFERENTIABLE


def linear_stability(matrix: Sequence[Sequence[Real]], rigorous: bool) -> Stability:
    """The verdict on x' = matrix x. Exact Routh tables of the factors decide, and the eigenvalues check them."""
    blocks = [submatrix(matrix, block) for block in diagonal_blocks(len(matrix), lambda i, j: sign(matrix[i][j]) != 0)]
    factors: list[tuple[Any, int]] = []
    eigenvalues: list[complex] = []
    with precision():
        for block in blocks:
            polynomial = real_matrix(block).charpoly() if len(block) <= LARGEST_TABLE else None
            if isinstance(polynomial, fmpq_poly):
                factors += [(p / p.leading_coefficient(), int(order)) for p, order in polynomial.factor()[1]]
                eigenvalues += [complex(root) for root, order in polynomial.complex_roots() for _ in range(order)]
            else:
                factors += [] if polynomial is None else [(polynomial, 1)]
                eigenvalues += map(complex, np.linalg.eigvals(as_numbers(block)))
    eigenvalues.sort(key=lambda value: (-value.real, -value.imag))
    is_whole = all(len(block) <= LARGEST_TABLE for block in blocks)
    tables = [(routh_table(_coefficients(p)), order) for p, order in factors] if rigorous and is_whole else None
    stable, status, reason = _verdict(tables, eigenvalues)
    shown: dict[tuple[float, ...], int] = {}
    for polynomial, order in sorted(factors, key=lambda factor: factor[0].degree()) if is_whole else ():
        key = as_numbers([_coefficients(polynomial)])[0]
        shown[key] = shown.get(key, 0) + order
    criterion = _criterion(factors) if 0 < len(matrix) <= LARGEST_TABLE else None
    return Stability(stable, status, reason, as_numbers(matrix), tuple(eigenvalues), tuple(shown.items()), criterion)


def _coefficients(polynomial: Any) -> list[Real]:
    return list(polynomial.coeffs()[::-1])


def _verdict(tables: list[tuple[RouthTable, int]] | None, roots: list[complex]) -> tuple[bool | None, Status, str]:
    tolerance = _TOLERANCE * max(map(abs, roots), default=0)
    growing = sum(root.real > tolerance for root in roots)
    neutral = sum(abs(root.real) <= tolerance for root in roots)
    rigorous = False
    if tables is not None:
        right = sum((table.right_half_plane or 0) * order for table, order in tables)
        if not any(table.right_half_plane is None for table, _ in tables):
            if not growing <= right <= growing + neutral:
                return None, Status.UNDECIDED, "the Routh table and the rounded eigenvalues disagree"
            growing, neutral = right, sum((table.imaginary_axis or 0) * order for table, order in tables)
            rigorous = True
    if growing:
        count = "one eigenvalue has" if growing == 1 else f"{growing} eigenvalues have"
        return False, proved_if(rigorous), f"{count} a positive real part"
    if neutral:
        what = "is zero" if any(abs(root) <= tolerance for root in roots) else "lies on the imaginary axis"
        within = "" if rigorous else ", to working precision"
        return None, Status.UNDECIDED, f"an eigenvalue {what}{within}, so linearisation cannot decide"
    return True, proved_if(rigorous), "every eigenvalue has a negative real part"


def _criterion(factors: list[tuple[Any, int]]) -> Criterion:
    with precision():
        polynomials = [p**order for p, order in factors]
        if not all(isinstance(p, fmpq_poly) for p in polynomials):
            polynomials = [arb_poly([arb(c) for c in p.coeffs()]) for p in polynomials]
        coefficients = _coefficients(reduce(lambda a, b: a * b, polynomials))
    hurwitz, table = hurwitz_matrix(coefficients, fmpq(0)), routh_table(coefficients)
    polynomial, minors = as_numbers([coefficients, leading_minors(hurwitz)])
    return Criterion(
        polynomial, as_numbers(hurwitz), minors, as_numbers(table.rows), table.repairs, table.right_half_plane
    )
