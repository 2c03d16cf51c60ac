"""The sign of an expression for all positive values of its names. An answer is a proof; UNKNOWN is no disproof."""

from collections.abc import Iterable
from collections.abc import Set as AbstractSet
from contextlib import suppress
from copy import copy
from enum import Flag, auto
from functools import reduce
from operator import sub

from wabah.algebra.budget import Budget, OverBudget
from wabah.algebra.rational import Field, Poly, Rational, variables
from wabah.model.calculus import substitute
from wabah.model.expression import COMPARISONS, ONE, Expr, symbol


class Sign(Flag):
    """The signs that a quantity may take."""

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

    def negated(self) -> "Sign":
        return (
            (self & Sign.ZERO)
            | (Sign.POSITIVE if Sign.NEGATIVE in self else Sign(0))
            | (Sign.NEGATIVE if Sign.POSITIVE in self else Sign(0))
        )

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
    upward = coefficients[0] > 0
    if any((c > 0) != upward for c in coefficients) or not set(variables(poly)) <= {*positive, *nonnegative}:
        return Sign.UNKNOWN
    may_vanish = {variable: 0 for variable in variables(poly) if variable not in positive}
    found = Sign.NONNEGATIVE if may_vanish and poly.subs(may_vanish).is_zero() else Sign.POSITIVE
    return found if upward else found.negated()


class Signs:
    """Every name is positive, but for those said to be non-negative or free."""

    def __init__(self, nonnegative: Iterable[str] = (), free: Iterable[str] = ()) -> None:
        self._known = dict.fromkeys(nonnegative, Sign.NONNEGATIVE) | dict.fromkeys(free, Sign.UNKNOWN)
        self._changes: tuple[tuple[str, Expr], ...] = ()
        self._changed = self

    def given(self, condition: Expr) -> "Signs":
        """These signs under one more comparison, if it bounds a name that occurs linearly; else these signs.

        The name is reused as the slack: e > b turns e into b + e, and p < 1 turns p into 1/(1 + p).
        """
        if condition.op not in COMPARISONS:
            return self
        excess = self._with_slack(sub(*condition.args[:: 1 if condition.op[0] == ">" else -1]))
        try:
            change = self._changed._slack_for(Field([excess], Budget(0.03))(excess))
        except (OverBudget, ZeroDivisionError):
            return self
        if change is None:
            return self
        narrowed = copy(self)
        narrowed._changes, narrowed._changed = (*self._changes, change), Signs()
        may_vanish = {change[0]: Sign.NONNEGATIVE} if condition.op.endswith("=") else {}
        narrowed._changed._known = self._changed._known | may_vanish
        return narrowed

    def freeing(self, names: Iterable[str]) -> "Signs":
        """These signs, with nothing known of some more names."""
        free = dict.fromkeys(names, Sign.UNKNOWN)
        other, changed = copy(self), copy(self._changed)
        other._known, changed._known = self._known | free, changed._known | free
        other._changed = changed._changed = changed if self._changes else other
        return other

    def _slack_for(self, excess: Rational) -> tuple[str, Expr] | None:
        field = excess.field
        below = self.of_polynomial(field, excess.below)
        if below not in (Sign.POSITIVE, Sign.NEGATIVE):
            return None
        poly = excess.above if below == Sign.POSITIVE else -excess.above
        in_atoms = {name for meaning in field.meanings[len(field.index) :] for name in meaning.names}
        options = []
        for name, variable in field.index.items():
            if poly.degrees()[variable] == 1 and name not in self._known and name not in in_atoms:
                rest, slope = field.coefficients(poly, variable)
                signs = self.of_polynomial(field, slope), self.of_polynomial(field, rest)
                bound = field.written_out(-rest) / field.written_out(slope)
                if signs in ((Sign.POSITIVE, Sign.NEGATIVE), (Sign.NEGATIVE, Sign.POSITIVE)):
                    rises = signs[0] == Sign.POSITIVE
                    options.append(
                        (len(slope), not rises, name, bound + symbol(name) if rises else bound / (ONE + symbol(name)))
                    )
        return min(options, key=lambda option: option[:2])[2:] if options else None

    def _with_slack(self, node: Expr) -> Expr:
        for name, value in self._changes:
            node = substitute(node, {name: value})
        return node

    def of(self, node: Expr, budget: Budget | None = None) -> Sign:
        """The sign wherever the expression is defined."""
        found, budget = Sign.UNKNOWN, budget or Budget(0.05)
        for signs in dict.fromkeys([self, self._changed]):
            form = node if signs is self else self._with_slack(node)
            found &= signs._by_shape(form)
            if found not in _DEFINITE:
                with suppress(OverBudget, ZeroDivisionError):
                    found &= signs._of_fraction(Field([form], budget)(form))
            if found in _DEFINITE:
                break
        return found or Sign.UNKNOWN

    def _of_fraction(self, value: Rational) -> Sign:
        if not value:
            return Sign.ZERO
        below = self.of_polynomial(value.field, value.below) & ~Sign.ZERO
        return self.of_polynomial(value.field, value.above).times(below)

    def of_rational(self, value: Rational) -> Sign:
        found, field = self._of_fraction(value), value.field
        if found in _DEFINITE or not self._changes:
            return found
        with suppress(OverBudget):
            narrowed = Sign.POSITIVE
            for poly in (value.above, value.below):
                scale, factors = field.factor(poly)
                narrowed = narrowed if scale > 0 else narrowed.negated()
                for factor, order in factors:
                    part = self.of_polynomial(field, factor)
                    if part != Sign.POSITIVE and len(factor) <= _MOST_TERMS:
                        part = self.of(field.written_out(factor))
                    narrowed = narrowed.times(part if order % 2 else part.times(part) & Sign.NONNEGATIVE)
            found &= narrowed
        return found or Sign.UNKNOWN

    def variable_signs(self, field: Field) -> tuple[set[int], set[int]]:
        """Which variables of a field are positive, and which non-negative."""
        signs = [self._by_shape(meaning) for meaning in field.meanings]
        return (
            {i for i, found in enumerate(signs) if found == Sign.POSITIVE},
            {i for i, found in enumerate(signs) if found in Sign.NONNEGATIVE},
        )

    def of_polynomial(self, field: Field, poly: Poly) -> Sign:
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
            part = coefficient_sign(factor, positive, nonnegative)
            found = found.times(part if order % 2 else part.times(part) & Sign.NONNEGATIVE)
        return found

    def _by_shape(self, node: Expr) -> Sign:
        if node.name:
            return self._known.get(node.name, Sign.POSITIVE)
        args = [self._by_shape(arg) for arg in node.args]
        match node.op:
            case "num":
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
            case "min" | "max" | "if":
                return args[-1] | args[-2]
        return Sign.UNKNOWN
