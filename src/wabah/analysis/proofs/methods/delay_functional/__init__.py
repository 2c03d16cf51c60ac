"""Global stability for every delay, by a Lyapunov functional (McCluskey 2010).

Take the Lyapunov function that the model would have without delays. Its rate now has flows at t - tau where it had
them at t. The integral of such a flow over [t - tau, t] has the rate f(t) - f(t - tau), so adding it to the function
brings back the terms that cancel. At the endemic state the integrand is Volterra's term h(y) = y - 1 - ln y in the
ratio y of the flow to its value at rest.

`disease_free.py` and `endemic.py` find the functional, and `foundations.py` completes it to a theorem. The files that
end in `_steps.py` write the proof out, with the help of `writing.py`.

Source: McCluskey, C. C. (2010). Complete global stability for an SIR epidemic model with delay: distributed or
discrete. Nonlinear Analysis: Real World Applications 11, 55--59.
"""

from collections.abc import Sequence

from wabah.analysis.proofs.block_method import BlockMethod
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.methods.delay_functional import disease_free, endemic
from wabah.analysis.proofs.methods.delay_functional.disease_free_steps import disease_free_steps
from wabah.analysis.proofs.methods.delay_functional.endemic_steps import endemic_steps, steps_on_the_attractor
from wabah.analysis.proofs.methods.delay_functional.foundations import as_proper, followers_in, without_the_region
from wabah.analysis.proofs.problem import Problem
from wabah.analysis.proofs.stability_methods import GlobalStabilityMethod
from wabah.analysis.proofs.steps import Step
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.checker.attractor import has_delay
from wabah.checker.certificate import Certificate
from wabah.checker.theorems.delay_functional import ByFunctional, FunctionalOnTheAttractor, ProperFunctional
from wabah.messages import Message, listing, message
from wabah.model.expression import symbol

_MOST_CLASSES = 12


def _may_be_negative(theorem: ByFunctional) -> bool:
    """Whether it covers solutions on which a class that acts on no other goes negative."""
    return isinstance(theorem, ProperFunctional) and theorem.followers_may_be_negative


class _FunctionalMethod(GlobalStabilityMethod[ByFunctional]):
    name = message("a Lyapunov functional")

    def applies(self, problem: Problem) -> bool:
        return problem.state is not None and len(problem.system.states) <= _MOST_CLASSES and problem.is_delayed

    def settles_its_subject(self, proof: Proof[ByFunctional]) -> bool:
        return _may_be_negative(proof.theorem) or super().settles_its_subject(proof)

    def statement_in_a_chapter(self, proof: Proof[ByFunctional], start: Sequence[Hypothesis]) -> list[Message]:
        theorem = proof.theorem
        history = [message("Here a solution may have any continuous, non-negative history.")]
        if len(start) > len(theorem.positive_classes) or theorem.setting.removed:
            history = [
                message(
                    "Here a solution may have any continuous, non-negative history that meets those bounds and totals "
                    "throughout."
                )
            ]
        if theorem.positive_classes:
            history.append(message("A class that is to be positive need be so only at the time 0."))
        if _may_be_negative(theorem):
            others = [symbol(name) for name in theorem.setting.classes if name not in theorem.functional.weights]
            history.append(message("It need not keep {classes} non-negative.", classes=listing(others)))
        return [*super().statement_in_a_chapter(proof, start), *history]


class DiseaseFreeFunctional(_FunctionalMethod):
    def applies(self, problem: Problem) -> bool:
        return problem.linear is not None and super().applies(problem)

    def search(self, problem: Problem) -> Certificate[ByFunctional] | None:
        return disease_free.Search(problem).run()

    def steps(self, proof: Proof[ByFunctional]) -> list[Step]:
        return disease_free_steps(proof)


class EndemicFunctional(_FunctionalMethod):
    def applies(self, problem: Problem) -> bool:
        return bool(problem.at_values or problem.r0.above) and super().applies(problem)

    def search(self, problem: Problem) -> Certificate[ByFunctional] | None:
        prover, followers = problem.prover, followers_in(problem.prover)
        with prover.supposing(without_the_region(problem, problem.r0.above)):
            for functional in endemic.functionals(problem, followers):
                if certificate := prover.certify(as_proper(problem, functional, followers)):
                    return certificate
        return None

    def steps(self, proof: Proof[ByFunctional]) -> list[Step]:
        return endemic_steps(proof)


class FunctionalOnABlock(BlockMethod[FunctionalOnTheAttractor]):
    name = message("a Lyapunov functional")
    needs_a_state = True

    def applies(self, problem: Problem) -> bool:
        setting = problem.prover.setting
        return has_delay(setting) and problem.state is not None and len(setting.reduced) <= _MOST_CLASSES

    def search(self, problem: Problem) -> Certificate[FunctionalOnTheAttractor] | None:
        prover = problem.prover
        with prover.supposing(problem.hypotheses):
            for functional in endemic.functionals(problem, followers={}):
                theorem = FunctionalOnTheAttractor(prover.setting, functional.state, (), functional)
                if certificate := prover.certify(theorem):
                    return certificate
        return None

    def steps(self, proof: Proof[FunctionalOnTheAttractor]) -> list[Step]:
        return steps_on_the_attractor(proof)
