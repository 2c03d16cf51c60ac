"""What the search for proofs returns."""

from dataclasses import dataclass
from typing import Literal

from wabah.analysis.equilibria.closed_forms import ClosedState
from wabah.analysis.proofs.leaks import Leak
from wabah.analysis.proofs.workshop import Workshop
from wabah.analysis.status import Statement, Status
from wabah.checker.arithmetic import Fact
from wabah.checker.core import Certificate
from wabah.model.expression import ONE, Expr, add, summands, symbol


@dataclass(frozen=True)
class Proof:
    """A certificate that the checker accepted. It is `general` unless it is about the file's values alone."""

    certificate: Certificate
    shop: Workshop
    form: ClosedState | None = None

    @property
    def general(self) -> bool:
        return not self.shop.at_values


@dataclass(frozen=True)
class Verdict:
    """At the file's values. A `proof` may be there without settling it, if those values lie outside its hypotheses.
    `status` says how sure a refutation is."""

    verdict: Literal["proved", "refuted", "undecided"]
    reason: str = ""
    proof: Proof | None = None
    status: Status = Status.UNDECIDED

    @classmethod
    def proved(cls, proof: Proof) -> "Verdict":
        return cls("proved", "", proof, Status.PROVED)

    @classmethod
    def refuted(cls, why: Statement, proof: Proof | None = None) -> "Verdict":
        return cls("refuted", why.text, proof, why.status)


@dataclass(frozen=True)
class Proofs:
    """`below` and `above` are the facts that mean R0 < 1 and R0 > 1. Without those `provided` there is no R0."""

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
    def none(cls, reason: str) -> "Proofs":
        open_ = Verdict("undecided", reason)
        return cls(open_, open_, open_, None, (), open_, open_, were_sought=False)

    def conditions(self, proof: Proof) -> list[Expr]:
        """The hypotheses of a proof, as comparisons, with that on R0 first."""
        hypotheses = proof.certificate.hypotheses
        sides = {"<": self.below, ">": self.above}
        on_r0 = [Expr(sign, (symbol("R0"), ONE)) for sign, facts in sides.items() if set(facts) & set(hypotheses)]
        others = (fact for fact in hypotheses if fact not in (*self.below, *self.above))
        return [*on_r0, *dict.fromkeys(comparison(proof.shop, fact) for fact in others)]


def comparison(shop: Workshop, fact: Fact) -> Expr:
    terms = summands(shop.system.abbreviated(fact.value))
    larger, smaller = add(t for t in terms if t.op != "neg"), add(-t for t in terms if t.op == "neg")
    if not larger.names:
        return Expr("<" if fact.strict else "<=", (smaller, larger))
    return Expr(">" if fact.strict else ">=", (larger, smaller))
