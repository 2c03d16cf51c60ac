"""A document as Markdown with LaTeX between dollar signs, and its figures as SVG files."""

import re
from collections.abc import Iterator, Sequence

from wabah.analysis.status import Status
from wabah.report.document import (
    Block,
    Document,
    Equations,
    Line,
    Math,
    Matrix,
    Paragraph,
    Picture,
    Points,
    Section,
    Table,
    Theorem,
    inlines,
)
from wabah.report.writers.layout import Numbers, aligned, by_entries, matrix_latex, matrix_scale


def _escaped(text: str) -> str:
    text = re.sub(r"[\\`*_{}[\]<>#|$&~^@!]|(?<=www)\.|:(?=//)", lambda found: "\\" + found[0], re.sub(r"\s", " ", text))
    return re.sub(r"^(\s*\d*)([-+=]|(?<=\d)[.)](?= |$))", r"\1\\\2", text)


def _mathematics(typeset: str) -> str:
    """Without the signs that a table or HTML would take for its own."""
    return (
        typeset.replace("|", "\\vert ").replace("<", "\\lt ").replace(">", "\\gt ").replace("^{*}", "^{\\ast}").strip()
    )


class _Writer:
    def __init__(self, document: Document, folder: str) -> None:
        self._document, self._folder, self._numbers = document, folder, Numbers(document)
        self.files: dict[str, bytes] = {}

    def _mark(self, mark: str) -> str:
        return f"**\\[{self._document.say(mark)}\\]**"

    def line(self, line: Line) -> str:
        parts = (
            self._mark(part)
            if isinstance(part, Status)
            else _escaped(part)
            if isinstance(part, str)
            else f"${_mathematics(part.latex)}$"
            for part in inlines(line)
            if not isinstance(part, Math) or part.latex
        )
        return "".join(parts).replace("$$", "$ $")

    def blocks(self, blocks: Sequence[Block], depth: int) -> Iterator[str]:
        for block in blocks:
            match block:
                case Section(title, inner):
                    yield f"{'#' * min(depth + 2, 6)} {self._numbers.section(depth)}{_escaped(title)}"
                    yield from self.blocks(inner, depth + 1)
                case Paragraph(content):
                    yield self.line(content)
                case Points(items):
                    yield "\n".join(
                        f"- {self._mark(mark) + ' ' if mark else ''}{self.line(line)}" for mark, line in items
                    )
                case Equations(pairs) if pairs:
                    rows = " \\\\\n".join(f"{left} &{right}" for left, right in aligned(block))
                    yield f"$$\n\\begin{{aligned}}\n{_mathematics(rows)}\n\\end{{aligned}}\n$$"
                case Matrix() if matrix_scale(block) < 0.8:
                    yield from self.blocks(by_entries(block, self._document), depth)
                case Matrix():
                    yield f"$$\n{_mathematics(matrix_latex(block))}\n$$"
                case Table(header, cells, caption):
                    yield from [f"**{self._numbers.next('Table')}** {_escaped(caption)}"] if caption else []
                    count = max(map(len, (header, *cells)))
                    grid = [[*map(self.line, row), *[""] * (count - len(row))] for row in (header, *cells)]
                    yield "\n".join(f"| {' | '.join(row)} |" for row in (grid[0], ["---"] * count, *grid[1:]))
                case Picture(figure, caption):
                    from wabah.report.figures import render

                    label, name = self._numbers.next("Figure"), f"{self._folder}/figure-{self._numbers.figures}.svg"
                    self.files[name] = render(figure, "svg")
                    yield from (f"![{label}]({name})", f"**{label}** {_escaped(caption)}")
                case Theorem(statement, proof):
                    yield f"**{self._numbers.next('Theorem')}** {self._mark(Status.PROVED)} {self.line(statement)}"
                    yield from (f"*{self._document.say('Proof')}.*", *self.blocks(proof, depth + 1), "∎")


def as_markdown(document: Document, folder: str) -> tuple[str, dict[str, bytes]]:
    """The text, and the figures by their paths in `folder`."""
    writer = _Writer(document, folder)
    return "\n\n".join([f"# {_escaped(document.title)}", *writer.blocks(document.blocks, 0)]) + "\n", writer.files
