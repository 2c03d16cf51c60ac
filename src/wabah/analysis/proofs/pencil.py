"""The algebra with which the proof by a Lyapunov function is written out, as its reader would do it.

The search works with the parameters alone, and at the given values with numbers. A reader has more symbols: the values
at rest, R0, the weights of the function. Here those stay symbols, so that a coefficient reads beta S* I* and not as
its formula. Nothing here is trusted, since `checked_steps` verifies whatever is printed.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property

from wabah.algebra.budget import Budget
from wabah.algebra.rational import Field, Rational
from wabah.algebra.shortening import length
from wabah.analysis.proofs.checked_steps import glossary_of, verify
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.reading_signs import SignReader
from wabah.analysis.proofs.roots import roots_in
from wabah.analysis.proofs.stability_methods import point_of
from wabah.analysis.proofs.steps import EVERYWHERE, Foretold, Let, Step, Where
from wabah.analysis.references import THE_MODEL, equation_of
from wabah.analysis.statements.hypotheses import Relation
from wabah.checker.arithmetic import Rejected, is_zero
from wabah.checker.signs import NONNEGATIVE, POSITIVE, Fact
from wabah.messages import listing, message
from wabah.model.calculus import substitute, transform
from wabah.model.expression import ONE, ZERO, Expr, add, invert, multiply, number, split_product, summands, symbol
from wabah.model.terms import canonical

_BUDGET = 1.5
# In characters.
_LONGEST_FRACTION = 30
_MOST_EQUATIONS_LISTED = 4


class Pencil:
    """Any of its methods may raise `OverBudget`."""

    def __init__(self, proof: Proof) -> None:
        self.proof, self.setting, self.budget = proof, proof.theorem.setting, Budget(_BUDGET)
        self.notation = proof.problem.system.notation
        self._glossary = glossary_of(proof)
        self._signs = SignReader(proof.prover, self.budget)
        self._stars = {name: self.at_rest(name) for name in self.setting.classes}
        self.point, self._fixed = point_of(proof), proof.prover.values_that_shape_the_model
        # The symbols that the proof has defined.
        self._constants: list[str] = []
        self._ratios: list[str] = []
        self._long_numbers: dict[Expr, Expr] = {}

    # The model's own formulas

    def at_rest(self, name: str) -> Expr:
        """S* or S0. A class that is empty at the equilibrium is just 0 there."""
        if self.proof.theorem.state[name] == ZERO:
            return ZERO
        if self.proof.problem.has_disease:
            return self.notation.endemic_value(name)
        return self.notation.disease_free_value(name)

    def starred(self, node: Expr) -> Expr:
        return substitute(node, self._stars)

    def as_written(self, name: str) -> Expr:
        """The right side of the numbered equation of a class."""
        equation = self.setting.model.equations[name]
        return equation if equation.names.isdisjoint(self._fixed) else substitute(equation, self._fixed)

    def rate(self, name: str) -> Expr:
        """The same with its definitions written out, but for a total that is constant."""
        model = self.setting.model
        levels = self.proof.prover.levels if self.setting.removed else {}
        definitions = {other: value for other, value in model.definitions.items() if other not in levels}

        def written_out(node: Expr) -> Expr | None:
            if node.op == "lag" and node.name in model.definitions:
                return symbol(node.name) if node.name in levels else model.expand(node)
            return node if node.names.isdisjoint(model.definitions) else definitions.get(node.name)

        rate = transform(model.equations[name], written_out)
        while not rate.names.isdisjoint(definitions):
            rate = transform(rate, written_out)
        return substitute(rate, self._fixed)

    def reduced(self, name: str) -> Expr:
        """The same on the level set, in the classes that are not removed."""
        return substitute(self.rate(name), self.setting.removed)

    def equations(self, classes: Iterable[str]) -> object:
        """For a slot: "(1b) and (1c)", or the whole model in place of a long list."""
        names = list(classes)
        if len(names) > _MOST_EQUATIONS_LISTED and len(names) == len(self.setting.classes):
            return THE_MODEL
        return listing(equation_of(name) for name in self.setting.classes if name in names)

    # Algebra

    def field(self, nodes: Iterable[Expr]) -> Field:
        """Its names are in the order in which papers write a product: weights, parameters, values at rest, classes."""
        nodes = list(nodes)
        used = frozenset[str]().union(*(node.names for node in nodes))
        varying = [*(star.name for star in self._stars.values()), *self.setting.classes, *self._ratios]
        constants = [*self._constants, *self.setting.model.parameters]
        order = [*constants, *sorted(used - {*constants, *varying}), *varying]
        return Field(nodes, self.budget, [name for name in order if name in used])

    def written(self, value: Rational) -> Expr:
        return self.arranged(self.notation.shortener(value.field)(value))

    def tidy(self, node: Expr) -> Expr:
        """The same function of its symbols, factored and in the model's own sums."""
        node = self._without_roots(self.notation.unabbreviated(node))
        return self.written(self.field([node])(node))

    def _without_roots(self, node: Expr) -> Expr:
        """With a multiple of S0, say, for the root of a quadratic of which that value at rest is a multiple."""
        for name, value in self.proof.theorem.state.items() if "sqrt" in node.ops else ():
            for root in roots_in(value):
                multiple = transform(value, {root: ONE}.get)
                if "sqrt" not in multiple.ops and is_zero(value - multiple * root):
                    node = transform(node, {root: self.at_rest(name) / multiple}.get)
        return node

    def is_zero(self, node: Expr) -> bool:
        """Whatever its symbols mean."""
        node = self.notation.unabbreviated(node)
        return not self.field([node])(node)

    def length(self, node: Expr) -> int:
        """In characters, as it will be printed."""
        return length(self.notation.in_named_sums(node))

    def shortest(self, *forms: Expr) -> Expr:
        return min(forms, key=self.length)

    def arranged(self, node: Expr) -> Expr:
        """With the constants of each product before its classes, and each sum in the order that the model has."""
        if node.op == "add":
            return self._own_sums.get(canonical(node)) or add(map(self.arranged, node.args))
        if node.op not in ("mul", "neg", "inv"):
            return node
        scale, above, below = split_product(node)
        above, below = (sorted(map(self.arranged, factors), key=self._place) for factors in (above, below))
        return multiply([number(scale), *above, *map(invert, below)])

    def _place(self, factor: Expr) -> tuple[int, bool]:
        if not factor.names.isdisjoint([*self.setting.classes, *self._ratios]):
            return 2, factor.op != "add"
        if any(star.name in factor.names for star in self._stars.values()):
            return 1, factor.op != "add"
        return 0, factor.op == "add"

    @cached_property
    def _own_sums(self) -> dict[str, Expr]:
        sums = [node for name in self.setting.classes for node in self.rate(name).walk() if node.op == "add"]
        return {canonical(node): node for node in (*map(self.starred, sums), *sums)}

    def common_factor(self, values: Sequence[Expr]) -> Expr:
        """What leaves these as polynomials with no factor in common."""
        values = [self.notation.unabbreviated(value) for value in values]
        algebra = self.field(values)
        above, below = algebra.zero.above, algebra.one.above
        for value in map(algebra, values):
            above = value.above if above.is_zero() else algebra.gcd(above, value.above)
            below = algebra.product(below, value.below / algebra.gcd(below, value.below))
        common = self.oriented(self.written(algebra.whole(above / above.leading_coefficient()) / algebra.whole(below)))
        return -common if common.op == "neg" else common

    # Meanings and signs

    def let(self, name: Expr, value: Expr) -> Let:
        """A definition, which holds for this pencil from now on."""
        self._glossary = self._glossary.defining(name, value)
        if not name.args:
            is_constant = value.names.isdisjoint(self.setting.classes)
            (self._constants if is_constant else self._ratios).append(name.name)
        return Let(name, value)

    def number(self, value: Expr, name: Expr) -> Expr:
        """A fraction that is too long to print gets this name, and is given only roughly, by `long_numbers`."""
        if value.names or length(value) <= _LONGEST_FRACTION:
            return value
        self._glossary = self._glossary.knowing(name.name, value)
        self._constants.append(name.name)
        self._long_numbers[name] = value
        return name

    def long_numbers(self) -> list[Step]:
        if not self._long_numbers:
            return []
        roughly = [
            message("{name} ≈ {value:.6g}", name=name, value=self.proof.prover.value_of(value))
            for name, value in self._long_numbers.items()
        ]
        said = message(
            "The proof uses exact fractions that are too long to print. When these are rounded, {values}.",
            values=listing(roughly),
        )
        return [*(Foretold(name, value) for name, value in self._long_numbers.items()), said]

    def meaning(self, node: Expr) -> Expr:
        """In the classes and the parameters."""
        return self._glossary.meaning(node)

    def holds(self, left: Expr, relation: Relation, right: Expr = ZERO, where: Where = EVERYWHERE) -> bool:
        try:
            verify(self.proof, self._glossary, (left, relation, right), where, self._signs, self.budget)
        except (Rejected, ZeroDivisionError):
            return False
        return True

    def is_evident(self, node: Expr, strict: bool = True) -> bool:
        """Whether its form shows it to be positive, or non-negative, if the values at rest and the weights are."""
        return self.setting.domain().sign(node, []) >= (POSITIVE if strict else NONNEGATIVE)

    def oriented(self, product: Expr) -> Expr:
        """A constant, with each difference among its factors turned so that it is positive, where that is known."""
        scale, above, below = split_product(product)
        for factors in (above, below):
            for k, factor in enumerate(factors):
                if factor.op != "add" or self.is_evident(factor) or self.holds(factor, ">="):
                    continue
                turned = add(sorted(summands(-factor), key=lambda term: term.op == "neg"))
                if self.holds(turned, ">="):
                    factors[k], scale = turned, -scale
        return multiply([number(scale), *above, *map(invert, below)])

    def witness(self, node: Expr, where: Where, strict: bool) -> Expr | None:
        """For its sign. A condition is cited by the meaning of its excess."""
        facts = list(self.proof.certificate.hypotheses)
        for condition in where.conditions:
            facts.append(Fact(self.meaning(condition.excess) * ONE, strict=condition.relation in ("<", ">")))
        target = self._glossary.meaning(node, where.values)
        domain = self.setting.domain([*facts, *self.setting.domain().evident(target)])
        return self.proof.prover.witness_in(domain, target, strict, self.budget)

    @cached_property
    def powers_of_r0(self) -> list[Expr]:
        """R0 or R0^2, whichever is a rational function; or neither."""
        formula, r0 = self.proof.problem.r0.formula, symbol(self.notation.r0)
        if formula is None or "max" in formula.ops:
            return []
        if formula.op == "sqrt":
            return [] if "sqrt" in formula.args[0].ops else [r0**2]
        return [] if "sqrt" in formula.ops else [r0]


