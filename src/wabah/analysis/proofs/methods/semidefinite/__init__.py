"""A Lyapunov function at the given values, found by a semidefinite program and rounded to an exact certificate.

V is a sum of Volterra's terms g(p/p*), for the classes, the removed classes and the totals, and of quadratic forms in
x - x*, also over a total. -V' must be a sum of terms g(y) for monomials y, and of monomials times positive definite
forms. That is linear in all the coefficients, so it is a semidefinite program. Its solution in floats is rounded and
projected onto the identity, in a number field if the equilibrium is irrational.

    quantities    coordinates in which the states fill the positive orthant
    identity      V' + W = 0 as linear equations
    program       the semidefinite program, and the terms that it leaves at zero
    thinning      fewer terms, so that they can be printed
    rounding      short decimals for the weights
    exact_state   the equilibrium in a number field
    completion    the other coefficients, exactly
    search        the kinds of V that are tried
    working       the printed steps
"""

from wabah.algebra.rational import is_rational_op
from wabah.analysis.proofs.block_method import BlockMethod
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.methods.semidefinite.search import candidates
from wabah.analysis.proofs.methods.semidefinite.working import Working
from wabah.analysis.proofs.problem import Problem
from wabah.analysis.proofs.steps import Step
from wabah.checker.certificate import Certificate
from wabah.checker.theorems.sum_of_squares import SumOfSquares
from wabah.messages import message

_MOST_CLASSES = 10


class Semidefinite(BlockMethod[SumOfSquares]):
    name = message("a Lyapunov function from a semidefinite search")
    needs_a_state = True

    def applies(self, problem: Problem) -> bool:
        if not problem.at_values or problem.near is None:
            return False
        rates = problem.prover.setting.reduced
        is_rational = all(is_rational_op(node) for rate in rates.values() for node in rate.walk())
        has_only_numbers = all(rate.names <= rates.keys() for rate in rates.values())
        is_positive = all(problem.near[name] > 0 for name in rates)
        return is_rational and has_only_numbers and is_positive and len(rates) <= _MOST_CLASSES

    def search(self, problem: Problem) -> Certificate[SumOfSquares] | None:
        prover = problem.prover
        assert problem.near is not None
        with prover.supposing(problem.hypotheses, may_assume=False):
            theorems = candidates(prover.setting, problem.state, problem.on_the_attractor, problem.near)
            return next(filter(None, map(prover.certify, theorems)), None)

    def steps(self, proof: Proof[SumOfSquares]) -> list[Step]:
        return Working(proof).steps()
