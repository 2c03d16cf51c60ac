"""The MathML of an SBML file as formulas. libSBML has parsed it into a tree, whose nodes may be

a number, a name, time, pi, e, true, false or avogadro
plus, minus, times, divide, power, root, log, min, max, and the functions in `expressions.function`
lt, leq, gt, geq, eq, neq, and, or, not, piecewise
delay of a name
a function that the file defines, which is written out at each call
"""

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import reduce
from itertools import pairwise
from typing import Any

from wabah.errors import InputError
from wabah.formats.foreign.expressions import (
    as_condition,
    as_value,
    bounded,
    combined,
    compared,
    function,
    minus,
    negated,
)
from wabah.formats.foreign.sbml.document import libsbml
from wabah.messages import capitalised, message
from wabah.model.expression import ONE, PI, TIME, ZERO, Expr, number, symbol

_DEEPEST = 60
_MOST_NODES = 300_000
_RELATIONS = {"lt": "<", "leq": "<=", "gt": ">", "geq": ">=", "eq": "==", "neq": "!="}


def exact(value: float) -> Expr:
    return number(Fraction(repr(value)))


class MathReader:
    """`name` gives the formula for an identifier."""

    def __init__(self, model: Any, name: Callable[[str], Expr]) -> None:
        sbml = self._sbml = libsbml()
        self._name = name
        self._count = 0
        self._functions = {function.getId(): function for function in model.getListOfFunctionDefinitions()}
        self._constants = {
            sbml.AST_NAME_TIME: symbol(TIME),
            sbml.AST_CONSTANT_PI: PI,
            sbml.AST_CONSTANT_E: Expr("exp", (ONE,)),
            sbml.AST_CONSTANT_TRUE: ONE,
            sbml.AST_CONSTANT_FALSE: ZERO,
            sbml.AST_NAME_AVOGADRO: exact(6.02214179e23),
        }

    def __call__(self, tree: Any, where: str, bound: Mapping[str, Expr] | None = None, depth: int = 0) -> Expr:
        """`where` names the part of the file, for an error. `bound` are local parameters or a function's arguments."""
        self._count += 1
        if tree is None or depth > _DEEPEST or self._count > _MOST_NODES:
            cause = message("The formula of {where} is missing, or past the limits of size and nesting.", where=where)
            raise InputError(cause, message("Check it."))
        sbml, kind, bound = self._sbml, tree.getType(), bound or {}
        if tree.isNumber():
            return self._number(tree, where)
        if kind in self._constants:
            return self._constants[kind]
        if kind == sbml.AST_NAME:
            return bound.get(tree.getName()) or self._name(tree.getName())
        args = [self(tree.getChild(i), where, bound, depth + 1) for i in range(tree.getNumChildren())]
        word = "delay" if kind == sbml.AST_FUNCTION_DELAY else tree.getName() or tree.getOperatorName() or "?"
        if kind == sbml.AST_FUNCTION:
            defined = self._functions.get(word)
            if defined and defined.getNumArguments() == len(args):
                arguments = {defined.getArgument(i).getName(): arg for i, arg in enumerate(args)}
                return self(defined.getBody(), where, arguments, depth + 1)
        elif found := _applied(word, args):
            return bounded(found, None)
        cause = message(
            "{where} uses the function {function}, which is not supported.", where=capitalised(where), function=word
        )
        raise InputError(cause, message("Write it with exp, ln, piecewise and the like."))

    def _number(self, tree: Any, where: str) -> Expr:
        if not math.isfinite(tree.getValue()):
            cause = message("{where} uses a number that is not finite.", where=capitalised(where))
            raise InputError(cause, message("Give it a value."))
        if tree.getType() == self._sbml.AST_RATIONAL:
            return number(Fraction(tree.getNumerator(), tree.getDenominator()))
        return exact(float(f"{tree.getValue():.15g}"))


def _applied(word: str, args: list[Expr]) -> Expr | None:
    """An operator or a function of MathML with its arguments. None if it is not supported."""
    signs = {"plus": "+", "times": "*", "and": "&", "or": "|"}
    if word in signs:
        if not args:
            return ONE if word in ("times", "and") else ZERO
        return reduce(lambda a, b: combined(signs[word], a, b), args)
    if word in _RELATIONS and len(args) > 1:
        return reduce(lambda a, b: Expr("and", (a, b)), (compared(_RELATIONS[word], a, b) for a, b in pairwise(args)))
    if word in ("min", "max") and args:
        return reduce(lambda a, b: Expr(word, (a, b)), map(as_value, args))
    if word == "piecewise" and args:
        return _piecewise(args)
    if len(args) == 1 and word in ("minus", "not"):
        return negated(args[0]) if word == "not" else minus(args[0])
    if len(args) == 2:
        first, second = map(as_value, args)
        if word == "delay":
            return Expr("lag", (second,), first.name) if first.op == "name" else None
        if word == "log":  # the base comes first
            return Expr("log", (second,)) / Expr("log", (first,))
        if word == "root":  # and so does the degree
            return Expr("sqrt", (second,)) if first == number(2) else Expr("pow", (second, ONE / first))
        if sign := {"minus": "-", "divide": "/", "power": "^"}.get(word):
            return combined(sign, first, second)
    return function({"root": "sqrt", "log": "log10"}.get(word, word), args)


def _piecewise(args: list[Expr]) -> Expr:
    """value, condition, value, condition, ..., otherwise."""
    pieces = list(zip(args[:-1:2], args[1::2], strict=False))
    # With no otherwise, the last piece stands for what SBML leaves undefined.
    result = as_value(args[-1] if len(args) % 2 else pieces.pop()[0])
    for value, condition in reversed(pieces):
        result = bounded(Expr("if", (as_condition(condition), as_value(value), result)), None)
    return result
