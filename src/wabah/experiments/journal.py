"""The file to which a sweep is streamed, and from which an interrupted one resumes.

The table grows as CSV in NAME.KEY.part, where KEY is the sweep's fingerprint. When it is whole, that file is renamed,
or the table is written in the format that was asked for.
"""

import csv
import os
import sys
from itertools import chain
from pathlib import Path
from typing import Self

from wabah.errors import InputError
from wabah.experiments.table import Sweep
from wabah.formats.csv_out import write_rows
from wabah.formats.tables_out import table_format, write_table
from wabah.formats.xlsx_out import check_fits
from wabah.messages import message


class Journal:
    """On entry it fills the sweep with the rows of any earlier attempt, and sets `sweep.resumed`."""

    def __init__(self, sweep: Sweep, out: Path, key: str, chunk_size: int) -> None:
        self._sweep, self._chunk_size = sweep, chunk_size
        self._as_named, self._target = out, out.resolve()
        self._partial = self._target.with_name(f"{self._target.name}.{key}.part")
        self._format = table_format(out)
        if self._format == "xlsx":
            check_fits(sweep.runs + 1, len(sweep.header))

    def __enter__(self) -> Self:
        if self._target.exists() and not self._target.is_file():
            raise InputError(
                message("{file} is not a regular file.", file=self._target),
                message("Name a file, or use - for standard output."),
            )
        try:
            kept_bytes = self._recover() if self._partial.exists() else 0
            self._stream = self._partial.open("a", encoding="utf-8", newline="")
            self._stream.truncate(kept_bytes)
            if not kept_bytes:
                write_rows(self._stream, [self._sweep.header])
        except OSError as error:
            raise self._failure(error) from None
        return self

    def append(self, part: slice) -> None:
        try:
            write_rows(self._stream, self._sweep.rows(part.start, part.stop))
            self._stream.flush()
        except OSError as error:
            raise self._failure(error) from None

    def __exit__(self, interruption: type[BaseException] | None, *_: object) -> None:
        try:
            self._stream.close()
            if interruption is not None:
                return
            if self._format == "csv":
                os.replace(self._partial, self._target)
            else:
                write_table(self._as_named, chain([self._sweep.header], self._sweep.rows()))
                self._partial.unlink()
        except OSError as error:
            raise self._failure(error) from None

    def _recover(self) -> int:
        """Take over every whole chunk that an earlier attempt wrote. Returns their length in bytes, with the header."""
        kept_bytes = 0
        with self._partial.open("rb") as stream:
            read_bytes = len(stream.readline())
            for row, line in enumerate(stream):
                if not self._take_row(row, line):
                    break
                read_bytes += len(line)
                done = row + 1
                if done % self._chunk_size == 0 or done == self._sweep.runs:
                    self._sweep.resumed, kept_bytes = done, read_bytes
        return kept_bytes

    def _take_row(self, row: int, line: bytes) -> bool:
        """Copy one line into the sweep. Returns False if it is cut short or damaged."""
        sweep = self._sweep
        try:
            cells = next(csv.reader([line.decode()]))
            if not line.endswith(b"\n") or len(cells) != len(sweep.header) or int(cells[0]) != row + 1:
                return False
            *numbers, note = cells[-len(sweep.quantities) - 1 :]
            sweep.values[row] = [float(cell or "nan") for cell in numbers]
        except (ValueError, IndexError, csv.Error):
            return False
        sweep.notes[row] = sys.intern(note)
        return True

    def _failure(self, error: OSError) -> InputError:
        remedy = message(
            "Free the file or some space, and run the same command: it resumes from {file}.", file=self._partial.name
        )
        return InputError(message("Cannot write {file}: {reason}.", file=self._target, reason=error.strerror), remedy)
