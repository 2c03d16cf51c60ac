"""Limits on symbolic work. They count work and not seconds, so every machine prints the same mathematics."""

from contextvars import ContextVar

# One unit is about one term of a polynomial passing through a gcd, a microsecond on a laptop of today.
STANDARD = 1_000_000

effort: ContextVar[float] = ContextVar("effort", default=1.0)


class OverBudget(Exception):
    """A symbolic step needs more work than it is allowed."""


class Budget:
    def __init__(self, share: float = 1.0) -> None:
        self.left = STANDARD * share * effort.get()

    def spend(self, work: float) -> None:
        """Call this before the work, so that an oversized step never starts."""
        self.left -= work
        if self.left < 0:
            raise OverBudget
