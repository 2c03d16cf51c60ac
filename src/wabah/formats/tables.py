"""Reading a table with a header row from CSV or TSV."""

import csv
import io
import math
import re
from dataclasses import dataclass
from pathlib import Path

from wabah.errors import InputError, Place, did_you_mean, listing
from wabah.formats.files import read_text

MOST_BYTES = 50_000_000
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")


@dataclass(frozen=True)
class Table:
    """`comments` are the lines before the header that start with #. `lines` has each row's line number."""

    source: str
    header: tuple[str, ...]
    rows: list[list[str]]
    lines: list[int]
    separator: str
    comments: tuple[str, ...]

    def numbers(self, column: str) -> list[float]:
        if column not in self.header:
            remedy = did_you_mean(column, self.header, f"Its columns are {listing(self.header)}.")
            raise InputError(f"{self.source} has no column {column}.", remedy)
        index = self.header.index(column)
        cells = [row[index].replace("−", "-") for row in self.rows]
        marked = [i for i, cell in enumerate(cells) if "," in cell or ("." in cell and self.separator == ";")]
        if marked and all(_GROUPED.fullmatch(cells[i]) for i in marked):
            cause = f"{cells[marked[0]]} may have a decimal mark or a thousands mark."
            raise InputError(
                cause,
                "Save the table without thousands marks, and with a fourth decimal.",
                self._place(marked[0], index),
            )
        if not any("." in cell for cell in cells):
            cells = [cell.replace(",", ".") for cell in cells]
        for row, cell in enumerate(cells):
            if not _NUMBER.fullmatch(cell) or not math.isfinite(float(cell)):
                cause = (
                    f"'{cell}' in the column {column} is not a number."
                    if cell
                    else f"The column {column} is empty here."
                )
                raise InputError(
                    cause, "Write a plain number such as 0.85, or remove the row.", self._place(row, index)
                )
        return list(map(float, cells))

    def _place(self, row: int, index: int) -> Place:
        cells = self.rows[row]
        column = sum(len(cell) + 1 for cell in cells[:index])
        return Place(self.source, self.lines[row], self.separator.join(cells), column, len(cells[index]))


def read_table(path: Path) -> Table:
    content, note = read_text(path, MOST_BYTES)
    lines = io.StringIO(content.rstrip("\x1a"), newline=None).readlines()
    start = next(
        (i for i, line in enumerate(lines) if line.strip(" \t\n,;") and not line.startswith(("#", "sep="))), None
    )
    if start is None:
        raise InputError(f"{path} has no rows.", "Give it a header row, and a row for each run.")
    separator = max(
        "\t;,", key=lambda sign: (len(next(csv.reader([lines[start][:10_000]], delimiter=sign))), sign == ";")
    )
    reader = csv.reader(lines[start:], delimiter=separator, skipinitialspace=True)
    try:
        numbered = [(start + reader.line_num, [" ".join(cell.split()) for cell in row]) for row in reader]
    except csv.Error as error:
        raise InputError(f"{path}, line {start + reader.line_num}: {error}.", "Look for a quote left open.") from None
    (_, header), *rows = [(line, row) for line, row in numbered if any(row)] or [(0, [""])]
    while len(header) > 1 and not header[-1]:
        header.pop()
    for line, row in rows:
        if len(row) < len(header) or any(row[len(header) :]):
            cause = f"This row has {len(row)} cells, and the header on line {start + 1} has {len(header)}."
            remedy = "Start the file with its header row, and put # before any title above it."
            raise InputError(cause, remedy, Place(str(path), line, separator.join(row)))
    if not rows or len(set(header)) < len(header):
        raise InputError(
            f"{path} has no rows, or two columns of one name.", "Give it a header of distinct names, and rows."
        )
    comments = [line.lstrip("# ").strip() for line in lines[:start] if line.startswith("#")]
    cells = [row[: len(header)] for _, row in rows]
    return Table(
        str(path), tuple(header), cells, [line for line, _ in rows], separator, (*comments, *[note] * bool(note))
    )
