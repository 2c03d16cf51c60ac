"""A document as LaTeX for pdflatex, with its figures as PDF files. LaTeX does the numbering itself."""

from collections.abc import Iterator, Sequence
from typing import assert_never

from wabah.analysis.status import Status
from wabah.messages import say
from wabah.model.breaking import width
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
from wabah.report.writers.files import Written
from wabah.report.writers.latex_text import escaped, safe_formula
from wabah.report.writers.layout import (
    FULL_FIGURE_INCHES,
    SMALLEST_SCALE,
    aligned,
    by_entries,
    column_shares,
    matrix_latex,
    matrix_scale,
)

_PREAMBLE = r"""\documentclass[11pt,a4paper]{article}
\usepackage[T1]{fontenc}
\usepackage[utf8]{inputenc}
\usepackage{lmodern,amsmath,amssymb,amsthm,graphicx,array,longtable,booktabs,float}
\usepackage[margin=2.4cm]{geometry}
\setcounter{MaxMatrixCols}{40}
\setcounter{secnumdepth}{2}
\allowdisplaybreaks
\sloppy
\setlength{\lineskip}{3pt}\setlength{\lineskiplimit}{2pt}
\setlength{\parindent}{0pt}
\setlength{\parskip}{0.5em}
\newcommand{\status}[1]{\textsf{\footnotesize[#1]}}
\newenvironment{marked}{\begin{list}{}{\setlength{\leftmargin}{6.4em}\setlength{\labelwidth}{5.9em}%
  \setlength{\itemsep}{0pt}\renewcommand{\makelabel}[1]{\status{##1}\hfil}}\raggedright}{\end{list}}
"""
_HEADINGS = ("section", "subsection", "subsubsection", "paragraph")
# A table within both limits is kept on one page.
_MOST_ROWS_UNBROKEN = 14
_MOST_CHARACTERS_UNBROKEN = 3000


def write(document: Document, folder: str) -> Written:
    writer = _Writer(document, folder)
    lines = [f"\\newtheorem{{theorem}}{{{say('Theorem')}}}"]
    for word in ("Figure", "Table", "Proof"):
        lines.append(f"\\renewcommand{{\\{word.lower()}name}}{{{say(word)}}}")
    lines += [
        f"\\title{{{escaped(document.title)}}}",
        "\\author{}\\date{}",
        "\\begin{document}",
        "\\maketitle",
        "\n".join(writer.blocks(document.blocks, 0)),
        "\\end{document}\n",
    ]
    return Written((_PREAMBLE + "\n".join(lines)).encode(), writer.figures)


def _formula(math: Math) -> str:
    """Within a sentence, where it may break between its pieces."""
    if not math.latex:
        return ""
    latex = math.pieces[0]
    for piece in math.pieces[1:]:
        # TeX breaks after a sign of its own accord.
        breaks_anyway = piece[:1] in ("+", "-", "")
        latex += f" {piece}" if breaks_anyway else f" \\allowbreak {piece}"
    if "\\frac" in latex and width(latex) > 12:
        return f"$\\displaystyle {safe_formula(latex)}$"
    return f"${safe_formula(latex)}$"


