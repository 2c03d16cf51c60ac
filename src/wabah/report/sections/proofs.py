"""The theorem on each subject with its proof, and what it says of the given values."""

from wabah.analysis.proofs.leaks import Leak, find_leak
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.spreading import filled_from, filled_from_each_infection, positive_at_the_start
from wabah.analysis.proofs.stability_methods import numbers_of, point_of
from wabah.analysis.proofs.steps import rate
from wabah.analysis.proofs.subjects import SUBJECTS
from wabah.analysis.proofs.verdicts import Proofs, Subject
from wabah.analysis.references import THE_PARAMETERS, THE_THEOREM_ON_BOUNDEDNESS, THE_THEOREM_ON_POSITIVITY, theorem_on
from wabah.analysis.statements.conclusions import TheoremHolds
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.analysis.statements.statement import Statement
from wabah.analysis.statements.theorems import theorem_statement
from wabah.analysis.status import Status
from wabah.checker.signs import Fact
from wabah.checker.stability import GloballyStable
from wabah.messages import Message, counted, listing, message, sentences, separated
from wabah.model.expression import TIME, ZERO, symbol
from wabah.report.document import Block, Math, Paragraph, Theorem, equal, figure, formula
from wabah.report.sections.hypotheses import all_of, condition
from wabah.report.sections.proof_steps import step_blocks
from wabah.report.sections.theorems import theorem_of_a_chapter

# The subject whose theorem is for the other side of R0 = 1.
_OPPOSITE = {
    Subject.DISEASE_FREE_LOCAL: Subject.ENDEMIC_LOCAL,
    Subject.ENDEMIC_LOCAL: Subject.DISEASE_FREE_LOCAL,
    Subject.DISEASE_FREE_GLOBAL: Subject.ENDEMIC_GLOBAL,
    Subject.PERSISTENCE: Subject.DISEASE_FREE_GLOBAL,
    Subject.ENDEMIC_GLOBAL: Subject.DISEASE_FREE_GLOBAL,
}


def theorem_blocks(proofs: Proofs, subject: Subject) -> list[Block]:
    """The theorem with its proof, and whether it applies at the given values, or what refutes it there. What is
    undecided is left for the chapter to gather."""
    blocks: list[Block] = []
    remarks: list[Message | None] = []
    verdict, proof = proofs.verdict(subject), _own_proof(proofs, subject)
    if proof:
        statement = theorem_statement(proofs, subject, proof)
        stated = theorem_of_a_chapter(statement, statement.conclusion)
        if proof.prover.simplifications:
            blocks.append(Paragraph(_on_the_special_case(proof)))
        blocks.append(Theorem(stated, step_blocks(proof), theorem_on(subject).label))
        if verdict.verdict == "undecided" and proof.method.as_long_as(proof):
            remarks.append(_on_the_proviso(proof))
        # Beside an open proviso, it would mislead to say that the hypotheses are met.
        if not (remarks and proof.covers_the_values):
            remarks.append(_whether_it_applies(proofs, subject, statement))
        if isinstance(proof.theorem, GloballyStable) and proof.covers_the_values:
            remarks.append(_on_empty_classes(proof))
    # That a state is missing or unstable has been said before, and a theorem that does not apply says it again.
    if verdict.verdict == "refuted" and not verdict.is_evident:
        remarks.append(_refutation(proofs, subject))
    if any(remarks):
        blocks.append(Paragraph(sentences(*remarks)))
    return blocks


def _on_the_special_case(proof: Proof[GloballyStable]) -> Message:
    """The theorems before it are for positive parameters, so what it needs of them was verified again."""
    foundations, prover = proof.problem.foundations, proof.prover
    turning = message(
        "We found no theorem on the global stability of {point} for the model as it stands, so we turn to the special "
        "case with {changes}, that is, {values}.",
        point=point_of(proof),
        changes=listing(own.description for own in prover.simplifications),
        values=all_of([Hypothesis(symbol(name), "=", value) for name, value in prover.special_values.items()]),
    )
    bounded = persistent = None
    if foundations.region:
        bounded = message(
            "Its solutions are non-negative and bounded by the arguments of {positivity} and {boundedness}, and its "
            "region is that with {bounds}.",
            positivity=THE_THEOREM_ON_POSITIVITY,
            boundedness=THE_THEOREM_ON_BOUNDEDNESS,
            bounds=all_of(proof.within_walls_and(foundations.region.bounds)),
        )
    if proof.problem.persistence:
        persistent = message("The argument of {theorem} holds for it too.", theorem=theorem_on(Subject.PERSISTENCE))
    return sentences(turning, bounded, persistent)


def _own_proof(proofs: Proofs, subject: Subject) -> Proof | None:
    return proofs.verdict(subject).proof if subject in proofs.subjects_shown else None


