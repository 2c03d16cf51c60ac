"""A document in the language that is spoken. Its messages become words, and what their slots hold is typeset."""

import re
from collections.abc import Iterator, Sequence, Set
from dataclasses import replace
from typing import assert_never

from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.analysis.status import Status
from wabah.literature import Work
from wabah.messages import Numeral, Reference, Words, decimal_comma, pieces
from wabah.model.expression import Expr
from wabah.model.printing import decimal_latex
from wabah.report.document import (
    R0,
    Block,
    Document,
    Equations,
    Inline,
    Line,
    Math,
    Matrix,
    Paragraph,
    Picture,
    Points,
    Section,
    Table,
    Theorem,
    Verbatim,
    formula,
    inlines,
    notation,
    variable,
)
from wabah.report.sections.hypotheses import condition

_R0_IN_WORDS = re.compile(r"(\bR0\b)")
_DECIMAL_POINT = re.compile(r"(?<=\d)\.(?=\d)")
_POWER_OF_TEN = re.compile(r"-?[\d.,]+e[-+]?\d+")


def in_words(document: Document) -> Document:
    """Afterwards each line is a list of inline parts, none of which is a message. Doing it again changes nothing."""
    wording = _Wording(document.names)
    appendix = [wording.section(section) for section in document.appendix]
    return replace(document, blocks=wording.blocks(document.blocks), appendix=appendix)


def plain_text(line: Line) -> str:
    """In the language that is spoken, with formulas as a terminal shows them."""
    return "".join(map(str, _Wording(frozenset()).line(line)))


class _Wording:
    def __init__(self, names: Set[str]) -> None:
        self._names = names

    def blocks(self, blocks: Sequence[Block]) -> list[Block]:
        return [self._block(block) for block in blocks]

    def section(self, section: Section) -> Section:
        return replace(section, title=plain_text(section.title), blocks=self.blocks(section.blocks))

    def _block(self, block: Block) -> Block:
        match block:
            case Section():
                return self.section(block)
            case Paragraph():
                return Paragraph(self.line(block.content))
            case Points():
                return Points([(mark, self.line(content)) for mark, content in block.items])
            case Table():
                header, rows = self._cells(block.header), [self._cells(row) for row in block.rows]
                return replace(block, header=header, rows=rows, caption=self.line(block.caption))
            case Theorem():
                return replace(block, statement=self.line(block.statement), proof=self.blocks(block.proof))
            case Picture():
                return replace(block, caption=self.line(block.caption))
            case Equations():
                return replace(block, rows=[(_displayed(left), _displayed(right)) for left, right in block.rows])
            case Matrix():
                return replace(block, rows=[list(map(_with_decimal_mark, row)) for row in block.rows])
        assert_never(block)

    def _cells(self, row: Sequence[Line]) -> list[Line]:
        return [self.line(cell) for cell in row]

    def line(self, line: Line) -> list[Inline]:
        parts: list[Inline] = []
        for part in (part for inline in inlines(line) for part in self._parts(inline)):
            if type(part) is str and parts and type(parts[-1]) is str:  # and not Verbatim or a Status
                parts[-1] += part
            elif part != "":
                parts.append(part)
        return parts

    def _parts(self, said: object) -> Iterator[Inline]:
        for piece in pieces(said):
            match piece:
                case Status() | Verbatim():
                    yield piece
                case Words():
                    yield from (R0 if words == "R0" else words for words in _R0_IN_WORDS.split(piece))
                case Numeral():
                    yield _numeral(piece)
                case str():
                    yield variable(piece) if piece is not said and piece in self._names else piece
                case Math():
                    yield _with_decimal_mark(piece)
                case Expr():
                    yield _with_decimal_mark(formula(piece))
                case Hypothesis():
                    yield _with_decimal_mark(condition(piece))
                case Reference():
                    yield from self._parts(piece.otherwise)
                case Work():
                    yield from self._parts(piece.citation)
                case _:
                    yield str(piece)


def _numeral(written: str) -> Inline:
    """2e-05 is typeset with its power of ten."""
    if _POWER_OF_TEN.fullmatch(written):
        return notation(str(written), decimal_latex(written).replace(",", "{,}"))
    return str(written)


def _with_decimal_mark(math: Math) -> Math:
    """Beside a decimal comma, the arguments of a function are parted by semicolons."""
    if not decimal_comma() or not _DECIMAL_POINT.search(math.latex):
        return math
    text = _DECIMAL_POINT.sub(",", math.text.replace(", ", "; "))
    return Math(text, tuple(_DECIMAL_POINT.sub("{,}", piece.replace(", ", "; ")) for piece in math.pieces))


def _displayed(math: Math) -> Math:
    """In a terminal a displayed equation stays in the model language, so that it can be copied into a file."""
    return replace(_with_decimal_mark(math), text=math.text)
