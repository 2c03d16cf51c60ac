"""A document as a Word file, with native equations.

python-docx has no interface for equations or for the rules of a table, so those go in as XML.
"""

import io
from collections.abc import Sequence
from typing import Any, assert_never

import docx
from docx.enum.table import WD_TABLE_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Cm, Pt, RGBColor

from wabah.analysis.status import Status
from wabah.messages import language, say
from wabah.report.document import (
    Block,
    Document,
    Equations,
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
from wabah.report.writers.files import Written
from wabah.report.writers.layout import (
    FULL_FIGURE_INCHES,
    LINE_WIDTH,
    Numbering,
    aligned,
    broken_into_lines,
    by_entries,
    column_shares,
    matrix_latex,
    matrix_scale,
)
from wabah.report.writers.omml import office_math

_TEXT_POINTS = 11
_TABLE_POINTS = 10
_MARK_POINTS = 9
_STYLE_POINTS = {
    "Normal": _TEXT_POINTS,
    "Title": 18,
    "Heading 1": 14,
    "Heading 2": 12,
    "Heading 3": 11,
    "Heading 4": 11,
    "Caption": 10,
}
_SMALLEST_SCALE = 0.92  # LibreOffice sets every equation in the usual size
_PAGE_WIDTH_CM, _PAGE_HEIGHT_CM = 21, 29.7  # A4
_LINE_CM = 16.6
_TALLEST_FIGURE_CM = 21
_MARK_CM = 2.7
_LOCALES = {"en": "en-GB", "id": "id-ID"}


def write(document: Document, folder: str) -> Written:
    file = _empty_file(document)
    file.add_heading(_printable(document.title), 0)
    _Writer(document, file).blocks(document.blocks, 0)
    buffer = io.BytesIO()
    file.save(buffer)
    return Written(buffer.getvalue())


def _empty_file(document: Document) -> Any:
    """With the page, the styles, the language and the title set."""
    file: Any = docx.Document()
    page = file.sections[0]
    page.page_width = Cm(_PAGE_WIDTH_CM)
    page.page_height = Cm(_PAGE_HEIGHT_CM)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Cm((_PAGE_WIDTH_CM - _LINE_CM) / 2)
    for name, points in _STYLE_POINTS.items():
        style = file.styles[name]
        style.element.get_or_add_rPr()._remove_rFonts()  # the theme's font would win over ours
        style.font.name = "Times New Roman"
        style.font.size = Pt(points)
        style.font.color.rgb = RGBColor(0, 0, 0)
    file.styles["Normal"].paragraph_format.space_after = Pt(6)
    file.styles["Caption"].font.bold = False
    for setting in file.styles.element.iter(qn("w:lang")):
        setting.set(qn("w:val"), _LOCALES[language()])
    file.core_properties.title = _printable(document.title)[:250]
    file.core_properties.author = ""
    file.core_properties.comments = ""
    return file


def _printable(text: str) -> str:
    """XML cannot hold control characters."""
    return "".join(character if character.isprintable() else " " for character in text)


def _borders(tag: str, sides: Sequence[str], eighths_of_a_point: int) -> Any:
    style = f'w:val="single" w:sz="{eighths_of_a_point}" w:space="0" w:color="000000"'
    rules = "".join(f"<w:{side} {style}/>" for side in sides)
    return parse_xml(f"<w:{tag} {nsdecls('w')}>{rules}</w:{tag}>")


def _add_text(paragraph: Any, text: str, points: float) -> None:
    run = paragraph.add_run(text)
    run.font.size = None if points == _TEXT_POINTS else Pt(round(2 * points) / 2)


def _add_formula(paragraph: Any, math: Math, points: float, room: float) -> None:
    """A long formula goes in as several equations, with spaces between them where the line may break."""
    if not math.latex:
        return
    for i, latex in enumerate(broken_into_lines(math, room)):
        paragraph.add_run(" " if i > 0 else "")
        paragraph._p.append(parse_xml(f"<m:oMath {nsdecls('m', 'w')}>{office_math(latex, points)}</m:oMath>"))


class _Writer:
    """Its methods for blocks add to the end of the file."""

    def __init__(self, document: Document, file: Any) -> None:
        self._document = document
        self._file = file
        self._numbering = Numbering(document)

    def _line(self, paragraph: Any, line: Line, points: float = _TEXT_POINTS, room: float = LINE_WIDTH / 2) -> None:
        for part in inlines(line):
            match part:
                case Status():
                    _add_text(paragraph, f"[{say(mark_in_words(part))}]", points)
                case str():
                    _add_text(paragraph, _printable(part), points)
                case Math():
                    _add_formula(paragraph, part, points, room)
                case _:
                    assert_never(part)

    def blocks(self, blocks: Sequence[Block], depth: int) -> None:
        for block in blocks:
            match block:
                case Section():
                    self._section(block, depth)
                case Paragraph():
                    self._line(self._file.add_paragraph(), block.content)
                case Points():
                    self._points(block)
                case Equations():
                    self._equations(block)
                case Matrix():
                    self._matrix(block, depth)
                case Table():
                    self._table(block)
                case Picture():
                    self._picture(block)
                case Theorem():
                    self._theorem(block, depth)
                case _:
                    assert_never(block)

    def _section(self, section: Section, depth: int) -> None:
        self._file.add_heading(self._numbering.next_section(depth) + _printable(section.title), min(depth + 1, 4))
        self.blocks(section.blocks, depth + 1)

    def _points(self, points: Points) -> None:
        for mark, line in points.items:
            if mark:
                paragraph = self._file.add_paragraph()
                paragraph.paragraph_format.left_indent = Cm(_MARK_CM)
                paragraph.paragraph_format.first_line_indent = Cm(-_MARK_CM)
                _add_text(paragraph, f"[{say(mark_in_words(mark))}]\t", _MARK_POINTS)
            else:
                paragraph = self._file.add_paragraph(style="List Bullet")
            self._line(paragraph, line)

    def _display(self, latex: str, points: float, indent_cm: float) -> None:
        paragraph = self._file.add_paragraph()
        paragraph.paragraph_format.left_indent = Cm(indent_cm)
        paragraph.paragraph_format.space_after = Pt(4)
        flush_left = '<m:oMathParaPr><m:jc m:val="left"/></m:oMathParaPr>'
        equation = f"<m:oMath>{office_math(latex, points)}</m:oMath>"
        paragraph._p.append(parse_xml(f"<m:oMathPara {nsdecls('m', 'w')}>{flush_left}{equation}</m:oMathPara>"))

    def _equations(self, equations: Equations) -> None:
        for left, right in aligned(equations):
            self._display(f"{left} {right}".strip(), _TEXT_POINTS, indent_cm=0.8 if left else 1.6)

    def _matrix(self, matrix: Matrix, depth: int) -> None:
        scale = matrix_scale(matrix)
        if scale < _SMALLEST_SCALE:
            self.blocks(by_entries(matrix, self._document), depth)
        else:
            self._display(matrix_latex(matrix), _TEXT_POINTS * scale, indent_cm=0.3)

    def _caption(self, kind: str, caption: Line) -> Any:
        paragraph = self._file.add_paragraph(f"{self._numbering.next_label(kind)} ", "Caption")
        self._line(paragraph, caption)
        paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
        return paragraph

    def _table(self, table: Table) -> None:
        if table.caption:
            caption = self._caption("Table", table.caption)
            caption.paragraph_format.keep_with_next = True
        shares, scale = column_shares(table)
        grid = self._file.add_table(0, len(shares))
        grid.autofit = False
        grid.alignment = WD_TABLE_ALIGNMENT.CENTER
        # The schema fixes the order of a table's properties.
        grid._tbl.tblPr.find(qn("w:tblLayout")).addprevious(_borders("tblBorders", ["top", "bottom"], 8))
        for column, share in zip(grid.columns, shares, strict=True):
            column.width = Cm(share * _LINE_CM)

        def add_row(lines: Sequence[Line], is_header: bool) -> None:
            row = grid.add_row()
            for cell, line, share in zip(row.cells, lines, shares, strict=False):
                paragraph = cell.paragraphs[0]
                self._line(paragraph, line, _TABLE_POINTS * scale, room=share * LINE_WIDTH / scale - 2)
                paragraph.paragraph_format.space_after = Pt(1)
                paragraph.paragraph_format.space_before = Pt(1)
                paragraph.paragraph_format.keep_with_next = is_header
                if is_header:
                    cell._tc.get_or_add_tcPr().append(_borders("tcBorders", ["bottom"], 4))
            if is_header:  # Word repeats such a row on each page
                row._tr.get_or_add_trPr().append(parse_xml(f"<w:tblHeader {nsdecls('w')}/>"))

        if table.header:
            add_row(table.header, is_header=True)
        for lines in table.rows:
            add_row(lines, is_header=False)
        gap = self._file.add_paragraph()
        gap.paragraph_format.space_after = Pt(0)

    def _picture(self, picture: Picture) -> None:
        width, height = picture.figure.get_size_inches()
        width_cm = min(_LINE_CM, _LINE_CM * width / FULL_FIGURE_INCHES, _TALLEST_FIGURE_CM * width / height)
        self._file.add_picture(io.BytesIO(render(picture.figure, "png", 300)), width=Cm(width_cm))
        paragraph = self._file.paragraphs[-1]
        paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
        paragraph.paragraph_format.keep_with_next = True
        self._caption("Figure", picture.caption)

    def _theorem(self, theorem: Theorem, depth: int) -> None:
        statement = self._file.add_paragraph()
        statement.add_run(self._numbering.next_label("Theorem") + " ").bold = True
        self._line(statement, theorem.marked_statement)
        opening = self._file.add_paragraph()
        opening.add_run(say("Proof") + ".").italic = True
        opening.paragraph_format.keep_with_next = True
        self.blocks(theorem.proof, depth + 1)
        self._file.paragraphs[-1].add_run("  ∎")
