"""The positive quantities of a block, and coordinates in which its states fill the positive orthant.

Suppose that some classes obey S + E + I <= K. With the room Z = K - S - E - I as one more variable, the number 1 is
(S + E + I + Z)/K, so every polynomial can be made homogeneous in S, E, I and Z. Then the bound needs no further care:
what is to be shown is that a homogeneous polynomial is non-negative where its variables are. A removed class is such a
room too. The classes that are under no bound form a last group, whose extra variable is the number 1 itself.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import prod
from typing import Any

from flint import fmpq_mpoly_ctx

from wabah.algebra.rational import Poly, variables
from wabah.algebra.reals import as_fraction, exact
from wabah.checker.arithmetic import Quotient
from wabah.checker.signs import Fact
from wabah.checker.theorems.sum_of_squares import Powers, quotients
from wabah.model.expression import ONE, Expr, add, multiply, number, symbol

# A room that is smaller at rest, as a share of its bound, cannot be told from 0 in floats.
_LEAST_ROOM = 1e-8


@dataclass(frozen=True)
class Quantity:
    """A polynomial in the classes that is positive on the attractor, or only non-negative if it is `weak`."""

    polynomial: Poly
    weak: bool = False

    @property
    def classes(self) -> list[int]:
        return variables(self.polynomial)


@dataclass(frozen=True)
class Block:
    """A system whose rates are quotients of polynomials in its `classes`, with its equilibrium in floats."""

    classes: Sequence[str]
    rates: Sequence[Quotient]
    near: Sequence[float]
    # Those of the facts that say that a weighted sum of classes is below a constant.
    rooms: Sequence[Quantity]

    @classmethod
    def of(cls, rates: Mapping[str, Expr], facts: Sequence[Fact], near: Mapping[str, float]) -> "Block":
        classes = list(rates)
        own = sorted((fact for fact in facts if fact.value.names <= {*classes}), key=lambda fact: not fact.strict)
        rational = [fact for fact in own if fact.value.ops <= {"num", "name", "add", "neg", "mul", "inv"}]
        rooms = [
            Quantity(value.above, weak=not fact.strict)
            for fact, value in zip(rational, quotients([fact.value for fact in rational], classes), strict=True)
            if value.below.is_one() and _is_a_room(value.above)
        ]
        return cls(classes, quotients(list(rates.values()), classes), [near[name] for name in classes], rooms)

    @property
    def context(self) -> Any:
        return self.rates[0].above.context()

    def at_rest(self, polynomial: Poly) -> float:
        return float(polynomial(*map(exact, self.near)))

    @cached_property
    def divisors(self) -> list[Poly]:
        """The irreducible factors of the denominators, each with the sign that makes it positive at rest."""
        found: list[Poly] = []
        for rate in self.rates:
            for factor, _ in rate.below.factor()[1]:
                positive = factor if self.at_rest(factor) > 0 else -factor
                if positive not in found:
                    found.append(positive)
        return found

    def disjoint_rooms(self, with_bounds: bool) -> list[Quantity]:
        """The removed classes, and the other bounds too if asked, as far as no two share a class."""
        chosen: list[Quantity] = []
        for room in sorted(self.rooms, key=lambda room: (room.weak, -len(room.classes))):
            is_new = all({*room.classes}.isdisjoint(other.classes) for other in chosen)
            has_space = self.at_rest(room.polynomial) > _LEAST_ROOM * float(_constant_term(room.polynomial))
            if is_new and has_space and (with_bounds or not room.weak):
                chosen.append(room)
        return chosen

    def written(self, polynomial: Poly) -> Expr:
        """With its positive terms first."""
        terms = sorted(polynomial.terms(), key=lambda term: (term[1] < 0, any(term[0])))
        names = [symbol(name) for name in self.classes]
        return add(
            multiply([number(as_fraction(scale)), *(x ** int(k) for x, k in zip(names, powers, strict=True))])
            for powers, scale in terms
        )


def _constant_term(polynomial: Poly) -> Any:
    return polynomial(*[0] * polynomial.context().nvars())


def _is_a_room(polynomial: Poly) -> bool:
    falls_with_each_class = all(scale < 0 for powers, scale in polynomial.terms() if any(powers))
    return polynomial.total_degree() == 1 and falls_with_each_class and _constant_term(polynomial) > 0


@dataclass(frozen=True)
class Product:
    """A homogeneous polynomial, times powers of the `factors` of some coordinates. It has degree 0 in each group."""

    polynomial: Poly
    powers: Powers


class Coordinates:
    """The `quantities` are the classes, the room of each group, the divisors of the rates, and any `totals` asked for.
    The first two kinds are the variables, of which there are `size`."""

    def __init__(self, block: Block, with_bounds: bool, with_totals: bool) -> None:
        self.block, classes = block, block.context.gens()
        rooms = block.disjoint_rooms(with_bounds)
        self.groups = [room.classes for room in rooms]
        if others := [i for i in range(len(classes)) if not any(i in group for group in self.groups)]:
            rooms, self.groups = [*rooms, Quantity(block.context.constant(1))], [*self.groups, others]
        self.quantities = [*map(Quantity, classes), *rooms]
        self.size = len(self.quantities)
        for divisor in block.divisors:
            self._include(divisor)
        self.divisors = range(self.size, len(self.quantities))
        if with_totals:
            for room in block.disjoint_rooms(with_bounds=True) or rooms:
                if room.weak or not room.classes:
                    self._include(sum(classes[i] for i in room.classes or others))
        self.at_rest = [block.at_rest(quantity.polynomial) for quantity in self.quantities]
        self._context = fmpq_mpoly_ctx.get(("X", self.size), "lex")
        self._ones = [self._one(room, len(classes) + k) for k, room in enumerate(rooms)]

    def _include(self, polynomial: Poly) -> None:
        """A multiple of a quantity has the same ratio, and so adds nothing. But a divisor is never 0."""
        for k, known in enumerate(self.quantities):
            if (
                known.polynomial * polynomial.leading_coefficient()
                == polynomial * known.polynomial.leading_coefficient()
            ):
                self.quantities[k] = Quantity(known.polynomial)
                return
        self.quantities.append(Quantity(polynomial))

    @property
    def count(self) -> int:
        return len(self.quantities)

    @property
    def written(self) -> tuple[Expr, ...]:
        return tuple(self.block.written(own.polynomial) if own.classes else ONE for own in self.quantities)

    @property
    def with_logarithms(self) -> list[int]:
        return [k for k, quantity in enumerate(self.quantities) if quantity.classes and not quantity.weak]

    def monomial(self, above: Sequence[int] = (), below: Sequence[int] = ()) -> Powers:
        """The ratios with these indices, divided by those."""
        return tuple(above.count(k) - below.count(k) for k in range(self.count))

    # Homogeneous forms

    def _lifted(self, terms: Mapping[Any, Any]) -> Poly:
        padding = (0,) * len(self.groups)
        return self._context.from_dict({(*powers, *padding): scale for powers, scale in terms.items()})

    def _one(self, room: Quantity, variable: int) -> Poly:
        bound = _constant_term(room.polynomial)
        return (self._lifted((bound - room.polynomial).to_dict()) + self._context.gen(variable)) / bound

    def _degrees(self, powers: Sequence[int]) -> Powers:
        return tuple(int(sum(powers[i] for i in group)) for group in self.groups)

    def _homogeneous(self, polynomial: Poly) -> tuple[Poly, Powers]:
        """With its degree in each group."""
        parts: dict[Powers, dict[Any, Any]] = {}
        for powers, scale in polynomial.terms():
            parts.setdefault(self._degrees(powers), {})[powers] = scale
        top = tuple(max((degrees[k] for degrees in parts), default=0) for k in range(len(self.groups)))
        total = self._context.constant(0)
        for degrees, terms in parts.items():
            ones = (one ** (most - own) for one, most, own in zip(self._ones, top, degrees, strict=True))
            total += prod(ones, start=self._lifted(terms))
        return total, top

    @cached_property
    def _homogeneous_quantities(self) -> list[tuple[Poly, Powers]]:
        found = [self._homogeneous(quantity.polynomial) for quantity in self.quantities]
        for k in range(len(self.groups)):
            variable = len(self.block.classes) + k
            found[variable] = self._context.gen(variable), tuple(int(j == k) for j in range(len(self.groups)))
        return found

    @cached_property
    def factors(self) -> list[Poly]:
        """The quantities in homogeneous form, and then the number 1 of each group."""
        return [*(polynomial for polynomial, _ in self._homogeneous_quantities), *self._ones]

    def of_degree_zero(self, monomial: Powers) -> Powers:
        """The powers of the `factors` whose product is that of these powers of the quantities."""
        pairs = list(zip(monomial, self._homogeneous_quantities, strict=True))
        return (*monomial, *(-sum(power * own[k] for power, (_, own) in pairs) for k in range(len(self.groups))))

    @cached_property
    def growths(self) -> list[Product]:
        """p'/p, for each quantity p."""
        return [self._growth(quantity.polynomial) for quantity in self.quantities]

    def _growth(self, polynomial: Poly) -> Product:
        above, below = polynomial * 0, polynomial**0
        for i in variables(polynomial):
            rate = self.block.rates[i]
            above, below = above * rate.below + polynomial.derivative(i) * rate.above * below, below * rate.below
        below *= polynomial
        common = above.gcd(below)
        above, below = above / common, below / common
        powers = [0] * self.count
        for k, quantity in enumerate(self.quantities):
            while quantity.classes and (below % quantity.polynomial).is_zero():
                below, powers[k] = below / quantity.polynomial, powers[k] - 1
        numerator, degrees = self._homogeneous(above / below)
        ones = self.of_degree_zero(tuple(powers))[self.count :]
        return Product(numerator, (*powers, *(one - degree for one, degree in zip(ones, degrees, strict=True))))
