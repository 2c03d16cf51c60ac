r"""Finding the equations in a paper: in displays, in running text, and in a table of values.

    display = row {"\\" row}                a row without an equals sign continues the one before it
    row     = part {separator part}         a comma, a semicolon, \quad, or a word such as "and"
    part    = side {"=" side} [relation ...]

So a = b = 2 gives a = b and b = 2, and S(0) = S_0 \ge 0 gives S(0) = S_0. What only affects the look, such as
\left, \label{...} and spacing, is dropped first.
"""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from wabah.errors import Place
from wabah.formats.latex.formulas import WORDS
from wabah.formats.latex.tree import Node, cells_of, flat

_ROWS = (
    "$", "equation", "align", "aligned", "alignat", "alignedat", "flalign", "eqnarray", "gather", "gathered", "split",
    "multline", "cases", "dcases", "rcases", "numcases", "array", "displaymath", "math", "IEEEeqnarray", "empheq",
)  # fmt: skip
_TABLES = ("tabular", "tabularx", "longtable")
_WITH_COLUMNS = ("array", "alignat", "alignedat", "IEEEeqnarray", "numcases", "empheq")
_UNSEEN = re.compile(
    r"\\([,;:! ]|[bB]igg?[lrm]?|left|right|middle|displaystyle|textstyle|limits|nonumber|notag|allowbreak|rm|it|bf|cal"
    r"|(toprule|midrule|bottomrule|addlinespace)(\[.*\])?|hline|end(first)?head|end(last)?foot"
    r"|noindent|small|centering)|~"
)
_WITH_AN_ARGUMENT = (
    "\\tag", "\\label", "\\hspace", "\\vspace", "\\phantom", "\\hphantom", "\\eqno", "\\color", "\\textcolor", "\\cite",
    "\\ref",
)  # fmt: skip
_WIDE_SPACES = ("\\quad", "\\qquad")
_EQUALS = ("=", "\\coloneqq", "\\equiv", "\\triangleq", "\\approx")
_RELATIONS = (
    *_EQUALS, "<", ">", "\\le", "\\leq", "\\ge", "\\geq", "\\leqslant", "\\geqslant", "\\in", "\\neq", "\\ne",
    "\\forall",
)  # fmt: skip
_NUMBER = re.compile(r"(?=.*\d)([-\d.,/^]|\\times|\\cdot|\\d?frac)+")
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
        earlier = [other.text for other in nodes[max(i - 2, 0) : i] if other.text != "*"]
        command = earlier[-1] if earlier else ""  # past the star of \tag*{...}
        is_argument = node.text in ("{", "*") and command in _WITH_AN_ARGUMENT
        is_blank_bracket = node.text == "." and command in ("\\left", "\\right")
        if not (is_argument or is_blank_bracket or node.text in _WITH_AN_ARGUMENT or _UNSEEN.fullmatch(node.text)):
            kept.append(node if node.inner is None else replace(node, inner=_cleaned(node.inner)))
    return kept


def _has_equals(row: Sequence[Node]) -> bool:
    return any(node.text in _EQUALS for node in row)


def _rows(nodes: Sequence[Node]) -> list[list[Node]]:
    """The rows, with those of inner environments, and each joined with the rows that continue it."""
    rows: list[list[Node]] = [[]]
    for node in nodes:
        if node.text in ("\\\\", "\\cr"):
            rows.append([])
        elif node.inner is not None and _holds_rows(node, rows[-1]):
            inner = _rows(node.inner[1:] if node.text in _WITH_COLUMNS else node.inner)
            started = rows.pop()
            if _has_equals(started):
                inner[0] = started + inner[0]
            rows += [*inner, []]
        elif node.text != "&":
            rows[-1].append(node)
    joined: list[list[Node]] = [[]]
    for row in rows:
        if _has_equals(row):
            joined.append(row)
        elif flat(row).strip("\\}.,"):
            joined[-1] += [node for node in row if node.text not in _WIDE_SPACES]
    return joined


def _holds_rows(group: Node, before: Sequence[Node]) -> bool:
    if "cases" in group.text and _has_equals(before):
        return False  # it is the right side of an equation
    return group.text in _ROWS or (group.text == "{" and "=" in flat(group.inner or ()))


def _parts(row: Sequence[Node]) -> Iterator[list[Node]]:
    """Cut at commas and wide spaces outside brackets, and at words anywhere."""
    part: list[Node] = []
    depth, is_text_of_word = 0, False
    for node, following in itertools.zip_longest(row, row[1:]):
        if node.text in ("(", "[", "\\{"):
            depth += 1
        elif node.text in (")", "]", "\\}"):
            depth -= 1
        follows_digit = bool(part) and part[-1].text.isdigit()
        if following and _starts_prose(node, following, follows_digit):
            # The slash of "2 / day" goes with the unit.
            yield part[:-1] if part and part[-1].text == "/" else part
            part, is_text_of_word = [], True
        elif depth <= 0 and _is_separator(node, following.text if following else "", follows_digit):
            yield part
            part, is_text_of_word = [], False
        elif is_text_of_word or node.text in _WIDE_SPACES or (node.text == "\\{" and not part):
            is_text_of_word = False
            if not part:
                depth = 0  # the brace before a system has no partner
        else:
            part.append(node)
    yield part


