"""Pieces of a Word document, as XML. Lengths are in centimetres. All text goes through `run`, which escapes it."""
# not prose: XML

import re
import zlib
from collections.abc import Sequence
from xml.sax.saxutils import escape

from wabah.report.writers.numbering import Kind, Number
from wabah.report.writers.omml import office_math

BOLD, ITALIC = '<w:b/><w:i w:val="0"/>', "<w:i/>"
KEEP_WITH_NEXT = "<w:keepNext/>"
TAB = "<w:r><w:tab/></w:r>"

_NUMERAL = re.compile(r"[{ -]*\d([\d.{}, +-]|\\times|\\pm|\\,i|\\,\\mathrm\{i\}|(?<=10)\^\{-?\d+\})*")
_EXPONENT = re.compile(r"\^\{(-?\d+)\}")
_AS_TEXT = {"-": "−", "\\times": "×", "\\pm": "±", "\\,": "", "\\mathrm": "", "{": "", "}": "", " ": "\u00a0"}


def twips(centimetres: float) -> int:
    return round(centimetres * 1440 / 2.54)


def printable(text: str) -> str:
    """XML cannot hold control characters."""
    return "".join(c if c.isprintable() or c == "\u00a0" else " " for c in text)


def size(points: float) -> str:
    return f'<w:sz w:val="{round(2 * points)}"/>'


def run(text: str, properties: str = "") -> str:
    return f'<w:r><w:rPr>{properties}</w:rPr><w:t xml:space="preserve">{escape(printable(text))}</w:t></w:r>'


def is_numeral(latex: str) -> bool:
    """Whether it is a real or complex number, perhaps with a power of ten."""
    return bool(_NUMERAL.fullmatch(latex))


def numeral(latex: str, properties: str = "") -> str:
    """As text, which is lighter than an equation, and takes the size of the text around it."""
    runs = []
    for position, part in enumerate(_EXPONENT.split(latex)):
        text = part
        for typeset, plain in _AS_TEXT.items():
            text = text.replace(typeset, plain)
        is_an_exponent = position % 2 == 1
        runs.append(run(text, properties + ('<w:vertAlign w:val="superscript"/>' if is_an_exponent else "")))
    return "".join(runs)


def paragraph(style: str, content: str, properties: str = "") -> str:
    """The `properties` must be in the order of the schema: keepNext, pageBreakBefore, numPr, tabs, spacing, ind, jc."""
    return f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{properties}</w:pPr>{content}</w:p>'


def equation(latex: str, points: float) -> str:
    return f"<m:oMath>{office_math(latex, points)}</m:oMath>"


def displayed(latex: str, points: float, side: str) -> str:
    """The whole content of a paragraph. `side` is "left", "center" or "right"."""
    if not latex:
        return ""
    return f'<m:oMathPara><m:oMathParaPr><m:jc m:val="{side}"/></m:oMathParaPr>{equation(latex, points)}</m:oMathPara>'


def field(instruction: str, result: str, properties: str = "") -> str:
    """Word shows the `result` until the field is updated."""
    begin, separate, end = (f'<w:fldChar w:fldCharType="{kind}"/>' for kind in ("begin", "separate", "end"))
    code = f'<w:instrText xml:space="preserve"> {instruction} </w:instrText>'
    before = "".join(f"<w:r><w:rPr>{properties}</w:rPr>{part}</w:r>" for part in (begin, code, separate))
    return f"{before}{run(result, properties)}<w:r><w:rPr>{properties}</w:rPr>{end}</w:r>"


def rules(tag: str, sides: Sequence[str], eighths_of_a_point: int) -> str:
    style = f'w:val="single" w:sz="{eighths_of_a_point}" w:space="0" w:color="000000"'
    return f"<w:{tag}>{''.join(f'<w:{side} {style}/>' for side in sides)}</w:{tag}>"


