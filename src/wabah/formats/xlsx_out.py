"""Writing tables as Excel workbooks."""

import math
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from wabah.errors import InputError
from wabah.formats.csv_out import Cell
from wabah.formats.files import replacing
from wabah.messages import message

MOST_ROWS, MOST_COLUMNS = 1_048_576, 16_384
# Columns that are carried over from a user's table arrive as text. A code such as 007 must stay text.
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?")
_DIGITS_KEPT = 15
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def check_fits(rows: int, columns: int) -> None:
    if rows > MOST_ROWS or columns > MOST_COLUMNS:
        cause = message(
            "A workbook holds at most {rows:,} rows and {columns:,} columns, and this table has more.",
            rows=MOST_ROWS,
            columns=MOST_COLUMNS,
        )
        raise InputError(cause, message("End the name in .csv."))


def _value(cell: Cell) -> Cell:
    if isinstance(cell, str):
        is_number = _PLAIN_NUMBER.fullmatch(cell) and len(cell) <= _DIGITS_KEPT
        return float(cell) if is_number else cell
    if cell is None or math.isnan(cell):
        return None
    # A workbook has no infinite numbers.
    return float(cell) if math.isfinite(cell) else str(cell)


def _cell(sheet: Any, value: Cell) -> Any:
    from openpyxl.cell import WriteOnlyCell

    if not isinstance(value, str):
        return value
    cell = WriteOnlyCell(sheet, _NOT_IN_XML.sub("\ufffd", value))
    cell.data_type = "s"  # or text that starts with = would be a formula
    return cell if value else None


def write_xlsx(path: Path, rows: Iterable[Sequence[Cell]]) -> None:
    """The first row is the header."""
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    sheet = book.create_sheet("Wabah")
    sheet.freeze_panes = "A2"
    with replacing(path) as scratch:
        try:
            for number, row in enumerate(rows, 1):
                check_fits(number, len(row))
                values = row if number == 1 else map(_value, row)
                sheet.append([_cell(sheet, value) for value in values])
        finally:
            sheet.close()
        book.save(scratch)
