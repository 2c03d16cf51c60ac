"""Lines of text for a terminal: their wrapping, their columns and their colour."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum

from rich.cells import cell_len, chop_cells

from wabah.report.document import Line, Math, figure
from wabah.report.wording import plain_text

WIDTH = 100
HEIGHT = 40

_DIGITS = 4
_MOST_WHOLE_DIGITS = 9
_LONGEST_UNBROKEN = 44
_INDENT = 2
_GAP = "  "
# A space that is not beside a sign, so that a short formula stays on one line.
_BETWEEN_WORDS = re.compile(r"(?<![-+=<>]) (?![-+=<>])")
_AFTER_A_TERM = re.compile(r"(?<=[-+]) ")


class Style(StrEnum):
    """Each value is its ANSI code."""

    PLAIN = ""
    BOLD = "1"
    RED = "31"
    GREEN = "32"
    YELLOW = "33"
    CYAN = "36"


@dataclass(frozen=True)
class Row:
    """If it is too wide, it goes on in further lines that are indented by 2 more."""

    content: Line
    indent: int = _INDENT
    style: Style = Style.PLAIN


BLANK = Row("", 0)


def rounded(value: float) -> Math:
    """To four digits. A population is written out in full, and a number near 1 is not rounded to 1."""
    digits = _DIGITS
    if math.isfinite(value):
        whole = len(f"{abs(value):.0f}")
        if _DIGITS < whole <= _MOST_WHOLE_DIGITS:
            digits = whole
        while digits < 10 and abs(value - 1) > 1e-9 and f"{value:.{digits}g}" == "1":
            digits += 1
    return figure(value, digits)


def length(line: Line) -> int:
    return cell_len(plain_text(line))


def lines_of(rows: Iterable[Row], width: int = WIDTH, colour: bool = False) -> list[str]:
    lines = []
    for row in rows:
        for line in _wrapped(row, width):
            lines.append(f"\x1b[{row.style}m{line}\x1b[0m" if colour and row.style else line)
    return lines


def text_of_rows(rows: Iterable[Row], width: int, colour: bool) -> str:
    return "".join(f"{line}\n" for line in lines_of(rows, width, colour))


def _wrapped(row: Row, width: int) -> Iterator[str]:
    # A user's title must not steer the terminal.
    text = "".join(letter if letter.isprintable() else " " for letter in plain_text(row.content))
    line, is_started = " " * row.indent, False
    for word in _words(text, room=max(width - row.indent - 2, 2)):
        if is_started and cell_len(f"{line} {word}") > width:
            yield line.rstrip()
            line, is_started = " " * (row.indent + 2), False
        line += f" {word}" if is_started else word
        is_started = True
    yield line.rstrip()


def _words(text: str, room: int) -> Iterator[str]:
    for phrase in _BETWEEN_WORDS.split(text):
        if cell_len(phrase) <= min(room, _LONGEST_UNBROKEN):
            yield phrase
            continue
        for term in _AFTER_A_TERM.split(phrase):
            for word in [term] if cell_len(term) <= room else term.split(" "):
                yield from chop_cells(word, room)


def in_columns(table: Sequence[Sequence[Line]], width: int, last_together: int) -> list[Row]:
    """A table whose first row is its header. One that is too wide goes on below, where its first column is repeated.
    It is not cut within its last few columns."""
    first, *others = (_padded(column) for column in zip(*table, strict=True))
    others[-last_together:] = [list(map(_GAP.join, zip(*others[-last_together:], strict=True)))]
    parts = [first]
    for column in others:
        if parts[-1] is not first and _INDENT + cell_len(parts[-1][0] + _GAP + column[0]) > width:
            parts.append(first)
        parts[-1] = [before + _GAP + cell for before, cell in zip(parts[-1], column, strict=True)]
    return [Row(line.rstrip()) for part in parts for line in part]


def _padded(column: Sequence[Line]) -> list[str]:
    cells = list(map(plain_text, column))
    widest = max(map(cell_len, cells))
    return [cell + " " * (widest - cell_len(cell)) for cell in cells]
