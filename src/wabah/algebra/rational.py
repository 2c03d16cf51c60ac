"""Rational functions of many variables, p/q with p and q in Q[x_0, x_1, ...], on FLINT.

A `Field` gives each name in some expressions a variable x_i, and turns an expression into a `Rational`. That is kept in
lowest terms, so two formulas are the same function exactly when their `Rational`s are equal.

Whatever is not rational, such as exp(-mu*tau), becomes a variable of its own: an atom. An identity found that way
is true; one that rests on a relation between atoms is missed.

Every product, gcd and factorisation is charged to the field's budget, and so may raise `OverBudget`.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

from flint import fmpq, fmpq_mpoly_ctx

from wabah.algebra.budget import Budget, OverBudget
from wabah.algebra.polynomials import Factorisation, Monomial, factored, is_constant, monomials, primitive
from wabah.algebra.polynomials import Poly as Poly
from wabah.algebra.polynomials import variables as variables
from wabah.algebra.reals import as_fraction, exact
from wabah.model.expression import Expr, add, as_number, multiply, number, symbol

_RATIONAL_OPS = frozenset({"num", "name", "add", "neg", "mul", "inv"})
_HIGHEST_POWER = 24
_HIGHEST_DEGREE = 200
_MOST_TERMS = 8_000
_MOST_TERMS_FOR_FLINT_GCD = 200
_MOST_VARIABLES = 400
_SPARE_ATOMS = 12
_COST_OF_A_CALL = 10
_LENGTH_OF_ONE = 1 + 1 / 300


def is_rational_op(node: Expr) -> bool:
    """Whether the outermost operation keeps rational functions rational. A very high power counts as an atom."""
    if node.op == "pow":
        order = as_number(node.args[1])
        return order is not None and order.denominator == 1 and abs(order) <= _HIGHEST_POWER
    return node.op in _RATIONAL_OPS


def _number_length(poly: Poly) -> float:
    """The factor by which long coefficients slow the arithmetic, judged from the leading one."""
    return 1.0 if poly.is_zero() else 1 + poly.leading_coefficient().height_bits() / 300


def _over(poly: Poly, divisor: Poly) -> Poly:
    """An exact quotient. Most divisors are 1."""
    return poly if divisor.is_one() else poly / divisor


@cache
def _ring(size: int) -> tuple[Any, tuple[Poly, ...]]:
    """FLINT's context for this many variables, and the variables."""
    context = fmpq_mpoly_ctx.get(("x", size), "lex")
    return context, context.gens()


