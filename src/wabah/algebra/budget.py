"""Limits on symbolic work. They count work and not seconds, so every machine prints the same mathematics.

A derivation starts with a `Budget`, and each costly step charges it an estimate made from the sizes of its operands.
Whoever started the derivation catches `OverBudget`, and does without the result. So a change in the order or the
amount of algebra can change which formulas are found.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# One unit is about one term of a polynomial passing through a gcd, a microsecond on a laptop of today.
STANDARD = 1_000_000

# The factor by which the user has scaled every budget.
effort: ContextVar[float] = ContextVar("effort", default=1.0)


class OverBudget(Exception):
    """A symbolic step needs more work than it is allowed."""


class Budget:
    """The work that one derivation may still do. It starts as a `share` of the standard amount."""

    def __init__(self, share: float = 1.0) -> None:
        self.left = STANDARD * share * effort.get()

    def spend(self, work: float) -> None:
        """Call this before the work, so that an oversized step never starts."""
        self.left -= work
        if self.left < 0:
            raise OverBudget


_for_numbers: ContextVar[Budget | None] = ContextVar("for_numbers", default=None)


@contextmanager
def limited(share: float) -> Iterator[None]:
    """Numerical work has no budget, except within this. It is for work that the user did not ask for by name."""
    token = _for_numbers.set(Budget(share))
    try:
        yield
    finally:
        _for_numbers.reset(token)


def charge(work: float) -> None:
    """For a numerical step, in the same units. It raises `OverBudget` only within `limited`."""
    if budget := _for_numbers.get():
        budget.spend(work)
