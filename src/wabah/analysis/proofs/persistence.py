"""Global stability of the endemic state, by a weighted sum of x - x* - x* ln(x/x*).

Its rate must be minus a sum of terms y - 1 - ln y and of squares. That is linear in the weights and in the sizes of
those terms: a linear program at sample values shows which terms are needed, and those are then solved for exactly.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from wabah.algebra.budget import OverBudget
from wabah.algebra.matrices import row_reduce
from wabah.algebra.points import value_of
from wabah.algebra.rational import Field, Poly, Rational, variables
from wabah.algebra.reals import as_float, exact
from wabah.analysis.proofs.basics import Basics
from wabah.analysis.proofs.lasalle import find_chain
from wabah.analysis.proofs.workshop import Workshop
from wabah.checker.arithmetic import Fact
from wabah.checker.core import Certificate
from wabah.checker.lyapunov import Persists, Square
from wabah.checker.positivity import Positivity
from wabah.checker.regions import Region
from wabah.model.calculus import substitute
from wabah.model.evaluation import evaluate
from wabah.model.expression import Expr, add, symbol
from wabah.model.terms import distribute

_LARGEST = 12
_MOST_DIVISORS = 3
_LONGEST_DIVISOR = 3
_COSTS = {"weight": 1, "term": 1, "square": 2, "bowl": 2, "gap": 2}

Powers = tuple[int, ...]
Unknown = tuple[str, Any]


def persists(
    found: Basics, state: Mapping[str, Expr], facts: Sequence[Fact], sample: Mapping[str, float]
) -> Certificate | None:
    """`sample` has values of the parameters at which the state is positive."""
    shop, region, positivity = found.shop, found.the_region, found.the_positivity
    if (
        not region
        or not positivity
        or not positivity.is_unconditional
        or not region.bounds_every_class
        or len(state) > _LARGEST
    ):
        return None
    for is_wide in (False, True):
        with shop.supposing([*facts, *found.hypotheses]), suppress(OverBudget, ZeroDivisionError):
            program = _Program(shop, state, is_wide)
            for values in program.solutions(sample):
                if certificate := _with_lasalle(shop, _theorem(shop, state, positivity, region, program.bases, values)):
                    return certificate
        shop.renew(1.5)
    return None


def _theorem(
    shop: Workshop,
    state: Mapping[str, Expr],
    positivity: Positivity,
    region: Region,
    bases: Sequence[Expr],
    values: Mapping[Unknown, Expr],
) -> Persists:
    weights, terms, squares, bowls, gaps = (
        {key: x for (kind, key), x in values.items() if kind == wanted} for wanted in _COSTS
    )
    used = [*terms, *(powers for _, powers in squares)]
    kept = [k for k, base in enumerate(bases) if base.name in weights or (not base.name and any(y[k] for y in used))]

    def square(name: str, powers: Powers) -> Square:
        others = tuple(base.name for k, base in enumerate(bases) if k not in kept for _ in range(powers[k]))
        return Square(name, tuple(powers[k] for k in kept), others)

    return Persists(
        shop.setting,
        state,
        positivity,
        region,
        weights,
        tuple(bases[k] for k in kept),
        {tuple(powers[k] for k in kept): size for powers, size in terms.items()},
        {square(*key): size for key, size in squares.items()},
        bowls,
        gaps,
    )


def _with_lasalle(shop: Workshop, theorem: Persists) -> Certificate | None:
    held = tuple(filter(theorem.holds, shop.setting.reduced))
    rest = [name for name in theorem.weights if name not in held]
    moving = tuple(name for name in rest if name == rest[0] or theorem.implies({name: 1, rest[0]: -1}))
    chain = find_chain(shop, theorem.state, (*held, *moving))
    attempts = (
        replace(theorem, held=held, moving=moving, anchor=anchor, chain=chain or ())
        for anchor in held[: None if moving else 1]
    )
    return None if chain is None else next(filter(None, map(shop.certify, attempts)), None)


class _Program:
    """In the ratios y = x/x*, for which the classes' own names stand. One that `is_wide` has the further parts that a
    flow back to the susceptible class needs: squares times a ratio, and squares of sums of classes."""

    def __init__(self, shop: Workshop, state: Mapping[str, Expr], is_wide: bool) -> None:
        self._shop, self._names = shop, list(shop.setting.reduced)
        scaled = {name: symbol(name) * state[name] for name in self._names}
        rates = {name: substitute(rate, scaled) for name, rate in shop.setting.reduced.items()}
        self._field = algebra = Field(rates.values(), shop.budget, [*self._names, *shop.system.model.parameters])
        self._count = len(self._names)
        nodes = (node.args[0] for rate in shop.setting.reduced.values() for node in rate.walk() if node.op == "inv")
        divisors = list(
            dict.fromkeys(node for node in map(shop.short, nodes) if node.op == "add" and node.names & set(self._names))
        )
        if len(divisors) > _MOST_DIVISORS or any(len(node.args) > _LONGEST_DIVISOR for node in divisors):
            raise OverBudget
        self.bases = [*map(symbol, self._names), *divisors]
        self._ratios = [algebra(substitute(base, scaled)) / algebra(substitute(base, state)) for base in self.bases]
        self._columns: dict[Unknown, Rational] = {}
        powers: dict[Powers, None] = {}
        for i, (name, rate) in enumerate(rates.items()):
            self._columns["weight", name] = (algebra.one - algebra.one / self._ratios[i]) * algebra(rate)
            for term in distribute(rate, set(self._names)):
                for own in self._powers(algebra(term)):
                    per_head = tuple(p - (k == i) for k, p in enumerate(own))
                    powers |= dict.fromkeys([own, per_head])
                    if is_wide and not own[i] and any(own):
                        self._columns["square", (name, per_head)] = (
                            self._ratio(per_head) * (self._ratios[i] - algebra.one) ** 2
                        )
        units = [
            tuple(sign * (k == i) for k in range(len(self.bases))) for i in range(len(self.bases)) for sign in (1, -1)
        ]
        for own in (own for own in dict.fromkeys([*powers, *units]) if any(own)):
            self._columns["term", own] = self._ratio(own) - algebra.one
        sums: list[tuple[str, ...]] = [(name,) for name in self._names]
        for group in shop.system.flows.populations(self._names) if is_wide else ():
            sums += [group, *(tuple(name for name in group if name != out) for out in group)]
        for group in filter(None, dict.fromkeys(sums)):
            gap = algebra(add(scaled[name] - state[name] for name in group))
            self._columns["gap", group] = gap**2
            if is_wide:
                self._columns["bowl", group] = gap * algebra(add(rates[name] for name in group))

    def _ratio(self, powers: Powers) -> Rational:
        value = self._field.one
        for ratio, power in zip(self._ratios, powers, strict=True):
            value *= ratio**power
        return value

    def _powers(self, term: Rational) -> list[Powers]:
        """The monomials of a term, in the classes and the divisors."""
        below, outer = term.below, []
        for ratio in self._ratios[self._count :]:
            divisor = max(
                (f for f, _ in self._field.factor(ratio.above)[1]), key=lambda f: min(variables(f)) < self._count
            )
            outer.append(0)
            while (below % divisor).is_zero():
                below, outer[-1] = below / divisor, outer[-1] - 1
        under = below.degrees()[: self._count]
        return [(*(int(p - q) for p, q in zip(powers, under, strict=False)), *outer) for powers in term.above.monoms()]

    def _equations(self) -> list[list[Rational]]:
        """The coefficient of each monomial in the identity, and of each logarithm."""
        algebra, common = self._field, self._field.one.above
        for value in self._columns.values():
            own = self._in_classes(value.below)
            common = algebra.product(common, own / algebra.gcd(common, own))
        rows: dict[object, dict[Unknown, Rational]] = {}
        for unknown, value in self._columns.items():
            cleared = value * algebra.whole(common)
            parts: dict[Powers, dict[Powers, object]] = {}
            for powers, coefficient in cleared.above.terms():
                parts.setdefault(powers[: self._count], {})[(0,) * self._count + powers[self._count :]] = coefficient
            for powers, part in parts.items():
                rows.setdefault(powers, {})[unknown] = algebra.whole(algebra.context.from_dict(part)) / algebra.whole(
                    cleared.below
                )
            for k, power in enumerate(unknown[1] if unknown[0] == "term" else ()):
                rows.setdefault(k, {})[unknown] = algebra.constant(power)
        return [[row.get(unknown, algebra.zero) for unknown in self._columns] for row in rows.values()]

    def _in_classes(self, poly: Poly) -> Poly:
        part = self._field.one.above
        for factor, order in self._field.factor(poly)[1]:
            part *= factor**order if min(variables(factor)) < self._count else 1
        return part

    def solutions(self, sample: Mapping[str, float]) -> Iterator[dict[Unknown, Expr]]:
        """A sum of classes at rest may say too little about each one, so the next solution does without it."""
        while values := self._solved(sample):
            yield values
            sums = [(kind, group) for kind, group in values if kind == "gap" and len(group) > 1]
            if not sums:
                return
            del self._columns[min(sums, key=lambda unknown: len(unknown[1]))]

    def _solved(self, sample: Mapping[str, float]) -> dict[Unknown, Expr] | None:
        from scipy.optimize import linprog

        algebra, unknowns, rows = self._field, list(self._columns), self._equations()
        if any(
            algebra.is_atom(v) and algebra.meanings[v].names & set(self._names)
            for row in rows
            for x in row
            for v in x.variables()
        ):
            return None
        numbers = {i: evaluate(meaning, sample) for i, meaning in enumerate(algebra.meanings) if i >= self._count}
        if not np.isfinite(list(numbers.values())).all():
            return None
        at = {i: exact(x) for i, x in numbers.items()}
        matrix = np.array(
            [[as_float(value_of(x.above, at) / value_of(x.below, at)) if x else 0 for x in row] for row in rows]
        )
        scale = np.abs(matrix).max(axis=0).clip(1e-300)
        infected = [
            i for i, (kind, name) in enumerate(unknowns) if kind == "weight" and name in self._shop.system.infected
        ]
        if not infected or not np.isfinite(matrix).all():
            return None
        first = infected[0]
        bounds = [(1, 1) if i == first else (0, None) for i in range(len(unknowns))]
        tolerances = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
        cost = [_COSTS[kind] for kind, _ in unknowns]
        result = linprog(
            cost, A_eq=matrix / scale, b_eq=np.zeros(len(rows)), bounds=bounds, method="highs-ds", options=tolerances
        )
        if not result.success:
            return None
        support = [i for i in np.flatnonzero(result.x > 1e-11).tolist() if i != first]
        reduced, pivots = row_reduce([[*(row[i] for i in support), -row[first]] for row in rows], len(support))
        values = {first: algebra.one} | {support[k]: row[-1] for k, row in zip(pivots, reduced, strict=False)}
        return {
            unknowns[i]: algebra.written_out(x.above) / algebra.written_out(x.below)
            for i, x in sorted(values.items())
            if x
        }
