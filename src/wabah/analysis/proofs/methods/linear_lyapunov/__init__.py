"""Global stability of the disease-free state, by eventual bounds and linear Lyapunov functions.

A limit set is made of solutions that are bounded for all time, past and future. On those, the uninfected classes are
bounded by their disease-free values (`bounds.py`). The infected classes then obey x' <= (F - V) x, so a linear function
L = w . x does not rise if R0 <= 1 (`ceilings.py`, `weights.py`), and LaSalle's principle shows that they are 0
(`endings.py`). This is done for each block of infected classes in turn, as for a reservoir and then for people
(`stages.py`). The search tries, in this order:

1. the bounds of the invariant region alone, and then the sharp bounds too, with no new hypothesis;
2. the same with short hypotheses, such as sigma <= 1;
3. one stricter threshold than R0, where infection is not at its worst in the disease-free state;
4. such a threshold from better bounds, if the given values do not meet the first.

`working.py` writes the proof out.

Sources: Kamgang, J. C. and Sallet, G. (2008). Computation of threshold conditions for epidemiological models and global
stability of the disease-free equilibrium. Shuai, Z. and van den Driessche, P. (2013). Global stability of infectious
disease models using Lyapunov functions. SIAM Journal on Applied Mathematics 73, 1513--1532.
"""

from collections.abc import Sequence
from dataclasses import replace

from wabah.analysis.proofs.evident import as_hypothesis
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.methods.comparison import orders_of_rates
from wabah.analysis.proofs.methods.linear_lyapunov.efforts import Effort
from wabah.analysis.proofs.methods.linear_lyapunov.forms import Forms
from wabah.analysis.proofs.methods.linear_lyapunov.page import thresholds
from wabah.analysis.proofs.methods.linear_lyapunov.stages import Search
from wabah.analysis.proofs.methods.linear_lyapunov.working import Working
from wabah.analysis.proofs.problem import Problem
from wabah.analysis.proofs.stability_methods import GlobalStabilityMethod
from wabah.analysis.proofs.steps import Step
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.analysis.statements.premises import LONGEST_HYPOTHESIS
from wabah.checker.certificate import Certificate
from wabah.checker.signs import Fact
from wabah.checker.theorems.linear_lyapunov import LinearFunctions
from wabah.messages import message

_ON_R0 = (Effort.REGION, Effort.SHARP)
_MOST_ORDERS = 2
# Each effort with whether it may add hypotheses.
_ON_A_THRESHOLD = (
    (Effort.SHARP, False),
    (Effort.TERM_BY_TERM, False),
    (Effort.SHARP, True),
    (Effort.WEIGHTED, True),
    (Effort.BEST, True),
)
_MOST_ADDED = 4
# In characters.
_LONGEST_ADDED = 50
_AT_THE_VALUES = (Effort.REGION, Effort.SHARP, Effort.WEIGHTED, Effort.BEST)


class LinearLyapunov(GlobalStabilityMethod[LinearFunctions]):
    name = message("a Lyapunov function")

    def applies(self, problem: Problem) -> bool:
        if not problem.is_ordinary or problem.state is None or problem.linear is None:
            return False
        return problem.compact_region() is not None

    def search(self, problem: Problem) -> Certificate[LinearFunctions] | None:
        prover, state, compact = problem.prover, problem.state, problem.compact_region()
        assert state is not None and compact is not None
        blank = LinearFunctions(prover.setting, state, *compact, stages=())
        setting = prover.setting
        forms = Forms(
            problem, [*setting.rates.values(), *setting.removed.values(), *state.values(), *blank.at_first.rooms]
        )

        def attempt(
            effort: Effort, may_assume: bool, may_be_stricter: bool, also: Sequence[Fact] = ()
        ) -> Certificate[LinearFunctions] | None:
            with prover.supposing([*problem.r0.provided, *problem.foundations.hypotheses, *also], may_assume):
                stages = Search(problem, forms, effort, may_assume, may_be_stricter).stages(blank.at_first)
                certificate = prover.certify(replace(blank, stages=tuple(stages))) if stages else None
            return certificate if certificate and _is_readable(Proof(self, problem, certificate)) else None

        if problem.at_values:
            return next(filter(None, (attempt(effort, False, False) for effort in _AT_THE_VALUES)), None)
        if found := next(filter(None, (attempt(effort, False, False) for effort in _ON_R0)), None):
            return found
        # Where deaths differ, a total is at most its disease-free value only if the healthy are the slowest to die.
        orders = orders_of_rates(prover, blank.region)
        if 0 < len(orders) <= _MOST_ORDERS and (found := attempt(Effort.SHARP, False, False, orders)):
            return found
        if found := attempt(Effort.SHARP, True, False):
            return found
        # A stricter threshold is of little use here if R0 < 1 at the given values, and they do not meet it.
        is_below = bool(problem.r0.below) and all(map(prover.holds, problem.r0.below))
        for effort, may_assume in _ON_A_THRESHOLD:
            if effort == Effort.WEIGHTED and not is_below:
                break
            own = attempt(effort, may_assume, True)
            if own and (not is_below or prover.covers_the_values(own)):
                return own
            found = found or own
        return found

    def thresholds(self, proof: Proof[LinearFunctions]) -> dict[Fact, Hypothesis]:
        return thresholds(proof)

    def steps(self, proof: Proof[LinearFunctions]) -> list[Step]:
        return Working(proof).steps()


def _is_readable(proof: Proof[LinearFunctions]) -> bool:
    """Whether the hypotheses that it adds are few and short. Otherwise a theorem for the given values says more."""
    problem, named = proof.problem, thresholds(proof)
    offered = {*problem.hypotheses, *problem.r0.at_most, *proof.prover.assumed}
    added = [as_hypothesis(proof, fact) for fact in proof.certificate.hypotheses if fact not in {*offered, *named}]
    if len(added) + len(named) > _MOST_ADDED or any(len(str(own)) > _LONGEST_ADDED for own in added):
        return False
    return all(len(str(own)) <= LONGEST_HYPOTHESIS for own in named.values())
