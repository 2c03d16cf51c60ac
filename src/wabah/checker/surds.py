"""Two kinds of sum with a square root that are positive, although a term of theirs may be negative."""

from functools import reduce
from operator import add as plus
from operator import mul as times
from typing import Any

from flint import arb, ctx

from wabah.checker.arithmetic import is_zero
from wabah.model.expression import Expr, add, as_number

_BITS = 256
_OPS = frozenset({"num", "add", "neg", "mul", "inv", "pow", "sqrt"})


def beside_the_square(node: Expr) -> Expr | None:
    """The b of a + sqrt(a^2 + b), which is positive if b is, whatever the sign of a."""
    if node.op != "add" or node.args[-1].op != "sqrt" or node.args[-1].args[0].op != "add":
        return None
    square, *rest = node.args[-1].args[0].args
    if square.op != "pow" or as_number(square.args[1]) != 2:
        return None
    a = add(node.args[:-1])
    return add(rest) if is_zero(a - square.args[0]) or is_zero(a + square.args[0]) else None


def is_a_positive_number(node: Expr) -> bool:
    """Whether it has square roots and no names, and an interval that encloses it is above 0."""
    if "sqrt" not in node.ops or not node.ops <= _OPS:
        return False
    with ctx.workprec(_BITS):
        return bool(_enclosure(node) > 0)


def _enclosure(node: Expr) -> Any:
    """FLINT's ball is not finite where the value may be undefined, and then no comparison holds."""
    if node.op == "num":
        return arb(node.number.numerator) / node.number.denominator
    args = [_enclosure(arg) for arg in node.args]
    if not all(arg.is_finite() for arg in args):
        return arb("nan")
    match node.op:
        case "add" | "mul":
            return reduce(plus if node.op == "add" else times, args)
        case "neg":
            return -args[0]
        case "inv":
            return 1 / args[0]
        case "sqrt":
            return args[0].sqrt()
    return args[0] ** args[1]
