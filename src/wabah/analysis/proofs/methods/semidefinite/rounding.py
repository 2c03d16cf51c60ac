"""Short decimals for the weights, chosen in floats.

The weights are fixed one at a time, each with the fewest digits that will do. The other unknowns make up for it, by the
least change that keeps the identity, and every term of W must stay well positive. A weight that the identity and the
earlier choices already determine is left to the exact step.
"""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from wabah.analysis.proofs.methods.semidefinite.program import Program, Vector

_MOST_DIGITS = 8
# The share of its first margin that each term must keep.
_KEPT = 0.1
# A weight that can move by less, for a change of size 1 in all the unknowns, is taken to be determined.
_DETERMINED = 1e-10


@dataclass(frozen=True)
class Rounded:
    """The weights and the entries themselves, no longer scaled. `chosen` has the weights that are short decimals."""

    weights: list[float]
    entries: list[float]
    chosen: dict[int, Fraction]


def decimal(value: float, digits: int) -> Fraction:
    """With this many significant digits."""
    return Fraction(f"{value:.{digits - 1}e}") if digits else Fraction(0)


def rounded(program: Program, solution: Vector) -> Rounded | None:
    """None if the solution is too near the edge to be put on the identity."""
    count = len(program.columns)
    # Each unknown is changed in proportion to its size, or to that of the diagonal of its matrix.
    diagonals = [np.diag(matrix) for matrix in program.matrices(solution)]
    of_entries = [np.sqrt(diagonals[own.form][own.i] * diagonals[own.form][own.j]) for own in program.entries]
    sizes = np.concatenate([abs(solution[:count]), of_entries])
    sizes[: program.free] += np.median(sizes[: program.free]) / 10 + 1e-6
    # The columns of `normals` are an orthonormal basis of the changes that the identity forbids.
    normals = np.linalg.qr((program.equations[1].toarray() * sizes).T)[0]
    x = solution / sizes
    x -= normals @ (normals.T @ x)
    moves = np.eye(program.size, count) - normals @ normals[:count].T

    def margins(x: Vector) -> Vector:
        least = [np.linalg.eigvalsh(matrix)[0] for matrix in program.matrices(x)]
        return np.concatenate([x[program.free : count], least])

    needed = _KEPT * margins(x)
    if not np.all(needed > 0):
        return None
    units = sizes[:count] * program.scales
    # The identity is homogeneous, so the largest weight of V may be 1 or -1.
    size_of_function = max(abs(x * sizes)[: program.free] * program.scales[: program.free])
    units /= size_of_function
    chosen = {}
    for j in sorted(range(count), key=lambda j: (j >= program.free, -abs(x[j] * units[j]))):
        if moves[j, j] < _DETERMINED:
            continue
        move = moves[:, j] / moves[j, j]
        for digits in range(0 if j < program.free else 1, _MOST_DIGITS + 1):
            weight = decimal(x[j] * units[j], digits)
            moved = x + move * (float(weight) / units[j] - x[j])
            if np.all(margins(moved) > needed):
                x, chosen[j], moves = moved, weight, moves - np.outer(move, moves[j])
                break
    entries = (x * sizes)[count:] * [entry.scale for entry in program.entries] / size_of_function
    return Rounded((x[:count] * units).tolist(), entries.tolist(), chosen)
