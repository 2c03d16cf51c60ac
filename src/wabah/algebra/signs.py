"""The sign of an expression for all positive values of its names. An answer is a proof; UNKNOWN is no disproof.

Three sound rules are tried, and the sets of signs that they allow are intersected:

    shape         The rules of signs are followed up the expression: a sum of positive terms is positive, and so on.
    coefficients  In non-negative variables, a polynomial whose coefficients all have one sign has that sign.
    factors       A product has the product of the signs of its factors, and an even power is not negative.

An assumption is used by a change of variable, after which every variable again ranges over all positive numbers. For a
positive bound c, x > c becomes x = c + y, and x < c becomes x = c/(1 + y). The slack y takes over the name of x.
"""

from collections.abc import Iterable
from collections.abc import Set as AbstractSet
from contextlib import suppress
from copy import copy
from dataclasses import dataclass
from enum import Flag, auto
from functools import reduce

from wabah.algebra.budget import Budget, OverBudget
from wabah.algebra.rational import Field, Poly, Rational, variables
from wabah.model.calculus import substitute
from wabah.model.expression import COMPARISONS, ONE, Expr, symbol


class Sign(Flag):
    """The set of signs that a quantity may take. `a in b` says that a is a subset of b."""

    NEGATIVE = auto()
    ZERO = auto()
    POSITIVE = auto()
    NONNEGATIVE = ZERO | POSITIVE
    NONPOSITIVE = ZERO | NEGATIVE
    UNKNOWN = NEGATIVE | ZERO | POSITIVE

    def times(self, other: "Sign") -> "Sign":
        product = Sign.ZERO if Sign.ZERO in self | other else Sign(0)
        if Sign.POSITIVE in self:
            product |= other
        if Sign.NEGATIVE in self:
            product |= other.negated()
        return product

    def to_the_power(self, order: int) -> "Sign":
        return self if order % 2 else self.times(self) & Sign.NONNEGATIVE

    def negated(self) -> "Sign":
        result = self & Sign.ZERO
        if Sign.NEGATIVE in self:
            result |= Sign.POSITIVE
        if Sign.POSITIVE in self:
            result |= Sign.NEGATIVE
        return result

    def plus(self, other: "Sign") -> "Sign":
        both = self | other
        if Sign.POSITIVE in both and Sign.NEGATIVE in both:
            return Sign.UNKNOWN
        return both if Sign.ZERO in self & other else both & ~Sign.ZERO


_DEFINITE = (Sign.POSITIVE, Sign.NEGATIVE, Sign.ZERO)
_MOST_TERMS = 150


def coefficient_sign(poly: Poly, positive: AbstractSet[int], nonnegative: AbstractSet[int]) -> Sign:
    """The sign that the coefficients show, given the variables known to be positive and non-negative."""
    if poly.is_zero():
        return Sign.ZERO
    coefficients = poly.coeffs()
    starts_positive = coefficients[0] > 0
    has_both_signs = any((c > 0) != starts_positive for c in coefficients)
    if has_both_signs or not set(variables(poly)) <= {*positive, *nonnegative}:
        return Sign.UNKNOWN
    # The sign is strict if some term is left when every variable that may be zero is zero.
    zeros = {variable: 0 for variable in variables(poly) if variable not in positive}
    size = Sign.NONNEGATIVE if zeros and poly.subs(zeros).is_zero() else Sign.POSITIVE
    return size if starts_positive else size.negated()


@dataclass(frozen=True)
class _Substitution:
    """A `name`, as a `formula` in its slack, which has the same name."""

    name: str
    formula: Expr


