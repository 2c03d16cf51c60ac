"""A vector or a matrix, with or without labels."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path

from wabah.errors import InputError, Place
from wabah.formats.tables.layout import TOTAL, find_body
from wabah.formats.tables.numbers import NumberReader, evidence, is_gap
from wabah.formats.tables.sheet import DEFAULTS, Row, Sheet, TableOptions
from wabah.formats.tables.table import read_sheet

Shape = tuple[int | None, int | None]
_AGES = re.compile(r"[<>≤≥]=? ?\d+|\d+ ?\+|\d+ ?[-–] ?\d+")


@dataclass(frozen=True)
class Grid:
    """`values` has NaN for an empty cell. `notes` are the file's titles and notes, and what was assumed."""

    source: str
    row_labels: tuple[str, ...] | None
    column_labels: tuple[str, ...] | None
    values: list[list[float]]
    notes: tuple[str, ...]
    _sheet: Sheet

    def place(self, row: int, column: int) -> Place:
        """Of `values[row][column]`."""
        cells = self._sheet.rows[row]
        return self._sheet.place(cells, len(cells.cells) - len(self.values[row]) + column)


def read_grid(path: Path, options: TableOptions = DEFAULTS, shape: Shape = (None, None)) -> Grid:
    """`shape` is the expected count of rows and columns. It settles what the file leaves open, and no more."""
    sheet = read_sheet(path, options)
    if sheet.one_column and _is_one_column(sheet, options, shape):
        sheet = sheet.one_column
    body = find_body(sheet)
    rows, notes = body.rows, list(body.notes)
    if len(rows) > 1 and len(rows[0].cells) > 2 and _is_numbering(rows):
        rows = [row._replace(cells=row.cells[1:]) for row in rows]
    top, left = _labels(sheet, rows, shape)
    inner = rows[top:]
    width = len(rows[0].cells) - left
    if not inner or not width:
        raise InputError(f"{path} has no numbers.", "Give it rows of numbers, with or without labels.")
    reader = NumberReader(options, sheet.separator, lambda i: sheet.place(inner[i // width], left + i % width))
    flat, assumed = reader.read([cell for row in inner for cell in row.cells[left:]], path.name, gaps=True)
    values = [flat[start : start + width] for start in range(0, len(flat), width)]
    across = tuple(rows[0].cells[left:]) if top else None
    down = tuple(row.cells[0] for row in inner) if left else None
    if across and width > 2 and TOTAL.fullmatch(across[-1]) and all(map(_ends_in_sum, values)):
        notes.append(f"The column {across[-1]} was left out, as it holds totals.")
        across, values = across[:-1], [row[:-1] for row in values]
        inner = [row._replace(cells=row.cells[:-1]) for row in inner]
    for labels, side in ((across, "row"), (down, "column")):
        if labels and not _has_words(labels) and (len(labels) > 1 or not (top and left)):
            notes.append(f"The numbers in the first {side} of {path.name} were read as labels.")
    _require_distinct(sheet, down or (), [(row, 0) for row in inner])
    _require_distinct(sheet, across or (), [(rows[0], left + index) for index in range(width)])
    return Grid(str(path), down, across, values, (*notes, *assumed), replace(sheet, rows=inner))


def _is_word(cell: str) -> bool:
    return evidence(cell) is None and not is_gap(cell) and not cell.startswith(("#", "="))


def _has_words(cells: Sequence[str]) -> bool:
    return any(map(_is_word, cells))


def _counts(cells: Sequence[str]) -> bool:
    """1, 2, 3 or 0, 1, 2."""
    numbers = [cell.removesuffix(".") for cell in cells]
    return any(numbers == [str(first + i) for i in range(len(cells))] for first in (0, 1))


def _are_codes(cells: Sequence[str]) -> bool:
    return len(set(cells)) == len(cells) and all(c.replace(".", "").isdigit() and c[:2] != "0." for c in cells)


def _is_numbering(rows: list[Row]) -> bool:
    """A column that only counts the rows, before the one with their names."""
    rest = rows[1:] if not rows[0].cells[0].isdigit() else rows
    return _counts([row.cells[0] for row in rest]) and all(_is_word(row.cells[1]) for row in rest)


def _ends_in_sum(row: list[float]) -> bool:
    return math.isclose(sum(value for value in row[:-1] if not math.isnan(value)), row[-1], rel_tol=0.01)


def _fits(rows: int, columns: int, shape: Shape) -> bool:
    return shape[0] in (None, rows) and shape[1] in (None, columns)


def _is_one_column(sheet: Sheet, options: TableOptions, shape: Shape) -> bool:
    """Whether the commas of "1,5" over "2,7" are decimal marks."""
    rows = [row for row in sheet.rows if not _has_words(row.cells)]
    if any(len(row.cells) == 1 for row in rows):
        return True
    if shape[1] != 1 or len(rows) == 1:
        headed = len(rows) < len(sheet.rows) and not rows[0].after_gap
        return shape == (1, 1) or (headed and shape[1] is None)
    firsts = [row.cells[0] for row in rows]
    if len(rows) < len(sheet.rows) or not _are_codes(firsts):
        return True
    if _counts(firsts):
        return False
    cause = f"{','.join(rows[0].cells)} may be one number with a decimal comma, or a label and a number."
    remedy = f"Add {options.spell('decimal', 'comma')} for the first, or {options.spell('decimal', 'point')}."
    raise InputError(cause, remedy, sheet.place(rows[0]))


def _may_label(cells: list[str]) -> tuple[int, ...]:
    """(1,) for labels, (0,) for values, and both for codes. A stray word among values is reported as they are read."""
    words = [cell for cell in cells if _is_word(cell)]
    if 2 * len(words) > len(cells) or (words and all(map(_AGES.fullmatch, words))):
        return (1,)
    return (0, 1) if _are_codes(cells) else (0,)


def _labels(sheet: Sheet, rows: list[Row], shape: Shape) -> tuple[int, int]:
    """How many rows and how many columns hold labels: 0 or 1 of each."""
    corner, *across = rows[0].cells
    down = [row.cells[0] for row in rows[1:]]

    def is_possible(top: int, left: int) -> bool:
        if top > len(down) or left > len(across):
            return False
        if top == left:
            return bool(top) or not _is_word(corner)
        return (bool(corner) and _may_label(rows[0].cells if top else [corner, *down]) != (0,)) or (
            _is_word(corner) and not (across if top else down)
        )

    def size(pair: tuple[int, int]) -> tuple[int, int]:
        return len(down) + 1 - pair[0], len(across) + 1 - pair[1]

    tops, lefts = _may_label(across), _may_label(down)
    if _is_word(corner) and tops == lefts == (0, 1) and not (across and down):
        return int(bool(down)), int(bool(across))
    possible = [pair for pair in product(tops, lefts) if is_possible(*pair)] or [(tops[0], lefts[0])]
    fitting = [pair for pair in possible if _fits(*size(pair), shape)]
    fitting = fitting or [pair for pair in possible if 1 in shape and _fits(*size(pair)[::-1], shape)] or possible
    if (1, 1) in fitting and (not corner or (_is_word(corner) and (across == down or _counts(down)))):
        return 1, 1
    if len(fitting) == 1 or (0, 0) in fitting:
        return fitting[0]
    # With nothing else to go by, a table of a model is a square matrix, or a vector beside its labels.
    likely = [pair for pair in fitting if size(pair)[0] == size(pair)[1] > 1] or [
        pair for pair in fitting if size(pair)[1] == 1 and (not pair[0] or tops == (1,))
    ]
    if len(likely) == 1:
        return likely[0]
    cause = f"The numbers in the first {'column' if tops == (1,) else 'row'} may be labels or values."
    remedy = "If they are labels, leave the corner cell empty. If they are values, add labels."
    raise InputError(cause, remedy, sheet.place(rows[0]))


def _require_distinct(sheet: Sheet, labels: Sequence[str], cells: Sequence[tuple[Row, int]]) -> None:
    counts = Counter(labels)
    for label, (row, index) in reversed(list(zip(labels, cells, strict=False))):
        if not label or counts[label] > 1:
            cause = f"The label {label} is used twice." if label else "A label is missing here."
            raise InputError(cause, "Give each row and column a label of its own.", sheet.place(row, index))
