"""Each theorem with the steps of its proof."""

import re
from collections.abc import Sequence

from wabah.analysis.proofs.leaks import Leak
from wabah.analysis.proofs.verdicts import Proof, Proofs, Subject
from wabah.analysis.statements.conclusions import TheoremFails, TheoremHolds
from wabah.analysis.statements.theorems import verdict_statements
from wabah.checker.lyapunov import DiesOut, Persists
from wabah.checker.positivity import Positivity
from wabah.checker.regions import Lipschitz, Region
from wabah.checker.stability import LocallyStable, ThresholdAtOne
from wabah.model.expression import ZERO, add, symbol
from wabah.report.document import (
    Block,
    Equations,
    Inline,
    Matrix,
    Paragraph,
    Points,
    Section,
    Theorem,
    equal,
    figure,
    formula,
    joined,
    notation,
    variable,
)
from wabah.report.sections.hypotheses import closing
from wabah.report.sections.lyapunov import dies_out_steps, persists_steps
from wabah.report.sections.proof_steps import capped, rate_of, sign_steps
from wabah.report.sections.reproduction import LARGEST_MATRIX
from wabah.report.sections.theorems import TITLES, at_least, at_most, bound_line, brief, theorem_line, verdict_line


def proof_blocks(proofs: Proofs, keys: Sequence[str] | None = None) -> list[Block]:
    blocks: list[Block] = []
    for subject in proofs.subjects_shown:
        if keys is not None and subject not in keys:
            continue
        steps: list[Block] = []
        for statement in verdict_statements(proofs, subject):
            conclusion = statement.conclusion
            if isinstance(conclusion, TheoremHolds):
                proof = conclusion.proof
                steps.append(Theorem(theorem_line(statement, conclusion), [*_steps(proofs, proof), _checked(proof)]))
            elif isinstance(conclusion, TheoremFails):
                steps.append(
                    Points([(statement.status, [*verdict_line(statement, conclusion), *closing(statement), "."])])
                )
        if proofs.leak and subject == Subject.POSITIVITY:
            steps += _leak_steps(proofs.leak)
        blocks.append(Section(TITLES[subject], steps))
    return blocks


def _checked(proof: Proof) -> Block:
    count = len(proof.certificate.witnesses)
    return Paragraph(f"The checker verified this proof in exact arithmetic: {count} signs and identities in all.")


def _steps(proofs: Proofs, proof: Proof) -> list[Block]:
    theorem = proof.certificate.theorem
    match theorem:
        case Positivity():
            return _positivity_steps(proofs, proof, theorem)
        case Region():
            return _region_steps(proof, theorem)
        case Lipschitz():
            return _lipschitz_steps(proof, theorem)
        case DiesOut():
            return dies_out_steps(proofs, proof, theorem)
        case Persists():
            return persists_steps(proof, theorem)
    assert isinstance(theorem, LocallyStable | ThresholdAtOne)
    return _local_steps(proofs, proof, theorem)


def _positivity_steps(proofs: Proofs, proof: Proof, theorem: Positivity) -> list[Block]:
    start = (
        "The rates are locally Lipschitz, so it is enough that no class falls when it is 0 (Nagumo's "
        "condition). With each class at 0 in turn,"
    )
    faces = [(rate_of(variable(name)), theorem.face(name)) for name in theorem.with_a_face]
    blocks = [Paragraph(start), *sign_steps(proofs, proof, faces)]
    if walls := [(rate_of(formula(wall.room)), theorem.wall(wall)) for wall in theorem.setting.walls]:
        blocks.append(Paragraph("The same holds for each class that the equations leave out. When it is 0,"))
        blocks += sign_steps(proofs, proof, walls)
    for divisor, decay in theorem.decay.items():
        shown = proof.shop.system.notation.abbreviated(divisor)
        floor = at_least(rate_of(formula(shown)), capped(formula(-(proof.shop.short(decay, True) * shown))))
        reason = ", so by Gronwall's inequality this divisor stays positive, and the rates stay defined."
        blocks.append(Paragraph(["Also ", floor, reason]))
    return blocks


def _leak_steps(leak: Leak) -> list[Block]:
    point = [equal(formula(node), formula(value)) for node, value in leak.point.items()]
    point += [equal(variable(name), formula(value)) for name, value in leak.values.items()]
    rate = equal(rate_of(variable(leak.state)), figure(leak.rate))
    return [Paragraph(["At ", *joined(point), " the empty class has ", rate, ", so it is negative a moment later."])]


