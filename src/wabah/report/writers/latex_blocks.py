"""The blocks of a document as LaTeX, for a whole file or for a fragment. LaTeX does the numbering itself."""
# not prose: LaTeX

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from string import ascii_lowercase
from typing import assert_never

from wabah.analysis.status import Status
from wabah.literature import Work
from wabah.messages import Reference, say
from wabah.model.breaking import THIN_SPACE, width
from wabah.report.document import (
    Block,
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
from wabah.report.writers import displays
from wabah.report.writers.displays import DisplayLine
from wabah.report.writers.latex_text import escaped, safe_formula
from wabah.report.writers.layout import column_shares, figure_share, floats, folded, stays_whole
from wabah.report.writers.matrices import matrix_latex
from wabah.report.writers.numbering import NUMBERED_DEPTHS, PROOF, Kind, Number, Numbering

# What the blocks need. None of it outlasts a group. \wabahfit shrinks a formula that is wider than a share of the line.
SETTINGS = r"""\allowdisplaybreaks\sloppy
\lineskip=3pt \lineskiplimit=1pt
\csname c@MaxMatrixCols\endcsname=40
\def\wabahfit#1#2{{\sbox0{$\displaystyle#2$}%
  \ifdim\wd0>#1\linewidth\resizebox{#1\linewidth}{!}{\usebox0}\else\usebox0\fi}}"""
_MARKED_LIST = (
    r"\begin{list}{}{\leftmargin=6.4em \labelwidth=5.9em \labelsep=.5em \itemsep=0pt \topsep=2pt}\raggedright"
)
_HEADINGS = ("section", "subsection", "subsubsection*", "paragraph*")
_SMALLEST_SCALE = 0.68  # a matrix that would need smaller type is given entry by entry
_NARROW_TABLE = 0.9  # as a share of the line. No cell of a narrower one needs to break.
_MOST_LINES_UNBROKEN = 4


@dataclass(frozen=True)
class Setting:
    """How a whole file and a fragment differ. `citation` is the command that follows the names of the authors."""

    line_width: float
    citation: str
    key_prefix: str = ""
    figure_prefix: str = ""


def _formula(math: Math, in_a_table: bool) -> str:
    """Within a sentence, where it may break between its pieces."""
    if not math.latex:
        return ""
    latex = math.pieces[0]
    for piece in math.pieces[1:]:
        if piece[:1] in ("+", "-", ""):  # TeX breaks after a sign of its own accord
            latex += f" {piece}"
        elif piece.startswith(THIN_SPACE):
            latex += f"{THIN_SPACE}\\allowbreak {piece.removeprefix(THIN_SPACE)}"
        else:
            latex += f" \\allowbreak {piece}"
    if displays.is_tall(math.latex, in_a_table):
        return f"$\\displaystyle {safe_formula(latex)}$"
    return f"${safe_formula(latex)}$"


def _mark(mark: Status | str) -> str:
    return f"\\textsf{{\\footnotesize[{say(mark_in_words(mark))}]}}"


class Blocks:
    """Its methods yield lines of the file. An empty one starts a paragraph."""

    def __init__(self, numbering: Numbering, folder: str, setting: Setting) -> None:
        self._numbering = numbering
        self._folder = folder
        self._setting = setting
        self.figures: dict[str, bytes] = {}

    def _key(self, number: Number) -> str:
        """It starts with the name of the report, so that two reports can be in one thesis."""
        return f"{self._folder.removesuffix('-figures')}:{number.anchor}"

    def _label(self, number: Number | None) -> str:
        return f"\\label{{{self._key(number)}}}" if number else ""

    def _inline(self, part: Inline, in_a_table: bool) -> str:
        match part:
            case Status():
                return _mark(part)
            case str():
                return escaped(part)
            case Math():
                return _formula(part, in_a_table)
            case Reference():
                target = self._numbering.target(part)
                command = "\\eqref" if target.kind is Kind.EQUATION else f"{target.kind.word}~\\ref"
                return f"{command}{{{self._key(target)}}}"
            case Work():
                return f"{escaped(say(part.surnames))}~{self._setting.citation}{{{self._setting.key_prefix}{part.key}}}"
            case _:
                assert_never(part)

    def _line(self, line: Line, in_a_table: bool = False) -> str:
        # Two formulas that touch would open a display.
        return "".join(self._inline(part, in_a_table) for part in inlines(line)).replace("$$", "$ $")

    def lines(self, blocks: Sequence[Block], depth: int) -> Iterator[str]:
        sentence_goes_on = False
        for block in blocks:
            match block:
                case Section():
                    yield from self._section(block, depth)
                case Paragraph():
                    if not sentence_goes_on:
                        yield ""
                    yield self._line(block.content)
                case Points():
                    yield from self._points(block)
                case Equations():
                    yield from self._equations(block)
                case Matrix():
                    yield from self._matrix(block)
                case Table():
                    yield from self._table(block)
                case Picture():
                    yield from self._picture(block)
                case Theorem():
                    yield from self._theorem(block)
                case _:
                    assert_never(block)
            sentence_goes_on = isinstance(block, Equations | Matrix)

    def _section(self, section: Section, depth: int) -> Iterator[str]:
        command = _HEADINGS[min(depth, len(_HEADINGS) - 1)]
        yield ""
        yield f"\\{command}{{{self._line(section.title)}}}{self._label(self._numbering.of(section))}"
        yield from self.lines(section.blocks, depth + 1)

    def _points(self, points: Points) -> Iterator[str]:
        yield _MARKED_LIST if points.are_marked else "\\begin{itemize}\\itemsep=0pt \\parskip=2pt"
        for mark, line in points.items:
            label = f"[{{{_mark(mark)}\\hfill}}]" if mark else ""
            yield f"\\item{label} {self._line(line)}"
        yield "\\end{list}" if points.are_marked else "\\end{itemize}"

    def _equations(self, equations: Equations) -> Iterator[str]:
        display = self._display(displays.equation_lines(equations, self._numbering, self._setting.line_width))
        if self._numbering.of_rows(equations):
            yield f"\\begin{{subequations}}{self._label(self._numbering.of(equations))}"
            yield from display
            yield "\\end{subequations}"
        else:
            yield from display

    def _display(self, lines: Sequence[DisplayLine]) -> Iterator[str]:
        if not lines:
            return
        first_column = max(width(line.left) for line in lines)
        if len(lines) == 1:
            yield f"\\begin{{equation}}{self._label(lines[0].number)}"
            yield self._fitted(f"{lines[0].left} {lines[0].right}".strip(), 0)
            yield "\\end{equation}"
            return
        yield "\\begin{align}"
        line_end = " \\\\" if len(lines) > _MOST_LINES_UNBROKEN else " \\\\*"
        for position, line in enumerate(lines, 1):
            ending = line_end if position < len(lines) else ""
            yield f"{safe_formula(line.left)} &{self._fitted(line.right, first_column)} {self._tag(line)}{ending}"
        yield "\\end{align}"

    def _fitted(self, latex: str, taken: float) -> str:
        """A piece that cannot break, and may be too wide for what is not `taken` of the line, is shrunk to fit."""
        room = self._setting.line_width - displays.NUMBER_WIDTH - taken
        if width(latex) <= room:
            return safe_formula(latex)
        return f"\\wabahfit{{{room / self._setting.line_width:.2f}}}{{{{}}{safe_formula(latex)}}}"

    def _tag(self, line: DisplayLine) -> str:
        if not line.number:
            return "\\notag"
        if line.number.letter in ("", *ascii_lowercase):
            return self._label(line.number)
        return f"\\tag{{\\theparentequation {line.number.letter}}}{self._label(line.number)}"  # LaTeX's stop at z

    def _matrix(self, matrix: Matrix) -> Iterator[str]:
        if displays.matrix_scale(matrix, self._setting.line_width) < _SMALLEST_SCALE:
            yield from self._display(displays.entry_lines(matrix, self._numbering, self._setting.line_width))
            return
        yield f"\\begin{{equation}}{self._label(self._numbering.of(matrix))}"
        latex = safe_formula(matrix_latex(matrix, spread=True))
        yield f"\\wabahfit{{0.9}}{{{latex}}}"
        yield "\\end{equation}"

    def _row(self, cells: Sequence[Line]) -> str:
        return " & ".join(self._line(cell, in_a_table=True) for cell in cells) + " \\\\"

    def _table(self, table: Table) -> Iterator[str]:
        number, may_float = self._numbering.of(table), floats(table, self._numbering.document)
        table = folded(table, self._setting.line_width)
        shares, scale = column_shares(table, self._setting.line_width)
        columns = "".join(
            f">{{\\raggedright\\arraybackslash}}p{{\\dimexpr{share:.3f}\\linewidth-2\\tabcolsep}}" for share in shares
        )
        if scale == 1 and sum(shares) < _NARROW_TABLE:
            columns = "l" * len(shares)
        size = "\\small" if scale == 1 else f"\\fontsize{{{10 * scale:.1f}}}{{{13 * scale:.1f}}}\\selectfont"
        size += f"\\setlength{{\\tabcolsep}}{{{6 * scale:.1f}pt}}"
        caption = f"\\caption{{{self._line(table.caption)}}}{self._label(number)}" if number else ""
        head = ["\\toprule"]
        if table.header:
            head.append(self._row(table.header) + " \\midrule")
        rows = []
        for cells in table.rows:
            row = self._row(cells)
            if "\\frac" in row:
                row += " \\addlinespace[4pt]"  # a fraction would touch the next row
            rows.append(row)

        yield ""
        if may_float or stays_whole(table):
            place = "!htbp" if may_float else "H"
            yield f"\\begin{{table}}[{place}]\\centering\\belowcaptionskip=4pt {caption}{size}"
            yield f"\\begin{{tabular}}{{{columns}}}"
            yield from (*head, *rows, "\\bottomrule", "\\end{tabular}", "\\end{table}")
            return
        yield f"{{{size}"
        yield f"\\begin{{longtable}}{{{columns}}}"
        if caption:
            yield f"{caption}\\\\"
        yield from (*head, "\\endfirsthead", *head, "\\endhead", "\\bottomrule", "\\endfoot", *rows)
        if caption:
            yield "\\end{longtable}}"
        else:
            yield "\\end{longtable}\\addtocounter{table}{-1}}"  # a longtable takes a number even with no caption

    def _picture(self, picture: Picture) -> Iterator[str]:
        from wabah.report.figures import render

        name = f"{self._folder}/figure-{len(self.figures) + 1}.pdf"
        self.figures[name] = render(picture.figure, "pdf")
        yield ""
        place = "!htbp" if floats(picture, self._numbering.document) else "H"
        yield f"\\begin{{figure}}[{place}]\\centering"
        yield f"\\includegraphics[width={figure_share(picture):.2f}\\linewidth]{{{self._setting.figure_prefix}{name}}}"
        yield f"\\caption{{{self._line(picture.caption)}}}{self._label(self._numbering.of(picture))}"
        yield "\\end{figure}"

    def _theorem(self, theorem: Theorem) -> Iterator[str]:
        yield ""
        yield f"\\begin{{theorem}}{self._label(self._numbering.of(theorem))}"
        yield self._line(theorem.statement)
        yield "\\end{theorem}"
        if theorem.proof:
            yield f"\\begin{{proof}}[{say(PROOF)}]"
            yield "\n".join(self.lines(theorem.proof, NUMBERED_DEPTHS)).lstrip()
            yield "\\end{proof}"
