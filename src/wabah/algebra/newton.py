"""Non-negative zeros of a system by Newton's method from many starts at once. It may miss some."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wabah.model.calculus import jacobian
from wabah.model.evaluation import Tape, arrays
from wabah.model.expression import ZERO, Expr

Array = NDArray[Any]

_WORK = 6e8
_MOST_STARTS = 600
_ITERATIONS = 80
_CONVERGED = 1e-10


@dataclass(frozen=True)
class Zeros:
    """`singular` has the zeros at which the Jacobian is singular, which need not be isolated."""

    regular: list[Array]
    singular: list[Array]
    starts: int


class VectorField:
    """Expressions and their Jacobian, evaluated on many points at once: one point to a row."""

    def __init__(self, equations: Sequence[Expr], unknowns: Sequence[str], parameters: Sequence[str] = ()) -> None:
        slopes = jacobian(equations, unknowns)
        self._places = [(i, j) for i, row in enumerate(slopes) for j, entry in enumerate(row) if entry != ZERO]
        tape = Tape([*equations, *(slopes[i][j] for i, j in self._places)], [*unknowns, *parameters])
        self._run, self._shape = tape.bind(arrays()), (len(equations), len(unknowns))
        self.cost = len(tape)

    def __call__(self, points: Array, parameters: Sequence[float | Array] = ()) -> tuple[Array, Array]:
        with np.errstate(all="ignore"):
            results = self._run([*np.ascontiguousarray(points.T), *parameters])
        values, slopes = np.empty((len(points), self._shape[0])), np.zeros((len(points), *self._shape))
        for i in range(self._shape[0]):
            values[:, i] = results[i]
        for (i, j), result in zip(self._places, results[self._shape[0] :], strict=True):
            slopes[:, i, j] = result
        return values, slopes


def solve_each(matrices: Array, right: Array) -> Array:
    """The solution of each linear system: least squares where it is singular, NaN where it is not finite."""
    result = np.full(right.shape, np.nan)
    finite = np.isfinite(matrices).all(axis=(1, 2)) & np.isfinite(right).all(axis=1)
    with np.errstate(all="ignore"):
        try:
            result[finite] = np.linalg.solve(matrices[finite], right[finite, :, None])[..., 0]
        except np.linalg.LinAlgError:
            regular = np.zeros(len(right), dtype=bool)
            regular[finite] = np.isfinite(np.linalg.slogdet(matrices[finite])[1])
            result[regular] = np.linalg.solve(matrices[regular], right[regular, :, None])[..., 0]
            rest = finite & ~regular
            result[rest] = (np.linalg.pinv(matrices[rest]) @ right[rest, :, None])[..., 0]
    return result


def nonnegative_zeros(system: VectorField, typical: Array, dynamic: Array, parameters: Sequence[float] = ()) -> Zeros:
    """Search about the `typical` size of each unknown. `dynamic` is 1 for a rate and 0 for a constraint."""
    size = len(typical)
    count = int(np.clip(_WORK / _ITERATIONS / (size**3 / 30 + 10 * system.cost), 12, _MOST_STARTS))
    points = _starts(system, typical, count, parameters)
    # Every third start first follows the flow, by implicit Euler steps that lengthen: that finds attractors.
    follows = np.arange(count) % 3 == 0
    damping = np.zeros(count)
    finished: list[Array] = []
    with np.errstate(all="ignore"):
        for iteration in range(_ITERATIONS):
            values, slopes = system(points, parameters)
            # A class that is absent and stays absent takes no part, even where its slope is infinite (sqrt(I) at 0).
            absent = (points == 0) & (values == 0)
            slopes = np.where(absent[:, None, :], -np.eye(size), np.where(absent[:, :, None], 0, slopes))
            speed = np.abs(slopes.diagonal(axis1=1, axis2=2) * dynamic).max(axis=1)
            damping = follows * speed * (3 * 0.6**iteration if iteration < _ITERATIONS // 2 else 0)
            steps = solve_each(damping[:, None, None] * np.diag(dynamic) - slopes, values)
            moved = np.maximum(points + steps, points / 20)
            moved[moved < 1e-22 * typical] = 0
            balanced = np.abs(values) <= 1e-9 * np.einsum("kij,kj->ki", np.abs(slopes), points)
            done = ((np.abs(steps) <= _CONVERGED * points) & balanced).all(axis=1) & (damping == 0)
            finished += list(moved[done])
            going = ~done & np.isfinite(moved).all(axis=1)
            points, follows = moved[going], follows[going]
            if not len(points):
                break
    return _sorted_out(system, finished, count, parameters)


def _starts(system: VectorField, typical: Array, count: int, parameters: Sequence[float]) -> Array:
    random = np.random.default_rng(0)
    spread = random.choice([1.0, 3.0, 7.0], (count, 1))
    full = typical * 10 ** (spread * random.uniform(-1, 0.3, (count, len(typical))))
    # Empty some classes, then refill those that do not stay empty: what is left is an invariant face.
    empty = random.random(full.shape) < random.choice([0, 0, 0.7, 0.9], (count, 1))
    for _ in typical:
        refilled = empty & (system(np.where(empty, 0.0, full), parameters)[0] != 0)
        if not refilled.any():
            break
        empty &= ~refilled
    return np.where(empty, 0.0, full)


def _sorted_out(system: VectorField, found: list[Array], starts: int, parameters: Sequence[float]) -> Zeros:
    distinct: list[Array] = []
    for point in found:
        if not distinct or not np.isclose(distinct, point, rtol=1e-6, atol=0).all(axis=1).any():
            distinct.append(point)
    zeros = Zeros([], [], starts)
    for point in distinct:
        present = np.flatnonzero(point)
        slopes = system(point[None], parameters)[1][0][:, present] * point[present]
        slopes = (
            np.nan_to_num(slopes) / np.maximum(np.nan_to_num(np.abs(slopes)).max(axis=1, initial=0), 1e-300)[:, None]
        )
        is_singular = len(present) and np.linalg.matrix_rank(slopes, tol=1e-11) < len(present)
        (zeros.singular if is_singular else zeros.regular).append(point)
    return zeros
