"""The terms that a Lyapunov function and its rate may have, as the flows suggest them.

`checker.volterra` has their form. With x for S/S*, and g(y) = y - 1 - ln y, the search widens in these stages:

1. Volterra's terms. A term m of S' gives g(m) and g(m/x) in (1 - 1/x) S' (Shuai and van den Driessche, 2013).
   For an incidence f(S, I) that is not proportional to S, the factor is 1 - 1/u with u = f(S, I*)/f(S*, I*). For one
   that is concave in I, the ratios u = f(S, I)/f(S, I*) and v = x_I/u both rise with I, and
   g(u) = g(x_I) - g(v) - (u - 1)(v - 1) (Korobeinikov, 2006).
2. Squares of classes and of totals, which a flow back to the susceptible class needs. For an incidence S f(I), the
   integral of (I - I*)/f(I) goes with them.
3. For an incidence that divides by a total N: Volterra's term in N, and squares over N (Vargas-De-León, 2011).
"""

from collections.abc import Callable, Iterator, Sequence
from enum import Enum, auto
from typing import NamedTuple

from wabah.analysis.proofs.methods.volterra_lyapunov.flows import Flows, product_of, quotient_of
from wabah.checker.volterra import Integral, Powers, Product, Square
from wabah.model.expression import Expr


class Role(Enum):
    """Which coefficient an unknown is: w or q in the function, and a, b or c in its rate."""

    W = auto()
    Q = auto()
    A = auto()
    B = auto()
    C = auto()


class Unknown(NamedTuple):
    role: Role
    term: Integral | Square | Product | Powers


class Candidates:
    """`rises` tells whether a ratio seems to rise with a class. The function is to have nothing but Volterra's terms
    and plain squares if it `is_classic`."""

    def __init__(self, flows: Flows, rises: Callable[[Powers, str], bool], is_classic: bool) -> None:
        self._flows, self._rises, self._is_classic, self._one = flows, rises, is_classic, flows.one

    def _inverse(self, y: Powers) -> Powers:
        return quotient_of(self._one, y)

    def _in_one_class(self, y: Powers, name: str) -> Powers | None:
        """With every other class at rest."""
        return self._flows.with_at_rest(y, self._flows.depends_on(y) - {name})

    def first_stage(self) -> list[Unknown]:
        flows, found = self._flows, list[Unknown]()
        for name in flows.classes:
            for u in self._factors_for(name):
                found += self._of_an_integral(name, u)
            found.append(Unknown(Role.C, Square((name,), self._one)))
        for m in dict.fromkeys(m for terms in flows.of.values() for m in terms if not flows.is_of_classes(m)):
            found += self._of_a_concave_term(m)
        return [unknown for unknown in dict.fromkeys(found) if unknown != Unknown(Role.A, self._one)]

    def _factors_for(self, name: str) -> list[Powers]:
        """The u for which (1 - 1/u) times the rate of this class is tried."""
        flows = self._flows
        found = [flows.unit(name)]
        for m in () if self._is_classic else flows.of[name]:
            u = self._in_one_class(m, name)
            if len(flows.depends_on(m)) > 1 and u and u not in found and self._rises(u, name):
                found.append(u)
        return found

    def _of_an_integral(self, name: str, u: Powers) -> Iterator[Unknown]:
        flows, x = self._flows, self._flows.unit(name)
        yield Unknown(Role.W, Integral((name,), self._one, self._inverse(u)))
        for m in (self._one, x, *flows.of[name]):
            yield Unknown(Role.A, m)
            yield Unknown(Role.A, quotient_of(m, u))
            if flows.depends_on(m) == {name} and m != u and (u != x or not flows.is_of_classes(m)):
                if self._rises(m, name):
                    yield Unknown(Role.B, Product(name, self._inverse(u), u, m))
                elif self._rises(self._inverse(m), name):
                    yield Unknown(Role.B, Product(name, quotient_of(m, u), u, self._inverse(m)))

    def _of_a_concave_term(self, m: Powers) -> Iterator[Unknown]:
        flows = self._flows
        for name in flows.classes:
            if name in flows.depends_on(m) and (at_rest := flows.with_at_rest(m, {name})):
                u = quotient_of(m, at_rest)
                v = quotient_of(flows.unit(name), u)
                if self._rises(u, name) and self._rises(v, name):
                    yield Unknown(Role.B, Product(name, self._one, u, v))
                    yield Unknown(Role.A, v)

    def second_stage(self, totals: Sequence[tuple[str, ...]]) -> list[Unknown]:
        flows, found = self._flows, self.first_stage()
        for classes in self._sums(totals):
            found += [Unknown(Role.Q, Square(classes, self._one)), Unknown(Role.C, Square(classes, self._one))]
        for name in flows.classes:
            x = flows.unit(name)
            for m in flows.of[name]:
                if m != self._one and name not in flows.depends_on(m):
                    found.append(Unknown(Role.B, Product(name, quotient_of(m, x), x, x)))
                f = None if self._is_classic or len(flows.depends_on(m)) < 2 else self._in_one_class(m, name)
                if f and f != self._one and self._rises(v := quotient_of(x, f), name):
                    found.append(Unknown(Role.W, Integral((name,), v, self._inverse(f))))
                    found.append(Unknown(Role.B, Product(name, self._one, x, v)))
        return list(dict.fromkeys(found))

    def _sums(self, totals: Sequence[tuple[str, ...]]) -> list[tuple[str, ...]]:
        return list(dict.fromkeys([*((name,) for name in self._flows.classes), *totals]))

    def third_stage(self, total: Expr) -> list[Unknown]:
        """The rate of (R - R*)^2/(2 N) has the term -(R - R*)^2 N'/(2 N^2), and hence the factors 1/N^2 and x/N^2."""
        flows = self._flows
        members, over = tuple(flows.classes_in(total)), self._inverse(flows.unit(total))
        found = [Unknown(Role.W, Integral(members, self._one, over))]
        found += [Unknown(Role.C, Square(classes, over)) for classes in self._sums([members])]
        for name in flows.classes:
            x = flows.unit(name)
            if all(name in flows.depends_on(m) for m in flows.of[name]):
                found.append(Unknown(Role.W, Integral((name,), self._one, self._inverse(x))))
            elif all(map(flows.is_of_classes, flows.of[name])):
                found.append(Unknown(Role.Q, Square((name,), over)))
                factors = [self._one, *map(flows.unit, members)]
                found += [Unknown(Role.C, Square((name,), product_of(y, product_of(over, over)))) for y in factors]
        return found
