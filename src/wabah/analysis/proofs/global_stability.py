"""The verdict on the global stability of an equilibrium, at the given values.

It is refuted if the list of equilibria shows that the state is missing, unstable or has a rival. It is proved by the
theorem for all parameters if that covers these values, or else by one that is sought for these values alone.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

from wabah.algebra.reals import as_fraction, is_exact
from wabah.analysis.equilibria.found import Equilibrium
from wabah.analysis.proofs.attempts import assumes_no_more, best_proof
from wabah.analysis.proofs.obstacles import Obstacle, lasting_oscillation, other_equilibrium
from wabah.analysis.proofs.problem import Foundations, Problem, R0Facts
from wabah.analysis.proofs.verdicts import Proof, Subject, Verdict
from wabah.analysis.proofs.well_posedness import lay_foundations
from wabah.analysis.status import Status
from wabah.checker.setting import State
from wabah.messages import message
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

    def verdict(self) -> Verdict:
        problem = self.problem
        if problem.system.is_stand_in:
            return Verdict.undecided(message("the rates depend on time"))
        general = self._for_all_parameters()
        target = self._target()
        if target is None:
            return self._missing(general)
        if general and _is_contradicted(general, target):
            return Verdict.undecided(message("a theorem and the eigenvalues disagree, which is a fault in Wabah"))
        if target.point and (why := other_equilibrium(self.listed, target)):
            return Verdict.refuted(why, general)
        verdict = self._by_a_theorem(target, general)
        may_oscillate = verdict.verdict == "undecided" and problem.kind == "endemic" and problem.is_ordinary
        if may_oscillate and (why := lasting_oscillation(problem.system, target)):
            return Verdict.refuted(why, general)
        return verdict

    def _for_all_parameters(self) -> Proof | None:
        """For the endemic state, as papers do, it falls back on the solutions whose totals are at their limits."""
        problem = replace(self.problem, near=_in_floats(self._target()))
        proof = best_proof(self.subject, problem, assumes_no_more)
        region = problem.foundations.region
        if proof or problem.kind != "endemic" or not region:
            return proof
        prover = problem.prover.on_steady_totals(region.bounds)
        if prover is None:
            return None
        on_totals = replace(problem, persistence=None, lay_foundations=cache(lambda: lay_foundations(prover)))
        return best_proof(self.subject, on_totals, assumes_no_more)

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
        else:
            missing = message("there is no disease-free state")
            unknown = message("no disease-free state is known at these values")
        if self.is_complete:
            return Verdict.refuted(Obstacle(missing, Status.PROVED, is_evident=True), general)
        return Verdict.undecided(unknown, general)

    def _by_a_theorem(self, target: Equilibrium, general: Proof | None) -> Verdict:
        covering = general if general and _is_about(general, target) and general.settles_it_here else None
        if covering and not covering.prover.steady_totals:
            return Verdict.proved(covering)
        if special := self._for_the_values(target):
            return Verdict.proved(special)
        if covering:
            prover = covering.prover
            both_sides = [replace(bound, upper=upper) for bound in prover.steady_totals for upper in (True, False)]
            if prover.starts_inside(both_sides):
                return Verdict.proved(covering)
            return Verdict.undecided(message("the totals tend to those levels, but do not start at them"), covering)
        if not self.problem.is_ordinary:
            return Verdict.undecided(message("Lyapunov functions are sought only for models without delays"), general)
        if self.problem.system.lacking:
            return Verdict.undecided(message("the values are not all given"), general)
        return Verdict.undecided(message("no Lyapunov function was found"), general)

    def _for_the_values(self, target: Equilibrium) -> Proof | None:
        if self.problem.system.lacking:
            return None
        problem = replace(
            self.problem,
            at_values=True,
            lay_foundations=self.foundations_at_values,
            state=_in_rationals(target),
            near=_in_floats(target),
            form=None,
            r0=R0Facts(formula=self.problem.r0.formula),
        )
        proof = best_proof(self.subject, problem, lambda proof: proof.settles_it_here)
        return proof if proof and proof.settles_it_here else None


def _is_about(proof: Proof, target: Equilibrium) -> bool:
    """A proof that had no formula for its state shows that there is only one to be about."""
    return proof.theorem.state is None or proof.problem.form is None or proof.problem.form is target.form


def _is_contradicted(proof: Proof, target: Equilibrium) -> bool:
    """The checker trusts the theorems in its files, so this cheap test is the first to catch a wrong one.

    A theorem on only some starts is not tested, since the unstable direction may lead out of those.
    """
    is_unstable = target.stability.stable is False and target.stability.status == Status.PROVED
    is_on_every_start = proof.method.is_for_every_start(proof) and not proof.theorem.setting.walls
    return is_unstable and is_on_every_start and _is_about(proof, target) and proof.settles_it_here


def _in_floats(found: Equilibrium | None) -> Mapping[str, float] | None:
    return found.point.floats if found and found.point else None


def _in_rationals(found: Equilibrium) -> State | None:
    point = found.point
    if not point or not point.rigorous or not all(map(is_exact, point.state.values())):
        return None
    return {name: number(as_fraction(value)) for name, value in point.state.items()}
