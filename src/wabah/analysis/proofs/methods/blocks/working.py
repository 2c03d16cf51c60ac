"""The proof by persistence and limit systems, as it is printed. Each block's method writes the part on its block."""

from collections.abc import Sequence
from dataclasses import replace

from wabah.analysis.proofs.evident import in_letters, shortened
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.methods.blocks.parts import Part
from wabah.analysis.proofs.pencil import times
from wabah.analysis.proofs.stability_methods import on_the_level_set, point_of
from wabah.analysis.proofs.steps import Either, Lemma, Let, Step, chain, display, rate, run_on
from wabah.analysis.proofs.totals import names_of_totals
from wabah.analysis.references import theorem_on
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.checker.limit_system import LimitSystem, SteadyTotal
from wabah.checker.theorems.blocks import ByBlocks
from wabah.checker.theorems.invariant_region import Bound
from wabah.messages import counted, listing, message
from wabah.model.expression import ZERO, Expr, symbol


def steps_by_blocks(proof: Proof[ByBlocks], parts: Sequence[Part]) -> list[Step]:
    persistence = proof.theorem.persistence
    steps: list[Step] = [
        message(
            "By the proof of {theorem}, these solutions have a compact attractor on which every class is positive. It "
            "consists of solutions that are bounded for all time, past and future, and we show that it is one point.",
            theorem=theorem_on("persistence"),
        ),
        *on_the_level_set(proof),
    ]
    totals = [
        (own, known)
        for own, known in zip(persistence.stages, persistence.known, strict=False)
        if isinstance(own, SteadyTotal)
    ]
    names = names_of_totals(proof.problem.system, [Bound(total.classes, total.limit, ZERO) for total, _ in totals])
    for total, known in totals:
        steps.append(_steady_total(proof, total, known, names[total.total]))
    if any(part.proof.theorem.state is not None for part in parts):
        steps.append(
            message(
                "A system with a compact attractor in a convex set has an equilibrium in it, by Horn's fixed point "
                "theorem. Call it {point}.",
                point=point_of(proof),
            )
        )
    if len(parts) > 1:
        steps.append(
            message(
                "The equations split into {count} blocks, each of which depends only on itself and on earlier ones. "
                "Within the argument for a block, the attractor and {point} mean their parts in its classes.",
                count=len(parts),
                point=point_of(proof),
            )
        )
    for part in parts:
        steps.append(Lemma(part.proof, _opening(proof, part, is_alone=len(parts) == 1)))
    steps.append(
        message(
            "Hence {point} is the only endemic equilibrium, and all these solutions tend to it. An attractor draws in "
            "a "
            "whole neighbourhood at once, so {point} is stable too.",
            point=point_of(proof),
        )
    )
    return run_on(steps)


def _steady_total(proof: Proof[ByBlocks], total: SteadyTotal, known: LimitSystem, name: Expr) -> Step:
    restoring = shortened(proof, total.restoring_rate(known).target, sums=[(name, total.total)])
    limit, removed = shortened(proof, total.limit), total.after(known).setting.removed[total.removed]
    words = message(
        "With {total}, the sum of {equations} is {rate}. The only positive solution of this that keeps within positive "
        "bounds for all time is {level}, so on the attractor {removed}.",
        total=Let(name, total.total),
        equations=proof.equations_of(total.classes),
        rate=chain(rate(name), ("=", times(restoring, limit - name))),
        level=Hypothesis(name, "=", limit),
        removed=Hypothesis(symbol(total.removed), "=", removed),
    )
    briefly = message(
        "The sum of {equations} shows that {removed} on the attractor.",
        equations=proof.equations_of(total.classes),
        removed=Hypothesis(symbol(total.removed), "=", removed),
    )
    return Either([words], [briefly])


def _opening(proof: Proof[ByBlocks], part: Part, is_alone: bool) -> list[Step]:
    """The equations of the block, unless they are the model's own."""
    block, notation = part.block, proof.problem.system.notation
    plain, classes = block.as_it_stands, block.classes
    stars = {name: notation.endemic_value(name) for name, value in plain.removed.items() if plain.is_constant(value)}
    in_stars = replace(plain, removed={**plain.removed, **stars})
    written = {name: in_letters(proof, name) for name in classes}
    rates = {name: in_stars.on_the_level_set(own) for name, own in written.items()}
    equations = proof.equations_of(classes)
    if rates == written:
        if is_alone:
            return []
        closed = counted(
            "Equation {equations} has no class but {classes}.",
            "Equations {equations} have no classes but {classes}.",
            len(classes),
            equations=equations,
            classes=listing(map(symbol, classes)),
        )
        return [closed]
    rows = [chain(rate(name), ("=", own)) for name, own in rates.items()]
    if len(rows) == 1:
        return [message("On the attractor {equations} then becomes {rate}.", equations=equations, rate=rows[0])]
    return [message("On the attractor {equations} then become", equations=equations), display(*rows)]
