"""A document as a Word file, with native equations."""

import io
from collections.abc import Sequence
from typing import Any

import docx
from docx.enum.table import WD_TABLE_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Cm, Pt, RGBColor

from wabah.analysis.status import Status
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
)
from wabah.report.figures import render
from wabah.report.writers.layout import (
    ROOM,
    Numbers,
    aligned,
    broken,
    by_entries,
    column_shares,
    matrix_latex,
    matrix_scale,
)
from wabah.report.writers.omml import Office

_SIZE = 11
_SMALLEST = 0.92  # LibreOffice sets every equation in the usual size
_LINE_CM = 16.6
_LOCALES = {"en": "en-GB", "id": "id-ID"}


def _printable(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in text)


def _rule(side: str, eighths: int) -> str:
    return f'<w:{side} w:val="single" w:sz="{eighths}" w:space="0" w:color="000000"/>'


class _Writer:
    def __init__(self, document: Document) -> None:
        self._document, self._numbers = document, Numbers(document)
        self.file: Any = docx.Document()
        page, styles = self.file.sections[0], self.file.styles
        page.page_width, page.page_height = Cm(21), Cm(29.7)
        page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Cm((21 - _LINE_CM) / 2)
        sizes = {
            "Normal": _SIZE,
            "Title": 18,
            "Heading 1": 14,
            "Heading 2": 12,
            "Heading 3": 11,
            "Heading 4": 11,
            "Caption": 10,
        }
        for name, size in sizes.items():
            styles[name].element.get_or_add_rPr()._remove_rFonts()
            styles[name].font.name, styles[name].font.size, styles[name].font.color.rgb = (
                "Times New Roman",
                Pt(size),
                RGBColor(0, 0, 0),
            )
        styles["Normal"].paragraph_format.space_after, styles["Caption"].font.bold = Pt(6), False
        for language in styles.element.iter(qn("w:lang")):
            language.set(qn("w:val"), _LOCALES[document.language])
        facts = self.file.core_properties
        facts.title, facts.author, facts.comments = _printable(document.title)[:250], "", ""
        self.file.add_heading(_printable(document.title), 0)

    def _math(self, paragraph: Any, typeset: str, size: float) -> None:
        paragraph._p.append(parse_xml(f"<m:oMath {nsdecls('m', 'w')}>{Office(size)(typeset)}</m:oMath>"))

    def _line(self, paragraph: Any, line: Line, size: float = _SIZE, room: float = ROOM / 2) -> Any:
        for part in inlines(line):
            if isinstance(part, Math):
                for i, piece in enumerate(broken(part, room) if part.latex else ()):
                    paragraph.add_run(" " * bool(i))
                    self._math(paragraph, piece, size)
            else:
                run = paragraph.add_run(
                    f"[{self._document.say(part)}]" if isinstance(part, Status) else _printable(part)
                )
                run.font.size = None if size == _SIZE else Pt(round(2 * size) / 2)
        return paragraph

    def _display(self, typeset: str, size: float = _SIZE, indent: float = 0.8) -> None:
        paragraph = self.file.add_paragraph()
        paragraph.paragraph_format.left_indent, paragraph.paragraph_format.space_after = Cm(indent), Pt(4)
        left = '<m:oMathParaPr><m:jc m:val="left"/></m:oMathParaPr>'
        paragraph._p.append(
            parse_xml(
                f"<m:oMathPara {nsdecls('m', 'w')}>{left}<m:oMath>{Office(size)(typeset)}</m:oMath></m:oMathPara>"
            )
        )

    def blocks(self, blocks: Sequence[Block], depth: int) -> None:
        add = self.file.add_paragraph
        for block in blocks:
            match block:
                case Section(title, inner):
                    self.file.add_heading(self._numbers.section(depth) + _printable(title), min(depth + 1, 4))
                    self.blocks(inner, depth + 1)
                case Paragraph(content):
                    self._line(add(), content)
                case Points(items):
                    for mark, line in items:
                        paragraph = add(style=None if mark else "List Bullet")
                        if mark:
                            paragraph.paragraph_format.left_indent, paragraph.paragraph_format.first_line_indent = (
                                Cm(2.7),
                                Cm(-2.7),
                            )
                            paragraph.add_run(f"[{self._document.say(mark)}]\t").font.size = Pt(9)
                        self._line(paragraph, line)
                case Equations():
                    for left, right in aligned(block):
                        self._display(f"{left} {right}".strip(), indent=0.8 if left else 1.6)
                case Matrix() if matrix_scale(block) < _SMALLEST:
                    self.blocks(by_entries(block, self._document), depth)
                case Matrix():
                    self._display(matrix_latex(block), _SIZE * matrix_scale(block), 0.3)
                case Table():
                    self._table(block)
                case Picture(figure, caption):
                    wide, high = figure.get_size_inches()
                    size = min(_LINE_CM, _LINE_CM * wide / 7.5, 21 * wide / high)
                    self.file.add_picture(io.BytesIO(render(figure, "png", 300)), width=Cm(size))
                    shown = self.file.paragraphs[-1]
                    shown.alignment, shown.paragraph_format.keep_with_next = WD_ALIGN_PARAGRAPH.CENTER, True
                    self._caption("Figure", caption)
                case Theorem(statement, proof):
                    paragraph = add()
                    paragraph.add_run(self._numbers.next("Theorem") + " ").bold = True
                    self._line(paragraph, [Status.PROVED, " ", *inlines(statement)])
                    opening = add()
                    opening.add_run(self._document.say("Proof") + ".").italic = (
                        opening.paragraph_format.keep_with_next
                    ) = True
                    self.blocks(proof, depth + 1)
                    self.file.paragraphs[-1].add_run("  ∎")

    def _caption(self, kind: str, caption: str) -> Any:
        paragraph = self.file.add_paragraph(f"{self._numbers.next(kind)} {_printable(caption)}", "Caption")
        paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
        return paragraph

    def _table(self, table: Table) -> None:
        if table.caption:
            self._caption("Table", table.caption).paragraph_format.keep_with_next = True
        shares, scale = column_shares(table)
        grid = self.file.add_table(0, len(shares))
        grid.autofit, grid.alignment = False, WD_TABLE_ALIGNMENT.CENTER
        rules = parse_xml(f"<w:tblBorders {nsdecls('w')}>{_rule('top', 8)}{_rule('bottom', 8)}</w:tblBorders>")
        grid._tbl.tblPr.find(qn("w:tblLayout")).addprevious(rules)
        for column, share in zip(grid.columns, shares, strict=True):
            column.width = Cm(share * _LINE_CM)
        for number, cells in enumerate([table.header, *table.rows] if table.header else table.rows):
            row, is_header = grid.add_row(), bool(table.header) and not number
            for cell, line, share in zip(row.cells, cells, shares, strict=False):
                paragraph = self._line(cell.paragraphs[0], line, 10 * scale, share * ROOM / scale - 2).paragraph_format
                paragraph.space_after, paragraph.space_before, paragraph.keep_with_next = Pt(1), Pt(1), is_header
                if is_header:
                    cell._tc.get_or_add_tcPr().append(
                        parse_xml(f"<w:tcBorders {nsdecls('w')}>{_rule('bottom', 4)}</w:tcBorders>")
                    )
            if is_header:
                row._tr.get_or_add_trPr().append(parse_xml(f"<w:tblHeader {nsdecls('w')}/>"))
        self.file.add_paragraph().paragraph_format.space_after = Pt(0)


def as_word(document: Document) -> bytes:
    writer, buffer = _Writer(document), io.BytesIO()
    writer.blocks(document.blocks, 0)
    writer.file.save(buffer)
    return buffer.getvalue()
