"""A block that is linear once the earlier ones are at rest, such as R' = gamma I* - mu R."""

from wabah.analysis.proofs.block_method import BlockMethod
from wabah.analysis.proofs.evident import of_obligation, using
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.problem import Problem
from wabah.analysis.proofs.steps import Step, chain, run_on
from wabah.checker.attractor import has_delay
from wabah.checker.certificate import Certificate
from wabah.checker.theorems.linear_block import StableLinearBlock
from wabah.messages import listing, message
from wabah.model.expression import ZERO, symbol


class LinearBlock(BlockMethod[StableLinearBlock]):
    name = message("a linear equation")

    def applies(self, problem: Problem) -> bool:
        setting = problem.prover.setting
        matrix = StableLinearBlock(setting, None, ()).matrix()
        return not has_delay(setting) and all(setting.is_constant(entry) for row in matrix for entry in row)

    def search(self, problem: Problem) -> Certificate[StableLinearBlock] | None:
        with problem.prover.supposing(problem.hypotheses):
            return problem.prover.certify(StableLinearBlock(problem.prover.setting, None, ()))

    def steps(self, proof: Proof[StableLinearBlock]) -> list[Step]:
        theorem = proof.theorem
        classes = listing(map(symbol, theorem.setting.reduced))
        minors = [of_obligation(proof, own) for own in theorem.argument() if own.sign == "positive"]
        if len(minors) == 1:
            said = message(
                "This is linear, with a positive rate of loss, so {classes} is constant on the attractor.",
                classes=classes,
            )
        else:
            said = message(
                "This system is linear. Its matrix has no negative entry off the diagonal, and the leading minors of "
                "minus that matrix are positive: {minors}. So it is stable, and {classes} are constant on the "
                "attractor.",
                minors=listing(chain(minor.form, (">", ZERO)) for minor in minors),
                classes=classes,
            )
        return run_on([said, using(hypothesis for minor in minors for hypothesis in minor.hypotheses)])
