"""The statements that the proofs give. Each has the hypotheses of its certificate, and those of R0 if it uses R0."""

from collections.abc import Sequence
from dataclasses import replace

from wabah.analysis.proofs.verdicts import Proof, Proofs, Subject
from wabah.analysis.statements.conclusions import Conclusion, TheoremFails, TheoremHolds
from wabah.analysis.statements.hypotheses import Hypothesis, Relation
from wabah.analysis.statements.premises import Premises
from wabah.analysis.statements.statement import Statement
from wabah.analysis.status import Status
from wabah.analysis.structure.feasible import as_conditions
from wabah.checker.lyapunov import DiesOut, Persists
from wabah.checker.positivity import Positivity
from wabah.checker.regions import Bound, Lipschitz, Region
from wabah.checker.stability import ThresholdAtOne
from wabah.model.calculus import substitute
from wabah.model.expression import ONE, ZERO, symbol


def theorem_statement(proofs: Proofs, subject: Subject, proof: Proof) -> Statement[TheoremHolds]:
    system, theorem = proof.shop.system, proof.certificate.theorem
    covered = theorem.counts if isinstance(theorem, Positivity) else ()
    conclusion = TheoremHolds(subject, proof, tuple(state for state in system.running_counts if state not in covered))
    premises = _premises(proofs, proof)
    if not proof.general:
        return premises.at_the_values(conclusion, Status.PROVED, _region(proof))
    statement = premises.for_all(conclusion, _region(proof))
    if statement.is_general:
        return statement
    # The hypotheses were too long to print, and were checked with each total at its initial value and no other.
    totals = {name: value for name, value in proof.shop.levels.items() if value is not None}
    return replace(
        statement, region=tuple(replace(own, right=substitute(own.right, totals)) for own in statement.region)
    )


def verdict_statements(proofs: Proofs, subject: Subject) -> list[Statement[Conclusion]]:
    """The theorem if there is one, and the verdict at the file's values if the theorem does not give it."""
    verdict, premises = proofs.verdict(subject), proofs.premises
    found: list[Statement[Conclusion]] = [theorem_statement(proofs, subject, verdict.proof)] if verdict.proof else []
    if verdict.verdict == "refuted":
        reason = verdict.reason
        if proofs.leak and subject == Subject.POSITIVITY:
            reason += f", since {proofs.leak.cause}"
        found.append(premises.at_the_values(TheoremFails(subject), verdict.status, reason=reason))
    elif verdict.verdict == "undecided":
        found.append(premises.undecided(TheoremFails(subject, bool(found)), verdict.reason))
    return found


def _premises(proofs: Proofs, proof: Proof) -> Premises:
    shop, facts = proof.shop, proof.certificate.hypotheses
    system = shop.system
    sides: dict[Relation, bool] = {
        "<": not set(proofs.below).isdisjoint(facts),
        ">": not set(proofs.above).isdisjoint(facts),
    }
    on_r0 = [Hypothesis(symbol(system.notation.r0), side, ONE) for side, is_used in sides.items() if is_used]
    others = (fact for fact in facts if fact not in (*proofs.below, *proofs.above))
    own = [Hypothesis.positive(system.notation.abbreviated(fact.value), fact.strict) for fact in others]
    uses_r0 = bool(on_r0) or isinstance(proof.certificate.theorem, ThresholdAtOne)
    inherited = [condition for condition in proofs.premises.required if uses_r0 and condition.relation != "="]
    used = frozenset[str]().union(*(rate.names for rate in system.model.rates.values()))
    fixed = [Hypothesis(symbol(name), "=", value) for name, value in shop.setting.given.items() if name in used]
    # The file's values cannot be put into "R0 < 1", so the certificate is asked instead.
    return replace(
        system.premises,
        required=tuple(dict.fromkeys([*on_r0, *own, *inherited, *fixed])),
        assumed=(),
        is_met=lambda _: proof.covers_the_values,
    )


def _region(proof: Proof) -> list[Hypothesis]:
    """Where a solution must start."""
    theorem, shop = proof.certificate.theorem, proof.shop
    bounds: tuple[Bound, ...] = ()
    more: list[Hypothesis] = []
    if isinstance(theorem, Positivity):
        bounds = theorem.within.bounds if theorem.within else ()
    elif isinstance(theorem, Region):
        bounds = theorem.bounds
    elif isinstance(theorem, Lipschitz):
        bounds = theorem.region.bounds
    elif isinstance(theorem, DiesOut | Persists):
        within = theorem.positivity.within
        if not theorem.region.attracts:
            bounds = theorem.region.bounds
        elif within:
            bounds = within.bounds
        more = [Hypothesis(bound.total, "=", shop.short(bound.limit, abbreviated=True)) for bound in shop.settled]
        if isinstance(theorem, Persists):
            more += [Hypothesis(symbol(name), ">", ZERO) for name in theorem.weights]
    else:
        return list(as_conditions(shop.system, ()))
    walls = as_conditions(shop.system, theorem.setting.walls)
    under_a_wall = {wall.total for wall in theorem.setting.walls}
    return [
        *walls,
        *bounds_as_conditions(proof, [b for b in bounds if b.total not in under_a_wall or not b.upper]),
        *more,
    ]


def bounds_as_conditions(proof: Proof, bounds: Sequence[Bound]) -> list[Hypothesis]:
    """A sum that is held from both sides at one limit equals it."""
    found: dict[tuple[object, ...], Hypothesis] = {}
    for bound in bounds:
        limit = proof.shop.short(bound.limit, abbreviated=True)
        relation: Relation = "<=" if bound.upper else ">="
        found[bound.total, limit] = Hypothesis(bound.total, "=" if (bound.total, limit) in found else relation, limit)
    return list(found.values())
