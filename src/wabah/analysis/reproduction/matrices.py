"""F, V and the next-generation matrix K = F V^-1 at a disease-free state (van den Driessche and Watmough 2002).

The rate of each infected class x_i is split into its new infections and its transitions. At the disease-free state,

    F_ij = d(new infections of x_i)/dx_j,    V_ij = d(outflows less other inflows of x_i)/dx_j,

so that a few cases follow x' = (F - V) x. The method needs F >= 0, and V to be a non-singular M-matrix: no entry off
its diagonal is positive, and its leading minors are all positive. Then (V^-1)_ij >= 0 is the time that a case which
starts in class j spends in class i, and K_ij is the number of new cases in class i that it causes. R0 is the spectral
radius of K, and the rightmost eigenvalue of F - V has the sign of R0 - 1.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from wabah.algebra.graphs import diagonal_blocks, reachable, submatrix
from wabah.algebra.newton import Array
from wabah.algebra.reals import Real, as_float, enclose, enclose_matrix, is_finite, precision, sign
from wabah.algebra.routh import leading_minors
from wabah.algebra.signs import Sign
from wabah.analysis.equilibria.solving import Point
from wabah.analysis.reproduction.split import Split
from wabah.analysis.stability import as_numbers
from wabah.analysis.structure.system import System
from wabah.messages import message
from wabah.model.calculus import derivative, jacobian
from wabah.model.expression import ZERO, Expr, add

_LARGEST_EXACT = 30

WRONG_SIGNS = message(
    "the matrix of new infections has a negative entry, or the matrix of transitions is not an M-matrix"
)


class NoReproductionNumber(Exception):
    """The method does not apply, for the reason given."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason


@dataclass(frozen=True)
class Route:
    """One summand of F: the `slope` of a `term` that fills the class of the `row`, by the class of the `column`."""

    term: Expr
    row: int
    column: int
    slope: Expr


@dataclass(frozen=True)
class Linearisation:
    """F and V for the `classes`, with the `absent` ones empty, over the parameters and the other classes."""

    classes: tuple[str, ...]
    absent: tuple[str, ...]
    routes: tuple[Route, ...]
    # F
    new: list[list[Expr]]
    # V
    transitions: list[list[Expr]]

    @property
    def receiving(self) -> list[int]:
        """The rows of F that are not zero."""
        return sorted({route.row for route in self.routes})

    def restricted(self, block: Sequence[int]) -> Self:
        """With only these rows and columns."""
        routes = tuple(
            replace(route, row=block.index(route.row), column=block.index(route.column))
            for route in self.routes
            if route.row in block and route.column in block
        )
        return replace(
            self,
            classes=tuple(self.classes[i] for i in block),
            routes=routes,
            new=submatrix(self.new, block),
            transitions=submatrix(self.transitions, block),
        )


@dataclass(frozen=True)
class NextGeneration:
    """F, V, K and R0 at the given values."""

    new: Array
    transitions: Array
    matrix: Array
    value: float
    # The sign of R0 - 1, if exact arithmetic gave it.
    side: int | None
    # Whether the state, and the conditions on F and V, are certain.
    rigorous: bool
    # The rows of the irreducible block of K that R0 comes from.
    block: list[int]
    # The part that each route has in R0. They add up to 1.
    shares: list[float]


def linearise(system: System, split: Split, classes: Sequence[str], absent: Sequence[str]) -> Linearisation:
    routes = []
    summands: list[list[list[Expr]]] = [[[] for _ in classes] for _ in classes]
    for row, state in enumerate(classes):
        for term in split.new[state]:
            prepared = system.prepared(term)
            for column, infecting in enumerate(classes):
                slope = system.without(absent, derivative(prepared, infecting))
                if slope != ZERO:
                    routes.append(Route(term, row, column, slope))
                    summands[row][column].append(slope)
    transitions = jacobian([system.prepared(split.transitions[state]) for state in classes], classes)
    return Linearisation(
        classes=tuple(classes),
        absent=tuple(absent),
        routes=tuple(routes),
        new=[[add(slopes) for slopes in row] for row in summands],
        transitions=[[system.without(absent, entry) for entry in row] for row in transitions],
    )