def _whether_it_applies(proofs: Proofs, subject: Subject, statement: Statement[TheoremHolds]) -> Message | None:
    """Nothing, if the theorem has no hypothesis, is about the given values anyway, or the values do not tell."""
    proof = statement.conclusion.proof
    system, r0 = proof.problem.system, _r0_at_the_values(proofs, proof)
    if subject == Subject.ENDEMIC_NEAR_THRESHOLD:
        return message("The theorem does not say whether the given {r0} is near enough to 1.", r0=r0) if r0 else None
    if proof.method.speaks_of_r0 and proof.covers_the_values and r0:
        return message("With the values in {table}, this theorem applies, and {r0}.", table=THE_PARAMETERS, r0=r0)
    if not statement.is_general or not statement.hypotheses:
        return None
    sides = [fact for fact in proof.certificate.hypotheses if proofs.r0.relation(fact)]
    if proof.covers_the_values and sides and r0:
        return message(
            "With the values in {table}, {r0}, and the hypotheses of this theorem hold.", table=THE_PARAMETERS, r0=r0
        )
    if values := _numbers_at_the_values(proof):
        if proof.covers_the_values:
            return message(
                "With the values in {table}, {r0}, and the hypotheses of this theorem hold.",
                table=THE_PARAMETERS,
                r0=values,
            )
        return message(
            "With the values in {table}, {r0}, so this theorem does not apply.", table=THE_PARAMETERS, r0=values
        )
    if proof.covers_the_values:
        return message("The values in {table} meet the hypotheses of this theorem.", table=THE_PARAMETERS)
    if r0 and any(proof.prover.holds(fact) is False for fact in sides):
        other = _own_proof(proofs, _OPPOSITE[subject]) if subject in _OPPOSITE else None
        if _is_unstable_here(proofs, statement):
            return message(
                "With the values in {table}, {r0}, so {point} is unstable.",
                table=THE_PARAMETERS,
                r0=r0,
                point=system.notation.disease_free_point,
            )
        if other and other.covers_the_values and not other.method.speaks_of_r0:
            return message(
                "With the values in {table}, {r0}, so this theorem does not apply, and {other} does.",
                table=THE_PARAMETERS,
                r0=r0,
                other=theorem_on(_OPPOSITE[subject]),
            )
        return message("With the values in {table}, {r0}, so this theorem does not apply.", table=THE_PARAMETERS, r0=r0)
    broken = [own for own in statement.hypotheses if own.left.name != system.notation.r0]
    broken = [own for own in broken if not own.name and system.premises.is_met(own) is False]
    broken += [own for fact, own in proof.method.thresholds(proof).items() if proof.prover.holds(fact) is False]
    if not broken:
        return None
    return message(
        "The values in {table} do not meet {conditions}, so this theorem does not apply to them.",
        table=THE_PARAMETERS,
        conditions=all_of(broken),
    )


def _is_unstable_here(proofs: Proofs, statement: Statement[TheoremHolds]) -> bool:
    """By the second half of a theorem on the disease-free state."""
    proof = statement.conclusion.proof
    system, holds = proof.problem.system, proof.prover.holds
    if not proof.shows_instability or not any(holds(Fact(-fact.value, strict=True)) for fact in proofs.r0.below):
        return False
    return all(system.premises.is_met(own) for own in statement.hypotheses if own.left.name != system.notation.r0)


def _on_the_proviso(proof: Proof) -> Message:
    """For a theorem that holds only as long as something does."""
    provisos = proof.method.as_long_as(proof)
    unsecured = counted(
        "The proviso {conditions} is not shown to last, so this theorem does not show that solutions stay "
        "non-negative.",
        "The provisos {conditions} are not shown to last, so this theorem does not show that solutions stay "
        "non-negative.",
        len(provisos),
        conditions=all_of(provisos),
    )
    positivity = proof.problem.foundations.positivity
    if not (positivity and positivity.conditions and proof.covers_the_values):
        return unsecured
    # The theorem covers the values, so a point within its walls at which an empty class falls must break a proviso.
    leak = find_leak(proof.prover, proof.problem.foundations.open_faces, within=positivity.setting.walls)
    if leak is None or leak.certificate is None:
        return unsecured
    needed = counted(
        "Nor can it be dropped, as the values in {table} show.",
        "Nor can they all be dropped, as the values in {table} show.",
        len(provisos),
        table=THE_PARAMETERS,
    )
    start = message("That point is a possible start, so not every non-negative start gives a non-negative solution.")
    return sentences(unsecured, needed, _counterexample(leak), None if leak.settings is None else start)


