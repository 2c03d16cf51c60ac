"""The steps of a proof by a Lyapunov function of Volterra's type."""

from collections.abc import Sequence

from wabah.analysis.proofs.lasalle import lasalle_sentences
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.steps import (
    Abridged,
    Equations,
    Factor,
    Formula,
    Notation,
    Paragraph,
    Sentence,
    Series,
    Shortest,
    Step,
    deviation,
    equal,
    listed,
    rate_of,
    starred,
    times,
)
from wabah.checker.theorems.volterra_lyapunov import Powers, Square, VolterraFunction
from wabah.model.expression import ONE, ZERO, Expr, multiply, symbol


class Working:
    """The proof as it is printed. The ratios are named x1, x2, ..., the coefficients of V w1, w2, ..., and those of
    its rate c1, c2, ...."""

    def __init__(self, proof: Proof[VolterraFunction]) -> None:
        self._proof, self._theorem, self._v = proof, proof.theorem, proof.new_symbol("V")
        self._ratios = {base: proof.new_symbol(f"x{k}") for k, base in enumerate(proof.theorem.bases, 1)}

    def steps(self) -> list[Step]:
        proof, theorem = self._proof, self._theorem
        steps: list[Step] = []
        if theorem.setting.removed:
            removed = [equal(symbol(name), proof.brief(value)) for name, value in theorem.setting.removed.items()]
            steps.append(Paragraph(["These solutions keep ", *listed(removed), "."]))
        ratios = listed([equal(ratio, _over_its_rest(base)) for base, ratio in self._ratios.items()])
        h = Notation("h(x) = x - 1 - ln(x)", "h(x) = x - 1 - \\ln x")
        function, weights = self._sum("w", self._terms_of_v(), first_sign="", sign=" + ")
        rate, sizes = self._sum("c", self._terms_of_its_rate(), first_sign="-", sign=" - ")
        identity = (
            "The second line is an identity along solutions, in which the logarithms cancel. All of these "
            "coefficients are positive:"
        )
        return [
            *steps,
            Paragraph(
                [
                    "A star marks the endemic state. Let ",
                    *ratios,
                    ", and let ",
                    h,
                    ", which is positive except at 1. Take",
                ]
            ),
            Equations([(self._v, function), (rate_of(self._v), rate)]),
            Paragraph([identity]),
            Equations([*weights, *sizes]),
            Paragraph(self._where_the_rate_is_zero()),
        ]

    def _terms_of_v(self) -> list[tuple[Expr, Formula]]:
        theorem = self._theorem
        return [
            *((w * theorem.state[name], _h(self._ratio_of(name))) for name, w in theorem.weights.items()),
            *((q / 2, _squared_deviation(group)) for group, q in theorem.quadratic_weights.items()),
        ]

    def _terms_of_its_rate(self) -> list[tuple[Expr, Formula]]:
        theorem = self._theorem
        return [
            *((a, _h(self._y(powers))) for powers, a in theorem.volterra_terms.items()),
            *((b, self._square(square)) for square, b in theorem.square_terms.items()),
            *((c, _squared_deviation(group)) for group, c in theorem.quadratic_terms.items()),
        ]

    def _sum(
        self, letter: str, terms: Sequence[tuple[Expr, Formula]], first_sign: str, sign: str
    ) -> tuple[Series, list[tuple[Formula, Formula]]]:
        """The sum with a name for each coefficient, and the values of those names."""
        parts: list[Formula] = []
        values: list[tuple[Formula, Formula]] = []
        for k, (coefficient, term) in enumerate(terms, 1):
            name = self._proof.new_symbol(f"{letter}{k}")
            parts.append(times(name, term, first_sign if k == 1 else sign))
            values.append((name, Abridged(self._coefficient(coefficient))))
        return Series(parts), values

    def _ratio_of(self, name: str) -> Expr:
        return self._ratios[symbol(name)]

    def _y(self, powers: Powers) -> Expr:
        factors = zip(self._ratios.values(), powers, strict=True)
        return multiply(x**power if power > 0 else ONE / x**-power for x, power in factors if power)

    def _square(self, square: Square) -> Formula:
        shown: Formula = (self._ratio_of(square.name) - ONE) ** 2 * self._y(square.powers)
        for other in square.others:
            shown = times(shown, _over_its_rest(symbol(other)))
        return shown

    def _coefficient(self, value: Expr) -> Formula:
        """As a multiple of a class at rest, if that is shorter: a paper writes mu*S*, not its formula."""
        options: list[Formula] = [self._proof.brief(value)]
        if value.names:
            for name in self._theorem.weights:
                factor = self._proof.short(value / self._theorem.state[name])
                options.append(starred(name) if factor == ONE else times(Factor(factor), starred(name)))
        return Shortest(options)

    def _where_the_rate_is_zero(self) -> Sentence:
        theorem = self._theorem
        at_rest = listed([equal(symbol(name), starred(name)) for name in theorem.at_rest])
        sentence: Sentence = ["So ", equal(rate_of(self._v), ZERO), " only where ", *at_rest]
        common = [self._ratio_of(name) for name in theorem.proportional]
        if len(common) > 1:
            sentence += [", and ", *listed(common), " are equal"]
        if common:
            is_still = equal(rate_of(symbol(theorem.deciding_class)), ZERO)
            sentence += [". There ", is_still, " forces ", equal(common[0], ONE)]
        known = (*theorem.at_rest, *theorem.proportional)
        return [*sentence, ".", *lasalle_sentences(self._proof, theorem.state, known, theorem.groups, with_stars=True)]


def _h(argument: Expr) -> Notation:
    return Notation("h(#)", "h\\!\\left(#\\right)", [argument])


def _squared_deviation(group: Sequence[str]) -> Notation:
    return Notation("#^2", "#^2", [deviation(group)])


def _over_its_rest(base: Expr) -> Notation:
    if base.name:
        return Notation("#/#", "#/#", [base, starred(base.name)])
    return Notation("(#)/(#)*", "(#)/(#)^{*}", [base, base])