class Field:
    """The rational functions in the names of some expressions. `first` fixes the order in which names print.

    The variable with index i is the polynomial `generators[i]`, and stands for the expression `meanings[i]`. The names
    come first, with their indices in `index`, and the atoms follow as they are met.
    """

    def __init__(self, nodes: Iterable[Expr], budget: Budget, first: Iterable[str] = ()) -> None:
        parts = list(Expr("add", tuple(nodes)).walk())
        names = dict.fromkeys([*first, *(part.name for part in parts if part.name)])
        self.budget = budget
        self.meanings: list[Expr] = [symbol(name) for name in names]
        self.index = {name: i for i, name in enumerate(names)}
        size = len(names) + sum(not is_rational_op(part) for part in parts) + _SPARE_ATOMS
        if size > _MOST_VARIABLES:
            raise OverBudget
        self.context, self.generators = _ring(size)
        self.unit = self.context.constant(1)
        self._cost_of_a_term = 1 + size / 40
        self._atoms: dict[tuple[str, ...], int] = {}
        self._converted: dict[Expr, Rational] = {}
        self._factored: dict[str, Factorisation] = {}
        self.zero, self.one = self.constant(0), self.constant(1)

    def constant(self, value: Any) -> Rational:
        return self.whole(self.context.constant(value))

    def whole(self, poly: Poly) -> Rational:
        """A polynomial p as the fraction p/1."""
        return Rational(self, poly, self.unit)

    def variable(self, name: str) -> Rational:
        return self.whole(self.generators[self.index[name]])

    def is_atom(self, index: int) -> bool:
        return index >= len(self.index)

    def __call__(self, node: Expr) -> Rational:
        """Raises ZeroDivisionError where a denominator is identically zero."""
        value = self._converted.get(node)
        if value is None:
            value = self._converted[node] = self._convert(node)
        return value

    def _convert(self, node: Expr) -> Rational:
        if not is_rational_op(node):
            return self._atom(node)
        match node.op:
            case "num":
                return self.constant(exact(node.number))
            case "name":
                return self.variable(node.name)
            case "neg":
                return -self(node.args[0])
            case "inv":
                return self.one / self(node.args[0])
            case "pow":
                return self(node.args[0]) ** int(as_number(node.args[1]) or 0)
        result = self(node.args[0])
        for arg in node.args[1:]:
            result = result + self(arg) if node.op == "add" else result * self(arg)
        return result

    def _atom(self, node: Expr) -> Rational:
        """Two calls of one function are one atom if their arguments are equal as rational functions."""
        key = (node.op, node.name, *(str(self(arg)) for arg in node.args))
        if key not in self._atoms:
            if len(self.meanings) == len(self.generators):
                raise OverBudget
            self._atoms[key] = len(self.meanings)
            self.meanings.append(node)
        return self.whole(self.generators[self._atoms[key]])

    def _charge(self, poly: Poly, per_term: float) -> None:
        terms = len(poly)
        if terms > _MOST_TERMS or poly.total_degree() > _HIGHEST_DEGREE:
            raise OverBudget
        self.budget.spend(_COST_OF_A_CALL + terms * per_term * self._cost_of_a_term * _number_length(poly))

    def product(self, a: Poly, b: Poly) -> Poly:
        cost = len(a) * len(b) * self._cost_of_a_term / 30
        if a is self.unit or b is self.unit:
            other = b if a is self.unit else a
            self.budget.spend(1 + cost * _LENGTH_OF_ONE * _number_length(other))
            return other
        self.budget.spend(1 + cost * _number_length(a) * _number_length(b))
        return a * b

    def gcd(self, a: Poly, b: Poly) -> Poly:
        if b is self.unit or (len(a) == 1 and is_constant(a)) or (len(b) == 1 and is_constant(b)):
            return self.unit
        self._charge(a, 1)
        self._charge(b, 1)
        small, large = sorted((a, b), key=len)
        if len(small) <= _MOST_TERMS_FOR_FLINT_GCD:
            common = a.gcd(b)
            return self.unit if common.is_one() else common
        # On two long sparse polynomials FLINT's gcd can take a hundred times as long as factoring one of them.
        common = self.context.constant(1)
        _, factors = self.factor(small)
        for factor, order in factors:
            for _ in range(order):
                quotient, remainder = divmod(large, factor)
                if remainder.is_zero():
                    large, common = quotient, common * factor
        return common / common.leading_coefficient()

    def factor(self, poly: Poly) -> Factorisation:
        self._charge(poly, 1)
        key = str(poly)
        if key not in self._factored:
            self._factored[key] = self._factor(poly)
        return self._factored[key]

    def _factor(self, poly: Poly) -> Factorisation:
        degrees = poly.degrees()
        if len(poly) <= 3 or 1 not in degrees:
            self._charge(poly, 5 + int(poly.total_degree()))
            return factored(poly)
        # For a x + b, the quotient by gcd(a, b) is irreducible. That is far cheaper than FLINT's general way.
        x = degrees.index(1)
        common = self.gcd(poly.derivative(x), poly.subs({x: 0}))
        scale, factors = self.factor(common)
        content, irreducible = primitive(poly / common)
        return scale * content, [*factors, (irreducible, 1)]

    def coefficients(self, poly: Poly, variable: int) -> list[Poly]:
        """The coefficients of the powers of one variable, lowest first."""
        found = []
        while not poly.is_zero():
            self._charge(poly, 0.3)
            found.append(poly.subs({variable: 0}))
            poly = (poly - found[-1]) / self.generators[variable]
        return found

    def put(self, poly: Poly, variable: int, above: Poly, below: Poly) -> Poly:
        """Substitute x = above/below and clear the denominator: below^n p(above/below), where p has degree n in x."""
        if poly.degrees()[variable] <= 0:
            return poly
        *lower, result = self.coefficients(poly, variable)
        scale = self.unit
        for coefficient in reversed(lower):
            scale = self.product(scale, below)
            result = self.product(result, above) + self.product(coefficient, scale)
        return result

    def written_out(self, poly: Poly) -> Expr:
        """The polynomial as a plain sum, positive terms first."""
        self._charge(poly, 40)
        terms = sorted(zip(poly.coeffs(), monomials(poly), strict=True), key=lambda term: term[0] < 0)
        return add([self._term(scale, monomial) for scale, monomial in terms])

    def _term(self, scale: Any, monomial: Monomial) -> Expr:
        powers = [self.meanings[v] if order == 1 else self.meanings[v] ** order for v, order in monomial]
        return multiply([number(int(scale.p) if scale.q == 1 else as_fraction(scale)), *powers])


