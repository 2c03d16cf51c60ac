"""The theorems in words, for the findings, the report and JSON."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from wabah.analysis.proofs.verdicts import Proof, Proofs, Verdict
from wabah.analysis.status import Status
from wabah.checker.lyapunov import DiesOut, Persists
from wabah.checker.regions import Bound, Lipschitz, Positivity, Region
from wabah.checker.stability import LocallyStable
from wabah.model.expression import ZERO, Expr, symbol
from wabah.report.document import R0, Inline, Math, equal, figure, formula, joined, notation, variable


@dataclass(frozen=True)
class Topic:
    """`key` is its name in JSON. Local stability `is_shown` only if it has a proof of its own."""

    key: str
    title: str
    verdict: Verdict
    is_shown: bool = True


def topics(proofs: Proofs) -> Iterator[Topic]:
    yield Topic("positivity", "Positivity", proofs.positivity)
    yield Topic("bounded", "Boundedness", proofs.bounded)
    yield Topic("well_posed", "Existence and uniqueness", proofs.well_posed)
    for key, kind, own, stronger in (
        ("disease_free_local", "disease-free", proofs.disease_free_local, proofs.disease_free_global.proof),
        ("endemic_local", "endemic", next(iter(proofs.endemic_local), None), proofs.endemic_global.proof),
    ):
        proof = own or (stronger if stronger and stronger.general and not stronger.shop.settled else None)
        verdict = Verdict.proved(proof) if proof else Verdict("undecided", "no proof for all parameters was found")
        yield Topic(key, f"Local stability of the {kind} state", verdict, is_shown=bool(own))
    yield Topic("disease_free_global", "Global stability of the disease-free state", proofs.disease_free_global)
    yield Topic("endemic_global", "Global stability of the endemic state", proofs.endemic_global)


def outcomes(proofs: Proofs, topic: Topic) -> list[tuple[Status, list[Inline]]]:
    """The theorem if there is one, and the verdict if the theorem does not give it."""
    verdict = topic.verdict
    lines = [(Status.PROVED, statement(proofs, verdict.proof))] if verdict.proof else []
    if verdict.verdict == "refuted":
        reason = verdict.reason + (f", since {proofs.leak.cause}" if proofs.leak and topic.key == "positivity" else "")
        lines.append((verdict.status, [f"{topic.title} fails at these values: {reason}."]))
    elif verdict.verdict == "undecided":
        lines.append(
            (Status.UNDECIDED, [f"{topic.title} is open{' at these values' * bool(lines)}: {verdict.reason}."])
        )
    return lines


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
    """A sum that is held from both sides at one limit equals it."""
    lines: dict[tuple[Expr, Expr], Math] = {}
    for bound in bounds:
        key = bound.total, proof.shop.short(bound.limit)
        lines[key] = (
            equal(formula(bound.total), brief(proof, bound.limit)) if key in lines else bound_line(proof, bound)
        )
    return joined(list(lines.values()))


def _scope(proofs: Proofs, proof: Proof) -> list[Inline]:
    conditions: list[Inline] = list(map(formula, proofs.conditions(proof)))
    if not proof.general:
        return ["At the file's values", *([" with ", *joined(conditions)] if conditions else []), ", "]
    conditions += [equal(variable(name), formula(value)) for name, value in proof.shop.setting.given.items()]
    return ["For all positive parameters", *([" with ", *joined(conditions)] if conditions else []), ", "]


def statement(proofs: Proofs, proof: Proof) -> list[Inline]:
    system = proof.shop.system
    counts = [variable(name) for name in system.model.states if name not in system.states]
    aside = [" (leaving aside ", *joined(counts), ", on which no rate depends)"] if counts else []
    return [*_scope(proofs, proof), *_conclusion(proof), *aside, "."]


def _conclusion(proof: Proof) -> list[Inline]:
    theorem, system = proof.certificate.theorem, proof.shop.system
    if isinstance(theorem, Positivity):
        start = [" with ", *region_line(proof, theorem.within.bounds)] if theorem.within else []
        kept = [at_least(formula(system.abbreviated(node)), formula(ZERO)) for node in theorem.conditions]
        origin = "a non-negative history" if system.model.delays else "a non-negative start"
        return [
            f"a solution with {origin}",
            *start,
            " stays non-negative",
            *([" as long as ", *joined(kept)] * bool(kept)),
        ]
    if isinstance(theorem, Region):
        end = ", and is bounded wherever it starts" * theorem.bounds_every_class
        return [
            "a non-negative solution that starts with ",
            *region_line(proof, theorem.bounds),
            f" keeps to that{end}",
        ]
    if isinstance(theorem, Lipschitz):
        return ["the rates are Lipschitz on that region, so a solution is unique, and lasts while it stays there"]
    level = " on its level set" * bool(system.totals)
    if isinstance(theorem, DiesOut | Persists):
        kind = "disease-free" if isinstance(theorem, DiesOut) else "endemic"
        return [f"the {kind} state is globally asymptotically stable{level}", *_basin(proof, theorem)]
    if isinstance(theorem, LocallyStable):
        kind = "endemic" if any(theorem.state[name] != ZERO for name in system.infected) else "disease-free"
        return [f"the {kind} state is locally asymptotically stable{level}"]
    below, above = (equal(R0, notation("1"), sign) for sign in "<>")
    return [f"the disease-free state is locally asymptotically stable{level} if ", below, ", and unstable if ", above]


def _basin(proof: Proof, theorem: DiesOut | Persists) -> list[Inline]:
    within = theorem.positivity.within
    bounds = (
        within.bounds
        if within and theorem.region.attracts
        else ()
        if theorem.region.attracts
        else theorem.region.bounds
    )
    needs: list[Inline] = [bound_line(proof, bound) for bound in bounds]
    needs += [equal(formula(bound.total), brief(proof, bound.limit)) for bound in proof.shop.settled]
    if isinstance(theorem, Persists):
        needs += [formula(Expr(">", (symbol(name), ZERO))) for name in theorem.weights]
    return [", among solutions that start with ", *joined(needs)] if needs else []


def proof_findings(proofs: Proofs) -> list[tuple[Status, list[Inline]]]:
    """What is plain from the list of equilibria is not said again."""
    lines = []
    for topic in topics(proofs) if proofs.were_sought else ():
        is_plain = topic.verdict.reason.startswith(("it is unstable", "there is no "))
        found = outcomes(proofs, topic)
        lines += [] if not topic.is_shown else found[: bool(topic.verdict.proof)] if is_plain else found
    return lines
