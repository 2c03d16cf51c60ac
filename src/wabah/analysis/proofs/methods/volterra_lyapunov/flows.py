"""The rates in the ratios x = S/S* of the classes to their values at rest.

Each term of a rate is its own value at the equilibrium, which is called its *flow*, times a product of ratios:

    beta S I/(1 + a I)  =  beta S* I*/(1 + a I*) * x_S x_I/x_1,      where x_1 = (1 + a I)/(1 + a I*).

The things that have a ratio are the *bases*: the classes, the sums that the rates divide by, and parts such as S^q.
"""

from collections.abc import Callable, Iterator, Mapping
from functools import reduce
from typing import Any, TypeVar

from wabah.algebra.budget import OverBudget
from wabah.checker.setting import Setting, State
from wabah.checker.volterra import Powers, moving_classes
from wabah.model.calculus import substitute, transform
from wabah.model.expression import ONE, Expr, as_number, multiply, names_in, split_product, summands, symbol
from wabah.model.terms import canonical

_MOST_TERMS = 400
_HIGHEST_POWER = 6

# A formula, a rational function, or an array with a float for each sample.
Coefficient = TypeVar("Coefficient", bound=Any)
# A sum of products of ratios, each with its coefficient.
Terms = dict[Powers, Coefficient]


class Flows:
    """`of[name]` has the signed flow that goes with each product of ratios in the rate of that class."""

    def __init__(self, rates: Mapping[str, Expr], state: State) -> None:
        self.classes, self.state = list(rates), state
        found = [*map(symbol, rates), *(base for rate in rates.values() for base in self._bases_in(rate))]
        # A base in two classes, such as 1 + a S + c I, is needed with each of them at rest too.
        pairs = [base for base in found if len(self.classes_in(base)) == 2]
        found += [substitute(base, {name: state[name]}) for base in pairs for name in self.classes_in(base)]
        self._index: dict[str, int] = {}
        self.bases: list[Expr] = []
        for base in found:
            if self._index.setdefault(canonical(base), len(self.bases)) == len(self.bases):
                self.bases.append(base)
        self.one: Powers = (0,) * len(self.bases)
        self.of = {name: self.terms_of(rate) for name, rate in rates.items()}

    def classes_in(self, node: Expr) -> list[str]:
        return [name for name in self.classes if name in node.names]

    def _factors(self, node: Expr) -> Iterator[tuple[Expr, int]]:
        """Of a product, those that vary, each with its whole power."""
        _, above, below = split_product(node)
        for factor, sign in (*((factor, 1) for factor in above), *((factor, -1) for factor in below)):
            order = as_number(factor.args[1]) if factor.op == "pow" else None
            if order in range(-_HIGHEST_POWER, _HIGHEST_POWER + 1) and factor.args[0].op in ("name", "add"):
                yield factor.args[0], sign * int(order or 0)
            else:
                yield factor, sign

    def _is_multiplied_out(self, factor: Expr, power: int) -> bool:
        """A bracket such as b - c I/(h + I) is a contact rate that falls, and its terms are no flows of their own."""
        if factor.op != "add" or power < 0:
            return False
        subtracts = any(term.op == "neg" and self.classes_in(term) for term in summands(factor))
        return not subtracts or len(self.classes_in(factor)) > 1 or self.is_a_polynomial(factor)

    def _bases_in(self, node: Expr) -> Iterator[Expr]:
        for term in summands(node):
            for factor, power in self._factors(term):
                if self._is_multiplied_out(factor, power):
                    yield from self._bases_in(factor)
                elif self.classes_in(factor):
                    yield factor

    def terms_of(self, node: Expr) -> Terms[Expr]:
        """A rate, or a base that is a polynomial, with its brackets multiplied out."""
        total: Terms[Expr] = {}
        for term in summands(node):
            scale = split_product(term)[0]
            own = {self.one: ONE * scale.numerator / scale.denominator}
            for factor, power in self._factors(term):
                if not self.classes_in(factor):
                    own = product(own, {self.one: _to_the(factor, power)})
                elif self._is_multiplied_out(factor, power):
                    own = reduce(product, [self.terms_of(factor)] * power, own)
                else:
                    y = tuple(p * power for p in self.unit(factor))
                    own = product(own, {y: _to_the(substitute(factor, self.state), power)})
            total = total_of(total, own)
        return total

    def is_a_polynomial(self, base: Expr) -> bool:
        """Whether it is a sum of products of the classes, with constant coefficients."""
        factors = (own for term in summands(base) for own in self._factors(term) if self.classes_in(own[0]))
        return base.op == "add" and all(factor.op == "name" and power > 0 for factor, power in factors)

    def totals(self) -> list[Expr]:
        """The sums of classes that the rates divide by."""
        return [base for base in self.bases if base.op == "add" and all(arg.name in self.of for arg in base.args)]

    def unit(self, base: Expr | str) -> Powers:
        """The ratio of one base alone."""
        index = self._index[canonical(symbol(base) if isinstance(base, str) else base)]
        return tuple(int(k == index) for k in range(len(self.bases)))

    def depends_on(self, y: Powers) -> set[str]:
        return {name for base, power in zip(self.bases, y, strict=True) if power for name in self.classes_in(base)}

    def is_of_classes(self, y: Powers) -> bool:
        """Whether it has no other base."""
        return not any(y[len(self.classes) :])

    def with_at_rest(self, y: Powers, names: set[str]) -> Powers | None:
        """What is left of a ratio when these classes are at rest. None if that needs a base that is not here."""
        left = self.one
        for base, power in zip(self.bases, y, strict=True):
            if power and not names.issuperset(self.classes_in(base)):
                there = substitute(base, {name: self.state[name] for name in names})
                if canonical(there) not in self._index:
                    return None
                left = product_of(left, tuple(p * power for p in self.unit(there)))
        return left


