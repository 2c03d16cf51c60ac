"""The verdict on the global stability of an equilibrium, at the given values.

It is refuted if the list of equilibria shows that the state is missing, unstable or has a rival. It is proved by the
theorem for all parameters if that covers these values, or else by one that is sought for these values alone. If
neither is found, runs from many starts may show a second attractor, and a theorem is sought for a special case.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from wabah.algebra.reals import as_fraction, is_exact
from wabah.analysis.equilibria.found import Equilibrium
from wabah.analysis.proofs.attempts import assumes_no_more, best_proof
from wabah.analysis.proofs.many_starts import from_many_starts
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.obstacles import Obstacle, other_attractor, other_equilibrium
from wabah.analysis.proofs.problem import Foundations, Problem, R0Facts
from wabah.analysis.proofs.special_cases import special_case
from wabah.analysis.proofs.verdicts import Subject, Verdict
from wabah.analysis.reproduction.result import Reproduction
from wabah.analysis.status import Status
from wabah.checker.setting import State
from wabah.messages import Message, listing, message
from wabah.model.expression import number


@dataclass(frozen=True)
class GlobalStability:
    subject: Subject
    # For all parameters.
    problem: Problem
    foundations_at_values: Callable[[], Foundations]
    # The equilibria at the given values, and whether they are proved to be all that there are.
    listed: Sequence[Equilibrium]
    is_complete: bool
    reproduction: Reproduction

    def verdict(self) -> Verdict:
        if self.problem.system.is_stand_in:
            return Verdict.undecided(message("the rates depend on time"))
        target = self._target()
        problem = replace(self.problem, near=_in_floats(target), tried=[])
        general = best_proof(self.subject, problem, assumes_no_more)
        verdict = self._at_the_values(problem, target, general)
        if verdict.proof or general:
            return verdict
        return replace(verdict, proof=special_case(self.subject, replace(problem, tried=[]), self.reproduction))

    def _at_the_values(self, problem: Problem, target: Equilibrium | None, general: Proof | None) -> Verdict:
        if target is None:
            return self._missing(general)
        obstacle = other_equilibrium(self.listed, target) if target.point else None
        is_covered = general is not None and _is_about(general, target) and general.settles_it_here
        if general and is_covered and obstacle and _is_contradicted(general, obstacle):
            return Verdict.undecided(message("a theorem and the equilibria disagree, which is a fault in Wabah"))
        if obstacle:
            return Verdict.refuted(obstacle, general)
        if general and is_covered:
            return Verdict.proved(general)
        if problem.system.lacking:
            return Verdict.undecided(message("the values are not all given"), general)
        if proof := self._for_the_values(problem, target):
            return Verdict.proved(proof)
        runs = from_many_starts(problem.system, target)
        if runs and runs.other_attractor:
            return Verdict.refuted(other_attractor(runs.other_attractor), general)
        tried = tuple(dict.fromkeys(problem.tried))
        return replace(Verdict.undecided(_why_undecided(problem, tried), general), tried=tried, runs=runs)

    def _target(self) -> Equilibrium | None:
        """Of several states of its kind: the one at which R0 is taken, or else a stable one."""
        candidates = [found for found in self.listed if found.kind == self.problem.kind]
        for found in candidates:
            if found.has_r0 and found.kind == "disease-free":
                return found
        return max(candidates, key=lambda found: bool(found.stability.stable), default=None)

    def _missing(self, general: Proof | None) -> Verdict:
        kind = self.problem.kind
        if kind == "endemic" and any(found.kind == "boundary" for found in self.listed):
            # A paper may well call such a state endemic, so its theorem is not refuted.
            return Verdict.undecided(
                message("no state has every infected class positive, though one has some"), general
            )
        if kind == "endemic":
            missing, unknown = (
                message("there is no endemic state"),
                message("no endemic state is known at these values"),
            )
        elif kind == "boundary":
            missing, unknown = message("there is no boundary state"), message("no such state is known")
        else:
            missing = message("there is no disease-free state")
            unknown = message("no disease-free state is known at these values")
        if self.is_complete:
            return Verdict.refuted(Obstacle(missing, Status.PROVED, is_evident=True), general)
        return Verdict.undecided(unknown, general)

    def _for_the_values(self, general: Problem, target: Equilibrium) -> Proof | None:
        state = _in_rationals(target)
        if state is None and general.kind == "disease-free" and general.form and general.form is target.form:
            # With logistic growth it has a square root.
            state = self.foundations_at_values().prover.state(general.form)
        problem = replace(
            general,
            at_values=True,
            lay_foundations=self.foundations_at_values,
            state=state,
            form=None,
            r0=R0Facts(formula=self.problem.r0.formula),
        )
        proof = best_proof(self.subject, problem, lambda proof: proof.settles_it_here)
        return proof if proof and proof.settles_it_here else None


def _is_about(proof: Proof, target: Equilibrium) -> bool:
    """A proof that had no formula for its state shows that there is only one to be about."""
    return proof.theorem.state is None or proof.problem.form is None or proof.problem.form is target.form


def _is_contradicted(proof: Proof, obstacle: Obstacle) -> bool:
    """The checker trusts the theorems in its files, so this cheap test is the first to catch a wrong one.

    A theorem on only some starts is not tested, since an unstable direction or a rival may lie outside those.
    """
    is_on_every_start = proof.method.is_for_every_start(proof) and not proof.theorem.setting.walls
    return is_on_every_start and obstacle.status == Status.PROVED


def _why_undecided(problem: Problem, tried: Sequence[Message]) -> Message:
    if tried:
        return message("no proof was found by {methods}", methods=listing(tried, "or"))
    if problem.compact_region() is None:
        return message("the methods need solutions that are shown to stay non-negative and bounded")
    if problem.kind == "endemic" and problem.persistence is None:
        return message("the methods need a simple formula for the equilibrium, or a proof of uniform persistence")
    return message("none of the methods applies to this model")


def _in_floats(found: Equilibrium | None) -> Mapping[str, float] | None:
    return found.point.floats if found and found.point else None


def _in_rationals(found: Equilibrium) -> State | None:
    point = found.point
    if not point or not point.rigorous or not all(map(is_exact, point.state.values())):
        return None
    return {name: number(as_fraction(value)) for name, value in point.state.items()}
