r"""LaTeX as a tree of groups and environments, with the author's own macros written out.

    node = command  |  character
         | "{" {node} "}"
         | "\begin{name}" {node} "\end{name}"
         | "$" {node} "$"                       and likewise $$...$$, \[...\] and \(...\)

Spaces and comments are dropped, but each node keeps its place. A macro is defined by one of _DEFINERS, as in
\newcommand{\D}[1]{...} or \def\D#1{...}.
"""

import re
from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from wabah.errors import InputError, Place
from wabah.messages import message

_DEEPEST = 40
_MOST_NODES = 600_000
_PIECE = re.compile(
    r"%.*|\\(?P<edge>begin|end)\s*\{(?P<name>[a-zA-Z]+)\*?\}"
    r"|\\(?:addlinespace|toprule|midrule|bottomrule)\[[^]\n]{0,40}\]"
    r"|\\\\\*?(?:\[[-\d. ]+[a-z]{2}\])?|\\[a-zA-Z]+|\\.|\$\$|#\d|\S"
)
_MATH_EDGES = {"$": "$", "$$": "$$", "\\[": "\\]", "\\(": "\\)"}
_DEFINERS = ("\\newcommand", "\\renewcommand", "\\providecommand", "\\def", "\\DeclareMathOperator")


@dataclass(frozen=True)
class Node:
    """`text` is a character or a command; or with `inner`, "{" for a group, "$" for mathematics, or an environment's
    name."""

    text: str
    place: Place
    inner: list["Node"] | None = field(default=None, compare=False)


def flat(nodes: Sequence[Node]) -> str:
    """The text of the nodes, without spaces or braces."""
    return "".join(node.text if node.inner is None else flat(node.inner) for node in nodes)


class _Open(NamedTuple):
    """A group or an environment that is still being filled, and the text that will close it."""

    node: Node
    children: list[Node]
    closer: str


def _opened(text: str, place: Place, closer: str) -> _Open:
    children: list[Node] = []
    return _Open(Node(text, place, children), children, closer)


def parse_latex(content: str, source: str) -> list[Node]:
    lines = content.split("\n")
    starts = [0, *(found.end() for found in re.finditer("\n", content))]
    stack = [_opened("", Place(source, 1, ""), "")]

    def begin(name: str, place: Place, closer: str) -> None:
        group = _opened(name, place, closer)
        stack[-1].children.append(group.node)
        stack.append(group)
        if len(stack) > _DEEPEST:
            cause = message("This is nested deeper than the limit of {levels} levels.", levels=_DEEPEST)
            raise InputError(cause, message("Close the braces."), place)

    for found in _PIECE.finditer(content):
        line = bisect_right(starts, found.start())
        place = Place(source, line, lines[line - 1], found.start() - starts[line - 1], len(found[0]))
        text = f"\\end{{{found['name']}}}" if found["edge"] == "end" else found[0]
        if text == stack[-1].closer:
            stack.pop()
        elif text == "{":
            begin("{", place, "}")
        elif text in _MATH_EDGES:
            begin("$", place, _MATH_EDGES[text])
        elif found["edge"] == "begin":
            begin(found["name"], place, f"\\end{{{found['name']}}}")
        elif text == "}" and len(stack) > 2 and stack[-2].closer == "}":
            # A macro may open an environment that another one closes.
            del stack[-2:]
        elif text == "}":
            cause = message("This '}}' closes nothing.")
            raise InputError(cause, message("Remove it, or add the '{{' that it lacks."), place)
        elif text[0] != "%" and not found["edge"]:
            stack[-1].children.append(Node("\\\\" if text.startswith("\\\\") else text, place))
    for group in stack[1:]:
        if group.node.text != "document":
            cause = message("This is never closed.")
            remedy = message("Add {closer} where it ends.", closer=group.closer)
            raise InputError(cause, remedy, group.node.place)
    return _Macros().expanded(stack[0].children, 0)


def cells_of(nodes: Sequence[Node]) -> list[list[list[Node]]]:
    """The rows of a table or of cases, each as a list of cells."""
    rows: list[list[list[Node]]] = [[[]]]
    for node in nodes:
        if node.text == "\\\\":
            rows.append([[]])
        elif node.text == "&":
            rows[-1].append([])
        else:
            rows[-1][-1].append(node)
    return rows


class _Macros:
    def __init__(self) -> None:
        self._known: dict[str, tuple[int, list[Node]]] = {}
        self._count = 0

    def _define(self, definer: str, rest: Iterator[Node]) -> None:
        """Takes a definition from `rest`: its name and count of arguments, up to the group that is its body."""
        head: list[Node] = []
        for node in rest:
            if node.inner is not None and flat(head).strip("*"):
                found = re.fullmatch(r"\*?(\\[a-zA-Z]+)(?:\[(\d)\]|((?:#\d)*))", flat(head))
                body = [Node("\\mathrm", node.place), node] if definer == "\\DeclareMathOperator" else node.inner
                if found:
                    name, count, parameters = found.groups()
                    self._known[name] = (int(count) if count else parameters.count("#"), body)
                return
            head.append(node)

    def _filled(self, body: Sequence[Node], arguments: Mapping[str, Node], place: Place) -> list[Node]:
        """The body with the arguments for #1, #2, ... Its own nodes get the place of the call, for messages."""
        self._count += len(body)
        return [
            arguments.get(n.text)
            or Node(n.text, place, None if n.inner is None else self._filled(n.inner, arguments, place))
            for n in body
        ]

    def expanded(self, nodes: Sequence[Node], depth: int) -> list[Node]:
        result: list[Node] = []
        rest = iter(nodes)
        for node in rest:
            self._count += 1
            if depth > _DEEPEST or self._count > _MOST_NODES:
                cause = message(
                    "Its macros take this past the limit of {levels} levels or {symbols:,} symbols.",
                    levels=_DEEPEST,
                    symbols=_MOST_NODES,
                )
                raise InputError(cause, message("Keep just the part with the model."), node.place)
            if node.text in _DEFINERS:
                self._define(node.text, rest)
            elif node.text in self._known:
                count, body = self._known[node.text]
                arguments = {f"#{i + 1}": argument for i, argument in zip(range(count), rest, strict=False)}
                result += self.expanded(self._filled(body, arguments, node.place), depth + 1)
            else:
                result.append(node if node.inner is None else replace(node, inner=self.expanded(node.inner, depth + 1)))
        return result
