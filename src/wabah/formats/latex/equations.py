"""Finding the equations in a paper: in displays, in running text, and in a table of values."""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from wabah.errors import Place
from wabah.formats.latex.formulas import WORDS
from wabah.formats.latex.tree import Node, flat

_ROWS = (
    "$", "equation", "align", "aligned", "alignat", "alignedat", "flalign", "eqnarray", "gather", "gathered", "split",
    "multline", "cases", "dcases", "rcases", "numcases", "array", "displaymath", "math", "IEEEeqnarray", "empheq",
)  # fmt: skip
_TABLES = ("tabular", "tabularx", "longtable")
_WITH_COLUMNS = ("array", "alignat", "alignedat", "IEEEeqnarray", "numcases", "empheq")
_UNSEEN = re.compile(
    r"\\([,;:! ]|[bB]igg?[lrm]?|left|right|middle|displaystyle|textstyle|limits|nonumber|notag|allowbreak|rm|it|bf|cal"
    r"|hline|toprule|midrule|bottomrule|addlinespace|endhead|endfirsthead|noindent|small|centering)|~"
)
_WITH_AN_ARGUMENT = (
    "\\tag",
    "\\label",
    "\\hspace",
    "\\vspace",
    "\\phantom",
    "\\hphantom",
    "\\eqno",
    "\\color",
    "\\textcolor",
    "\\cite",
    "\\ref",
)
_EQUALS = ("=", "\\coloneqq", "\\equiv", "\\triangleq", "\\approx")
_RELATIONS = (
    *_EQUALS,
    "<",
    ">",
    "\\le",
    "\\leq",
    "\\ge",
    "\\geq",
    "\\leqslant",
    "\\geqslant",
    "\\in",
    "\\neq",
    "\\ne",
    "\\forall",
)
_PROSE = re.compile(r"(and|where|with|for|dan|dengan|dimana|untuk|per|days?|years?|weeks?|hari|tahun|[,.;]).*|")


@dataclass(frozen=True)
class Equation:
    """`passage` counts the stretches of prose before it."""

    left: list[Node]
    right: list[Node]
    passage: int
    comment: str = ""
    is_in_table: bool = False

    @property
    def place(self) -> Place:
        return self.left[0].place


def _cleaned(nodes: Sequence[Node]) -> list[Node]:
    kept: list[Node] = []
    for i, node in enumerate(nodes):
        before = [other.text for other in nodes[max(i - 2, 0) : i] if other.text != "*"][-1:]
        is_argument = node.text in ("{", "*") and before and before[0] in _WITH_AN_ARGUMENT
        is_no_bracket = node.text == "." and before in (["\\left"], ["\\right"])
        if not (is_argument or is_no_bracket or node.text in _WITH_AN_ARGUMENT or _UNSEEN.fullmatch(node.text)):
            kept.append(node if node.inner is None else replace(node, inner=_cleaned(node.inner)))
    return kept


def _rows(nodes: Sequence[Node]) -> list[list[Node]]:
    """An environment that is not the right side of an equation gives its own rows."""
    rows: list[list[Node]] = [[]]
    for node in nodes:
        is_inner = node.inner is not None and (node.text in _ROWS or (node.text == "{" and "=" in flat(node.inner)))
        if node.text in ("\\\\", "\\cr"):
            rows.append([])
        elif is_inner and not ("cases" in node.text and any(part.text in _EQUALS for part in rows[-1])):
            inner = _rows((node.inner or [])[node.text in _WITH_COLUMNS :])
            if any(part.text in _EQUALS for part in rows[-1]):
                rows[-1:] = [rows[-1] + inner[0], *inner[1:]]
            else:
                rows[-1:] = inner
            rows.append([])
        elif node.text != "&":
            rows[-1].append(node)
    joined: list[list[Node]] = [[]]
    for row in rows:
        if any(node.text in _EQUALS for node in row):
            joined.append(row)
        elif flat(row).strip("\\}.,"):
            joined[-1] += [node for node in row if node.text not in ("\\quad", "\\qquad")]
    return joined