def leading_to_infection(linear: Linearisation) -> list[str]:
    """The classes that infect, or lead to one that does. The others cannot change R0."""
    feeders = {i: [j for j, entry in enumerate(row) if entry != ZERO] for i, row in enumerate(linear.transitions)}
    infectious = [route.column for route in linear.routes]
    return [linear.classes[i] for i in sorted(reachable(feeders, infectious))]


def require_signs(system: System, linear: Linearisation) -> None:
    """For a model without values: refuse an F or a V that has a wrong sign whatever the values are."""
    nonnegative = [entry for row in linear.new for entry in row]
    nonnegative += [-entry for i, row in enumerate(linear.transitions) for j, entry in enumerate(row) if i != j]
    if any(system.plain_signs.of(entry) in (Sign.NEGATIVE, Sign.NONPOSITIVE) for entry in nonnegative):
        raise NoReproductionNumber(WRONG_SIGNS)


def next_generation(system: System, linear: Linearisation, point: Point) -> NextGeneration:
    """R0 is computed in floating point. The conditions on F and V, and the sign of R0 - 1, are decided in exact or in
    ball arithmetic."""
    values = {**system.values, **point.state}
    exact_f = enclose_matrix(linear.new, values)
    exact_v = enclose_matrix(linear.transitions, values)
    if not all(is_finite(x) and np.isfinite(as_float(x)) for row in (*exact_f, *exact_v) for x in row):
        raise NoReproductionNumber(
            message("the infected classes' rates have no derivative at the disease-free equilibrium")
        )
    f, v = np.array(as_numbers(exact_f)), np.array(as_numbers(exact_v))
    signs_are_certain = _check_signs(linear.classes, exact_f, exact_v)
    minors_are_certain = _check_minors(exact_v, v)
    rigorous = point.rigorous and signs_are_certain and minors_are_certain

    inverse = _inverse(v)
    k = f @ inverse
    value, block = _spectral_radius(k)
    side = _side_of_one(exact_f, exact_v) if rigorous else None
    _check_against_jacobian(system, linear, values, f, v, value, side)

    slopes = [as_float(slope) for slope in enclose([route.slope for route in linear.routes], values)]
    shares = _shares(linear.routes, slopes, k, inverse, block) if value else [0.0] * len(slopes)
    return NextGeneration(f, v, k, 1.0 if side == 0 else value, side, rigorous, block, shares)


def _check_signs(classes: Sequence[str], f: list[list[Real]], v: list[list[Real]]) -> bool:
    """Raises unless F >= 0, and V <= 0 off its diagonal. Returns whether that is certain."""
    certain = True
    for i, state in enumerate(classes):
        for j, other in enumerate(classes):
            gain = sign(f[i][j])
            loss = sign(v[i][j]) if i != j else 0
            if gain == -1:
                raise NoReproductionNumber(
                    message(
                        "new infections in {state} by {source} are negative when disease is rare",
                        state=state,
                        source=other,
                    )
                )
            if loss == 1:
                raise NoReproductionNumber(
                    message(
                        "{source} drains {state} even when that is empty, so the matrix of transitions is not an "
                        "M-matrix",
                        source=other,
                        state=state,
                    )
                )
            if gain is None or loss is None:
                certain = False
    return certain


def _check_minors(exact_v: list[list[Real]], v: Array) -> bool:
    """Raises unless the leading minors of V are positive. Returns whether that is certain.

    Where their signs are not known, the rounded eigenvalues of V must have positive real parts, which for a matrix with
    this pattern of signs is the same condition.
    """
    signs = [sign(minor) for minor in leading_minors(exact_v)] if len(v) <= _LARGEST_EXACT else [None]
    certain = None not in signs
    fails = 0 in signs or -1 in signs
    if not fails and not certain:
        fails = np.linalg.eigvals(v).real.min() <= 1e-12 * np.abs(v).max()
    if fails:
        raise NoReproductionNumber(
            message(
                "without new infections the infected classes do not empty: the matrix of transitions is not a "
                "non-singular M-matrix"
            )
        )
    return certain


