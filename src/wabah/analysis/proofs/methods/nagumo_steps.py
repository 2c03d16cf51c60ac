"""The proof of positivity, as it is printed: a solution exists for a while, no class falls when it is 0, and no divisor
reaches 0."""

from wabah.algebra.budget import OverBudget
from wabah.analysis.proofs.evident import Evident, collected, of_obligation, using, with_slack
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.methods.comparison_steps import BoundsWorking
from wabah.analysis.proofs.methods.wall_steps import wall_steps
from wabah.analysis.proofs.steps import Appendix, Chain, Step, Where, chain, display, rate, run_on
from wabah.analysis.references import THE_MODEL
from wabah.analysis.statements.hypotheses import Hypothesis, Relation
from wabah.checker.obligation import Obligation
from wabah.checker.setting import at_present
from wabah.checker.theorems.positivity import Positivity
from wabah.messages import Message, listing, message, sentences
from wabah.model.calculus import directional, substitute
from wabah.model.expression import ZERO, Expr, add, summands, symbol
from wabah.model.terms import canonical


def positivity_steps(proof: Proof[Positivity]) -> list[Step]:
    theorem = proof.theorem
    if theorem.divisors():
        exists = message(
            "The right-hand side of {model} is locally Lipschitz wherever it is defined, so a solution exists for a "
            "time, and is unique.",
            model=THE_MODEL,
        )
    else:
        exists = message(
            "The right-hand side of {model} is locally Lipschitz, so a solution exists for a time, and is unique.",
            model=THE_MODEL,
        )
    faces = {name: _evident(proof, theorem.face(name)) for name in theorem.with_a_face}
    rows = [_face(proof, name, evident) for name, evident in faces.items()]
    used = using(own for evident in faces.values() for own in evident.hypotheses)
    steps: list[Step] = [sentences(exists, _on_the_faces(proof)), display(*rows)]
    steps += [sentences(_definitions(proof, rows), used), *wall_steps(proof, theorem.facts)]
    if theorem.within:
        steps += _within_a_region(proof)
    if theorem.within or theorem.setting.walls:
        stays = message("So the flow nowhere points out of this set, and by Nagumo's theorem a solution stays in it")
    else:
        stays = message("So no class falls when it is 0, and by Nagumo's theorem none becomes negative")
    if conditions := proof.method.as_long_as(proof):
        steps.append(message("{stays}, as long as {conditions}.", stays=stays, conditions=listing(conditions)))
    else:
        steps.append(message("{clause}.", clause=stays))
    for divisor in theorem.decay:
        steps += _of_divisor(proof, divisor)
    return run_on(steps)


def _evident(proof: Proof[Positivity], obligation: Obligation) -> Evident:
    evident = of_obligation(proof, obligation)
    if evident is None:
        raise OverBudget
    return evident


def _on_the_faces(proof: Proof[Positivity]) -> Message:
    theorem = proof.theorem
    conditions = proof.within_walls_and(theorem.within.bounds if theorem.within else ())
    conditions += [Hypothesis(condition, ">=", ZERO) for condition in theorem.conditions]
    if theorem.setting.has_delay:
        opening = message("Put each class in turn at 0, with the others and the whole past non-negative")
    else:
        opening = message("Put each class in turn at 0, with the others non-negative")
    if conditions:
        return message("{opening}, and with {conditions}. Then", opening=opening, conditions=listing(conditions))
    return message("{opening}. Then", opening=opening)


def _face(proof: Proof[Positivity], name: str, evident: Evident) -> Chain:
    """What is left of its equation, and that again with its sign made plain if a term is subtracted."""
    setting, empty = proof.theorem.setting, {name: ZERO}
    given = {} if proof.problem.at_values else setting.given
    written = at_present(substitute(setting.model.equations[name], given), empty)
    sides: list[tuple[Relation, Expr]] = [("=", written)]
    if evident.form == ZERO or _subtracts(written, evident):
        sides.append(("=", evident.form))
    if evident.form != ZERO:
        sides.append((">=", ZERO))
    conditions = [Hypothesis(fact.value, ">=", ZERO) for fact in proof.theorem.facts]
    return chain(rate(name), *sides, where=Where(conditions, empty, is_shown=True))


def _subtracts(node: Expr, evident: Evident) -> bool:
    """Anywhere but in an exponent, or in a bracket that is known to be non-negative."""
    known = {canonical(own) for own in (*evident.brackets, *(own.excess for own in evident.hypotheses))}
    parts = node.walk(is_opened=lambda part: part.op not in ("exp", "lag") and canonical(part) not in known)
    return any(part.op == "neg" for part in parts)


def _definitions(proof: Proof[Positivity], rows: list[Chain]) -> Message | None:
    """The sign of each definition in the rows that has a difference in it."""
    model = proof.theorem.setting.model
    shown = frozenset[str]().union(*(side.names for row in rows for _, side in row.sides))
    unclear = [name for name in model.definitions if name in shown and "neg" in model.expand(symbol(name)).ops]
    where = Where([Hypothesis(fact.value, ">=", ZERO) for fact in proof.theorem.facts])
    signs = [chain(symbol(name), (">=", ZERO), where=where) for name in unclear]
    return message("Here {signs}.", signs=listing(signs)) if signs else None


def _within_a_region(proof: Proof[Positivity]) -> list[Step]:
    assert proof.theorem.within is not None
    working = BoundsWorking(proof, proof.theorem.within)
    label = proof.reference("bounds", message("the working for the bounds"))
    uncrossed = message(
        "While the classes are non-negative, no solution crosses one of these bounds, as {appendix} shows.",
        appendix=label,
    )
    steps = [sentences(working.naming()), *working.steps()]
    return [uncrossed, Appendix(message("The bounds that positivity needs"), steps, label)]


def _of_divisor(proof: Proof[Positivity], divisor: Expr) -> list[Step]:
    """D' + c D >= 0."""
    theorem, notation = proof.theorem, proof.problem.system.notation
    model, shown = theorem.setting.model, notation.in_named_sums(divisor)
    classes = [name for name in theorem.setting.classes if name in divisor.names]
    change = rate(shown) if shown.op == "name" else directional(divisor, {name: rate(name) for name in classes})
    summed = collected(proof, directional(divisor, {name: model.equations[name] for name in classes}))
    c = proof.short(theorem.decay[divisor])
    *_, obligation = theorem.divisor(divisor)
    slack = _evident(proof, obligation)
    where = Where([Hypothesis(fact.value, ">=", ZERO) for fact in theorem.facts])
    least = -(c * shown)
    sides: list[tuple[Relation, Expr]] = [("=", summed)]
    if slack.form != ZERO and _subtracts(add(summands(summed)), slack):
        sides.append(("=", with_slack(least, slack, is_less=False)))
    sides.append((">=", least))
    return [
        message(
            "The rates must also stay defined, and they divide by {divisor}. While the classes are non-negative,",
            divisor=shown,
        ),
        display(chain(change, *sides, where=where)),
        sentences(
            using(slack.hypotheses),
            message("By Gronwall's inequality, {divisor} cannot reach 0 in a finite time.", divisor=shown),
        ),
    ]
