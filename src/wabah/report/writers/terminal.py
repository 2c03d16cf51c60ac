"""A document as text for a terminal. Formulas are in the model language, and there are no pictures."""

import io
import re
from collections.abc import Iterator, Sequence
from typing import assert_never

from rich import box
from rich.console import Console, RenderableType
from rich.padding import Padding
from rich.table import Table as RichTable
from rich.text import Text

from wabah.analysis.status import Status
from wabah.literature import Work
from wabah.messages import Reference, message, say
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
    mark_in_words,
)
from wabah.report.writers.numbering import PROOF, Medium, Numbering

WIDTH = 100
# Rich breaks lines at every kind of space, the no-break one too. A blank of Braille stands in until the lines are set.
_UNBREAKABLE_SPACE = "\u2800"
_LONGEST_UNBROKEN_FORMULA = 32
_RULE_UNDER_THE_HEADER = box.Box("    \n    \n -- \n    \n    \n    \n    \n    \n", ascii=True)
_COLOURS = {Status.PROVED: "green", Status.COMPUTED: "cyan", Status.UNDECIDED: "yellow", "warning": "red"}
_BLANK_LINES = re.compile(r"\n{3,}")
_TEXT_INDENT = 2
_DISPLAY_INDENT = 4


def as_text(document: Document, width: int = WIDTH, colour: bool = False) -> str:
    numbering = Numbering(document, Medium.TERMINAL)
    document = numbering.document
    buffer = io.StringIO()
    console = Console(
        file=buffer,
        width=width,
        force_jupyter=False,
        force_terminal=colour,
        legacy_windows=False,
        color_system="standard" if colour else None,
    )
    console.print(Text(document.title, "bold"))
    for part in _Writer(numbering, width).blocks([*document.blocks, *document.appendix], 0):
        console.print(part)
    lines = buffer.getvalue().replace(_UNBREAKABLE_SPACE, " ").splitlines()
    return _BLANK_LINES.sub("\n\n", "".join(line.rstrip() + "\n" for line in lines))


def _two_columns(rows: Sequence[tuple[Text, Text]], gap: int) -> RichTable:
    grid = RichTable.grid(padding=(0, gap))
    grid.add_column(justify="left", overflow="fold")
    grid.add_column(justify="left", overflow="fold")
    for row in rows:
        grid.add_row(*row)
    return grid


def _equation_rows(rows: Sequence[tuple[Math, Math]]) -> list[tuple[Text, Text]]:
    return [(Text(f"{left.text} ="), Text(right.text)) for left, right in rows]


def _with_numbers(rows: Sequence[tuple[RenderableType, RenderableType]], numbers: Sequence[str]) -> RichTable:
    """The two sides of each row, and at the right the numbers of the last so many rows."""
    grid = RichTable.grid(padding=(0, 1))
    grid.add_column(justify="right", overflow="fold")
    grid.add_column(justify="left", overflow="fold")
    if numbers:
        grid.add_column(justify="right", vertical="bottom", no_wrap=True, min_width=max(map(len, numbers)) + 2)
    unnumbered = len(rows) - len(numbers)
    for i, row in enumerate(rows):
        grid.add_row(*row, *([Text(numbers[i - unnumbered])] if i >= unnumbered else []))
    return grid


