"""The sign of a function with numbers for coefficients, on a region such as S + I <= 10, by cutting the region up.

The region is a product of simplices. Write a point of a simplex as the sum of u_k v_k over its vertices v_k, where the
u_k are non-negative and add up to 1. A polynomial then becomes a form in the u_k, and is non-negative if no coefficient
of that form is negative. These are its Bernstein coefficients but for positive factors, and they approach its values as
the simplex shrinks. Cutting an edge at its middle gives two simplices that cover the first.

An exponential or a power of a linear function is monotone in that function. On a cell it counts as one more variable,
which ranges between rational bounds on its values at the vertices.
"""

# not prose: the labels and failures are for whoever writes a method

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any, TypeAlias

from flint import arb, fmpq, fmpq_mpoly_ctx

from wabah.checker.arithmetic import Fractions, require
from wabah.checker.signs import Fact
from wabah.model.expression import Expr, as_number, number, symbol

# The vertices of each simplex, each with a number for each class of that simplex.
Cell: TypeAlias = tuple[tuple[tuple[Any, ...], ...], ...]
# A simplex and two of its vertices.
Edge: TypeAlias = tuple[int, int, int]

# A smaller value, such as exp(-10^6), would take too many digits.
_TINY = fmpq(1, 2**100)


@dataclass(frozen=True)
class Subdivision:
    """The function is at least the `margin`. The `ceilings` bound each class once. `cuts` has, for each cell in depth
    first order, the edge at which it is cut, or None."""

    margin: Fraction
    ceilings: tuple[Fact, ...]
    cuts: tuple[Edge | None, ...]


@lru_cache(maxsize=64)
def require_positive(target: Expr, classes: tuple[str, ...], facts: tuple[Fact, ...], given: Subdivision) -> None:
    """Wherever it is defined, at the non-negative classes that meet the facts."""
    require(given.margin > 0 and set(given.ceilings) <= set(facts), "not a margin, or a ceiling is not known")
    forms = Forms(target - number(given.margin), classes, given.ceilings)
    waiting = [forms.region]
    for edge in given.cuts:
        require(waiting, "there are too many cuts")
        cell = waiting.pop()
        if edge:
            waiting += halves(cell, edge)
        else:
            require(all(c > 0 for c in forms.on(cell).coeffs()), "a coefficient is negative on a cell")
    require(not waiting, "a cell is left over")


def halves(cell: Cell, edge: Edge) -> list[Cell]:
    k, i, j = edge
    require(0 <= k < len(cell) and 0 <= i < j < len(cell[k]), "not an edge")
    middle = tuple((a + b) / 2 for a, b in zip(cell[k][i], cell[k][j], strict=True))
    return [(*cell[:k], (*cell[k][:m], middle, *cell[k][m + 1 :]), *cell[k + 1 :]) for m in (i, j)]


