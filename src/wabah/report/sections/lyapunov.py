"""The steps of a proof by a Lyapunov function."""

from collections.abc import Sequence
from functools import reduce

from wabah.analysis.proofs.verdicts import Proof, Proofs
from wabah.checker.lyapunov import DiesOut, Persists, settling
from wabah.model.calculus import substitute
from wabah.model.expression import ONE, ZERO, Expr, add, multiply, symbol
from wabah.report.document import (
    Block,
    Equations,
    Inline,
    Math,
    Paragraph,
    bracketed,
    equal,
    formula,
    joined,
    notation,
    variable,
)
from wabah.report.sections.proof_steps import capped, rate_of, sign_steps, starred
from wabah.report.sections.theorems import brief, region_line

_LASALLE = (
    "So the largest invariant set there is the equilibrium alone, and by LaSalle's invariance principle it "
    "attracts these solutions."
)


def dies_out_steps(proofs: Proofs, proof: Proof, theorem: DiesOut) -> list[Block]:
    shop, fresh = proof.shop, proof.shop.system.notation.fresh
    name, rest = variable(fresh("L")), variable(fresh("D"))
    function = add(shop.short(weight, True) * symbol(state) for state, weight in theorem.weights.items())
    margins = {state: symbol(fresh(f"m{k}")) for k, state in enumerate(theorem.margins, 1)}
    decline = add([*(-margin * symbol(state) for state, margin in margins.items()), -symbol(rest.text)])
    labelled = {obligation.label: obligation for obligation in theorem.obligations()}
    signs = [(formula(margin), labelled[f"the margin of {state}"]) for state, margin in margins.items()]
    reach = "Every solution approaches" if theorem.region.attracts else "These solutions stay in"
    empty = joined([equal(variable(state), formula(ZERO)) for state in margins])
    return [
        Paragraph(
            [
                f"{reach} the compact invariant region ",
                *region_line(proof, theorem.region.bounds),
                ". There take, after Shuai and van den Driessche (2013),",
            ]
        ),
        Equations([(name, capped(formula(function))), (rate_of(name), formula(decline))]),
        Paragraph("with"),
        *sign_steps(proofs, proof, [*signs, (rest, labelled["L declines"])]),
        Paragraph(
            [
                "So ",
                equal(rate_of(name), formula(ZERO)),
                " only where ",
                *empty,
                ".",
                *_chain(proof, theorem, list(margins)),
            ]
        ),
    ]


def _chain(proof: Proof, theorem: DiesOut | Persists, known: Sequence[str]) -> list[Inline]:
    line: list[Inline] = []
    settled = {name: theorem.state[name] for name in known}
    for group in theorem.chain:
        rates = [capped(brief(proof, substitute(theorem.setting.reduced[name], settled))) for name in group]
        if len(group) == 1 and isinstance(theorem, Persists):
            pull = proof.shop.short(next(settling(theorem.setting, theorem.state, list(settled), group)).target, True)
            gap = _squared_gap(group)
            rates = [_times(bracketed(pull), notation(gap.text.removesuffix("^2"), gap.latex.removesuffix("^2")), "-")]
        equations = [equal(rate_of(variable(name)), rate) for name, rate in zip(group, rates, strict=True)]
        line += [" Then ", *joined(equations), ", whose only solution that is bounded for all time is at rest."]
        settled |= {name: theorem.state[name] for name in group}
    return [*line, " " + _LASALLE]


def _h(argument: Math) -> Math:
    return notation(f"h({argument.text})", f"h\\!\\left({argument.latex}\\right)")


def _times(left: Math, right: Math, sign: str) -> Math:
    return notation(f"{sign}{left.text}*{right.text}", f"{sign}{left.latex}\\,{right.latex}")


