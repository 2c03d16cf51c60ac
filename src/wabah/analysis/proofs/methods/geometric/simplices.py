"""Signs on a region such as S + I <= K, read from coefficients before a witness is sought.

With the slack s = K - S - I, each term of a polynomial is raised to the full degree by a power of (S + I + s)/K, which
is 1. If no coefficient of this form is negative, then nor is the polynomial. The search for a witness does the same,
but tries much else before it gives up.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import prod
from operator import sub

from wabah.algebra.rational import Field, Poly, Rational, variables
from wabah.analysis.proofs.problem import Problem
from wabah.checker.signs import Fact
from wabah.model.expression import Expr, symbol


@dataclass(frozen=True)
class _Simplex:
    """The `parts`, which are multiples of these `variables` and of a slack, add up to the `top`."""

    variables: tuple[int, ...]
    parts: Poly
    top: Poly


def has_one_sign(poly: Poly) -> bool:
    return len({c > 0 for c in poly.coeffs()}) == 1


class Simplices:
    """The facts of a block that put a ceiling on a sum of classes, as far as they have no class in common. An
    exponential such as exp(-a I) has the ceiling 1. The `algebra` has the names of the block, and the slacks."""

    def __init__(self, problem: Problem) -> None:
        prover, setting = problem.prover, problem.prover.setting
        self._problem, whole = problem, Expr("add", tuple(setting.reduced.values()))
        facts = sorted(problem.on_the_attractor, key=lambda fact: (not fact.strict, -len(fact.value.names)))
        facts += setting.domain().evident(whole)
        self._slacks = {f"slack {k}": fact for k, fact in enumerate(facts)}
        named = [whole, *(fact.value for fact in facts), *map(symbol, (*setting.reduced, *self._slacks))]
        self.algebra = Field(named, prover.budget)
        self._simplices: list[_Simplex] = []
        self.ceilings: tuple[Fact, ...] = ()
        for name, fact in self._slacks.items():
            taken = {v for own in self._simplices for v in own.variables}
            if (found := self._simplex(name, fact)) and taken.isdisjoint(found.variables):
                self._simplices.append(found)
                if fact in problem.on_the_attractor:
                    self.ceilings += (fact,)

    def _simplex(self, slack: str, fact: Fact) -> _Simplex | None:
        algebra, setting = self.algebra, self._problem.prover.setting
        room = algebra(fact.value)
        varying = tuple(v for v in variables(room.above) if not setting.is_constant(algebra.meanings[v]))
        if not varying or any(not setting.is_constant(algebra.meanings[v]) for v in variables(room.below)):
            return None
        top = room.above.subs(dict.fromkeys(varying, 0))
        total = top - room.above
        is_linear = all(sum(powers[v] for v in varying) == 1 for powers in total.monoms())
        if not is_linear or not top or any(c < 0 for poly in (top, total, room.below) for c in poly.coeffs()):
            return None
        return _Simplex(varying, total + room.below * algebra.generators[algebra.index[slack]], top)

    def degrees(self, polys: Sequence[Poly]) -> list[int]:
        """The highest that any of them has, in the variables of each simplex."""
        return [
            max((int(sum(powers[v] for v in own.variables)) for poly in polys for powers in poly.monoms()), default=0)
            for own in self._simplices
        ]

    def form(self, poly: Poly, degrees: Sequence[int]) -> Poly:
        """The polynomial times top^degree for each simplex, as a form of those degrees. By Horner's rule."""
        algebra = self.algebra
        for own, degree in zip(self._simplices, degrees, strict=True):
            parts: list[dict[tuple[int, ...], object]] = [{} for _ in range(degree + 1)]
            for powers, c in poly.terms():
                parts[sum(powers[v] for v in own.variables)][powers] = c
            poly = algebra.zero.above
            for k, part in enumerate(parts):
                poly = algebra.product(poly, own.parts) + algebra.product(algebra.context.from_dict(part), own.top**k)
        return poly

    def plain_sign(self, value: Rational) -> int | None:
        """1, -1 or 0, if the coefficients of its forms show it. It may still be 0 where a slack is."""
        if not value:
            return 0
        sign = 1
        for poly in (value.above, value.below):
            form = poly if has_one_sign(poly) else self.form(poly, self.degrees([poly]))
            if not has_one_sign(form):
                return None
            sign *= 1 if form.leading_coefficient() > 0 else -1
        return sign

    def open_coefficients(self, value: Rational) -> Iterator[Poly]:
        """The polynomials in the parameters that must be non-negative for its form to show that it is. Each is without
        its plainly positive factors."""
        algebra, setting = self.algebra, self._problem.prover.setting
        numerator = value.above * (self.plain_sign(algebra.whole(value.below)) or 1)
        is_constant = [setting.is_constant(own) and own.name not in self._slacks for own in algebra.meanings]
        coefficients: dict[tuple[int, ...], dict[tuple[int, ...], object]] = {}
        for powers, c in self.form(numerator, self.degrees([numerator])).terms():
            own = tuple(power if v < len(is_constant) and is_constant[v] else 0 for v, power in enumerate(powers))
            coefficients.setdefault(tuple(map(sub, powers, own)), {})[own] = c
        for poly in map(algebra.context.from_dict, coefficients.values()):
            if any(c < 0 for c in poly.coeffs()):
                scale, factors = algebra.factor(poly)
                open_factors = (factor**order for factor, order in factors if not has_one_sign(factor))
                yield prod(open_factors, start=algebra.one.above * (1 if scale > 0 else -1))
