"""The list of formats that a table can be read from. To add one, write a function that gives a `Sheet`."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from wabah.formats.tables.delimited import read_delimited
from wabah.formats.tables.sheet import Sheet, TableOptions
from wabah.formats.tables.workbook import is_workbook, read_workbook


@dataclass(frozen=True)
class SheetReader:
    recognises: Callable[[Path], bool]
    read: Callable[[Path, TableOptions], Sheet]


# In the order tried. Any file may be text, so that comes last.
SHEET_READERS = [
    SheetReader(is_workbook, read_workbook),
    SheetReader(lambda _: True, read_delimited),
]


def read_sheet(path: Path, options: TableOptions) -> Sheet:
    reader = next(reader for reader in SHEET_READERS if reader.recognises(path))
    return reader.read(path, options)