class Forms:
    """Of the numerator of a function, whose denominator is shown to be non-negative on the whole `region`.

    The variables of a form are the u_k of each simplex in turn, and then two for each function that is not rational.
    """

    def __init__(self, target: Expr, classes: Sequence[str], ceilings: Sequence[Fact]) -> None:
        self._functions = [node for node in target.walk() if _is_a_function(node)]
        self._fractions = Fractions(target, *map(symbol, classes), *(fact.value for fact in ceilings))
        self._places = {name: self._place(symbol(name)) for name in classes}
        self._functions = list({self._place(node): node for node in self._functions}.values())
        self.groups: list[list[str]] = []
        self.region: Cell = tuple(self._simplex(fact.value) for fact in ceilings)
        require(sorted(name for group in self.groups for name in group) == sorted(classes), "not one ceiling for each")
        self._variables = [[self._places[name] for name in group] for group in self.groups]
        self._variables += [[self._place(node)] for node in self._functions]
        self._context = fmpq_mpoly_ctx.get(("u", sum(len(own) + 1 for own in self._variables)), "lex")
        self.arguments = [self._linear(node.args[0]) for node in self._functions]
        above, below = map(self._homogeneous, self._fractions(target))
        signs = {c > 0 for c in self._composed(below, self.region).coeffs()}
        require(len(signs) == 1, "the sign of the denominator is not plain")
        self._above = above if signs.pop() else -above

    def _place(self, variable: Expr) -> int:
        return int(self._fractions(variable).above.degrees().index(1))

    def _linear(self, node: Expr) -> tuple[Any, dict[str, Any]]:
        """Its constant term, and the coefficient of each class."""
        above, below = self._fractions(node)
        require(below.is_one() and above.total_degree() <= 1, "not linear")
        terms = {powers.index(1) if any(powers) else None: c for powers, c in above.terms()}
        require(terms.keys() <= {None, *self._places.values()}, "a coefficient is not a number")
        return terms.get(None, fmpq(0)), {name: terms[place] for name, place in self._places.items() if place in terms}

    def _simplex(self, room: Expr) -> tuple[tuple[Any, ...], ...]:
        top, slopes = self._linear(room)
        require(top > 0 and slopes and all(slope < 0 for slope in slopes.values()), "not a ceiling")
        self.groups.append(list(slopes))
        corners = (None, *slopes)
        return tuple(tuple(-top / slopes[name] if name == own else fmpq(0) for name in slopes) for own in corners)

    def _homogeneous(self, poly: Any) -> Any:
        """In each group of variables, with one more that is 1, and comes first."""
        terms = {powers: [[powers[v] for v in own] for own in self._variables] for powers in poly.monoms()}
        require(
            all(sum(powers) == sum(map(sum, own)) for powers, own in terms.items()), "a coefficient is not a number"
        )
        degrees = [max((sum(own[k]) for own in terms.values()), default=0) for k in range(len(self._variables))]
        found = {}
        for powers, c in poly.terms():
            groups = zip(degrees, terms[powers], strict=True)
            found[tuple(power for degree, own in groups for power in (degree - sum(own), *own))] = c
        return self._context.from_dict(found)

    def on(self, cell: Cell) -> Any:
        return self._composed(self._above, cell)

    def _composed(self, form: Any, cell: Cell) -> Any:
        ranges = [self._range(*pair, cell) for pair in zip(self._functions, self.arguments, strict=True)]
        shares, images = iter(self._context.gens()), []
        for vertices in (*cell, *ranges):
            own = [next(shares) for _ in vertices]
            images.append(sum(own))
            images += [sum(u * x for u, x in zip(own, values, strict=True)) for values in zip(*vertices, strict=True)]
        return form.compose(*images)

    def _range(self, node: Expr, argument: tuple[Any, dict[str, Any]], cell: Cell) -> tuple[tuple[Any], tuple[Any]]:
        least = most = argument[0]
        for group, vertices in zip(self.groups, cell, strict=True):
            parts = [sum(argument[1].get(name, 0) * x for name, x in zip(group, own, strict=True)) for own in vertices]
            least, most = least + min(parts), most + max(parts)
        ends = [_value(node, end) for end in (least, most)]
        require(all(end < 1 / _TINY for end in ends), "a function is too large")
        lower = min(_exactly(end.lower()) if end > _TINY else fmpq(0) for end in ends)
        upper = max(_TINY if end < _TINY else _exactly(end.upper()) for end in ends)
        return (lower,), (upper,)


def _is_a_function(node: Expr) -> bool:
    exponent = as_number(node.args[1]) if node.op == "pow" else None
    return node.op in ("exp", "sqrt") or (exponent is not None and exponent.denominator != 1)


def _value(node: Expr, argument: Any) -> Any:
    if node.op == "exp":
        return arb(argument).exp()
    exponent = Fraction(1, 2) if node.op == "sqrt" else as_number(node.args[1])
    require(exponent is not None and exponent > 0 and argument >= 0, "a power may be undefined")
    assert exponent is not None
    return arb(argument) ** arb(fmpq(*exponent.as_integer_ratio())) if argument else arb(0)


def _exactly(point: Any) -> Any:
    """The rational number that a ball of radius 0 is."""
    mantissa, exponent = point.man_exp()
    return fmpq(mantissa) * fmpq(2) ** exponent