def _inverse(matrix: Array) -> Array:
    """With exact zeros where no path leads, so that rounding cannot join separate blocks."""
    edges = {i: np.flatnonzero(row).tolist() for i, row in enumerate(matrix)}
    has_path = np.zeros(matrix.shape, dtype=bool)
    for i in edges:
        has_path[i, list(reachable(edges, [i]))] = True
    return np.asarray(np.linalg.inv(matrix) * has_path, dtype=float)


def _spectral_radius(k: Array) -> tuple[float, list[int]]:
    """The radius, and the irreducible block that has it. As K >= 0, it is the eigenvalue with the largest real part."""
    blocks = diagonal_blocks(len(k), lambda i, j: k[i, j] > 0)
    return max((float(np.linalg.eigvals(k[np.ix_(block, block)]).real.max()), block) for block in blocks)


def _side_of_one(f: list[list[Real]], v: list[list[Real]]) -> int | None:
    """The sign of R0 - 1, or None if a ball is too wide to tell.

    R0 < 1 exactly when V - F is a non-singular M-matrix, and R0 = 1 exactly when it is a singular one. That is decided
    for each irreducible block, and R0 is the largest of theirs.
    """
    size = range(len(f))
    with precision():
        difference = [[v[i][j] - f[i][j] for j in size] for i in size]
    blocks = diagonal_blocks(len(f), lambda i, j: sign(difference[i][j]) != 0)
    sides = [_side_of_block(submatrix(difference, block)) for block in blocks]
    if 1 in sides:
        return 1
    if None in sides:
        return None
    return 0 if 0 in sides else -1


def _side_of_block(block: list[list[Real]]) -> int | None:
    """In an irreducible M-matrix, singular or not, every leading minor but the last is positive."""
    *proper, determinant = (sign(minor) for minor in leading_minors(block))
    if 0 in proper or -1 in proper or determinant == -1:
        return 1
    if None in proper or determinant is None:
        return None
    return -determinant


def _check_against_jacobian(
    system: System, linear: Linearisation, values: Mapping[str, Real], f: Array, v: Array, r0: float, side: int | None
) -> None:
    """The Jacobian of the infected classes must be F - V, and the growth rate of a few cases must have the sign of
    R0 - 1. Here both come from the rates themselves, and not from their split."""
    failure = NoReproductionNumber(message("the next-generation matrix does not agree with the Jacobian"))
    slopes = jacobian([system.rates[state] for state in linear.classes], linear.classes)
    without_disease = [[system.without(linear.absent, entry) for entry in row] for row in slopes]
    matrix = np.array(as_numbers(enclose_matrix(without_disease, values)))
    if (np.abs(f - v - matrix) > 1e-9 * (np.abs(f) + np.abs(v)) + 1e-13 * np.abs(v).max()).any():
        raise failure
    growth = np.linalg.eigvals(matrix).real.max() if np.isfinite(matrix).all() else np.nan
    if abs(r0 - 1) <= 1e-8 or abs(growth) <= 1e-10 * np.abs(matrix).max():
        # Too near the threshold for rounded numbers to have a sign.
        return
    if np.sign(growth) != np.sign(r0 - 1) or (side is not None and side != np.sign(growth)):
        raise failure


def _shares(routes: Sequence[Route], slopes: list[float], k: Array, inverse: Array, block: list[int]) -> list[float]:
    """The elasticity of R0 to each summand of F.

    With u and w the left and right Perron vectors of K, dR0 = u dF V^-1 w/(u w). So the summand f in row i and column j
    has a share in proportion to u_i f (V^-1 w)_j.
    """
    irreducible = k[np.ix_(block, block)]
    left, right = np.zeros(len(k)), np.zeros(len(k))
    left[block] = _perron_vector(irreducible.T)
    right[block] = _perron_vector(irreducible)
    time_spent = inverse @ right
    weights = [left[route.row] * slope * time_spent[route.column] for route, slope in zip(routes, slopes, strict=True)]
    total = sum(weights)
    return [float(weight / total) for weight in weights]


def _perron_vector(matrix: Array) -> Array:
    eigenvalues, eigenvectors = np.linalg.eig(matrix)
    return np.abs(eigenvectors[:, eigenvalues.real.argmax()])
