"""What a statement can conclude. A report has one sentence for each of these, and for nothing else."""

from dataclasses import dataclass
from enum import Enum, auto

from wabah.analysis.proofs.verdicts import Proof, Subject
from wabah.analysis.reproduction.conventions import Convention
from wabah.analysis.status import Formula
from wabah.analysis.study import Kind
from wabah.model.expression import Expr


class Outcome(Enum):
    """What becomes of a few cases."""

    GROW = auto()
    DIE_OUT = auto()
    GROW_AT_FIRST = auto()
    FALL_AT_FIRST = auto()
    GROW_AS_A_FRACTION = auto()
    DIE_OUT_AS_A_FRACTION = auto()
    AT_THE_THRESHOLD = auto()


@dataclass(frozen=True)
class NoDiseaseFreeState:
    pass


@dataclass(frozen=True)
class InfectionWithoutSource:
    """So there is no R0. The reason of the statement names the terms."""


@dataclass(frozen=True)
class R0Value:
    value: float | None
    at_the_start: bool = False
    in_fractions: bool = False


@dataclass(frozen=True)
class R0Formula:
    formula: Formula | None


@dataclass(frozen=True)
class R0Side:
    """`side` is the sign of R0 - 1."""

    side: int
    outcome: Outcome | None


@dataclass(frozen=True)
class R0IsThreshold:
    """Stated only where it is in doubt."""


@dataclass(frozen=True)
class OtherConvention:
    convention: Convention


@dataclass(frozen=True)
class R0IsOneAt:
    parameter: str
    values: tuple[float, ...]


@dataclass(frozen=True)
class StrainNumber:
    """Of the `order`-th strain at the disease-free state; or its invasion number at the equilibrium so numbered."""

    order: int
    classes: tuple[str, ...]
    value: float | None
    formula: Expr | None
    equilibrium: int | None = None


@dataclass(frozen=True)
class Direction:
    """Of the bifurcation at R0 = 1."""

    direction: str | None


@dataclass(frozen=True)
class Fold:
    parameter: str
    value: float | None
    r0: float | None


@dataclass(frozen=True)
class EquilibriumCount:
    """`kinds` has one entry for each that is listed, and is None if the values are not all given."""

    kinds: tuple[Kind, ...] | None


@dataclass(frozen=True)
class Continuum:
    pass


@dataclass(frozen=True)
class ListIsComplete:
    """Stated only where it is in doubt."""


@dataclass(frozen=True)
class ExistsAboveThreshold:
    equilibrium: int
    kind: Kind


@dataclass(frozen=True)
class LocalStability:
    equilibrium: int
    kind: Kind
    stable: bool | None


@dataclass(frozen=True)
class PersistsBelowThreshold:
    pass


@dataclass(frozen=True)
class TheoremHolds:
    """`aside` are the running counts of which it says nothing."""

    subject: Subject
    proof: Proof
    aside: tuple[str, ...]


@dataclass(frozen=True)
class TheoremFails:
    """Or is open, if the statement is undecided: perhaps only at these values, `beside_a_theorem` for others."""

    subject: Subject
    beside_a_theorem: bool = False


Conclusion = (
    NoDiseaseFreeState
    | InfectionWithoutSource
    | R0Value
    | R0Formula
    | R0Side
    | R0IsThreshold
    | OtherConvention
    | R0IsOneAt
    | StrainNumber
    | Direction
    | Fold
    | EquilibriumCount
    | Continuum
    | ListIsComplete
    | ExistsAboveThreshold
    | LocalStability
    | PersistsBelowThreshold
    | TheoremHolds
    | TheoremFails
)
