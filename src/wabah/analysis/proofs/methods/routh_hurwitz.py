"""Local stability for all parameters, by the Routh-Hurwitz test in the form of Liénard and Chipart.

Let J be the Jacobian at the equilibrium, and factor det(sI - J) into polynomials s^n + a1 s^(n-1) + ... + an. If in
each of them every ak is positive, and so are the Hurwitz determinants Delta(n-1), Delta(n-3), ..., then the equilibrium
is locally asymptotically stable. These signs are shown from R0 < 1, or from R0 > 1, with no further hypothesis.

Source: Gantmacher, F. R. (1959). The Theory of Matrices, volume 2. Chelsea.
"""

from contextlib import suppress

from wabah.algebra.budget import OverBudget
from wabah.analysis.proofs.characteristic import find_factors
from wabah.analysis.proofs.characteristic_steps import stability_steps
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.methods.next_generation import NextGeneration
from wabah.analysis.proofs.problem import Problem
from wabah.analysis.proofs.stability_methods import LocalStabilityMethod, formulas_of, on_the_level_set, point_of
from wabah.analysis.proofs.steps import Appendix, Step, applied, run_on
from wabah.analysis.structure.letters import Role
from wabah.checker.certificate import Certificate
from wabah.checker.matrices import linearised
from wabah.checker.theorems.routh_hurwitz import StableJacobian
from wabah.messages import listing, message
from wabah.model.expression import symbol

_MOST_CLASSES = 12
_HIGHEST_DEGREE_SHOWN = 3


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
        """Of a large block of infected classes the Hurwitz conditions fill pages, and the next-generation method
        shows the same in a paragraph."""
        is_large = any(len(factor) > _HIGHEST_DEGREE_SHOWN for factor in proof.theorem.factors)
        if is_large and (shorter := _by_next_generation(proof)):
            return shorter
        steps = self._by_the_coefficients(proof)
        is_bulky = any(isinstance(step, Appendix) for step in steps)
        if is_bulky and not is_large and (shorter := _by_next_generation(proof)):
            return shorter
        return steps

    def _by_the_coefficients(self, proof: Proof[StableJacobian]) -> list[Step]:
        classes = list(proof.theorem.setting.reduced)
        matrix = message(
            "At {point}, given by {formulas}, the Jacobian matrix in {classes}",
            point=point_of(proof),
            formulas=formulas_of(proof),
            classes=listing(map(symbol, classes)),
        )
        return run_on(
            [
                *on_the_level_set(proof),
                *stability_steps(
                    proof, applied(proof.letter(Role.JACOBIAN), point_of(proof)), classes, proof.theorem.factors, matrix
                ),
                message(
                    "So every eigenvalue has a negative real part, and {point} is locally asymptotically stable.",
                    point=point_of(proof),
                ),
            ]
        )


def _by_next_generation(proof: Proof[StableJacobian]) -> list[Step] | None:
    """The steps of that theorem, if it can be certified too with no further hypothesis."""
    method, problem, prover = NextGeneration(), proof.problem, proof.prover
    if problem.kind != "disease-free" or not method.applies(problem):
        return None
    hypotheses = proof.certificate.hypotheses
    with (
        suppress(OverBudget, ZeroDivisionError),
        prover.own_budget(0.5),
        prover.supposing(hypotheses, may_assume=False),
    ):
        certificate = prover.certify(method.theorem_for(problem))
        if certificate and set(certificate.hypotheses) <= set(hypotheses):
            return method.steps(Proof(method, problem, certificate))
    return None
