"""A block in which each class helps the others, with diminishing returns (Lajmanovich and Yorke 1976).

The models of Ross and Macdonald, and SIS models in any number of groups, are such once the susceptible classes have been
removed. Two solutions on the attractor can then be compared, and neither can stay a multiple of the other. The
argument is the same if the help comes with a delay.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from wabah.analysis.proofs.block_method import BlockMethod
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.methods.geometric.trials import Trials
from wabah.analysis.proofs.methods.geometric.working import Sign, reasons
from wabah.analysis.proofs.problem import Problem
from wabah.analysis.proofs.steps import Foretold, Step, display, rate, run_on
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.analysis.structure.letters import Role
from wabah.checker.attractor import has_delay
from wabah.checker.certificate import Certificate
from wabah.checker.signs import Fact
from wabah.checker.slopes import slope
from wabah.checker.theorems.cooperative import CooperativeAndSublinear
from wabah.literature import LAJMANOVICH_YORKE
from wabah.messages import listing, message
from wabah.model.expression import ONE, Expr

_ROUNDING = 1e-12


class Cooperative(BlockMethod[CooperativeAndSublinear]):
    name = message("comparison in a cooperative and sublinear system")

    def applies(self, problem: Problem) -> bool:
        setting = problem.prover.setting
        return len(setting.reduced) > 1 or has_delay(setting)

    def search(self, problem: Problem) -> Certificate[CooperativeAndSublinear] | None:
        prover, facts = problem.prover, problem.on_the_attractor
        ceilings = tuple(fact for fact in facts if _is_a_ceiling(problem, fact))
        draft = CooperativeAndSublinear(prover.setting, None, facts, ceilings, ())
        slopes = [draft.partial(name, other) for name in prover.setting.reduced for other in draft.others(name)]
        if np.any(Trials(problem, at_the_values=True)(slopes) < -_ROUNDING):
            return None
        for may_assume in (False, True):
            with prover.supposing(problem.hypotheses, may_assume):
                order = tuple(_order(problem, draft))
                if certificate := prover.certify(replace(draft, order=order)):
                    return certificate
        return None

    def steps(self, proof: Proof[CooperativeAndSublinear]) -> list[Step]:
        theorem, names = proof.theorem, list(proof.theorem.setting.reduced)
        sources = dict(theorem.order)
        helps, returns = {}, {}
        for i, name in enumerate(names, 1):
            for j, other in enumerate(theorem.others(name), 1):
                obligation = theorem.cooperation(name, other, strict=other == sources[name])
                helps[proof.letter(Role.JACOBIAN, f"{i}{j}")] = obligation
            returns[proof.letter(Role.DIMINISHING_RETURN, i)] = theorem.sublinearity(name, strict=not sources[name])
        both = helps | returns
        signs = {name: Sign.of(proof, obligation) for name, obligation in both.items()}
        slopes = [
            message("{slope} for {name} by {other}", slope=slope, name=rate(name), other=other)
            for slope, (name, other) in zip(
                helps, ((name, other) for name in names for other in theorem.others(name)), strict=True
            )
        ]
        passed_on = [
            message("{name} rises strictly with {source}", name=rate(name), source=source)
            for name, source in theorem.order
            if source
        ]
        return run_on(
            [
                *(Foretold(name, obligation.target) for name, obligation in both.items()),
                message(
                    "We compare solutions, as {authors} do. The signs below hold on the attractor, and at all smaller "
                    "positive states. The system is cooperative, since its partial derivatives, {slopes}, are",
                    authors=LAJMANOVICH_YORKE,
                    slopes=listing(slopes),
                ),
                display(*(signs[name].row(name) for name in helps)),
                message(
                    "It is also sublinear. Take from each right side the sum of its variables, each times the partial "
                    "derivative by that variable. What is left is, in turn,"
                ),
                display(*(signs[name].row(name) for name in returns)),
                reasons(signs.values()),
                message(
                    "Let {least} be the least ratio of the values of one class at two points of the attractor, and "
                    "suppose "
                    "that {small}. Along the solutions through those points, this ratio has a minimum there. But the "
                    "first state is at least {least} times the second, so by these signs the ratio has a positive "
                    "rate, "
                    "if the class is one with a strict sign in the last display.",
                    least=proof.letter(Role.SCALE),
                    small=Hypothesis(proof.letter(Role.SCALE), "<", ONE),
                ),
                message(
                    "So those classes have larger ratios. Then the rate is positive for the others too, in turn, since "
                    "{reasons}.",
                    reasons=listing(passed_on),
                )
                if passed_on
                else None,
                message("This contradiction shows that every such ratio is 1, so the attractor is one point."),
            ]
        )


def _is_a_ceiling(problem: Problem, fact: Fact) -> bool:
    prover = problem.prover
    names = [name for name in prover.setting.reduced if name in fact.value.names]
    return bool(names) and all(prover.value_of(slope(fact.value, {name: ONE})) <= 0 for name in names)


def _order(problem: Problem, draft: CooperativeAndSublinear) -> Iterator[tuple[str, Expr | None]]:
    """The classes whose rates are strictly sublinear, and then those that an earlier one strictly helps."""
    prover, names = problem.prover, list(draft.setting.reduced)
    reached = [name for name in names if prover.shows([draft.sublinearity(name, strict=True)])]
    yield from ((name, None) for name in reached)
    for source in reached:
        for name in names:
            for other in (other for other in draft.others(name) if other.name == source):
                if name not in reached and prover.shows([draft.cooperation(name, other, strict=True)]):
                    reached.append(name)
                    yield name, other
