"""Conserved totals: the weighted sums w . x of the classes whose rate w . f(x) is identically zero.

The weights are the null space of the matrix whose rows are f at arbitrary points. That is found modulo a large prime,
where no rounding occurs, and each total is then proved by cancelling its terms exactly.
"""

import hashlib
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import isqrt
from typing import Any

from flint import nmod, nmod_mat

from wabah.algebra.budget import Budget, OverBudget
from wabah.algebra.rational import Field
from wabah.model.calculus import jacobian
from wabah.model.evaluation import OPERATORS, Arithmetic, Tape
from wabah.model.expression import COMPARISONS, FUNCTIONS, Expr, add, number, split_product, symbol
from wabah.model.terms import canonical, distribute

_PRIME = 2**63 - 25


@dataclass(frozen=True)
class Total:
    """`removed` has weight 1 here and 0 in every other total, so the total gives it in terms of the rest.
    One that `is_unit` is a sum of fractions: it stays 1 if it starts at 1, and need not be conserved at other levels.
    """

    weights: Mapping[str, Fraction]
    removed: str
    proved: bool
    is_unit: bool = False

    def of(self, amounts: Mapping[str, Expr] | None = None) -> Expr:
        return add(number(w) * (symbol(s) if amounts is None else amounts[s]) for s, w in self.weights.items())


@dataclass(frozen=True)
class LevelSet:
    """Rates, on the set where each of these totals has a given value."""

    rates: Mapping[str, Expr]
    totals: Sequence[Total]

    @cached_property
    def jacobian(self) -> tuple[list[str], list[list[Expr]]]:
        return reduced_jacobian(self.rates, self.totals)


def reduced_jacobian(
    rates: Mapping[str, Expr], totals: Sequence[Total], variables: Mapping[str, str] | None = None
) -> tuple[list[str], list[list[Expr]]]:
    """The classes that remain when the totals are removed, and the Jacobian on a level set: in the classes
    themselves, or in the `variables` that stand for them.

    With x_r = N - sum of w_j x_j, the chain rule gives df_i/dx_j - w_j df_i/dx_r.
    """
    kept = [state for state in rates if all(state != total.removed for total in totals)]
    rows = []
    for row in jacobian([rates[state] for state in kept], list(variables.values() if variables else rates)):
        slope = dict(zip(rates, row, strict=True))
        for total in totals:
            for state in total.weights.keys() - {total.removed}:
                slope[state] -= slope[total.removed] * number(total.weights[state])
        rows.append([slope[state] for state in kept])
    return kept, rows


def conserved_totals(rates: Mapping[str, Expr], preferred: Sequence[str]) -> list[Total]:
    """Find the weights at arbitrary points modulo a prime, then prove each total. The classes to remove are taken
    as early in `preferred` as they can be."""
    order = [state for state in preferred if state in rates]
    if not order:
        return []
    whole = Expr("add", tuple(rates[state] for state in order))
    inputs = list(dict.fromkeys(symbol(n.name) if n.op == "name" else n for n in whole.walk() if n.name))
    run = Tape(whole.args, inputs).bind(_modular())
    try:
        samples = [run([_arbitrary(k, canonical(node)) for node in inputs]) for k in range(len(order) + 2)]
    except ZeroDivisionError:
        return []
    basis, count = nmod_mat(samples, _PRIME).nullspace()
    totals = []
    for row in basis.transpose().rref()[0].tolist()[:count]:
        weights = {state: _fraction(int(entry)) for state, entry in zip(order, row, strict=True) if int(entry)}
        holds = _cancels(rates, weights)
        if holds is not False:
            totals.append(Total({s: weights[s] for s in rates if s in weights}, next(iter(weights)), bool(holds)))
    return sorted(totals, key=lambda total: list(rates).index(next(iter(total.weights))))


def _arbitrary(*key: object) -> Any:
    return nmod(int.from_bytes(hashlib.blake2b(repr(key).encode(), digest_size=8).digest()), _PRIME)


def _modular() -> Arithmetic:
    def opaque(name: str) -> Callable[..., Any]:
        return lambda *args: _arbitrary(name, *map(int, args))

    return {
        **OPERATORS,
        **{name: opaque(name) for name in (*FUNCTIONS, *COMPARISONS, "pow", "pi", "if", "and", "or")},
        "num": lambda value: nmod(value.numerator, _PRIME) / nmod(value.denominator, _PRIME),
    }


def _fraction(residue: int) -> Fraction:
    """The small fraction with this residue, by the extended Euclidean algorithm."""
    previous, current = (_PRIME, 0), (residue, 1)
    while current[0] > isqrt(_PRIME // 2):
        quotient = previous[0] // current[0]
        previous, current = current, (previous[0] - quotient * current[0], previous[1] - quotient * current[1])
    return Fraction(*current)


def _cancels(rates: Mapping[str, Expr], weights: Mapping[str, Fraction]) -> bool | None:
    sums: Counter[str] = Counter()
    units: dict[str, Expr] = {}
    for state, weight in weights.items():
        for term in distribute(rates[state], rates.keys()):
            if not (scale := split_product(term)[0]):
                continue
            unit = term * number(1 / scale)
            units[canonical(unit)] = unit
            sums.update({canonical(unit): weight * scale})
    left = add(number(scale) * units[key] for key, scale in sums.items())
    try:
        return not Field([left], Budget(0.3))(left)
    except OverBudget:
        return None
    except ZeroDivisionError:
        return False
