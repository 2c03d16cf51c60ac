"""Expression trees that keep the order and the grouping that the user wrote."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import lru_cache

FUNCTIONS = {"exp": 1, "log": 1, "sqrt": 1, "sin": 1, "cos": 1, "tanh": 1, "abs": 1, "step": 1, "min": 2, "max": 2}
COMPARISONS = ("<", "<=", ">", ">=")
SWITCHES = frozenset({"abs", "step", "min", "max", "if"})
TIME = "t"
LARGEST_EXACT_BITS = 20_000
_NOUGHT, _UNIT = Fraction(0), Fraction(1)


class Expr:
    """A node: `op` is num, name, pi, lag, add, neg, mul, inv, pow, if, and, or, a comparison or a function.

    A lag holds the delayed state in `name` and the delay as its argument. The constructor keeps a node as given;
    the functions and operators below also fold numbers and flatten.
    """

    __slots__ = ("_hash", "args", "depth", "name", "names", "number", "op", "ops", "size")

    def __init__(self, op: str, args: tuple[Expr, ...] = (), name: str = "", number: Fraction = _NOUGHT) -> None:
        self.op, self.args, self.name, self.number = op, args, name, number
        names, ops, size, depth = {name} if name else set(), {op}, 1, 0
        for arg in args:
            names |= arg.names
            ops |= arg.ops
            size += arg.size
            depth = arg.depth if arg.depth > depth else depth
        self.names: frozenset[str] = frozenset(names)
        self.ops: frozenset[str] = frozenset(ops)
        self.size: int = size
        self.depth: int = depth + 1
        self._hash = hash((op, args, name) if op != "num" else number.as_integer_ratio())

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, Expr)
            and self._hash == other._hash
            and (self.op, self.name, self.number, self.args) == (other.op, other.name, other.number, other.args)
        )

    def __reduce__(self) -> tuple[type[Expr], tuple[str, tuple[Expr, ...], str, Fraction]]:
        # Hashes of strings differ between processes, so the cached one must not travel.
        return Expr, (self.op, self.args, self.name, self.number)

    def __repr__(self) -> str:
        return self.name if self.op == "name" else str(self.number) if self.op == "num" else f"{self.op}{self.args}"

    def __add__(self, other: Expr | int) -> Expr:
        return add([self, _lift(other)])

    def __sub__(self, other: Expr | int) -> Expr:
        return add([self, -_lift(other)])

    def __mul__(self, other: Expr | int) -> Expr:
        return multiply([self, _lift(other)])

    def __truediv__(self, other: Expr | int) -> Expr:
        return multiply([self, invert(_lift(other))])

    def __pow__(self, other: Expr | int) -> Expr:
        return power(self, _lift(other))

    def __neg__(self) -> Expr:
        if self == ZERO:
            return self
        return self.args[0] if self.op == "neg" else Expr("neg", (self,))

    def walk(self) -> Iterator[Expr]:
        """Each distinct node once, outermost first."""
        seen, waiting = set(), [self]
        while waiting:
            node = waiting.pop()
            if node not in seen:
                seen.add(node)
                yield node
                waiting.extend(reversed(node.args))


@lru_cache(maxsize=1024)
def number(value: int | Fraction) -> Expr:
    node = Expr("num", number=abs(Fraction(value)))
    return Expr("neg", (node,)) if value < 0 else node


def symbol(name: str) -> Expr:
    return Expr("name", name=name)


ZERO, ONE, PI = number(0), number(1), Expr("pi")


def _lift(value: Expr | int) -> Expr:
    return value if isinstance(value, Expr) else number(value)


def as_number(node: Expr) -> Fraction | None:
    if node.op == "neg" and node.args[0].op == "num":
        return -node.args[0].number
    return node.number if node.op == "num" else None


def summands(node: Expr) -> list[Expr]:
    """The signed terms of a sum, through any nested sums."""
    if node.op == "add":
        return [term for arg in node.args for term in summands(arg)]
    if node.op == "neg":
        return [-term for term in summands(node.args[0])]
    return [] if node == ZERO else [node]


def add(terms: Iterable[Expr]) -> Expr:
    kept: list[Expr] = []
    constant, position = _NOUGHT, None
    for term in terms:
        for part in term.args if term.op == "add" else (term,):
            value = as_number(part)
            if value is None:
                kept.append(part)
            elif value:
                constant += value
                position = len(kept) if position is None else position
    if constant:
        kept.insert(position or 0, number(constant))
    return Expr("add", tuple(kept)) if len(kept) > 1 else kept[0] if kept else ZERO


def split_product(node: Expr) -> tuple[Fraction, list[Expr], list[Expr]]:
    """A product's number, the factors above the line and those below it."""
    if node.op == "num":
        return _UNIT if node is ONE else node.number, [], []
    if node.op == "neg":
        scale, above, below = split_product(node.args[0])
        return -scale, above, below
    if node.op == "inv":
        scale, above, below = split_product(node.args[0])
        return (scale if scale is _UNIT else 1 / scale, below, above) if scale else (_UNIT, [], [ZERO])
    return _split_factors(node.args) if node.op == "mul" else (_UNIT, [node], [])


