"""The rates as sums of terms, each a constant coefficient times a *shape* such as S*I/(1 + a*I).

The rate of a weighted sum of classes is then a weighted sum of coefficients, shape by shape, and a flow between two of
its classes drops out. All this only guides the guesses in `comparison_guesses`, which the checker verifies.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

from wabah.algebra.rational import Field, Poly, Rational, variables
from wabah.analysis.proofs.prover import Prover
from wabah.checker.obligation import Obligation
from wabah.checker.signs import NONNEGATIVE, POSITIVE
from wabah.model.expression import ONE, TIME, Expr, call, multiply, symbol
from wabah.model.terms import Product, distribute


@dataclass(frozen=True)
class Shape:
    """A product of `factors`, each a class, its past or a function such as exp(-m*I), over what is `below`."""

    factors: tuple[Expr, ...] = ()
    below: Expr = ONE

    @property
    def value(self) -> Expr:
        return multiply(factor**order for factor, order in Counter(self.factors).items()) / self.below

    @property
    def single_class(self) -> str:
        """The x of a shape x or x(t - tau). Empty for any other."""
        is_linear = len(self.factors) == 1 and self.below == ONE and self.factors[0].name != TIME
        return self.factors[0].name if is_linear else ""

    @property
    def is_delayed(self) -> bool:
        return "lag" in self.value.ops

    def without(self, factor: Expr) -> "Shape":
        k = self.factors.index(factor)
        return Shape((*self.factors[:k], *self.factors[k + 1 :]), self.below)


CONSTANT = Shape()
Terms = dict[Shape, Rational]


class RateTerms:
    """It can take apart the rates, and these `others`."""

    def __init__(self, prover: Prover, others: Iterable[Expr] = ()) -> None:
        setting = prover.setting
        self.prover, self._varying = prover, frozenset({*setting.classes, TIME})
        self.algebra = Field(
            [*setting.rates.values(), *others], prover.budget, [*setting.model.parameters, *setting.classes]
        )
        self._shapes: dict[tuple[tuple[Expr, ...], tuple[Expr, ...]], Terms] = {}
        self._signs: dict[Obligation, bool] = {}

    @cached_property
    def of_class(self) -> dict[str, Terms]:
        return {name: self.of(rate, name) for name, rate in self.prover.setting.rates.items()}

    def of(self, rate: Expr, owner: str = "") -> Terms:
        parts = []
        for piece in distribute(rate, self._varying, owner):
            product = Product.of(piece, self._varying)
            key = product.above, product.below
            if key not in self._shapes:
                self._shapes[key] = self._split(self.algebra(multiply(product.above) / multiply(product.below)))
            parts.append((self.algebra(product.constant * product.sign), self._shapes[key]))
        return combination(parts)

    def _split(self, quotient: Rational) -> Terms:
        algebra, below = self.algebra, quotient.below
        if not below.is_constant():
            varying = (factor**order for factor, order in algebra.factor(below)[1] if self._varies(factor))
            below = reduce(algebra.product, varying, algebra.one.above)
        written = ONE if below.is_constant() else algebra.written_out(below)
        constant_below = algebra.whole(quotient.below / below if written != ONE else quotient.below)
        terms = self.monomials(quotient.above)
        return {Shape(factors, written): algebra.whole(c) / constant_below for factors, c in terms.items()}

    def _varies(self, poly: Poly) -> bool:
        return any(not self.algebra.meanings[k].names.isdisjoint(self._varying) for k in variables(poly))

    def monomials(self, poly: Poly) -> dict[tuple[Expr, ...], Poly]:
        """The coefficient of each product of what varies."""
        meanings = self.algebra.meanings
        varying = [k for k in variables(poly) if not meanings[k].names.isdisjoint(self._varying)]
        found: dict[tuple[Expr, ...], dict[tuple[int, ...], object]] = {}
        for powers, c in poly.terms():
            factors = tuple(meanings[k] for k in varying for _ in range(powers[k]))
            found.setdefault(factors, {})[tuple(0 if k in varying else p for k, p in enumerate(powers))] = c
        return {factors: self.algebra.context.from_dict(part) for factors, part in found.items()}

    def combined(self, parts: Iterable[tuple[Rational, Terms]]) -> Terms:
        """The sum of these multiples. What is left over one divisor is added up, as S/N + I/N is to 1."""
        terms = combination(parts)
        for below in dict.fromkeys(shape.below for shape in terms if shape.below != ONE):
            shapes = [shape for shape in terms if shape.below == below]
            if len(shapes) > 1:
                whole = sum((terms.pop(shape) * self.algebra(shape.value) for shape in shapes), self.algebra.zero)
                terms = combination([(self.algebra.one, terms), (self.algebra.one, self._split(whole))])
        return terms

    def of_sum(self, classes: Iterable[str]) -> Terms:
        return self.combined((self.algebra.one, self.of_class[name]) for name in classes)

    def crowding(self, classes: Sequence[str], terms: Terms) -> list[Expr]:
        """The h of the term -h x^2 of each class. Empty unless each has one."""
        found = [terms.get(Shape((symbol(name), symbol(name)))) for name in classes]
        crowding = [self.written(-c) for c in found if c]
        return crowding if all(found) and all(self.prover.value_of(h) > 0 for h in crowding) else []

    # Coefficients

    def written(self, c: Rational) -> Expr:
        return self.algebra.written_out(c.above) / self.algebra.written_out(c.below)

    def has_sign(self, value: Expr, strict: bool = False) -> bool:
        """Whether a constant is non-negative, or positive if `strict`, by the hypotheses so far."""
        if self.prover.setting.domain().sign(value) >= (POSITIVE if strict else NONNEGATIVE):
            return True
        if self.prover.value_of(value) < 0:
            return False
        obligation = Obligation("the sign of a coefficient", value, "positive" if strict else "nonnegative")
        if obligation not in self._signs:
            with self.prover.outright():
                self._signs[obligation] = self.prover.shows([obligation])
        return self._signs[obligation]

    def forget_failures(self) -> None:
        """For when there is a new hypothesis."""
        self._signs = {obligation: True for obligation, is_shown in self._signs.items() if is_shown}

    def is_nonnegative(self, c: Rational) -> bool:
        signs = {coefficient > 0 for coefficient in c.above.coeffs()}
        if len(signs) < 2 and all(coefficient > 0 for coefficient in c.below.coeffs()):
            return False not in signs
        return self.has_sign(self.written(c))

    def gain(self, c: Rational) -> Rational:
        """A non-negative constant that is at least c: itself or 0 if its sign is known, and else its positive terms."""
        if self.is_nonnegative(c):
            return c
        if self.is_nonnegative(-c):
            return self.algebra.zero
        positive = {powers: coefficient for powers, coefficient in c.above.terms() if coefficient > 0}
        return self.algebra.whole(self.algebra.context.from_dict(positive)) / self.algebra.whole(c.below)

    def least(self, values: Iterable[Expr]) -> Expr:
        return self._extreme("min", values)

    def largest(self, values: Iterable[Expr]) -> Expr:
        return self._extreme("max", values)

    def _extreme(self, function: str, values: Iterable[Expr]) -> Expr:
        """Of those that no other is known to outdo. So min(mu, mu + delta) is mu."""
        sign, given = 1 if function == "min" else -1, list(dict.fromkeys(values))
        kept: list[Expr] = []
        for value in sorted(given, key=lambda value: (sign * self.prover.value_of(value), sign * value.size)):
            if not any(self.has_sign((value - other) * sign) for other in kept):
                kept.append(value)
        members = [value if value.size == 1 else self.prover.simplified(value) for value in given if value in kept]
        return reduce(lambda first, second: call(function, first, second), members)


def combination(parts: Iterable[tuple[Rational, Mapping[Shape, Rational]]]) -> Terms:
    total: Terms = {}
    for multiple, terms in parts:
        is_one = multiple == multiple.field.one
        for shape, c in terms.items():
            part = c if is_one else multiple * c
            total[shape] = total[shape] + part if shape in total else part
    return {shape: c for shape, c in total.items() if c}


def divides(factors: Sequence[Expr], shape: Shape) -> Shape | None:
    """What is left above the line of a shape when these factors are taken out, if it has them."""
    for factor in factors:
        if factor not in shape.factors:
            return None
        shape = shape.without(factor)
    return Shape(shape.factors)
