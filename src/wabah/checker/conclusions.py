"""What a theorem can conclude. Each theorem derives from the class that defines its conclusion.

The stability of a state is in `stability.py`, which builds on the theorems for the first three.
"""

from dataclasses import dataclass

from wabah.checker.certificate import Theorem


@dataclass(frozen=True)
class StaysNonnegative(Theorem):
    """A solution with a non-negative start and history stays non-negative."""


@dataclass(frozen=True)
class StaysBounded(Theorem):
    """A non-negative solution stays in a region that bounds some or all of its classes."""


@dataclass(frozen=True)
class HasUniqueSolutions(Theorem):
    """There is one solution from each start in a region, and it lasts while it stays there."""


@dataclass(frozen=True)
class HasOneEndemicState(Theorem):
    """Above a threshold exactly one non-negative equilibrium has disease, and at or below it none has."""


@dataclass(frozen=True)
class StableNearThreshold(Theorem):
    """Just above a threshold, an endemic equilibrium near the disease-free one is locally asymptotically stable."""
