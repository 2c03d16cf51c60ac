"""Whether the first row and the first column of a matrix hold labels or values.

Words are labels, and numbers like 0.5 are values. Distinct whole numbers, such as ages or the codes of places, may be
either. Then the corner cell and the expected shape decide, and if they do not, the file is refused.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from wabah.errors import InputError
from wabah.formats.tables.numbers import evidence, is_gap
from wabah.formats.tables.sheet import Row, Sheet
from wabah.messages import message

Shape = tuple[int | None, int | None]
_AGES = re.compile(r"[<>≤≥]=? ?\d+|\d+ ?\+|\d+ ?[-–] ?\d+")


def is_word(cell: str) -> bool:
    return evidence(cell) is None and not is_gap(cell) and not cell.startswith(("#", "="))


def has_words(cells: Sequence[str]) -> bool:
    return any(map(is_word, cells))


def is_counting(cells: Sequence[str]) -> bool:
    """1, 2, 3 or 0, 1, 2."""
    numbers = [cell.removesuffix(".") for cell in cells]
    return any(numbers == [str(first + i) for i in range(len(cells))] for first in (0, 1))


def are_codes(cells: Sequence[str]) -> bool:
    """Whether they are distinct, and each is like 17 or 35.78, and not like 0.5."""
    return len(set(cells)) == len(cells) and all(c.replace(".", "").isdigit() and c[:2] != "0." for c in cells)


class Margins(NamedTuple):
    """How many rows at the top and how many columns at the left hold labels: 0 or 1 of each."""

    top: int
    left: int


# The widths that a margin can have, to judge by its own cells.
_VALUES, _LABELS, _EITHER = (0,), (1,), (0, 1)


def _widths(cells: list[str]) -> tuple[int, ...]:
    """A stray word among values is reported as they are read."""
    words = [cell for cell in cells if is_word(cell)]
    if 2 * len(words) > len(cells) or (words and all(_AGES.fullmatch(word) for word in words)):
        return _LABELS
    return _EITHER if are_codes(cells) else _VALUES


def _fits(rows: int, columns: int, shape: Shape) -> bool:
    return shape[0] in (None, rows) and shape[1] in (None, columns)


def find_margins(sheet: Sheet, rows: list[Row], shape: Shape) -> Margins:
    corner, *across = rows[0].cells
    down = [row.cells[0] for row in rows[1:]]

    def is_possible(margins: Margins) -> bool:
        if margins.top > len(down) or margins.left > len(across):
            return False
        if margins.top and margins.left:
            return True
        if not margins.top and not margins.left:
            return not is_word(corner)
        # With labels on one side alone, the corner is one of them.
        others = across if margins.top else down
        if not others and is_word(corner):
            return True
        return bool(corner) and _widths([corner, *others]) != _VALUES

    def height(margins: Margins) -> int:
        return len(down) + 1 - margins.top

    def width(margins: Margins) -> int:
        return len(across) + 1 - margins.left

    tops, lefts = _widths(across), _widths(down)
    if is_word(corner) and tops == lefts == _EITHER and not (across and down):
        return Margins(top=1 if down else 0, left=1 if across else 0)
    choices = [Margins(top, left) for top in tops for left in lefts]
    possible = [margins for margins in choices if is_possible(margins)] or choices[:1]
    fitting = [margins for margins in possible if _fits(height(margins), width(margins), shape)]
    if not fitting and 1 in shape:  # a vector may lie on its side
        fitting = [margins for margins in possible if _fits(width(margins), height(margins), shape)]
    fitting = fitting or possible

    is_true_corner = not corner or (is_word(corner) and (across == down or is_counting(down)))
    if Margins(1, 1) in fitting and is_true_corner:
        return Margins(1, 1)
    if len(fitting) == 1 or Margins(0, 0) in fitting:
        return fitting[0]
    # With nothing else to go by, a table of a model is a square matrix, or a vector beside its labels.
    squares = [margins for margins in fitting if height(margins) == width(margins) > 1]
    vectors = [margins for margins in fitting if width(margins) == 1 and (not margins.top or tops == _LABELS)]
    likely = squares or vectors
    if len(likely) == 1:
        return likely[0]
    if tops == _LABELS:
        cause = message("The numbers in the first column may be labels or values.")
    else:
        cause = message("The numbers in the first row may be labels or values.")
    remedy = message("If they are labels, leave the corner cell empty. If they are values, add labels.")
    raise InputError(cause, remedy, sheet.place(rows[0]))
