"""A document as Markdown with LaTeX between dollar signs, and its figures as SVG files."""

import re
from collections.abc import Iterator, Sequence
from typing import assert_never

from wabah.analysis.status import Status
from wabah.messages import say
from wabah.report.document import (
    Block,
    Document,
    Equations,
    Inline,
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
    mark_in_words,
)
from wabah.report.writers.files import Written
from wabah.report.writers.layout import Numbering, aligned, by_entries, matrix_latex, matrix_scale

# Signs of markup, and the dot or colon by which a viewer would make a link of an address.
_MARKUP = re.compile(r"[\\`*_{}[\]<>#|$&~^@!]|(?<=www)\.|:(?=//)")
# At the start of a line, these would begin a list or underline a heading.
_LIST_MARK = re.compile(r"^(\s*\d*)([-+=]|(?<=\d)[.)](?= |$))")
_SMALLEST_SCALE = 0.8  # Markdown cannot shrink a matrix, so it may be only a little wider than a line


def write(document: Document, folder: str) -> Written:
    writer = _Writer(document, folder)
    paragraphs = [f"# {_escaped(document.title)}", *writer.blocks(document.blocks, 0)]
    return Written(("\n\n".join(paragraphs) + "\n").encode(), writer.figures)


def _escaped(text: str) -> str:
    on_one_line = re.sub(r"\s", " ", text)
    without_markup = _MARKUP.sub(lambda sign: "\\" + sign[0], on_one_line)
    return _LIST_MARK.sub(r"\1\\\2", without_markup)


def _mathematics(latex: str) -> str:
    """Without the signs that a table, HTML or emphasis would take for its own."""
    for sign, command in (("|", "\\vert "), ("<", "\\lt "), (">", "\\gt "), ("^{*}", "^{\\ast}")):
        latex = latex.replace(sign, command)
    return latex.strip()


class _Writer:
    """Its methods for blocks yield paragraphs, which go into the file with an empty line between them."""

    def __init__(self, document: Document, folder: str) -> None:
        self._document = document
        self._folder = folder
        self._numbering = Numbering(document)
        self.figures: dict[str, bytes] = {}

    def _mark(self, mark: Status | str) -> str:
        return f"**\\[{say(mark_in_words(mark))}\\]**"

    def _inline(self, part: Inline) -> str:
        match part:
            case Status():
                return self._mark(part)
            case str():
                return _escaped(part)
            case Math():
                return f"${_mathematics(part.latex)}$" if part.latex else ""
            case _:
                assert_never(part)

    def _line(self, line: Line) -> str:
        # Two formulas that touch would open a display.
        return "".join(self._inline(part) for part in inlines(line)).replace("$$", "$ $")

    def blocks(self, blocks: Sequence[Block], depth: int) -> Iterator[str]:
        for block in blocks:
            match block:
                case Section():
                    yield from self._section(block, depth)
                case Paragraph():
                    yield self._line(block.content)
                case Points():
                    yield "\n".join(self._item(mark, line) for mark, line in block.items)
                case Equations():
                    yield from self._equations(block)
                case Matrix():
                    yield from self._matrix(block, depth)
                case Table():
                    yield from self._table(block)
                case Picture():
                    yield from self._picture(block)
                case Theorem():
                    yield from self._theorem(block, depth)
                case _:
                    assert_never(block)

    def _section(self, section: Section, depth: int) -> Iterator[str]:
        hashes = "#" * min(depth + 2, 6)
        yield f"{hashes} {self._numbering.next_section(depth)}{_escaped(section.title)}"
        yield from self.blocks(section.blocks, depth + 1)

    def _item(self, mark: Status | str, line: Line) -> str:
        if mark:
            return f"- {self._mark(mark)} {self._line(line)}"
        return f"- {self._line(line)}"

    def _equations(self, equations: Equations) -> Iterator[str]:
        if equations.rows:
            rows = " \\\\\n".join(f"{left} &{right}" for left, right in aligned(equations))
            yield f"$$\n\\begin{{aligned}}\n{_mathematics(rows)}\n\\end{{aligned}}\n$$"

    def _matrix(self, matrix: Matrix, depth: int) -> Iterator[str]:
        if matrix_scale(matrix) < _SMALLEST_SCALE:
            yield from self.blocks(by_entries(matrix, self._document), depth)
        else:
            yield f"$$\n{_mathematics(matrix_latex(matrix))}\n$$"

    def _table(self, table: Table) -> Iterator[str]:
        if table.caption:
            yield f"**{self._numbering.next_label('Table')}** {self._line(table.caption)}"
        # Markdown has no table without a header, so an empty one is written too.
        rows = [[self._line(cell) for cell in row] for row in (table.header, *table.rows)]
        columns = max(len(row) for row in rows)
        for row in rows:
            row += [""] * (columns - len(row))
        rows.insert(1, ["---"] * columns)
        yield "\n".join(f"| {' | '.join(row)} |" for row in rows)

    def _picture(self, picture: Picture) -> Iterator[str]:
        from wabah.report.figures import render

        name = f"{self._folder}/figure-{len(self.figures) + 1}.svg"
        self.figures[name] = render(picture.figure, "svg")
        label = self._numbering.next_label("Figure")
        yield f"![{label}]({name})"
        yield f"**{label}** {self._line(picture.caption)}"

    def _theorem(self, theorem: Theorem, depth: int) -> Iterator[str]:
        yield f"**{self._numbering.next_label('Theorem')}** {self._line(theorem.marked_statement)}"
        yield f"*{say('Proof')}.*"
        yield from self.blocks(theorem.proof, depth + 1)
        yield "∎"
