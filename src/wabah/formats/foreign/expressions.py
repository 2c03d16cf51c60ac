"""The operators and functions of other languages, in the terms of the model language.

Those languages mix truth values with numbers, as in (t > 4)*5, and the model language does not. So a condition c that
is used as a number becomes if(c, 1, 0), and a number x that is used as a condition becomes x != 0. The model language
has no ==, != or "not" either: a == b is a <= b and a >= b, and "not" is pushed inwards by De Morgan's laws.
"""

from collections.abc import Sequence

from wabah.errors import InputError, Place
from wabah.messages import message
from wabah.model.calculus import transform
from wabah.model.expression import COMPARISONS, FUNCTIONS, ONE, ZERO, Expr, call, number
from wabah.model.model import LARGEST_EXPANSION

_DEEPEST = 60
_OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "and": "or", "or": "and"}


def bounded(node: Expr, place: Place | None) -> Expr:
    if node.size > LARGEST_EXPANSION or node.depth > _DEEPEST:
        cause = message(
            "Written out, a formula is past the limit of {symbols:,} symbols or {levels} levels.",
            symbols=LARGEST_EXPANSION,
            levels=_DEEPEST,
        )
        raise InputError(cause, message("Give its parts names of their own."), place)
    return node


def as_condition(node: Expr) -> Expr:
    if node.op == "if" and node.args[1:] == (ONE, ZERO):
        return node.args[0]
    return node if node.op in _OPPOSITE else compared("!=", node, ZERO)


def as_value(node: Expr) -> Expr:
    return Expr("if", (node, ONE, ZERO)) if node.op in _OPPOSITE else node


def compared(sign: str, left: Expr, right: Expr) -> Expr:
    pair = as_value(left), as_value(right)
    if sign in COMPARISONS:
        return Expr(sign, pair)
    equal = Expr("and", (Expr("<=", pair), Expr(">=", pair)))
    return equal if sign == "==" else negated(equal)


def negated(node: Expr) -> Expr:
    node = as_condition(node)
    if node.op in ("and", "or"):
        return Expr(_OPPOSITE[node.op], tuple(negated(side) for side in node.args))
    return Expr(_OPPOSITE[node.op], node.args)


def without_settled_conditions(root: Expr) -> Expr:
    """Putting in t = 0 turns "t < 2 and x > 1" into "1 and x > 1", which the model language cannot say."""

    def replace(node: Expr) -> Expr | None:
        if node.op not in ("and", "or", "if"):
            return None
        args = tuple(without_settled_conditions(arg) for arg in node.args)
        if node.op == "if":
            return call("if", *args) if args[0].op == "num" else Expr("if", args)
        deciding = ZERO if node.op == "and" else ONE
        for side, other in (args, args[::-1]):
            if side.op == "num":
                return deciding if side == deciding else other
        return Expr(node.op, args)

    return transform(root, replace, fold=False)


def minus(node: Expr) -> Expr:
    return Expr("neg", (as_value(node),))


def combined(sign: str, left: Expr, right: Expr) -> Expr:
    """Two operands with + - * / ^ & | or a comparison between them, in the order and the grouping that were written."""
    if sign in ("&", "|"):
        return Expr("and" if sign == "&" else "or", (as_condition(left), as_condition(right)))
    left, right = as_value(left), as_value(right)
    match sign:
        case "+":
            return _extended("add", left, right)
        case "-":
            return _extended("add", left, minus(right))
        case "*" | "/" if left.op == "neg":
            # -a*b is -(a*b), as in the model language.
            return minus(combined(sign, left.args[0], right))
        case "*":
            return _extended("mul", left, right)
        case "/":
            return _extended("mul", left, Expr("inv", (right,)))
        case "^":
            return Expr("pow", (left, right))
    return compared(sign, left, right)


def _extended(op: str, left: Expr, right: Expr) -> Expr:
    """(a + b) + c as one sum of three terms, and likewise a product."""
    return Expr(op, (*left.args, right) if left.op == op else (left, right))


def function(name: str, args: Sequence[Expr]) -> Expr | None:
    """A function of the model language, or one that can be written with them. None for any other."""
    values = tuple(as_value(arg) for arg in args)
    if FUNCTIONS.get(name) == len(values):
        return Expr(name, values)
    if len(values) != 1:
        return None
    x = values[0]
    match name:
        case "ln":
            return Expr("log", (x,))
        case "log10":
            return Expr("log", (x,)) / call("log", number(10))
        case "log2":
            return Expr("log", (x,)) / call("log", number(2))
        case "tan":
            return Expr("sin", (x,)) / Expr("cos", (x,))
        case "sinh":
            return (Expr("exp", (x,)) - Expr("exp", (-x,))) / 2
        case "cosh":
            return (Expr("exp", (x,)) + Expr("exp", (-x,))) / 2
        case "sign":
            unless_positive = Expr("if", (Expr("<", (x, ZERO)), -ONE, ZERO))
            return Expr("if", (Expr(">", (x, ZERO)), ONE, unless_positive))
    return None
