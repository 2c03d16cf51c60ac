"""The coefficients of an explicit Runge-Kutta method, in the form that compiled/ turns into machine code.

A step of length h from (t, y), by a method of s stages, is

    k_1 = f(t, y)
    k_i = f(t + c_i h, y + h sum_(j < i) a_ij k_j),   c_i = sum_j a_ij
    y_new = y + h sum_j b_j k_j
    k_(s+1) = f(t + h, y_new), which is also the k_1 of the next step.

Source: Hairer, Nørsett and Wanner, "Solving Ordinary Differential Equations I", chapter II.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

Row = tuple[float, ...]


@dataclass(frozen=True)
class Tableau:
    """Each row holds weights for k_1, k_2 and so on.

    stages  the rows a_2, ..., a_s, and then b
    errors  a row e for each estimate h (e . k) of the local error: none for a fixed step, else one, or DOP853's two.
            With an estimate c_s must be 1, since the test for stiffness compares k_s with k_(s+1).
    dense   the rows d_1, d_2, ... of the dense output, y(t + theta h) = y + h sum_p theta^p (d_p . k)
    extra   rows for any stages after k_(s+1) that only the dense output needs
    """

    order: int
    stages: tuple[Row, ...]
    errors: tuple[Row, ...]
    dense: tuple[Row, ...]
    extra: tuple[Row, ...] = ()

    @property
    def is_adaptive(self) -> bool:
        return bool(self.errors)


def dense_weights(b: Row, corrections: Sequence[Row]) -> tuple[Row, ...]:
    """The rows `dense`, from the nested form in which dense output is published. With x for theta, that is

        (y(t + x h) - y)/h = x (r_1 + (1 - x) (r_2 + x (r_3 + (1 - x) (r_4 + x (r_5 + ...))))) . k

    The first three rows follow from b, and give Hermite's cubic through both ends. The `corrections` are r_4, r_5, ...
    """
    width = max([len(b) + 1, *map(len, corrections)])
    change = np.pad(b, (0, width - len(b)))
    first_slope, last_slope = np.eye(width)[0], np.eye(width)[len(b)]
    nested = np.array([change, first_slope - change, 2 * change - first_slope - last_slope, *corrections])
    by_power = np.zeros((len(nested) + 1, width))
    polynomial = np.ones(1)  # the coefficients of x, then of x (1 - x), then of x^2 (1 - x), ...
    for level, row in enumerate(nested):
        polynomial = np.convolve(polynomial, [1, -1] if level % 2 else [0, 1])
        by_power[: len(polynomial)] += np.outer(polynomial, row)
    return tuple(map(tuple, by_power[1:].tolist()))