def with_removed_classes(
    setting: Setting, rate_of: Callable[[str], Expr], simplified: Callable[[Expr], Expr]
) -> dict[str, Expr]:
    """The rates with the removed classes that they use, but with its constant value for any total that those make up.
    It is empty if they need a class that is left aside."""
    classes = moving_classes(setting)
    others = {name: value for name, value in setting.removed.items() if name not in classes}

    def constant(node: Expr) -> Expr | None:
        if node.names.isdisjoint(setting.removed):
            return node
        if node.op != "add":
            return None
        value = simplified(substitute(node, setting.removed))
        return value if setting.is_constant(value) else None

    rates = {name: substitute(transform(rate_of(name), constant), others) for name in classes}
    in_use = names_in(rates[name] for name in setting.reduced)
    rates = {name: rate for name, rate in rates.items() if name in setting.reduced or name in in_use}
    are_closed = names_in(rates.values()).intersection(setting.classes) <= rates.keys()
    return rates if are_closed else {}


def _to_the(base: Expr, power: int) -> Expr:
    return base**power if power > 0 else multiply([ONE / base**-power])


def product_of(first: Powers, second: Powers) -> Powers:
    return tuple(p + q for p, q in zip(first, second, strict=True))


def quotient_of(first: Powers, second: Powers) -> Powers:
    return tuple(p - q for p, q in zip(first, second, strict=True))


def total_of(*sums: Terms[Coefficient]) -> Terms[Coefficient]:
    total: Terms[Coefficient] = {}
    for terms in sums:
        for y, coefficient in terms.items():
            total[y] = total[y] + coefficient if y in total else coefficient
    return total


def product(first: Terms[Coefficient], second: Terms[Coefficient]) -> Terms[Coefficient]:
    total = total_of(*({product_of(y, z): a * b for z, b in second.items()} for y, a in first.items()))
    if len(total) > _MOST_TERMS:
        raise OverBudget
    return total
