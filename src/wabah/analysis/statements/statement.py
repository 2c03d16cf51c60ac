"""A statement: the one form in which a fact leaves the analysis."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Generic, TypeVar

from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.analysis.status import Status

Conclusion_co = TypeVar("Conclusion_co", covariant=True)


class Scope(StrEnum):
    THESE_VALUES = "values"
    ALL_PARAMETERS = "all"


@dataclass(frozen=True)
class Statement(Generic[Conclusion_co]):
    """The conclusion holds at the given values, or for all positive parameters, that meet the `hypotheses`.

    `region` says of which solutions or states it speaks. `reason` says why it is undecided, or what shows it.
    Only `Premises` makes statements, so that none can lose a condition on the way.
    """

    conclusion: Conclusion_co
    status: Status
    scope: Scope
    hypotheses: tuple[Hypothesis, ...]
    region: tuple[Hypothesis, ...] = ()
    reason: str = ""

    @property
    def is_general(self) -> bool:
        return self.scope == Scope.ALL_PARAMETERS
