"""Real numbers that are exact (FLINT's fmpq) or rigorously enclosed (its arb).

A ball [m - r, m + r] is sure to hold the true value. A comparison of balls is true only if it holds for all their
points, so both `x > 0` and `x <= 0` may be false. A condition therefore has three values here: True, False, and None
where the balls cannot tell. An `if` on such a condition gives a ball that holds both of its branches.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any, TypeAlias

from flint import arb, ctx, fmpq

from wabah.model.evaluation import OPERATORS, Arithmetic, evaluate_all
from wabah.model.expression import LARGEST_EXACT_BITS, Expr

Real: TypeAlias = Any
BITS = 512


def precision(bits: int = BITS) -> Any:
    """A context in which balls are computed with this many bits."""
    return ctx.workprec(bits)


def exact(value: Fraction | float) -> Real:
    return fmpq(*value.as_integer_ratio())


def is_exact(x: Real) -> bool:
    return isinstance(x, fmpq)


def as_fraction(x: Real) -> Fraction:
    """An exact number itself, or the middle of a ball."""
    if is_exact(x):
        return Fraction(int(x.p), int(x.q))
    mantissa, exponent = x.mid().man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)


def as_float(x: Real) -> float:
    if is_exact(x):
        try:
            return int(x.p) / int(x.q)
        except OverflowError:
            return math.inf if x > 0 else -math.inf
    return float(x) if x.is_finite() else math.nan


def is_finite(x: Real) -> bool:
    return is_exact(x) or bool(x.is_finite())


def sign(x: Real) -> int | None:
    """None where a ball is too wide to tell."""
    if x > 0:
        return 1
    if x < 0:
        return -1
    if x == 0:
        return 0
    return None


def _divide(a: Real, b: Real) -> Real:
    return arb.nan() if b == 0 else a / b


def _power(base: Real, exponent: Real) -> Real:
    if base == 0:
        if exponent > 0:
            return fmpq(0)
        return fmpq(1) if exponent == 0 else arb.nan()
    if is_exact(exponent) and exponent.q == 1 and abs(exponent) < LARGEST_EXACT_BITS:
        if is_exact(base) and base.height_bits() * abs(exponent) < LARGEST_EXACT_BITS:
            return base ** int(exponent.p)
        return arb(base) ** int(exponent.p)
    return arb(base) ** arb(exponent)


def _transcendental(name: str, at: int, equals: int) -> Callable[[Real], Real]:
    """The function of balls with this name, kept exact at the one rational point where its value is rational."""

    def function(x: Real) -> Real:
        return fmpq(equals) if x == at else getattr(arb(x), name)()

    return function


def _sqrt(x: Real) -> Real:
    if is_exact(x) and x >= 0 and x.p.is_square() and x.q.is_square():
        return fmpq(x.p.isqrt(), x.q.isqrt())
    return arb(x).sqrt()


def _choose(condition: bool | None, yes: Real, no: Real) -> Real:
    if condition is None:
        return arb(yes).union(arb(no))
    return yes if condition else no


def _at_least(a: Real, b: Real) -> bool | None:
    if a >= b:
        return True
    if a < b:
        return False
    return None


def _less(a: Real, b: Real) -> bool | None:
    at_least = _at_least(a, b)
    return None if at_least is None else not at_least


def _both(a: bool | None, b: bool | None) -> bool | None:
    known = [condition for condition in (a, b) if condition is not None]
    if not all(known):
        return False
    return True if len(known) == 2 else None


def _either(a: bool | None, b: bool | None) -> bool | None:
    if a or b:
        return True
    if a is None or b is None:
        return None
    return False


REALS: Arithmetic = {
    **OPERATORS,
    "num": exact,
    "pi": arb.pi,
    "div": _divide,
    "pow": _power,
    "sqrt": _sqrt,
    "abs": abs,
    "exp": _transcendental("exp", at=0, equals=1),
    "log": _transcendental("log", at=1, equals=0),
    "sin": _transcendental("sin", at=0, equals=0),
    "cos": _transcendental("cos", at=0, equals=1),
    "tanh": _transcendental("tanh", at=0, equals=0),
    ">=": _at_least,
    "<": _less,
    "<=": lambda a, b: _at_least(b, a),
    ">": lambda a, b: _less(b, a),
    "and": _both,
    "or": _either,
    "if": _choose,
    "step": lambda x: _choose(_at_least(x, 0), fmpq(1), fmpq(0)),
    "min": lambda a, b: _choose(_less(a, b), a, b),
    "max": lambda a, b: _choose(_less(a, b), b, a),
}


def enclose(nodes: Sequence[Expr], values: Mapping[str, Real]) -> list[Real]:
    """The values of expressions: exact where the arithmetic allows, else balls; not finite where undefined."""
    with precision():
        return evaluate_all(nodes, values, REALS)


def enclose_matrix(rows: Sequence[Sequence[Expr]], values: Mapping[str, Real]) -> list[list[Real]]:
    entries = iter(enclose([entry for row in rows for entry in row], values))
    return [[next(entries) for _ in row] for row in rows]
