"""Local stability for all parameters, by the Routh-Hurwitz test in the form of Liénard and Chipart.

Let J be the Jacobian at the equilibrium, and factor det(sI - J) into polynomials s^n + a1 s^(n-1) + ... + an. If in
each of them every ak is positive, and so are the Hurwitz determinants Delta(n-1), Delta(n-3), ..., then the equilibrium
is locally asymptotically stable. These signs are shown from R0 < 1, or from R0 > 1, with no further hypothesis.

A chapter also says that the disease-free state is unstable if R0 > 1, where that is verified too: either the constant
term of a factor is a positive multiple of 1 - R0, or the proof is by the next-generation method.

Source: Gantmacher, F. R. (1959). The Theory of Matrices, volume 2. Chelsea.
"""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from wabah.algebra.budget import Budget, OverBudget
from wabah.analysis.proofs.characteristic import find_factors
from wabah.analysis.proofs.characteristic_factors import Factorisation
from wabah.analysis.proofs.characteristic_steps import stability_steps
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.methods.next_generation import NextGeneration
from wabah.analysis.proofs.problem import Problem
from wabah.analysis.proofs.stability_methods import LocalStabilityMethod, formulas_of, on_the_level_set, point_of
from wabah.analysis.proofs.steps import Appendix, Step, applied, run_on
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.analysis.structure.letters import Role
from wabah.checker.arithmetic import Rejected
from wabah.checker.certificate import Certificate
from wabah.checker.matrices import linearised
from wabah.checker.signs import Fact, check_witness
from wabah.checker.theorems.next_generation import ThresholdAtOne
from wabah.checker.theorems.routh_hurwitz import StableJacobian
from wabah.messages import Message, listing, message
from wabah.model.expression import ONE, Expr, symbol

_MOST_CLASSES = 12
_HIGHEST_DEGREE_SHOWN = 3
_SHARE = 0.1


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
        if _is_large(proof) and (threshold := _by_next_generation(proof)):
            return threshold.method.steps(threshold)
        steps = self._by_the_coefficients(proof)
        is_bulky = any(isinstance(step, Appendix) for step in steps)
        if is_bulky and not _is_large(proof) and (threshold := _by_next_generation(proof)):
            return threshold.method.steps(threshold)
        return steps

    def shows_instability(self, proof: Proof[StableJacobian]) -> bool:
        return bool(_factor_that_crosses(proof) or (_is_large(proof) and _by_next_generation(proof)))

    def statement_in_a_chapter(self, proof: Proof[StableJacobian], start: Sequence[Hypothesis]) -> list[Message]:
        clause, *more = super().statement_in_a_chapter(proof, start)
        if proof.shows_instability:
            more.insert(0, message("If {above}, it is unstable.", above=Hypothesis(_r0(proof), ">", ONE)))
        return [clause, *more]

    def _by_the_coefficients(self, proof: Proof[StableJacobian]) -> list[Step]:
        classes = list(proof.theorem.setting.reduced)
        matrix = message(
            "At {point}, given by {formulas}, the Jacobian matrix in {classes}",
            point=point_of(proof),
            formulas=formulas_of(proof),
            classes=listing(map(symbol, classes)),
        )
        name = applied(proof.letter(Role.JACOBIAN), point_of(proof))
        working = stability_steps(proof, name, classes, proof.theorem.factors, matrix, partial(_conclusion, proof))
        return run_on([*on_the_level_set(proof), *working])


def _r0(proof: Proof[StableJacobian]) -> Expr:
    return symbol(proof.problem.system.notation.r0)


def _is_large(proof: Proof[StableJacobian]) -> bool:
    return any(len(factor) > _HIGHEST_DEGREE_SHOWN for factor in proof.theorem.factors)


def _conclusion(proof: Proof[StableJacobian], factored: Factorisation) -> list[Step]:
    point, r0 = point_of(proof), _r0(proof)
    stable = message(
        "So every eigenvalue has a negative real part, and {point} is locally asymptotically stable.", point=point
    )
    factor = _factor_that_crosses(proof)
    if factor is None:
        return [stable]
    term, above = factored.constant_terms[factor], Hypothesis(r0, ">", ONE)
    if len(factor) == 1:
        unstable = message(
            "The eigenvalue {value} is a positive multiple of {excess}. So if instead {above}, it is positive, and "
            "{point} is unstable.",
            value=-term,
            excess=r0 - ONE,
            above=above,
            point=point,
        )
    else:
        unstable = message(
            "The constant term {term} is a positive multiple of {gap}. So if instead {above}, it is negative, its "
            "factor has a positive root, and {point} is unstable.",
            term=term,
            gap=ONE - r0,
            above=above,
            point=point,
        )
    return [stable, unstable]


def _on_either_side(proof: Proof[StableJacobian]) -> list[Fact]:
    """The hypotheses other than R0 < 1."""
    return [fact for fact in proof.certificate.hypotheses if fact not in proof.problem.r0.below]


def _factor_that_crosses(proof: Proof[StableJacobian]) -> tuple[Expr, ...] | None:
    """One whose constant term the checker finds to be a positive multiple of 1 - R0, on either side of R0 = 1."""
    r0, prover = proof.problem.r0, proof.prover
    if proof.problem.kind != "disease-free" or len(r0.below) != 1 or not r0.above:
        return None
    if r0.formula is None or "max" in r0.formula.ops or r0.power is None:
        return None
    gap, domain = r0.below[0].value, proof.theorem.setting.domain(_on_either_side(proof))
    for factor in dict.fromkeys(proof.theorem.factors):
        with suppress(OverBudget, ZeroDivisionError, Rejected):
            multiple = factor[-1] / gap
            if witness := prover.witness_in(domain, multiple, True, Budget(_SHARE)):
                check_witness(multiple, witness, domain, strict=True)
                return factor
    return None


def _by_next_generation(proof: Proof[StableJacobian]) -> Proof[ThresholdAtOne] | None:
    """That theorem, if it can be certified too with no further hypothesis, on either side of R0 = 1."""
    method, problem, prover = NextGeneration(), proof.problem, proof.prover
    if problem.kind != "disease-free" or not method.applies(problem):
        return None
    hypotheses = _on_either_side(proof)
    with (
        suppress(OverBudget, ZeroDivisionError),
        prover.own_budget(0.5),
        prover.supposing(hypotheses, may_assume=False),
    ):
        certificate = prover.certify(method.theorem_for(problem))
        if certificate and set(certificate.hypotheses) <= set(hypotheses):
            return Proof(method, problem, certificate)
    return None
