"""A vector or a matrix, with or without labels."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from wabah.errors import InputError, Place
from wabah.formats.tables.labels import Shape, are_codes, find_margins, has_words, is_counting, is_word
from wabah.formats.tables.layout import TOTAL, find_body
from wabah.formats.tables.numbers import NumberReader
from wabah.formats.tables.reading import read_sheet
from wabah.formats.tables.sheet import DEFAULTS, Row, Sheet, TableOptions
from wabah.messages import message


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
    top, left = find_margins(sheet, rows, shape)
    inner = rows[top:]
    width = len(rows[0].cells) - left
    if not inner or not width:
        cause = message("{file} has no numbers.", file=path)
        raise InputError(cause, message("Give it rows of numbers, with or without labels."))
    reader = NumberReader(options, sheet.separator, lambda i: sheet.place(inner[i // width], left + i % width))
    flat, assumed = reader.read([cell for row in inner for cell in row.cells[left:]], path.name, gaps=True)
    values = [flat[start : start + width] for start in range(0, len(flat), width)]
    across = tuple(rows[0].cells[left:]) if top else None
    down = tuple(row.cells[0] for row in inner) if left else None
    if across and width > 2 and TOTAL.fullmatch(across[-1]) and all(map(_ends_in_sum, values)):
        notes.append(message("The column {column} was left out, as it holds totals.", column=across[-1]))
        across, values = across[:-1], [row[:-1] for row in values]
        inner = [row._replace(cells=row.cells[:-1]) for row in inner]
    if _are_numbers(across, beside=down):
        notes.append(message("The numbers in the first row of {file} were read as labels.", file=path.name))
    if _are_numbers(down, beside=across):
        notes.append(message("The numbers in the first column of {file} were read as labels.", file=path.name))
    _require_distinct(sheet, down or (), [(row, 0) for row in inner])
    _require_distinct(sheet, across or (), [(rows[0], left + index) for index in range(width)])
    return Grid(str(path), down, across, values, (*notes, *assumed), replace(sheet, rows=inner))


def _are_numbers(labels: Sequence[str] | None, beside: Sequence[str] | None) -> bool:
    """Whether the labels of one side could have been values. A lone one could not, `beside` those of the other side."""
    return labels is not None and not has_words(labels) and (len(labels) > 1 or beside is None)


def _is_numbering(rows: list[Row]) -> bool:
    """A column that only counts the rows, before the one with their names."""
    rest = rows[1:] if not rows[0].cells[0].isdigit() else rows
    return is_counting([row.cells[0] for row in rest]) and all(is_word(row.cells[1]) for row in rest)


def _ends_in_sum(row: list[float]) -> bool:
    return math.isclose(sum(value for value in row[:-1] if not math.isnan(value)), row[-1], rel_tol=0.01)


def _is_one_column(sheet: Sheet, options: TableOptions, shape: Shape) -> bool:
    """Whether the commas of "1,5" over "2,7" are decimal marks."""
    rows = [row for row in sheet.rows if not has_words(row.cells)]
    if any(len(row.cells) == 1 for row in rows):
        return True
    if shape[1] != 1 or len(rows) == 1:
        headed = len(rows) < len(sheet.rows) and not rows[0].after_gap
        return shape == (1, 1) or (headed and shape[1] is None)
    firsts = [row.cells[0] for row in rows]
    if len(rows) < len(sheet.rows) or not are_codes(firsts):
        return True
    if is_counting(firsts):
        return False
    text, comma, point = ",".join(rows[0].cells), options.spell("decimal", "comma"), options.spell("decimal", "point")
    cause = message("{text} may be one number with a decimal comma, or a label and a number.", text=text)
    remedy = message("Add {comma} for the first, or {point}.", comma=comma, point=point)
    raise InputError(cause, remedy, sheet.place(rows[0]))


def _require_distinct(sheet: Sheet, labels: Sequence[str], cells: Sequence[tuple[Row, int]]) -> None:
    counts = Counter(labels)
    for label, (row, index) in reversed(list(zip(labels, cells, strict=False))):
        if not label or counts[label] > 1:
            if label:
                cause = message("The label {label} is used twice.", label=label)
            else:
                cause = message("A label is missing here.")
            raise InputError(cause, message("Give each row and column a label of its own."), sheet.place(row, index))
