"""F, V and the next-generation matrix F V^-1 at a disease-free state."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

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
from wabah.model.calculus import derivative, jacobian
from wabah.model.expression import ZERO, Expr, add

_LARGEST_EXACT = 30


class NoReproductionNumber(Exception):
    """The method does not apply, for the reason given."""


@dataclass(frozen=True)
class Route:
    """The part of one new-infection term, in the row of the class that it fills, that one infecting class causes."""

    term: Expr
    row: int
    column: int
    slope: Expr


@dataclass(frozen=True)
class Linearisation:
    """F and V with the `absent` classes empty, over the parameters and the other classes."""

    classes: tuple[str, ...]
    absent: tuple[str, ...]
    routes: tuple[Route, ...]
    new: list[list[Expr]]
    transitions: list[list[Expr]]

    @property
    def receiving(self) -> list[int]:
        return sorted({route.row for route in self.routes})

    def restricted(self, block: Sequence[int]) -> "Linearisation":
        routes = (
            replace(route, row=block.index(route.row), column=block.index(route.column))
            for route in self.routes
            if route.row in block and route.column in block
        )
        classes = tuple(self.classes[i] for i in block)
        return Linearisation(
            classes, self.absent, tuple(routes), submatrix(self.new, block), submatrix(self.transitions, block)
        )


def linearise(system: System, split: Split, classes: Sequence[str], absent: Sequence[str]) -> Linearisation:
    routes = [
        Route(term, i, j, slope)
        for i, state in enumerate(classes)
        for term in split.new[state]
        for prepared in [system.prepared(term)]
        for j, other in enumerate(classes)
        if (slope := system.without(absent, derivative(prepared, other))) != ZERO
    ]
    parts: list[list[list[Expr]]] = [[[] for _ in classes] for _ in classes]
    for route in routes:
        parts[route.row][route.column].append(route.slope)
    transitions = jacobian([system.prepared(split.transitions[state]) for state in classes], classes)
    return Linearisation(
        tuple(classes),
        tuple(absent),
        tuple(routes),
        [[add(slopes) for slopes in row] for row in parts],
        [[system.without(absent, entry) for entry in row] for row in transitions],
    )


def leading_to_infection(linear: Linearisation) -> list[str]:
    """The classes that infect, or lead to one that does. The others cannot change R0."""
    feeders = {i: [j for j, entry in enumerate(row) if entry != ZERO] for i, row in enumerate(linear.transitions)}
    return [linear.classes[i] for i in sorted(reachable(feeders, (route.column for route in linear.routes)))]


def require_signs(system: System, linear: Linearisation) -> None:
    """Without values: refuse an F or a V that has the wrong sign for all of them."""
    wrong = [entry for row in linear.new for entry in row]
    wrong += [-entry for i, row in enumerate(linear.transitions) for j, entry in enumerate(row) if i != j]
    if any(system.plain_signs.of(entry) in (Sign.NEGATIVE, Sign.NONPOSITIVE) for entry in wrong):
        raise NoReproductionNumber("F has a negative entry, or V is not an M-matrix")


@dataclass(frozen=True)
class NextGeneration:
    """`side` is the sign of R0 - 1 where exact arithmetic gave it. `block` holds the rows that R0 comes from, and
    `shares` each route's part in R0: its elasticity."""

    new: Array
    transitions: Array
    matrix: Array
    value: float
    side: int | None
    rigorous: bool
    block: list[int]
    shares: list[float]


def next_generation(system: System, linear: Linearisation, point: Point) -> NextGeneration:
    values = {**system.values, **point.state}
    new, transitions = enclose_matrix(linear.new, values), enclose_matrix(linear.transitions, values)
    if not all(is_finite(x) and np.isfinite(as_float(x)) for row in (*new, *transitions) for x in row):
        raise NoReproductionNumber("the infected classes' rates have no derivative at the disease-free state")
    rigorous = _check_signs(linear.classes, new, transitions) and point.rigorous
    f, v = np.array(as_numbers(new)), np.array(as_numbers(transitions))
    is_small = len(v) <= _LARGEST_EXACT
    minors = [sign(minor) for minor in leading_minors(transitions)] if is_small else [None]
    if 0 in minors or -1 in minors or (None in minors and np.linalg.eigvals(v).real.min() <= 1e-12 * np.abs(v).max()):
        raise NoReproductionNumber(
            "without new infections the infected classes do not empty (V is not a non-singular M-matrix)"
        )
    rigorous = rigorous and None not in minors
    inverse = _inverse(v)
    matrix = f @ inverse
    blocks = diagonal_blocks(len(matrix), lambda i, j: matrix[i, j] > 0)
    value, block = max((float(np.linalg.eigvals(submatrix(matrix.tolist(), b)).real.max()), b) for b in blocks)
    side = _side(new, transitions) if rigorous else None
    _check_against_jacobian(system, linear, values, value, side)
    slopes = [as_float(slope) for slope in enclose([route.slope for route in linear.routes], values)]
    shares = _shares(linear.routes, slopes, matrix, inverse, block) if value else [0.0] * len(slopes)
    return NextGeneration(f, v, matrix, 1.0 if side == 0 else value, side, rigorous, block, shares)