def _split_factors(factors: Iterable[Expr]) -> tuple[Fraction, list[Expr], list[Expr]]:
    scale = _UNIT
    above: list[Expr] = []
    below: list[Expr] = []
    for arg in factors:
        factor, more_above, more_below = split_product(arg)
        scale = scale if factor is _UNIT else scale * factor
        above += more_above
        below += more_below
    return scale, above, below


def multiply(factors: Iterable[Expr]) -> Expr:
    """The product, written as one fraction. Nothing cancels, so 0/0 stays undefined."""
    scale, above, below = _split_factors(factors)
    if not scale and ZERO not in below:
        return ZERO
    size = scale if scale is _UNIT else abs(scale)
    if (
        scale is not _UNIT
        and size.denominator < 100
        and (size.denominator <= 4 or 100 % size.denominator)
        and size.numerator < 100
        and (above or below)
    ):
        above = [number(size.numerator)] * (size.numerator != 1) + above
        below = [number(size.denominator)] * (size.denominator != 1) + below
    elif scale is not _UNIT and size != 1:
        above = [number(size), *above]
    parts = above or [ONE]
    if below:
        parts.append(Expr("inv", (below[0] if len(below) == 1 else Expr("mul", tuple(below)),)))
    product = parts[0] if len(parts) == 1 else Expr("mul", tuple(parts))
    return -product if scale.numerator < 0 else product


def invert(node: Expr) -> Expr:
    return Expr("inv", (node,))


def power(base: Expr, exponent: Expr) -> Expr:
    value, order = as_number(base), as_number(exponent)
    if order == 0 or value == 1:
        return ONE
    if order == 1:
        return base
    if value is not None and order is not None and (value or order > 0):
        bits = max(value.numerator.bit_length(), value.denominator.bit_length())
        if not value or (order.denominator == 1 and bits * abs(order) < LARGEST_EXACT_BITS):
            return number(value**order.numerator)
    return Expr("pow", (base, exponent))


_AT_ZERO = {"exp": ONE, "cos": ONE, "step": ONE, "sqrt": ZERO, "sin": ZERO, "tanh": ZERO, "abs": ZERO}


def rebuild(op: str, args: list[Expr]) -> Expr:
    """The node `op(args)`, with whatever its numbers settle folded away."""
    if op == "add":
        return add(args)
    if op == "mul":
        return multiply(args)
    if op == "neg":
        return -args[0]
    if op == "pow":
        return power(*args)
    if op == "if" and args[0].op == "num":
        return args[1] if args[0].number else args[2]
    if op == "if" and args[1] == args[2]:
        return args[1]
    values = [value for arg in args if (value := as_number(arg)) is not None]
    folded = _fold(op, values) if len(values) == len(args) else None
    return Expr(op, tuple(args)) if folded is None else folded


def _fold(op: str, values: list[Fraction]) -> Expr | None:
    first, last = values[0], values[-1]
    if op in _AT_ZERO and not first:
        return _AT_ZERO[op]
    if first == 1 and op in ("log", "sqrt"):
        return ZERO if op == "log" else ONE
    exact: dict[str, Fraction | int] = {
        "min": min(values), "max": max(values), "abs": abs(first), "step": first >= 0, "and": all(values),
        "or": any(values), "<": first < last, "<=": first <= last, ">": first > last, ">=": first >= last,
    }  # fmt: skip
    return number(exact[op]) if op in exact else None


def call(function: str, *args: Expr) -> Expr:
    return rebuild(function, list(args))
