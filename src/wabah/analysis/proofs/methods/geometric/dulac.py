"""A block of two equations: Dulac's criterion, and the theorem of Poincaré and Bendixson.

The multiplier B is a product of powers of the classes, of the removed classes, and of the divisors and exponentials in
the rates. Then div(B f)/B = tr J + B'/B is linear in the exponents. Papers take 1/I or 1/(S I), so those come first.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from wabah.analysis.proofs.block_method import BlockMethod
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.methods.geometric.choosing import best_certificate
from wabah.analysis.proofs.methods.geometric.fitting import Fitting, at_rest, may_be_fitted
from wabah.analysis.proofs.methods.geometric.multipliers import Multipliers, positive_factors
from wabah.analysis.proofs.methods.geometric.trials import ROUNDING, Trials
from wabah.analysis.proofs.methods.geometric.working import (
    are_negative,
    determinant_at_rest,
    jacobian_in_letters,
    multiplier_of,
    one_basin,
    shown,
)
from wabah.analysis.proofs.problem import Problem
from wabah.analysis.proofs.steps import Foretold, Let, Step, grouped, run_on
from wabah.analysis.structure.letters import Role
from wabah.checker.attractor import has_delay
from wabah.checker.certificate import Certificate
from wabah.checker.index import Index
from wabah.checker.slopes import jacobian_of
from wabah.checker.theorems.dulac import NoCycleAndNoSaddle
from wabah.checker.theorems.li_muldowney import Norm, compound
from wabah.messages import message
from wabah.model.expression import ONE


class Dulac(BlockMethod[NoCycleAndNoSaddle]):
    name = message("Dulac's criterion and the Poincaré-Bendixson theorem")

    def applies(self, problem: Problem) -> bool:
        setting = problem.prover.setting
        return len(setting.reduced) == 2 and not has_delay(setting)

    def search(self, problem: Problem) -> Certificate[NoCycleAndNoSaddle] | None:
        return best_certificate(problem, partial(_with_simple_multipliers, problem))

    def steps(self, proof: Proof[NoCycleAndNoSaddle]) -> list[Step]:
        theorem, trace = proof.theorem, proof.letter(Role.TRACE)
        meanings, (divergence,) = jacobian_of(theorem.setting.reduced), theorem.rates_of_shrinking()
        jacobian = shown(proof, proof.letter(Role.JACOBIAN), jacobian_in_letters(proof), meanings)
        naming, multiplier, drift = multiplier_of(proof, theorem.drift)
        if multiplier == ONE:
            said = message("The divergence of the right side is")
        else:
            name = proof.letter(Role.MULTIPLIER)
            said = message(
                "Multiply the right side by {multiplier}. Its divergence is then {product}, where",
                multiplier=Let(name, multiplier),
                product=name * trace,
            )
        return run_on(
            [
                Foretold(trace, -divergence.target),
                message("The Jacobian of these equations is"),
                jacobian,
                *naming,
                said,
                *are_negative(proof, [(trace, grouped([jacobian.rows[0][0], jacobian.rows[1][1], drift]))]),
                message(
                    "The inside of a closed orbit would be part of the attractor, so by Dulac's criterion there is "
                    "none. "
                    "At an equilibrium, {trace} is the trace of {jacobian}.",
                    trace=trace,
                    jacobian=jacobian.name,
                ),
                *determinant_at_rest(proof),
                message(
                    "So every equilibrium in the attractor is asymptotically stable. By the Poincaré-Bendixson "
                    "theorem, "
                    "every solution tends to one of them."
                ),
                one_basin(),
            ]
        )


class FittedDulac(Dulac):
    """At the given values, with a multiplier from a linear program."""

    def applies(self, problem: Problem) -> bool:
        return super().applies(problem) and may_be_fitted(problem)

    def search(self, problem: Problem) -> Certificate[NoCycleAndNoSaddle] | None:
        setting = problem.prover.setting
        matrix = compound(jacobian_of(setting.reduced))
        if not (trace := at_rest(problem, matrix[0])[0]) < 0:
            return None
        block = setting, None, problem.on_the_attractor, Index()
        fitting = Fitting(problem, matrix, Norm(((0,),)), np.ones(1), -trace)
        draft = fitting.theorem(lambda _, drift: NoCycleAndNoSaddle(*block, drift))
        return best_certificate(problem, lambda _: [draft]) if draft else None


def _with_simple_multipliers(problem: Problem, trials: Trials) -> Iterator[NoCycleAndNoSaddle]:
    setting = problem.prover.setting
    (first, _), (_, second) = jacobian_of(setting.reduced)
    diagonal, multipliers = trials([first, second]), Multipliers(problem, positive_factors(problem), trials)
    is_negative = diagonal.sum(axis=0) + multipliers.rates < -ROUNDING * np.abs(diagonal).sum(axis=0)
    for k in np.flatnonzero(is_negative.all(axis=1)):
        yield NoCycleAndNoSaddle(setting, None, problem.on_the_attractor, Index(), multipliers.drift(int(k)))
