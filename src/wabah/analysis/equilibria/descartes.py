"""The table of signs that papers give for the number of endemic states.

By Descartes' rule of signs, the number of positive roots of a_n x^n + ... + a_1 x + a_0, counted with multiplicity, is
the number of changes of sign in a_n, ..., a_0, or less than that by an even number. Zeros are passed over. So no change
means no positive root, and one change means exactly one.

The table has a row for each choice of the signs that depend on the parameters. Not every row need occur.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, product

from wabah.algebra.signs import Sign

_MOST_OPEN_SIGNS = 4
_DEFINITE = {Sign.POSITIVE: 1, Sign.NEGATIVE: -1, Sign.ZERO: 0}


@dataclass(frozen=True)
class SignRow:
    signs: tuple[int, ...]
    changes: int
    # The sign of R0 - 1 in this row, if the constant term tells it.
    r0: int | None
    at_file_values: bool


def sign_table(signs: Sequence[Sign], above_threshold: int, at_file_values: tuple[int, ...]) -> tuple[SignRow, ...]:
    """`signs` are what is known of a_n, ..., a_0 for all parameters, and `at_file_values` is empty without values.
    `above_threshold` is the sign of a_0 when R0 > 1, or 0 if R0 does not settle it."""
    options = [[_DEFINITE[known]] if known in _DEFINITE else [1, -1] for known in signs]
    patterns: list[tuple[int, ...]] = []
    if sum(known not in _DEFINITE for known in signs) <= _MOST_OPEN_SIGNS:
        patterns += product(*options)
    if at_file_values and at_file_values not in patterns:
        patterns.append(at_file_values)
    rows = []
    for pattern in patterns:
        r0 = above_threshold * pattern[-1] if above_threshold else None
        rows.append(SignRow(pattern, _sign_changes(pattern), r0, pattern == at_file_values))
    return tuple(rows)


def _sign_changes(signs: Sequence[int]) -> int:
    nonzero = [sign for sign in signs if sign != 0]
    return sum(first != second for first, second in pairwise(nonzero))
