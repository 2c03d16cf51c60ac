r"""How wide a formula prints, and where one that is too wide for a line may break.

A line cannot break inside a fraction, a root or a pair of \left and \right. So a part that is too wide is set on one
level, as a/[b + c] or [a + b]^{1/2}, and then cut into pieces that a writer can lay out in lines.
"""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache

from wabah.model.expression import COMPARISONS, FUNCTIONS, Expr
from wabah.model.printing import PRODUCT, latex

WIDEST_PIECE = 46
THIN_SPACE = "\\,"  # it opens a piece that is a further factor of a product
_TOKEN = re.compile(r"\\[a-zA-Z]+|\\.|\S")
_SPACED = {"+", "-", "=", "<", ">", "\\le", "\\ge", "\\ne", "\\times", "\\cdot", "&"}
_SPACES = {"\\quad": 2.0, "\\qquad": 4.0}
_UNSEEN = {"\\left", "\\right", "\\mathrm", "\\mathcal", "\\text", "\\operatorname", "\\displaystyle"}


@lru_cache(maxsize=4096)
def width(typeset: str) -> float:
    """In digits, roughly. Rows that a double backslash parts count by the widest."""
    tokens = iter(_TOKEN.findall(re.sub(r"\\(begin|end)\{\w+\}", "", typeset)))
    return _group_width(tokens)


def _group_width(tokens: Iterator[str]) -> float:
    rows = [0.0]
    for token in tokens:
        if token == "}":
            break
        if token == "\\\\":
            rows.append(0.0)
        else:
            rows[-1] += _item_width(token, tokens)
    return max(rows)


def _item_width(token: str, tokens: Iterator[str]) -> float:
    def argument() -> float:
        return _item_width(next(tokens, ""), tokens)

    if token == "{":
        return _group_width(tokens)
    if token == "\\frac":
        return max(argument(), argument()) + 0.5
    if token in ("^", "_"):
        return 0.8 * argument()
    if token in _SPACED:
        return 2.5
    if token in _SPACES:
        return _SPACES[token]
    if token in _UNSEEN:
        return 0
    if token in ("\\,", ",", "."):
        return 0.5
    if token[1:] in (*FUNCTIONS, "sum", "det"):
        return 3
    return 1.45 if token.isupper() else 1.1


def pieces(node: Expr) -> list[str]:
    """The LaTeX, cut between the terms of a sum. A term that is too wide is set on one level, and cut too."""
    args = node.args
    if node.op == "add":
        return _sum(args)
    if _fits(node):
        return [latex(node)]
    if node.op == "neg":
        return _wrapped("-", _factor(args[0]))
    if node.op == "mul":
        return _quotient(args)
    if node.op == "inv":
        return _quotient([node])
    if node.op == "pow":
        return _wrapped("[", pieces(args[0]), f"]^{{{latex(args[1])}}}")
    if node.op == "sqrt":
        return _wrapped("[", pieces(args[0]), "]^{1/2}")
    if node.op == "sum":
        # The sign with its subscript is what is left of a sum of one letter, without that letter.
        sign = latex(Expr("sum", (*args[:-1], args[0]))).rpartition(" ")[0]
        return _wrapped(f"{sign}[", pieces(args[-1]), "]")
    if node.op in FUNCTIONS:
        inner = pieces(args[0])
        for arg in args[1:]:
            inner += _wrapped(", ", pieces(arg))
        return _wrapped(f"\\operatorname{{{node.op}}}(", inner, ")")
    if node.op in COMPARISONS:
        sign = {"<=": "\\le ", ">=": "\\ge "}.get(node.op, node.op)
        return pieces(args[0]) + _wrapped(sign, pieces(args[1]))
    return [latex(node)]


def _fits(node: Expr) -> bool:
    return node.size < 12 or width(latex(node)) <= WIDEST_PIECE


def _wrapped(before: str, parts: list[str], after: str = "") -> list[str]:
    """With text before the first piece and after the last."""
    parts = list(parts)
    parts[0] = before + parts[0]
    parts[-1] += after
    return parts


def _sum(terms: Sequence[Expr]) -> list[str]:
    first, *rest = terms
    found = pieces(first) if first.op == "neg" else _factor(first)
    for term in rest:
        if term.op == "neg":
            found += _wrapped("- ", _factor(term.args[0]))
        else:
            found += _wrapped("+ ", _factor(term))
    return found


def _quotient(factors: Sequence[Expr]) -> list[str]:
    above = _product([factor for factor in factors if factor.op != "inv"])
    below = [factor.args[0] for factor in factors if factor.op == "inv"]
    if not below:
        return above
    divisor = pieces(below[0]) if len(below) == 1 else _product(below)
    return above + _wrapped("/[", divisor, "]")


def _factor(node: Expr) -> list[str]:
    if _fits(node):
        return [latex(node, PRODUCT)]
    if node.op in ("add", "neg"):
        return _wrapped("(", pieces(node), ")")
    return pieces(node)


def _product(factors: list[Expr]) -> list[str]:
    found: list[str] = []
    for factor in factors:
        parts = _wrapped("(", pieces(factor), ")") if factor.op in ("sum", "mul") else _factor(factor)
        if found:
            times = "\\cdot " if parts[0][0].isdigit() else "\\,"
            parts = _wrapped(times, parts)
        found += parts
    return found or ["1"]
