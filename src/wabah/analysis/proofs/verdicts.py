"""What the search for proofs returns."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import Literal, assert_never

from wabah.analysis.equilibria.closed_forms import ClosedState
from wabah.analysis.proofs.leaks import Leak
from wabah.analysis.proofs.obstacles import Obstacle
from wabah.analysis.proofs.workshop import Workshop
from wabah.analysis.statements.premises import Premises
from wabah.analysis.status import Status
from wabah.checker.arithmetic import Fact
from wabah.checker.core import Certificate


class Subject(StrEnum):
    """What a theorem is about. The value is its key in JSON."""

    POSITIVITY = "positivity"
    BOUNDED = "bounded"
    WELL_POSED = "well_posed"
    DISEASE_FREE_LOCAL = "disease_free_local"
    ENDEMIC_LOCAL = "endemic_local"
    DISEASE_FREE_GLOBAL = "disease_free_global"
    ENDEMIC_GLOBAL = "endemic_global"


@dataclass(frozen=True)
class Proof:
    """A certificate that the checker accepted. It is `general` unless it is about the file's values alone."""

    certificate: Certificate
    shop: Workshop
    form: ClosedState | None = None

    @property
    def general(self) -> bool:
        return not self.shop.at_values

    @cached_property
    def covers_the_values(self) -> bool:
        return self.shop.applies(self.certificate)


@dataclass(frozen=True)
class Verdict:
    """At the file's values. A `proof` may be there without settling it, if those values lie outside its hypotheses.
    `status` says how sure a refutation is, which `is_evident` if the list of equilibria already shows it."""

    verdict: Literal["proved", "refuted", "undecided"]
    reason: str = ""
    proof: Proof | None = None
    status: Status = Status.UNDECIDED
    is_evident: bool = False

    @classmethod
    def proved(cls, proof: Proof) -> "Verdict":
        return cls("proved", "", proof, Status.PROVED)

    @classmethod
    def refuted(cls, why: Obstacle, proof: Proof | None = None) -> "Verdict":
        return cls("refuted", why.reason, proof, why.status, why.is_evident)


@dataclass(frozen=True)
class Proofs:
    """`below` and `above` are the facts that mean R0 < 1 and R0 > 1. Without those `provided` there is no R0.
    `premises` are those of the formula for R0."""

    premises: Premises
    well_posed: Verdict
    positivity: Verdict
    bounded: Verdict
    disease_free_local: Proof | None
    endemic_local: tuple[Proof, ...]
    disease_free_global: Verdict
    endemic_global: Verdict
    leak: Leak | None = None
    below: tuple[Fact, ...] = ()
    above: tuple[Fact, ...] = ()
    provided: tuple[Fact, ...] = ()
    were_sought: bool = True

    @classmethod
    def none(cls, premises: Premises, reason: str) -> "Proofs":
        open_ = Verdict("undecided", reason)
        return cls(premises, open_, open_, open_, None, (), open_, open_, were_sought=False)

    def verdict(self, subject: Subject) -> Verdict:
        match subject:
            case Subject.POSITIVITY:
                return self.positivity
            case Subject.BOUNDED:
                return self.bounded
            case Subject.WELL_POSED:
                return self.well_posed
            case Subject.DISEASE_FREE_LOCAL:
                return _local(self.disease_free_local, self.disease_free_global)
            case Subject.ENDEMIC_LOCAL:
                return _local(next(iter(self.endemic_local), None), self.endemic_global)
            case Subject.DISEASE_FREE_GLOBAL:
                return self.disease_free_global
            case Subject.ENDEMIC_GLOBAL:
                return self.endemic_global
        assert_never(subject)

    @property
    def subjects_shown(self) -> list[Subject]:
        """Local stability is shown only where it has a proof of its own."""
        own = {Subject.DISEASE_FREE_LOCAL: self.disease_free_local, Subject.ENDEMIC_LOCAL: self.endemic_local}
        return [subject for subject in Subject if self.were_sought and own.get(subject, True)]


def _local(own: Proof | None, stronger: Verdict) -> Verdict:
    if own:
        return Verdict.proved(own)
    if stronger.proof and stronger.proof.general and not stronger.proof.shop.settled:
        return Verdict.proved(stronger.proof)
    return Verdict("undecided", "no proof for all parameters was found")