def by_monomial(value: Rational, names: Sequence[str]) -> dict[tuple[int, ...], Rational]:
    """The numerator of a value, as the sum of its terms with each set of powers of these names."""
    algebra = value.field
    positions = [algebra.index.get(name) for name in names]
    terms: dict[tuple[int, ...], dict[tuple[int, ...], object]] = {}
    for powers, coefficient in value.above.terms():
        key = tuple(0 if k is None else int(powers[k]) for k in positions)
        terms.setdefault(key, {})[powers] = coefficient
    return {key: algebra.whole(algebra.context.from_dict(own)) for key, own in terms.items()}


def times(*factors: Expr) -> Expr:
    """Their product with its sign in front, in which a fraction does not take in the factors beside it."""
    is_negative = sum(factor.op == "neg" for factor in factors) % 2 == 1
    kept = [factor.args[0] if factor.op == "neg" else factor for factor in factors]
    if ZERO in kept:
        return ZERO
    parts: list[Expr] = []
    for factor in kept:
        if factor.op == "mul" and (not parts or all(arg.op != "inv" for arg in factor.args)):
            is_a_fraction = any(arg.op == "inv" for arg in factor.args)
            parts += [factor] if is_a_fraction else factor.args
        elif factor != ONE:
            parts.append(factor)
    product = Expr("mul", tuple(parts)) if len(parts) > 1 else (parts[0] if parts else ONE)
    return -product if is_negative else product


def gains_first(terms: Iterable[Expr]) -> Expr:
    """Their sum, with the terms that have a minus sign at the end. Those keep their brackets."""
    parts = [part for term in terms for part in (term.args if term.op == "add" else [term])]
    return add(sorted(parts, key=lambda part: part.op == "neg"))
