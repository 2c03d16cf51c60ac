"""Writing a table in the format that the name of its file promises."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Literal, assert_never

from wabah.errors import InputError
from wabah.formats.csv_out import Cell, write_csv
from wabah.formats.xlsx_out import write_xlsx
from wabah.messages import message

# Other programs would take a file with one of these endings for something that CSV is not.
_OTHER_FORMATS = frozenset(
    "xls xlsm xlsb ods numbers parquet feather json xml html htm tex doc docx odt pdf png svg jpg jpeg "  # noqa: SIM905
    "mat npy npz h5 hdf5 nc rds rdata sav dta pkl sqlite zip gz bz2 xz".split()  # not prose
)


def table_format(path: Path) -> Literal["csv", "tsv", "xlsx"]:
    """A name that promises no format, such as run.txt or /dev/stdout, gets CSV."""
    ending = path.suffix.lower().removeprefix(".")
    if ending in _OTHER_FORMATS:
        cause = message("Cannot write a table as {file}.", file=path.name)
        raise InputError(cause, message("End the name in .csv, .tsv or .xlsx."))
    if ending == "xlsx":
        return "xlsx"
    return "tsv" if ending == "tsv" else "csv"


def write_table(path: Path, rows: Iterable[Sequence[Cell]]) -> None:
    """Whole or not at all. The first row is the header."""
    match table_format(path):
        case "xlsx":
            write_xlsx(path, rows)
        case "tsv":
            write_csv(path, rows, "\t")
        case "csv":
            write_csv(path, rows)
        case other:
            assert_never(other)
