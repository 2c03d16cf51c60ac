"""The statements that the proofs give. Each has the hypotheses of its certificate, and those of R0 if it uses R0."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from wabah.analysis.proofs.verdicts import Proofs, Subject
from wabah.analysis.statements.conclusions import TheoremFails, TheoremHolds
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.analysis.statements.premises import Premises
from wabah.analysis.statements.statement import Statement
from wabah.analysis.status import Status
from wabah.messages import message
from wabah.model.calculus import substitute
from wabah.model.expression import ONE, symbol

if TYPE_CHECKING:
    from wabah.analysis.proofs.method import Proof


def theorem_statement(proofs: Proofs, subject: Subject, proof: Proof) -> Statement[TheoremHolds]:
    covered = proof.method.counts_covered(proof)
    aside = tuple(name for name in proof.problem.system.running_counts if name not in covered)
    conclusion, start = TheoremHolds(subject, proof, aside), proof.method.start(proof)
    premises = _premises(proofs, proof)
    if not proof.general:
        return premises.at_the_values(conclusion, Status.PROVED, start)
    statement = premises.for_all(conclusion, start)
    if statement.is_general:
        return statement
    # The hypotheses were too long to print, and were checked with each total at its initial value and no other.
    totals = proof.prover.known_levels
    return replace(statement, region=tuple(replace(own, right=substitute(own.right, totals)) for own in start))


def verdict_statements(proofs: Proofs, subject: Subject) -> list[Statement[TheoremHolds | TheoremFails]]:
    """The theorem if there is one, and the verdict at the given values if the theorem does not give it."""
    verdict, premises = proofs.verdict(subject), proofs.premises
    found: list[Statement[TheoremHolds | TheoremFails]] = []
    if verdict.proof:
        found.append(theorem_statement(proofs, subject, verdict.proof))
    if verdict.verdict == "refuted":
        reason = verdict.reason
        if proofs.leak and subject == Subject.POSITIVITY:
            reason = message("{finding}, since {cause}", finding=reason, cause=proofs.leak.cause)
        found.append(premises.at_the_values(TheoremFails(subject), verdict.status, reason=reason))
    elif verdict.verdict == "undecided":
        found.append(premises.undecided(TheoremFails(subject, beside_a_theorem=bool(found)), verdict.reason))
    return found


def _premises(proofs: Proofs, proof: Proof) -> Premises:
    from wabah.analysis.proofs.evident import as_hypothesis  # an analysis without proofs never loads it

    system, facts, r0 = proof.problem.system, proof.certificate.hypotheses, proofs.r0
    relations = {relation for fact in facts if (relation := r0.relation(fact))}
    if "<" in relations:
        relations.discard("<=")
    required = [Hypothesis(symbol(system.notation.r0), relation, ONE) for relation in sorted(relations)]
    thresholds = proof.method.thresholds(proof)
    required += thresholds.values()
    uses_r0 = any(system.notation.r0 in own.left.names for own in required) or proof.method.speaks_of_r0
    for fact in facts:
        if not r0.relation(fact) and fact not in thresholds:
            required.append(as_hypothesis(proof, fact))
    if uses_r0:
        required += [condition for condition in proofs.premises.required if condition.relation != "="]
    in_the_rates = frozenset[str]().union(*(rate.names for rate in system.model.rates.values()))
    for name, value in proof.prover.setting.given.items():
        if name in in_the_rates:
            required.append(Hypothesis(symbol(name), "=", value))
    # The given values cannot be put into "R0 < 1", so the certificate is asked instead.
    return replace(
        system.premises, required=tuple(dict.fromkeys(required)), assumed=(), is_met=lambda _: proof.covers_the_values
    )
