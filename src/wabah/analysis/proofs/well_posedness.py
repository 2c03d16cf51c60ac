"""The verdicts on positivity, boundedness, and existence and uniqueness.

Each is "proved" if a theorem settles it and covers the given values. A theorem for all parameters is preferred, and
one for the given values is sought only if there is none.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from wabah.analysis.proofs.attempts import best_proof
from wabah.analysis.proofs.leaks import Leak, find_leak
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.methods.nagumo import open_faces
from wabah.analysis.proofs.obstacles import Obstacle
from wabah.analysis.proofs.problem import Foundations, Problem
from wabah.analysis.proofs.prover import Prover
from wabah.analysis.proofs.verdicts import Subject, Verdict
from wabah.analysis.status import proved_if
from wabah.analysis.structure.system import System
from wabah.messages import Message, listing, message, separated

_ROUGH = message("a rate jumps, or has an infinite slope, so solutions may not be unique")


def lay_foundations(prover: Prover) -> Foundations:
    """The three subjects share their budget and their hypotheses. The region comes before positivity, which may hold
    only within it."""
    system = prover.system

    def prove(subject: Subject, counts: tuple[str, ...] = ()) -> Proof | None:
        """A search sees the foundations so far, and the steps that are written later see them all."""
        problem = Problem(system, prover.at_values, lambda: found, counts=counts)
        return best_proof(subject, problem, is_enough=lambda proof: proof.settles_its_subject)

    with prover.supposing(()):
        found = Foundations(prover, open_faces(prover))
        found = replace(found, bounded=prove(Subject.BOUNDED))
        found = replace(found, nonnegative=prove(Subject.POSITIVITY))
        with_counts = found.nonnegative
        counts = tuple(name for name in system.running_counts if name in system.model.states)
        if counts and found.nonnegative:
            with_counts = prove(Subject.POSITIVITY, counts)
        found = replace(found, nonnegative_with_counts=with_counts, well_posed=prove(Subject.WELL_POSED))
    return found


class _Best(NamedTuple):
    proof: Proof | None
    is_settled: bool


class WellPosedness:
    def __init__(self, system: System) -> None:
        self.system = system
        self.general = self._foundations(at_values=False)

    @cached_property
    def at_values(self) -> Foundations:
        """Only for a system that lacks no value."""
        return self._foundations(at_values=True)

    def _foundations(self, at_values: bool) -> Foundations:
        """For every non-negative start if that can be done, and else within the feasible region."""
        everywhere = lay_foundations(Prover(self.system, at_values))
        if (everywhere.stays_nonnegative and everywhere.is_bounded) or not self.system.feasible_region:
            return everywhere
        within = lay_foundations(Prover(self.system, at_values, walls=self.system.feasible_region))
        is_better = within.stays_nonnegative and (within.is_bounded or not everywhere.stays_nonnegative)
        return within if is_better else everywhere

    def _best(self, pick: Callable[[Foundations], Proof | None]) -> _Best:
        """The general proof if it settles the matter here, else one for the values that does, else the general one."""
        general = pick(self.general)
        if general and general.settles_its_subject and general.covers_the_values:
            return _Best(general, is_settled=True)
        special = None if self.system.lacking else pick(self.at_values)
        if special and special.settles_its_subject and special.covers_the_values:
            return _Best(special, is_settled=True)
        return _Best(general, is_settled=False)

    def _or_rough(self, reason: Message) -> Message:
        return reason if self.general.prover.setting.is_lipschitz else _ROUGH

    @cached_property
    def _without_counts(self) -> _Best:
        """Positivity of the classes that some rate uses."""
        return self._best(lambda found: found.nonnegative)

    @cached_property
    def positivity(self) -> tuple[Verdict, Leak | None]:
        whole = self._best(lambda found: found.nonnegative_with_counts)
        if whole.proof and whole.is_settled:
            return Verdict.proved(whole.proof), None
        partial = self._without_counts
        in_doubt = list(self.system.running_counts)
        if not partial.proof:
            in_doubt = [*self.general.open_faces, *in_doubt]
        if not whole.proof and (leak := find_leak(self.general.prover, in_doubt)):
            why = Obstacle(message("{name} can go negative", name=leak.state), proved_if(leak.certificate is not None))
            return Verdict.refuted(why, partial.proof), leak
        theorem = self.general.positivity
        if theorem and theorem.unproved:
            divisors = listing(theorem.unproved)
            reason = message(
                "a solution may reach a state at which a rate divides by {divisors} = 0", divisors=divisors
            )
        elif partial.proof and not partial.is_settled:
            reason = message("it rests on a condition that is not shown to hold here")
        else:
            classes = separated(in_doubt or self.system.states)
            reason = self._or_rough(message("the sign of the rate of {classes} at 0 was not settled", classes=classes))
        return Verdict.undecided(reason, whole.proof or partial.proof), None

    @cached_property
    def bounded(self) -> Verdict:
        proof, is_settled = self._best(lambda found: found.bounded)
        if proof and is_settled and self._without_counts.is_settled:
            return Verdict.proved(proof)
        if not self.general.is_bounded:
            return Verdict.undecided(self._or_rough(message("no bound was found for some classes")), proof)
        if is_settled:
            return Verdict.undecided(message("the bounds hold as long as no class is negative"), proof)
        return Verdict.undecided(message("its assumptions are not shown to hold"), proof)

    @cached_property
    def well_posed(self) -> Verdict:
        proof, is_settled = self._best(lambda found: found.well_posed)
        if proof and is_settled and self.bounded.verdict == "proved":
            return Verdict.proved(proof)
        if self.system.has_delay and self.bounded.verdict == "proved":
            return Verdict.undecided(message("this theorem is sought only for equations without delays"), proof)
        reason = message("solutions exist and are unique for a while, but are not shown to last")
        return Verdict.undecided(self._or_rough(reason), proof)
