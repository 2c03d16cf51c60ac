"""A document as a whole file for pdflatex, with its figures as PDF files."""
# not prose: LaTeX

from collections.abc import Iterator

from wabah.messages import language, say
from wabah.report import bibliography
from wabah.report.document import Document
from wabah.report.writers.files import Written
from wabah.report.writers.latex_blocks import SETTINGS, Blocks, Setting
from wabah.report.writers.latex_text import escaped
from wabah.report.writers.layout import LINE_WIDTH
from wabah.report.writers.numbering import Kind, Medium, Numbering

_PREAMBLE = r"""\documentclass[11pt,a4paper]{article}
\usepackage[T1]{fontenc}
\usepackage[utf8]{inputenc}
\usepackage{lmodern,amsmath,amssymb,amsthm,graphicx,array,longtable,booktabs,float}
\usepackage[round]{natbib}
\usepackage[margin=2.2cm,footskip=1cm]{geometry}
\setcounter{secnumdepth}{2}
\widowpenalty=9000 \clubpenalty=9000
\setlength{\parindent}{0pt}
\setlength{\parskip}{0.35em plus 0.1em}
\setlength{\partopsep}{-3pt}\setlength{\bibsep}{0.3em}
\setlength{\intextsep}{8pt plus 2pt}\setlength{\textfloatsep}{12pt plus 2pt}\setlength{\abovecaptionskip}{4pt}
\setlength{\LTpre}{6pt}\setlength{\LTpost}{6pt}\setlength{\LTcapwidth}{\textwidth}
\renewcommand{\topfraction}{0.9}\renewcommand{\bottomfraction}{0.7}
\renewcommand{\textfraction}{0.08}\renewcommand{\floatpagefraction}{0.8}
\makeatletter
\renewcommand{\section}{\@startsection{section}{1}{0pt}{-2.4ex plus -.6ex}{.8ex}{\large\bfseries\boldmath\raggedright}}
\renewcommand{\subsection}{\@startsection{subsection}{2}{0pt}{-1.6ex plus -.4ex}{.4ex}{\bfseries\boldmath\raggedright}}
\renewcommand{\subsubsection}{\@startsection{subsubsection}{3}{0pt}{-1.2ex plus -.3ex}{.2ex}{\itshape\raggedright}}
\g@addto@macro\normalsize{\setlength{\abovedisplayskip}{6pt plus 2pt minus 1pt}%
  \setlength{\belowdisplayskip}{6pt plus 2pt minus 1pt}%
  \setlength{\abovedisplayshortskip}{3pt plus 2pt}\setlength{\belowdisplayshortskip}{4pt plus 2pt}}
\def\thm@space@setup{\thm@preskip=10pt plus 2pt \thm@postskip=0pt}
\makeatother
"""


def write(document: Document, folder: str) -> Written:
    numbering = Numbering(document, Medium.REPORT)
    document = numbering.document
    blocks = Blocks(numbering, folder, Setting(LINE_WIDTH, citation="\\citeyearpar"))
    lines = [
        _PREAMBLE + SETTINGS,
        f"\\newtheorem{{theorem}}{{{Kind.THEOREM.word}}}",
        f"\\renewcommand{{\\figurename}}{{{Kind.FIGURE.word}}}",
        f"\\renewcommand{{\\tablename}}{{{Kind.TABLE.word}}}",
        f"\\renewcommand{{\\refname}}{{{say(bibliography.HEADING)}}}",
    ]
    if language() != "en":
        lines.append("\\hyphenpenalty=10000 % only the patterns of English are sure to be installed")
    lines += [
        "\\begin{document}",
        f"{{\\centering\\LARGE\\bfseries {escaped(document.title)}\\par\\medskip}}",
        *blocks.lines(document.blocks, 0),
        *_references(document),
        *_appendix(document, blocks),
        "\\end{document}\n",
    ]
    return Written("\n".join(lines).encode(), blocks.figures)


def _references(document: Document) -> Iterator[str]:
    works = bibliography.works_cited(document)
    if not works:
        return
    yield "\n\\begin{thebibliography}{99}"
    for work in works:
        entry = bibliography.entry(work)
        yield f"\\bibitem[{{{escaped(say(work.surnames))}}}({work.year})]{{{work.key}}}"
        yield f"{escaped(entry.before)}\\emph{{{escaped(entry.italic)}}}{escaped(entry.after)}"
    yield "\\end{thebibliography}"


def _appendix(document: Document, blocks: Blocks) -> Iterator[str]:
    if not document.appendix:
        return
    yield "\n\\clearpage\n\\appendix"
    yield from (f"\\numberwithin{{{counter}}}{{section}}" for counter in ("equation", "theorem", "table", "figure"))
    heading = f"\\ifnum\\value{{subsection}}=0 {Kind.APPENDIX.word}~\\thesection.\\else\\thesubsection\\fi\\quad"
    yield f"\\makeatletter\\renewcommand{{\\@seccntformat}}[1]{{{heading}}}\\makeatother"
    yield from blocks.lines(document.appendix, 0)
