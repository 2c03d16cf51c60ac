"""Theorems, their certificates, and the check that decides what is called proved."""

# not prose: the labels and failures are for whoever writes a method

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Generic, TypeVar

from wabah.checker.arithmetic import is_zero, require
from wabah.checker.obligation import Obligation
from wabah.checker.setting import Setting
from wabah.checker.signs import Fact, check_witness
from wabah.model.expression import Expr


@dataclass(frozen=True)
class Theorem(ABC):
    """A textbook theorem applied to one system. Its fields are what the search chose, such as the weights of a
    Lyapunov function, and none of them may be trusted."""

    setting: Setting

    @abstractmethod
    def obligations(self) -> Iterator[Obligation]:
        """Together with what this `require`s on the way, they imply the conclusion."""


Theorem_co = TypeVar("Theorem_co", bound=Theorem, covariant=True)


@dataclass(frozen=True)
class Certificate(Generic[Theorem_co]):
    """The theorem holds for all parameters that meet the `hypotheses`. There is a witness for each obligation."""

    theorem: Theorem_co
    hypotheses: tuple[Fact, ...]
    witnesses: tuple[Expr, ...]


def verify(certificate: Certificate[Theorem]) -> None:
    """Raises Rejected unless the certificate proves its theorem."""
    setting = certificate.theorem.setting
    for fact in certificate.hypotheses:
        require(setting.is_constant(fact.value), "a hypothesis is about the classes")
    obligations = list(certificate.theorem.obligations())
    require(len(obligations) == len(certificate.witnesses), "the number of witnesses is wrong")
    for obligation, witness in zip(obligations, certificate.witnesses, strict=True):
        if obligation.sign == "zero":
            require(is_zero(obligation.target), f"it is false that {obligation.label}")
            continue
        require(obligation.sign in ("nonnegative", "positive"), f"there is no sign '{obligation.sign}'")
        plain = setting.domain(positive=obligation.positive)
        facts = (*certificate.hypotheses, *obligation.facts, *plain.evident(obligation.target))
        domain = setting.domain(facts, obligation.positive)
        check_witness(obligation.target, witness, domain, obligation.sign == "positive")
