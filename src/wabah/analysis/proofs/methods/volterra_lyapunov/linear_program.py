"""The coefficients of a Lyapunov function of Volterra's type.

The identity V' + (the stated terms) = 0 of `checker.volterra` is linear in the coefficients: it is the sum of each
unknown times its *column*, a sum of products of ratios. A linear program in floats shows which unknowns are positive,
and only those are then solved for exactly.

A vertex that is found at one sample of the parameters may rest on one flow being larger than another. So it is tried at
the other samples, and is given up for another vertex if a coefficient is negative at one of them.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from typing import Any, Generic

import numpy as np

from wabah.algebra.budget import OverBudget
from wabah.algebra.linear_programs import Floats, cheapest_vertex
from wabah.algebra.matrices import row_reduce
from wabah.algebra.rational import Field, Poly
from wabah.algebra.reals import as_fraction
from wabah.analysis.proofs.methods.volterra_lyapunov.candidates import Role, Unknown
from wabah.analysis.proofs.methods.volterra_lyapunov.flows import (
    Coefficient,
    Flows,
    Terms,
    product,
    product_of,
    total_of,
)
from wabah.analysis.proofs.prover import Prover
from wabah.checker.volterra import Integral, Powers, Product, Square
from wabah.model.calculus import substitute
from wabah.model.expression import ONE, Expr, multiply, number

# The linear program prefers the terms that papers use.
_COSTS = {Role.W: 1, Role.A: 1, Role.Q: 2, Role.B: 2, Role.C: 2}
_MOST_VERTICES = 8
_MOST_ENTRIES = 80_000
_ROUNDING = 1e-13
_TOLERANCE = 1e-7


class Identity(Generic[Coefficient]):
    """Its columns, in the arithmetic that `value` gives to a constant.

    The ratios count as independent, but for those of the `polynomials`: bases that are put in terms of the classes.
    """

    def __init__(self, flows: Flows, polynomials: dict[int, Expr], value: Callable[[Expr], Coefficient]) -> None:
        self._flows, self._polynomials, self._value, self._one = flows, polynomials, value, value(ONE)

    def _in_numbers(self, terms: Terms[Expr]) -> Terms[Coefficient]:
        return {y: self._value(flow) for y, flow in terms.items()}

    def _difference(self, y: Powers, z: Powers) -> Terms[Coefficient]:
        return total_of({y: self._one}, {z: -self._one})

    def _rate(self, classes: Sequence[str]) -> Terms[Coefficient]:
        return total_of(*(self._in_numbers(self._flows.of[name]) for name in classes))

    def _gap(self, classes: Sequence[str]) -> Terms[Coefficient]:
        """X - X*."""
        flows = self._flows
        stars = {flows.unit(name): self._value(flows.state[name]) for name in classes}
        return total_of(stars, *({flows.one: -star} for star in stars.values()))

    def _column(self, unknown: Unknown) -> Terms[Coefficient]:
        one = self._flows.one
        match unknown.term:
            case Integral(classes, y, z):
                return product(self._difference(y, z), self._rate(classes))
            case Product(_, y, u, v):
                return product(self._difference(product_of(y, u), y), self._difference(v, one))
            case Square(classes, y):
                gap = self._gap(classes)
                other = gap if unknown.role == Role.C else total_of(self._rate(classes), self._from_the_divisor(gap, y))
                return reduce(product, [{y: self._one}, gap, other])
            case y:
                return self._difference(y, one)

    def _from_the_divisor(self, gap: Terms[Coefficient], y: Powers) -> Terms[Coefficient]:
        """-(X - X*) N'/(2 N), if y is N*/N."""
        if not any(y):
            return {}
        flows = self._flows
        total = flows.bases[y.index(-1)]
        scale = self._value(number(-1) / 2) / self._value(substitute(total, flows.state))
        return reduce(product, [{y: scale}, gap, self._rate(flows.classes_in(total))])

    def _cleared(self, columns: list[Terms[Coefficient]], k: int) -> list[Terms[Coefficient]]:
        """Without the base k: all are multiplied by one power of it, and it is then put in terms of the classes."""
        flows, orders = self._flows, [y[k] for column in columns for y in column]
        lowest, at_rest = min(orders), self._value(substitute(flows.bases[k], flows.state))
        ratio = {y: flow / at_rest for y, flow in self._in_numbers(flows.terms_of(self._polynomials[k])).items()}
        powers = [{flows.one: self._one}]
        for _ in range(max(orders) - lowest):
            powers.append(product(powers[-1], ratio))
        return [
            total_of(*(product({(*y[:k], 0, *y[k + 1 :]): c}, powers[y[k] - lowest]) for y, c in column.items()))
            for column in columns
        ]

    def rows(self, unknowns: Sequence[Unknown]) -> list[dict[int, Coefficient]]:
        """One for each product of ratios, and one for the logarithm of each base. Each has its entries by column."""
        columns = reduce(self._cleared, self._polynomials, [self._column(unknown) for unknown in unknowns])
        rows: dict[Powers | int, dict[int, Coefficient]] = {}
        for j, (unknown, column) in enumerate(zip(unknowns, columns, strict=True)):
            for y, coefficient in column.items():
                rows.setdefault(y, {})[j] = coefficient
            for k, power in enumerate(unknown.term if unknown.role == Role.A else ()):
                if isinstance(power, int) and power:
                    rows.setdefault(k, {})[j] = self._value(number(power))
        return list(rows.values())

    def ties(self, unknowns: Sequence[Unknown], alike: Sequence[tuple[str, str]]) -> list[dict[int, Coefficient]]:
        """The rows that give the two classes of each pair the same weight."""
        weights = {j: own.term[0] for j, own in enumerate(unknowns) if own.role == Role.W}
        signs = [{(first,): self._one, (second,): -self._one} for first, second in alike]
        return [{j: sign[own] for j, own in weights.items() if own in sign} for sign in signs]


