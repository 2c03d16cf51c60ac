"""The numbers of a document's displays, theorems, tables, figures and sections.

They are all given before anything is written, so a reference may point forwards. A report numbers everything, and
starts again in each section of the appendix: (A.1), Table B.2. A screen numbers the theorems, and whatever some
line refers to.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from string import ascii_lowercase
from typing import assert_never

from wabah.messages import Reference, message, say
from wabah.report.document import (
    Block,
    Document,
    Equations,
    Matrix,
    Paragraph,
    Picture,
    Points,
    Section,
    Table,
    Theorem,
    every_block,
    every_inline,
)
from wabah.report.wording import in_words
from wabah.report.writers.matrices import in_pairs

NUMBERED_DEPTHS = 2  # 3 and 3.1. A reference to a deeper section gives the number of the one that holds it.


class Medium(Enum):
    REPORT = auto()
    NOTEBOOK = auto()  # and the workbench
    TERMINAL = auto()


class Kind(Enum):
    """The value opens the anchors of that kind."""

    EQUATION = "eq"
    THEOREM = "thm"
    TABLE = "tab"
    FIGURE = "fig"
    SECTION = "sec"
    APPENDIX = "app"

    @property
    def word(self) -> str:
        return say(_WORDS[self])


_WORDS = {
    Kind.EQUATION: message("Equation"),
    Kind.THEOREM: message("Theorem"),
    Kind.TABLE: message("Table"),
    Kind.FIGURE: message("Figure"),
    Kind.SECTION: message("Section"),
    Kind.APPENDIX: message("Appendix"),
}
PROOF = message("Proof")


@dataclass(frozen=True)
class Number:
    """In (A.2c), the `prefix` is "A.", the `count` is "2" and the `letter` is "c". The `anchor` is a name for links to
    point at. No other number has it, and it is made of ASCII letters, digits and hyphens."""

    kind: Kind
    prefix: str
    count: str
    anchor: str
    letter: str = ""

    @property
    def bare(self) -> str:
        return self.prefix + self.count + self.letter

    @property
    def name(self) -> str:
        """As a sentence has it: "(1b)" or "Table 2"."""
        return f"({self.bare})" if self.kind is Kind.EQUATION else f"{self.kind.word} {self.bare}"


def letters(position: int) -> str:
    """From 0: a to z, and then aa, ab and so on."""
    earlier, last = divmod(position, len(ascii_lowercase))
    return (letters(earlier - 1) if earlier else "") + ascii_lowercase[last]


class Numbering:
    """Its `document` is the given one in words, and the blocks that it is asked about must come from there."""

    def __init__(self, document: Document, medium: Medium) -> None:
        self._medium = medium
        blocks = every_block([*document.blocks, *document.appendix])
        self.document = in_words(document, {label for block in blocks for label in self._labels(block) if label})
        parts = every_inline([*self.document.blocks, *self.document.appendix])
        self._referred_to = {part.label for part in parts if isinstance(part, Reference)}
        if medium is Medium.REPORT:
            body = in_pairs(self.document.blocks, self._referred_to)
            appendix = [
                replace(part, blocks=in_pairs(part.blocks, self._referred_to)) for part in self.document.appendix
            ]
            self.document = replace(self.document, blocks=body, appendix=appendix)

        self._of_block: dict[int, Number] = {}
        self._of_rows: dict[int, list[Number]] = {}
        self._of_label: dict[str, Number] = {}
        self._anchors: set[str] = set()
        self._counts = Counter[Kind]()
        self._prefix = ""
        self._number(self.document.blocks, None, 0)
        if medium is Medium.REPORT:
            self._number_the_appendix()
        else:
            self._number(self.document.appendix, None, 0)

    def of(self, block: Block) -> Number | None:
        return self._of_block.get(id(block))

    def of_rows(self, display: Equations | Matrix) -> Sequence[Number]:
        """Empty unless each row has a letter."""
        return self._of_rows.get(id(display), [])

    def target(self, reference: Reference) -> Number:
        return self._of_label[reference.label]

    def _kind(self, block: Block) -> Kind | None:
        """None for a block that cannot have a number in this medium."""
        match block:
            case Equations():
                return Kind.EQUATION if block.rows else None
            case Matrix():
                return Kind.EQUATION
            case Theorem():
                return Kind.THEOREM
            case Table():
                return Kind.TABLE if block.caption else None
            case Picture():
                return None if self._medium is Medium.TERMINAL else Kind.FIGURE
            case Section():
                return Kind.SECTION if self._medium is Medium.REPORT else None
            case Paragraph() | Points():
                return None
        assert_never(block)

    def _labels(self, block: Block) -> Iterator[str]:
        if isinstance(block, Paragraph | Points) or not self._kind(block):
            return
        yield block.label
        if isinstance(block, Equations):
            yield from block.row_labels[: len(block.rows)]

    def _number(self, blocks: Sequence[Block], within: Number | None, depth: int) -> None:
        """`within` is the number of the innermost section that has one."""
        sections = 0
        for block in blocks:
            if isinstance(block, Paragraph | Points):
                continue
            kind = self._kind(block)
            if isinstance(block, Section):
                sections += 1
                number = self._section(block, sections, within, depth) if kind else None
                self._number(block.blocks, number, depth + 1)
                continue
            is_always_numbered = self._medium is Medium.REPORT or kind is Kind.THEOREM
            if kind and (is_always_numbered or not self._referred_to.isdisjoint(self._labels(block))):
                self._counts[kind] += 1
                number = self._new(kind, self._prefix, str(self._counts[kind]), block.label)
                self._of_block[id(block)] = number
                if isinstance(block, Equations) and block.row_labels:
                    self._of_rows[id(block)] = self._rows(block, number)
            if isinstance(block, Theorem):
                self._number(block.proof, within, NUMBERED_DEPTHS)

    def _section(self, section: Section, count: int, within: Number | None, depth: int) -> Number:
        if within and depth >= NUMBERED_DEPTHS:
            self._of_label.setdefault(section.label, within)
            return within
        kind, prefix = (within.kind, f"{within.bare}.") if within else (Kind.SECTION, "")
        number = self._of_block[id(section)] = self._new(kind, prefix, str(count), section.label)
        return number

    def _number_the_appendix(self) -> None:
        for position, section in enumerate(self.document.appendix):
            number = self._of_block[id(section)] = self._new(
                Kind.APPENDIX, "", letters(position).upper(), section.label
            )
            self._prefix = f"{number.bare}."
            self._counts.clear()
            self._number(section.blocks, number, 1)

    def _rows(self, equations: Equations, whole: Number) -> list[Number]:
        if len(equations.rows) == 1:  # a lone row needs no letter
            self._of_label.setdefault(equations.row_labels[0], whole)
            return []
        numbers = []
        for row in range(len(equations.rows)):
            number = replace(whole, letter=letters(row), anchor=self._unused(f"{whole.anchor}-{letters(row)}"))
            if row < len(equations.row_labels):
                self._of_label.setdefault(equations.row_labels[row], number)
            numbers.append(number)
        return numbers

    def _new(self, kind: Kind, prefix: str, count: str, label: str) -> Number:
        """If two blocks have one label, it is the first one's."""
        plain = "-".join(re.findall(r"[A-Za-z0-9]+", label or prefix + count))
        number = Number(kind, prefix, count, self._unused(f"{kind.value}-{plain}"))
        self._of_label.setdefault(label, number)
        return number

    def _unused(self, wanted: str) -> str:
        anchor, attempt = wanted, 1
        while anchor in self._anchors:
            attempt += 1
            anchor = f"{wanted}-{attempt}"
        self._anchors.add(anchor)
        return anchor
