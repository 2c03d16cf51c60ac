"""Fitting tables and figures to a page. Widths and scales are as in `displays`."""

from dataclasses import dataclass
from typing import assert_never

from wabah.literature import Work
from wabah.messages import Reference
from wabah.model.breaking import width
from wabah.report.document import Line, Math, Picture, Table, inlines

LINE_WIDTH = 82  # of a report's A4 page
_FULL_FIGURE_INCHES = 8.6  # a figure that was drawn this wide fills the line
_TALLEST_FIGURE = 1.2  # in widths of the line
_LETTER_WIDTH = 1.0
_COLUMN_GAP = 2.5
_WIDEST_CELL = 62
_REFERENCE_WIDTH = 10
_MOST_ROWS_IN_PLACE = 8
_MOST_ROWS_AFLOAT = 26
_MOST_WIDTH_AFLOAT = 30 * LINE_WIDTH  # of all its cells together


def floats(table: Table) -> bool:
    """Whether it may move to the next page in one piece, while the text goes on. That needs a number to find it by."""
    return bool(table.caption) and len(table.rows) <= _MOST_ROWS_AFLOAT and _is_brief(table)


def stays_whole(table: Table) -> bool:
    """Whether it is so short that no page should end within it, though it cannot float."""
    return len(table.rows) <= _MOST_ROWS_IN_PLACE and _is_brief(table)


def _is_brief(table: Table) -> bool:
    return sum(_cell_widths(cell).natural for row in table.rows for cell in row) <= _MOST_WIDTH_AFLOAT


def figure_share(picture: Picture) -> float:
    """Its width, as a share of the line. All figures shrink alike where they can, so their letters are of one size."""
    inches_wide, inches_high = picture.figure.get_size_inches()
    return float(min(1.0, inches_wide / _FULL_FIGURE_INCHES, _TALLEST_FIGURE * inches_wide / inches_high))


@dataclass(frozen=True)
class _Widths:
    """The width that a cell needs if it breaks wherever it can, and the width that it needs on one line."""

    least: float
    natural: float


def _cell_widths(cell: Line) -> _Widths:
    unbreakable: list[float] = []
    for part in inlines(cell):
        match part:
            case str() | Work():
                unbreakable += [_LETTER_WIDTH * len(word) + 0.7 for word in str(part).split()]
            case Math():
                unbreakable += [width(piece) for piece in part.pieces]
            case Reference():
                unbreakable.append(_REFERENCE_WIDTH)
            case _:
                assert_never(part)
    return _Widths(least=min(max(unbreakable, default=1), _WIDEST_CELL), natural=sum(unbreakable) + 0.5)


def column_shares(table: Table, line_width: float) -> tuple[list[float], float]:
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
    scale = min(1.0, line_width / sum(least))
    spare = max(line_width / scale - sum(least), 0)
    wanted = max(sum(natural) - sum(least), 1e-9)
    fraction = min(spare / wanted, 1)
    widths = [low + fraction * (high - low) for low, high in zip(least, natural, strict=True)]
    # Just under the whole line, so that rounding cannot push the table into the margin.
    return [column * scale / line_width * 0.99 for column in widths], scale