def _starts_prose(command: Node, argument: Node, follows_digit: bool) -> bool:
    r"""As \text{where} does. \mathrm also makes names, so it counts only for a unit after a number."""
    if command.text not in WORDS or not _PROSE.fullmatch(flat([argument])):
        return False
    return command.text != "\\mathrm" or follows_digit


def _is_separator(node: Node, following: str, follows_digit: bool) -> bool:
    if node.text in _WIDE_SPACES:
        return following not in ("+", "-")
    if node.text == ",":
        return not (follows_digit and following.isdigit())
    return node.text == ";"


def _equations(nodes: Sequence[Node], passage: int) -> Iterator[Equation]:
    for row in _rows(nodes):
        for part in _parts(row):
            for left, right in itertools.pairwise(_equal_sides(part)):
                if left and left[-1].text == ":":  # of :=
                    left = left[:-1]
                if right and right[-1].text == ".":
                    right = right[:-1]
                if left and right:
                    yield Equation(left, right, passage)


def _equal_sides(part: Sequence[Node]) -> list[list[Node]]:
    """The sides of a chain of equals signs, up to any other relation."""
    sides: list[list[Node]] = [[]]
    for node in part:
        if node.text in _EQUALS:
            sides.append([])
        elif node.text in _RELATIONS:
            break
        else:
            sides[-1].append(node)
    return sides


def _table_values(table: Node, passage: int) -> Iterator[Equation]:
    """From rows with a symbol and, under a heading such as Value or in the only cell with a number, its value."""
    rows = cells_of((table.inner or [])[1:])
    top = next((row for row in rows if len(row) > 1), rows[-1])
    value_column, holds_values = None, True
    for row in rows:
        symbols = [i for i, cell in enumerate(row) if _is_math(cell)]
        contents = [(cell[0].inner or []) if _is_math(cell) else cell for cell in row]
        numbers = [i for i, cell in enumerate(contents) if _NUMBER.fullmatch(flat(cell))]
        headings = [i for i, cell in enumerate(row) if _is_value_heading(cell)]
        if headings:
            value_column, holds_values = headings[0], True
        elif row is top and not numbers:
            holds_values = False  # its headings are of something else
        elif symbols and holds_values:
            values = [i for i in numbers if i != symbols[0] and value_column in (None, i)]
            if len(values) == 1:
                others = [cell for i, cell in enumerate(row) if i not in (symbols[0], values[0])]
                meaning = _as_written(max(filter(_is_plain_text, others), key=len, default=[]))
                yield Equation(contents[symbols[0]], contents[values[0]], passage, meaning, is_in_table=True)


def _is_math(cell: Sequence[Node]) -> bool:
    return len(cell) == 1 and cell[0].text == "$"


def _is_value_heading(cell: Sequence[Node]) -> bool:
    return bool(re.match(r"(baseline)?(value|nilai)", flat(cell).replace("\\textbf", "").lower()))


def _is_plain_text(nodes: Sequence[Node]) -> bool:
    return all(node.inner is None and len(node.text) == 1 for node in nodes)


def _as_written(text: Sequence[Node]) -> str:
    """With its spaces, which the nodes have lost."""
    return text[0].place.text[text[0].place.column : text[-1].place.column + 1] if text else ""


class Search:
    """The `equations` and the `title` of a text.

    A text with no mathematics marked in it is all mathematics, with an equation to a line.
    """

    def __init__(self, nodes: Sequence[Node]) -> None:
        self.equations: list[Equation] = []
        self.title = ""
        self._passage = 0
        self._letters = 0  # of prose since the last mathematics
        nodes = _cleaned(nodes)
        self._search(nodes)
        if not self.equations:
            rows: list[Node] = []
            for node in nodes:
                if rows and rows[-1].place.line < node.place.line:
                    rows.append(Node("\\\\", node.place))
                rows.append(node)
            self.equations += _equations(rows, 0)

    def _search(self, nodes: Sequence[Node]) -> None:
        for i, node in enumerate(nodes):
            if node.inner is None:
                if node.text.isalpha():
                    self._letters += 1
            elif i and nodes[i - 1].text == "\\title" and node.inner:
                self.title = ""
                if _is_plain_text(node.inner) and all(part.place.line == node.place.line for part in node.inner):
                    self.title = node.place.text[node.place.column + 1 : node.inner[-1].place.column + 1]
            elif node.text in _ROWS:
                if self._letters > len("and"):
                    self._passage += 1
                self._letters = 0
                self.equations += _equations([node], self._passage)
            else:
                if node.text in _TABLES:
                    self.equations += _table_values(node, self._passage)
                self._search(node.inner)
