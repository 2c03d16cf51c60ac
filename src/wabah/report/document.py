"""The document tree that every output format is written from. A plain string in it is always text, never markup."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from wabah.analysis.status import Status
from wabah.model.breaking import WIDEST_PIECE, pieces, width
from wabah.model.expression import Expr
from wabah.model.printing import PRODUCT, decimal_latex, latex, name_latex, text

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Math:
    """`pieces` is the LaTeX, cut where a line may break."""

    text: str
    pieces: tuple[str, ...]

    @property
    def latex(self) -> str:
        return " ".join(self.pieces)

    def __add__(self, other: "Math") -> "Math":
        return Math(self.text + other.text, (*self.pieces, *other.pieces))


class Verbatim(str):
    """Text of the user's, or a title of a work, which is never translated."""

    __slots__ = ()


Inline = str | Math | Status
Line = Inline | Sequence[Inline]


@dataclass(frozen=True)
class Paragraph:
    content: Line


@dataclass(frozen=True)
class Points:
    """A list whose items each have a mark: a status, a warning or none."""

    items: Sequence[tuple[Status | str, Line]]


@dataclass(frozen=True)
class Equations:
    rows: Sequence[tuple[Math, Math]]


@dataclass(frozen=True)
class Matrix:
    name: Math
    rows: Sequence[Sequence[Math]]


@dataclass(frozen=True)
class Table:
    header: Sequence[Line]
    rows: Sequence[Sequence[Line]]
    caption: str = ""


@dataclass(frozen=True)
class Picture:
    figure: "Figure"
    caption: str


@dataclass(frozen=True)
class Section:
    """A section of `working` is left out of the brief view."""

    title: str
    blocks: Sequence["Block"]
    working: bool = False


@dataclass(frozen=True)
class Theorem:
    statement: Line
    proof: Sequence["Block"]


Block = Paragraph | Points | Equations | Matrix | Table | Picture | Section | Theorem


@dataclass(frozen=True)
class Document:
    """`say` translates the few words that a writer adds."""

    title: str
    blocks: Sequence[Block]
    language: str = "en"
    say: Callable[[str], str] = str


def inlines(line: Line) -> Sequence[Inline]:
    return [line] if isinstance(line, str | Math) else line


def reworded(blocks: Sequence[Block], line: Callable[[Line], Line], heading: Callable[[str], str]) -> list[Block]:
    """With each line, and each title or caption, passed through a function."""

    def new(block: Block) -> Block:
        match block:
            case Section(title, inner):
                return replace(block, title=heading(title), blocks=reworded(inner, line, heading))
            case Paragraph(content):
                return Paragraph(line(content))
            case Points(items):
                return Points([(mark, line(content)) for mark, content in items])
            case Table(header, rows, caption):
                return Table(list(map(line, header)), [list(map(line, row)) for row in rows], heading(caption))
            case Theorem(statement, proof):
                return Theorem(line(statement), reworded(proof, line, heading))
            case Picture(drawing, caption):
                return Picture(drawing, heading(caption))
        return block

    return list(map(new, blocks))


def every_block(blocks: Sequence[Block]) -> Iterator[Block]:
    for block in blocks:
        yield block
        yield from every_block(
            block.blocks if isinstance(block, Section) else block.proof if isinstance(block, Theorem) else ()
        )


def notation(plain: str, typeset: str | None = None) -> Math:
    """A piece of our own notation. Never pass it a user's text."""
    return Math(plain, (plain if typeset is None else typeset,))


def formula(node: Expr) -> Math:
    return Math(text(node), tuple(pieces(node)))


def variable(name: str) -> Math:
    return Math(name, (name_latex(name),))


def rate_of(state: str) -> Math:
    return Math(f"d{state}/dt", (f"\\frac{{d{name_latex(state)}}}{{dt}}",))


def figure(value: float | complex, digits: int = 6) -> Math:
    if isinstance(value, complex) and value.imag:
        real = abs(value.real) > 1e-14 * abs(value.imag)
        sign = (" - " if value.imag < 0 else " + ") if real else "-" * (value.imag < 0)
        first, second = figure(value.real) if real else notation(""), figure(abs(value.imag))
        return Math(f"{first.text}{sign}{second.text}i", (f"{first.latex}{sign}{second.latex}\\,i",))
    if not math.isfinite(value.real):
        return notation("too large", "\\text{too large}")
    written = f"{value.real + 0.0:.{digits}g}"
    return Math(written, ("{" + decimal_latex(written).replace("-1 \\times ", "-") + "}",))


def _linked(left: Math, first: str, rest: Sequence[str]) -> tuple[str, ...]:
    is_short = width(left.pieces[-1]) + width(first) <= WIDEST_PIECE
    return (*left.pieces[:-1], *([f"{left.pieces[-1]} {first}"] if is_short else [left.pieces[-1], first]), *rest)


def equal(left: Math, right: Math, sign: str = "=", typeset: str | None = None) -> Math:
    return Math(
        f"{left.text} {sign} {right.text}", _linked(left, f"{typeset or sign} {right.pieces[0]}", right.pieces[1:])
    )


def joined(parts: Sequence[Inline], last: str = " and ") -> list[Inline]:
    line: list[Inline] = []
    for i, part in enumerate(parts):
        line += [] if not i else [last if i == len(parts) - 1 else ", "]
        line.append(part)
    return line


def bracketed(node: Expr) -> Math:
    """A formula that is about to be multiplied."""
    first, *rest = cut = pieces(node)
    if text(node, PRODUCT) == text(node) or not rest:
        return Math(text(node, PRODUCT), tuple(cut) if rest else (latex(node, PRODUCT),))
    return Math(text(node, PRODUCT), (f"({first}", *rest[:-1], f"{rest[-1]})"))


def definitions(pairs: Sequence[tuple[str, Expr]]) -> list[Block]:
    return [Paragraph("where"), Equations([(variable(name), formula(value)) for name, value in pairs])] if pairs else []


R0 = notation("R0", "R_0")
