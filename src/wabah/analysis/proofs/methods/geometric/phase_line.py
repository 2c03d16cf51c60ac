"""A block of one equation x' = f(x): the usual argument on a phase line.

If f falls through each of its zeros, then it has only one. That is so if f/x falls, as when contact drops with the
number of cases, and also if the numerator of f passes Descartes' rule of signs.
"""

from wabah.analysis.proofs.block_method import BlockMethod
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.methods.geometric.choosing import best_certificate
from wabah.analysis.proofs.methods.geometric.working import jacobian_in_letters, sign_at_rest, tidy
from wabah.analysis.proofs.problem import Problem
from wabah.analysis.proofs.steps import Foretold, Step, chain, display, run_on
from wabah.analysis.structure.letters import Role
from wabah.checker.attractor import has_delay
from wabah.checker.certificate import Certificate
from wabah.checker.index import Index
from wabah.checker.slopes import jacobian_of
from wabah.checker.theorems.phase_line import FallingThroughZeros
from wabah.messages import message


class PhaseLine(BlockMethod[FallingThroughZeros]):
    name = message("the phase line")

    def applies(self, problem: Problem) -> bool:
        setting = problem.prover.setting
        return len(setting.reduced) == 1 and not has_delay(setting)

    def search(self, problem: Problem) -> Certificate[FallingThroughZeros] | None:
        theorem = FallingThroughZeros(problem.prover.setting, None, problem.on_the_attractor, Index())
        return best_certificate(problem, lambda _: [theorem])

    def steps(self, proof: Proof[FallingThroughZeros]) -> list[Step]:
        theorem, slope = proof.theorem, proof.letter(Role.JACOBIAN)
        ((meaning,),) = jacobian_of(theorem.setting.reduced)
        at_rest = proof.letter(Role.DETERMINANT)
        return run_on(
            [
                Foretold(slope, meaning),
                message("The slope of the right side is"),
                display(chain(slope, ("=", tidy(proof, jacobian_in_letters(proof)[0][0])))),
                message("Let {name} be that slope at any equilibrium in the attractor.", name=at_rest),
                *sign_at_rest(proof, at_rest),
                message(
                    "The attractor is an interval whose ends are equilibria. The right side falls through each of its "
                    "zeros there, so it has only one, and the attractor is one point."
                ),
            ]
        )
