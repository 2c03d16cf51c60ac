"""A document as text for a terminal."""

import io
from collections.abc import Callable, Iterator, Sequence

from rich import box
from rich.console import Console, RenderableType
from rich.padding import Padding
from rich.table import Table as Grid
from rich.text import Text

from wabah.analysis.status import Status
from wabah.report.document import (
    Block,
    Document,
    Equations,
    Line,
    Matrix,
    Paragraph,
    Points,
    Section,
    Table,
    Theorem,
    inlines,
)

WIDTH = 110
_TIE = "\u2800"  # Rich breaks lines at every kind of space, the no-break one too
_RULED = box.Box("    \n    \n -- \n    \n    \n    \n    \n    \n", ascii=True)
_STYLES = {Status.PROVED: "green", Status.COMPUTED: "cyan", Status.UNDECIDED: "yellow", "warning": "red"}


def as_text(document: Document, width: int = WIDTH, colour: bool = False) -> str:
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
    for part in _blocks(document.blocks, 0, width, document.say):
        console.print(part)
    return "".join(line.replace(_TIE, " ").rstrip() + "\n" for line in buffer.getvalue().splitlines())


def _text(line: Line, say: Callable[[str], str]) -> Text:
    result = Text()
    for part in inlines(line):
        if isinstance(part, Status):
            result.append(f"[{say(part)}]", _STYLES[part])
        else:
            result.append(part if isinstance(part, str) else _tied(part.text))
    return result


def _tied(formula: str) -> str:
    """A short formula stays on one line."""
    return formula.replace(" ", _TIE) if len(formula) <= 32 else formula


def _grid(rows: Sequence[Sequence[Text]], *justify: str, gap: int = 1) -> Grid:
    grid = Grid.grid(padding=(0, gap))
    for side in justify:
        grid.add_column(justify="right" if side == "right" else "left", overflow="fold")
    for row in rows:
        grid.add_row(*row)
    return grid


def _blocks(blocks: Sequence[Block], depth: int, width: int, say: Callable[[str], str]) -> Iterator[RenderableType]:
    for block in blocks:
        match block:
            case Section(title, inner):
                heading = Text(title.upper(), "bold") if depth == 0 else Text(title, "bold" if depth == 1 else "italic")
                yield from ("", Padding.indent(heading, 2 * bool(depth)))
                yield from _blocks(inner, depth + 1, width, say)
            case Paragraph(content):
                yield Padding.indent(_text(content, say), 2)
            case Points(items):
                rows = [[Text(say(mark) or "-", _STYLES.get(mark, "")), _text(line, say)] for mark, line in items]
                yield Padding.indent(_grid(rows, "left", "left", gap=2 if items[0][0] else 1), 2)
            case Equations(pairs):
                yield Padding.indent(_grid([[Text(f"{a.text} ="), Text(b.text)] for a, b in pairs], "right", "left"), 4)
            case Theorem(statement, proof):
                yield from _blocks([Points([(Status.PROVED, statement)]), *proof], depth, width, say)
            case Matrix():
                yield Padding.indent(_matrix(block, width - 4), 4)
            case Table(header, cells):
                table = Grid(
                    box=_RULED, show_header=bool(header), show_edge=False, pad_edge=False, padding=(0, 1, 0, 0)
                )
                for label in header or [""] * len(cells[0]):
                    table.add_column(_text(label, say), overflow="fold")
                for row in cells:
                    table.add_row(*(_text(cell, say) for cell in row))
                yield Padding.indent(table, 4)


def _matrix(matrix: Matrix, width: int) -> RenderableType:
    """In rows and columns if that fits, else entry by entry."""
    name, cells = matrix.name.text, [[entry.text for entry in row] for row in matrix.rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    if sum(widths) + 2 * len(widths) + len(name) + 5 <= width:
        lines = ["[ " + "  ".join(map(str.rjust, row, widths)) + " ]" for row in cells]
        return Text(f"{name} = " + ("\n" + " " * (len(name) + 3)).join(lines))
    places = ((i, j, cell) for i, row in enumerate(cells, 1) for j, cell in enumerate(row, 1) if cell != "0")
    rows = [[Text(f"{name}[{i},{j}] ="), Text(cell)] for i, j, cell in places]
    return _grid([*rows, [Text(""), Text("and 0 elsewhere")]][: len(cells) ** 2], "right", "left")
