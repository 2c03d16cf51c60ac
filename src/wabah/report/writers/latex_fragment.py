r"""A document as LaTeX for a thesis to \input, with its figures and a BibTeX database.

The thesis does the numbering, and has its own references and its own appendices. So the fragment has no title and no
list of works, and its appendix goes on as further sections. Whatever it sets is local to one group.
"""

import re
import textwrap
from collections.abc import Iterable, Iterator
from dataclasses import replace

from wabah.literature import Work, every_work
from wabah.messages import language, message, say
from wabah.report.bibliography import works_cited
from wabah.report.document import Document, inlines
from wabah.report.writers.files import BIBLIOGRAPHY, BIBLIOGRAPHY_MARK, Written
from wabah.report.writers.latex_blocks import SETTINGS, Blocks, Setting
from wabah.report.writers.latex_text import escaped
from wabah.report.writers.numbering import Kind, Medium, Numbering

_LINE_WIDTH = 66  # 14 cm in type of 12 points, and also the line of the standard classes
_KEY_PREFIX = "wabah:"
_PACKAGES = "\\usepackage{amsmath,amssymb,amsthm,graphicx,array,longtable,booktabs,float}"
# A citation follows the authors' names: as the year if natbib cites by year, and else as the style has it.
_CITATION = r"""\def\wabahcite#1{\expandafter\ifx\csname ifNAT@numbers\expandafter\endcsname\csname iffalse\endcsname
  \citeyearpar{#1}\else\cite{#1}\fi}"""  # not prose
# The figures are looked for beside the fragment, in whichever folder that is.
_FOLDER = r"""\def\wabahfolder{}
\ifdefined\CurrentFilePath\ifx\CurrentFilePath\empty\else\edef\wabahfolder{\CurrentFilePath/}\fi\fi"""


def write(document: Document, folder: str) -> Written:
    appendix = [replace(part, title=[f"{Kind.APPENDIX.word}: ", *inlines(part.title)]) for part in document.appendix]
    numbering = Numbering(replace(document, blocks=[*document.blocks, *appendix], appendix=()), Medium.REPORT)
    document = numbering.document
    setting = Setting(_LINE_WIDTH, citation="\\wabahcite", key_prefix=_KEY_PREFIX, figure_prefix="\\wabahfolder ")
    blocks = Blocks(numbering, folder, setting)
    new_theorem = f"\\newtheorem{{theorem}}{{{Kind.THEOREM.word}}}"
    lines = [
        *_instructions(document.title, new_theorem),
        f"\\ifdefined\\theorem\\else{new_theorem}\\fi",
        "\\begingroup",
        SETTINGS,
        _CITATION,
        _FOLDER,
        *_caption_names(),
        *blocks.lines(document.blocks, 0),
        "\\par\\endgroup\n",
    ]
    database = _database({*every_work(), *works_cited(document)})
    return Written("\n".join(lines).encode(), {**blocks.figures, BIBLIOGRAPHY: database.encode()})


def _caption_names() -> Iterator[str]:
    """A thesis that has left these in English gets the words that the references use. Any other keeps its own."""
    if language() == "en":
        return
    for kind, english in ((Kind.TABLE, "Table"), (Kind.FIGURE, "Figure")):
        name = f"\\{english.lower()}name"
        yield f"\\def\\wabahenglish{{{english}}}\\edef\\wabahname{{{name}}}"
        yield f"\\ifx\\wabahname\\wabahenglish\\def{name}{{{kind.word}}}\\fi"


def _comment(words: str) -> Iterator[str]:
    return (f"% {line}" for line in textwrap.wrap(say(words), 110))


def _instructions(title: str, new_theorem: str) -> Iterator[str]:
    yield f"% {escaped(title)}"
    yield from _comment(message("Input this file after the heading of a chapter. The preamble of the thesis needs:"))
    yield from ("%   \\usepackage[T1]{fontenc}", f"%   {_PACKAGES}", f"%   {new_theorem}")
    yield from _comment(message("Name the database of the references once, beside any of your own:"))
    yield f"%   \\bibliography{{{BIBLIOGRAPHY.removesuffix('.bib')}}}"


def _database(works: Iterable[Work]) -> str:
    warning = message(
        "This file has every work that a fragment may cite, and BibTeX lists only those that are cited. It is replaced "
        "whenever a fragment is written in this folder, so keep your own entries in another file."
    )
    entries = [_entry(work) for work in sorted(works, key=lambda work: work.key)]
    return "\n".join([BIBLIOGRAPHY_MARK, *_comment(warning), *entries]) + "\n"


def _entry(work: Work) -> str:
    fields = {
        "author": " and ".join(map(escaped, work.authors)),  # not prose
        "title": f"{{{escaped(work.title)}}}",  # the braces keep its capitals
        "journal": escaped(work.journal),
        "volume": escaped(work.volume),
        "pages": re.sub("[-–]+", "--", escaped(work.pages)),
        "publisher": escaped(work.publisher),
        "year": str(work.year),
    }
    lines = "".join(f"  {name} = {{{value}}},\n" for name, value in fields.items() if value)
    return f"\n@{'article' if work.journal else 'book'}{{{_KEY_PREFIX}{work.key},\n{lines}}}"