def cell(width: float, content: str, properties: str = "") -> str:
    size_of_cell = f'<w:tcW w:w="{twips(width)}" w:type="dxa"/>'
    return f'<w:tc><w:tcPr>{size_of_cell}{properties}<w:vAlign w:val="center"/></w:tcPr>{content}</w:tc>'


def row(cells: Sequence[str], is_header: bool = False) -> str:
    """Word repeats a header on each page."""
    return f"<w:tr><w:trPr><w:cantSplit/>{'<w:tblHeader/>' if is_header else ''}</w:trPr>{''.join(cells)}</w:tr>"


def table(widths: Sequence[float], rows: Sequence[str], padding: float, borders: str = "") -> str:
    margins = "".join(f'<w:{side} w:w="{twips(padding)}" w:type="dxa"/>' for side in ("left", "right"))
    columns = "".join(f'<w:gridCol w:w="{twips(width)}"/>' for width in widths)
    return (
        f'<w:tbl><w:tblPr><w:tblW w:w="{sum(map(twips, widths))}" w:type="dxa"/><w:jc w:val="center"/>{borders}'
        f'<w:tblLayout w:type="fixed"/><w:tblCellMar>{margins}</w:tblCellMar></w:tblPr>'
        f"<w:tblGrid>{columns}</w:tblGrid>{''.join(rows)}</w:tbl>"
    )


def gap(points: float) -> str:
    """An empty paragraph of that height. Word would join two tables that had none between them."""
    spacing = f'<w:spacing w:before="0" w:after="0" w:line="{round(20 * points)}" w:lineRule="exact"/>'
    return paragraph("Normal", "", spacing)


class CrossReferences:
    """Numbers as SEQ fields inside bookmarks, and references as REF fields, which F9 brings up to date."""

    def __init__(self, title: str) -> None:
        # The bookmarks of two chapters differ, so that both can be pasted into one thesis.
        self._chapter = zlib.crc32(title.encode(errors="replace")) % 10_000
        self._ids: dict[str, int] = {}

    def _id(self, number: Number) -> int:
        return self._ids.setdefault(number.anchor, len(self._ids) + 1)

    def _name(self, number: Number) -> str:
        return f"_Ref{self._chapter:04}{self._id(number):05}"

    def bookmarked(self, number: Number, content: str) -> str:
        start = f'<w:bookmarkStart w:id="{self._id(number)}" w:name="{self._name(number)}"/>'
        return f'{start}{content}<w:bookmarkEnd w:id="{self._id(number)}"/>'

    def counter(self, number: Number, properties: str = "", whole: Number | None = None) -> str:
        """The bare number. For a row with a letter, `whole` is the number of its display."""
        # Each appendix counts for itself. The rows after the first repeat the count of their display.
        sequence = number.kind.word + (f"_{number.prefix.rstrip('.')}" if number.prefix else "")
        repeat = " \\c" if number.letter not in ("", "a") else ""
        content = run(number.prefix, properties) if number.prefix else ""
        content += field(f"SEQ {sequence}{repeat} \\* ARABIC", number.count, properties)
        if whole and number.letter == "a":
            content = self.bookmarked(whole, content)
        if number.letter:
            content += run(number.letter, properties)
        return self.bookmarked(number, content)

    def reference(self, number: Number, properties: str) -> str:
        name = self._name(number)
        if number.kind is Kind.APPENDIX and not number.prefix:  # the word is a part of its heading's number
            return field(f"REF {name} \\r \\h", number.name, properties)
        # \r gives the number of a heading. CHARFORMAT keeps the type of the sentence, and not that of a bold "Theorem".
        switch = "\\r \\h" if number.kind in (Kind.SECTION, Kind.APPENDIX) else "\\h \\* CHARFORMAT"
        bare = field(f"REF {name} {switch}", number.bare, properties)
        if number.kind is Kind.EQUATION:
            return run("(", properties) + bare + run(")", properties)
        return run(f"{number.kind.word}\u00a0", properties) + bare
