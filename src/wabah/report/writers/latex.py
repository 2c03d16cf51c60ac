"""A document as LaTeX for pdflatex, with its figures as PDF files."""

import re
import unicodedata
from collections.abc import Iterator, Sequence

from wabah.analysis.status import Status
from wabah.model.breaking import width
from wabah.model.printing import name_latex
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
from wabah.report.writers.layout import SMALLEST, aligned, by_entries, column_shares, matrix_latex, matrix_scale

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
_ESCAPES = {
    **{sign: "\\" + sign for sign in "#$%&_{}"}, "\\": "\\textbackslash{}", "~": "\\textasciitilde{}",
    "^": "\\textasciicircum{}", "[": "{[}", "]": "{]}", "*": "{*}", "`": "\\textasciigrave{}",
    "<": "\\textless{}", ">": "\\textgreater{}", '"': "\\textquotedbl{}",
    "₀": "$_0$", "−": "$-$", "≤": "$\\le$", "≥": "$\\ge$",
}  # fmt: skip
_IN_THE_FONT = re.compile(r"[¡£§°±·×÷¿À-ÏÑ-ÖØ-ÝßÞà-öø-ÿĂ-ăĄ-ćČ-ďĘ-ěĞğİıĽľŁ-ńŇňŐ-œŘ-śŞ-ťŮ-űŸ-ž–—‘’“”…]")
_MOST_UNBROKEN = 14
_HEADINGS = ("section", "subsection", "subsubsection", "paragraph")


def _letter(letter: str) -> str:
    """pdflatex stops at a character that its fonts lack, so such a one is given by its code."""
    if _IN_THE_FONT.match(letter):
        return letter
    if re.fullmatch(r"\\[a-zA-Z]+", greek := name_latex(letter.replace("µ", "μ"))):
        return f"${greek}$"
    plain = unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode()
    return escaped(plain) if plain else f"(U+{ord(letter):04X})"


def escaped(text: str) -> str:
    letters = (
        _ESCAPES.get(c) or (c if " " <= c <= "~" else " " if c.isspace() or c < " " else _letter(c)) for c in text
    )
    # Two hyphens would join into a dash, and a long word must be able to break.
    return re.sub(
        r"(?<![^ ])([A-Za-z0-9./]{40,})", lambda m: "\\allowbreak{}".join(m[0]), "".join(letters).replace("--", "-{}-")
    ).replace("R$_0$", "$R_0$")


def _mathematics(typeset: str) -> str:
    return re.sub(r"[^ -~]", lambda found: f"\\text{{{_letter(found[0])}}}", typeset)


def display(block: Equations) -> str:
    rows = " \\\\\n".join(f"{left} &{right}" for left, right in aligned(block))
    return (
        _mathematics("\\begin{align*} " + rows.replace("\n", " "))
        .replace("\\\\ ", "\\\\\n")
        .replace("{align*} ", "{align*}\n")
        + "\n\\end{align*}"
    )


