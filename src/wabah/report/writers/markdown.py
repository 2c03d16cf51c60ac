"""A document as Markdown with LaTeX between dollar signs, and its figures as SVG files."""

import re
from collections.abc import Iterator, Sequence
from typing import assert_never

from wabah.analysis.status import Status
from wabah.literature import Work
from wabah.messages import Reference, say
from wabah.report import bibliography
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
from wabah.report.writers.displays import DisplayLine, entry_lines, equation_lines, matrix_scale
from wabah.report.writers.files import Written
from wabah.report.writers.layout import LINE_WIDTH
from wabah.report.writers.matrices import matrix_latex
from wabah.report.writers.numbering import NUMBERED_DEPTHS, PROOF, Kind, Medium, Numbering

# Signs of markup, and the dot or colon by which a viewer would make a link of an address.
_MARKUP = re.compile(r"[\\`*_{}[\]<>#|$&~^@!]|(?<=www)\.|:(?=//)")
# At the start of a line, these would begin a list or underline a heading.
_LIST_MARK = re.compile(r"^(\s*\d*)([-+=]|(?<=\d)[.)](?= |$))")
_SMALLEST_SCALE = 0.85  # Markdown cannot shrink a matrix, so it may be only a little wider than a line


def write(document: Document, folder: str) -> Written:
    numbering = Numbering(document, Medium.REPORT)
    document = numbering.document
    writer = _Writer(numbering, folder)
    paragraphs = [f"# {_escaped(document.title)}", *writer.blocks(document.blocks, 0)]
    paragraphs += [*_references(document), *writer.blocks(document.appendix, 0)]
    return Written(("\n\n".join(paragraphs) + "\n").encode(), writer.figures)


def _escaped(text: str) -> str:
    on_one_line = re.sub(r"\s", " ", text)
    without_markup = _MARKUP.sub(lambda sign: "\\" + sign[0], on_one_line)
    return _LIST_MARK.sub(r"\1\\\2", without_markup)


def _mathematics(latex: str) -> str:
    """Without the signs that a table, HTML or emphasis would take for its own."""
    for sign, command in (("|", "\\vert "), ("<", "\\lt "), (">", "\\gt "), ("*", "\\ast ")):
        latex = latex.replace(sign, command)
    return latex.strip()


def _references(document: Document) -> Iterator[str]:
    works = bibliography.works_cited(document)
    if works:
        yield f"## {say(bibliography.HEADING)}"
    for entry in map(bibliography.entry, works):
        yield f"{_escaped(entry.before)}*{_escaped(entry.italic)}*{_escaped(entry.after)}"


def _display(lines: Sequence[DisplayLine]) -> str:
    """The numbers are a column of the display, since some viewers allow only one \\tag in it."""
    rows = []
    for line in lines:
        number = f" && \\qquad \\text{{{line.number.name}}}" if line.number else ""
        rows.append(f"{_mathematics(line.left)} &{_mathematics(line.right)}{number}")
    return "$$\n\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}\n$$"


class _Writer:
    """Its methods for blocks yield paragraphs, which go into the file with an empty line between them."""

    def __init__(self, numbering: Numbering, folder: str) -> None:
        self._numbering = numbering
        self._folder = folder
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
            case Reference():
                return self._numbering.target(part).name
            case Work():
                return _escaped(say(part.citation))
            case _:
                assert_never(part)

    def _line(self, line: Line) -> str:
        # Two formulas that touch would open a display.
        return "".join(self._inline(part) for part in inlines(line)).replace("$$", "$ $")

    def _name(self, block: Block) -> str:
        number = self._numbering.of(block)
        assert number
        return f"{number.name}."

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
                    if block.rows:
                        yield _display(equation_lines(block, self._numbering, LINE_WIDTH))
                case Matrix():
                    yield self._matrix(block)
                case Table():
                    yield from self._table(block)
                case Picture():
                    yield from self._picture(block)
                case Theorem():
                    yield from self._theorem(block)
                case _:
                    assert_never(block)

    def _section(self, section: Section, depth: int) -> Iterator[str]:
        opening = "#" * min(depth + 2, 6)
        if number := self._numbering.of(section):
            opening += f" {number.name}." if number.kind is Kind.APPENDIX and depth == 0 else f" {number.bare}"
        yield f"{opening} {self._line(section.title)}"
        yield from self.blocks(section.blocks, depth + 1)

    def _item(self, mark: Status | str, line: Line) -> str:
        if mark:
            return f"- {self._mark(mark)} {self._line(line)}"
        return f"- {self._line(line)}"

    def _matrix(self, matrix: Matrix) -> str:
        if matrix_scale(matrix, LINE_WIDTH) < _SMALLEST_SCALE:
            return _display(entry_lines(matrix, self._numbering, LINE_WIDTH))
        return _display([DisplayLine("", matrix_latex(matrix), self._numbering.of(matrix))])

    def _table(self, table: Table) -> Iterator[str]:
        if self._numbering.of(table):
            yield f"**{self._name(table)}** {self._line(table.caption)}"
        # Markdown has no table without a header, so an empty one is written too.
        rows = [[self._line(cell) for cell in row] for row in (table.header, *table.rows)]
        columns = max(len(row) for row in rows)
        for row in rows:
            row += [""] * (columns - len(row))
        rows.insert(1, ["---"] * columns)
        yield "\n".join(f"| {' | '.join(row)} |" for row in rows)

    def _picture(self, picture: Picture) -> Iterator[str]:
        from wabah.report.figures import render

        file = f"{self._folder}/figure-{len(self.figures) + 1}.svg"
        self.figures[file] = render(picture.figure, "svg")
        yield f"![{self._name(picture)}]({file})"
        yield f"**{self._name(picture)}** {self._line(picture.caption)}"

    def _theorem(self, theorem: Theorem) -> Iterator[str]:
        yield f"**{self._name(theorem)}** {self._line(theorem.statement)}"
        if not theorem.proof:
            return
        paragraphs = list(self.blocks(theorem.proof_between_paragraphs, NUMBERED_DEPTHS))
        paragraphs[0] = f"*{say(PROOF)}.* {paragraphs[0]}"
        paragraphs[-1] += " ∎"
        yield from (paragraph.strip() for paragraph in paragraphs)
