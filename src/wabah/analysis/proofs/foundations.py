"""The verdicts on positivity, boundedness, and existence and uniqueness."""

from collections.abc import Callable
from functools import cached_property

from wabah.analysis.proofs.basics import Basics, basics
from wabah.analysis.proofs.leaks import Leak, find_leak
from wabah.analysis.proofs.obstacles import Obstacle
from wabah.analysis.proofs.verdicts import Proof, Verdict
from wabah.analysis.proofs.workshop import Workshop
from wabah.analysis.status import proved_if
from wabah.analysis.structure.system import System
from wabah.checker.arithmetic import Rejected
from wabah.checker.core import Certificate
from wabah.errors import listing
from wabah.model.printing import text

_ROUGH = "a rate jumps, or has an infinite slope, so solutions may not be unique"


class Foundations:
    """`general` is for all parameters, and `valued` for the file's values alone."""

    def __init__(self, system: System) -> None:
        self.system = system
        self.general = self._basics(at_values=False)

    @cached_property
    def valued(self) -> Basics | None:
        return None if self.system.lacking else self._basics(at_values=True)

    def _basics(self, at_values: bool) -> Basics:
        """For every non-negative start if that can be done, and else within the feasible region."""
        everywhere = basics(Workshop(self.system, at_values))
        if (everywhere.stays_nonnegative and everywhere.is_bounded) or not self.system.feasible_region:
            return everywhere
        within = basics(Workshop(self.system, at_values, walls=self.system.feasible_region))
        is_better = within.stays_nonnegative and (within.is_bounded or not everywhere.stays_nonnegative)
        return within if is_better else everywhere

    def _best(
        self, pick: Callable[[Basics], Certificate | None], settles: Callable[[Basics], bool]
    ) -> tuple[Proof | None, bool]:
        """The general proof if it covers the file's values, else one for those values, else the general one."""
        general = pick(self.general)
        if general and settles(self.general) and self.general.shop.applies(general):
            return Proof(general, self.general.shop), True
        valued = self.valued
        if valued and (special := pick(valued)) and settles(valued) and valued.shop.applies(special):
            return Proof(special, valued.shop), True
        return (Proof(general, self.general.shop) if general else None), False

    def _or_rough(self, reason: str) -> str:
        try:
            self.general.shop.setting.require_smooth()
        except Rejected:
            return _ROUGH
        return reason

    @cached_property
    def _of_the_classes_in_use(self) -> tuple[Proof | None, bool]:
        """Positivity, leaving aside the running counts."""
        return self._best(lambda found: found.positivity, lambda found: found.stays_nonnegative)

    @cached_property
    def positivity(self) -> tuple[Verdict, Leak | None]:
        whole, is_settled = self._best(
            lambda found: found.positivity_with_counts, lambda found: found.stays_nonnegative
        )
        if whole and is_settled:
            return Verdict.proved(whole), None
        proof, is_settled = self._of_the_classes_in_use
        counts = self.system.running_counts
        faces = counts if proof else [*self.general.open_faces, *counts]
        if not whole and (leak := find_leak(self.general, faces)):
            why = Obstacle(f"{leak.state} can go negative", proved_if(leak.certificate is not None))
            return Verdict.refuted(why, proof), leak
        theorem = self.general.the_positivity
        if theorem and theorem.unproved:
            reason = (
                f"a solution may reach a state at which a rate divides by {listing(map(text, theorem.unproved))} = 0"
            )
        elif proof and not is_settled:
            reason = "it rests on a condition that is not shown to hold here"
        else:
            reason = self._or_rough(
                f"the sign of the rate of {', '.join(faces or self.system.states)} at 0 was not settled"
            )
        return Verdict("undecided", reason, whole or proof), None

    @cached_property
    def bounded(self) -> Verdict:
        proof, is_settled = self._best(lambda found: found.region, lambda found: found.is_bounded)
        if proof and is_settled and self._of_the_classes_in_use[1]:
            return Verdict.proved(proof)
        if not self.general.is_bounded:
            return Verdict("undecided", self._or_rough("no bound was found for some classes"), proof)
        if is_settled:
            return Verdict("undecided", "the bounds hold as long as no class is negative", proof)
        return Verdict("undecided", "its assumptions are not shown to hold", proof)

    @cached_property
    def well_posed(self) -> Verdict:
        proof, is_settled = self._best(lambda found: found.lipschitz, lambda found: True)
        if proof and is_settled and self.bounded.verdict == "proved":
            return Verdict.proved(proof)
        reason = "solutions exist and are unique for a while, but are not shown to last"
        return Verdict("undecided", self._or_rough(reason), proof)
