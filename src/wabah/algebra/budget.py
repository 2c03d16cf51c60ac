"""Limits on symbolic work. They count work and not seconds, so every machine prints the same mathematics.

A derivation starts with a `Budget`, and each costly step charges it an estimate made from the sizes of its operands.
Whoever started the derivation catches `OverBudget`, and does without the result. So a change in the order or the
amount of algebra can change which formulas are found.
"""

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