def _region_steps(proof: Proof, region: Region) -> list[Block]:
    blocks: list[Block] = []
    for bound in region.bounds:
        if region.follows_from_a_wall(bound):
            blocks.append(Paragraph([bound_line(proof, bound), " holds since no class that is left out is negative."]))
            continue
        total, limit = formula(bound.total), brief(proof, bound.limit)
        change = capped(brief(proof, region.setting.rate_of(bound.total)))
        blocks.append(Equations([(rate_of(total), change)]))
        side, compared = (at_least, at_most) if bound.upper else (at_most, at_least)
        room = proof.shop.short(bound.limit, True) - bound.total
        pull = proof.shop.short(bound.rate, True) * room
        leaning = ", given the bounds before it" * (
            bound.upper
            and any(
                b.stage < bound.stage and set(b.classes) & region.setting.rate_of(bound.total).names
                for b in region.bounds
            )
        )
        leaning += " and the sum is at its highest so far" * (
            bound.upper and "lag" in region.setting.rate_of(bound.total).ops
        )
        end = (
            ["and by comparison it is approached from outside."]
            if bound.rate != ZERO
            else ["and beyond it the sum moves no further away."]
        )
        blocks.append(
            Paragraph(
                [
                    "Where ",
                    side(total, limit),
                    f"{leaning}, ",
                    compared(rate_of(total), formula(pull)),
                    ". So ",
                    bound_line(proof, bound),
                    " is kept, ",
                    *end,
                ]
            )
        )
    own = [name for name in proof.shop.levels if any(name in bound.limit.names for bound in region.bounds)]
    return blocks + [Paragraph([variable(name), " is the initial value of its sum."]) for name in own]


def _lipschitz_steps(proof: Proof, theorem: Lipschitz) -> list[Block]:
    classes, shop = theorem.setting.classes, proof.shop
    rows = [[theorem.slopes.get((state, by), ZERO) for by in classes] for state in classes]
    blocks: list[Block] = [
        Paragraph("The region is convex, and on it each partial derivative is at most this in size:")
    ]
    if len(classes) <= LARGEST_MATRIX // 2:
        blocks.append(Matrix(notation("B"), [[capped(brief(proof, entry)) for entry in row] for row in rows]))
    else:
        blocks[0] = Paragraph(
            "The region is convex, and on it the sizes of the partial derivatives of each rate sum to at most:"
        )
        blocks.append(
            Equations(
                [(variable(name), capped(brief(proof, add(row)))) for name, row in zip(classes, rows, strict=True)]
            )
        )
    is_valued = not shop.system.lacking and all(shop.levels.values())
    size: list[Inline] = (
        [", ", figure(max(shop.value_of(add(row)) for row in rows)), " at the file's values,"] if is_valued else []
    )
    return [
        *blocks,
        Paragraph(
            [
                "The largest row sum",
                *size,
                " is a Lipschitz constant in the maximum norm. The theorem of Picard and Lindelöf gives "
                "one solution from each start, and a solution that stays in a compact region lasts for all time.",
            ]
        ),
    ]


def _local_steps(proofs: Proofs, proof: Proof, theorem: LocallyStable | ThresholdAtOne) -> list[Block]:
    system = proof.shop.system
    unknown = system.notation.fresh("s")
    factors = list(dict.fromkeys(theorem.factors))
    product = notation("")
    for number, factor in enumerate(factors, 1):
        names = [symbol(system.notation.fresh(f"a{number}{k}")) for k in range(1, len(factor) + 1)]
        terms = [
            symbol(unknown) ** len(factor),
            *(name * symbol(unknown) ** (len(factor) - k) for k, name in enumerate(names, 1)),
        ]
        shown, order = formula(add(terms)), theorem.factors.count(factor)
        product += notation(
            "*" * (number > 1) + f"({shown.text})" + f"^{order}" * (order > 1),
            f"({shown.latex})" + f"^{{{order}}}" * (order > 1),
        )
    signs = [o for o in theorem.obligations() if re.fullmatch(r"(a|Delta)\d+", o.label)]
    named = [(variable(system.notation.fresh(o.label)), o) for o in signs]
    test = (
        "A factor has only stable roots when its coefficients and every other Hurwitz determinant are "
        "positive (Liénard and Chipart):"
    )
    if isinstance(theorem, LocallyStable):
        state = (
            [equal(variable(name), formula(value)) for name, value in proof.form.values.items()] if proof.form else []
        )
        return [
            Paragraph(
                ["At ", *joined(state), " the characteristic polynomial of the Jacobian is ", product, f". {test}"]
            ),
            *sign_steps(proofs, proof, named),
        ]
    start = (
        "The Jacobian is block triangular. Its infected block is F - V, where F has no negative entry and V "
        "is a nonsingular M-matrix, so that block is stable if R0 < 1 and unstable if R0 > 1 (van den "
        "Driessche and Watmough, 2002)."
    )
    rest = [Paragraph(["The other block has the characteristic polynomial ", product, f". {test}"])] if factors else []
    return [Paragraph(start), *rest, *sign_steps(proofs, proof, named)]
