"""A document as one HTML file that needs nothing else: formulas are MathML, and figures are embedded.

All HTML here is `Markup`, whose `format` and `join` escape any plain string that is put into it. Never build it with an
f-string, which would let a user's text through as markup.
"""

import base64
from collections.abc import Iterable, Sequence
from functools import cache
from importlib.resources import files
from typing import assert_never

from latex2mathml.converter import convert
from markupsafe import Markup, escape

from wabah.analysis.status import Status
from wabah.messages import language, say
from wabah.model.breaking import width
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
from wabah.report.wording import in_words, plain_text
from wabah.report.writers.files import Written
from wabah.report.writers.layout import SMALLEST_SCALE, Numbering, by_entries, column_shares, matrix_scale

_HEAD = Markup("""<!doctype html>
<html lang="{language}">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
""")
_SHORT_FORMULA = 24  # in digits; a narrower one is never broken


def write(document: Document, folder: str) -> Written:
    return Written(as_html(document).encode())


def as_html(document: Document, whole_page: bool = True, bare: bool = False) -> str:
    """Without `whole_page`, a fragment for a notebook, with the working folded away. A `bare` one has no title."""
    document = in_words(document)
    writer = _Writer(document, whole_page)
    title_level = 1 if whole_page else 2
    title = "" if bare else _element(f"h{title_level}", document.title)
    body = Markup('<div class="wabah">\n{}{}\n</div>\n').format(title, writer.blocks(document.blocks, title_level + 1))
    if not whole_page:
        return str(_style("blocks.css") + body)
    head = _HEAD.format(language=language(), title=document.title)
    return str(head + _style("page.css", "blocks.css") + body + Markup("</html>\n"))


def line_html(line: Line) -> Markup:
    """One line on its own, such as the label of a slider."""
    return _Writer(Document("", []), whole_page=False).line(line)


@cache
def _style(*names: str) -> Markup:
    rules = "".join(files("wabah.report.writers").joinpath(name).read_text(encoding="utf-8") for name in names)
    return Markup("<style>\n{}</style>\n").format(Markup(rules))


def _element(tag: str, *content: str) -> Markup:
    return Markup("<{0}>{1}</{0}>").format(tag, Markup().join(content))


@cache
def _mathml(latex: str) -> Markup:
    if not latex:
        return Markup()
    # The LaTeX is our own. A user's names reach it only as letters and digits.
    mathml = convert("\\displaystyle " + latex)
    return Markup(mathml.replace(' xmlns="http://www.w3.org/1998/Math/MathML"', ""))


def _formula(math: Math, punctuation: str) -> Markup:
    """A long formula may break between its pieces. The punctuation after it stays on its last line."""
    if width(math.latex) < _SHORT_FORMULA:
        pieces = [math.latex]
    else:
        # After an empty group, a leading + or - keeps the spacing that it has between two terms.
        pieces = [math.pieces[0], *("{}" + piece for piece in math.pieces[1:])]
    typeset = [_mathml(piece) for piece in pieces]
    if punctuation:
        typeset[-1] = Markup('<span class="tied">{}{}</span>').format(typeset[-1], punctuation)
    return Markup("<wbr>").join(typeset)