class Signs:
    """What is known of the signs of names: every name is positive, but for those said to be non-negative or free."""

    def __init__(self, nonnegative: Iterable[str] = (), free: Iterable[str] = ()) -> None:
        self._known = dict.fromkeys(nonnegative, Sign.NONNEGATIVE) | dict.fromkeys(free, Sign.UNKNOWN)
        self._substitutions: tuple[_Substitution, ...] = ()
        # The same as `_known`, for the names as they stand after the substitutions.
        self._known_of_slacks = self._known

    def given(self, condition: Expr) -> "Signs":
        """These signs under one more comparison, if it bounds a name that occurs linearly; else these signs."""
        if condition.op not in COMPARISONS:
            return self
        left, right = condition.args
        excess = self._in_slacks(left - right if condition.op in (">", ">=") else right - left)
        try:
            substitution = self._of_slacks()._substitution_for(Field([excess], Budget(0.03))(excess))
        except (OverBudget, ZeroDivisionError):
            return self
        if substitution is None:
            return self
        narrowed = copy(self)
        narrowed._substitutions = (*self._substitutions, substitution)
        if condition.op in (">=", "<="):
            narrowed._known_of_slacks = self._known_of_slacks | {substitution.name: Sign.NONNEGATIVE}
        return narrowed

    def freeing(self, names: Iterable[str]) -> "Signs":
        """These signs, with nothing known of some more names."""
        free = dict.fromkeys(names, Sign.UNKNOWN)
        widened = copy(self)
        widened._known = self._known | free
        widened._known_of_slacks = self._known_of_slacks | free
        return widened

    def _of_slacks(self) -> "Signs":
        """The signs by which to judge an expression once the substitutions have been made in it."""
        signs = Signs()
        signs._known = signs._known_of_slacks = self._known_of_slacks
        return signs

    def _in_slacks(self, node: Expr) -> Expr:
        for substitution in self._substitutions:
            node = substitute(node, {substitution.name: substitution.formula})
        return node

    def _substitution_for(self, excess: Rational) -> _Substitution | None:
        """The change of variable that says `excess` > 0.

        That must read a x + b > 0 for a positive name x, with a and b of opposite signs, so that it bounds x by -b/a.
        The x with the shortest a is taken, and a lower bound before an upper one.
        """
        field = excess.field
        denominator_sign = self.of_polynomial(field, excess.below)
        if denominator_sign not in (Sign.POSITIVE, Sign.NEGATIVE):
            return None
        poly = excess.above if denominator_sign == Sign.POSITIVE else -excess.above
        in_atoms = {name for atom in field.meanings[len(field.index) :] for name in atom.names}
        lower_bounds, upper_bounds = [], []
        for name, x in field.index.items():
            if poly.degrees()[x] != 1 or name in self._known or name in in_atoms:
                continue
            b, a = field.coefficients(poly, x)
            signs = self.of_polynomial(field, a), self.of_polynomial(field, b)
            bound = field.written_out(-b) / field.written_out(a)
            if signs == (Sign.POSITIVE, Sign.NEGATIVE):
                lower_bounds.append((len(a), _Substitution(name, bound + symbol(name))))
            elif signs == (Sign.NEGATIVE, Sign.POSITIVE):
                upper_bounds.append((len(a), _Substitution(name, bound / (ONE + symbol(name)))))
        if not lower_bounds and not upper_bounds:
            return None
        _, substitution = min([*lower_bounds, *upper_bounds], key=lambda option: option[0])
        return substitution

    def of(self, node: Expr, budget: Budget | None = None) -> Sign:
        """The sign wherever the expression is defined."""
        budget = budget or Budget(0.05)
        found = self._narrow(Sign.UNKNOWN, node, budget)
        if found not in _DEFINITE and self._substitutions:
            found = self._of_slacks()._narrow(found, self._in_slacks(node), budget)
        # No sign is left only for an expression that is defined nowhere.
        return found or Sign.UNKNOWN

    def _narrow(self, possible: Sign, node: Expr, budget: Budget) -> Sign:
        """Those of the `possible` signs that the three rules allow, without the assumptions."""
        possible &= self._by_shape(node)
        if possible not in _DEFINITE:
            with suppress(OverBudget, ZeroDivisionError):
                possible &= self._of_fraction(Field([node], budget)(node))
        return possible

    def _of_fraction(self, value: Rational) -> Sign:
        if not value:
            return Sign.ZERO
        denominator_sign = self.of_polynomial(value.field, value.below) & ~Sign.ZERO
        return self.of_polynomial(value.field, value.above).times(denominator_sign)

    def of_rational(self, value: Rational) -> Sign:
        """As `of`, for a formula that may be long: the assumptions are tried on one factor at a time."""
        found = self._of_fraction(value)
        if found in _DEFINITE or not self._substitutions:
            return found
        with suppress(OverBudget):
            numerator_sign = self._of_factors_with_assumptions(value.field, value.above)
            found &= numerator_sign.times(self._of_factors_with_assumptions(value.field, value.below))
        return found or Sign.UNKNOWN

    def _of_factors_with_assumptions(self, field: Field, poly: Poly) -> Sign:
        scale, factors = field.factor(poly)
        found = Sign.POSITIVE if scale > 0 else Sign.NEGATIVE
        for factor, order in factors:
            factor_sign = self.of_polynomial(field, factor)
            if factor_sign != Sign.POSITIVE and len(factor) <= _MOST_TERMS:
                factor_sign = self.of(field.written_out(factor))
            found = found.times(factor_sign.to_the_power(order))
        return found

    def variable_signs(self, field: Field) -> tuple[set[int], set[int]]:
        """Which variables of a field are positive, and which non-negative."""
        signs = [self._by_shape(meaning) for meaning in field.meanings]
        return (
            {i for i, found in enumerate(signs) if found == Sign.POSITIVE},
            {i for i, found in enumerate(signs) if found in Sign.NONNEGATIVE},
        )

    def of_polynomial(self, field: Field, poly: Poly) -> Sign:
        """By the rules "coefficients" and "factors", without the assumptions."""
        positive, nonnegative = self.variable_signs(field)
        found = coefficient_sign(poly, positive, nonnegative)
        if found != Sign.UNKNOWN:
            return found
        try:
            scale, factors = field.factor(poly)
        except OverBudget:
            return found
        found = Sign.POSITIVE if scale > 0 else Sign.NEGATIVE
        for factor, order in factors:
            found = found.times(coefficient_sign(factor, positive, nonnegative).to_the_power(order))
        return found

    def _by_shape(self, node: Expr) -> Sign:
        if node.name:
            return self._known.get(node.name, Sign.POSITIVE)
        args = [self._by_shape(arg) for arg in node.args]
        match node.op:
            case "num":  # A negative number is a "neg" of a "num".
                return Sign.POSITIVE if node.number else Sign.ZERO
            case "pi" | "exp":
                return Sign.POSITIVE
            case "neg":
                return args[0].negated()
            case "inv":
                return (args[0] & ~Sign.ZERO) or Sign.UNKNOWN
            case "tanh":
                return args[0]
            case "add":
                return reduce(Sign.plus, args)
            case "mul":
                return reduce(Sign.times, args)
            case "sqrt" | "abs":
                return Sign.POSITIVE if args[0] == Sign.POSITIVE else Sign.NONNEGATIVE
            case "pow" if args[0] in Sign.NONNEGATIVE:
                return args[0] | Sign.POSITIVE
            case "pow" if node.args[1].op == "num" and node.args[1].number % 2 == 0:
                return Sign.NONNEGATIVE
            case "step":
                return Sign.NONNEGATIVE
            case "max" if any(arg in Sign.NONNEGATIVE for arg in args):
                return Sign.POSITIVE if Sign.POSITIVE in args else Sign.NONNEGATIVE
            case "min" | "max" | "if":  # Each takes the value of one of its last two arguments.
                return args[-1] | args[-2]
        return Sign.UNKNOWN
