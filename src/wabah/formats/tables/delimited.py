"""The cells of a text file, with its separator worked out.

    file = ["sep=" separator] {comment | rule | row}
    row  = cell {separator cell}            a cell may stand in double quotes, as in CSV

A comment starts with #, and a rule is a line such as |---|---| of a Markdown table. Unless the file declares it, the
separator is the first of tab, semicolon, bar, comma, none and space that sets values apart in enough of the first rows.
"""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

from wabah.errors import InputError, Place
from wabah.formats.files import read_text
from wabah.formats.tables.layout import is_value
from wabah.formats.tables.numbers import evidence
from wabah.formats.tables.sheet import MOST_BYTES, Row, Sheet, TableOptions, check_size
from wabah.messages import message

_SAMPLE = 60
_UNSEEN = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\x1a"))
_DECLARED = re.compile(r'"?sep=([,;\t| ])"?[,;\t]*\n?', re.IGNORECASE)
_RULE = re.compile(r"```.*|[|: ]*---[-|:+ ]*")
_COMMENT = re.compile(r"#(?![,;\t|]|N/A|[A-Z/0]+[!?])")
_NO_SEPARATOR = "\0"


def read_delimited(path: Path, options: TableOptions) -> Sheet:
    sheet = _read_text(path, options)
    if options.sheet is not None:
        remedy = message("Leave out {option}.", option=options.spell("sheet", options.sheet))
        raise InputError(message("{file} is text, and has no sheets.", file=path), remedy)
    return sheet


def _read_text(path: Path, options: TableOptions) -> Sheet:
    content, note = read_text(path, MOST_BYTES)
    if content.lstrip()[:200].casefold().startswith(("<!doctype", "<html", "<?xml", "<table")):
        cause = message("{file} is a web page or XML, and not a table.", file=path)
        raise InputError(cause, message("Open it, and save it as CSV or xlsx."))
    if not content.isascii() or "\x1a" in content:
        content = unicodedata.normalize("NFC", content.translate(_UNSEEN))
    most_rows = max(content.count(end) for end in "\r\n")
    most_cells = max(content.count(sign) for sign in ",;\t|")
    check_size(str(path), most_rows, 0, most_cells)
    lines, comments, declared = _uncommented(io.StringIO(content, newline=None))
    sample = list(islice((line for line in lines if line.strip(' \t\n,;"')), _SAMPLE))
    separator = declared or _separator(sample)
    if note:
        comments.append(note)

    def sheet(separator: str) -> Sheet:
        rows = list(_rows(str(path), lines, separator))
        quoted = bool(rows) and lines[rows[-1].line - 1].startswith('"')
        shown = "," if separator == _NO_SEPARATOR else separator
        return Sheet(str(path), rows, shown, tuple(comments), quoted)

    if separator == "," and not declared and options.decimal != "point" and _may_be_one_column(sample):
        joined = sheet(_NO_SEPARATOR)
        return joined if options.decimal else replace(sheet(","), one_column=joined)
    return sheet(separator)


def _uncommented(source: Iterable[str]) -> tuple[list[str], list[str], str]:
    """The lines, with "" for each that holds no cells; the comments; and any separator that the file declares."""
    lines, comments = [], []
    declared, begun = "", False
    for line in source:
        if not begun and (found := _DECLARED.fullmatch(line)):
            declared, line = found[1], ""
        elif _COMMENT.match(line) and (not begun or line.startswith("# ")):
            comments.append(line.lstrip("# ").strip(" \t\n,;"))
            line = ""
        elif line.startswith(("`", "|", "-", ":")) and len(line) < 5000 and _RULE.fullmatch(line.rstrip()):
            line = ""
        begun = begun or bool(line.strip(" \t\n,;"))
        lines.append(line)
    return lines, [comment for comment in comments if comment], declared


def _cells(line: str, separator: str) -> list[str]:
    cells = next(csv.reader([line[:5000].strip(" \n")], delimiter=separator, skipinitialspace=True), [])
    return [" ".join(cell.split()) for cell in cells[:40]]


def _separator(sample: list[str]) -> str:
    """The first that sets values apart in most rows. Commas and spaces come last, as they also occur within cells."""
    split = {sign: [_cells(line, sign) for line in sample] for sign in ("\t", ";", "|", ",", _NO_SEPARATOR, " ")}

    def holds_values(cells: list[str], sign: str) -> bool:
        least = len(cells) / 2 if sign == " " else 1
        return (len(cells) > 1 or sign == _NO_SEPARATOR) and sum(map(is_value, cells)) >= least

    votes = {sign: sum(holds_values(cells, sign) for cells in rows) for sign, rows in split.items()}
    if not any(votes.values()):
        votes = {sign: sum(len(cells) > 1 for cells in split[sign]) for sign in "\t;|,"}
        votes[_NO_SEPARATOR] = len(sample)
    most = max(votes.values())
    return next((sign for sign, count in votes.items() if 2 * count > most), ",")


def _may_be_one_column(sample: list[str]) -> bool:
    """Whether each line below any heading is one number, if its comma is taken for a decimal mark."""
    numeric = [evidence(line.strip()) is not None and not line.rstrip().endswith(",") for line in sample]
    first = numeric.index(True) if any(numeric) else 0
    return all(numeric[first:]) and bool(sample) and (first == 0 or len(_cells(sample[first - 1], ",")) == 1)


def _rows(source: str, lines: list[str], separator: str) -> Iterator[Row]:
    trimmed = (line.strip(" \n") + "\n" if line else "\n" for line in lines) if separator == " " else lines
    reader = csv.reader(trimmed, delimiter=separator, skipinitialspace=True)
    start, gap, count = 0, False, 0
    try:
        for written in reader:
            count += len(written)
            check_size(source, start, len(written), count)
            # A quote left open takes in the rows below it.
            if reader.line_num > start + 1 and _holds_rows(written, separator):
                raise csv.Error
            cells = [" ".join(cell.split()) for cell in written]
            if any(cells):
                yield Row(start + 1, cells, gap)
                gap = False
            elif lines[start]:  # a blank line, and not a comment that was emptied
                gap = True
            start = reader.line_num
    except csv.Error:
        place = Place(source, start + 1, lines[start].rstrip(), max(lines[start].find('"'), 0))
        cause = message("A quote is left open, or a cell is very long.")
        raise InputError(cause, message("Close or remove the quote."), place) from None


def _holds_rows(cells: list[str], separator: str) -> bool:
    """Whether the later lines of a quoted cell look like rows of the table."""
    inner = (line for cell in cells for line in cell.split("\n")[1:4])
    split = (_cells(line, separator) for line in inner)
    return any(len(found) >= len(cells) and any(map(is_value, found)) for found in split)
