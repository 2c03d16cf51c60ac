"""What the writers of pages share: fitting formulas, matrices and tables to a line, and numbering.

A width is counted in digits of the usual size, as `model.breaking.width` estimates it. A scale is a size of type, as a
fraction of the usual one.
"""

from collections import Counter
from dataclasses import dataclass
from typing import assert_never

from wabah.messages import say
from wabah.model.breaking import width
from wabah.report.document import (
    TYPESET_RELATIONS,
    Block,
    Document,
    Equations,
    Inline,
    Line,
    Math,
    Matrix,
    Paragraph,
    Table,
    equal,
    inlines,
    joined,
    notation,
)

LINE_WIDTH = 78
SMALLEST_SCALE = 0.68  # a matrix that would need smaller type is given entry by entry
FULL_FIGURE_INCHES = 7.5  # a figure that was drawn this wide fills the line
_CONTINUATION_INDENT = 2.0
_COLUMN_GAP = 2.5


def broken_into_lines(math: Math, room: float) -> list[str]:
    """The LaTeX of each line. A line takes pieces for as long as they fit the room, and always at least one."""
    lines = [""]
    used = 0.0
    for piece in math.pieces:
        if lines[-1] and used + width(piece) > room:
            lines.append("")
            used = _CONTINUATION_INDENT
        lines[-1] = f"{lines[-1]} {piece}".strip()
        used += width(piece)
    return lines


def aligned(equations: Equations) -> list[tuple[str, str]]:
    """The LaTeX of each line, before and after the point where the equals signs align.

    A left side that is too wide for the first column gets lines of its own in the second.
    """
    too_wide = LINE_WIDTH / 3
    left_widths = [width(left.latex) for left, _ in equations.rows]
    first_column = max((left_width for left_width in left_widths if left_width < too_wide), default=0)
    room = LINE_WIDTH - first_column - 4
    lines: list[tuple[str, str]] = []
    for row, (left, right) in enumerate(equations.rows):
        first, *rest = broken_into_lines(right, room)
        sign = TYPESET_RELATIONS.get(equations.relation(row), equations.relation(row))
        if width(left.latex) < too_wide:
            lines.append((left.latex, f"{sign} {first}"))
        else:
            lines += [("", line) for line in broken_into_lines(left, room)]
            lines.append(("", f"{sign} {first}"))
        lines += [("", f"\\quad {line}") for line in rest]
    return lines


def matrix_scale(matrix: Matrix) -> float:
    """The scale at which the matrix and its name fit on a line."""
    columns = zip(*matrix.rows, strict=True)
    entries_width = sum(max(width(entry.latex) for entry in column) + 2 for column in columns)
    return min(1.0, (LINE_WIDTH - 6) / (entries_width + width(matrix.name.latex)))


def matrix_latex(matrix: Matrix) -> str:
    rows = " \\\\ ".join(" & ".join(entry.latex for entry in row) for row in matrix.rows)
    return f"{matrix.name.latex} = \\begin{{pmatrix}} {rows} \\end{{pmatrix}}"


def by_entries(matrix: Matrix, document: Document) -> list[Block]:
    """A matrix that is too wide for the page: its long entries as equations, and the short ones in a sentence."""
    displayed: list[tuple[Math, Math]] = []
    short: list[Math] = []
    for name, entry in matrix.nonzero_entries():
        if width(entry.latex) > LINE_WIDTH / 6:
            displayed.append((name, entry))
        else:
            short.append(equal(name, entry))
    sentence: list[Inline] = []
    if short:
        sentence += [*joined(short, ", "), ". "]
    sentence += [say("Any other entry of"), " ", matrix.name, " ", say("is"), " ", notation("0"), "."]
    if displayed:
        return [Equations(displayed), Paragraph(sentence)]
    return [Paragraph(sentence)]


@dataclass(frozen=True)
class _Widths:
    """The width that a cell needs if it breaks wherever it can, and the width that it needs on one line."""

    least: float
    natural: float


def _cell_widths(cell: Line) -> _Widths:
    unbreakable: list[float] = []
    for part in inlines(cell):
        match part:
            case str():
                unbreakable += [1.05 * len(word) + 1 for word in part.split()]
            case Math():
                unbreakable += [width(piece) for piece in part.pieces]
            case _:
                assert_never(part)
    return _Widths(least=min(max(unbreakable, default=1), LINE_WIDTH * 0.8), natural=sum(unbreakable) + 0.5)


def column_shares(table: Table) -> tuple[list[float], float]:
    """Each column's share of the line, and the scale at which that fits.

    The type shrinks until the least widths fit. With room to spare, each column gets the same fraction f <= 1 of what
    more it could use: width = least + f*(natural - least).
    """
    rows = table.header_and_rows
    least, natural = [], []
    for i in range(max(len(row) for row in rows)):
        cells = [_cell_widths(row[i]) for row in rows if i < len(row)]
        least.append(max(cell.least for cell in cells) + _COLUMN_GAP)
        natural.append(max(cell.natural for cell in cells) + _COLUMN_GAP)
    scale = min(1.0, LINE_WIDTH / sum(least))
    spare = max(LINE_WIDTH / scale - sum(least), 0)
    wanted = max(sum(natural) - sum(least), 1e-9)
    fraction = min(spare / wanted, 1)
    widths = [low + fraction * (high - low) for low, high in zip(least, natural, strict=True)]
    # Just under the whole line, so that rounding cannot push the table into the margin.
    return [column * scale / LINE_WIDTH * 0.99 for column in widths], scale


class Numbering:
    """Counts the sections, figures, tables and theorems of a document, as a writer comes to them."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._counts = Counter[str]()
        self._section: list[int] = []  # [2, 1] within section 2.1

    def next_label(self, kind: str) -> str:
        """Such as "Figure 3.", in the document's language."""
        self._counts[kind] += 1
        return f"{say(kind)} {self._counts[kind]}."

    def next_section(self, depth: int) -> str:
        """Such as "2.1 " at depth 1. Deeper sections have no number."""
        self._section = [*self._section, 0][: depth + 1]
        self._section[-1] += 1
        if depth >= 2:
            return ""
        return ".".join(str(number) for number in self._section) + " "
