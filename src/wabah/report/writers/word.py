"""A document as a Word file, with native equations and cross-references.

python-docx has no interface for either, so the body is written as XML, and the library packs the file and its pictures.
"""
# not prose: XML

import io
from collections.abc import Iterator, Sequence
from typing import Any, assert_never

from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.oxml.shape import CT_Inline
from docx.shared import Cm

from wabah.analysis.status import Status
from wabah.literature import Work
from wabah.messages import Reference, say
from wabah.model.breaking import width
from wabah.report import bibliography
from wabah.report.document import (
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
    inlines,
    mark_in_words,
)
from wabah.report.figures import render
from wabah.report.wording import plain_text
from wabah.report.writers import displays
from wabah.report.writers import word_xml as xml
from wabah.report.writers.files import Written
from wabah.report.writers.layout import LINE_WIDTH, column_shares, figure_share, folded, stays_whole
from wabah.report.writers.numbering import NUMBERED_DEPTHS, PROOF, Kind, Medium, Numbering
from wabah.report.writers.word_displays import Displays
from wabah.report.writers.word_file import APPENDIX_LIST, LINE_CM, TEXT_POINTS, empty_file

_TABLE_POINTS = 10
_MARK_POINTS = 9
_HEADING_POINTS = (13, 11.5, TEXT_POINTS, TEXT_POINTS)
_LONG_FORMULA = 18
_MARK_CM = 2.3
_DOTS_PER_INCH = 300


def write(document: Document, folder: str) -> Written:
    numbering = Numbering(document, Medium.REPORT)
    document = numbering.document
    file = empty_file(document.title)
    writer = _Writer(numbering, file)
    parts = [
        xml.paragraph("Title", xml.run(document.title)),
        *writer.blocks(document.blocks, 0),
        *_references(document),
        *writer.blocks(document.appendix, 0),
        xml.gap(1),  # a file cannot end with a table
    ]
    page_settings = file.element.body.sectPr
    for element in list(parse_xml(f"<w:body {nsdecls('w', 'm')}>{''.join(parts)}</w:body>")):
        page_settings.addprevious(element)
    buffer = io.BytesIO()
    file.save(buffer)
    return Written(buffer.getvalue())


def _references(document: Document) -> Iterator[str]:
    works = bibliography.works_cited(document)
    if works:
        unnumbered = '<w:numPr><w:numId w:val="0"/></w:numPr><w:ind w:left="0" w:firstLine="0"/>'
        yield xml.paragraph("Heading1", xml.run(say(bibliography.HEADING)), unnumbered)
    for entry in map(bibliography.entry, works):
        content = xml.run(entry.before) + xml.run(entry.italic, xml.ITALIC) + xml.run(entry.after)
        yield xml.paragraph("Bibliography", content)


def _mark(mark: Status | str, properties: str) -> str:
    return xml.run(f"[{say(mark_in_words(mark))}]", properties)


def _with_punctuation_tied(line: Line) -> list[Inline]:
    """A stop or a comma goes into the equation before it, since a line may break after any equation."""
    parts = list(inlines(line))
    for position in range(1, len(parts)):
        before, text = parts[position - 1], parts[position]
        if not isinstance(before, Math) or not before.latex or xml.is_numeral(before.latex):
            continue
        if isinstance(text, str) and text.startswith((".", ",", ";")):
            *most, last = before.pieces
            parts[position - 1] = Math(before.text, (*most, f"{last}\\text{{{text[0]}}}"))
            parts[position] = text[1:]
    return parts


def _justification(line: Line) -> str:
    """A line that ends early, before a long formula, would be stretched too far if it were justified."""
    has_a_long_formula = any(isinstance(part, Math) and width(part.latex) > _LONG_FORMULA for part in inlines(line))
    return '<w:jc w:val="left"/>' if has_a_long_formula else ""


