"""Explicit Runge-Kutta methods whose last stage is the rate at the new state, and so the first of the next step."""

from dataclasses import dataclass

Row = tuple[float, ...]


@dataclass(frozen=True)
class Tableau:
    """`stages` has the weights for the second stage on; its last row makes the new state. `error` is empty for a
    fixed step. Within a step, y = y0 + h * sum over j of theta^(j+1) * (dense[j] . k)."""

    name: str
    stages: tuple[Row, ...]
    error: Row
    dense: tuple[Row, ...]


def _dense(weights: Row, quartic: Row) -> tuple[Row, ...]:
    """Hermite's cubic through both ends, plus theta^2 (1 - theta)^2 times the `quartic` weights."""
    change = (*weights, 0.0)
    first, last = ((1.0, *[0.0] * len(weights))[::order] for order in (1, -1))
    columns = list(zip(change, first, last, quartic, strict=True))
    return (
        first,
        tuple(3 * c - 2 * a - b + q for c, a, b, q in columns),
        tuple(a + b - 2 * c - 2 * q for c, a, b, q in columns),
        quartic,
    )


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

# Dormand and Prince (1980), of order 5, with the dense output of order 4 of Shampine (1986).
DORMAND_PRINCE = Tableau(
    "compiled Dormand-Prince 5(4)",
    _DORMAND_PRINCE,
    (71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40),
    _dense(_DORMAND_PRINCE[-1], _SHAMPINE),
)
# Kutta (1901), of order 4.
RK4 = Tableau("compiled classical RK4", _KUTTA, (), _dense(_KUTTA[-1], (0,) * 5))