class Rational:
    """The fraction `above`/`below`, in lowest terms, where `below` has the leading coefficient 1.

    It is false if it is zero, and its `len` is its number of terms, above and below together.
    """

    __slots__ = ("above", "below", "field")

    def __init__(self, field: Field, above: Poly, below: Poly) -> None:
        if not below.is_one() and (scale := below.leading_coefficient()) != 1:
            above, below = above / scale, below / scale
        self.field = field
        self.above: Poly = above
        self.below: Poly = below

    def __bool__(self) -> bool:
        return not self.above.is_zero()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Rational) and self.above == other.above and self.below == other.below

    def __hash__(self) -> int:
        return hash(str(self))

    def __str__(self) -> str:
        return f"({self.above})/({self.below})"

    def __len__(self) -> int:
        return len(self.above) + len(self.below)

    def __neg__(self) -> Rational:
        return Rational(self.field, -self.above, self.below)

    def __add__(self, other: Rational) -> Rational:
        """With g = gcd(b, d), a/b + c/d = (a d/g + c b/g) / (b d/g), and only a factor of g can cancel."""
        if not self:
            return other
        if not other:
            return self
        field = self.field
        a, b, c, d = self.above, self.below, other.above, other.below
        g = field.gcd(b, d)
        b_over_g = _over(b, g)
        numerator = field.product(a, _over(d, g)) + field.product(c, b_over_g)
        if numerator.is_zero():
            return field.zero
        common = field.gcd(numerator, g)
        return Rational(field, _over(numerator, common), field.product(b_over_g, _over(d, common)))

    def __sub__(self, other: Rational) -> Rational:
        return self + -other

    def __mul__(self, other: Rational) -> Rational:
        """In (a/b) (c/d), only a and d, or c and b, can share a factor."""
        field = self.field
        if not self or not other:
            return field.zero
        a, b, c, d = self.above, self.below, other.above, other.below
        if b is d is field.unit:
            return Rational(field, field.product(a, c), field.product(b, d))
        gcd_ad, gcd_cb = field.gcd(a, d), field.gcd(c, b)
        above = field.product(_over(a, gcd_ad), _over(c, gcd_cb))
        return Rational(field, above, field.product(_over(b, gcd_cb), _over(d, gcd_ad)))

    def __truediv__(self, other: Rational) -> Rational:
        if not other:
            raise ZeroDivisionError
        return self * Rational(self.field, other.below, other.above)

    def __pow__(self, order: int) -> Rational:
        above = below = self.field.unit
        for _ in range(abs(order)):
            above, below = self.field.product(above, self.above), self.field.product(below, self.below)
        result = Rational(self.field, above, below)
        return result if order >= 0 else self.field.one / result

    def variables(self) -> set[int]:
        return {*variables(self.above), *variables(self.below)}

    def value(self) -> Any:
        """The number that this is, or None."""
        if not is_constant(self.above) or not is_constant(self.below):
            return None
        return self.above.leading_coefficient() if self else fmpq(0)

    def at(self, values: Mapping[int, Rational]) -> Rational:
        """Substitute values, which do not themselves use the variables that they replace."""
        result, field = self, self.field
        for x in sorted(self.variables() & values.keys()):
            new = values[x]
            above = field.put(result.above, x, new.above, new.below)
            below = field.put(result.below, x, new.above, new.below)
            # Each was multiplied by new.below to its own degree in x. FLINT gives zero the degree -1.
            excess = max(0, result.below.degrees()[x]) - max(0, result.above.degrees()[x])
            result = field.whole(above) / field.whole(below) * field.whole(new.below) ** int(excess)
        return result
