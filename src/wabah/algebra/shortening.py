"""Writing a rational function as briefly as a paper would: factored, and in the sums that its author uses."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import lru_cache

from wabah.algebra.rational import Field, Poly, Rational, variables
from wabah.algebra.reals import as_fraction, exact
from wabah.model.calculus import substitute
from wabah.model.evaluation import evaluate
from wabah.model.expression import Expr, add, invert, multiply, number, split_product, summands
from wabah.model.printing import text


@lru_cache(maxsize=10_000)
def length(node: Expr) -> int:
    return len(text(node))


def _is_difference(node: Expr) -> bool:
    return any(term.op == "neg" for term in summands(node))


def _turned(difference: Expr) -> Expr:
    return add(sorted(summands(-difference), key=lambda term: term.op == "neg"))


class Shortener:
    """`sums` pairs each familiar sum, as it should print, with its meaning. Factors are turned to be positive at
    `sample`, so that 1 - p prints and not p - 1."""

    def __init__(self, field: Field, sums: Iterable[tuple[Expr, Expr]], sample: Mapping[str, float]) -> None:
        self.field, self._sample = field, sample
        self._done: dict[str, Expr] = {}
        self._sums: dict[str, tuple[Expr, Poly]] = {}
        for shown, meaning in sums:
            if meaning.names <= field.index.keys():
                with suppress(ZeroDivisionError):
                    self._learn(shown, field(meaning))

    def _learn(self, shown: Expr, value: Rational) -> None:
        if value.below.is_one() and len(value.above) > 1 and ("inv" not in shown.ops or not shown.args):
            self._sums.setdefault(str(value.above / value.above.leading_coefficient()), (shown, value.above))

    def __call__(self, value: Rational) -> Expr:
        scale, above, below = split_product(self.polynomial(value.above) / self.polynomial(value.below))
        if scale < 0 and len(above) == 1 and _is_difference(above[0]):
            scale, above = -scale, [_turned(above[0])]
        return multiply([number(scale), *above, *map(invert, below)])

    def terms_in(self, value: Rational) -> int:
        """The number of terms in the factors that are not familiar: a cheap guess at how long the formula will be."""
        factors = (factor for poly in (value.above, value.below) for factor, _ in self.field.factor(poly)[1])
        return sum(len(factor) for factor in factors if len(factor) > 1 and self._familiar(factor) is None)

    def as_sum(self, value: Rational) -> Expr:
        """The value as a sum of fractions where that is shorter than one fraction."""
        whole, terms = self(value), summands(self.polynomial(value.above))
        if not 1 < len(terms) <= 4 or value.below.is_constant():
            return whole
        meanings = {shown.name: self.field.written_out(poly) for shown, poly in self._sums.values() if shown.name}
        below = self.field.whole(value.below)
        return min(whole, add(self(self.field(substitute(t, meanings)) / below) for t in terms), key=length)

    def polynomial(self, poly: Poly) -> Expr:
        if len(poly) <= 1:
            return self.field.written_out(poly)
        if (familiar := self._familiar(poly)) is not None and not self._points_down(poly):
            return familiar
        scale, factors = self.field.factor(poly)
        parts = []
        for factor, order in sorted(factors, key=lambda pair: (len(pair[0]), variables(pair[0]))):
            if self._points_down(factor):
                factor, scale = -factor, scale * (-1) ** order
            parts.append(self._irreducible(factor) ** order)
        return multiply([number(as_fraction(scale)), *parts])

    def _points_down(self, poly: Poly) -> bool:
        coefficients = poly.coeffs()
        if all(c > 0 for c in coefficients):
            return False
        if len(poly) <= 60 and not any("lag" in meaning.ops for meaning in self.field.meanings):
            values = {i: self._value_of(i) for i in variables(poly)}
            if all(map(math.isfinite, values.values())):
                return bool(poly.subs({i: exact(value) for i, value in values.items()}).leading_coefficient() < 0)
        return 2 * sum(c < 0 for c in coefficients) > len(coefficients)

    def _value_of(self, variable: int) -> float:
        meaning = self.field.meanings[variable]
        return self._sample[meaning.name] if meaning.name else evaluate(meaning, self._sample)

    def _familiar(self, poly: Poly) -> Expr | None:
        found = self._sums.get(str(poly / poly.leading_coefficient()))
        if found is None:
            return None
        shown, scale = found[0], as_fraction(poly.leading_coefficient() / found[1].leading_coefficient())
        if scale < 0 and _is_difference(shown):
            shown, scale = _turned(shown), -scale
        return number(scale) * shown

    def _irreducible(self, poly: Poly) -> Expr:
        key = str(poly)
        if key not in self._done:
            forms = [self._familiar(poly)] if len(poly) > 1 else [self.field.written_out(poly)]
            if forms[0] is None:
                forms = [self._joined(*division) for division in self._divisions(poly)]
                if len(poly) <= 8 or not forms:
                    forms.insert(0, self.field.written_out(poly))
            self._done[key] = min((form for form in forms if form is not None), key=length)
        return self._done[key]

    def _joined(self, divisor: Expr, quotient: Poly, remainder: Poly) -> Expr:
        scale, above, below = split_product(divisor * self.polynomial(quotient))
        first = multiply(
            [
                number(scale),
                *(f**n for f, n in Counter(sorted(above, key=lambda f: f.op == "add")).items()),
                *map(invert, below),
            ]
        )
        terms = [*summands(first), *summands(self.polynomial(remainder))]
        return add(sorted(terms, key=lambda term: term.op == "neg"))

    def _divisions(self, poly: Poly) -> list[tuple[Expr, Poly, Poly]]:
        """The best ways to write divisor*quotient + remainder: by familiar sums, and by the commonest variable."""
        field, present = self.field, set(variables(poly))
        found = []
        for shown, divisor in self._sums.values():
            for variable in variables(divisor) if present.issuperset(variables(divisor)) else ():
                slope = divisor.derivative(variable)
                if slope.is_constant():
                    root = field.generators[variable] - divisor / slope
                    remainder = field.put(poly, variable, root, field.one.above)
                    quotient = (poly - remainder) / divisor
                    if len(quotient) + len(remainder) < len(poly):
                        found.append((shown, quotient, remainder))
        found.sort(key=lambda division: len(division[1]) + len(division[2]))
        field.budget.spend(len(poly) * len(field.generators) / 5)
        uses = Counter(i for powers in poly.monoms() for i in present if powers[i])
        breadth = 2 if len(poly) <= 12 else 1
        common: list[tuple[Expr, Poly, Poly]] = [
            (field.meanings[variable], poly // field.generators[variable], poly.subs({variable: 0}))
            for variable, count in sorted(uses.items(), key=lambda use: (-use[1], use[0]))[:breadth]
            if count > 1
        ]
        return (found[:breadth] + common) if len(poly) <= 30 else (found + common)[:1]
