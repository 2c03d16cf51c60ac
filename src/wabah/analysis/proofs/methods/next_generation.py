"""Local stability of the disease-free state, by the theorem of van den Driessche and Watmough (2002).

At that state the Jacobian is block triangular, and its infected block is F - V. Suppose that F has no negative entry,
that V is a nonsingular M-matrix, and that the other block is stable. Then the state is locally asymptotically stable if
R0, the spectral radius of F V^-1, is below 1, and unstable if it is above. This needs no formula for R0.

Source: van den Driessche, P. and Watmough, J. (2002). Reproduction numbers and sub-threshold endemic equilibria for
compartmental models of disease transmission. Mathematical Biosciences 180, 29--48.
"""

from wabah.algebra.graphs import submatrix
from wabah.analysis.proofs.characteristic import THE_TEST, find_factors, product_of, signs_of
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.problem import Problem
from wabah.analysis.proofs.stability_methods import LocalStabilityMethod
from wabah.analysis.proofs.steps import Paragraph, Step
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.checker.certificate import Certificate
from wabah.checker.matrices import linearised
from wabah.checker.theorems.next_generation import ThresholdAtOne
from wabah.messages import Message, message
from wabah.model.calculus import substitute
from wabah.model.expression import ONE, symbol

_MOST_CLASSES = 24


class NextGeneration(LocalStabilityMethod[ThresholdAtOne]):
    name = message("the theorem of van den Driessche and Watmough")
    speaks_of_r0 = True

    def applies(self, problem: Problem) -> bool:
        is_small = len(problem.system.states) <= _MOST_CLASSES
        return problem.is_ordinary and is_small and problem.state is not None and problem.linear is not None

    def search(self, problem: Problem) -> Certificate[ThresholdAtOne] | None:
        prover, state, linear = problem.prover, problem.state, problem.linear
        assert state is not None and linear is not None
        new = [[substitute(prover.in_setting(entry), state) for entry in row] for row in linear.new]
        others = [i for i, name in enumerate(prover.setting.reduced) if name not in linear.classes]
        factors = find_factors(prover, submatrix(linearised(prover.setting, state), others))
        with prover.supposing(problem.r0.provided):
            return prover.certify(ThresholdAtOne(prover.setting, state, linear.classes, new, factors))

    def conclusion(self, proof: Proof[ThresholdAtOne], equilibrium: Message) -> Message:
        r0 = symbol(proof.problem.system.notation.r0)
        return message(
            "{is_stable} if {below}, and unstable if {above}",
            is_stable=super().conclusion(proof, equilibrium),
            below=Hypothesis(r0, "<", ONE),
            above=Hypothesis(r0, ">", ONE),
        )

    def steps(self, proof: Proof[ThresholdAtOne]) -> list[Step]:
        infected_block = (
            "The Jacobian is block triangular. Its infected block is F - V, where F has no negative entry and V "
            "is a nonsingular M-matrix, so that block is stable if R0 < 1 and unstable if R0 > 1 (van den "
            "Driessche and Watmough, 2002)."
        )
        steps: list[Step] = [Paragraph([infected_block])]
        if factors := proof.theorem.factors:
            product = product_of(proof, factors)
            steps.append(Paragraph(["The other block has the characteristic polynomial ", product, f". {THE_TEST}"]))
            steps.append(signs_of(proof, factors))
        return steps
