"""Notation for a proof, and the table of the signs that its certificate shows."""

from collections.abc import Callable, Iterable
from contextlib import suppress

from wabah.algebra.budget import Budget, OverBudget
from wabah.algebra.nesting import nested
from wabah.algebra.rational import Field
from wabah.analysis.proofs.verdicts import Proof, Proofs
from wabah.checker.arithmetic import NOTHING
from wabah.checker.core import Obligation
from wabah.model.calculus import substitute, transform
from wabah.model.expression import ZERO, Expr, symbol
from wabah.model.printing import name_latex
from wabah.report.document import Block, Equations, Math, Paragraph, equal, formula, joined, notation, variable

_LONGEST = 1200


def starred(name: str) -> Math:
    return notation(f"{name}*", f"{{{name_latex(name)}}}^{{*}}")


def rate_of(quantity: Math) -> Math:
    is_name = quantity.text.isidentifier()
    return notation(
        f"{quantity.text}'" if is_name else f"({quantity.text})'",
        f"{{{quantity.latex}}}'" if is_name else f"({quantity.latex})'",
    )


def capped(shown: Math) -> Math:
    return shown if len(shown.text) <= _LONGEST else notation("(too long to print)", "\\text{(too long to print)}")


def sign_steps(proofs: Proofs, proof: Proof, chosen: Iterable[tuple[Math, Obligation]]) -> list[Block]:
    """Each quantity, written so that its sign can be read off. Hypotheses are named h1, h2 and so on."""
    certificate, system = proof.certificate, proof.shop.system
    witnesses = dict(zip(certificate.theorem.obligations(), certificate.witnesses, strict=True))
    hypotheses, names = {fact.value: fact for fact in certificate.hypotheses}, dict[Expr, str]()

    def named(value: Expr) -> Expr:
        return (
            symbol(names.setdefault(value, system.notation.fresh(f"h{len(names) + 1}")))
            if value in hypotheses
            else value
        )

    rows = []
    for name, obligation in chosen:
        witness = witnesses[obligation]
        shown = capped(formula(_readable(proof, witness, named)))
        sign = (">", ">") if obligation.sign == "positive" else (">=", "\\ge")
        rows.append((name, shown if witness == ZERO else equal(shown, formula(ZERO), *sign)))
    meanings = [
        equal(
            equal(variable(name), formula(value)),
            formula(ZERO),
            *((">", ">") if hypotheses[value].strict else (">=", "\\ge")),
        )
        for value, name in names.items()
    ]
    on_r0 = " The hypothesis on R0 is among these." * any(
        hypotheses[value] in (*proofs.below, *proofs.above) for value in names
    )
    return (
        [Equations(rows), *([Paragraph(["Here ", *joined(meanings), f".{on_r0}"])] if meanings else [])] if rows else []
    )


def _readable(proof: Proof, witness: Expr, named: Callable[[Expr], Expr]) -> Expr:
    """The witness with common factors cancelled, if its sign can still be read off."""
    shop = proof.shop
    facts = {
        node: symbol(f"fact {k}") for k, node in enumerate(dict.fromkeys(n for n in witness.walk() if n.op == "fact"))
    }
    plain = transform(witness, facts.get)
    options = [plain, shop.short(plain, share=0.3)]
    with suppress(OverBudget):
        algebra = Field([plain], Budget(0.5))
        options.append(nested(algebra, algebra(plain).above) / nested(algebra, algebra(plain).below))
    evident = (node for node in options if node is plain or shop.setting.domain().sign(node, []) > NOTHING)
    meanings = {name.name: named(node.args[0]) for node, name in facts.items()}
    return shop.system.notation.abbreviated(substitute(min(evident, key=lambda node: node.size), meanings))
