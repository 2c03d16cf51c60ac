"""Uniform persistence, by Thieme's theorem (1993).

If solutions are bounded, the disease-free equilibrium attracts the face on which the infected classes are absent, and
those classes grow near it, then in the long run they stay above a positive bound that is the same for all solutions.
The same argument, at the origin, first shows that a host with logistic growth persists.

`stages.py` finds the steps of the argument, and `working.py` writes them out.
"""

from collections.abc import Sequence

from wabah.analysis.proofs.method import Method, Proof
from wabah.analysis.proofs.methods.persistence.stages import StageSearch
from wabah.analysis.proofs.methods.persistence.working import persistence_steps
from wabah.analysis.proofs.problem import Problem
from wabah.analysis.proofs.stability_methods import among, bounds_on_the_start, region_holds_the_start
from wabah.analysis.proofs.steps import Step
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.analysis.structure.feasible import level_set
from wabah.checker.certificate import Certificate
from wabah.checker.theorems.persistence import Persistent
from wabah.messages import Message, listing, message
from wabah.model.expression import ZERO, add, symbol


class Persistence(Method[Persistent]):
    name = message("Thieme's theorem on persistence")

    def applies(self, problem: Problem) -> bool:
        if problem.system.is_stand_in or problem.disease_free is None:
            return False
        return problem.compact_region() is not None

    def search(self, problem: Problem) -> Certificate[Persistent] | None:
        with problem.prover.supposing(problem.hypotheses):
            theorem = StageSearch(problem).theorem()
            return problem.prover.certify(theorem) if theorem else None

    def steps(self, proof: Proof[Persistent]) -> list[Step]:
        return persistence_steps(proof)

    def start(self, proof: Proof[Persistent]) -> list[Hypothesis]:
        theorem = proof.theorem
        present = [Hypothesis(add(map(symbol, core)), ">", ZERO) for core in theorem.cores]
        inside = proof.within_walls_and(bounds_on_the_start(theorem.positivity, theorem.region))
        # With a smaller conserved total the disease may well die out.
        levels = level_set(proof.problem.system, in_general=proof.general) if theorem.setting.removed else ()
        return list(dict.fromkeys([*levels, *inside, *present]))

    def conclusion(self, proof: Proof[Persistent]) -> Message:
        system, positive = proof.problem.system, proof.theorem.attractor.positive
        if not positive.issuperset(system.infected):
            classes = listing(symbol(name) for name in system.infected if name in positive)
            return message("the infection in {classes} is uniformly persistent", classes=classes)
        if system.model.fractions:
            return message("the disease is uniformly persistent in the fractions")
        return message("the disease is uniformly persistent")

    def statement(self, proof: Proof[Persistent], start: Sequence[Hypothesis]) -> Message:
        return among(proof, self.conclusion(proof), start)

    def statement_in_a_chapter(self, proof: Proof[Persistent], start: Sequence[Hypothesis]) -> list[Message]:
        theorem = proof.theorem
        classes = listing(symbol(name) for name in theorem.setting.classes if name in theorem.attractor.positive)
        meaning = message(
            "That is, in the long run {classes} stay above a positive bound, which is the same for all those "
            "solutions.",
            classes=classes,
        )
        return [self.statement(proof, start), meaning]

    def settles_its_subject(self, proof: Proof[Persistent]) -> bool:
        return region_holds_the_start(proof, proof.theorem.region)

    def is_for_every_start(self, proof: Proof[Persistent]) -> bool:
        return proof.theorem.region.attracts and not proof.theorem.positivity.within