class _Writer:
    """Its methods for blocks yield paragraphs and tables."""

    def __init__(self, numbering: Numbering, file: Any) -> None:
        self._numbering = numbering
        self._file = file
        self._references = xml.CrossReferences(numbering.document.title)
        self._displays = Displays(numbering, self._references)
        self._pictures = 0

    def _inline(self, part: Inline, points: float, properties: str, room: float) -> str:
        match part:
            case Status():
                return _mark(part, properties)
            case str():
                return xml.run(part, properties)
            case Math() if xml.is_numeral(part.latex):
                return xml.numeral(part.latex, properties)
            case Math():
                # A long formula goes in as several equations, with spaces between them where the line may break.
                lines = displays.broken_into_lines(part.pieces, room)
                return xml.run(" ").join(xml.equation(latex, points) for latex in lines if latex)
            case Reference():
                return self._references.reference(self._numbering.target(part), properties)
            case Work():
                return xml.run(say(part.citation), properties)
            case _:
                assert_never(part)

    def _line(self, line: Line, points: float = TEXT_POINTS, properties: str = "", room: float = LINE_WIDTH / 2) -> str:
        """`points` is the size of its formulas, and `properties` are those of its text."""
        return "".join(self._inline(part, points, properties, room) for part in _with_punctuation_tied(line))

    def _name(self, block: Block) -> str:
        number = self._numbering.of(block)
        assert number
        counter = self._references.counter(number, xml.BOLD)
        return xml.run(f"{number.kind.word} ", xml.BOLD) + counter + xml.run(".", xml.BOLD) + xml.run(" ")

    def blocks(self, blocks: Sequence[Block], depth: int, opening: str = "", closing: str = "") -> Iterator[str]:
        """The `opening` and the `closing` of a proof go into its first and last blocks, which must be paragraphs."""
        for position, block in enumerate(blocks):
            following = blocks[position + 1] if position + 1 < len(blocks) else None
            match block:
                case Section():
                    yield from self._section(block, depth)
                case Paragraph():
                    before, after = opening if position == 0 else "", "" if following else closing
                    yield self._paragraph(block, before, after, leads_on=isinstance(following, Equations | Matrix))
                case Points():
                    yield from self._points(block)
                case Equations():
                    yield self._displays.equations(block)
                case Matrix():
                    yield self._displays.matrix(block)
                case Table():
                    yield from self._table(block)
                case Picture():
                    yield from self._picture(block)
                case Theorem():
                    yield from self._theorem(block)
                case _:
                    assert_never(block)
            if isinstance(block, Equations | Matrix) and isinstance(following, Equations | Matrix | Table):
                yield xml.gap(2)

    def _paragraph(self, paragraph: Paragraph, before: str, after: str, leads_on: bool) -> str:
        properties = xml.KEEP_WITH_NEXT if leads_on else ""
        if after:
            properties += f'<w:tabs><w:tab w:val="right" w:pos="{xml.twips(LINE_CM)}"/></w:tabs>'
            properties += '<w:spacing w:after="150"/>'
        content = before + self._line(paragraph.content) + after
        return xml.paragraph("BodyText", content, properties + _justification(paragraph.content))

    def _section(self, section: Section, depth: int) -> Iterator[str]:
        level = min(depth, len(_HEADING_POINTS) - 1)
        title, properties = self._line(section.title, _HEADING_POINTS[level]), ""
        if number := self._numbering.of(section):
            title = self._references.bookmarked(number, title)
        if number and number.kind is Kind.APPENDIX:
            properties = "<w:pageBreakBefore/>" if number.bare == "A" else ""
            properties += f'<w:numPr><w:ilvl w:val="{level}"/><w:numId w:val="{APPENDIX_LIST}"/></w:numPr>'
        yield xml.paragraph(f"Heading{level + 1}", title, properties)
        yield from self.blocks(section.blocks, depth + 1)

    def _points(self, points: Points) -> Iterator[str]:
        hanging = f'<w:ind w:left="{xml.twips(_MARK_CM)}" w:hanging="{xml.twips(_MARK_CM)}"/>'
        for mark, line in points.items:
            if mark:
                yield xml.paragraph("Normal", _mark(mark, xml.size(_MARK_POINTS)) + xml.TAB + self._line(line), hanging)
            else:
                yield xml.paragraph("ListBullet", self._line(line))

    def _caption(self, block: Table | Picture, properties: str = "") -> str:
        return xml.paragraph("Caption", self._name(block) + self._line(block.caption, _TABLE_POINTS), properties)

    def _table(self, table: Table) -> Iterator[str]:
        if self._numbering.of(table):
            yield self._caption(table, xml.KEEP_WITH_NEXT)
        table = folded(table, LINE_WIDTH)
        shares, scale = column_shares(table, LINE_WIDTH)
        points = _TABLE_POINTS * scale
        size = xml.size(points) if scale < 1 else ""
        count = len(table.header_and_rows)
        # No page ends within a short table, or leaves a row or two of a long one alone.
        kept = range(1, count) if stays_whole(table) else {1, 2, 3, count - 2, count - 1} - {count}
        rows = []
        for position, lines in enumerate(table.header_and_rows, 1):
            is_header = position == 1 and bool(table.header)
            keep = xml.KEEP_WITH_NEXT if position in kept else ""
            rule = xml.rules("tcBorders", ["bottom"], 4) if is_header else ""
            cells = []
            for column, share in enumerate(shares):
                line = lines[column] if column < len(lines) else ""
                content = self._line(line, points, size, room=share * LINE_WIDTH / scale - 2)
                cells.append(xml.cell(share * LINE_CM, xml.paragraph("TableText", content, keep), rule))
            rows.append(xml.row(cells, is_header))
        widths = [share * LINE_CM for share in shares]
        yield xml.table(widths, rows, padding=0.15 * scale, borders=xml.rules("tblBorders", ["top", "bottom"], 8))
        yield xml.gap(7)

    def _picture(self, picture: Picture) -> Iterator[str]:
        inches_wide, inches_high = picture.figure.get_size_inches()
        width_cm = LINE_CM * figure_share(picture)
        dots = round(_DOTS_PER_INCH * width_cm / 2.54 / inches_wide)  # so many to an inch as it was drawn
        relation, _ = self._file.part.get_or_add_image(io.BytesIO(render(picture.figure, "png", dots)))
        self._pictures += 1
        size = Cm(width_cm), Cm(width_cm * inches_high / inches_wide)
        inline = CT_Inline.new_pic_inline(self._pictures, relation, f"figure-{self._pictures}.png", *size)
        inline.docPr.set("descr", xml.printable(plain_text(picture.caption)))
        properties = xml.KEEP_WITH_NEXT + '<w:spacing w:before="80" w:after="0"/><w:jc w:val="center"/>'
        yield xml.paragraph("Normal", f"<w:r><w:drawing>{inline.xml}</w:drawing></w:r>", properties)
        yield self._caption(picture)

    def _theorem(self, theorem: Theorem) -> Iterator[str]:
        yield xml.paragraph(
            "Theorem", self._name(theorem) + self._line(theorem.statement), _justification(theorem.statement)
        )
        if theorem.proof:
            opening = xml.run(f"{say(PROOF)}. ", xml.ITALIC)
            yield from self.blocks(theorem.proof_between_paragraphs, NUMBERED_DEPTHS, opening, xml.TAB + xml.run("□"))
