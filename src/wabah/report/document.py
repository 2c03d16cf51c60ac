"""The document tree that every output format is written from, and the ways to make its formulas.

A document is a list of blocks, such as paragraphs, tables and sections. Their content is lines, and a line is a
message, whose slots may hold formulas, references and citations. For example:

    Paragraph(message("By {equation}, {value}.", equation=Reference("r0", ...), value=equal(R0, figure(2.5))))

`wording.in_words` puts the messages into the language that is spoken, which leaves each line a list of inline parts.
A plain string is always text, never markup, so a user's words can go anywhere. Each writer escapes them in its own way.
"""

import math
from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, assert_never

from wabah.analysis.statements.hypotheses import Relation
from wabah.analysis.status import Status
from wabah.literature import Work
from wabah.messages import Message, Reference, message
from wabah.model.breaking import WIDEST_PIECE, in_brackets, pieces, width
from wabah.model.expression import Expr
from wabah.model.printing import PRODUCT, decimal_latex, latex, name_latex, text

if TYPE_CHECKING:
    from matplotlib.figure import Figure


# The parts of a line


@dataclass(frozen=True)
class Math:
    """A formula in two forms: `text` is for a terminal, and `pieces` is the LaTeX, cut where a line may break."""

    text: str
    pieces: tuple[str, ...]

    @property
    def latex(self) -> str:
        return " ".join(self.pieces)

    def __str__(self) -> str:
        return self.text

    def __add__(self, other: "Math") -> "Math":
        return Math(self.text + other.text, (*self.pieces, *other.pieces))


class Verbatim(str):
    """Text of the user's, or a title of a work, in which nothing is typeset as a formula."""

    __slots__ = ()


Inline = str | Math | Status | Reference | Work  # a Status is a str too, so a `match` must try it first
Line = Inline | Sequence[Inline]


def inlines(line: Line) -> Sequence[Inline]:
    """The parts of a line, which may have been given as one part alone."""
    return [line] if isinstance(line, str | Math | Reference | Work) else line


def joined(parts: Sequence[Inline], last: str = " and ") -> list[Inline]:
    """As in "a, b and c"."""
    line: list[Inline] = []
    for i, part in enumerate(parts):
        if i > 0:
            line.append(last if i == len(parts) - 1 else ", ")
        line.append(part)
    return line


def mark_in_words(mark: Status | str) -> Message:
    """Of a status, or of "warning"."""
    return _MARKS[mark]


_MARKS = {
    Status.PROVED: message("proved"),
    Status.COMPUTED: message("computed"),
    Status.UNDECIDED: message("undecided"),
    "warning": message("warning"),
}


# The blocks


@dataclass(frozen=True)
class Paragraph:
    content: Line


@dataclass(frozen=True)
class Points:
    """A list of at least one item. Each has a mark, which is a status or "warning"; or all have "", for bullets."""

    items: Sequence[tuple[Status | str, Line]]

    @property
    def are_marked(self) -> bool:
        first_mark, _ = self.items[0]
        return first_mark != ""


@dataclass(frozen=True)
class Equations:
    """Each row is a left and a right side, with "=" between them unless `relations` has a sign for each row. A row with
    an empty left side goes on from the one above. `ending` is the punctuation after the last row.

    In a chapter the display has one number, to which its `label` refers. With `row_labels`, each row has a letter too.
    """

    rows: Sequence[tuple[Math, Math]]
    relations: Sequence[Relation] = ()
    ending: str = ""
    label: str = ""
    row_labels: Sequence[str] = ()

    def relation(self, row: int) -> Relation:
        return self.relations[row] if self.relations else "="


@dataclass(frozen=True)
class Matrix:
    """A writer of pages may move a narrow matrix `beside` the one before it, where the two have one number."""

    name: Math
    rows: Sequence[Sequence[Math]]
    ending: str = ""
    label: str = ""
    beside: "Matrix | None" = None

    def nonzero_entries(self) -> list[tuple[Math, Math]]:
        """Each as its name, such as J[1,2], and its value."""
        entries = []
        for i, row in enumerate(self.rows, 1):
            for j, entry in enumerate(row, 1):
                if entry.text != "0":
                    name = Math(f"{self.name.text}[{i},{j}]", (f"{{{self.name.latex}}}_{{{i},{j}}}",))
                    entries.append((name, entry))
        return entries


@dataclass(frozen=True)
class Table:
    """The header may be empty. Only a table with a caption gets a number."""

    header: Sequence[Line]
    rows: Sequence[Sequence[Line]]
    caption: Line = ""
    label: str = ""

    @property
    def header_and_rows(self) -> Sequence[Sequence[Line]]:
        return [self.header, *self.rows] if self.header else self.rows


@dataclass(frozen=True)
class Picture:
    figure: "Figure"
    caption: Line
    label: str = ""


@dataclass(frozen=True)
class Section:
    """A section of `working` is folded away in a notebook, and goes to the appendix of a chapter."""

    title: Line
    blocks: Sequence["Block"]
    working: bool = False
    label: str = ""


