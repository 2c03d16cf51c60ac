"""A document as one HTML file that needs nothing else: formulas are MathML, and figures are embedded.

All HTML here is `Markup`, whose `format` and `join` escape any plain string that is put into it. Never build it with an
f-string, which would let a user's text through as markup.
"""
# not prose: HTML

import base64
from collections.abc import Iterable, Sequence
from functools import cache
from importlib.resources import files
from typing import assert_never

from markupsafe import Markup, escape

from wabah.analysis.status import Status
from wabah.literature import Work
from wabah.messages import Reference, language, say
from wabah.model.breaking import THIN_SPACE, width
from wabah.report import bibliography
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
from wabah.report.wording import plain_text
from wabah.report.writers import displays
from wabah.report.writers.displays import DisplayLine
from wabah.report.writers.files import Written
from wabah.report.writers.layout import LINE_WIDTH, column_shares, figure_share, floats, folded, stays_whole
from wabah.report.writers.mathml import for_browsers
from wabah.report.writers.numbering import PROOF, Kind, Medium, Number, Numbering

_HEAD = Markup("""<!doctype html>
<html lang="{language}">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
""")
_SHORT_FORMULA = 24  # in digits; a narrower one is never broken
_SMALLEST_SCALE = 0.68  # a matrix that would need smaller type is given entry by entry
_MOST_LINES_UNBROKEN = 4  # a longer display may go on over the page
_NO_BREAK_SPACE = "\u00a0"


def write(document: Document, folder: str) -> Written:
    return Written(as_html(document).encode())


def as_html(document: Document, whole_page: bool = True, bare: bool = False) -> str:
    """Without `whole_page`, a fragment for a notebook, with the working folded away. A `bare` one has no title."""
    writer = _Writer(document, whole_page)
    document = writer.document
    level = 1 if whole_page else 2
    parts = [
        "" if bare else _element(f"h{level}", document.title),
        writer.blocks(document.blocks, level + 1),
        _references(document) if whole_page else "",
        writer.blocks(document.appendix, level + 1),
    ]
    body = Markup('<div class="wabah">\n{}\n</div>\n').format(Markup().join(parts))
    if not whole_page:
        return str(_style("blocks.css") + body)
    head = _HEAD.format(language=language(), title=document.title)
    return str(head + _style("blocks.css", "page.css") + body + Markup("</html>\n"))


def line_html(line: Line) -> Markup:
    """One line on its own, such as the label of a slider."""
    writer = _Writer(Document("", [Paragraph(line)]), whole_page=False)
    (paragraph,) = writer.document.blocks
    assert isinstance(paragraph, Paragraph)
    return writer.line(paragraph.content)


@cache
def _style(*names: str) -> Markup:
    rules = "".join(files("wabah.report.writers").joinpath(name).read_text(encoding="utf-8") for name in names)
    return Markup("<style>\n{}</style>\n").format(Markup(rules))


def _element(tag: str, *content: str, css_class: str = "", anchor: str = "") -> Markup:
    attributes = Markup(' class="{}"').format(css_class) if css_class else Markup()
    if anchor:
        attributes += Markup(' id="{}"').format(anchor)
    return Markup("<{0}{1}>{2}</{0}>").format(tag, attributes, Markup().join(content))


def _references(document: Document) -> Markup:
    entries = []
    for work in bibliography.works_cited(document):
        entry = bibliography.entry(work)
        entries.append(_element("p", entry.before, _element("i", entry.italic), entry.after, anchor=f"work-{work.key}"))
    if not entries:
        return Markup()
    return _element("section", _element("h2", say(bibliography.HEADING)), *entries, css_class="references")


def _typeset(latex: str, tall: bool = True) -> Markup:
    if not latex:
        return Markup()
    # The LaTeX is our own. A user's names reach it only as letters and digits.
    return Markup(for_browsers("\\displaystyle " + latex if tall else latex))


def _after_a_term(latex: str) -> str:
    """After an empty group, a leading sign keeps the spacing that it has between two terms."""
    return "{}" + latex


