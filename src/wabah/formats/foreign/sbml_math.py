"""The MathML of an SBML file as formulas."""

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import reduce
from itertools import pairwise
from typing import Any

from wabah.errors import InputError
from wabah.formats.foreign.draft import as_condition, as_value, bounded, compared, function, negated
from wabah.formats.foreign.infix import combined
from wabah.model.expression import ONE, PI, TIME, ZERO, Expr, number, symbol

_DEEPEST = 60
_MOST_NODES = 300_000
_RELATIONS = {"lt": "<", "leq": "<=", "gt": ">", "geq": ">=", "eq": "==", "neq": "!="}


def libsbml() -> Any:
    try:
        import libsbml as library
    except ImportError:
        raise InputError("SBML needs libSBML, which is an extra.", "Run 'pip install python-libsbml'.") from None
    return library


def exact(value: float) -> Expr:
    return number(Fraction(repr(value)))


class MathReader:
    """`name` gives the formula for an identifier."""

    def __init__(self, model: Any, name: Callable[[str], Expr]) -> None:
        self._sbml, self._name, self._count = libsbml(), name, 0
        self._functions = {own.getId(): own for own in model.getListOfFunctionDefinitions()}

    def __call__(self, tree: Any, where: str, bound: Mapping[str, Expr] | None = None, depth: int = 0) -> Expr:
        """`where` names the part of the file, for an error."""
        self._count += 1
        if tree is None or depth > _DEEPEST or self._count > _MOST_NODES:
            raise InputError(f"The formula of {where} is missing, or past the limits of size and nesting.", "Check it.")
        sbml, kind, bound = self._sbml, tree.getType(), bound or {}
        if tree.isNumber():
            if not math.isfinite(tree.getValue()):
                raise InputError(f"{where} uses a number that is not finite.", "Give it a value.")
            return (
                number(Fraction(tree.getNumerator(), tree.getDenominator()))
                if kind == sbml.AST_RATIONAL
                else exact(float(f"{tree.getValue():.15g}"))
            )
        constants = {
            sbml.AST_NAME_TIME: symbol(TIME),
            sbml.AST_CONSTANT_PI: PI,
            sbml.AST_CONSTANT_E: Expr("exp", (ONE,)),
        }
        constants |= {
            sbml.AST_CONSTANT_TRUE: ONE,
            sbml.AST_CONSTANT_FALSE: ZERO,
            sbml.AST_NAME_AVOGADRO: exact(6.02214179e23),
        }
        if kind in constants or kind == sbml.AST_NAME:
            return constants.get(kind) or bound.get(tree.getName()) or self._name(tree.getName())
        args = [self(tree.getChild(i), where, bound, depth + 1) for i in range(tree.getNumChildren())]
        word = "delay" if kind == sbml.AST_FUNCTION_DELAY else tree.getName() or tree.getOperatorName() or "?"
        if kind == sbml.AST_FUNCTION and (own := self._functions.get(word)) and own.getNumArguments() == len(args):
            inner = {own.getArgument(i).getName(): arg for i, arg in enumerate(args)}
            return self(own.getBody(), where, inner, depth + 1)
        found = _applied(word, args) if kind != sbml.AST_FUNCTION else None
        if found is None:
            raise InputError(
                f"{where} uses the function {word}, which is not supported.",
                "Write it with exp, ln, piecewise and the like.",
            )
        return bounded(found, None)


def _applied(word: str, args: list[Expr]) -> Expr | None:
    signs = {"plus": "+", "times": "*", "and": "&", "or": "|"}
    if word in signs:
        return (
            reduce(lambda a, b: combined(signs[word], a, b), args)
            if args
            else ONE
            if word in ("times", "and")
            else ZERO
        )
    if word in _RELATIONS and args[1:]:
        return reduce(lambda a, b: Expr("and", (a, b)), (compared(_RELATIONS[word], a, b) for a, b in pairwise(args)))
    if word in ("min", "max") and args:
        return reduce(lambda a, b: Expr(word, (a, b)), map(as_value, args))
    if word == "piecewise" and args:
        # With no otherwise, the last piece stands for what SBML leaves undefined.
        pieces = list(zip(args[:-1:2], args[1::2], strict=False))
        result = as_value(args[-1] if len(args) % 2 else pieces.pop()[0])
        for value, condition in reversed(pieces):
            result = bounded(Expr("if", (as_condition(condition), as_value(value), result)), None)
        return result
    if len(args) == 1 and word in ("minus", "not"):
        return negated(args[0]) if word == "not" else Expr("neg", (as_value(args[0]),))
    if len(args) == 2:
        first, second = map(as_value, args)
        if word == "delay":
            return Expr("lag", (second,), first.name) if first.op == "name" else None
        if word == "log":
            return Expr("log", (second,)) / Expr("log", (first,))
        if word == "root":
            return Expr("sqrt", (second,)) if first == number(2) else Expr("pow", (second, ONE / first))
        if sign := {"minus": "-", "divide": "/", "power": "^"}.get(word):
            return combined(sign, first, second)
    return function({"root": "sqrt", "log": "log10"}.get(word, word), args)
