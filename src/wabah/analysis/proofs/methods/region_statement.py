"""The theorem on boundedness, as a chapter states it."""

from collections.abc import Sequence

from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.totals import initial_values
from wabah.analysis.references import THE_THEOREM_ON_POSITIVITY
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.analysis.structure.letters import Role
from wabah.checker.theorems.invariant_region import Region
from wabah.messages import Message, listing, message
from wabah.model.calculus import substitute
from wabah.model.expression import ZERO


def region_statement(proof: Proof[Region], start: Sequence[Hypothesis]) -> list[Message]:
    theorem, region = proof.theorem, proof.letter(Role.REGION)
    initial = initial_values(proof.prover, theorem.bounds)
    named = proof.problem.system.notation.in_named_sums
    conditions = []
    for own in start:
        left, right = named(own.left), named(substitute(own.right, initial, fold=False))
        conditions.append(Hypothesis(own.left if left == right else left, own.relation, right))
    described = message(
        "the region {region} of the non-negative states with {conditions}",
        region=region,
        conditions=listing(conditions),
    )
    if proof.problem.foundations.is_positively_invariant:
        said = [message("{region} is positively invariant", region=described)]
    else:
        said = [
            message("a solution that starts in {region} stays there as long as it is non-negative", region=described)
        ]
    if proof.problem.system.model.delays:
        said.append(message("Here a start includes the history."))
    in_use = frozenset[str]().union(*(own.right.names for own in conditions))
    for total, value in {bound.total: initial.get(bound.limit.name) for bound in theorem.bounds}.items():
        if value and value.name in in_use:
            said.append(message("Here {value} is the initial value of {total}.", value=value, total=total))
    if theorem.bounds_every_class:
        said.append(_of_other_solutions(proof))
    positivity = proof.problem.foundations.positivity
    stays_nonnegative = positivity is not None and positivity.is_unconditional
    if stays_nonnegative and not proof.problem.foundations.is_positively_invariant:
        invariant = message(
            "Where {theorem} applies too, {region} is positively invariant.",
            region=region,
            theorem=THE_THEOREM_ON_POSITIVITY,
        )
        said.append(invariant)
    return said


def _of_other_solutions(proof: Proof[Region]) -> Message:
    if proof.theorem.setting.walls:
        return message("Such a solution is bounded.")
    positivity = proof.problem.foundations.positivity
    if proof.problem.foundations.is_positively_invariant and positivity and not positivity.within:
        solutions = message("Every non-negative solution")
    else:
        solutions = message("Every solution that stays non-negative")
    has_fractions = any(total.is_unit for total in proof.problem.system.totals)
    if has_fractions or any(bound.rate == ZERO for bound in proof.theorem.bounds):
        return message("{solutions} is bounded.", solutions=solutions)
    region = proof.letter(Role.REGION)
    return message("{solutions} is bounded, and approaches {region}.", solutions=solutions, region=region)
