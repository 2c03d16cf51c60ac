"""Global stability of the endemic state, by a Lyapunov function of Volterra's type.

With h(y) = y - 1 - ln y, take V = sum of w x* h(x/x*) + sum of q (X - X*)^2 / 2, over classes x and sums of classes X.
Suppose that V, and its rate

    V' = -sum of a h(y) - sum of b y (u - 1)(v - 1) - sum of c (X - X*)^2,

have positive coefficients, where y, u and v are products of powers of ratios such as x/x*, and u and v are on the same
side of 1. Then V' <= 0, and the endemic state is globally stable by LaSalle's principle, once it is shown to be the
only invariant set on which V' = 0.

That is the direct proof, which needs a formula for the state. For one block on its attractor the state may be in
symbols, and V may have other integrals and squares, since only its rate matters there.

Shuai and van den Driessche (2013) find the weights w from the graph of the flows. Here the flows (`flows.py`) only
suggest which terms to try (`candidates.py`), and `linear_program.py` finds the coefficients. `working.py` writes the
proof out, with the rate of V from `by_flows.py` or else from `by_coefficients.py`.

Source: Shuai, Z. and van den Driessche, P. (2013). Global stability of infectious disease models using Lyapunov
functions. SIAM Journal on Applied Mathematics 73, 1513--1532.
"""

from collections.abc import Mapping
from functools import partial
from typing import Any

from wabah.analysis.proofs.block_method import BlockMethod
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.methods.volterra_lyapunov.region import has_a_plain_region, with_its_region
from wabah.analysis.proofs.methods.volterra_lyapunov.search import Search
from wabah.analysis.proofs.methods.volterra_lyapunov.working import Working, WorkingOnTheAttractor
from wabah.analysis.proofs.problem import Problem
from wabah.analysis.proofs.stability_methods import GlobalStabilityMethod
from wabah.analysis.proofs.steps import Step
from wabah.checker.certificate import Certificate
from wabah.checker.theorems.volterra_lyapunov import VolterraFunction, VolterraOnTheAttractor
from wabah.messages import message
from wabah.model.evaluation import evaluate
from wabah.model.expression import Expr, symbol

_MOST_CLASSES = 12
# In nodes of its formulas, which count once more for each divisor in the rates.
_LONGEST_STATE = 200


class VolterraLyapunov(GlobalStabilityMethod[VolterraFunction]):
    """Long formulas for the state make this proof slow to check, and the one on the attractor does without them. So
    the list has it twice: before that one, and after it `for_long_formulas`."""

    name = message("a Lyapunov function")

    def __init__(self, for_long_formulas: bool = False) -> None:
        self._for_long_formulas = for_long_formulas

    def applies(self, problem: Problem) -> bool:
        if not problem.is_ordinary or len(problem.system.states) > _MOST_CLASSES or problem.state is None:
            return False
        rates = Expr("add", tuple(problem.prover.setting.reduced.values()))
        divisors = sum(node.op == "inv" and not problem.prover.setting.is_constant(node) for node in rates.walk())
        is_long = sum(value.size for value in problem.state.values()) * (1 + divisors) > _LONGEST_STATE
        if (is_long and has_a_plain_region(problem)) != self._for_long_formulas or _sample(problem) is None:
            return False
        return problem.foundations.positivity is not None and problem.foundations.positivity.is_unconditional

    def search(self, problem: Problem) -> Certificate[VolterraFunction] | None:
        sample = _sample(problem)
        assert sample is not None
        with problem.prover.supposing(problem.hypotheses):
            return Search(problem, partial(_direct_theorem, problem), lambda name: sample[name], is_classic=True).run()

    def steps(self, proof: Proof[VolterraFunction]) -> list[Step]:
        return Working(proof).steps()


class VolterraOnABlock(BlockMethod[VolterraOnTheAttractor]):
    name = message("a Lyapunov function")
    needs_a_state = True
    needs_an_exact_state = True

    def applies(self, problem: Problem) -> bool:
        rates = problem.prover.setting.reduced
        is_ordinary = not any("lag" in rate.ops for rate in rates.values())
        return is_ordinary and problem.state is not None and len(rates) <= _MOST_CLASSES

    def search(self, problem: Problem) -> Certificate[VolterraOnTheAttractor] | None:
        prover = problem.prover
        assert problem.state is not None
        theorem = partial(VolterraOnTheAttractor, prover.setting, state=problem.state, facts=())
        with prover.supposing(problem.hypotheses):
            return Search(problem, theorem, lambda name: prover.value_of(symbol(name)), is_classic=False).run()

    def steps(self, proof: Proof[VolterraOnTheAttractor]) -> list[Step]:
        return WorkingOnTheAttractor(proof).steps()


def _direct_theorem(problem: Problem, **function: Any) -> VolterraFunction:
    assert problem.state is not None
    return with_its_region(problem, partial(VolterraFunction, problem.prover.setting, state=problem.state, **function))


def _sample(problem: Problem) -> Mapping[str, float] | None:
    """Values at which the state is positive: the file's, with one parameter of R0 scaled up if need be."""
    system, r0 = problem.system, problem.r0
    if problem.state is None:
        return None
    if problem.at_values:
        return system.sample
    if not r0.above:
        return None
    totals = {name: evaluate(level, system.sample) for name, level in system.levels.items() if level is not None}
    base = system.sample.updated(totals)
    names = [name for name in system.model.parameters if name in r0.above[0].value.names]
    trials = [base, *(base.updated({name: base[name] * scale}) for scale in (10, 1e3, 1e6) for name in names)]
    to_be_positive = [*problem.state.values(), *(fact.value for fact in (*r0.above, *r0.provided))]
    for trial in trials:
        if all(evaluate(node, trial) > 1e-12 for node in to_be_positive):
            return trial
    return None