def _breakable(pieces: Sequence[str], tall: bool, punctuation: str = "") -> Markup:
    """A long formula may break between its pieces. The punctuation after it stays on its last line."""
    if width(" ".join(pieces)) < _SHORT_FORMULA:
        pieces = [" ".join(pieces)]
    cut = [pieces[0]]
    for piece in pieces[1:]:
        if piece.startswith(THIN_SPACE):  # which must not open a line
            cut[-1] += THIN_SPACE
        cut.append(_after_a_term(piece.removeprefix(THIN_SPACE)))
    typeset = [_typeset(piece, tall) for piece in cut]
    if punctuation:
        typeset[-1] = _element("span", typeset[-1], punctuation, css_class="tied")
    return Markup("<wbr>").join(typeset)


def _matrix(matrix: Matrix) -> Markup:
    """As a table, since a browser stretches the brackets of MathML only if it has a font for mathematics."""
    rows = [_element("tr", *(_element("td", _typeset(entry.latex)) for entry in row)) for row in matrix.rows]
    own = _typeset(matrix.name.latex + " = {}") + _element("table", *rows) + matrix.ending
    return own + _typeset("\\qquad") + _matrix(matrix.beside) if matrix.beside else own


class _Writer:
    def __init__(self, document: Document, whole_page: bool) -> None:
        self._whole_page = whole_page
        self._numbering = Numbering(document, Medium.REPORT if whole_page else Medium.NOTEBOOK)
        self.document = self._numbering.document

    def line(self, line: Line, in_a_table: bool = False) -> Markup:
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
                    if waiting and isinstance(waiting[0], str) and waiting[0].startswith((".", ",", ":", ";", ")")):
                        punctuation, waiting[0] = waiting[0][0], waiting[0][1:]
                    written.append(_breakable(part.pieces, displays.is_tall(part.latex, in_a_table), punctuation))
                case Reference():
                    target = self._numbering.target(part)
                    written.append(self._link(target.anchor, target.name.replace(" ", _NO_BREAK_SPACE)))
                case Work():
                    written.append(self._link(f"work-{part.key}", say(part.citation)))
                case _:
                    assert_never(part)
        return Markup().join(written)

    def _link(self, anchor: str, words: str) -> Markup:
        """A notebook has many documents on one page, so it gets no links and no anchors."""
        return Markup('<a href="#{}">{}</a>').format(anchor, words) if self._whole_page else escape(words)

    def _anchor(self, number: Number | None) -> str:
        return number.anchor if number and self._whole_page else ""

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
                return self._matrix(block)
            case Table():
                return self._table(block)
            case Picture():
                return self._picture(block)
            case Theorem():
                return self._theorem(block, level)
            case _:
                assert_never(block)

    def _mark(self, mark: Status | str) -> Markup:
        return _element("span", say(mark_in_words(mark)), css_class=f"mark {mark}")

    def _name(self, block: Block) -> Markup:
        number = self._numbering.of(block)
        return _element("strong", f"{number.name}.") + " " if number else Markup()

    def _cells(self, tag: str, cells: Iterable[Line]) -> Markup:
        return Markup().join(_element(tag, self.line(cell, in_a_table=tag == "td")) for cell in cells)

    def _section(self, section: Section, level: int) -> Markup:
        title, content = self.line(section.title), self.blocks(section.blocks, level + 1)
        if section.working and not self._whole_page:
            return _element("details", _element("summary", title), content)
        number = self._numbering.of(section)
        opens_an_appendix = number is not None and number.kind is Kind.APPENDIX and level == 2
        if number:
            title = _element("span", f"{number.name}." if opens_an_appendix else number.bare) + " " + title
        css_class = "appendix" if opens_an_appendix else ""
        heading = _element(f"h{min(level, 6)}", title)
        return _element("section", heading, content, css_class=css_class, anchor=self._anchor(number))

    def _points(self, points: Points) -> Markup:
        if not points.are_marked:
            return _element("ul", self._cells("li", [line for _, line in points.items]))
        rows = [self._cells("div", [self._mark(mark), line]) + "\n" for mark, line in points.items]
        return _element("div", *rows, css_class="points")

    def _display(self, block: Equations | Matrix, rows: Iterable[tuple[Markup, Markup, Number | None]]) -> Markup:
        """The style sheet sets each row in columns: the two sides, and the number."""
        whole = self._numbering.of(block)
        cells = []
        for left, right, number in rows:
            anchor = self._anchor(number) if number is not whole else ""
            tag = _element("div", number.name if number else "", css_class="number", anchor=anchor)
            cells += [_element("div", left, css_class="left"), _element("div", right), tag, Markup("\n")]
        css_class = "equations long" if len(cells) > 4 * _MOST_LINES_UNBROKEN else "equations"
        return _element("div", *cells, css_class=css_class, anchor=self._anchor(whole))

    def _lines(self, block: Equations | Matrix, lines: Sequence[DisplayLine]) -> Markup:
        rows = [(_typeset(line.left), _typeset(_after_a_term(line.right)), line.number) for line in lines]
        return self._display(block, rows)

    def _equations(self, equations: Equations) -> Markup:
        if self._whole_page or not equations.rows:
            return self._lines(equations, displays.equation_lines(equations, self._numbering, LINE_WIDTH))
        # The width of a notebook is not known, so the browser breaks the lines.
        numbers: list[Number | None] = [*self._numbering.of_rows(equations)]
        if not numbers:
            numbers = [*(None for _ in equations.rows[1:]), self._numbering.of(equations)]
        rows = []
        for row, (left, _) in enumerate(equations.rows):
            first, *rest = displays.related(equations, row)
            rows.append((_breakable(left.pieces, True), _breakable([_after_a_term(first), *rest], True), numbers[row]))
        return self._display(equations, rows)

    def _matrix(self, matrix: Matrix) -> Markup:
        scale = displays.matrix_scale(matrix, LINE_WIDTH)
        if scale < _SMALLEST_SCALE:
            return self._lines(matrix, displays.entry_lines(matrix, self._numbering, LINE_WIDTH))
        whole = Markup('<div class="matrix" style="font-size: {:.0%}">{}</div>').format(scale, _matrix(matrix))
        return self._display(matrix, [(Markup(), whole, self._numbering.of(matrix))])

    def _table(self, table: Table) -> Markup:
        name, anchor = self._name(table), self._anchor(self._numbering.of(table))
        may_float = floats(table, self.document)
        if self._whole_page:
            table = folded(table, LINE_WIDTH)
        _, scale = column_shares(table, LINE_WIDTH)
        head = _element("thead", _element("tr", self._cells("th", table.header))) if table.header else ""
        body = _element("tbody", *(_element("tr", self._cells("td", row)) + "\n" for row in table.rows))
        grid = Markup('<table class="data" style="font-size: {}%">\n{}{}</table>').format(round(94 * scale), head, body)
        caption = _element("p", name, self.line(table.caption), css_class="caption") if table.caption else ""
        css_class = "wide" if stays_whole(table) else "wide long"
        if may_float:
            css_class = "wide afloat"
        return _element("div", caption, grid, css_class=css_class, anchor=anchor)

    def _picture(self, picture: Picture) -> Markup:
        from wabah.report.figures import render

        svg = base64.b64encode(render(picture.figure, "svg")).decode()
        size = Markup(' style="width: {:.0%}"').format(figure_share(picture)) if self._whole_page else ""
        image = Markup('<img src="data:image/svg+xml;base64,{}" alt="{}"{}>')
        caption = _element("figcaption", self._name(picture), self.line(picture.caption))
        anchor = self._anchor(self._numbering.of(picture))
        css_class = "afloat" if floats(picture, self.document) else ""
        shown = image.format(svg, plain_text(picture.caption), size)
        return _element("figure", shown, caption, css_class=css_class, anchor=anchor)

    def _theorem(self, theorem: Theorem, level: int) -> Markup:
        name = self._name(theorem) or _element("strong", f"{Kind.THEOREM.word}.") + " "
        mark = "" if self._whole_page else self._mark(Status.PROVED) + " "
        anchor = self._anchor(self._numbering.of(theorem))
        statement = _element("p", name, mark, self.line(theorem.statement), css_class="theorem", anchor=anchor)
        if not theorem.proof:
            return statement
        first, *rest = theorem.proof_between_paragraphs  # the style sheet ends the last with a box
        assert isinstance(first, Paragraph)
        opening = _element("p", _element("i", f"{say(PROOF)}."), " ", self.line(first.content))
        return statement + "\n" + _element("div", opening, self.blocks(rest, level + 1), css_class="proof")
