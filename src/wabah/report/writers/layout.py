"""Fitting tables and figures to a page. Widths and scales are as in `displays`."""

import math
from dataclasses import dataclass, replace
from itertools import zip_longest
from string import ascii_uppercase
from typing import assert_never

from wabah.literature import Work
from wabah.messages import Reference
from wabah.model.breaking import width
from wabah.report.document import Block, Document, Line, Math, Picture, Section, Table, every_block, inlines

LINE_WIDTH = 82  # of a report's A4 page
_FULL_FIGURE_INCHES = 8.6  # a figure that was drawn this wide fills the line
_TALL_FIGURE = 0.7  # heights, in widths of the line
_TALLEST_FIGURE = 1.2
_SMALLEST_FIGURE_SCALE = 0.8
_WIDE_LETTERS = frozenset(ascii_uppercase + "mw%")
_COLUMN_GAP = 2.5
_WIDEST_CELL = 62
_REFERENCE_WIDTH = 10
_MOST_ROWS_IN_PLACE = 8
_FEWEST_ROWS_FOLDED = 14
_MOST_ROWS_AFLOAT = 26
_MOST_WIDTH_AFLOAT = 30 * LINE_WIDTH  # of all its cells together


def floats(block: Table | Picture, document: Document) -> bool:
    """Whether it may move to the next page in one piece, while the text goes on. That needs a number to find it by,
    and text of its own section before it. An appendix has too little text."""
    if isinstance(block, Table) and not (block.caption and len(block.rows) <= _MOST_ROWS_AFLOAT and _is_brief(block)):
        return False
    before: Block | None = None
    for other in every_block(document.blocks):
        if other is block:
            return not isinstance(before, Section)
        before = other
    return False


def folded(table: Table, line_width: float) -> Table:
    """A long and narrow table in two halves, side by side, each with the header."""
    columns = len(table.header)
    if len(table.rows) < _FEWEST_ROWS_FOLDED or any(len(row) != columns for row in table.rows):
        return table
    half = math.ceil(len(table.rows) / 2)
    pairs = zip_longest(table.rows[:half], table.rows[half:], fillvalue=[""] * columns)
    wider = replace(table, header=[*table.header, "", *table.header], rows=[[*a, "", *b] for a, b in pairs])
    _, natural = _column_widths(wider)
    return wider if sum(natural) <= line_width else table


def stays_whole(table: Table) -> bool:
    """Whether it is so short that no page should end within it, though it cannot float."""
    return len(table.rows) <= _MOST_ROWS_IN_PLACE and _is_brief(table)


def _is_brief(table: Table) -> bool:
    return sum(_cell_widths(cell).natural for row in table.rows for cell in row) <= _MOST_WIDTH_AFLOAT


def figure_share(picture: Picture) -> float:
    """Its width, as a share of the line. All figures shrink alike, so that their letters are of one size. A tall one
    shrinks a little more, since it leaves a large gap where it does not fit on the page."""
    inches_wide, inches_high = picture.figure.get_size_inches()
    usual, proportion = min(1.0, inches_wide / _FULL_FIGURE_INCHES), inches_wide / inches_high
    share = min(usual, max(_TALL_FIGURE * proportion, _SMALLEST_FIGURE_SCALE * usual))
    return float(min(share, _TALLEST_FIGURE * proportion))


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
                unbreakable += [
                    len(word) + 0.5 * sum(letter in _WIDE_LETTERS for letter in word) + 0.7
                    for word in str(part).split()
                ]
            case Math():
                unbreakable += [width(piece) for piece in part.pieces]
            case Reference():
                unbreakable.append(_REFERENCE_WIDTH)
            case _:
                assert_never(part)
    return _Widths(least=min(max(unbreakable, default=1), _WIDEST_CELL), natural=sum(unbreakable) + 0.5)


def _column_widths(table: Table) -> tuple[list[float], list[float]]:
    """The least and the natural width of each column, with its gap."""
    rows = table.header_and_rows
    least, natural = [], []
    for i in range(max(len(row) for row in rows)):
        cells = [_cell_widths(row[i]) for row in rows if i < len(row)]
        least.append(max(cell.least for cell in cells) + _COLUMN_GAP)
        natural.append(max(cell.natural for cell in cells) + _COLUMN_GAP)
    return least, natural


def column_shares(table: Table, line_width: float) -> tuple[list[float], float]:
    """Each column's share of the line, and the scale at which that fits.

    The type shrinks until the least widths fit. With room to spare, each column gets the same fraction f <= 1 of what
    more it could use: width = least + f*(natural - least).
    """
    least, natural = _column_widths(table)
    scale = min(1.0, line_width / sum(least))
    spare = max(line_width / scale - sum(least), 0)
    wanted = max(sum(natural) - sum(least), 1e-9)
    fraction = min(spare / wanted, 1)
    widths = [low + fraction * (high - low) for low, high in zip(least, natural, strict=True)]
    # Just under the whole line, so that rounding cannot push the table into the margin.
    return [column * scale / line_width * 0.99 for column in widths], scale
