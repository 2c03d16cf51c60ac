"""The ratios and the flows of `flows.py`, with letters, and in the symbols that a reader has."""

from functools import cached_property
from typing import Any, TypeVar

from wabah.algebra.budget import OverBudget
from wabah.analysis.proofs.methods.volterra_lyapunov.flows import Flows, with_removed_classes
from wabah.analysis.proofs.pencil import Pencil
from wabah.analysis.proofs.steps import Let, Where, applied
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.analysis.structure.letters import Role
from wabah.checker.logarithmic_slope import is_a_root
from wabah.checker.volterra import Integral, Powers, Product, Square, VolterraLemma
from wabah.messages import message
from wabah.model.calculus import substitute
from wabah.model.expression import ONE, ZERO, Expr, add, call, multiply, symbol

Term = TypeVar("Term", Integral, Square, Product)


class Ratios:
    """The `bases` are the `classes` that the theorem keeps, and then the other parts of their `rates`."""

    def __init__(self, pencil: Pencil) -> None:
        proof, block = pencil.proof, pencil.proof.problem.block
        # A reader has the limit of a total in the model's parameters, and not with the relations at rest put in.
        self.setting = setting = block.as_it_stands if block else pencil.setting
        self.pencil = pencil
        self.theorem: VolterraLemma = proof.theorem
        self.relations = proof.reference("relations", message("the relations at the equilibrium"))
        self.classes = [base.name for base in self.theorem.bases if base.op == "name"]
        if len(self.classes) > len(setting.reduced):
            self.rates = with_removed_classes(setting, pencil.rate, pencil.tidy)
        else:
            self.rates = {name: self._reduced(name) for name in self.classes}
        self._flows = Flows(self.rates, {name: pencil.at_rest(name) for name in self.classes})
        self.bases, self.one, self.unit = self._flows.bases, self._flows.one, self._flows.unit
        self.depends_on, self.totals = self._flows.depends_on, self._flows.totals()
        self._places = [self._place_of(base) for base in self.theorem.bases]
        others = sorted(range(len(self.classes), len(self.bases)), key=lambda k: k not in self._places)
        subscripts = [*self.classes, *(others.index(k) + 1 for k in sorted(others))]
        self.letters = [proof.letter(Role.RATIO_TO_REST, subscript) for subscript in subscripts]
        self.definitions = {
            letter: pencil.let(letter, base / pencil.starred(base))
            for letter, base in zip(self.letters, self.bases, strict=True)
        }
        self._g, x = proof.letter(Role.VOLTERRA_TERM), proof.letter(Role.RATIO_TO_REST)
        self.definition_of_g: Let = pencil.let(applied(self._g, x), x - ONE - call("log", x))
        # Where the function is defined.
        positive = [symbol(name) for name in self.classes if name in self.theorem.positive_classes]
        roots = [
            node for base in self.bases for node in base.walk() if is_a_root(node) and node.names & {*self.classes}
        ]
        # The formula of a removed class does not show that its value at rest and its ratio are positive.
        removed = [name for name in self.classes if name in setting.removed and symbol(name) in positive]
        positive += [*roots, *map(pencil.at_rest, removed), *map(self.letter, removed)]
        self.domain = Where([Hypothesis(node, ">", ZERO) for node in dict.fromkeys(positive)])

    def _reduced(self, name: str) -> Expr:
        """With a total that is constant written as that."""
        setting, pencil = self.setting, self.pencil
        kept = with_removed_classes(setting, pencil.rate, pencil.tidy) if setting.removed else {}
        return substitute(kept[name] if kept else pencil.rate(name), setting.removed)

    def _place_of(self, base: Expr) -> int:
        """Of a base of the certificate, which may be written otherwise there, or with numbers for its parameters."""
        pencil = self.pencil
        if base in self.bases:
            return self.bases.index(base)
        meaning = substitute(base, pencil.setting.removed)
        for k in range(len(self.classes), len(self.bases)):
            if pencil.setting.is_constant(pencil.proof.prover.simplified(pencil.meaning(self.bases[k]) / meaning)):
                return k
        raise OverBudget

    @cached_property
    def flows(self) -> dict[str, dict[Powers, Expr]]:
        """For each class, the signed flow that goes with each product of ratios."""
        return {
            name: {y: flow for y, own in terms.items() if (flow := self.pencil.tidy(own)) != ZERO}
            for name, terms in self._flows.of.items()
        }

    def letter(self, name: str) -> Expr:
        return self.letters[self.classes.index(name)]

    def product(self, powers: Powers) -> Expr:
        factors = zip(self.letters, powers, strict=True)
        return multiply(x**power if power > 0 else ONE / x**-power for x, power in factors if power)

    def g(self, powers: Powers) -> Expr:
        return applied(self._g, self.product(powers))

    def gap(self, classes: tuple[str, ...]) -> Expr:
        """X - X*."""
        return add(symbol(name) - self.pencil.at_rest(name) for name in classes)

    def shown(self, product: Product) -> Expr:
        """y (u - 1)(v - 1)."""
        u, v = self.product(product.u) - ONE, self.product(product.v) - ONE
        return self.product(product.y) * (u**2 if u == v else u * v)

    def of_the_theorem(self, powers: Powers) -> Powers:
        """A ratio of the certificate, in these bases."""
        found = [0] * len(self.bases)
        for place, power in zip(self._places, powers, strict=True):
            found[place] += power
        return tuple(found)

    def term_of_the_theorem(self, term: Term) -> Term:
        fields: list[Any] = [term[0], *map(self.of_the_theorem, term[1:])]
        return type(term)(*fields)

    def is_positive(self, y: Powers) -> bool:
        positive = self.theorem.positive_classes
        return all(name in positive or not power for name, power in zip(self.classes, y, strict=False))

    def written_out(self, node: Expr) -> Expr:
        """With its definition for each letter."""
        return substitute(node, {letter.name: own.value for letter, own in self.definitions.items()})

    def in_ratios(self, node: Expr) -> Expr:
        """With S* x_S for each class S."""
        return substitute(node, {name: self.pencil.at_rest(name) * self.letter(name) for name in self.classes})
