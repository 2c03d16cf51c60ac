"""Numbers with either decimal mark, and with thousands marks.

    number = [sign] (digits [decimal mark [digits]] | decimal mark digits) [exponent] ["%"]

Thousands may be marked by the other of point and comma, a space or an apostrophe. A column has one decimal mark.
Most cells show which it is, but 1.234 does not: then the rest of the file may, and otherwise an option must.
"""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from wabah.errors import InputError, Place
from wabah.formats.tables.sheet import Mark, Stored, TableOptions
from wabah.messages import advised, message

_GAPS = frozenset(
    {"", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "none", "-", "–", "—", ".", "..", "...", "…"}
)
_PLAIN = str.maketrans("０１２３４５６７８９．，−－–’", "0123456789.,---'")
_SIGN: dict[Mark, str] = {"point": ".", "comma": ","}


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<mark>[{thousands} '])\d{{3}}(?:(?P=mark)\d{{3}})*"
    lakhs = r"[1-9]\d?(?:,\d\d)+,\d{3}|" if thousands == "," else ""
    body = rf"(?:\d+|{lakhs}{grouped})(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return re.compile(rf"[-+]?(?:{body})(?:[eE][-+]?\d+)?(?: ?%)?", re.ASCII)


_WRITTEN: dict[Mark, re.Pattern[str]] = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}
_EITHER = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}(?: ?%)?")

Evidence = Literal["point", "comma", "either", "plain"]


def is_gap(cell: str) -> bool:
    return cell.casefold() in _GAPS


def _plain(cell: str) -> str:
    return cell if cell.isascii() else cell.translate(_PLAIN)


def evidence(cell: str) -> Evidence | None:
    """What a cell says of the decimal mark: 0,5 and 1.234.567 say comma, and 1.234 either. None if it is no number."""
    if isinstance(cell, Stored):
        return "plain" if _WRITTEN["point"].fullmatch(cell) else None
    cell = _plain(cell)
    if _EITHER.fullmatch(cell):
        return "either"
    if _WRITTEN["point"].fullmatch(cell):
        return "point" if "." in cell or "," in cell else "plain"
    return "comma" if _WRITTEN["comma"].fullmatch(cell) else None


def _value(cell: str, mark: Mark) -> float:
    if isinstance(cell, Stored):
        return float(cell)
    cell = _plain(cell).replace(" ", "").replace("'", "")
    cell = cell.replace(",", "") if mark == "point" else cell.replace(".", "").replace(",", ".")
    return float(cell[:-1]) / 100 if cell.endswith("%") else float(cell)


def _no_number(cell: str, where: str, gaps: bool, place: Place) -> InputError:
    if cell:
        cause = message("'{cell}' in {where} is not a number.", cell=cell, where=where)
    else:
        cause = message("A cell of {where} is empty.", where=where)
    if gaps:
        return InputError(cause, message("Write a plain number such as 0.85, or leave the cell empty."), place)
    return InputError(cause, message("Write a plain number such as 0.85, or remove the row."), place)


def _two_marks(cell: str, needed: Mark, where: str, other: str, place: Place) -> InputError:
    """`other` is the cell or the option that calls for the other mark."""
    if needed == "point":
        cause = message(
            "{cell} in {where} needs a decimal point, but {other} needs a decimal comma.",
            cell=cell,
            where=where,
            other=other,
        )
    else:
        cause = message(
            "{cell} in {where} needs a decimal comma, but {other} needs a decimal point.",
            cell=cell,
            where=where,
            other=other,
        )
    return InputError(cause, message("Use one decimal mark throughout."), place)


@dataclass(frozen=True)
class NumberReader:
    """Reads cells that share one decimal mark. `elsewhere` gives the file's other cells, which may show that mark."""

    options: TableOptions
    separator: str
    place: Callable[[int], Place]
    elsewhere: Callable[[], Iterable[str]] = tuple

    def read(self, cells: Sequence[str], where: str, gaps: bool) -> tuple[list[float], list[str]]:
        """The numbers, with NaN for a gap, and notes on what was assumed. `where` names a column or a file."""
        kinds = list(map(evidence, cells))
        for index, cell in enumerate(cells):
            if kinds[index] is None and not (gaps and is_gap(cell)):
                raise _no_number(cell, where, gaps, self.place(index))
        mark, notes = self._mark(cells, kinds, where)
        values = [_value(cell, mark) if kind else math.nan for cell, kind in zip(cells, kinds, strict=True)]
        for index, value in enumerate(values):
            if math.isinf(value):
                cause = message("{cell} is too large a number.", cell=cells[index][:40])
                raise InputError(cause, message("Correct it."), self.place(index))
        if any(cell.endswith("%") for cell in cells):
            notes.append(message("Percentages in {where} were read as fractions.", where=where))
        if any(cell in ("-", "–", "—") for cell in cells):
            notes.append(message("A dash in {where} was read as a missing value, and not as 0.", where=where))
        return values, notes

    def _mark(self, cells: Sequence[str], kinds: list[Evidence | None], where: str) -> tuple[Mark, list[str]]:
        # Each mark that some cell shows, after the first cell that does.
        shown = sorted((kinds.index(mark), mark) for mark in _SIGN if mark in kinds)
        if self.options.decimal or shown:
            mark = self.options.decimal or shown[0][1]
            for index, other in shown:
                if other != mark:
                    why = self.options.spell("decimal", mark) if self.options.decimal else cells[shown[0][0]]
                    raise _two_marks(cells[index], other, where, why, self.place(index))
            return mark, []
        if "either" not in kinds:
            return "point", []
        index = kinds.index("either")
        cell = _plain(cells[index])
        settled = self._settled(cells, kinds)
        if settled is None:
            cause = message("{text} may have a decimal mark or a thousands mark.", text=cell)
            remedy = message(
                "Add {point} to read {with_point:.12g}, or {comma} to read {with_comma:.12g}.",
                point=self.options.spell("decimal", "point"),
                with_point=_value(cell, "point"),
                comma=self.options.spell("decimal", "comma"),
                with_comma=_value(cell, "comma"),
            )
            raise InputError(cause, remedy, self.place(index))
        option = self.options.spell("decimal", "comma" if settled == "point" else "point")
        if _SIGN[settled] in cell:
            note = message("{cell} in {where} was read with a decimal mark.", cell=cell, where=where)
        else:
            note = message("{cell} in {where} was read with a thousands mark.", cell=cell, where=where)
        return settled, [advised(note, message("If that is wrong, add {option}.", option=option))]

    def _settled(self, cells: Sequence[str], kinds: list[Evidence | None]) -> Mark | None:
        """The mark of cells that all look like 1.234, where the rest of the file shows it."""
        others = set(map(evidence, self.elsewhere()))
        if "comma" in others:
            return None if "point" in others else "comma"
        unsure = [_plain(cell) for cell, kind in zip(cells, kinds, strict=True) if kind == "either"]
        # No format writes 2.500 for two and a half beside 12 for twelve.
        counted = any(cell.endswith("0") for cell in unsure) and any(c.isdigit() and c != "0" for c in cells)
        if any("," in cell for cell in unsure):
            return "point" if "point" in others and self.separator != ";" else None
        # Among semicolons, a point in another column is as likely to belong to a code such as 35.78.
        if counted or self.separator == ";":
            return None
        return "point" if "point" in others or self.separator in (",", " ") else None
