"""Displayed formulas laid out in lines: where they break, what aligns, and which stand side by side.

A width is counted in digits of the usual size, as `model.breaking.width` estimates it. A scale is a size of type, as a
fraction of the usual one.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise

from wabah.messages import message, say
from wabah.model.breaking import width
from wabah.report.document import TYPESET_RELATIONS, Equations, Math, Matrix
from wabah.report.writers.matrices import matrix_width
from wabah.report.writers.numbering import Number, Numbering

NUMBER_WIDTH = 7
_INDENT = "\\quad"
_CONTINUATION_WIDTH = 3
_COST_OF_A_PRODUCT = 0.7  # in lines
_COST_OF_A_BRACKET = 0.35
_BETWEEN = "\\qquad"
_END_OF_A_FACTOR = re.compile(r"[\w)\]}'|]$")
_SIGN_OF_A_PRODUCT = re.compile(r"^(\\,|\\cdot )")
_CLOSED_BRACKET = re.compile(r"\)(\}?\^\{[^{}]*\})?$")  # perhaps with a power
_OPENED_BRACKET = re.compile(r"\{?(\\left)?\(")
_OTHERWISE = message("otherwise")


@dataclass(frozen=True)
class DisplayLine:
    """The LaTeX before and after the point at which the lines of a display align."""

    left: str
    right: str
    number: Number | None = None


def broken_into_lines(pieces: Sequence[str], room: float) -> list[str]:
    """The LaTeX of each line. A product that is broken gets its sign of multiplication.

    Of all the ways to break, this one costs least. Each line costs 1, and a little more for the room that it leaves,
    which makes the lines about equally long. A break costs more within a product, and for each bracket that is open.
    """
    widths = [width(piece) for piece in pieces]
    if sum(widths) <= room:
        return [" ".join(pieces).strip()]
    open_brackets = accumulate((sum(map(p.count, "([")) - sum(map(p.count, ")]")) for p in pieces), initial=0)
    is_a_further_factor = [False, *(_are_multiplied(before, after) for before, after in pairwise(pieces))]
    cost_of_a_break = [
        _COST_OF_A_BRACKET * depth + (_COST_OF_A_PRODUCT if in_a_product else 0)
        for in_a_product, depth in zip(is_a_further_factor, open_brackets, strict=False)
    ]
    # For the first k pieces: the least cost, and the piece with which the last line then starts.
    best: list[tuple[float, int]] = [(0, 0)]
    for end in range(1, len(pieces) + 1):
        choices: list[tuple[float, int]] = []
        for start in reversed(range(end)):
            used = sum(widths[start:end]) + (_CONTINUATION_WIDTH if start else 0)
            if choices and used > room:  # a line takes at least one piece
                break
            unused = 1 - used / max(room, used, 1)
            choices.append((best[start][0] + cost_of_a_break[start] + 1 + 0.3 * unused**2, start))
        best.append(min(choices))
    lines: list[str] = []
    end = len(pieces)
    while end > 0:
        _, start = best[end]
        line = " ".join(pieces[start:end]).strip()
        lines.insert(0, "\\times " + _SIGN_OF_A_PRODUCT.sub("", line) if is_a_further_factor[start] else line)
        end = start
    return lines


def _are_multiplied(before: str, after: str) -> bool:
    """Whether two pieces meet between the factors of a product."""
    if _SIGN_OF_A_PRODUCT.match(after):
        return bool(_END_OF_A_FACTOR.search(before))
    return bool(_CLOSED_BRACKET.search(before) and _OPENED_BRACKET.match(after))


def equation_lines(equations: Equations, numbering: Numbering, line_width: float) -> list[DisplayLine]:
    """A number stands on the last line of what it numbers."""
    if not equations.rows:
        return []
    if row_numbers := numbering.of_rows(equations):
        return _aligned(equations, line_width - NUMBER_WIDTH, row_numbers)
    return _numbered(_compact(equations, line_width - NUMBER_WIDTH), numbering.of(equations))


def _numbered(lines: Sequence[DisplayLine], number: Number | None) -> list[DisplayLine]:
    return [*lines[:-1], replace(lines[-1], number=number)]


def related(equations: Equations, row: int) -> list[str]:
    """The pieces of a right side, with the sign before them and any punctuation after them."""
    _, right = equations.rows[row]
    relation = equations.relation(row)
    pieces = list(right.pieces)
    pieces[0] = f"{TYPESET_RELATIONS.get(relation, relation)} {pieces[0]}"
    if row == len(equations.rows) - 1:
        pieces[-1] += equations.ending
    elif equations.ending and equations.rows[row + 1][0].latex:
        pieces[-1] += ","
    return pieces


def _aligned(equations: Equations, room: float, row_numbers: Sequence[Number] = ()) -> list[DisplayLine]:
    """The signs stand under each other. A left side that is too wide for that starts in the second column."""
    left_widths = [width(left.latex) for left, _ in equations.rows]
    widest_piece = max(width(piece) for _, right in equations.rows for piece in right.pieces)
    widest_right = max(width(right.latex) for _, right in equations.rows)
    too_wide = max(min(room / 3, max(room - widest_piece, room / 8)), room - widest_right - 3)
    first_column = max((left_width for left_width in left_widths if left_width < too_wide), default=0)
    lines: list[DisplayLine] = []
    for row, (left, _) in enumerate(equations.rows):
        if left_widths[row] < too_wide:
            before, pieces = left.latex, related(equations, row)
        else:
            before, pieces = "", [*left.pieces, *related(equations, row)]
        first, *rest = broken_into_lines(pieces, room - first_column)
        of_row = [DisplayLine(before, first), *(DisplayLine("", f"{_INDENT} {line}") for line in rest)]
        lines += _numbered(of_row, row_numbers[row] if row_numbers else None)
    return lines


def _compact(equations: Equations, room: float) -> list[DisplayLine]:
    """Side by side, if that saves a third of the lines. The steps of a chain, and a system, stay under each other."""
    aligned = _aligned(equations, room)
    if any(not left.latex or left.latex.startswith("\\frac{d") for left, _ in equations.rows):
        return aligned
    with_commas = replace(equations, ending=equations.ending or " ")  # any ending brings commas between the rows
    rows = [[*left.pieces, *related(with_commas, row)] for row, (left, _) in enumerate(equations.rows)]
    lines = _side_by_side(rows, room, most=len(rows))
    even = _side_by_side(rows, room, most=math.ceil(len(rows) / len(lines)))
    if len(even) == len(lines):
        lines = even
    return [DisplayLine("", line.strip()) for line in lines] if 3 * len(lines) <= 2 * len(aligned) else aligned


def _side_by_side(rows: Sequence[Sequence[str]], room: float, most: int) -> list[str]:
    """With at `most` so many rows on a line."""
    lines: list[str] = []
    spare, count = 0.0, 0
    for pieces in rows:
        whole = " ".join(pieces)
        needed = width(_BETWEEN) + width(whole)
        if needed <= spare and count < most:
            lines[-1] += f" {_BETWEEN} {whole}"
            spare, count = spare - needed, count + 1
        else:
            first, *rest = broken_into_lines(pieces, room)
            lines += [first, *(f"{_INDENT} {line}" for line in rest)]
            spare, count = room - width(whole), 1
    return lines


def matrix_scale(matrix: Matrix, line_width: float) -> float:
    """The scale at which it fits on a line, beside a number."""
    return min(1.0, (line_width - NUMBER_WIDTH) / matrix_width(matrix))


def entry_lines(matrix: Matrix, numbering: Numbering, line_width: float) -> list[DisplayLine]:
    """A matrix that is too wide for the page, entry by entry."""
    rows = matrix.nonzero_entries()
    if len(rows) < sum(map(len, matrix.rows)):
        any_entry = Math("", (f"{{{matrix.name.latex}}}_{{i,j}}",))
        rows.append((any_entry, Math("", (f"0 \\text{{ {say(_OTHERWISE)}}}",))))
    return _numbered(_compact(Equations(rows, ending=matrix.ending), line_width - NUMBER_WIDTH), numbering.of(matrix))


def is_tall(latex: str, in_a_table: bool) -> bool:
    """Whether a formula within a line has fractions of full size. In a sentence, a short one keeps to the line."""
    return "\\frac" in latex and (in_a_table or width(latex) > 12)