def _on_empty_classes(proof: Proof[GloballyStable]) -> Message | None:
    """Whether a theorem that needs some classes positive at the start covers the given start, which lacks one."""
    start, needed = positive_at_the_start(proof), proof.theorem.positive_classes
    empty = [Hypothesis(symbol(name), "=", ZERO) for name in needed if start and not start[name]]
    if start is None or not empty:
        return None
    filled = filled_from(proof, [name for name, is_positive in start.items() if is_positive])
    if filled is None:
        return message("The given start has {empty}, so the theorem does not cover it.", empty=all_of(empty))
    if proof.theorem.setting.has_delay:
        return message(
            "The given start has {empty}. But a class that is positive stays so, and an empty class becomes positive "
            "once it has a positive inflow, which a delay only puts off. By {model}, that happens to {classes}. The "
            "theorem can be applied from any later time.",
            empty=all_of(empty),
            model=proof.the_model,
            classes=_in_turn(filled),
        )
    said = message(
        "The given start has {empty}. But the rate of a class is Lipschitz, and is non-negative where that class is 0, "
        "so on a bounded solution it is at least minus a constant times the class. Hence a class that is positive "
        "stays so, and an empty class with a positive inflow becomes positive at once. By {model}, that happens to "
        "{classes}. So the classes that the theorem needs are positive for all {later}, and it can be applied from any "
        "such time.",
        empty=all_of(empty),
        model=proof.the_model,
        classes=_in_turn(filled),
        later=condition(Hypothesis(symbol(TIME), ">", ZERO)),
    )
    chains = [
        message("if that is {infected}, apply this to {classes}", infected=symbol(name), classes=_in_turn(order))
        for name, order in filled_from_each_infection(proof).items()
        if order
    ]
    if not chains:
        return said
    from_any = message(
        "The same holds for any non-negative start at which an infected class is positive: {chains}.",
        chains=separated(chains, "; "),
    )
    return sentences(said, from_any)


def _in_turn(classes: list[str]) -> Message:
    names = listing(map(symbol, classes))
    return message("{names} in turn", names=names) if len(classes) > 1 else names


def _numbers_at_the_values(proof: Proof) -> Message | None:
    """Those of the strains, if they tell whether the theorem applies."""
    numbers, prover = numbers_of(proof), proof.prover
    compared = [fact for fact in proof.certificate.hypotheses if proof.problem.r0.in_the_numbers(fact)]
    if (
        not numbers
        or proof.problem.system.lacking
        or (not proof.covers_the_values and all(map(prover.holds, compared)))
    ):
        return None
    return listing(
        equal(formula(own.name), figure(prover.value_of(prover.in_setting(own.formula)), 4)) for own in numbers
    )


def _r0_at_the_values(proofs: Proofs, proof: Proof) -> Math | None:
    """With enough digits to tell it from 1."""
    system = proof.problem.system
    if proofs.r0.formula is None or system.lacking:
        return None
    value = proof.prover.value_of(proof.prover.in_setting(proofs.r0.formula))
    digits = next((digits for digits in (4, 8) if figure(value, digits).text != "1"), 16)
    return equal(formula(symbol(system.notation.r0)), figure(value, digits))


def _refutation(proofs: Proofs, subject: Subject) -> Message:
    verdict, leak = proofs.verdict(subject), proofs.leak
    if subject == Subject.POSITIVITY:
        finding = message(
            "With the values in {table}, not every solution stays non-negative: {reason}.",
            table=THE_PARAMETERS,
            reason=message("{finding}, since {cause}", finding=verdict.reason, cause=leak.cause)
            if leak
            else verdict.reason,
        )
    elif SUBJECTS[subject].kind == "boundary":
        finding = message(
            "With the values in {table}, no boundary equilibrium is globally stable: {reason}.",
            table=THE_PARAMETERS,
            reason=verdict.reason,
        )
    elif SUBJECTS[subject].kind == "endemic":
        finding = message(
            "With the values in {table}, the endemic equilibrium is not globally stable: {reason}.",
            table=THE_PARAMETERS,
            reason=verdict.reason,
        )
    else:
        finding = message(
            "With the values in {table}, the disease-free equilibrium is not globally stable: {reason}.",
            table=THE_PARAMETERS,
            reason=verdict.reason,
        )
    example = _counterexample(leak) if leak and subject == Subject.POSITIVITY else None
    computed = message("This is computed, and not proved.") if verdict.status == Status.COMPUTED else None
    return sentences(finding, example, computed)


def _counterexample(leak: Leak) -> Message:
    point = [equal(formula(node), formula(value)) for node, value in leak.point.items()]
    point += [equal(formula(symbol(name)), formula(value)) for name, value in leak.values.items()]
    return message(
        "At {point} the empty class has {rate}, so it is negative a moment later.",
        point=listing(point),
        rate=equal(formula(rate(leak.state)), figure(leak.rate)),
    )