@dataclass(frozen=True)
class Theorem:
    """Only what is proved may be one."""

    statement: Line
    proof: Sequence["Block"]
    label: str = ""

    @property
    def proof_between_paragraphs(self) -> list["Block"]:
        """With an empty paragraph at an end that has none, to hold the word "Proof" or the closing box."""
        steps = list(self.proof)
        if not steps or not isinstance(steps[0], Paragraph):
            steps.insert(0, Paragraph(""))
        if not isinstance(steps[-1], Paragraph):
            steps.append(Paragraph(""))
        return steps


Block = Paragraph | Points | Equations | Matrix | Table | Picture | Section | Theorem


@dataclass(frozen=True)
class Document:
    """The sections of the `appendix` are lettered. A slot that holds one of the model's `names` is typeset."""

    title: str
    blocks: Sequence[Block]
    appendix: Sequence[Section] = ()
    names: Set[str] = frozenset()
    # What a reference prints, by its label, if it is to a thing that has a symbol and no block.
    symbols: Mapping[str, Math] = field(default_factory=dict)


# Walking the tree


def every_block(blocks: Sequence[Block]) -> Iterator[Block]:
    """At every depth, in the order of reading."""
    for block in blocks:
        yield block
        match block:
            case Section():
                yield from every_block(block.blocks)
            case Theorem():
                yield from every_block(block.proof)
            case Paragraph() | Points() | Equations() | Matrix() | Table() | Picture():
                pass
            case _:
                assert_never(block)


def every_inline(blocks: Sequence[Block]) -> Iterator[Inline]:
    """The parts of every line, at every depth."""
    for block in every_block(blocks):
        for line in _own_lines(block):
            yield from inlines(line)


def _own_lines(block: Block) -> Sequence[Line]:
    match block:
        case Section():
            return [block.title]
        case Theorem():
            return [block.statement]
        case Paragraph():
            return [block.content]
        case Points():
            return [line for _, line in block.items]
        case Table():
            return [block.caption, *(cell for row in block.header_and_rows for cell in row)]
        case Picture():
            return [block.caption]
        case Equations() | Matrix():
            return []
    assert_never(block)


# Making formulas


def notation(plain: str, typeset: str | None = None) -> Math:
    """A piece of our own notation, with its LaTeX if that differs. Never pass it a user's text."""
    return Math(plain, (plain if typeset is None else typeset,))


TYPESET_RELATIONS = {"<=": "\\le", ">=": "\\ge"}
R0 = notation("R0", "R_0")


def formula(node: Expr) -> Math:
    return Math(text(node), tuple(pieces(node)))


def bracketed(node: Expr) -> Math:
    """A formula that is about to be multiplied, in brackets if it needs them."""
    as_factor = text(node, PRODUCT)
    cut = pieces(node)
    if len(cut) == 1 or width(latex(node)) <= WIDEST_PIECE:
        return Math(as_factor, (latex(node, PRODUCT),))
    if as_factor == text(node):
        return Math(as_factor, tuple(cut))
    return Math(as_factor, tuple(in_brackets(cut)))


def variable(name: str) -> Math:
    return Math(name, (name_latex(name),))


def rate_of(state: str) -> Math:
    return Math(f"d{state}/dt", (f"\\frac{{d{name_latex(state)}}}{{dt}}",))


def figure(value: float | complex, digits: int = 6) -> Math:
    """A number, to so many significant digits. The parts of a complex one always get six."""
    if isinstance(value, complex) and value.imag:
        return _complex_figure(value)
    if not math.isfinite(value.real):
        return notation("too large", "\\text{too large}")  # not prose: `wording` translates it
    written = f"{value.real + 0.0:.{digits}g}"  # adding 0.0 turns -0.0 into 0.0
    return Math(written, ("{" + decimal_latex(written).replace("-1 \\times ", "-") + "}",))


def _complex_figure(value: complex) -> Math:
    """A real part that is no more than rounding error is left out."""
    imaginary = figure(abs(value.imag))
    if abs(value.real) > 1e-14 * abs(value.imag):
        real = figure(value.real)
        sign = " - " if value.imag < 0 else " + "
    else:
        real = notation("")
        sign = "-" if value.imag < 0 else ""
    return notation(f"{real.text}{sign}{imaginary.text}i", f"{real.latex}{sign}{imaginary.latex}\\,i")


def equal(left: Math, right: Math, sign: str = "=", typeset: str | None = None) -> Math:
    """An equation, or the relation `sign`, whose LaTeX is `typeset`. It breaks before the sign only if it is long."""
    before = left.pieces[-1]
    after = f"{typeset or sign} {right.pieces[0]}"
    middle = [f"{before} {after}"] if width(before) + width(after) <= WIDEST_PIECE else [before, after]
    return Math(f"{left.text} {sign} {right.text}", (*left.pieces[:-1], *middle, *right.pieces[1:]))


def chain(left: Math, sides: Sequence[tuple[Relation, Math]], ending: str = "", label: str = "") -> Equations:
    """left = first <= second ..., with each side on a row of its own."""
    rows = [(left if i == 0 else notation(""), side) for i, (_, side) in enumerate(sides)]
    return Equations(rows, [relation for relation, _ in sides], ending, label)


def definitions(pairs: Sequence[tuple[str, Expr]]) -> list[Block]:
    """The "where" that follows a formula with abbreviations."""
    if not pairs:
        return []
    return [Paragraph(message("where")), Equations([(variable(name), formula(value)) for name, value in pairs])]