class _Writer:
    def __init__(self, document: Document, folder: str) -> None:
        self._document, self._folder = document, folder
        self.files: dict[str, bytes] = {}

    def line(self, line: Line) -> str:
        parts = []
        for part in inlines(line):
            if isinstance(part, Math):
                # TeX breaks after a sign of its own accord.
                cut = "".join(
                    " " + "\\allowbreak " * (i > 0 and p[:1] not in "+-") + p for i, p in enumerate(part.pieces)
                )
                style = "\\displaystyle" * ("\\frac" in cut and width(cut) > 12)
                parts.append(f"${style}{_mathematics(cut)}$".replace("$ ", "$", 1) if part.latex else "")
            else:
                parts.append(f"\\status{{{self._document.say(part)}}}" if isinstance(part, Status) else escaped(part))
        return "".join(parts).replace("$$", "$ $")

    def blocks(self, blocks: Sequence[Block], depth: int) -> Iterator[str]:
        for block in blocks:
            match block:
                case Section(title, inner):
                    yield f"\n\\{_HEADINGS[min(depth, 3)]}{{{escaped(title)}}}"
                    yield from self.blocks(inner, depth + 1)
                case Paragraph(content):
                    yield "\n" + self.line(content)
                case Points(items):
                    kind = "marked" if items[0][0] else "itemize"
                    rows = (
                        f"\\item{f'[{self._document.say(mark)}]' if mark else ''} {self.line(line)}"
                        for mark, line in items
                    )
                    yield from (f"\\begin{{{kind}}}", *rows, f"\\end{{{kind}}}")
                case Equations(pairs) if pairs:
                    yield display(block)
                case Matrix() if matrix_scale(block) < SMALLEST:
                    yield from self.blocks(by_entries(block, self._document), depth)
                case Matrix():
                    typeset = _mathematics(matrix_latex(block))
                    yield (
                        f"\\[ \\scalebox{{{matrix_scale(block):.2f}}}{{$ {typeset} $}} \\]"
                        if matrix_scale(block) < 1
                        else f"\\[ {typeset} \\]"
                    )
                case Table():
                    yield from self._table(block)
                case Picture():
                    yield from self._picture(block)
                case Theorem(statement, proof):
                    yield f"\n\\begin{{theorem}}{self.line([Status.PROVED, ' ', *inlines(statement)])}\\end{{theorem}}"
                    yield from ("\\begin{proof}", "\n".join(self.blocks(proof, depth + 1)).lstrip(), "\\end{proof}")

    def _table(self, table: Table) -> Iterator[str]:
        shares, scale = column_shares(table)
        columns = "".join(
            f">{{\\raggedright\\arraybackslash}}p{{\\dimexpr{share:.3f}\\linewidth-2\\tabcolsep}}" for share in shares
        )
        size = f"\\fontsize{{{10.5 * scale:.1f}}}{{{15 * scale:.1f}}}\\selectfont"
        size += f"\\setlength{{\\tabcolsep}}{{{5 * scale:.1f}pt}}"
        yield ""
        caption = f"\\caption{{{escaped(table.caption)}}}" * bool(table.caption)
        head = ["\\toprule", *([" & ".join(map(self.line, table.header)) + " \\\\ \\midrule"] if table.header else [])]
        rows = [" & ".join(map(self.line, row)) + " \\\\" for row in table.rows]
        rows = [row + " \\addlinespace" * ("\\displaystyle" in row) for row in rows]
        if len(rows) <= _MOST_UNBROKEN and sum(map(len, rows)) < 3000:
            yield from (
                f"\\begin{{table}}[H]\\centering{caption}{size}",
                f"\\begin{{tabular}}{{{columns}}}",
                *head,
                *rows,
            )
            yield "\\bottomrule\n\\end{tabular}\n\\end{table}"
            return
        yield from (f"{{{size}", f"\\begin{{longtable}}{{{columns}}}", caption + "\\\\" * bool(caption))
        yield from (*head, "\\endfirsthead", *head, "\\endhead", *rows)
        yield "\\bottomrule\n\\end{longtable}" + "\\addtocounter{table}{-1}" * (not caption) + "}"

    def _picture(self, picture: Picture) -> Iterator[str]:
        from wabah.report.figures import render

        name = f"{self._folder}/figure-{len(self.files) + 1}.pdf"
        self.files[name] = render(picture.figure, "pdf")
        size = f"width={min(1.0, picture.figure.get_figwidth() / 7.5):.2f}\\linewidth"
        size += ",height=0.8\\textheight,keepaspectratio"
        yield f"\n\\begin{{figure}}[H]\\centering\n\\includegraphics[{size}]{{{name}}}"
        yield f"\\caption{{{escaped(picture.caption)}}}\n\\end{{figure}}"


def as_latex(document: Document, folder: str) -> tuple[str, dict[str, bytes]]:
    """The text, and the figures by their paths in `folder`."""
    writer = _Writer(document, folder)
    body = "\n".join(writer.blocks(document.blocks, 0))
    names = "".join(
        f"\\renewcommand{{\\{word.lower()}name}}{{{document.say(word)}}}\n" for word in ("Figure", "Table", "Proof")
    )
    start = f"\\newtheorem{{theorem}}{{{document.say('Theorem')}}}\n{names}"
    start += f"\\title{{{escaped(document.title)}}}\n\\author{{}}\\date{{}}\n"
    return f"{_PREAMBLE}{start}\\begin{{document}}\n\\maketitle\n{body}\n\\end{{document}}\n", writer.files
