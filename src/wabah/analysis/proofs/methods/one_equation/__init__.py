"""Exactly one endemic equilibrium if R0 > 1, and none otherwise, from one equation in the force of infection.

With the force of infection z held fixed, the equations at rest are linear, and give each class as a non-negative
function of z. The definition of z then leaves one equation G(z) = 0, where G(0) is a positive multiple of 1 - R0. It
has exactly one positive root if R0 > 1, and none otherwise, either by Descartes' rule of signs or because G rises.
Where no force serves as the unknown, an infected class may.

With a backward bifurcation G first falls, so neither argument holds.

`forces.py` names the forces, `elimination.py` solves for the classes, and `working.py` writes the proof out.
"""

from collections.abc import Iterator, Sequence
from itertools import islice

from wabah.algebra.rational import Poly, Rational, variables
from wabah.analysis.proofs.method import Method, Proof
from wabah.analysis.proofs.methods.one_equation.elimination import Elimination, linear_stages
from wabah.analysis.proofs.methods.one_equation.forces import with_forces
from wabah.analysis.proofs.methods.one_equation.working import Working
from wabah.analysis.proofs.problem import Problem
from wabah.analysis.proofs.stability_methods import are_few_and_short, of_the_fractions, on_its_level_set
from wabah.analysis.proofs.steps import Step
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.analysis.structure.feasible import as_conditions
from wabah.checker.certificate import Certificate
from wabah.checker.setting import SCALE
from wabah.checker.smooth import is_smooth
from wabah.checker.theorems.one_endemic_state import OneChangeOfSign, OneEquation, RisingFunction, equations_at_rest
from wabah.messages import Message, listing, message
from wabah.model.calculus import substitute, without_lags
from wabah.model.expression import ONE, ZERO, Expr, symbol

_MOST_CLASSES = 12
_MOST_UNKNOWNS_TRIED = 2


class ForceOfInfection(Method[OneEquation]):
    name = message("one equation in the force of infection")
    speaks_of_r0 = True

    def applies(self, problem: Problem) -> bool:
        system, r0 = problem.system, problem.r0
        if system.is_stand_in or len(system.states) > _MOST_CLASSES:
            return False
        if len(r0.above) != 1 or r0.formula is None or "max" in r0.formula.ops:
            return False
        return all(is_smooth(without_lags(rate), set(system.states)) for rate in system.rates.values())

    def search(self, problem: Problem) -> Certificate[OneEquation] | None:
        prover = problem.prover
        for elimination in islice(_eliminations(problem), _MOST_UNKNOWNS_TRIED):
            theorems = list(_theorems(problem, elimination))
            for may_assume in (False, True):
                for theorem in theorems:
                    with prover.supposing(problem.r0.provided, may_assume):
                        certificate = prover.certify(theorem)
                    if certificate and are_few_and_short(problem, certificate):
                        return certificate
            if theorems:
                break
        return None

    def steps(self, proof: Proof[OneEquation]) -> list[Step]:
        return Working(proof).steps()

    def start(self, proof: Proof[OneEquation]) -> list[Hypothesis]:
        return list(as_conditions(proof.problem.system, walls=()))

    def statement(self, proof: Proof[OneEquation], start: Sequence[Hypothesis]) -> Message:
        equilibrium = on_its_level_set(proof, of_the_fractions(proof, message("exactly one endemic equilibrium")))
        if start:
            equilibrium = message("{equilibrium} with {conditions}", equilibrium=equilibrium, conditions=listing(start))
        above = Hypothesis(symbol(proof.problem.system.notation.r0), ">", ONE)
        return message("there is {equilibrium} if {above}, and none otherwise", equilibrium=equilibrium, above=above)

    def settles_its_subject(self, proof: Proof[OneEquation]) -> bool:
        return True


def _eliminations(problem: Problem) -> Iterator[Elimination]:
    """In a force, and then in an infected class. An exponential is simpler in the class that it is a function of."""
    prover, system = problem.prover, problem.system
    rates = {name: without_lags(rate) for name, rate in prover.setting.rates.items()}
    forces, rewritten = with_forces(prover, rates)
    in_forces = [(forces, rewritten, name) for name in forces]
    in_classes = [(dict[str, Expr](), rates, name) for name in system.infected]
    parts = (node for rate in rates.values() for node in rate.walk())
    has_exponential = any(node.op == "exp" and node.names & rates.keys() for node in parts)
    for named, own_rates, unknown in (in_classes + in_forces) if has_exponential else (in_forces + in_classes):
        stages = linear_stages(equations_at_rest(prover.setting, named, own_rates), unknown)
        if stages is None:
            continue
        try:
            yield Elimination(prover, named, own_rates, unknown, stages)
        except ZeroDivisionError:
            continue


def _theorems(problem: Problem, elimination: Elimination) -> Iterator[OneEquation]:
    """With G as the numerator of the last equation, and then as a quotient that may rise where that does not."""
    prover, algebra, remainder = problem.prover, elimination.algebra, elimination.remainder
    if not remainder:
        return
    excess, z = problem.r0.above[0].value, algebra.index[SCALE]
    exponentials = [v for v in variables(remainder.above) if algebra.is_atom(v) and SCALE in algebra.meanings[v].names]
    numerator = _part_that_may_vanish(elimination, remainder.above, [z, *exponentials])
    below = remainder.below * elimination.sign_at_a_sample(remainder.below)
    numerator *= elimination.sign_at_a_sample((remainder / algebra.whole(numerator) * algebra.whole(below)).above)

    def coefficients(poly: Poly) -> tuple[Expr, ...]:
        return tuple(elimination.written(algebra.whole(a)) for a in algebra.coefficients(poly, z))

    def factors(function: Expr, exactly: Rational) -> tuple[Expr, Expr]:
        """c(z), and -G(0)/r."""
        return elimination.written(remainder / exactly), prover.simplified(
            -substitute(function, {SCALE: ZERO}) / excess
        )

    shared = prover.setting, problem.system.infected, excess, elimination.reduction
    whole, function = algebra.whole(numerator), algebra.written_out(numerator)
    if not exponentials:
        yield OneChangeOfSign(*shared, *factors(function, whole), coefficients(numerator))
        if numerator.degrees()[z] > 1:
            divisor = elimination.written(algebra.whole(below))
            function, quotient = function / divisor, whole / algebra.whole(below)
            yield RisingFunction(*shared, *factors(function, quotient), function, coefficients(numerator), divisor)
    elif len(exponentials) == 1:
        # Dividing by exp(-k z) <= 1 leaves a function that is at least what it would be without it.
        function = function / algebra.meanings[exponentials[0]]
        quotient = whole / algebra.whole(algebra.generators[exponentials[0]])
        floor = coefficients(numerator.subs({exponentials[0]: 1}))
        yield RisingFunction(*shared, *factors(function, quotient), function, floor, ONE)


def _part_that_may_vanish(elimination: Elimination, poly: Poly, varying: Sequence[int]) -> Poly:
    """The factors that depend on the unknown, and have terms of both signs."""
    algebra = elimination.algebra
    kept = algebra.one.above
    for factor, order in algebra.factor(poly)[1]:
        if set(varying).intersection(variables(factor)) and len({c > 0 for c in factor.coeffs()}) > 1:
            kept = algebra.product(kept, factor**order)
    return kept
