"""A document in the language that is spoken. Its messages become words, and what their slots hold is typeset."""

import re
from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import replace
from typing import assert_never

from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.analysis.status import Status
from wabah.literature import Work
from wabah.messages import Numeral, Reference, Words, capitalised, decimal_comma, message, pieces, say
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
_NEGATIVE = re.compile(r"-[\d.,]+")
_END_OF_A_SENTENCE = re.compile(r"[.?!]\s+$")
# The words that `model.printing` and `document.figure` put into a formula, with the spaces that they have there.
_TEXT_IN_A_FORMULA = re.compile(r"(\\text\{ ?)(too large|if(?= )|otherwise|(?<= )and|(?<= )or)( ?\})")
_WORDS_IN_FORMULAS = {
    "too large": message("too large"),  # not prose
    "if": message("if"),
    "otherwise": message("otherwise"),
    "and": message("and"),
    "or": message("or"),
}


def in_words(document: Document, labels: Set[str] = frozenset()) -> Document:
    """Afterwards each line is a list of inline parts, none of which is a message, and no block stands in two places.

    A reference to one of the `labels` is left for a writer to number. Any other gives way to its own words.
    """
    wording = _Wording(document.names, labels, document.symbols)
    appendix = [wording.section(section) for section in document.appendix]
    return replace(document, title=say(document.title), blocks=wording.blocks(document.blocks), appendix=appendix)


def plain_text(line: Line) -> str:
    """In the language that is spoken, with formulas as a terminal shows them."""
    parts = _Wording(frozenset(), frozenset(), {}).line(line)
    return "".join(say(part.citation) if isinstance(part, Work) else str(part) for part in parts)


class _Wording:
    def __init__(self, names: Set[str], labels: Set[str], symbols: Mapping[str, Math]) -> None:
        self._symbols = symbols
        self._names = names
        self._labels = labels

    def blocks(self, blocks: Sequence[Block]) -> list[Block]:
        return [self._block(block) for block in blocks]

    def section(self, section: Section) -> Section:
        return replace(section, title=self.line(section.title), blocks=self.blocks(section.blocks))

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
                return replace(block, rows=[list(map(_spoken, row)) for row in block.rows])
        assert_never(block)

    def _cells(self, row: Sequence[Line]) -> list[Line]:
        return [self.line(cell) for cell in row]

    def line(self, line: Line) -> list[Inline]:
        parts: list[Inline] = []
        for inline in inlines(line):
            self._append(inline, parts)
        return parts

    def _append(self, said: object, parts: list[Inline]) -> None:
        for part in self._parts(said):
            if isinstance(part, Reference) and part.label in self._symbols:
                parts.append(self._symbols[part.label])
            elif isinstance(part, Reference) and part.label not in self._labels:
                self._append(capitalised(part.otherwise) if _opens_a_sentence(parts) else part.otherwise, parts)
            elif type(part) is str and parts and type(parts[-1]) is str:  # and not Verbatim or a Status
                parts[-1] += part
            elif part != "":
                parts.append(part)

    def _parts(self, said: object) -> Iterator[Inline]:
        for piece in pieces(said):
            match piece:
                case Status() | Verbatim() | Reference() | Work():
                    yield piece
                case Words():
                    yield from (R0 if words == "R0" else words for words in _R0_IN_WORDS.split(piece))
                case Numeral():
                    yield _numeral(piece)
                case str():
                    yield variable(piece) if piece is not said and piece in self._names else piece
                case Math():
                    yield _spoken(piece)
                case Expr():
                    yield _spoken(formula(piece))
                case Hypothesis():
                    yield _spoken(condition(piece))
                case _:
                    yield str(piece)


def _opens_a_sentence(before: Sequence[Inline]) -> bool:
    """Whether what comes after these parts of a line does."""
    return not before or (isinstance(before[-1], str) and bool(_END_OF_A_SENTENCE.search(before[-1])))


def _numeral(written: str) -> Inline:
    """2e-05 is typeset with its power of ten, and -2 with a minus sign and not a hyphen."""
    if _POWER_OF_TEN.fullmatch(written) or _NEGATIVE.fullmatch(written):
        return notation(str(written), decimal_latex(written).replace(",", "{,}"))
    return str(written)


def _spoken(math: Math) -> Math:
    return _with_decimal_mark(_with_words_translated(math))


def _with_words_translated(math: Math) -> Math:
    def translated(found: re.Match[str]) -> str:
        return found[1] + say(_WORDS_IN_FORMULAS[found[2]]) + found[3]

    if "\\text" not in math.latex:
        return math
    text = say(_WORDS_IN_FORMULAS[math.text]) if math.text in _WORDS_IN_FORMULAS else math.text
    return Math(text, tuple(_TEXT_IN_A_FORMULA.sub(translated, piece) for piece in math.pieces))


def _with_decimal_mark(math: Math) -> Math:
    """Beside a decimal comma, the arguments of a function are parted by semicolons."""
    if not decimal_comma() or not _DECIMAL_POINT.search(math.latex):
        return math
    text = _DECIMAL_POINT.sub(",", math.text.replace(", ", "; "))
    return Math(text, tuple(_DECIMAL_POINT.sub("{,}", piece.replace(", ", "; ")) for piece in math.pieces))


def _displayed(math: Math) -> Math:
    """In a terminal a displayed equation stays in the model language, so that it can be copied into a file."""
    return replace(_spoken(math), text=math.text)
