"""Writing tables as CSV."""

import csv
import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TextIO

from wabah.formats.files import replacing

Cell = str | int | float | None


def _written(cell: Cell) -> str:
    if isinstance(cell, str):
        # A spreadsheet would run text that starts like a formula.
        return "'" + cell if cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell
    if cell is None or math.isnan(cell):
        return ""
    return f"{cell:.12g}"


def write_rows(stream: TextIO, rows: Iterable[Sequence[Cell]], delimiter: str = ",") -> None:
    csv.writer(stream, delimiter=delimiter, lineterminator="\n").writerows(map(_written, row) for row in rows)


def write_csv(path: Path, rows: Iterable[Sequence[Cell]], delimiter: str = ",") -> None:
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as stream:
        write_rows(stream, rows, delimiter)
