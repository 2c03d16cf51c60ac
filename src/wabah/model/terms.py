"""A rate as a sum of signed terms, each a constant times factors that vary:

    f = sum of  ± c * (a_1 * a_2 * ...) / (b_1 * b_2 * ...)

Here c holds only parameters, and each a and b holds a name that varies. The terms stand for the processes of the
model. So beta*S*(I + q*A)/N is split in two, but (mu + gamma)*I stays whole. Everything here goes by the form in which
a rate is written: two forms that are found alike are equal, but equal functions need not be found alike.
"""

from collections.abc import Set as AbstractSet
from dataclasses import dataclass
from functools import lru_cache
from math import prod

from wabah.model.calculus import transform, without_lags
from wabah.model.expression import ZERO, Expr, as_number, invert, multiply, number, split_product, summands
from wabah.model.printing import text

_MOST_PIECES = 256


@dataclass(frozen=True)
class Product:
    """sign * constant * above / below, where the factors above and below the line vary."""

    sign: int
    constant: Expr
    above: tuple[Expr, ...]
    below: tuple[Expr, ...]

    @classmethod
    def of(cls, node: Expr, varying: AbstractSet[str]) -> "Product":
        scale, above, below = split_product(node)
        constant = [number(abs(scale))]
        constant += [factor for factor in above if factor.names.isdisjoint(varying)]
        constant += [invert(factor) for factor in below if factor.names.isdisjoint(varying)]
        sign = 1 if scale > 0 else -1
        return cls(sign, multiply(constant), _varying_factors(above, varying), _varying_factors(below, varying))

    @property
    def shape(self) -> str:
        """The same for two terms that differ only in their constant, the order of their factors, and delays."""
        return canonical(without_lags(multiply([*self.above, *map(invert, self.below)])))


def _varying_factors(factors: list[Expr], varying: AbstractSet[str]) -> tuple[Expr, ...]:
    """With a small power written out, so that I^2 matches I*I."""
    found = []
    for factor in factors:
        if factor.names.isdisjoint(varying):
            continue
        order = as_number(factor.args[1]) if factor.op == "pow" else None
        if order is not None and order in (2, 3, 4):
            found += [factor.args[0]] * int(order)
        else:
            found.append(factor)
    return tuple(found)


@lru_cache(maxsize=20_000)
def canonical(node: Expr) -> str:
    """A key that is the same for expressions that differ only in the order of their terms and factors."""
    if node.op == "add":
        return "(" + "+".join(sorted(map(canonical, summands(node)))) + ")"
    if node.op in ("mul", "inv", "neg"):
        scale, above, below = split_product(node)
        if scale == 1 and len(above) == 1 and not below:
            return canonical(above[0])
        return f"{scale}*{'*'.join(sorted(map(canonical, above)))}/({'*'.join(sorted(map(canonical, below)))})"
    return f"{node.op}:{node.name}({','.join(map(canonical, node.args))})" if node.args else text(node)


def distribute(node: Expr, varying: AbstractSet[str], owner: str = "") -> list[Expr]:
    """The terms of the rate of `owner`. Sums of constants stay whole, and so do complements such as 1 - M or N - I:
    splitting those would turn part of one process into a second one with the opposite sign."""
    return [piece for term in summands(node) for piece in _distribute_product(term, varying, owner)]


def _distribute_product(term: Expr, varying: AbstractSet[str], owner: str) -> list[Expr]:
    scale, above, below = split_product(term)
    terms_of_factors = []
    for i, factor in enumerate(above):
        parts = [factor]
        if factor.op == "add" and not factor.names.isdisjoint(varying):
            opened = distribute(factor, varying, owner)
            if not _is_complement(opened, [*above[:i], *above[i + 1 :]], varying, owner):
                parts = opened
        terms_of_factors.append(parts)
    if not 1 < prod(map(len, terms_of_factors)) <= _MOST_PIECES:
        return [term] if scale else []
    pieces = [number(scale)]
    for parts in terms_of_factors:
        pieces = [piece * part for piece in pieces for part in parts]
    return [multiply([piece, *map(invert, below)]) for piece in pieces]


def _is_complement(parts: list[Expr], others: list[Expr], varying: AbstractSet[str], owner: str) -> bool:
    """Whether a factor with these terms is "what is left", as N - I is in beta*(N - I)*I/N^2.

    It must subtract only what varies, and one of the `others` factors must vary too. If the only other factor is the
    class itself, as in S*(r - c*S), the bracket is a rate per head, and its terms are separate processes.
    """
    subtracted = [part for part in parts if split_product(part)[0] < 0]
    if not subtracted or len(subtracted) == len(parts):
        return False
    if any(part.names.isdisjoint(varying) for part in subtracted):
        return False
    per_capita = [other.name for other in others] == [owner]
    return not per_capita and any(not other.names.isdisjoint(varying) for other in others)


def monomials(constant: Expr) -> frozenset[str]:
    """The positive terms of a constant, as `canonical` keys, once up to four sums in each are multiplied out."""
    terms = [constant]
    for _ in range(4):
        terms = [piece for term in terms[:_MOST_PIECES] for piece in _multiplied_out(term)]
    return frozenset(canonical(term) for term in terms if split_product(term)[0] > 0)


def _multiplied_out(term: Expr) -> list[Expr]:
    scale, above, below = split_product(term)
    for i, factor in enumerate(above):
        if factor.op == "add":
            rest = [number(scale), *above[:i], *above[i + 1 :], *map(invert, below)]
            return [multiply([part, *rest]) for part in summands(factor)]
    return [term]


def vanishes(node: Expr, empty: AbstractSet[str]) -> bool:
    """Whether the form of an expression makes it zero when these names are, with exponents taken as positive."""

    def emptied(part: Expr) -> Expr | None:
        if part.names.isdisjoint(empty):
            return part
        if part.name:
            return ZERO if part.name in empty else part
        if part.op == "pow" and vanishes(part.args[0], empty) and part.args[1].op != "neg":
            return ZERO
        if part.op == "min" and any(vanishes(a, empty) for a in part.args) and "neg" not in part.ops:
            return ZERO
        return None

    if node.op in ("mul", "neg"):
        return any(vanishes(factor, empty) for factor in node.args if factor.op != "inv")
    return transform(node, emptied) == ZERO
