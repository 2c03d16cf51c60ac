"""The slope of a product of powers, in a form whose sign exact arithmetic can read."""

from collections.abc import Sequence

from wabah.model.calculus import derivative
from wabah.model.expression import ZERO, Expr, add, as_number, multiply


def logarithmic_slope(bases: Sequence[Expr], y: Sequence[int], name: str) -> Expr:
    """The derivative of ln y with respect to a class, where y has the power of each base in the product."""
    return add(_slope(base, name) * power / base for base, power in zip(bases, y, strict=True) if power)


def _slope(node: Expr, name: str) -> Expr:
    """The derivative, with q S^q/S for that of S^q, since the arithmetic takes S^(q - 1) for something unrelated."""
    if name not in node.names:
        return ZERO
    args = node.args
    match node.op:
        case "add":
            return add(_slope(arg, name) for arg in args)
        case "neg":
            return -_slope(args[0], name)
        case "mul":
            return add(multiply([*args[:k], _slope(arg, name), *args[k + 1 :]]) for k, arg in enumerate(args))
        case "inv":
            return -_slope(args[0], name) / args[0] ** 2
        case "pow" if is_a_root(node) and name not in args[1].names:
            return args[1] * node * _slope(args[0], name) / args[0]
        case "sqrt":
            return node * _slope(args[0], name) / args[0] / 2
    return derivative(node, name)


def is_a_root(node: Expr) -> bool:
    """Or any other power whose exponent is not known to be a natural number."""
    if node.op != "pow":
        return node.op == "sqrt"
    exponent = as_number(node.args[1])
    return exponent is None or exponent < 0 or exponent.denominator != 1
