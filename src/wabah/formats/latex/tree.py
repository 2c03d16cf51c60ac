"""LaTeX as a tree of groups and environments, with the author's own macros written out."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from wabah.errors import InputError, Place

_DEEPEST = 40
_MOST_NODES = 600_000
_PIECE = re.compile(
    r"%.*|\\(?P<edge>begin|end)\s*\{(?P<name>[a-zA-Z]+)\*?\}"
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
    return "".join(node.text if node.inner is None else flat(node.inner) for node in nodes)


def parse_latex(content: str, source: str) -> list[Node]:
    lines = content.split("\n")
    starts = [0, *(found.end() for found in re.finditer("\n", content))]
    stack: list[tuple[str, Node]] = [("", Node("", Place(source, 1, ""), []))]
    for found in _PIECE.finditer(content):
        line, text = bisect_right(starts, found.start()), found[0]
        place = Place(source, line, lines[line - 1], found.start() - starts[line - 1], len(text))
        closer, current = stack[-1]
        assert current.inner is not None
        ends = f"\\end{{{found['name']}}}" if found["edge"] == "end" else text
        if ends == closer:
            stack.pop()
        elif text == "{" or text in _MATH_EDGES or found["edge"] == "begin":
            node = Node(found["name"] or ("{" if text == "{" else "$"), place, [])
            current.inner.append(node)
            stack.append((_MATH_EDGES.get(text, "}" if text == "{" else f"\\end{{{found['name']}}}"), node))
            if len(stack) > _DEEPEST:
                raise InputError(
                    f"This is nested deeper than the limit of {_DEEPEST} levels.", "Close the braces.", place
                )
        elif text == "}" and len(stack) > 2 and stack[-2][0] == "}":
            # A macro may open an environment that another one closes.
            del stack[-2:]
        elif text == "}":
            raise InputError("This '}' closes nothing.", "Remove it, or add the '{' that it lacks.", place)
        elif text[0] != "%" and not found["edge"]:
            current.inner.append(Node("\\\\" if text.startswith("\\\\") else text, place))
    for closer, node in stack[1:]:
        if node.text != "document":
            raise InputError("This is never closed.", f"Add {closer} where it ends.", node.place)
    return _Macros().expanded(stack[0][1].inner or [], 0)


class _Macros:
    def __init__(self) -> None:
        self._known: dict[str, tuple[int, list[Node]]] = {}
        self._count = 0

    def _define(self, definer: str, rest: Iterator[Node]) -> None:
        head: list[Node] = []
        for node in rest:
            if node.inner is not None and flat(head).strip("*"):
                found = re.fullmatch(r"\*?(\\[a-zA-Z]+)(?:\[(\d)\]|((?:#\d)*))", flat(head))
                body = [Node("\\mathrm", node.place), node] if definer == "\\DeclareMathOperator" else node.inner
                self._known |= {found[1]: (int(found[2] or len(found[3]) // 2), body)} if found else {}
                return
            head.append(node)

    def _filled(self, body: Sequence[Node], arguments: Mapping[str, Node], place: Place) -> list[Node]:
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
                cause = f"Its macros take this past the limit of {_DEEPEST} levels or {_MOST_NODES:,} symbols."
                raise InputError(cause, "Keep just the part with the model.", node.place)
            if node.text in _DEFINERS:
                self._define(node.text, rest)
            elif node.text in self._known:
                count, body = self._known[node.text]
                arguments = {f"#{i + 1}": argument for i, argument in zip(range(count), rest, strict=False)}
                result += self.expanded(self._filled(body, arguments, node.place), depth + 1)
            else:
                result.append(node if node.inner is None else replace(node, inner=self.expanded(node.inner, depth + 1)))
        return result