class _Writer:
    def __init__(self, numbering: Numbering, width: int) -> None:
        self._numbering = numbering
        self._width = width

    def _line(self, line: Line) -> Text:
        text = Text()
        for part in inlines(line):
            match part:
                case Status():
                    text.append(f"[{say(mark_in_words(part))}]", _COLOURS[part])
                case str():
                    text.append(part)
                case Math():
                    is_short = len(part.text) <= _LONGEST_UNBROKEN_FORMULA
                    text.append(part.text.replace(" ", _UNBREAKABLE_SPACE) if is_short else part.text)
                case Reference():
                    text.append(self._numbering.target(part).name.replace(" ", _UNBREAKABLE_SPACE))
                case Work():
                    text.append(say(part.citation))
                case _:
                    assert_never(part)
        return text

    def _heading(self, title: Line, depth: int) -> RenderableType:
        if depth > 0:
            return Padding.indent(Text(self._line(title).plain, "bold" if depth == 1 else "italic"), _TEXT_INDENT)
        # A name of the model keeps its case.
        in_capitals = [part.upper() if isinstance(part, str) else part for part in inlines(title)]
        return Padding.indent(Text(self._line(in_capitals).plain, "bold"), 0)

    def _named(self, block: Block, line: Line) -> Line:
        number = self._numbering.of(block)
        return [f"{number.name}. ", *inlines(line)] if number else line

    def _numbers(self, display: Equations | Matrix) -> list[str]:
        whole = self._numbering.of(display)
        return [number.name for number in self._numbering.of_rows(display) or ([whole] if whole else [])]

    def _equations(self, equations: Equations) -> RenderableType:
        """With no punctuation, so that they can be copied into a file."""
        sides = []
        for i, (left, right) in enumerate(equations.rows):
            opening = f"{left.text} {equations.relation(i)}"
            # A left side that had to be folded would have the right side standing in the middle of it.
            is_long = len(opening) > self._width // 2
            sides.append((Text(""), Text(f"{opening} {right.text}")) if is_long else (Text(opening), Text(right.text)))
        return _with_numbers(sides, self._numbers(equations))

    def blocks(self, blocks: Sequence[Block], depth: int) -> Iterator[RenderableType]:
        for block in blocks:
            match block:
                case Section():
                    yield ""
                    yield self._heading(block.title, depth)
                    yield from self.blocks(block.blocks, depth + 1)
                case Paragraph():
                    yield Padding.indent(self._line(block.content), _TEXT_INDENT)
                case Points():
                    yield Padding.indent(self._points(block), _TEXT_INDENT)
                case Equations():
                    yield Padding.indent(self._equations(block), _DISPLAY_INDENT)
                case Matrix():
                    yield Padding.indent(self._matrix(block), _DISPLAY_INDENT)
                case Table():
                    if self._numbering.of(block):
                        yield Padding.indent(self._line(self._named(block, block.caption)), _TEXT_INDENT)
                    yield Padding.indent(self._table(block), _DISPLAY_INDENT)
                case Picture():
                    pass
                case Theorem():
                    yield from self._theorem(block, depth)
                case _:
                    assert_never(block)

    def _theorem(self, theorem: Theorem, depth: int) -> Iterator[RenderableType]:
        proof, opening = list(theorem.proof), f"{say(PROOF)}."
        if proof and isinstance(proof[0], Paragraph):
            proof[0] = Paragraph([opening, " ", *inlines(proof[0].content)])
        else:
            proof.insert(0, Paragraph(opening))
        yield ""
        yield from self.blocks([Points([(Status.PROVED, self._named(theorem, theorem.statement))]), *proof], depth)
        yield ""

    def _points(self, points: Points) -> RenderableType:
        rows = []
        for mark, line in points.items:
            label = Text(say(mark_in_words(mark)) if mark else "-", _COLOURS.get(mark, ""))
            rows.append((label, self._line(line)))
        return _two_columns(rows, gap=2 if points.are_marked else 1)

    def _matrix(self, matrix: Matrix) -> RenderableType:
        """In rows and columns if that fits, else entry by entry."""
        opening = f"{matrix.name.text} = "
        widths = [max(len(entry.text) for entry in column) for column in zip(*matrix.rows, strict=True)]
        lines = []
        for row in matrix.rows:
            entries = [entry.text.rjust(width) for entry, width in zip(row, widths, strict=True)]
            lines.append(f"[ {'  '.join(entries)} ]")
        numbers = self._numbers(matrix)
        room = self._width - _DISPLAY_INDENT - len(opening) - sum(len(number) + 3 for number in numbers)
        if all(len(line) <= room for line in lines):
            return _with_numbers([(Text(opening.rstrip()), Text("\n".join(lines)))], numbers)
        rows = _equation_rows(matrix.nonzero_entries())
        if len(rows) < len(matrix.rows) * len(widths):
            rows.append((Text(""), Text(say(message("and 0 elsewhere")))))
        return _with_numbers(rows, numbers)

    def _table(self, table: Table) -> RenderableType:
        grid = RichTable(
            box=_RULE_UNDER_THE_HEADER,
            show_header=bool(table.header),
            show_edge=False,
            pad_edge=False,
            padding=(0, 1, 0, 0),
        )
        for label in table.header or [""] * len(table.rows[0]):
            grid.add_column(self._line(label), overflow="fold")
        for row in table.rows:
            grid.add_row(*(self._line(cell) for cell in row))
        return grid
