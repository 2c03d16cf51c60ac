"""Global stability of the endemic state, by a Lyapunov function of Volterra's type.

With h(y) = y - 1 - ln y, take V = sum of w x* h(x/x*) + sum of q (X - X*)^2 / 2, over classes x and sums of classes X.
Suppose that V, and its rate

    V' = -sum of a h(y) - sum of b y (x/x* - 1)^2 - sum of c (X - X*)^2,

have positive coefficients, where each y is a product of powers of the ratios x/x*. Then V' <= 0, and the endemic state
is globally stable by LaSalle's principle, once it is shown to be the only invariant set on which V' = 0.

Shuai and van den Driessche (2013) find the weights w from the graph of the flows. Here the flows only suggest which y
to try. The identity for V' is linear in w, q, a, b and c, so a linear program at sample values shows which terms are
needed, and those are then solved for exactly. A first, narrow search has no q and no b, and only single classes X. The
wide one has them all, which a flow back to the susceptible class needs.

`linear_program.py` finds the coefficients, and `working.py` writes the proof out, with the rate of V from `by_flows.py`
or else from `by_coefficients.py`.

Source: Shuai, Z. and van den Driessche, P. (2013). Global stability of infectious disease models using Lyapunov
functions. SIAM Journal on Applied Mathematics 73, 1513--1532.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from wabah.algebra.budget import OverBudget
from wabah.analysis.proofs.lasalle import find_groups
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.methods.volterra_lyapunov.linear_program import LinearProgram, Role, Unknown
from wabah.analysis.proofs.methods.volterra_lyapunov.working import Working
from wabah.analysis.proofs.problem import Problem
from wabah.analysis.proofs.prover import Prover
from wabah.analysis.proofs.stability_methods import GlobalStabilityMethod
from wabah.analysis.proofs.steps import Step
from wabah.checker.certificate import Certificate
from wabah.checker.theorems.volterra_lyapunov import Powers, Square, VolterraFunction
from wabah.messages import message
from wabah.model.evaluation import evaluate
from wabah.model.expression import Expr

_MOST_CLASSES = 12
_BUDGET_OF_THE_WIDE_SEARCH = 1.5


class VolterraLyapunov(GlobalStabilityMethod[VolterraFunction]):
    name = message("a Lyapunov function")

    def applies(self, problem: Problem) -> bool:
        if not problem.is_ordinary or len(problem.system.states) > _MOST_CLASSES:
            return False
        return _sample(problem) is not None and problem.compact_region() is not None

    def search(self, problem: Problem) -> Certificate[VolterraFunction] | None:
        if certificate := _search(problem, is_wide=False):
            return certificate
        with problem.prover.own_budget(_BUDGET_OF_THE_WIDE_SEARCH):
            return _search(problem, is_wide=True)

    def steps(self, proof: Proof[VolterraFunction]) -> list[Step]:
        return Working(proof).steps()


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


def _search(problem: Problem, is_wide: bool) -> Certificate[VolterraFunction] | None:
    prover, sample = problem.prover, _sample(problem)
    assert problem.state is not None and sample is not None
    with prover.supposing(problem.hypotheses), suppress(OverBudget, ZeroDivisionError):
        program = LinearProgram(prover, problem.state, is_wide)
        for coefficients in program.solutions(sample):
            if certificate := _with_lasalle(prover, _function(problem, program.bases, coefficients)):
                return certificate
    return None


def _function(problem: Problem, bases: Sequence[Expr], coefficients: Mapping[Unknown, Expr]) -> VolterraFunction:
    """The theorem with these coefficients, over just the bases that it uses."""

    def of(role: Role) -> dict[Unknown, Expr]:
        return {unknown: value for unknown, value in coefficients.items() if unknown.role == role}

    weights = {unknown.classes[0]: w for unknown, w in of(Role.W).items()}
    ratios = [unknown.powers for unknown in (*of(Role.A), *of(Role.B))]
    kept = [k for k, base in enumerate(bases) if base.name in weights or (not base.name and any(y[k] for y in ratios))]

    def y(unknown: Unknown) -> Powers:
        return tuple(unknown.powers[k] for k in kept)

    def square(unknown: Unknown) -> Square:
        """A class that is not in V may be 0, so it is kept apart from y."""
        others = [base.name for k, base in enumerate(bases) if k not in kept for _ in range(unknown.powers[k])]
        return Square(unknown.classes[0], y(unknown), tuple(others))

    compact = problem.compact_region()
    assert problem.state is not None and compact is not None
    return VolterraFunction(
        problem.prover.setting,
        problem.state,
        *compact,
        weights=weights,
        quadratic_weights={unknown.classes: q for unknown, q in of(Role.Q).items()},
        bases=tuple(bases[k] for k in kept),
        volterra_terms={y(unknown): a for unknown, a in of(Role.A).items()},
        square_terms={square(unknown): b for unknown, b in of(Role.B).items()},
        quadratic_terms={unknown.classes: c for unknown, c in of(Role.C).items()},
    )


def _with_lasalle(prover: Prover, theorem: VolterraFunction) -> Certificate[VolterraFunction] | None:
    """Completed with what V' = 0 says of the classes."""
    at_rest = tuple(name for name in prover.setting.reduced if theorem.forces_to_rest(name))
    free = [name for name in theorem.weights if name not in at_rest]
    proportional = tuple(name for name in free if name == free[0] or theorem.forces_in_proportion(name, free[0]))
    groups = find_groups(prover, theorem.state, (*at_rest, *proportional))
    if groups is None:
        return None
    theorem = replace(theorem, at_rest=at_rest, proportional=proportional, groups=groups)
    # With no common multiple to decide, one attempt is as good as another.
    for name in at_rest if proportional else at_rest[:1]:
        if certificate := prover.certify(replace(theorem, deciding_class=name)):
            return certificate
    return None