def persists_steps(proof: Proof, theorem: Persists) -> list[Block]:
    fresh = proof.shop.system.notation.fresh
    name = variable(fresh("V"))
    ratios = [symbol(fresh(f"x{k}")) for k in range(1, len(theorem.bases) + 1)]
    ratio_of = dict(zip(theorem.weights, ratios, strict=False))
    weights = {
        fresh(f"w{k}"): weight * theorem.state[state] for k, (state, weight) in enumerate(theorem.weights.items(), 1)
    }
    groups = (theorem.terms, theorem.squares, theorem.gaps)
    sizes = {fresh(f"c{k}"): size for k, size in enumerate((size for own in groups for size in own.values()), 1)}
    weights |= {fresh(f"w{k}"): size / 2 for k, size in enumerate(theorem.bowls.values(), len(weights) + 1)}

    def product(powers: Sequence[int]) -> Expr:
        return multiply(x**p if p > 0 else ONE / x**-p for x, p in zip(ratios, powers, strict=True) if p)

    parts = [_h(formula(product(powers))) for powers in theorem.terms]
    for state, powers, others in theorem.squares:
        part = formula((ratio_of[state] - ONE) ** 2 * product(powers))
        parts.append(reduce(lambda left, other: _times(left, _over_rest(symbol(other)), ""), others, part))
    parts += map(_squared_gap, theorem.gaps)
    pieces = [*(_h(formula(ratio)) for ratio in ratio_of.values()), *map(_squared_gap, theorem.bowls)]
    function, rate = Math("", ()), Math("", ())
    for k, (weight, piece) in enumerate(zip(weights, pieces, strict=True)):
        function += _times(variable(weight), piece, " + " * bool(k))
    for k, (size, part) in enumerate(zip(sizes, parts, strict=True)):
        rate += _times(variable(size), part, " - " if k else "-")
    meanings = [equal(formula(ratio), _over_rest(base)) for ratio, base in zip(ratios, theorem.bases, strict=True)]
    held = [equal(variable(state), starred(state)) for state in theorem.held]
    zero: list[Inline] = ["So ", equal(rate_of(name), formula(ZERO)), " only where ", *joined(held)]
    if theorem.moving:
        common = [formula(ratio_of[state]) for state in theorem.moving]
        zero += [", and ", *joined(common), " are equal"] * (len(common) > 1)
        zero += [
            ". There ",
            equal(rate_of(variable(theorem.anchor)), formula(ZERO)),
            " forces ",
            equal(common[0], formula(ONE)),
        ]
    entropy = notation("h(x) = x - 1 - ln(x)", "h(x) = x - 1 - \\ln x")
    removed = [equal(variable(state), brief(proof, rest)) for state, rest in theorem.setting.removed.items()]
    return [
        *([Paragraph(["These solutions keep ", *joined(removed), "."])] if removed else []),
        Paragraph(
            [
                "A star marks the endemic state. Let ",
                *joined(meanings),
                ", and let ",
                entropy,
                ", which is positive except at 1. Take",
            ]
        ),
        Equations([(name, function), (rate_of(name), rate)]),
        Paragraph(
            "The second line is an identity along solutions, in which the logarithms cancel. All of these "
            "coefficients are positive:"
        ),
        Equations(
            [(variable(own), capped(_coefficient(proof, theorem, value))) for own, value in (weights | sizes).items()]
        ),
        Paragraph([*zero, ".", *_chain(proof, theorem, (*theorem.held, *theorem.moving))]),
    ]


def _squared_gap(group: Sequence[str]) -> Math:
    plain = " + ".join(f"{name} - {starred(name).text}" for name in group)
    typeset = " + ".join(f"{variable(name).latex} - {starred(name).latex}" for name in group)
    return notation(f"({plain})^2", f"({typeset})^2")


def _over_rest(base: Expr) -> Math:
    shown = formula(base)
    if base.name:
        return notation(f"{shown.text}/{starred(base.name).text}", f"{shown.latex}/{starred(base.name).latex}")
    return notation(f"({shown.text})/({shown.text})*", f"({shown.latex})/({shown.latex})^{{*}}")


def _coefficient(proof: Proof, theorem: Persists, value: Expr) -> Math:
    """As a multiple of a class at rest, if that is shorter: a paper writes mu*S*, not its formula."""
    options = [brief(proof, value)]
    for state in theorem.weights if value.names else ():
        factor, star = proof.shop.short(value / theorem.state[state], True), starred(state)
        options.append(star if factor == ONE else _times(bracketed(factor), star, ""))
    return min(options, key=lambda shown: len(shown.text))
