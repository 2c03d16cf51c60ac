"""What all methods for stability share: the wording of their theorems, and the solutions that those speak of.

Both follow from the definitions in `checker.stability`.
"""

from abc import abstractmethod
from collections.abc import Sequence
from typing import TypeVar

from wabah.analysis.proofs.method import Method, Proof
from wabah.analysis.proofs.problem import NamedNumber, Problem
from wabah.analysis.proofs.prover import AnyTheorem
from wabah.analysis.proofs.steps import Step, chain
from wabah.analysis.references import THE_DISEASE_FREE_EQUILIBRIUM, THE_ENDEMIC_EQUILIBRIUM, formulas_of_boundary_state
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.analysis.structure.feasible import as_conditions
from wabah.analysis.structure.letters import Role
from wabah.checker.certificate import Certificate, Theorem
from wabah.checker.stability import GloballyStable, LocallyStable
from wabah.checker.theorems.invariant_region import Bound, Region
from wabah.checker.theorems.positivity import Positivity
from wabah.messages import Message, Reference, listing, message, separated
from wabah.model.expression import ZERO, Expr, symbol

LocalTheorem = TypeVar("LocalTheorem", bound=LocallyStable)
GlobalTheorem = TypeVar("GlobalTheorem", bound=GloballyStable)

# In characters.
_LONGEST_HYPOTHESIS = 45


def the_state(proof: Proof) -> Message:
    """As the findings call it."""
    if proof.problem.kind == "boundary":
        return of_the_fractions(proof, message("the boundary state with {absent}", absent=_absent_strains(proof)))
    is_endemic = proof.problem.kind == "endemic"
    state = message("the endemic state") if is_endemic else message("the disease-free state")
    return of_the_fractions(proof, state)


def the_equilibrium(proof: Proof) -> Message:
    """As a chapter calls it."""
    if proof.problem.kind == "endemic":
        equilibrium = message("the endemic equilibrium {point}", point=point_of(proof))
    elif proof.problem.kind == "boundary":
        equilibrium = message(
            "the boundary equilibrium {point}, at which {absent},", point=point_of(proof), absent=_absent_strains(proof)
        )
    else:
        equilibrium = message("the disease-free equilibrium {point}", point=point_of(proof))
    return of_the_fractions(proof, equilibrium)


def _absent_strains(proof: Proof) -> Message:
    absent = [symbol(name) for name in proof.problem.system.infected if proof.theorem.state[name] == ZERO]
    return separated([*absent, ZERO], " = ")


def numbers_of(proof: Proof) -> list[NamedNumber]:
    """Those of strains that its hypotheses name."""
    r0 = proof.problem.r0
    compared = filter(None, map(r0.in_the_numbers, proof.certificate.hypotheses))
    names = {side for hypothesis in compared for side in (hypothesis.left, hypothesis.right)}
    return [number for number in r0.numbers if number.name in names]


def meanings_of_the_numbers(proof: Proof, with_formulas: bool = True) -> Message | None:
    meanings = []
    for number in numbers_of(proof):
        name = Hypothesis(number.name, "=", number.formula) if with_formulas else number.name
        classes = listing(map(symbol, number.classes))
        if number.is_of_invasion:
            meanings.append(message("{name} is the invasion number of {classes} there", name=name, classes=classes))
        else:
            meanings.append(message("{name} is the number of {classes} alone", name=name, classes=classes))
    return listing(meanings) if meanings else None


def point_of(proof: Proof) -> Expr:
    """P0 or P*, or P1, P2, ... for a boundary state."""
    notation = proof.problem.system.notation
    if proof.problem.kind == "boundary":
        return proof.letter(Role.EQUILIBRIUM, proof.problem.place)
    return notation.endemic_point if proof.problem.kind == "endemic" else notation.disease_free_point


def formulas_of(proof: Proof) -> Reference:
    """The display that gives the equilibrium."""
    if proof.problem.kind == "boundary":
        return formulas_of_boundary_state(proof.problem.place)
    return THE_ENDEMIC_EQUILIBRIUM if proof.problem.kind == "endemic" else THE_DISEASE_FREE_EQUILIBRIUM


def on_the_level_set(proof: Proof) -> list[Step]:
    """Which classes the conserved totals remove."""
    removed = [chain(symbol(name), ("=", value)) for name, value in proof.theorem.setting.removed.items()]
    if not removed:
        return []
    return [message("On the level set, {removed}, so only the other equations are needed.", removed=listing(removed))]


def every_solution(proof: Proof) -> Message:
    """Of which a theorem on global stability speaks."""
    if proof.method.start(proof):
        return message("every non-negative solution that starts as the theorem requires")
    return message("every non-negative solution")


def bounds_on_the_start(positivity: Positivity, region: Region) -> list[Bound]:
    """Those of a region that does not attract, and those that positivity needs."""
    bounds = [] if region.attracts else list(region.bounds)
    if positivity.within:
        bounds += [bound for bound in positivity.within.bounds if bound not in bounds]
    return bounds


