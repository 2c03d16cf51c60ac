"""The rates in the ratios x = S/S* of the classes to their values at rest.

Each term of a rate is its own value at the equilibrium, which is called its *flow*, times a product of ratios:

    beta S I/(1 + a I)  =  beta S* I*/(1 + a I*) * x_S x_I/x_1,      where x_1 = (1 + a I)/(1 + a I*).
"""

from collections.abc import Iterable
from functools import cached_property

from wabah.algebra.rational import Poly, variables
from wabah.analysis.proofs.pencil import Pencil, by_monomial
from wabah.analysis.proofs.steps import Let, Where, applied
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.analysis.structure.letters import Role
from wabah.checker.theorems.volterra_lyapunov import Powers, VolterraFunction
from wabah.model.calculus import substitute
from wabah.model.expression import ONE, ZERO, Expr, call, multiply, symbol
from wabah.model.terms import distribute


class Ratios:
    """The `bases` are the classes that are not removed, and then the sums that their rates divide by."""

    def __init__(self, pencil: Pencil) -> None:
        proof = pencil.proof
        self.pencil, self.classes = pencil, list(pencil.setting.reduced)
        self.theorem: VolterraFunction = proof.theorem
        self._rates = {name: pencil.reduced(name) for name in self.classes}
        self._algebra = pencil.field([*self._rates.values(), *map(symbol, self.classes)])
        self._divisors = self._find_divisors()
        sums = [pencil.written(self._algebra.whole(divisor)) for divisor in self._divisors]
        self.bases = [*map(symbol, self.classes), *sums]
        subscripts = [*self.classes, *range(1, len(sums) + 1)]
        self.letters = [proof.letter(Role.RATIO_TO_REST, subscript) for subscript in subscripts]
        self.definitions = {
            letter: pencil.let(letter, base / pencil.starred(base))
            for letter, base in zip(self.letters, self.bases, strict=True)
        }
        self._g, x = proof.letter(Role.VOLTERRA_TERM), proof.letter(Role.RATIO_TO_REST)
        self.definition_of_g: Let = pencil.let(applied(self._g, x), x - ONE - call("log", x))
        self.one: Powers = (0,) * len(self.bases)
        # Where the function is defined.
        self.domain = Where([Hypothesis(symbol(name), ">", ZERO) for name in self.theorem.weights])

    def _find_divisors(self) -> list[Poly]:
        algebra, found = self._algebra, []
        of_classes = {algebra.index[name] for name in self.classes}
        for rate in self._rates.values():
            for factor, _ in algebra.factor(algebra(rate).below)[1]:
                if len(factor) > 1 and of_classes.intersection(variables(factor)) and factor not in found:
                    found.append(factor)
        return found

    @cached_property
    def flows(self) -> dict[str, dict[Powers, Expr]]:
        """For each class, the signed flow that goes with each product of ratios."""
        return {name: self._flows_of(rate) for name, rate in self._rates.items()}

    def _flows_of(self, rate: Expr) -> dict[Powers, Expr]:
        algebra, pencil, found = self._algebra, self.pencil, dict[Powers, Expr]()
        for term in distribute(rate, set(self.classes)):
            value = algebra(term)
            below = [int(value.below.degrees()[algebra.index[name]]) for name in self.classes]
            orders = []
            for divisor in self._divisors:
                rest, order = value.below, 0
                while (rest % divisor).is_zero():
                    rest, order = rest / divisor, order + 1
                below = [
                    n - order * int(divisor.degrees()[algebra.index[name]])
                    for n, name in zip(below, self.classes, strict=True)
                ]
                orders.append(-order)
            for above, part in sorted(by_monomial(value, self.classes).items(), key=lambda item: sum(item[0])):
                powers = (*(up - down for up, down in zip(above, below, strict=True)), *orders)
                flow = pencil.starred(pencil.written(part / algebra.whole(value.below)))
                found[powers] = found.get(powers, ZERO) + flow
        return {powers: flow for powers, own in found.items() if (flow := pencil.tidy(own)) != ZERO}

    def unit(self, base: Expr) -> Powers:
        """The ratio of one base alone."""
        return tuple(int(other == base) for other in self.bases)

    def letter(self, name: str) -> Expr:
        return self.letters[self.classes.index(name)]

    def product(self, powers: Powers) -> Expr:
        factors = zip(self.letters, powers, strict=True)
        return multiply(x**power if power > 0 else ONE / x**-power for x, power in factors if power)

    def g(self, powers: Powers) -> Expr:
        return applied(self._g, self.product(powers))

    def of_the_theorem(self, powers: Powers, others: Iterable[str] = ()) -> Powers | None:
        """A ratio of the certificate, times those of some other classes, in these bases. None if it has another."""
        found = [0] * len(self.bases)
        for base, power in (*zip(self.theorem.bases, powers, strict=True), *((symbol(name), 1) for name in others)):
            if power:
                same = [k for k, own in enumerate(self.bases) if self._is_a_multiple(own, base)]
                if not same:
                    return None
                found[same[0]] += power
        return tuple(found)

    def _is_a_multiple(self, own: Expr, base: Expr) -> bool:
        if own.name or base.name:
            return own == base
        return self.pencil.setting.is_constant(self.pencil.tidy(self.pencil.meaning(own) / base))

    def in_ratios(self, node: Expr) -> Expr:
        """With S* x_S for each class S."""
        return substitute(node, {name: self.pencil.at_rest(name) * self.letter(name) for name in self.classes})


def product_of(first: Powers, second: Powers) -> Powers:
    return tuple(p + q for p, q in zip(first, second, strict=True))


def quotient_of(first: Powers, second: Powers) -> Powers:
    return tuple(p - q for p, q in zip(first, second, strict=True))
