"""The theorem on boundedness, as a chapter states it."""

from collections.abc import Sequence

from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.methods.region_constants import RegionConstants
from wabah.analysis.proofs.totals import initial_values
from wabah.analysis.references import THE_THEOREM_ON_POSITIVITY
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.analysis.structure.letters import Role
from wabah.checker.theorems.invariant_region import Region
from wabah.messages import Message, listing, message
from wabah.model.expression import ZERO


def approach_statement(proof: Proof[Region], start: Sequence[Hypothesis]) -> Message:
    """For a region that attracts, but is invariant only together with those in transit."""
    solution = message("a non-negative solution")
    if start:
        solution = message("{solution} with {conditions}", solution=solution, conditions=listing(start))
    conditions = listing(proof.as_conditions(proof.theorem.bounds))
    if not proof.theorem.bounds_every_class:
        return message("{solution} approaches the region with {conditions}", solution=solution, conditions=conditions)
    return message(
        "{solution} is bounded, and approaches the region with {conditions}", solution=solution, conditions=conditions
    )


def region_statement(proof: Proof[Region], start: Sequence[Hypothesis]) -> list[Message]:
    theorem, region = proof.theorem, proof.letter(Role.REGION)
    initial = initial_values(proof.prover, theorem.bounds)
    named = proof.problem.system.notation.in_named_sums
    constants, conditions = RegionConstants(proof, theorem), []
    for own in proof.within_walls_and(theorem.bounds) if theorem.has_transit else start:
        left, right = named(constants.named(own.left)), named(constants.printed(own.right))
        conditions.append(Hypothesis(own.left if left == right else left, own.relation, right))
    described = message(
        "the region {region} of the non-negative states with {conditions}",
        region=region,
        conditions=listing(conditions),
    )
    meanings = [Hypothesis(name, "=", named(meaning)) for name, meaning in constants.meanings.items()]
    of_constants = [message("Here {meanings}.", meanings=listing(meanings))] if meanings else []
    if theorem.has_transit:
        return [_is_approached(proof, described, start), *of_constants]
    if proof.problem.foundations.is_positively_invariant:
        said = [message("{region} is positively invariant", region=described)]
    else:
        said = [
            message("a solution that starts in {region} stays there as long as it is non-negative", region=described)
        ]
    said += of_constants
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


def _is_approached(proof: Proof[Region], region: Message, start: Sequence[Hypothesis]) -> Message:
    solution = message("every solution that stays non-negative")
    if start:
        solution = message("{solution} with {conditions}", solution=solution, conditions=listing(start))
    if not proof.theorem.bounds_every_class:
        return message("{solution} approaches {region}", solution=solution, region=region)
    return message("{solution} is bounded, and approaches {region}", solution=solution, region=region)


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