def region_holds_the_start(proof: Proof, region: Region) -> bool:
    """One that does not attract will do if it is that of the theorem on boundedness, and has the file's start in it."""
    foundations = proof.problem.foundations
    if not foundations.stays_nonnegative:
        return False
    if region.attracts:
        return True
    return region == foundations.region and proof.prover.starts_inside(region.bounds)


def are_few_and_short(problem: Problem, certificate: Certificate[Theorem]) -> bool:
    """Whether a theorem adds at most one short hypothesis to those on offer, apart from such as p <= 1."""
    offered = {*problem.r0.provided, *problem.side_of_r0, *problem.prover.assumed}
    own = [fact.value for fact in certificate.hypotheses if fact not in offered and len(fact.value.names) > 1]
    return len(own) <= 1 and all(len(str(value)) <= _LONGEST_HYPOTHESIS for value in own)


def of_the_fractions(proof: Proof, equilibrium: Message) -> Message:
    if not proof.problem.system.model.fractions:
        return equilibrium
    return message("{equilibrium} of the fractions", equilibrium=equilibrium)


def on_its_level_set(proof: Proof, clause: Message) -> Message:
    if all(total.is_unit for total in proof.problem.system.totals):
        return clause
    return message("{clause} on its level set", clause=clause)


def is_about_the_history(proof: Proof, start: Sequence[Hypothesis]) -> bool:
    """With a delay, a bound must hold on the whole history. That a class is positive is needed only at the start."""
    return proof.problem.system.has_delay and any(own.relation != ">" or own.right != ZERO for own in start)


def among(proof: Proof, clause: Message, start: Sequence[Hypothesis]) -> Message:
    if not start:
        return clause
    if is_about_the_history(proof, start):
        return message(
            "{clause}, among solutions whose history has {conditions}", clause=clause, conditions=listing(start)
        )
    return message("{clause}, among solutions that start with {conditions}", clause=clause, conditions=listing(start))


class _StabilityMethod(Method[AnyTheorem]):
    @abstractmethod
    def conclusion(self, proof: Proof[AnyTheorem], equilibrium: Message) -> Message:
        """What is true of the equilibrium."""

    def statement(self, proof: Proof[AnyTheorem], start: Sequence[Hypothesis]) -> Message:
        clause = among(proof, self.conclusion(proof, the_state(proof)), start)
        if meanings := meanings_of_the_numbers(proof):
            return message("{clause}, where {meanings}", clause=clause, meanings=meanings)
        return clause

    def statement_in_a_chapter(self, proof: Proof[AnyTheorem], start: Sequence[Hypothesis]) -> list[Message]:
        clause = among(proof, self.conclusion(proof, the_equilibrium(proof)), start)
        totals = [total.of() for total in proof.problem.system.totals if not total.is_unit]
        meanings = meanings_of_the_numbers(proof)
        defined = [message("Here {meanings}.", meanings=meanings)] if meanings else []
        if not totals:
            return [clause, *defined]
        level_set = message("The level set consists of the states with the same {totals}.", totals=listing(totals))
        return [clause, level_set, *defined]


class LocalStabilityMethod(_StabilityMethod[LocalTheorem]):
    def start(self, proof: Proof[LocalTheorem]) -> list[Hypothesis]:
        return list(as_conditions(proof.problem.system, walls=()))

    def conclusion(self, proof: Proof[LocalTheorem], equilibrium: Message) -> Message:
        stable = message("{equilibrium} is locally asymptotically stable", equilibrium=equilibrium)
        return on_its_level_set(proof, stable)

    def settles_its_subject(self, proof: Proof[LocalTheorem]) -> bool:
        return True


class GlobalStabilityMethod(_StabilityMethod[GlobalTheorem]):
    def start(self, proof: Proof[GlobalTheorem]) -> list[Hypothesis]:
        theorem = proof.theorem
        bounds = bounds_on_the_start(theorem.positivity, theorem.region)
        positive = [Hypothesis(symbol(name), ">", ZERO) for name in theorem.positive_classes]
        return [*proof.within_walls_and(bounds), *positive]

    def conclusion(self, proof: Proof[GlobalTheorem], equilibrium: Message) -> Message:
        stable = message("{equilibrium} is globally asymptotically stable", equilibrium=equilibrium)
        return on_its_level_set(proof, stable)

    def statement_in_a_chapter(self, proof: Proof[GlobalTheorem], start: Sequence[Hypothesis]) -> list[Message]:
        clause, *more = super().statement_in_a_chapter(proof, start)
        solutions = message("every such non-negative solution") if start else message("every non-negative solution")
        if not all(total.is_unit for total in proof.problem.system.totals):
            solutions = message("{solutions} on that level set", solutions=solutions)
        return [clause, message("That is, it is stable, and {solutions} tends to it.", solutions=solutions), *more]

    def settles_its_subject(self, proof: Proof[GlobalTheorem]) -> bool:
        return region_holds_the_start(proof, proof.theorem.region)

    def is_for_every_start(self, proof: Proof[GlobalTheorem]) -> bool:
        theorem = proof.theorem
        return theorem.region.attracts and not theorem.positivity.within
