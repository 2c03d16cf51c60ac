"""The theorems on a boundary state, at which some strains are present and others absent.

They are posed for one such state: the one that is stable at the given values, or else that of the strain with the
largest number. Local stability is sought only where global stability is not proved for all parameters.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

from wabah.analysis.equilibria.found import Equilibrium
from wabah.analysis.proofs.attempts import assumes_no_more, best_proof
from wabah.analysis.proofs.global_stability import GlobalStability
from wabah.analysis.proofs.problem import Problem
from wabah.analysis.proofs.strain_numbers import in_the_strains_numbers
from wabah.analysis.proofs.verdicts import Proofs, Subject
from wabah.analysis.reproduction.result import Reproduction
from wabah.analysis.reproduction.strains import invasion_numbers
from wabah.analysis.watching import announce
from wabah.checker.arithmetic import Rejected


def with_theorems_on_the_boundary(
    proofs: Proofs,
    base: Problem,
    r0: Reproduction,
    equilibria: tuple[Sequence[Equilibrium], Sequence[Equilibrium]],
    judge: Callable[[Subject, Problem], GlobalStability],
) -> Proofs:
    """`equilibria` are those at the given values, and those whose formulas give one only at other values."""
    listed, elsewhere = equilibria
    candidates = [found for found in (*listed, *elsewhere) if found.kind == "boundary"]
    if not candidates or not base.is_ordinary:
        return proofs
    found = max(candidates, key=lambda found: (bool(found.stability.stable), _largest_number(r0, found)))
    place = next(place for place, other in enumerate(candidates, 1) if other is found)
    try:
        problem = _posed(replace(base, kind="boundary", place=place), r0, found)
    except (Rejected, ZeroDivisionError):
        # The formula of a state that exists only at other values may divide by a parameter that is 0 here.
        return proofs

    announce(Subject.BOUNDARY_GLOBAL)
    verdict, verdicts = judge(Subject.BOUNDARY_GLOBAL, problem).verdict(), dict(proofs.verdicts)
    is_stable = bool(found.point and found.stability.stable)
    if verdict.proof or is_stable or verdict.is_evident:
        verdicts[Subject.BOUNDARY_GLOBAL] = verdict
    if is_stable and not any(other.kind == "endemic" for other in listed):
        # What a paper calls the endemic state is then this one, which has its own verdict.
        verdicts[Subject.ENDEMIC_GLOBAL] = replace(verdicts[Subject.ENDEMIC_GLOBAL], is_evident=True)
    proofs = replace(proofs, verdicts=verdicts)
    if verdict.proof and verdict.proof.general and assumes_no_more(verdict.proof):
        return proofs

    announce(Subject.BOUNDARY_LOCAL)
    local = best_proof(Subject.BOUNDARY_LOCAL, problem, assumes_no_more)
    return replace(proofs, theorems={**proofs.theorems, Subject.BOUNDARY_LOCAL: (local,)}) if local else proofs


def _largest_number(r0: Reproduction, found: Equilibrium) -> float:
    """Among the strains that are present."""
    support = found.form.support if found.form else ()
    return max((own.value or 0 for own in r0.strains if set(own.classes).issubset(support)), default=0)


def _posed(problem: Problem, r0: Reproduction, found: Equilibrium) -> Problem:
    if found.form is None:
        return problem
    invasions = found.invasion or invasion_numbers(problem.system, None, found.form)
    facts = in_the_strains_numbers(problem.r0, problem.prover, r0.strains, found.form, invasions)
    return replace(problem, form=found.form, state=problem.prover.state(found.form), r0=facts)