class LinearProgram:
    """The function must have a term in the class that is `leading`. `at_samples` gives a constant its float at each
    sample. The two classes of each pair that is `alike` must have the same weight."""

    identity: type[Identity[Any]] = Identity

    def __init__(
        self,
        flows: Flows,
        polynomials: dict[int, Expr],
        unknowns: Sequence[Unknown],
        leading: str,
        at_samples: Callable[[Expr], Floats],
        alike: Sequence[tuple[str, str]] = (),
    ) -> None:
        self._alike = alike
        self._flows, self._polynomials, self._unknowns = flows, polynomials, unknowns
        identity = self.identity(flows, polynomials, at_samples)
        rows = [*identity.rows(unknowns), *identity.ties(unknowns, alike)]
        if len(rows) * len(unknowns) > _MOST_ENTRIES:
            raise OverBudget
        matrices = np.zeros((len(at_samples(ONE)), len(rows), len(unknowns)))
        for i, row in enumerate(rows):
            for j, entry in row.items():
                matrices[:, i, j] = entry
        matrices /= np.abs(matrices).max(axis=1, keepdims=True).clip(1e-300)
        # What is left where flows cancel must not pass for a term.
        matrices[np.abs(matrices) < _ROUNDING] = 0
        # The last row sets the scale: the weights of the terms in the leading class add up to 1.
        self._leading = [j for j, own in enumerate(unknowns) if own.role == Role.W and own.term[0] == (leading,)]
        self._matrices = np.concatenate([matrices, np.zeros_like(matrices[:, :1])], axis=1)
        self._matrices[:, -1, self._leading] = 1
        self._right = np.eye(1, len(rows) + 1, len(rows))[0]

    def vertices(self) -> Iterator[tuple[list[Unknown], bool]]:
        """The unknowns that are positive at some vertices, each with whether they are so at every sample. Of those
        that are not, only vertices for the first sample are given."""
        allowed, sample, visited = list(range(len(self._unknowns))), 0, set[int]()
        for _ in range(_MOST_VERTICES):
            support = self._support(sample, allowed)
            if support is None:
                return
            failure = self._failure(support)
            if failure is None or not visited:
                yield (
                    [self._unknowns[j] for j in sorted(support, key=lambda j: j not in self._leading)],
                    failure is None,
                )
            visited.add(sample)
            if failure is not None:
                sample, negative = failure
                if sample in visited:
                    allowed.remove(negative)
                continue
            # A sum of classes at rest may say too little about each one, so the next vertex does without it.
            sums = {j: count for j in support if (count := _classes_squared(self._unknowns[j])) > 1}
            if not sums:
                return
            allowed.remove(min(sums, key=lambda j: sums[j]))

    def _support(self, sample: int, allowed: list[int]) -> list[int] | None:
        """Of the cheapest vertex. Its columns are independent."""
        matrix = self._matrices[sample]
        x = cheapest_vertex([_COSTS[self._unknowns[j].role] for j in allowed], matrix[:, allowed], self._right)
        return None if x is None else [allowed[j] for j in np.flatnonzero(x > 1e-11)]

    def _failure(self, support: list[int]) -> tuple[int, int] | None:
        """A sample at which these columns give no positive solution, and the one with the least coefficient there."""
        for sample, matrix in enumerate(self._matrices):
            system = np.column_stack([matrix[:, support], -self._right])
            system = system[system.any(axis=1)]
            system = system / np.abs(system).max(axis=1, keepdims=True)
            x = np.linalg.lstsq(system[:, :-1], -system[:, -1], rcond=None)[0]
            residual = np.abs(system[:, :-1] @ x + system[:, -1]).max()
            if max(residual, -x.min()) > _TOLERANCE * np.abs(x).max(initial=1):
                return sample, support[int(x.argmin())]
        return None

    def exactly(self, unknowns: Sequence[Unknown], prover: Prover) -> dict[Unknown, Expr]:
        """The values of the unknowns of a vertex, if the first is 1."""
        flows = self._flows
        constants = [*flows.state.values(), *(flow for terms in flows.of.values() for flow in terms.values())]
        algebra = Field([*constants, *flows.bases], prover.budget, prover.system.model.parameters)
        count = len(unknowns)
        identity = self.identity(flows, self._polynomials, algebra)
        rows = [*identity.rows(unknowns), *identity.ties(unknowns, self._alike)]
        table = [[*(row.get(j, algebra.zero) for j in range(1, count)), -row.get(0, algebra.zero)] for row in rows]
        reduced, pivots = row_reduce(table, count - 1)
        values = {0: algebra.one} | {k + 1: row[-1] for k, row in zip(pivots, reduced, strict=False)}
        return {
            unknowns[j]: _factored(algebra, value.above) / _factored(algebra, value.below)
            for j, value in values.items()
            if value
        }


def _factored(algebra: Field, poly: Poly) -> Expr:
    """Multiplied out, a coefficient is far longer, and slower to check."""
    scale, factors = algebra.factor(poly)
    return multiply([number(as_fraction(scale)), *(algebra.written_out(own) ** order for own, order in factors)])


def _classes_squared(unknown: Unknown) -> int:
    """How many the X of a term c (X - X*)^2 has."""
    return len(unknown.term.classes) if unknown.role == Role.C and isinstance(unknown.term, Square) else 0