def _parts(row: Sequence[Node]) -> Iterator[list[Node]]:
    """Cut at commas, wide spaces and words, outside brackets."""
    part: list[Node] = []
    depth, skip = 0, False
    for i, node in enumerate(row):
        following = row[i + 1] if i + 1 < len(row) else None
        depth += (node.text in ("(", "[", "\\{")) - (node.text in (")", "]", "\\}"))
        is_decimal = node.text == "," and part and part[-1].text.isdigit() and following and following.text.isdigit()
        is_word = (
            node.text in WORDS
            and following
            and _PROSE.fullmatch(flat([following]))
            and (node.text != "\\mathrm" or (part and part[-1].text.isdigit()))
        )
        is_gap = node.text in ("\\quad", "\\qquad") and not (following and following.text in "+-")
        if is_word or (depth <= 0 and (is_gap or (node.text in ",;" and not is_decimal))):
            yield part[:-1] if is_word and part and part[-1].text == "/" else part
            part, skip = [], bool(is_word)
        elif skip or node.text in ("\\quad", "\\qquad") or (node.text == "\\{" and not part):
            skip, depth = False, depth * bool(part)
        else:
            part.append(node)
    yield part


def _equations(nodes: Sequence[Node], passage: int) -> Iterator[Equation]:
    for part in (part for row in _rows(nodes) for part in _parts(row)):
        marks = [i for i, node in enumerate(part) if node.text in _RELATIONS] + [len(part)]
        sides = [part[start + 1 : end] for start, end in zip([-1, *marks], marks, strict=False)]
        count = next((i for i, mark in enumerate(marks[:-1]) if part[mark].text not in _EQUALS), len(marks) - 1)
        for left, right in itertools.pairwise(sides[: count + 1]):
            left = left[:-1] if left and left[-1].text == ":" else left
            right = right[:-1] if right and right[-1].text == "." else right
            yield from [Equation(left, right, passage)] if left and right else []


def _table_values(table: Node, passage: int) -> Iterator[Equation]:
    """From rows with a symbol and, under a heading such as Value or in the only cell with a number, its value."""
    rows: list[list[list[Node]]] = [[[]]]
    for node in (table.inner or [])[1:]:
        if node.text == "\\\\":
            rows.append([[]])
        else:
            rows[-1].append([]) if node.text == "&" else rows[-1][-1].append(node)
    column, is_of_values = None, True
    for row in rows:
        cells = [cell[0].inner or [] if len(cell) == 1 and cell[0].text == "$" else cell for cell in row]
        headed = [
            i
            for i, cell in enumerate(row)
            if re.search(r"^(baseline)?(value|nilai)", flat(cell).replace("\\textbf", "").lower())
        ]
        symbols = [i for i, cell in enumerate(row) if len(cell) == 1 and cell[0].text == "$"]
        numbers = [
            i
            for i, cell in enumerate(cells)
            if re.fullmatch(r"(?=.*\d)([-\d.,/^]|\\times|\\cdot|\\d?frac)+", flat(cell))
        ]
        if headed or (not numbers and row is next(own for own in rows if len(own) > 1 or own is rows[-1])):
            column, is_of_values = (headed[0] if headed else None), bool(headed)
        elif (
            symbols
            and is_of_values
            and (own := [i for i in numbers if i != symbols[0] and column in (None, i)])
            and len(own) == 1
        ):
            words = (
                cell
                for i, cell in enumerate(row)
                if i not in (symbols[0], own[0]) and cell and all(n.inner is None and len(n.text) == 1 for n in cell)
            )
            longest = max(words, key=len, default=[])
            text = longest[0].place.text[longest[0].place.column : longest[-1].place.column + 1] if longest else ""
            yield Equation(cells[symbols[0]], cells[own[0]], passage, text, True)


class Search:
    """A text with no mathematics marked in it is all mathematics, with an equation to a line."""

    def __init__(self, nodes: Sequence[Node]) -> None:
        self.equations: list[Equation] = []
        self.title, self._passage, self._prose = "", 0, 0
        self._through(_cleaned(nodes))
        if not self.equations:
            lines: list[Node] = []
            for node in _cleaned(nodes):
                lines += (
                    [Node("\\\\", node.place), node] if lines and lines[-1].place.line < node.place.line else [node]
                )
            self.equations += _equations(lines, 0)

    def _through(self, nodes: Sequence[Node]) -> None:
        for i, node in enumerate(nodes):
            if node.inner is None:
                self._prose += node.text.isalpha()
            elif i and nodes[i - 1].text == "\\title" and node.inner:
                is_plain = all(
                    len(part.text) == 1 and part.inner is None and part.place.line == node.place.line
                    for part in node.inner
                )
                self.title = node.place.text[node.place.column + 1 : node.inner[-1].place.column + 1] * is_plain
            elif node.text in _ROWS:
                self._passage, self._prose = self._passage + (self._prose > 3), 0
                self.equations += _equations([node], self._passage)
            else:
                self.equations += _table_values(node, self._passage) if node.text in _TABLES else ()
                self._through(node.inner)