class _Writer:
    """Its methods for blocks yield lines of the file. An empty one starts a paragraph."""

    def __init__(self, document: Document, folder: str) -> None:
        self._document = document
        self._folder = folder
        self.figures: dict[str, bytes] = {}

    def _inline(self, part: Inline) -> str:
        match part:
            case Status():
                return f"\\status{{{say(mark_in_words(part))}}}"
            case str():
                return escaped(part)
            case Math():
                return _formula(part)
            case _:
                assert_never(part)

    def _line(self, line: Line) -> str:
        # Two formulas that touch would open a display.
        return "".join(self._inline(part) for part in inlines(line)).replace("$$", "$ $")

    def blocks(self, blocks: Sequence[Block], depth: int) -> Iterator[str]:
        for block in blocks:
            match block:
                case Section():
                    yield from self._section(block, depth)
                case Paragraph():
                    yield ""
                    yield self._line(block.content)
                case Points():
                    yield from self._points(block)
                case Equations():
                    yield from self._equations(block)
                case Matrix():
                    yield from self._matrix(block, depth)
                case Table():
                    yield from self._table(block)
                case Picture():
                    yield from self._picture(block)
                case Theorem():
                    yield from self._theorem(block, depth)
                case _:
                    assert_never(block)

    def _section(self, section: Section, depth: int) -> Iterator[str]:
        command = _HEADINGS[min(depth, len(_HEADINGS) - 1)]
        yield ""
        yield f"\\{command}{{{escaped(section.title)}}}"
        yield from self.blocks(section.blocks, depth + 1)

    def _points(self, points: Points) -> Iterator[str]:
        environment = "marked" if points.are_marked else "itemize"
        yield f"\\begin{{{environment}}}"
        for mark, line in points.items:
            label = f"[{say(mark_in_words(mark))}]" if mark else ""
            yield f"\\item{label} {self._line(line)}"
        yield f"\\end{{{environment}}}"

    def _equations(self, equations: Equations) -> Iterator[str]:
        if not equations.rows:
            return
        rows = " \\\\ ".join(f"{left} &{right}" for left, right in aligned(equations))
        yield "\\begin{align*}"
        yield safe_formula(rows).replace("\\\\ ", "\\\\\n")
        yield "\\end{align*}"

    def _matrix(self, matrix: Matrix, depth: int) -> Iterator[str]:
        scale = matrix_scale(matrix)
        if scale < SMALLEST_SCALE:
            yield from self.blocks(by_entries(matrix, self._document), depth)
            return
        latex = safe_formula(matrix_latex(matrix))
        if scale < 1:
            latex = f"\\scalebox{{{scale:.2f}}}{{$ {latex} $}}"
        yield f"\\[ {latex} \\]"

    def _row(self, cells: Sequence[Line]) -> str:
        return " & ".join(self._line(cell) for cell in cells) + " \\\\"

    def _table(self, table: Table) -> Iterator[str]:
        shares, scale = column_shares(table)
        columns = "".join(
            f">{{\\raggedright\\arraybackslash}}p{{\\dimexpr{share:.3f}\\linewidth-2\\tabcolsep}}" for share in shares
        )
        size = f"\\fontsize{{{10.5 * scale:.1f}}}{{{15 * scale:.1f}}}\\selectfont"
        size += f"\\setlength{{\\tabcolsep}}{{{5 * scale:.1f}pt}}"
        caption = f"\\caption{{{self._line(table.caption)}}}" if table.caption else ""
        head = ["\\toprule"]
        if table.header:
            head.append(self._row(table.header) + " \\midrule")
        rows = []
        for cells in table.rows:
            row = self._row(cells)
            if "\\displaystyle" in row:
                row += " \\addlinespace"  # a tall fraction would touch the next row
            rows.append(row)

        yield ""
        if len(rows) <= _MOST_ROWS_UNBROKEN and sum(len(row) for row in rows) < _MOST_CHARACTERS_UNBROKEN:
            yield f"\\begin{{table}}[H]\\centering{caption}{size}"
            yield f"\\begin{{tabular}}{{{columns}}}"
            yield from (*head, *rows, "\\bottomrule", "\\end{tabular}", "\\end{table}")
            return
        yield f"{{{size}"
        yield f"\\begin{{longtable}}{{{columns}}}"
        yield f"{caption}\\\\" if caption else ""
        yield from (*head, "\\endfirsthead", *head, "\\endhead", *rows, "\\bottomrule")
        if caption:
            yield "\\end{longtable}}"
        else:
            yield "\\end{longtable}\\addtocounter{table}{-1}}"  # a longtable takes a number even with no caption

    def _picture(self, picture: Picture) -> Iterator[str]:
        from wabah.report.figures import render

        name = f"{self._folder}/figure-{len(self.figures) + 1}.pdf"
        self.figures[name] = render(picture.figure, "pdf")
        share = min(1.0, picture.figure.get_figwidth() / FULL_FIGURE_INCHES)
        yield ""
        yield "\\begin{figure}[H]\\centering"
        yield f"\\includegraphics[width={share:.2f}\\linewidth,height=0.8\\textheight,keepaspectratio]{{{name}}}"
        yield f"\\caption{{{self._line(picture.caption)}}}"
        yield "\\end{figure}"

    def _theorem(self, theorem: Theorem, depth: int) -> Iterator[str]:
        yield ""
        yield f"\\begin{{theorem}}{self._line(theorem.marked_statement)}\\end{{theorem}}"
        yield "\\begin{proof}"
        yield "\n".join(self.blocks(theorem.proof, depth + 1)).lstrip()
        yield "\\end{proof}"
