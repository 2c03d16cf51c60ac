"""Local stability of the endemic state just above R0 = 1, by the centre manifold.

At R0 = 1 let the Jacobian at the disease-free state have the simple eigenvalue 0, and its others to the left of the
axis. If the coefficients a and b of `analysis.threshold` have a < 0 < b, the bifurcation is forward, and the endemic
state that it creates is stable while R0 is near enough to 1. Nothing follows for a larger R0, where it may lose its
stability to a cycle.

The null vectors are those that the analysis of the threshold found, and a chapter has derived them, with a and b, just
before this theorem. So its steps only gather the hypotheses.

Source: Castillo-Chavez, C. and Song, B. (2004). Dynamical models of tuberculosis and their applications. Mathematical
Biosciences and Engineering 1, 361--404.
"""

from collections.abc import Sequence

from wabah.algebra.graphs import strong_components
from wabah.analysis.proofs.characteristic import find_factors
from wabah.analysis.proofs.evident import as_hypothesis, using
from wabah.analysis.proofs.method import Method, Proof
from wabah.analysis.proofs.problem import Problem
from wabah.analysis.proofs.stability_methods import are_few_and_short, of_the_fractions, on_its_level_set
from wabah.analysis.proofs.steps import Step, run_on
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.analysis.structure.feasible import as_conditions
from wabah.analysis.structure.letters import Role
from wabah.checker.certificate import Certificate
from wabah.checker.theorems.centre_manifold import ForwardBranch, slopes_at
from wabah.literature import CASTILLO_CHAVEZ_SONG
from wabah.messages import Message, listing, message
from wabah.model.expression import ONE, ZERO, Expr, symbol


class CentreManifold(Method[ForwardBranch]):
    name = message("the centre manifold")
    speaks_of_r0 = True

    def applies(self, problem: Problem) -> bool:
        return problem.is_ordinary and problem.crossing is not None and len(problem.r0.above) == 1

    def search(self, problem: Problem) -> Certificate[ForwardBranch] | None:
        prover, crossing, infected = problem.prover, problem.crossing, problem.system.infected
        assert crossing is not None
        slopes = slopes_at(prover.setting, crossing.state)
        if not slopes.keys() >= set(infected):
            return None
        # The core is the block on which both null vectors are positive.
        left, right = crossing.left, {name: crossing.right[name] for name in slopes}
        blocks = strong_components({i: [j for j in infected if slopes[i][j] != ZERO] for i in infected})
        core = next((block for block in blocks if ZERO not in (left[block[0]], right[block[0]])), [])
        others = [name for name in slopes if name not in core]
        theorem = ForwardBranch(
            prover.setting,
            crossing.state,
            tuple(infected),
            crossing.parameter,
            crossing.critical,
            problem.r0.above[0].value,
            right,
            {name: left[name] for name in core},
            find_factors(prover, [[slopes[i][j] for j in others] for i in others]) if others else (),
        )
        with prover.supposing(problem.r0.provided):
            certificate = prover.certify(theorem)
        return certificate if certificate and are_few_and_short(problem, certificate) else None

    def steps(self, proof: Proof[ForwardBranch]) -> list[Step]:
        theorem = proof.theorem
        a = proof.letter(Role.QUADRATIC_COEFFICIENT_AT_THRESHOLD)
        b = proof.letter(Role.LINEAR_COEFFICIENT_AT_THRESHOLD)
        right = proof.letter(Role.RIGHT_NULL_VECTOR)
        return run_on(
            [
                message(
                    "At {threshold}, the block of the Jacobian for {core} is irreducible, has no negative entry off "
                    "its diagonal, and has a positive null vector. So, by the Perron-Frobenius theorem, 0 is a simple "
                    "eigenvalue of that block, and lies to the right of its others.",
                    threshold=Hypothesis(_r0(proof), "=", ONE),
                    core=listing(map(symbol, theorem.left)),
                ),
                _other_eigenvalues(proof),
                message("The formulas above give {a} and {b}.", a=Hypothesis(a, "<", ZERO), b=Hypothesis(b, ">", ZERO)),
                using(as_hypothesis(proof, fact) for fact in proof.certificate.hypotheses),
                message(
                    "By the theorem of {source}, a branch of stable equilibria leaves {point} along {vector}, on the "
                    "side {above}. They are positive, since {vector} is positive in each class that is empty at "
                    "{point}.",
                    source=CASTILLO_CHAVEZ_SONG,
                    point=proof.problem.system.notation.disease_free_point,
                    vector=right,
                    above=Hypothesis(_r0(proof), ">", ONE),
                ),
            ]
        )

    def start(self, proof: Proof[ForwardBranch]) -> list[Hypothesis]:
        return list(as_conditions(proof.problem.system, walls=()))

    def statement(self, proof: Proof[ForwardBranch], start: Sequence[Hypothesis]) -> Message:
        equilibrium = of_the_fractions(proof, message("an endemic equilibrium"))
        stable = message("{equilibrium} is locally asymptotically stable", equilibrium=equilibrium)
        stable = on_its_level_set(proof, stable)
        if start:
            stable = message("{statement}, among states with {conditions}", statement=stable, conditions=listing(start))
        return message(
            "{stable} when {parameter} is just above a positive value at which {threshold}",
            stable=stable,
            parameter=symbol(proof.theorem.parameter),
            threshold=Hypothesis(_r0(proof), "=", ONE),
        )

    def statement_in_a_chapter(self, proof: Proof[ForwardBranch], start: Sequence[Hypothesis]) -> list[Message]:
        how_near = message("How far above it this lasts depends on the other parameters.")
        return [self.statement(proof, start), how_near]

    def settles_its_subject(self, proof: Proof[ForwardBranch]) -> bool:
        return True


def _r0(proof: Proof[ForwardBranch]) -> Expr:
    return symbol(proof.problem.system.notation.r0)


def _other_eigenvalues(proof: Proof[ForwardBranch]) -> Message | None:
    factors = dict.fromkeys(proof.theorem.factors)
    if not factors:
        return None
    if any(len(factor) > 1 for factor in factors):
        return message("The block for the other classes passes the Routh-Hurwitz test.")
    return message(
        "The other eigenvalues of the Jacobian are negative: {values}.",
        values=listing(-proof.short(factor[0]) for factor in factors),
    )
