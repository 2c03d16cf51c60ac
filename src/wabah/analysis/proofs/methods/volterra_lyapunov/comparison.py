"""The two sides of the identity for the rate of a Volterra function, compared term by term."""

from collections.abc import Mapping, Sequence

from wabah.analysis.proofs.methods.volterra_lyapunov.flows import quotient_of
from wabah.analysis.proofs.methods.volterra_lyapunov.ratios import Ratios
from wabah.analysis.proofs.pencil import by_monomial, gains_first, times
from wabah.analysis.proofs.stability_methods import formulas_of
from wabah.analysis.proofs.steps import Appendix, Chain, Either, Step, chain, display
from wabah.checker.volterra import Powers
from wabah.messages import message
from wabah.model.calculus import substitute
from wabah.model.expression import ONE, ZERO, Expr, add, call, multiply, symbol

_MOST_ROWS_IN_THE_PROOF = 6


def compared_in_differences(ratios: Ratios, left: Expr, right: Expr) -> list[Step]:
    """Two quadratic forms in the differences S - S*, which may be divided by a total."""
    pencil = ratios.pencil
    left, right = ratios.written_out(left), ratios.written_out(right)
    divisor = _divisor(ratios, [left, right])
    # For the algebra, the letter of a ratio stands here for the difference.
    shifted = {name: pencil.at_rest(name) + ratios.letter(name) for name in ratios.classes}
    gaps = [symbol(name) - pencil.at_rest(name) for name in ratios.classes]
    rows = _rows(ratios, [substitute(side * divisor, shifted) for side in (left, right)], gaps)
    if divisor != ONE:
        opening = message("Multiplied by {divisor}, the two sides have these terms, which agree:", divisor=divisor)
        return _in_an_appendix(ratios, [opening, display(*rows)]) if rows else []
    if len(rows) > _MOST_ROWS_IN_THE_PROOF:
        return _in_an_appendix(
            ratios, [message("Multiplied out, the two sides have these terms, which agree:"), display(*rows)]
        )
    if not rows:
        return []
    return [
        message(
            "The second equality holds term by term. By the definitions of the constants and {formulas},",
            formulas=ratios.relations if pencil.proof.problem.block else formulas_of(pencil.proof),
        ),
        display(*rows),
    ]


def _divisor(ratios: Ratios, sides: Sequence[Expr]) -> Expr:
    """The power of a total, such as N^2, that leaves both sides with no class in a denominator."""
    algebra, divisor = ratios.pencil.field(sides), ONE
    for total in ratios.totals:
        first = algebra.index.get(total.args[0].name)
        if first is not None:
            divisor *= total ** max(int(algebra(side).below.degrees()[first]) for side in sides)
    return divisor


def compared_in_ratios(
    ratios: Ratios, left: Expr, volterra: Mapping[Powers, Expr], squares: Sequence[Expr]
) -> list[Step]:
    """The right side is minus the sum of a g(y) and the `squares`. Without its logarithm, g(y) is y - 1."""
    right = -add([*(a * (ratios.product(y) - ONE) for y, a in volterra.items()), *squares])
    of_sums = {x.name for x in ratios.letters[len(ratios.classes) :]}
    if not ratios.pencil.setting.removed.keys().isdisjoint(ratios.classes):
        return [message("To check the second equality, put in the ratios and clear the denominators.")]
    if not of_sums.isdisjoint(left.names | right.names):
        return [message("To check the second equality, put in the ratios and clear the denominators.")]
    rows = _rows(ratios, [ratios.in_ratios(left), ratios.in_ratios(right)], ratios.letters)
    totals = {x: gains_first(a * y[k] for y, a in volterra.items()) for k, x in enumerate(ratios.letters)}
    rows += [
        chain(times(total, call("log", x)), ("=", ZERO), where=ratios.domain)
        for x, total in totals.items()
        if not ratios.pencil.is_zero(total)
    ]
    if not rows:
        return []
    return _in_an_appendix(
        ratios, [message("Multiplied out, the two sides have these terms, which agree:"), display(*rows)]
    )


def _in_an_appendix(ratios: Ratios, steps: list[Step]) -> list[Step]:
    label = ratios.pencil.proof.reference("comparison", message("the appendix on the rate of the Lyapunov function"))
    title = message("The rate of the Lyapunov function for the endemic equilibrium, term by term")
    pointer = message("The second equality is checked term by term in {appendix}.", appendix=label)
    plainly = message("To check the second equality, multiply out both sides.")
    return [Either([pointer, Appendix(title, steps, label)], [plainly])]


def _rows(ratios: Ratios, sides: Sequence[Expr], shown: Sequence[Expr]) -> list[Chain]:
    """The terms of the two sides with each product of the letters of the ratios, which are printed as `shown`. Terms
    that read alike on both sides are left out."""
    pencil, names = ratios.pencil, [x.name for x in ratios.letters]
    algebra = pencil.field([*sides, *ratios.letters])
    found: dict[Powers, list[Expr]] = {}
    for k, value in enumerate(map(algebra, sides)):
        below = tuple(int(value.below.degrees()[algebra.index[name]]) for name in names)
        for above, part in by_monomial(value, names).items():
            y = quotient_of(above, below)
            coefficient = part / algebra.whole(value.below) / algebra(ratios.product(y))
            found.setdefault(y, [ZERO, ZERO])[k] = pencil.written(coefficient)
    rows = []
    for y, (first, second) in found.items():
        term = multiply(x**power if power > 0 else ONE / x**-power for x, power in zip(shown, y, strict=False) if power)
        if first != second:
            rows.append(chain(times(first, term), ("=", times(second, term)), where=ratios.domain))
    return rows
