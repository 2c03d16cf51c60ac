"""The theorems in words, for the findings, the report and JSON."""

from collections.abc import Sequence
from typing import Any

from wabah.analysis.proofs.verdicts import Proof, Subject
from wabah.analysis.statements.conclusions import TheoremFails, TheoremHolds
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.analysis.statements.statement import Statement
from wabah.analysis.statements.theorems import bounds_as_conditions
from wabah.analysis.status import Status
from wabah.checker.lyapunov import DiesOut, Persists
from wabah.checker.positivity import Positivity, open_divisors
from wabah.checker.regions import Bound, Lipschitz, Region
from wabah.checker.stability import LocallyStable, ThresholdAtOne
from wabah.model.expression import ONE, ZERO, Expr, symbol
from wabah.report.document import Inline, Math, equal, figure, formula, joined, variable
from wabah.report.sections.hypotheses import condition, conditions, opening

TITLES = {
    Subject.POSITIVITY: "Positivity",
    Subject.BOUNDED: "Boundedness",
    Subject.WELL_POSED: "Existence and uniqueness",
    Subject.DISEASE_FREE_LOCAL: "Local stability of the disease-free state",
    Subject.ENDEMIC_LOCAL: "Local stability of the endemic state",
    Subject.DISEASE_FREE_GLOBAL: "Global stability of the disease-free state",
    Subject.ENDEMIC_GLOBAL: "Global stability of the endemic state",
}


def brief(proof: Proof, node: Expr) -> Math:
    """A constant, in the user's abbreviations; as a decimal if it is a long fraction."""
    shown = formula(proof.shop.short(node, abbreviated=True))
    return figure(proof.shop.value_of(node)) if not node.names and len(shown.text) > 12 else shown


def at_most(left: Math, right: Math) -> Math:
    return equal(left, right, "<=", "\\le")


def at_least(left: Math, right: Math) -> Math:
    return equal(left, right, ">=", "\\ge")


def bound_line(proof: Proof, bound: Bound) -> Math:
    return (at_most if bound.upper else at_least)(formula(bound.total), brief(proof, bound.limit))


def region_line(proof: Proof, bounds: Sequence[Bound]) -> list[Inline]:
    return conditions(bounds_as_conditions(proof, bounds))


def as_long_as(proof: Proof) -> list[Hypothesis]:
    """The conditions along a solution on which a theorem on positivity rests."""
    theorem, system = proof.certificate.theorem, proof.shop.system
    if not isinstance(theorem, Positivity):
        return []
    return [
        *(Hypothesis(system.notation.abbreviated(node), ">=", ZERO) for node in theorem.conditions),
        *(Hypothesis(system.notation.abbreviated(node), ">", ZERO) for node in theorem.unproved),
    ]


def verdict_line(statement: Statement[Any], conclusion: TheoremFails) -> list[Inline]:
    title = TITLES[conclusion.subject]
    if statement.status != Status.UNDECIDED:
        return [f"{title} fails at these values: {statement.reason}"]
    if conclusion.beside_a_theorem:
        return [f"{title} is open at these values: {statement.reason}"]
    return [f"{title} is open: {statement.reason}"]


def theorem_line(statement: Statement[Any], conclusion: TheoremHolds) -> list[Inline]:
    return [
        *opening(statement),
        *_conclusion(conclusion.proof, statement.region),
        *leaving_aside(conclusion.aside),
        ".",
    ]


def leaving_aside(names: Sequence[str]) -> list[Inline]:
    counts = joined(list(map(variable, names)))
    return [" (leaving aside ", *counts, ", on which no rate depends)"] if counts else []


def _conclusion(proof: Proof, region: Sequence[Hypothesis]) -> list[Inline]:
    theorem, system = proof.certificate.theorem, proof.shop.system
    start = conditions(region)
    level = " on its level set" if any(not total.is_unit for total in system.totals) else ""
    whose = " of the fractions" if system.model.fractions else ""
    among: list[Inline] = [", among solutions that start with ", *start] if start else []
    match theorem:
        case Positivity():
            return _stays_nonnegative(proof, theorem, start)
        case Region():
            if theorem.setting.walls:
                end = " keeps to that, and is bounded" if theorem.bounds_every_class else " keeps to that"
            else:
                end = (
                    " keeps to that, and is bounded wherever it starts"
                    if theorem.bounds_every_class
                    else " keeps to that"
                )
            return ["a non-negative solution that starts with ", *start, end]
        case Lipschitz():
            is_whole = not open_divisors(theorem.setting, list(theorem.setting.rates.values()))
            where = "" if is_whole else ", wherever they are defined"
            return [
                "the rates are Lipschitz on that region",
                where,
                ", so a solution is unique, and lasts while it stays there",
            ]
        case DiesOut() | Persists():
            kind = "disease-free" if isinstance(theorem, DiesOut) else "endemic"
            return [f"the {kind} state{whose} is globally asymptotically stable{level}", *among]
        case LocallyStable():
            kind = "endemic" if any(theorem.state[name] != ZERO for name in system.infected) else "disease-free"
            return [f"the {kind} state{whose} is locally asymptotically stable{level}", *among]
        case ThresholdAtOne():
            below, above = (condition(Hypothesis(symbol(system.notation.r0), side, ONE)) for side in ("<", ">"))
            stable = f"the disease-free state{whose} is locally asymptotically stable{level} if "
            return [stable, below, ", and unstable if ", above, *among]
    raise TypeError(type(theorem).__name__)


def _stays_nonnegative(proof: Proof, theorem: Positivity, start: Sequence[Inline]) -> list[Inline]:
    origin = "a non-negative history" if proof.shop.system.model.delays else "a non-negative start"
    line: list[Inline] = [f"a solution with {origin}"]
    if start:
        line += [" with ", *start]
    if theorem.decay:
        line.append(", at which the rates are defined,")
    line.append(" stays non-negative")
    if limits := as_long_as(proof):
        line += [" as long as ", *conditions(limits)]
    return line
