"""Theorems, their certificates, and the check that decides what is called proved."""

# not prose: the labels and failures are for whoever writes a method

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Generic, TypeVar

from wabah.checker.arithmetic import are_the_same, is_zero, require
from wabah.checker.obligation import Obligation
from wabah.checker.setting import Setting
from wabah.checker.signs import NONNEGATIVE, POSITIVE, Fact, check_witness, outer_divisors
from wabah.model.expression import ZERO, Expr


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
        if obligation.sign != "zero":
            _check_sign(certificate, obligation, witness)
            continue
        require(is_zero(obligation.target), f"it is false that {obligation.label}")
        if radicands := roots_are_real(setting, obligation):
            require(len(witness.args) == len(radicands), "a square root is not shown to be real")
            for radicand, own in zip(radicands, witness.args, strict=True):
                _check_sign(certificate, radicand, own)


def roots_are_real(setting: Setting, identity: Obligation) -> list[Obligation]:
    """What an identity needs if it rests on sqrt(x)^2 = x. Otherwise sqrt(-1), which is read as non-negative, would
    make -1 a product of non-negative things. Its witness has theirs as its arguments."""
    if "sqrt" not in identity.target.ops:
        return []
    radicands = (node.args[0] for node in identity.target.walk() if node.op == "sqrt")
    unsure = [radicand for radicand in radicands if setting.domain().sign(radicand) < NONNEGATIVE]
    if not unsure or are_the_same(identity.target, ZERO):
        return []
    return [Obligation("what is under a root", radicand, "nonnegative") for radicand in unsure]


def _check_sign(certificate: Certificate[Theorem], obligation: Obligation, witness: Expr) -> None:
    setting = certificate.theorem.setting
    require(obligation.sign in ("nonnegative", "positive"), f"there is no sign '{obligation.sign}'")
    plain = setting.domain(positive=obligation.positive)
    facts = (*certificate.hypotheses, *obligation.facts, *plain.evident(obligation.target))
    domain = setting.domain(facts, obligation.positive)
    check_witness(obligation.target, witness, domain, obligation.sign == "positive")
    if obligation.sign == "positive":
        # A weight such as 1 + (1/(a - b))^2 is positive wherever it is defined, but proves nothing for a = b.
        constants = filter(setting.is_constant, outer_divisors(witness))
        require(all(domain.sign(own) == POSITIVE for own in constants), "a constant may divide by zero")
