"""Formulas in the model language, evaluated with 150 digits or on arrays of floats.

Nothing is simplified, so that 0/0 stays undefined. Only for text that the audit wrote or that the product printed.
"""

import ast
import re
from functools import cache, reduce

import mpmath
import numpy as np

from audit.outcomes import Inconclusive

mp = mpmath.mp.clone()
mp.dps = 150
ROUNDING = mp.mpf("1e-100")  # two sides of a condition that agree this well are equal

_PRECISE = {
    "_number": cache(mp.mpf),
    "_if": lambda condition, first, second: first() if condition else second(),
    "_and": lambda *conditions: all(conditions),
    "_or": lambda *conditions: any(conditions),
    "step": lambda x: mp.mpf(x >= 0),
    "min": min,
    "max": max,
    "abs": abs,
} | {name: getattr(mp, name) for name in ["exp", "log", "sqrt", "tanh"]}

_FLOATING = {
    "_number": cache(np.float64),
    "_if": lambda condition, first, second: np.where(condition, first(), second()),
    "_and": lambda *conditions: reduce(np.logical_and, conditions),
    "_or": lambda *conditions: reduce(np.logical_or, conditions),
    "step": lambda x: np.heaviside(x, 1),
    "min": lambda *xs: reduce(np.minimum, xs),
    "max": lambda *xs: reduce(np.maximum, xs),
} | {name: getattr(np, name) for name in ["exp", "log", "sqrt", "tanh", "abs"]}

FUNCTIONS = {name.removeprefix("_") for name in _PRECISE} - {"number"}
_NAME = re.compile(r"(?<![\w.])[A-Za-z]\w*")


def names_in(text):
    return set(_NAME.findall(text))


def written_out(text, definitions):
    """With each defined name replaced by its definition."""

    def replace(match):
        if match[0] not in definitions:
            return match[0]
        others = {name: meaning for name, meaning in definitions.items() if name != match[0]}
        return f"({written_out(definitions[match[0]], others)})"

    return _NAME.sub(replace, text)


def _tree(text):
    return ast.parse(re.sub(r"\bif\(", "_if(", text).replace("^", "**").strip(), mode="eval").body


def _python(node):
    """Python's text for a tree. Numbers keep their decimal digits, and `if` evaluates only the branch that it needs."""
    match node:
        case ast.Constant(value):
            return f"_number('{value}')"
        case ast.Name(name):
            return name
        case ast.UnaryOp(sign, operand):
            return f"({'-' if isinstance(sign, ast.USub) else '+'}{_python(operand)})"
        case ast.BinOp(left, operator, right):
            sign = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**"}[type(operator)]
            return f"({_python(left)} {sign} {_python(right)})"
        case ast.Compare(left, [operator], [right]):
            sign = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">="}[type(operator)]
            return f"({_python(left)} {sign} {_python(right)})"
        case ast.BoolOp(operator, conditions):
            return f"{'_and' if isinstance(operator, ast.And) else '_or'}({', '.join(map(_python, conditions))})"
        case ast.Call(ast.Name("_if"), [condition, first, second]):
            return f"_if({_python(condition)}, lambda: {_python(first)}, lambda: {_python(second)})"
        case ast.Call(ast.Name(name), arguments) if name in _PRECISE:
            return f"{name}({', '.join(map(_python, arguments))})"
    raise ValueError(f"the audit cannot read {ast.unparse(node)}")


def _terms(node):
    """Python's text for each term, once products of sums are multiplied out."""
    match node:
        case ast.UnaryOp(ast.USub(), operand):
            return [f"(-{term})" for term in _terms(operand)]
        case ast.BinOp(left, ast.Add(), right):
            return _terms(left) + _terms(right)
        case ast.BinOp(left, ast.Sub(), right):
            return _terms(left) + [f"(-{term})" for term in _terms(right)]
        case ast.BinOp(left, ast.Mult(), right):
            return [f"({first}*{second})" for first in _terms(left) for second in _terms(right)]
        case ast.BinOp(left, ast.Div(), right):
            return [f"({term}/{_python(right)})" for term in _terms(left)]
    return [_python(node)]


class Formula:
    def __init__(self, text):
        self.text = text
        self.names = names_in(text)
        tree = _tree(text)
        self._whole = compile(_python(tree), text, "eval")
        self._terms = None

    def __call__(self, values):
        """The value to 150 digits."""
        return self._real(self._whole, values)

    def size(self, values):
        """The sum of the absolute values of the terms, beside which the value may be called 0."""
        return sum(abs(term) for term in self._real(self._expanded(), values))

    def floating(self, values):
        return eval(self._whole, _FLOATING | values)

    def floating_terms(self, values):
        return eval(self._expanded(), _FLOATING | values)

    def _expanded(self):
        if self._terms is None:
            self._terms = compile(f"[{', '.join(_terms(_tree(self.text)))}]", self.text, "eval")
        return self._terms

    def _real(self, code, values):
        try:
            value = eval(code, _PRECISE | values)
        except (ZeroDivisionError, OverflowError, TypeError) as error:  # a TypeError compares complex numbers
            raise Inconclusive(f"{self.text} is undefined") from error
        if not isinstance(value, list) and not (isinstance(value, mp.mpf) and mp.isfinite(value)):
            raise Inconclusive(f"{self.text} is not real")
        return value


class Condition:
    """An equation or an inequality, such as `e >= b`. It is kept as `low relation high`, with <, <= or =."""

    def __init__(self, text, definitions):
        self.text = text
        left, relation, right = (part.strip() for part in re.split(r"(<=|>=|<|>|=)(?![^(]*\))", text, maxsplit=1))
        self.left = left
        if relation.startswith(">"):
            left, right = right, left
        self.relation = relation.replace(">", "<")
        self.low, self.high = Formula(written_out(left, definitions)), Formula(written_out(right, definitions))
        self.names = self.low.names | self.high.names

    def slack(self, values):
        return self.high(values) - self.low(values)

    def holds(self, values, *, closed=False, tolerance=ROUNDING):
        """With `closed`, < is read as <=."""
        try:
            low, high = self.low(values), self.high(values)
        except Inconclusive:
            return False
        if abs(high - low) <= tolerance * (1 + abs(high) + abs(low)):
            return closed or self.relation != "<"
        return self.relation != "=" and low < high
