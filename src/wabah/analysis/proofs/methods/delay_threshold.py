"""Local stability of the disease-free state by R0, for every delay.

Where a delay only passes infection or people on, the linearised system is cooperative. Such a system is stable exactly
when it is so without its delays, as `checker.delays` shows. The theorem of van den Driessche and Watmough (2002) then
decides the system without delays.
"""

from typing import ClassVar

from wabah.algebra.budget import OverBudget
from wabah.analysis.proofs.evident import evident_form, with_its_reason
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.methods.next_generation import NextGeneration
from wabah.analysis.proofs.problem import Problem
from wabah.analysis.proofs.stability_methods import on_the_level_set, point_of
from wabah.analysis.proofs.steps import Foretold, Step, chain, rate, run_on
from wabah.analysis.structure.letters import Role
from wabah.checker.delays import couplings
from wabah.checker.theorems.delay_threshold import ThresholdForEveryDelay
from wabah.checker.theorems.next_generation import ThresholdAtOne
from wabah.messages import listing, message, separated
from wabah.model.expression import ZERO, symbol


class DelayThreshold(NextGeneration):
    name = message("comparison with the system without delays")
    theorem_type: ClassVar[type[ThresholdAtOne]] = ThresholdForEveryDelay

    def applies(self, problem: Problem) -> bool:
        return self.has_matrices(problem) and problem.is_delayed

    def steps(self, proof: Proof[ThresholdAtOne]) -> list[Step]:
        theorem = proof.theorem
        assert isinstance(theorem, ThresholdForEveryDelay)
        blocks = message(
            "Linearise {model} at {point}. The characteristic determinant is a product, with a factor for each block "
            "of classes that depend on one another.",
            model=proof.the_model,
            point=point_of(proof),
        )
        if theorem.delayed_blocks:
            delays = [*_coefficients(proof, theorem), *_why_delays_do_not_matter(proof)]
        else:
            delays = [message("No block has a delayed term within it, so the roots are those without delays.")]
        reduction = message(
            "So it is enough to study the Jacobian matrix of {model} with each delayed class put at its present value.",
            model=proof.the_model,
        )
        return [*run_on([*on_the_level_set(proof), blocks, *delays, reduction]), *self.threshold_steps(proof)]


def _coefficients(proof: Proof[ThresholdAtOne], theorem: ThresholdForEveryDelay) -> list[Step]:
    """That each block with a delay is cooperative."""
    steps: list[Step] = []
    count = 0
    for block in theorem.delayed_blocks:
        signs = []
        for (name, reading), entry in couplings(theorem.slopes, block).items():
            if (evident := evident_form(proof, entry, {})) is None:
                raise OverBudget
            count += 1
            letter = proof.letter(Role.SLOPE_BOUND, count)
            steps.append(Foretold(letter, entry))
            sign = with_its_reason(chain(letter, ("=", evident.form), (">=", ZERO)), evident.hypotheses)
            signs.append(message("{reading} has {sign} in {rate}", reading=reading, sign=sign, rate=rate(name)))
        steps.append(
            message(
                "In the block of {classes}, the coefficients that are delayed or off the diagonal are these: {signs}.",
                classes=listing(map(symbol, block)),
                signs=separated(signs, "; "),
            )
        )
    return steps


def _why_delays_do_not_matter(proof: Proof[ThresholdAtOne]) -> list[Step]:
    return [
        message(
            "None is negative, so such a block is cooperative. If it has a root {root} with a non-negative real part, "
            "then the factors that the delays bring have a modulus of at most 1. Taking moduli in each row, and using "
            "the Perron-Frobenius theorem, shows that the block without delays has a non-negative eigenvalue. "
            "Conversely, if that has a positive eigenvalue, then the rightmost eigenvalue of the block with these "
            "factors exceeds {root} at {root} = 0 and is less than {root} for large real {root}, so there is a "
            "positive root. Hence the delays change neither stability nor instability.",
            root=proof.letter(Role.EIGENVALUE),
        )
    ]
