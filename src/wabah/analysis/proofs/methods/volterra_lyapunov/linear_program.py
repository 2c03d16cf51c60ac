"""The coefficients of a Lyapunov function of Volterra's type. With h(y) = y - 1 - ln y,

    V  =  sum of w x* h(x/x*) + sum of q (X - X*)^2 / 2,
    V' = -sum of a h(y) - sum of b y (x/x* - 1)^2 - sum of c (X - X*)^2.

The second line is linear in w, q, a, b and c. A linear program at sample values shows which of them are positive, and
those are then solved for exactly.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from wabah.algebra.budget import OverBudget
from wabah.algebra.linear_programs import cheapest_vertex
from wabah.algebra.matrices import row_reduce
from wabah.algebra.points import value_of
from wabah.algebra.rational import Field, Poly, Rational, variables
from wabah.algebra.reals import as_float, exact
from wabah.analysis.proofs.prover import Prover
from wabah.checker.setting import State
from wabah.checker.theorems.volterra_lyapunov import Powers
from wabah.model.calculus import substitute
from wabah.model.evaluation import evaluate
from wabah.model.expression import Expr, add, symbol
from wabah.model.terms import distribute

_MOST_DIVISORS = 3
_MOST_TERMS_IN_A_DIVISOR = 3


class Role(Enum):
    """Which of the coefficients in the formulas above an unknown is."""

    W = auto()
    Q = auto()
    A = auto()
    B = auto()
    C = auto()


# The linear program prefers the terms that papers use.
_COSTS = {Role.W: 1, Role.A: 1, Role.Q: 2, Role.B: 2, Role.C: 2}


@dataclass(frozen=True)
class Unknown:
    """A coefficient, with the class x or the sum X of its term, and the powers in its y."""

    role: Role
    classes: tuple[str, ...] = ()
    powers: Powers = ()


class LinearProgram:
    """The identity V' + (its stated terms) = 0, as the sum of each unknown times its *column*, a rational function.

    The name of a class stands here for its ratio x/x*. The classes are the first variables of the field.
    """

    def __init__(self, prover: Prover, state: State, is_wide: bool) -> None:
        self._prover, self._names = prover, list(prover.setting.reduced)
        self._count = len(self._names)
        scaled = {name: symbol(name) * state[name] for name in self._names}
        rates = {name: substitute(rate, scaled) for name, rate in prover.setting.reduced.items()}
        algebra = self._algebra = Field(rates.values(), prover.budget, [*self._names, *prover.system.model.parameters])
        self.bases = [*map(symbol, self._names), *self._divisors()]
        self._ratios = [algebra(substitute(base, scaled)) / algebra(substitute(base, state)) for base in self.bases]
        self._columns: dict[Unknown, Rational] = {}
        self._add_volterra_columns(rates, is_wide)
        for group in self._sums(is_wide):
            gap = algebra(add(scaled[name] - state[name] for name in group))
            self._columns[Unknown(Role.C, group)] = gap**2
            if is_wide:
                self._columns[Unknown(Role.Q, group)] = gap * algebra(add(rates[name] for name in group))

    def _divisors(self) -> list[Expr]:
        """Such as 1 + a I in a saturating incidence. Each is a base, besides the classes."""
        rates = self._prover.setting.reduced.values()
        found = [self._prover.simplified(node.args[0]) for rate in rates for node in rate.walk() if node.op == "inv"]
        sums = list(dict.fromkeys(node for node in found if node.op == "add" and node.names & set(self._names)))
        if len(sums) > _MOST_DIVISORS or any(len(node.args) > _MOST_TERMS_IN_A_DIVISOR for node in sums):
            raise OverBudget
        return sums

    def _add_volterra_columns(self, rates: Mapping[str, Expr], is_wide: bool) -> None:
        """A term m in x' gives m and m/x in (1 - 1/x) x'. Those are the y to try, with each base and its inverse."""
        algebra, one = self._algebra, self._algebra.one
        candidates: list[Powers] = []
        for i, (name, rate) in enumerate(rates.items()):
            self._columns[Unknown(Role.W, (name,))] = (one - one / self._ratios[i]) * algebra(rate)
            for term in distribute(rate, set(self._names)):
                for powers in self._monomials(algebra(term)):
                    per_head = tuple(p - 1 if k == i else p for k, p in enumerate(powers))
                    candidates += [powers, per_head]
                    is_inflow_from_others = any(powers) and not powers[i]
                    if is_wide and is_inflow_from_others:
                        square = self._ratio(per_head) * (self._ratios[i] - one) ** 2
                        self._columns[Unknown(Role.B, (name,), per_head)] = square
        indices = range(len(self.bases))
        candidates += [tuple(power if k == i else 0 for k in indices) for i in indices for power in (1, -1)]
        for powers in dict.fromkeys(candidates):
            if any(powers):
                self._columns[Unknown(Role.A, powers=powers)] = self._ratio(powers) - one

    def _sums(self, is_wide: bool) -> list[tuple[str, ...]]:
        """The X to try: each class; and in the wide search each population, whole and without one class."""
        sums: list[tuple[str, ...]] = [(name,) for name in self._names]
        if is_wide:
            for population in self._prover.system.flows.populations(self._names):
                sums.append(population)
                sums += [tuple(name for name in population if name != left_out) for left_out in population]
        return [group for group in dict.fromkeys(sums) if group]

    def _ratio(self, powers: Powers) -> Rational:
        value = self._algebra.one
        for ratio, power in zip(self._ratios, powers, strict=True):
            value *= ratio**power
        return value

    def _has_a_class(self, poly: Poly) -> bool:
        return min(variables(poly)) < self._count

    def _monomials(self, term: Rational) -> list[Powers]:
        """Those of a term, as powers of the bases."""
        below, of_divisors = term.below, []
        for ratio in self._ratios[self._count :]:
            _, factors = self._algebra.factor(ratio.above)
            divisor = max((factor for factor, _ in factors), key=self._has_a_class)
            power = 0
            while (below % divisor).is_zero():
                below, power = below / divisor, power - 1
            of_divisors.append(power)
        under = below.degrees()[: self._count]
        return [
            (*(int(above[i] - under[i]) for i in range(self._count)), *of_divisors) for above in term.above.monoms()
        ]

    def _common_denominator(self) -> Poly:
        """Of the columns, leaving out the factors that have only parameters."""
        algebra, common = self._algebra, self._algebra.one.above
        for column in self._columns.values():
            below = algebra.one.above
            for factor, order in algebra.factor(column.below)[1]:
                if self._has_a_class(factor):
                    below = below * factor**order
            common = algebra.product(common, below / algebra.gcd(common, below))
        return common

    def _equations(self) -> list[list[Rational]]:
        """One row for the coefficient of each monomial in the identity, and one for the logarithm of each base."""
        algebra, count, common = self._algebra, self._count, self._common_denominator()
        rows: dict[Powers | int, dict[Unknown, Rational]] = {}
        for unknown, column in self._columns.items():
            cleared = column * algebra.whole(common)
            coefficients: dict[Powers, dict[Powers, object]] = {}
            for powers, c in cleared.above.terms():
                coefficients.setdefault(powers[:count], {})[(0,) * count + powers[count:]] = c
            for monomial, terms in coefficients.items():
                coefficient = algebra.whole(algebra.context.from_dict(terms)) / algebra.whole(cleared.below)
                rows.setdefault(monomial, {})[unknown] = coefficient
            if unknown.role == Role.A:
                for base, power in enumerate(unknown.powers):
                    rows.setdefault(base, {})[unknown] = algebra.constant(power)
        return [[row.get(unknown, algebra.zero) for unknown in self._columns] for row in rows.values()]

    def solutions(self, sample: Mapping[str, float]) -> Iterator[dict[Unknown, Expr]]:
        """A sum of classes at rest may say too little about each one, so the next solution does without it."""
        while coefficients := self._solution(sample):
            yield coefficients
            sums = [unknown for unknown in coefficients if unknown.role == Role.C and len(unknown.classes) > 1]
            if not sums:
                return
            del self._columns[min(sums, key=lambda unknown: len(unknown.classes))]

    def _solution(self, sample: Mapping[str, float]) -> dict[Unknown, Expr] | None:
        """Scaled so that the first infected class has the weight 1."""
        algebra, unknowns, rows = self._algebra, list(self._columns), self._equations()
        infected = self._prover.system.infected
        weights = [i for i, unknown in enumerate(unknowns) if unknown.role == Role.W and unknown.classes[0] in infected]
        matrix = self._in_floats(rows, sample)
        if not weights or matrix is None:
            return None
        first = weights[0]
        needed = _support(matrix, [_COSTS[unknown.role] for unknown in unknowns], first)
        if needed is None:
            return None
        reduced, pivots = row_reduce([[*(row[i] for i in needed), -row[first]] for row in rows], len(needed))
        values = {first: algebra.one} | {needed[k]: row[-1] for k, row in zip(pivots, reduced, strict=False)}
        return {
            unknowns[i]: algebra.written_out(value.above) / algebra.written_out(value.below)
            for i, value in sorted(values.items())
            if value
        }

    def _in_floats(self, rows: Sequence[Sequence[Rational]], sample: Mapping[str, float]) -> np.ndarray | None:
        """None if an entry is not finite at the sample, or still depends on a class, as through exp(-k I)."""
        algebra = self._algebra
        used = {v for row in rows for entry in row for v in entry.variables()}
        if any(algebra.is_atom(v) and algebra.meanings[v].names & set(self._names) for v in used):
            return None
        numbers = {i: evaluate(meaning, sample) for i, meaning in enumerate(algebra.meanings) if i >= self._count}
        if not np.isfinite(list(numbers.values())).all():
            return None
        point = {i: exact(x) for i, x in numbers.items()}

        def at_sample(entry: Rational) -> float:
            return as_float(value_of(entry.above, point) / value_of(entry.below, point)) if entry else 0.0

        matrix = np.array([[at_sample(entry) for entry in row] for row in rows])
        return matrix if np.isfinite(matrix).all() else None


def _support(matrix: np.ndarray, costs: Sequence[int], first: int) -> list[int] | None:
    """The other unknowns that are positive in the cheapest u >= 0 with matrix u = 0 and u[first] = 1. The simplex
    method ends at a vertex, so their columns are independent."""
    scaled = matrix / np.abs(matrix).max(axis=0).clip(1e-300)
    others = [i for i in range(len(costs)) if i != first]
    vertex = cheapest_vertex([costs[i] for i in others], scaled[:, others], -scaled[:, first])
    return None if vertex is None else [i for i, value in zip(others, vertex, strict=True) if value]
