"""A block in which each class helps the others, with diminishing returns (Lajmanovich and Yorke 1976).

The models of Ross and Macdonald, and SIS models in any number of groups, are such once the susceptible classes have
been removed. Two solutions on the attractor can then be compared, and neither can stay a multiple of the other. The
argument is the same if the help comes with a delay.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from wabah.analysis.proofs.block_method import BlockMethod
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.methods.geometric.choosing import MOST_NEW_HYPOTHESES
from wabah.analysis.proofs.methods.geometric.trials import ROUNDING, Trials
from wabah.analysis.proofs.methods.geometric.working import Sign, reasons
from wabah.analysis.proofs.problem import Problem
from wabah.analysis.proofs.steps import Foretold, Step, display, rate, run_on
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.analysis.structure.letters import Role
from wabah.checker.attractor import has_delay
from wabah.checker.certificate import Certificate
from wabah.checker.obligation import Obligation
from wabah.checker.signs import Fact
from wabah.checker.slopes import slope
from wabah.checker.theorems.cooperative import CooperativeAndSublinear
from wabah.literature import LAJMANOVICH_YORKE
from wabah.messages import listing, message
from wabah.model.expression import ONE, Expr, symbol

_MOST_SLOPES_SHOWN = 16


class Cooperative(BlockMethod[CooperativeAndSublinear]):
    name = message("comparison in a cooperative and sublinear system")

    def applies(self, problem: Problem) -> bool:
        setting = problem.prover.setting
        return len(setting.reduced) > 1 or has_delay(setting)

    def search(self, problem: Problem) -> Certificate[CooperativeAndSublinear] | None:
        prover, facts = problem.prover, problem.on_the_attractor
        ceilings = tuple(fact for fact in facts if _is_a_ceiling(problem, fact))
        draft = CooperativeAndSublinear(prover.setting, None, facts, ceilings, ())
        names = prover.setting.reduced
        signs = [draft.partial(name, other) for name in names for other in draft.others(name)]
        signs += [draft.sublinearity(name, strict=False).target for name in names]
        values = Trials(problem, at_the_values=True)([*signs, *names.values()])
        if np.any(values[: len(signs)] < -ROUNDING * np.abs(values).max(axis=0)):
            return None
        for may_assume in (False,) if problem.at_values else (False, True):
            with prover.supposing(problem.hypotheses, may_assume):
                certificate = prover.certify(replace(draft, order=tuple(_order(problem, draft))))
            if certificate and len(set(certificate.hypotheses) - set(problem.hypotheses)) <= MOST_NEW_HYPOTHESES:
                return certificate
        return None

    def steps(self, proof: Proof[CooperativeAndSublinear]) -> list[Step]:
        opening = message(
            "We compare solutions, as {authors} do. The signs below hold on the attractor, and at all smaller positive "
            "states.",
            authors=LAJMANOVICH_YORKE,
        )
        return run_on([opening, *_cooperation(proof), *_sublinearity(proof), *_comparison(proof)])


def _cooperation(proof: Proof[CooperativeAndSublinear]) -> list[Step | None]:
    theorem, names = proof.theorem, list(proof.theorem.setting.reduced)
    sources = dict(theorem.order)
    variables = list(dict.fromkeys([*map(symbol, names), *(own for name in names for own in theorem.others(name))]))
    slopes = {
        (i, variables.index(other) + 1): theorem.cooperation(name, other, strict=other == sources[name])
        for i, name in enumerate(names, 1)
        for other in theorem.others(name)
    }
    if len(slopes) > _MOST_SLOPES_SHOWN or len(variables) > 9:
        return [message("The system is cooperative: no right side falls as one of the other variables rises.")]
    i, j = proof.letter(Role.FIRST_INDEX), proof.letter(Role.SECOND_INDEX)
    said = message(
        "Number the variables in the order {variables}, and let {slope} be the partial derivative of right side {i} by "
        "variable {j}. The system is cooperative, since those off the diagonal are 0 but for",
        variables=listing(variables),
        slope=proof.letter(Role.JACOBIAN, f"{i}{j}"),
        i=i,
        j=j,
    )
    return [
        said,
        *_signs(proof, {proof.letter(Role.JACOBIAN, f"{row}{column}"): own for (row, column), own in slopes.items()}),
    ]


def _sublinearity(proof: Proof[CooperativeAndSublinear]) -> list[Step | None]:
    theorem, sources = proof.theorem, dict(proof.theorem.order)
    left = {
        proof.letter(Role.AUXILIARY_FUNCTION, i): theorem.sublinearity(name, strict=not sources[name])
        for i, name in enumerate(theorem.setting.reduced, 1)
    }
    said = message(
        "It is also sublinear. Subtract from each right side its variables, each times the partial derivative by that "
        "variable. What is left is, in turn,"
    )
    return [said, *_signs(proof, left)]


def _signs(proof: Proof, named: Mapping[Expr, Obligation]) -> list[Step | None]:
    signs = {name: Sign.of(proof, obligation) for name, obligation in named.items()}
    meanings = [Foretold(name, obligation.target) for name, obligation in named.items()]
    return [*meanings, display(*(sign.row(name) for name, sign in signs.items())), reasons(signs.values())]


def _comparison(proof: Proof[CooperativeAndSublinear]) -> Iterator[Step]:
    least = proof.letter(Role.SCALE)
    yield message(
        "Let {least} be the least ratio of the values of a class at two points of the attractor, and suppose that "
        "{small}. Along the solutions through those points, the ratio of that class has a minimum there. The first "
        "solution is at least {least} times the second. So, by cooperation, the rate of that class on the first is at "
        "least its rate at {least} times the second. By sublinearity, this is at least {least} times its rate on the "
        "second, and it is larger if the sign above is strict. Then the ratio would be rising, which it is not.",
        least=least,
        small=Hypothesis(least, "<", ONE),
    )
    passed_on = [
        message("{rate} rises strictly with {source}", rate=rate(name), source=source)
        for name, source in proof.theorem.order
        if source
    ]
    if passed_on:
        yield message(
            "So the classes with a strict sign have ratios above {least}. Then so have the others, one after another, "
            "since {reasons}.",
            least=least,
            reasons=listing(passed_on),
        )
    yield message("This contradiction shows that every such ratio is 1, so the attractor is one point.")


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
