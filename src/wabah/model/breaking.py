r"""How wide a formula prints, and where one that is too wide for a line may break.

A line cannot break inside a fraction, a root or a pair of \left and \right. So a part that is too wide is written as
a product, such as (1/a)[b + c], a[b + c]^{-1} or [a + b]^{1/2}, and cut into pieces that a writer can lay out in lines.
"""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import zip_longest

from wabah.model.expression import COMPARISONS, FUNCTIONS, Expr
from wabah.model.printing import PRODUCT, latex

WIDEST_PIECE = 46
THIN_SPACE = "\\,"  # it opens a piece that is a further factor of a product
_WIDEST_FRACTION = 58  # it reads so much better whole that it may take most of a line
_BRACKETS_WIDTH = 2.7
_LEADING_MINUS_WIDTH = 1.6
_TOKEN = re.compile(r"\\[a-zA-Z]+|\\.|\S")
_SPACED = {"+", "-", "=", "<", ">", "\\le", "\\ge", "\\ne", "\\times", "\\cdot", "&"}
_SPACES = {"\\quad": 2.0, "\\qquad": 4.0}
_UNSEEN = {
    "\\left",
    "\\right",
    "\\Bigl",
    "\\Bigr",
    "\\mathrm",
    "\\mathcal",
    "\\text",
    "\\operatorname",
    "\\displaystyle",
}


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
        if token == "-" and rows[-1] == 0:
            rows[-1] += _LEADING_MINUS_WIDTH
        elif token == "\\\\":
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
    if token[1:] in (*FUNCTIONS, "ln", "sum", "det"):
        return 3
    if token.isdigit():
        return 1.0
    return 1.45 if token.isupper() else 1.1


def pieces(node: Expr) -> list[str]:
    """The LaTeX, cut between the terms of a sum. A term that is too wide is cut between its factors."""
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
        return in_brackets(pieces(args[0]), latex(args[1]))
    if node.op == "sqrt":
        return in_brackets(pieces(args[0]), "1/2")
    if node.op == "sum":
        # The sign with its subscript is what is left of a sum of one letter, without that letter.
        sign = latex(Expr("sum", (*args[:-1], args[0]))).rpartition(" ")[0]
        return _wrapped(sign, in_brackets(pieces(args[-1])))
    if node.op in FUNCTIONS:
        inner = pieces(args[0])
        for arg in args[1:]:
            inner += _wrapped(", ", pieces(arg))
        name = "ln" if node.op == "log" else node.op
        return _wrapped(f"\\operatorname{{{name}}}(", inner, ")")
    if node.op in COMPARISONS:
        sign = {"<=": "\\le ", ">=": "\\ge "}.get(node.op, node.op)
        return pieces(args[0]) + _wrapped(sign, pieces(args[1]))
    return [latex(node)]


def _fits(node: Expr) -> bool:
    is_fraction = node.op == "inv" or (node.op == "mul" and any(factor.op == "inv" for factor in node.args))
    return node.size < 12 or width(latex(node)) <= (_WIDEST_FRACTION if is_fraction else WIDEST_PIECE)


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


def in_brackets(parts: Sequence[str], power: str = "") -> list[str]:
    """Square ones, which stand out from those within. They are tall if there is a fraction between them."""
    is_tall = any("\\frac" in part for part in parts)
    opening, closing = ("\\Bigl[", "\\Bigr]") if is_tall else ("[", "]")
    return _wrapped(opening, list(parts), closing + (f"^{{{power}}}" if power else ""))


def _quotient(factors: Sequence[Expr]) -> list[str]:
    """The narrow factors make one fraction or several. A wide one follows them, as [a + b]^{-1} if it divides."""
    above = [factor for factor in _opened(factors) if factor.op != "inv"]
    below = [factor for factor in _opened(factors) if factor.op == "inv"]
    if not below:
        return _product(list(map(_multiplied, above)))
    tops = _groups([factor for factor in above if _is_narrow(factor)])
    bottoms = _groups([factor for factor in below if _is_narrow(factor.args[0])])
    parts: list[list[str]] = []
    for top, bottom in zip_longest(tops, bottoms, fillvalue=()):
        parts += [[latex(Expr("mul", (*top, *bottom)))]] if bottom else map(_multiplied, top)
    parts += [_multiplied(factor) for factor in above if not _is_narrow(factor)]
    parts += [in_brackets(pieces(factor.args[0]), "-1") for factor in below if not _is_narrow(factor.args[0])]
    if len(parts) > 1 and parts[0] == ["1"]:
        del parts[0]
    return _product(parts)


def _opened(factors: Sequence[Expr]) -> Iterator[Expr]:
    """With each product that is too wide, above or below, replaced by its own factors."""
    for factor in factors:
        inner = factor.args[0] if factor.op == "inv" else factor
        if inner.op != "mul" or _is_narrow(inner):
            yield factor
        elif factor.op == "inv":
            yield from _opened([part.args[0] if part.op == "inv" else Expr("inv", (part,)) for part in inner.args])
        else:
            yield from _opened(inner.args)


def _is_narrow(factor: Expr) -> bool:
    """Enough to stand on one side of a fraction."""
    return width(latex(factor)) <= _WIDEST_FRACTION


def _groups(factors: Sequence[Expr]) -> list[tuple[Expr, ...]]:
    """In their order, with as many in each as fit on one side of a fraction."""
    groups: list[tuple[Expr, ...]] = []
    used = 0.0
    for factor in factors:
        needed = width(latex(factor)) + _BRACKETS_WIDTH
        if not groups or used + needed > _WIDEST_FRACTION:
            groups.append(())
            used = 0.0
        groups[-1] += (factor,)
        used += needed
    return groups


def _factor(node: Expr) -> list[str]:
    if _fits(node):
        return [latex(node, PRODUCT)]
    if node.op in ("add", "neg"):
        return in_brackets(pieces(node))
    return pieces(node)


def _multiplied(factor: Expr) -> list[str]:
    """Without brackets, a sum over an index would seem to take in the factors after it."""
    return in_brackets(pieces(factor)) if factor.op == "sum" else _factor(factor)


def _product(factors: Sequence[list[str]]) -> list[str]:
    """From the pieces of each factor."""
    found: list[str] = []
    for parts in factors:
        times = "\\cdot " if parts[0][0].isdigit() or parts[0].startswith("\\frac") else THIN_SPACE
        found += _wrapped(times, parts) if found else parts
    return found
