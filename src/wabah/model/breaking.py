"""How wide a formula prints, and where one that is too wide for a line may break."""

import re
from collections.abc import Iterator
from functools import lru_cache

from wabah.model.expression import FUNCTIONS, Expr
from wabah.model.printing import PRODUCT, latex

WIDEST_PIECE = 46
_TOKEN = re.compile(r"\\[a-zA-Z]+|\\.|\S")
_SPACED = {"+", "-", "=", "<", ">", "\\le", "\\ge", "\\ne", "\\times", "\\cdot", "&"}
_UNSEEN = {"\\left", "\\right", "\\mathrm", "\\mathcal", "\\text", "\\operatorname", "\\displaystyle"}


@lru_cache(maxsize=4096)
def width(typeset: str) -> float:
    """In digits, roughly. Rows that a double backslash parts count by the widest."""
    tokens = iter(_TOKEN.findall(re.sub(r"\\(begin|end)\{\w+\}", "", typeset)))
    return _group(tokens)


def _group(tokens: Iterator[str]) -> float:
    rows = [0.0]
    for token in tokens:
        if token == "}":
            break
        if token == "\\\\":
            rows.append(0.0)
        else:
            rows[-1] += _item(token, tokens)
    return max(rows)


def _item(token: str, tokens: Iterator[str]) -> float:
    def argument() -> float:
        return _item(next(tokens, ""), tokens)

    if token == "{":
        return _group(tokens)
    if token == "\\frac":
        return max(argument(), argument()) + 0.5
    if token in ("^", "_"):
        return 0.8 * argument()
    if token in _SPACED:
        return 2.5
    if token in _UNSEEN or token in ("\\,", ",", "."):
        return 0 if token in _UNSEEN else 0.5
    return 3 if token[1:] in (*FUNCTIONS, "sum", "det") else 1.45 if token.isupper() else 1.1


def pieces(node: Expr) -> list[str]:
    """The LaTeX, cut between the terms of a sum. A term that is too wide is set on one level, and cut too."""
    if node.op == "add":
        first, *rest = node.args
        found = pieces(first) if first.op == "neg" else _factor(first)
        for term in rest:
            found += _opened("- " if term.op == "neg" else "+ ", _factor(term.args[0] if term.op == "neg" else term))
        return found
    if node.size < 12 or width(latex(node)) <= WIDEST_PIECE:
        return [latex(node)]
    args = node.args
    if node.op == "neg":
        return _opened("-", _factor(args[0]))
    if node.op in ("mul", "inv"):
        factors = args if node.op == "mul" else (node,)
        above = _product([factor for factor in factors if factor.op != "inv"])
        below = [factor.args[0] for factor in factors if factor.op == "inv"]
        divisor = pieces(below[0]) if len(below) == 1 else _product(below)
        return [*above, *(_opened("/", divisor, "[]") if below else [])]
    if node.op in ("pow", "sqrt"):
        *most, last = _opened("", pieces(args[0]), "[]")
        return [*most, f"{last}^{{{latex(args[1]) if node.op == 'pow' else '1/2'}}}"]
    if node.op == "sum":
        return _opened(latex(Expr("sum", (*args[:-1], args[0]))).rpartition(" ")[0], pieces(args[-1]), "[]")
    if node.op in FUNCTIONS:
        inner = [piece for i, arg in enumerate(args) for piece in _opened(", " * bool(i), pieces(arg))]
        return _opened(f"\\operatorname{{{node.op}}}", inner, "()")
    if node.op in ("<", "<=", ">", ">="):
        return [*pieces(args[0]), *_opened({"<=": "\\le ", ">=": "\\ge "}.get(node.op, node.op), pieces(args[1]))]
    return [latex(node)]


def _opened(start: str, parts: list[str], brackets: str = "") -> list[str]:
    parts = [start + brackets[:1] + parts[0], *parts[1:]]
    return [*parts[:-1], parts[-1] + brackets[1:]]


def _factor(node: Expr) -> list[str]:
    if node.size < 12 or width(latex(node)) <= WIDEST_PIECE:
        return [latex(node, PRODUCT)]
    return _opened("", pieces(node), "()" if node.op in ("add", "neg") else "")


def _product(factors: list[Expr]) -> list[str]:
    found: list[str] = []
    for factor in factors:
        parts = _opened("", pieces(factor), "()") if factor.op in ("sum", "mul") else _factor(factor)
        found += _opened("" if not found else "\\cdot " if parts[0][0].isdigit() else "\\,", parts)
    return found or ["1"]
