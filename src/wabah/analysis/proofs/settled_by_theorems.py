"""Local stability at the given values, where the roots were only computed and a theorem covers those values.

With a delay there are infinitely many characteristic roots, so their signs are never proved. A theorem for every delay
proves the same verdict, and a report should not call it unproved beside that theorem.
"""

from collections.abc import Sequence
from dataclasses import replace

from wabah.analysis.equilibria.found import Equilibrium
from wabah.analysis.proofs.verdicts import Proofs, Subject
from wabah.analysis.references import theorem_on
from wabah.analysis.status import Status
from wabah.checker.signs import Fact
from wabah.checker.theorems.next_generation import ThresholdAtOne
from wabah.messages import message

_GLOBALLY = {"disease-free": Subject.DISEASE_FREE_GLOBAL, "endemic": Subject.ENDEMIC_GLOBAL}


def with_proved_stability(listed: Sequence[Equilibrium], proofs: Proofs) -> tuple[Equilibrium, ...]:
    """A verdict is never changed, and only its status is."""
    found = []
    for own in listed:
        is_alone = sum(other.kind == own.kind for other in listed) == 1
        if is_alone and own.stability.status == Status.COMPUTED and (subject := _proving(own, proofs)):
            reason = message("this follows from {theorem}", theorem=theorem_on(subject))
            own = replace(own, stability=replace(own.stability, status=Status.PROVED, reason=reason))
        found.append(own)
    return tuple(found)


def _proving(found: Equilibrium, proofs: Proofs) -> Subject | None:
    if found.stability.stable is None:
        return None
    if found.has_r0 and found.kind == "disease-free" and _by_r0(proofs) == found.stability.stable:
        return Subject.DISEASE_FREE_LOCAL
    if found.stability.stable and (subject := _GLOBALLY.get(found.kind)):
        verdict = proofs.verdict(subject)
        proof = verdict.proof if verdict.verdict == "proved" else None
        if proof and proof.method.is_for_every_start(proof) and not proof.theorem.setting.walls:
            return subject
    return None


def _by_r0(proofs: Proofs) -> bool | None:
    """Whether the disease-free state is stable, if the theorem on its threshold tells."""
    for proof in proofs.theorems.get(Subject.DISEASE_FREE_LOCAL, ()):
        holds, below = proof.prover.holds, proofs.r0.below
        is_covered = proof.covers_the_values and all(map(holds, proofs.r0.provided))
        if isinstance(proof.theorem, ThresholdAtOne) and is_covered and below:
            if all(map(holds, below)):
                return True
            if any(holds(Fact(-fact.value, strict=True)) for fact in below):
                return False
    return None
