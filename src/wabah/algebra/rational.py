"""Rational functions of many variables, on FLINT.

Whatever is not rational, such as exp(-mu*tau), becomes a variable of its own: an atom. An identity found that way
is true; one that rests on a relation between atoms is missed.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from typing import Any, TypeAlias

from flint import fmpq, fmpq_mpoly_ctx

from wabah.algebra.budget import Budget, OverBudget
from wabah.algebra.reals import as_fraction, exact
from wabah.model.expression import Expr, add, as_number, multiply, number, symbol

Poly: TypeAlias = Any

_RATIONAL_OPS = frozenset({"num", "name", "add", "neg", "mul", "inv"})
_HIGHEST_POWER = 24
_HIGHEST_DEGREE = 200
_MOST_TERMS = 8_000
_PLAIN_GCD = 200
_MOST_VARIABLES = 400
_SPARE_ATOMS = 12
_CALL = 10


def is_rational_op(node: Expr) -> bool:
    if node.op == "pow":
        order = as_number(node.args[1])
        return order is not None and order.denominator == 1 and abs(order) <= _HIGHEST_POWER
    return node.op in _RATIONAL_OPS


def variables(poly: Poly) -> list[int]:
    return [] if poly.is_zero() else [index for index, degree in enumerate(poly.degrees()) if degree]


class Field:
    """The rational functions in the names of some expressions. `first` fixes the order in which names print."""

    def __init__(self, nodes: Iterable[Expr], budget: Budget, first: Iterable[str] = ()) -> None:
        parts = list(Expr("add", tuple(nodes)).walk())
        names = dict.fromkeys([*first, *(part.name for part in parts if part.name)])
        self.budget = budget
        self.meanings: list[Expr] = [symbol(name) for name in names]
        self.index = {name: i for i, name in enumerate(names)}
        size = len(names) + sum(not is_rational_op(part) for part in parts) + _SPARE_ATOMS
        if size > _MOST_VARIABLES:
            raise OverBudget
        self.context = fmpq_mpoly_ctx.get(("x", size), "lex")
        self.generators = self.context.gens()
        self._weight = 1 + size / 40
        self._atoms: dict[tuple[str, ...], int] = {}
        self._converted: dict[Expr, Rational] = {}
        self._factored: dict[str, tuple[Any, list[tuple[Poly, int]]]] = {}
        self.zero, self.one = self.constant(0), self.constant(1)

    def constant(self, value: Any) -> Rational:
        return self.whole(self.context.constant(value))

    def whole(self, poly: Poly) -> Rational:
        return Rational(self, poly, self.context.constant(1))

    def variable(self, name: str) -> Rational:
        return self.whole(self.generators[self.index[name]])

    def is_atom(self, index: int) -> bool:
        return index >= len(self.index)

    def __call__(self, node: Expr) -> Rational:
        """Raises ZeroDivisionError where a denominator is identically zero."""
        if node not in self._converted:
            self._converted[node] = self._convert(node)
        return self._converted[node]

    def _convert(self, node: Expr) -> Rational:
        if not is_rational_op(node):
            key = (node.op, node.name, *(str(self(arg)) for arg in node.args))
            if key not in self._atoms:
                if len(self.meanings) == len(self.generators):
                    raise OverBudget
                self._atoms[key] = len(self.meanings)
                self.meanings.append(node)
            return self.whole(self.generators[self._atoms[key]])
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

    def _charge(self, poly: Poly, per_term: float) -> None:
        if len(poly) > _MOST_TERMS or int(poly.total_degree()) > _HIGHEST_DEGREE:
            raise OverBudget
        self.budget.spend(_CALL + len(poly) * per_term * self._weight * self._length(poly))

    @staticmethod
    def _length(poly: Poly) -> float:
        return 1.0 if poly.is_zero() else 1 + poly.leading_coefficient().height_bits() / 300

    def product(self, a: Poly, b: Poly) -> Poly:
        self.budget.spend(1 + len(a) * len(b) * self._weight * self._length(a) * self._length(b) / 30)
        return a * b

    def gcd(self, a: Poly, b: Poly) -> Poly:
        if (a.is_constant() and not a.is_zero()) or (b.is_constant() and not b.is_zero()):
            return self.context.constant(1)
        self._charge(a, 1)
        self._charge(b, 1)
        small, large = sorted((a, b), key=len)
        if len(small) <= _PLAIN_GCD:
            return a.gcd(b)
        # On two long sparse polynomials FLINT's gcd can take a hundred times as long as factoring one of them.
        common = self.context.constant(1)
        for factor, order in self.factor(small)[1]:
            for _ in range(order):
                quotient, remainder = divmod(large, factor)
                if remainder.is_zero():
                    large, common = quotient, common * factor
        return common / common.leading_coefficient()

    def factor(self, poly: Poly) -> tuple[Any, list[tuple[Poly, int]]]:
        """A number and the irreducible factors, each with its power."""
        self._charge(poly, 1)
        key = str(poly)
        if key not in self._factored:
            self._factored[key] = self._factor(poly)
        return self._factored[key]

    def _factor(self, poly: Poly) -> tuple[Any, list[tuple[Poly, int]]]:
        degrees = poly.degrees()
        if len(poly) <= 3 or 1 not in degrees:
            self._charge(poly, 5 + int(poly.total_degree()))
            scale, factors = poly.factor()
            return scale, [(factor, int(order)) for factor, order in factors]
        # Linear in one variable, it is an irreducible factor times a gcd: far cheaper than FLINT's general way.
        variable = degrees.index(1)
        common = self.gcd(poly.derivative(variable), poly.subs({variable: 0}))
        scale, factors = self.factor(common)
        linear = poly / common
        size = reduce(fmpq.gcd, linear.coeffs()) * (1 if linear.leading_coefficient() > 0 else -1)
        return scale * size, [*factors, (linear / size, 1)]

    def coefficients(self, poly: Poly, variable: int) -> list[Poly]:
        """The coefficients of the powers of one variable, lowest first."""
        found = []
        while not poly.is_zero():
            self._charge(poly, 0.3)
            found.append(poly.subs({variable: 0}))
            poly = (poly - found[-1]) / self.generators[variable]
        return found

    def put(self, poly: Poly, variable: int, above: Poly, below: Poly) -> Poly:
        """The numerator of `poly` at variable = above/below, over `below` to the degree of `poly`."""
        if poly.degrees()[variable] <= 0:
            return poly
        *lower, result = self.coefficients(poly, variable)
        scale = self.context.constant(1)
        for coefficient in reversed(lower):
            scale = self.product(scale, below)
            result = self.product(result, above) + self.product(coefficient, scale)
        return result

    def _monomial(self, powers: Sequence[int]) -> list[Expr]:
        return [m if order == 1 else m ** int(order) for m, order in zip(self.meanings, powers, strict=False) if order]

    def written_out(self, poly: Poly) -> Expr:
        """The polynomial as a plain sum, positive terms first."""
        self._charge(poly, 40)
        terms = sorted(poly.terms(), key=lambda term: term[1] < 0)
        return add(multiply([number(as_fraction(scale)), *self._monomial(powers)]) for powers, scale in terms)


class Rational:
    """A fraction in lowest terms whose denominator has the leading coefficient 1."""

    __slots__ = ("above", "below", "field")

    def __init__(self, field: Field, above: Poly, below: Poly) -> None:
        scale = below.leading_coefficient()
        self.field = field
        self.above: Poly = above if scale == 1 else above / scale
        self.below: Poly = below if scale == 1 else below / scale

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
        if not self or not other:
            return self or other
        field = self.field
        shared = field.gcd(self.below, other.below)
        mine, theirs = self.below / shared, other.below / shared
        above = field.product(self.above, theirs) + field.product(other.above, mine)
        if above.is_zero():
            return field.zero
        common = field.gcd(above, shared)
        return Rational(field, above / common, field.product(mine, other.below / common))

    def __sub__(self, other: Rational) -> Rational:
        return self + -other

    def __mul__(self, other: Rational) -> Rational:
        field = self.field
        if not self or not other:
            return field.zero
        first, second = field.gcd(self.above, other.below), field.gcd(other.above, self.below)
        above = field.product(self.above / first, other.above / second)
        return Rational(field, above, field.product(self.below / second, other.below / first))

    def __truediv__(self, other: Rational) -> Rational:
        if not other:
            raise ZeroDivisionError
        return self * Rational(self.field, other.below, other.above)

    def __pow__(self, order: int) -> Rational:
        above = below = self.field.context.constant(1)
        for _ in range(abs(order)):
            above, below = self.field.product(above, self.above), self.field.product(below, self.below)
        result = Rational(self.field, above, below)
        return result if order >= 0 else self.field.one / result

    def variables(self) -> set[int]:
        return {*variables(self.above), *variables(self.below)}

    def value(self) -> Any:
        """The number that this is, or None."""
        if not self.above.is_constant() or not self.below.is_constant():
            return None
        return self.above.leading_coefficient() if self else fmpq(0)

    def at(self, values: Mapping[int, Rational]) -> Rational:
        """Put in values, which do not themselves use the variables that they replace."""
        result, field = self, self.field
        for variable in sorted(self.variables() & values.keys()):
            new = values[variable]
            above, below = (field.put(poly, variable, new.above, new.below) for poly in (result.above, result.below))
            excess = max(0, result.below.degrees()[variable]) - max(0, result.above.degrees()[variable])
            result = field.whole(above) / field.whole(below) * field.whole(new.below) ** int(excess)
        return result