class _Writer:
    def __init__(self, document: Document, whole_page: bool) -> None:
        self._document = document
        self._whole_page = whole_page
        self._numbering = Numbering(document)

    def line(self, line: Line) -> Markup:
        waiting = list(inlines(line))
        written = []
        while waiting:
            match part := waiting.pop(0):
                case Status():
                    written.append(self._mark(part))
                case str():
                    written.append(escape(part))
                case Math():
                    punctuation = ""
                    if waiting and isinstance(waiting[0], str) and waiting[0].startswith((".", ",", ":")):
                        punctuation, waiting[0] = waiting[0][0], waiting[0][1:]
                    written.append(_formula(part, punctuation))
                case _:
                    assert_never(part)
        return Markup().join(written)

    def blocks(self, blocks: Sequence[Block], level: int) -> Markup:
        """`level` is that of their headings: 2 for <h2>."""
        return Markup().join(self._block(block, level) + "\n" for block in blocks)

    def _block(self, block: Block, level: int) -> Markup:
        match block:
            case Section():
                return self._section(block, level)
            case Paragraph():
                return _element("p", self.line(block.content))
            case Points():
                return self._points(block)
            case Equations():
                return self._equations(block)
            case Matrix():
                return self._matrix(block, level)
            case Table():
                return self._table(block)
            case Picture():
                return self._picture(block)
            case Theorem():
                return self._theorem(block, level)
            case _:
                assert_never(block)

    def _mark(self, mark: Status | str) -> Markup:
        return Markup('<span class="mark {}">{}</span>').format(str(mark), say(mark_in_words(mark)))

    def _label(self, kind: str) -> Markup:
        return _element("strong", self._numbering.next_label(kind)) + " "

    def _cells(self, tag: str, cells: Iterable[Line]) -> Markup:
        return Markup().join(_element(tag, self.line(cell)) for cell in cells)

    def _rows(self, rows: Iterable[Iterable[Line]]) -> Markup:
        return Markup().join(_element("tr", self._cells("td", row)) for row in rows)

    def _grid(self, css_class: str, rows: Iterable[Iterable[Line]]) -> Markup:
        """The style sheet sets the cells in columns."""
        lines = Markup().join("  " + self._cells("div", row) + "\n" for row in rows)
        return Markup('<div class="{}">\n{}</div>').format(css_class, lines)

    def _section(self, section: Section, level: int) -> Markup:
        if section.working and not self._whole_page:
            return _element("details", _element("summary", section.title), self.blocks(section.blocks, level + 1))
        number = self._numbering.next_section(level - 2) if self._whole_page else ""
        heading = _element(f"h{level}", number, section.title)
        return _element("section", heading, self.blocks(section.blocks, level + 1))

    def _points(self, points: Points) -> Markup:
        if not points.are_marked:
            return _element("ul", self._cells("li", [line for _, line in points.items]))
        return self._grid("points", [(self._mark(mark), line) for mark, line in points.items])

    def _equations(self, equations: Equations) -> Markup:
        return self._grid("equations", [(left, "=", right) for left, right in equations.rows]) + "\n"

    def _matrix(self, matrix: Matrix, level: int) -> Markup:
        scale = matrix_scale(matrix)
        if scale < SMALLEST_SCALE:
            return self.blocks(by_entries(matrix, self._document), level)
        html = Markup('<div class="matrix" style="font-size: {}%"><span>{} =</span>\n  <table>{}</table>\n</div>')
        return html.format(round(100 * scale), self.line(matrix.name), self._rows(matrix.rows))

    def _table(self, table: Table) -> Markup:
        _, scale = column_shares(table)
        head = Markup()
        if table.caption:
            head += _element("caption", self._label("Table"), self.line(table.caption))
        if table.header:
            head += _element("thead", _element("tr", self._cells("th", table.header)))
        html = Markup('<div class="wide"><table class="data" style="font-size: {}%">\n{}  {}\n</table></div>')
        return html.format(round(100 * scale), head, _element("tbody", self._rows(table.rows)))

    def _picture(self, picture: Picture) -> Markup:
        from wabah.report.figures import render

        svg = base64.b64encode(render(picture.figure, "svg")).decode()
        image = Markup('<img src="data:image/svg+xml;base64,{}" alt="{}">').format(svg, plain_text(picture.caption))
        label = self._label("Figure") if self._whole_page else ""
        return _element("figure", image, _element("figcaption", label, self.line(picture.caption)))

    def _theorem(self, theorem: Theorem, level: int) -> Markup:
        return Markup('<div class="theorem">{}{}</div>\n<div class="proof"><i>{}.</i>{}</div>').format(
            self._label("Theorem"),
            self.line(theorem.marked_statement),
            say("Proof"),
            self.blocks(theorem.proof, level + 1),
        )
