"""Signs on a region such as S + I <= K, by Pólya's theorem on positive forms.

With the slack s = K - S - I, each term of a polynomial is raised to the full degree by a power of (S + I + s)/K, which is
1. If the polynomial is positive on the region, then this form, times a high enough power of any positive linear form in
S, I and s, has no negative coefficient. Those coefficients are linear in the polynomial, so a linear program can ask
for their signs.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import prod
from operator import sub
from typing import NamedTuple

from wabah.algebra.rational import Field, Poly, Rational, variables
from wabah.algebra.reals import exact
from wabah.analysis.proofs.problem import Problem
from wabah.checker.signs import NONNEGATIVE, POSITIVE, Fact, cited
from wabah.model.calculus import substitute
from wabah.model.expression import Expr, number, symbol

# A slack that is nearly 0 at the equilibrium would outweigh the classes in the linear form.
_LEAST_SHARE_OF_A_SLACK = 0.1


@dataclass(frozen=True)
class _Simplex:
    """The `parts`, which are multiples of these `variables` and of a slack, add up to the `top`."""

    variables: tuple[int, ...]
    parts: Poly
    top: Poly


class Denominator(NamedTuple):
    """A multiple of that of a fraction, and the `degrees` to which its numerator is then to be raised."""

    polynomial: Poly
    degrees: Sequence[int]


def has_one_sign(poly: Poly) -> bool:
    return len({c > 0 for c in poly.coeffs()}) == 1


def rounded(value: float, digits: int) -> Fraction:
    return Fraction(f"{value:.{digits - 1}e}")


class Simplices:
    """The facts of a block that put a ceiling on a sum of classes, as far as they have no class in common. An
    exponential such as exp(-a I) has the ceiling 1. The `algebra` has the names of these nodes, and the slacks."""

    def __init__(self, problem: Problem, nodes: Iterable[Expr] = ()) -> None:
        prover, setting = problem.prover, problem.prover.setting
        self._problem, whole = problem, Expr("add", tuple(setting.reduced.values()))
        facts = sorted(problem.on_the_attractor, key=lambda fact: (not fact.strict, -len(fact.value.names)))
        facts += setting.domain().evident(whole)
        self._slacks = {f"slack {k}": fact for k, fact in enumerate(facts)}
        named = [whole, *nodes, *(fact.value for fact in facts), *map(symbol, (*setting.reduced, *self._slacks))]
        self.algebra = Field(named, prover.budget)
        self._simplices: list[_Simplex] = []
        for name, fact in self._slacks.items():
            taken = {v for own in self._simplices for v in own.variables}
            if (found := self._simplex(name, fact)) and taken.isdisjoint(found.variables):
                self._simplices.append(found)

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

    def open_coefficients(self, value: Rational) -> list[Poly]:
        """The polynomials in the parameters that must be non-negative for its form to show that it is. Each is without
        its plainly positive factors."""
        algebra, setting = self.algebra, self._problem.prover.setting
        numerator = value.above * (self.plain_sign(algebra.whole(value.below)) or 1)
        is_constant = [setting.is_constant(own) and own.name not in self._slacks for own in algebra.meanings]
        coefficients: dict[tuple[int, ...], dict[tuple[int, ...], object]] = {}
        for powers, c in self.form(numerator, self.degrees([numerator])).terms():
            own = tuple(power if v < len(is_constant) and is_constant[v] else 0 for v, power in enumerate(powers))
            coefficients.setdefault(tuple(map(sub, powers, own)), {})[own] = c
        found = []
        for poly in map(algebra.context.from_dict, coefficients.values()):
            if any(c < 0 for c in poly.coeffs()):
                scale, factors = algebra.factor(poly)
                open_factors = (factor**order for factor, order in factors if not has_one_sign(factor))
                found.append(prod(open_factors, start=algebra.one.above * (1 if scale > 0 else -1)))
        return found

    def linear_form(self) -> Poly:
        """Pólya's multiplier, in which each class and each slack counts about equally at the equilibrium."""
        algebra, total = self.algebra, self.algebra.zero.above
        near = {name: number(Fraction(value)) for name, value in (self._problem.near or {}).items()}
        sizes = {name: self._at(symbol(name), near) for name in self._problem.prover.setting.reduced}
        for own in self._simplices:
            slack = algebra.meanings[max(set(variables(own.parts)) - set(own.variables))].name
            if not any(map(algebra.is_atom, own.variables)) and slack in self._slacks:
                room = self._slacks[slack].value
                whole = self._at(room, dict.fromkeys(near, number(0)))
                sizes[slack] = max(self._at(room, near), _LEAST_SHARE_OF_A_SLACK * whole)
        for name, size in sizes.items():
            total += algebra.generators[algebra.index[name]] * exact(rounded(max(sizes.values()) / size, 1))
        return total

    def _at(self, node: Expr, state: Mapping[str, Expr]) -> float:
        return self._problem.prover.value_of(substitute(node, state))

    def witness(self, target: Expr, strict: bool, power: int = 0, over: Denominator | None = None) -> Expr | None:
        """By the forms of its numerator and denominator, each times this power of the linear form."""
        algebra, value = self.algebra, self.algebra(target)
        denominator, degrees = over or (value.below, self.degrees([value.above]))
        lower, multiplier = self.degrees([denominator]), self.linear_form() if power else algebra.one.above
        numerator = algebra.product(value.above, denominator / value.below)
        above, below = algebra.product(self.form(numerator, degrees), multiplier**power), self.form(denominator, lower)
        if below.leading_coefficient() < 0:
            above, below = -above, -below
        if any(c < 0 for poly in (above, below) for c in poly.coeffs()):
            return None
        witness = algebra.written_out(above) / (algebra.written_out(below) * algebra.written_out(multiplier) ** power)
        for simplex, first, second in zip(self._simplices, degrees, lower, strict=True):
            witness = witness * algebra.written_out(simplex.top) ** (second - first)
        witness = substitute(witness, {name: cited(fact.value) for name, fact in self._slacks.items()}, fold=False)
        domain = self._problem.prover.setting.domain(list(self._slacks.values()))
        return witness if domain.sign(witness) >= (POSITIVE if strict else NONNEGATIVE) else None
