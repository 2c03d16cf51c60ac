"""Writing a rational function as briefly as a paper would: factored, and in the sums that its author uses.

The numerator and the denominator are factored. An irreducible factor p that is not itself a familiar sum is written as

    p = d q + r,

where d is a familiar sum such as mu + gamma, or the variable that occurs in the most terms. The same is done to q and
to r. Of the forms tried, the one with the fewest characters is kept. Every form equals p exactly, so the choices made
here decide only how a formula looks.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from copy import copy
from dataclasses import dataclass
from functools import lru_cache

from wabah.algebra.polynomials import is_constant, monomials
from wabah.algebra.rational import Field, Poly, Rational, variables
from wabah.algebra.reals import as_fraction, exact
from wabah.model.calculus import substitute
from wabah.model.evaluation import evaluate
from wabah.model.expression import Expr, add, invert, multiply, number, split_product, summands
from wabah.model.printing import text

# The longer a polynomial is, the fewer forms of it are tried. These are numbers of terms.
_LONGEST_LEFT_AS_A_SUM = 8
_LONGEST_WITH_TWO_DIVISIONS_OF_EACH_KIND = 12
_LONGEST_WITH_BOTH_KINDS_OF_DIVISION = 30
_LONGEST_EVALUATED = 60


@lru_cache(maxsize=10_000)
def length(node: Expr) -> int:
    """The number of characters that an expression prints as."""
    return len(text(node))


def _is_difference(node: Expr) -> bool:
    return any(term.op == "neg" for term in summands(node))


def _positive_terms_first(terms: Iterable[Expr]) -> Expr:
    return add(sorted(terms, key=lambda term: term.op == "neg"))


def _reversed_difference(difference: Expr) -> Expr:
    """b - a, for a - b."""
    return _positive_terms_first(summands(-difference))


def _up_to_a_constant(poly: Poly) -> str:
    """A key that a polynomial shares with its constant multiples."""
    return str(poly / poly.leading_coefficient())


@dataclass(frozen=True)
class _FamiliarSum:
    shown: Expr
    poly: Poly
    variables: list[int]


@dataclass(frozen=True)
class _Division:
    """p = d q + r"""

    divisor: Expr
    quotient: Poly
    remainder: Poly

    @property
    def terms(self) -> int:
        return len(self.quotient) + len(self.remainder)


class Shortener:
    """`sums` pairs each familiar sum, as it should print, with its meaning. Factors are given the sign that makes
    them positive at the values in `sample`, so that 1 - p prints and not p - 1."""

    def __init__(self, field: Field, sums: Iterable[tuple[Expr, Expr]], sample: Mapping[str, float]) -> None:
        self.field = field
        self._sample = sample
        self._keeps_signs = False
        self._shortest_forms: dict[str, Expr] = {}
        self._sums: dict[str, _FamiliarSum] = {}
        for shown, meaning in sums:
            if meaning.names <= field.index.keys():
                with suppress(ZeroDivisionError):
                    self._add_familiar_sum(shown, field(meaning))

    def keeping_signs(self) -> "Shortener":
        """One that writes no minus into a polynomial whose coefficients are positive, even where that is shorter."""
        other = copy(self)
        other._keeps_signs, other._shortest_forms = True, {}
        return other

    def _add_familiar_sum(self, shown: Expr, value: Rational) -> None:
        is_sum = value.below.is_one() and len(value.above) > 1
        shows_a_fraction = "inv" in shown.ops and bool(shown.args)
        if is_sum and not shows_a_fraction:
            familiar = _FamiliarSum(shown, value.above, variables(value.above))
            self._sums.setdefault(_up_to_a_constant(value.above), familiar)

    def __call__(self, value: Rational) -> Expr:
        """The value as one fraction."""
        scale, above, below = split_product(self.polynomial(value.above) / self.polynomial(value.below))
        if scale < 0 and len(above) == 1 and _is_difference(above[0]):
            scale, above = -scale, [_reversed_difference(above[0])]
        return multiply([number(scale), *above, *map(invert, below)])

    def terms_in(self, value: Rational) -> int:
        """The number of terms in the factors that are not familiar: a cheap guess at how long the formula will be."""
        count = 0
        for poly in (value.above, value.below):
            _, factors = self.field.factor(poly)
            count += sum(len(factor) for factor, _ in factors if len(factor) > 1 and self._as_familiar(factor) is None)
        return count

    def as_sum(self, value: Rational) -> Expr:
        """The value as a sum of up to four fractions, where that is shorter than one fraction."""
        one_fraction = self(value)
        terms = summands(self.polynomial(value.above))
        if not 1 < len(terms) <= 4 or is_constant(value.below):
            return one_fraction
        named_sums = [known for known in self._sums.values() if known.shown.name]
        meanings = {known.shown.name: self.field.written_out(known.poly) for known in named_sums}
        denominator = self.field.whole(value.below)
        fractions = [self(self.field(substitute(term, meanings)) / denominator) for term in terms]
        return min(one_fraction, add(fractions), key=length)

    def polynomial(self, poly: Poly) -> Expr:
        """The polynomial as a product, shortest factors first."""
        if len(poly) <= 1:
            return self.field.written_out(poly)
        familiar = self._as_familiar(poly)
        if familiar is not None and not self._looks_negative(poly):
            return familiar
        scale, factors = self.field.factor(poly)
        powers = []
        for factor, order in sorted(factors, key=lambda pair: (len(pair[0]), variables(pair[0]))):
            if self._looks_negative(factor):
                factor, scale = -factor, scale * (-1) ** order
            powers.append(self._irreducible(factor) ** order)
        return multiply([number(as_fraction(scale)), *powers])

    def _looks_negative(self, poly: Poly) -> bool:
        """By its value at the sample, or failing that, by the signs of most of its coefficients."""
        coefficients = poly.coeffs()
        if all(c > 0 for c in coefficients):
            return False
        if len(poly) <= _LONGEST_EVALUATED and not any("lag" in meaning.ops for meaning in self.field.meanings):
            values = {i: self._sample_value(i) for i in variables(poly)}
            if all(map(math.isfinite, values.values())):
                at_sample = poly.subs({i: exact(value) for i, value in values.items()})
                return bool(at_sample.leading_coefficient() < 0)
        return 2 * sum(c < 0 for c in coefficients) > len(coefficients)

    def _sample_value(self, variable: int) -> float:
        meaning = self.field.meanings[variable]
        return self._sample[meaning.name] if meaning.name else evaluate(meaning, self._sample)

    def _as_familiar(self, poly: Poly) -> Expr | None:
        """The polynomial as a number times a familiar sum, if it is one."""
        known = self._sums.get(_up_to_a_constant(poly))
        if known is None:
            return None
        scale = as_fraction(poly.leading_coefficient() / known.poly.leading_coefficient())
        if scale < 0 and _is_difference(known.shown):
            return number(-scale) * _reversed_difference(known.shown)
        return number(scale) * known.shown

    def _irreducible(self, poly: Poly) -> Expr:
        key = str(poly)
        if key not in self._shortest_forms:
            self._shortest_forms[key] = min(self._forms_of(poly), key=length)
        return self._shortest_forms[key]

    def _forms_of(self, poly: Poly) -> list[Expr]:
        if len(poly) <= 1:
            return [self.field.written_out(poly)]
        familiar = self._as_familiar(poly)
        if familiar is not None:
            return [familiar]
        forms = [self._written(division) for division in self._best_divisions(poly)]
        if len(poly) <= _LONGEST_LEFT_AS_A_SUM or not forms:
            # It goes first, so that it wins a tie.
            forms.insert(0, self.field.written_out(poly))
        return forms

    def _written(self, division: _Division) -> Expr:
        scale, above, below = split_product(division.divisor * self.polynomial(division.quotient))
        # The divisor may be a factor of the quotient again.
        orders = Counter(sorted(above, key=lambda factor: factor.op == "add"))
        product = multiply([number(scale), *(factor**order for factor, order in orders.items()), *map(invert, below)])
        return _positive_terms_first([*summands(product), *summands(self.polynomial(division.remainder))])

    def _best_divisions(self, poly: Poly) -> list[_Division]:
        of_each_kind = 2 if len(poly) <= _LONGEST_WITH_TWO_DIVISIONS_OF_EACH_KIND else 1
        by_sums = sorted(self._divisions_by_sums(poly), key=lambda division: division.terms)
        best = by_sums[:of_each_kind] + self._divisions_by_variables(poly, of_each_kind)
        return best if len(poly) <= _LONGEST_WITH_BOTH_KINDS_OF_DIVISION else best[:1]

    def _divisions_by_sums(self, poly: Poly) -> Iterator[_Division]:
        """Those that save terms. For a sum d = c x + e with a constant c, the remainder is p at x = -e/c."""
        field, present = self.field, set(variables(poly))
        for known in self._sums.values():
            divisor = known.poly
            if not present.issuperset(known.variables):
                continue
            if self._keeps_signs and min(poly.coeffs()) > 0:
                if min(divisor.coeffs()) > 0 and (division := self._division_without_a_minus(poly, known)).quotient:
                    yield division
                continue
            for x in known.variables:
                c = divisor.derivative(x)
                if not is_constant(c):
                    continue
                remainder = field.put(poly, x, field.generators[x] - divisor / c, field.one.above)
                division = _Division(known.shown, (poly - remainder) / divisor, remainder)
                if division.terms < len(poly):
                    yield division

    def _division_without_a_minus(self, poly: Poly, known: _FamiliarSum) -> _Division:
        """Take away each multiple of the sum that leaves no coefficient negative."""
        context, leading = self.field.context, next(iter(known.poly.terms()))
        quotient, remainder = context.constant(0), poly
        for powers, scale in poly.terms():
            self.field.budget.spend(len(poly))
            term = context.from_dict({powers: scale}) // context.from_dict(dict([leading]))
            rest = remainder - term * known.poly
            if all(c > 0 for c in rest.coeffs()):
                quotient, remainder = quotient + term, rest
        return _Division(known.shown, quotient, remainder)

    def _divisions_by_variables(self, poly: Poly, most: int) -> list[_Division]:
        """By the variables that occur in the most terms."""
        field = self.field
        field.budget.spend(len(poly) * len(field.generators) / 5)
        uses = Counter(x for monomial in monomials(poly) for x, _ in monomial)
        commonest = sorted(uses, key=lambda x: (-uses[x], x))[:most]
        return [
            _Division(field.meanings[x], poly // field.generators[x], poly.subs({x: 0}))
            for x in commonest
            if uses[x] > 1
        ]
