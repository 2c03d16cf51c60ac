"""What the paged formats share: fitting formulas, matrices and tables to a line, and numbering."""

from collections import Counter
from collections.abc import Sequence

from wabah.model.breaking import width
from wabah.report.document import (
    Block,
    Document,
    Equations,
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

# The width of a line, in digits of the usual size.
ROOM = 78
SMALLEST = 0.68


def broken(math: Math, room: float) -> list[str]:
    """The LaTeX of each line."""
    lines, used = [""], 0.0
    for piece in math.pieces:
        if lines[-1] and used + width(piece) > room:
            lines, used = [*lines, ""], 2.0
        lines[-1], used = f"{lines[-1]} {piece}".strip(), used + width(piece)
    return lines


def aligned(block: Equations) -> list[tuple[str, str]]:
    """The left and the right side of each line. A line that goes on has no equals sign."""
    indent = max((width(left.latex) for left, _ in block.rows if width(left.latex) < ROOM / 3), default=0)
    lines = []
    for left, right in block.rows:
        is_long = width(left.latex) >= ROOM / 3
        lines += [("", line) for line in broken(left, ROOM - indent - 4)] if is_long else []
        first, *rest = broken(right, ROOM - indent - 4)
        lines += [("" if is_long else left.latex, f"= {first}"), *(("", f"\\quad {line}") for line in rest)]
    return lines


def matrix_scale(matrix: Matrix) -> float:
    columns = zip(*matrix.rows, strict=True)
    wide = sum(max(width(entry.latex) for entry in column) + 2 for column in columns)
    return min(1.0, (ROOM - 6) / (wide + width(matrix.name.latex)))


def by_entries(matrix: Matrix, document: Document) -> list[Block]:
    """For a matrix that no small type would fit on the page."""
    places = ((i, j, entry) for i, row in enumerate(matrix.rows, 1) for j, entry in enumerate(row, 1))
    name = matrix.name
    rows = [
        (Math(f"{name.text}[{i},{j}]", (f"{{{name.latex}}}_{{{i},{j}}}",)), entry)
        for i, j, entry in places
        if entry.text != "0"
    ]
    long = [row for row in rows if width(row[1].latex) > ROOM / 6]
    short = joined([equal(*row) for row in rows if row not in long], ", ")
    rest: Line = [document.say("Any other entry of"), " ", name, " ", document.say("is"), " ", notation("0"), "."]
    return [*([Equations(long)] if long else []), Paragraph([*short, *[". "] * bool(short), *inlines(rest)])]


def matrix_latex(matrix: Matrix) -> str:
    rows = " \\\\ ".join(" & ".join(entry.latex for entry in row) for row in matrix.rows)
    return f"{matrix.name.latex} = \\begin{{pmatrix}} {rows} \\end{{pmatrix}}"


def _extent(cell: Line) -> tuple[float, float]:
    """The least width, and that on one line."""
    words = [width(piece) for part in inlines(cell) if isinstance(part, Math) for piece in part.pieces]
    words += [1.05 * len(word) + 1 for part in inlines(cell) if isinstance(part, str) for word in part.split()]
    return min(max(words, default=1), ROOM * 0.8), sum(words) + 0.5


def column_shares(table: Table) -> tuple[list[float], float]:
    """Each column's share of the line, and the size of type at which that fits."""
    rows: list[Sequence[Line]] = [table.header, *table.rows] if table.header else list(table.rows)
    extents = [[_extent(row[i]) for row in rows if i < len(row)] for i in range(max(map(len, rows)))]
    least, natural = ([max(extent[side] for extent in column) + 2.5 for column in extents] for side in (0, 1))
    scale = min(1.0, ROOM / sum(least))
    spare = max(ROOM / scale - sum(least), 0) / max(sum(natural) - sum(least), 1e-9)
    return [
        (low + min(spare, 1) * (high - low)) * scale / ROOM * 0.99 for low, high in zip(least, natural, strict=True)
    ], scale


class Numbers:
    """Counts the sections, figures, tables and theorems of a document."""

    def __init__(self, document: Document) -> None:
        self._document, self._counts = document, Counter[str]()
        self._sections: list[int] = []

    def next(self, kind: str) -> str:
        self._counts[kind] += 1
        return f"{self._document.say(kind)} {self._counts[kind]}."

    def section(self, depth: int) -> str:
        self._sections = [*self._sections, 0][: depth + 1]
        self._sections[-1] += 1
        return ".".join(map(str, self._sections)) + " " if depth < 2 else ""

    @property
    def figures(self) -> int:
        return self._counts["Figure"]
