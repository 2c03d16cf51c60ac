"""Local stability for all parameters, by the Routh-Hurwitz test in the form of Liénard and Chipart.

Let J be the Jacobian at the equilibrium, and factor det(sI - J) into polynomials s^n + a1 s^(n-1) + ... + an. If in
each of them every ak is positive, and so are the Hurwitz determinants Delta(n-1), Delta(n-3), ..., then the equilibrium
is locally asymptotically stable. These signs are shown from R0 < 1, or from R0 > 1, with no further hypothesis.

Source: Gantmacher, F. R. (1959). The Theory of Matrices, volume 2. Chelsea.
"""

from wabah.analysis.proofs.characteristic import THE_TEST, find_factors, product_of, signs_of
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.problem import Problem
from wabah.analysis.proofs.stability_methods import LocalStabilityMethod
from wabah.analysis.proofs.steps import Paragraph, Step, equal, listed
from wabah.checker.certificate import Certificate
from wabah.checker.matrices import linearised
from wabah.checker.theorems.routh_hurwitz import StableJacobian
from wabah.messages import message
from wabah.model.expression import symbol

_MOST_CLASSES = 12


class RouthHurwitz(LocalStabilityMethod[StableJacobian]):
    name = message("the Routh-Hurwitz test")

    def applies(self, problem: Problem) -> bool:
        is_small = len(problem.system.states) <= _MOST_CLASSES
        return problem.is_ordinary and is_small and problem.state is not None and bool(problem.side_of_r0)

    def search(self, problem: Problem) -> Certificate[StableJacobian] | None:
        prover, state = problem.prover, problem.state
        assert state is not None
        factors = find_factors(prover, linearised(prover.setting, state))
        with prover.supposing([*problem.r0.provided, *problem.side_of_r0], may_assume=False):
            return prover.certify(StableJacobian(prover.setting, state, factors))

    def steps(self, proof: Proof[StableJacobian]) -> list[Step]:
        form, factors = proof.problem.form, proof.theorem.factors
        assert form is not None
        state = listed([equal(symbol(name), value) for name, value in form.values.items()])
        product = product_of(proof, factors)
        return [
            Paragraph(["At ", *state, " the characteristic polynomial of the Jacobian is ", product, f". {THE_TEST}"]),
            signs_of(proof, factors),
        ]