def _inverse(matrix: Array) -> Array:
    """With exact zeros where no path leads, so that rounding cannot join separate blocks."""
    paths = {i: np.flatnonzero(row).tolist() for i, row in enumerate(matrix)}
    linked = [[j in ends for j in paths] for ends in (reachable(paths, [i]) for i in paths)]
    return np.asarray(np.linalg.inv(matrix) * linked, dtype=float)


def _check_signs(classes: Sequence[str], new: list[list[Real]], transitions: list[list[Real]]) -> bool:
    """Whether F >= 0 and the Z-pattern of V are certain. Raises if they fail."""
    certain = True
    for i, state in enumerate(classes):
        for j, other in enumerate(classes):
            gain, loss = sign(new[i][j]), sign(transitions[i][j]) if i != j else 0
            if gain == -1:
                raise NoReproductionNumber(f"new infections in {state} by {other} are negative when disease is rare")
            if loss == 1:
                raise NoReproductionNumber(f"{other} drains {state} even when that is empty (V is not an M-matrix)")
            certain = certain and None not in (gain, loss)
    return certain


def _side(new: list[list[Real]], transitions: list[list[Real]]) -> int | None:
    """R0 < 1 exactly when V - F is a non-singular M-matrix, and R0 <= 1 when it is a possibly singular one."""
    with precision():
        difference = [[v - f for v, f in zip(*rows, strict=True)] for rows in zip(transitions, new, strict=True)]
    sides = []
    for block in diagonal_blocks(len(new), lambda i, j: sign(difference[i][j]) != 0):
        minors = [sign(minor) for minor in leading_minors(submatrix(difference, block))]
        # In an irreducible block, a proper minor that is not positive already puts R0 above 1.
        sides.append(1 if -1 in minors or 0 in minors[:-1] else None if None in minors else -(minors[-1] or 0))
    return 1 if 1 in sides else None if None in sides else max(side or 0 for side in sides)


def _check_against_jacobian(
    system: System, linear: Linearisation, values: Mapping[str, Real], value: float, side: int | None
) -> None:
    """The threshold property, from the rates themselves and not from their split."""
    slopes = jacobian([system.rates[state] for state in linear.classes], linear.classes)
    matrix = np.array(
        as_numbers(enclose_matrix([[system.without(linear.absent, e) for e in row] for row in slopes], values))
    )
    growth = np.linalg.eigvals(matrix).real.max() if np.isfinite(matrix).all() else np.nan
    is_clear = abs(value - 1) > 1e-8 and not abs(growth) <= 1e-10 * np.abs(matrix).max()
    if is_clear and not (np.sign(growth) == np.sign(value - 1) == (side if side is not None else np.sign(growth))):
        raise NoReproductionNumber("the next-generation matrix failed its check against the Jacobian")


def _shares(
    routes: Sequence[Route], slopes: list[float], matrix: Array, inverse: Array, block: list[int]
) -> list[float]:
    part = matrix[np.ix_(block, block)]
    left, right = np.zeros((2, len(matrix)))
    for vector, operator in ((left, part.T), (right, part)):
        eigenvalues, eigenvectors = np.linalg.eig(operator)
        vector[block] = np.abs(eigenvectors[:, eigenvalues.real.argmax()])
    time_spent = inverse @ right
    weights = [left[route.row] * slope * time_spent[route.column] for route, slope in zip(routes, slopes, strict=True)]
    return [float(weight / sum(weights)) for weight in weights]
