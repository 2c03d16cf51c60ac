"""Explicit Runge-Kutta methods whose last stage is the rate at the new state, and so the first of the next step."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wabah.simulation.compiled import dop853

Row = tuple[float, ...]


@dataclass(frozen=True)
class Tableau:
    """`stages` has the weights for the second stage on; its last row makes the new state. `errors` is empty for a
    fixed step. Within a step, y = y0 + h * sum over j of theta^(j+1) * (dense[j] . k), where k includes the `extra`
    stages."""

    name: str
    order: int
    stages: tuple[Row, ...]
    errors: tuple[Row, ...]
    dense: tuple[Row, ...]
    extra: tuple[Row, ...] = ()


def _dense(weights: Row, corrections: Sequence[Row]) -> tuple[Row, ...]:
    """Hermite's cubic through both ends, plus corrections by x^2 (1 - x)^2 times 1, x, x (1 - x) and x^2 (1 - x)."""
    width = max([len(weights) + 1, *map(len, corrections)])
    change, first, last = np.pad(weights, (0, width - len(weights))), np.eye(width)[0], np.eye(width)[len(weights)]
    nested = np.array([change, first - change, 2 * change - first - last, *corrections])
    powers, factor = np.zeros((len(nested) + 1, width)), np.ones(1)
    for level, row in enumerate(nested):
        factor = np.convolve(factor, [1, -1] if level % 2 else [0, 1])
        powers[: len(factor)] += np.outer(factor, row)
    return tuple(map(tuple, powers[1:].tolist()))


_DORMAND_PRINCE = (
    (1 / 5,),
    (3 / 40, 9 / 40),
    (44 / 45, -56 / 15, 32 / 9),
    (19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729),
    (9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656),
    (35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84),
)
_SHAMPINE = (
    -12715105075 / 11282082432, 0, 87487479700 / 32700410799, -10690763975 / 1880347072,
    701980252875 / 199316789632, -1453857185 / 822651844, 69997945 / 29380423,
)  # fmt: skip
_KUTTA = ((1 / 2,), (0, 1 / 2), (0, 0, 1), (1 / 6, 1 / 3, 1 / 3, 1 / 6))

_EMBEDDED = (71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40)

# Dormand and Prince (1980), with the dense output of Shampine (1986). That costs no extra stage, which suits delays.
DORMAND_PRINCE = Tableau(
    "compiled Dormand-Prince 5(4)", 5, _DORMAND_PRINCE, (_EMBEDDED,), _dense(_DORMAND_PRINCE[-1], [_SHAMPINE])
)
DOP853 = Tableau(
    "compiled DOP853", 8, dop853.STAGES, dop853.ERRORS, _dense(dop853.STAGES[-1], dop853.DENSE), dop853.EXTRA_STAGES
)
# Kutta (1901).
RK4 = Tableau("compiled classical RK4", 4, _KUTTA, (), _dense(_KUTTA[-1], []))
