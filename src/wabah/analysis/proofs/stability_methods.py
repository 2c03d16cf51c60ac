"""What all methods for stability share: the wording of their theorems, and the solutions that those speak of.

Both follow from the definitions in `checker.stability`.
"""

from collections.abc import Sequence
from typing import TypeVar

from wabah.analysis.proofs.method import Method, Proof
from wabah.analysis.proofs.steps import Sentence, listed
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.analysis.structure.feasible import as_conditions
from wabah.checker.stability import GloballyStable, LocallyStable
from wabah.checker.theorems.invariant_region import Bound
from wabah.model.expression import ZERO, symbol

LocalTheorem = TypeVar("LocalTheorem", bound=LocallyStable)
GlobalTheorem = TypeVar("GlobalTheorem", bound=GloballyStable)


def of_the_fractions(proof: Proof) -> str:
    return " of the fractions" if proof.problem.system.model.fractions else ""


def on_its_level_set(proof: Proof) -> str:
    return " on its level set" if any(not total.is_unit for total in proof.problem.system.totals) else ""


def among(start: Sequence[Hypothesis]) -> Sentence:
    return [", among solutions that start with ", *listed(start)] if start else []


class LocalStabilityMethod(Method[LocalTheorem]):
    def start(self, proof: Proof[LocalTheorem]) -> list[Hypothesis]:
        return list(as_conditions(proof.problem.system, walls=()))

    def statement(self, proof: Proof[LocalTheorem], start: Sequence[Hypothesis]) -> Sentence:
        kind, whose, level = proof.problem.kind, of_the_fractions(proof), on_its_level_set(proof)
        return [f"the {kind} state{whose} is locally asymptotically stable{level}", *among(start)]

    def settles_its_subject(self, proof: Proof[LocalTheorem]) -> bool:
        return True


class GlobalStabilityMethod(Method[GlobalTheorem]):
    def start(self, proof: Proof[GlobalTheorem]) -> list[Hypothesis]:
        theorem = proof.theorem
        bounds: list[Bound] = []
        if not theorem.region.attracts:
            bounds += theorem.region.bounds
        if theorem.positivity.within:
            bounds += [bound for bound in theorem.positivity.within.bounds if bound not in bounds]
        steady = [Hypothesis(bound.total, "=", proof.short(bound.limit)) for bound in proof.prover.steady_totals]
        positive = [Hypothesis(symbol(name), ">", ZERO) for name in theorem.positive_classes]
        return [*proof.within_walls_and(bounds), *steady, *positive]

    def statement(self, proof: Proof[GlobalTheorem], start: Sequence[Hypothesis]) -> Sentence:
        kind, whose, level = proof.problem.kind, of_the_fractions(proof), on_its_level_set(proof)
        return [f"the {kind} state{whose} is globally asymptotically stable{level}", *among(start)]

    def settles_its_subject(self, proof: Proof[GlobalTheorem]) -> bool:
        """A region that does not attract will do if it is that of the theorem on boundedness, and holds the start."""
        foundations, region = proof.problem.foundations, proof.theorem.region
        if not foundations.stays_nonnegative:
            return False
        if region.attracts:
            return True
        is_the_usual = region == foundations.region and not proof.prover.steady_totals
        return is_the_usual and proof.prover.starts_inside(region.bounds)

    def is_for_every_start(self, proof: Proof[GlobalTheorem]) -> bool:
        theorem = proof.theorem
        return theorem.region.attracts and not theorem.positivity.within and not proof.prover.steady_totals
