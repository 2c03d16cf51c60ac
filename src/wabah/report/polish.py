"""Typesetting the names that stand in a document's sentences, so that "beta" reads as the Greek letter in a report.

Sentences are written for a terminal, with names as plain words. They also speak of "the file", which a reader of the
report has never seen.
"""

import re
from dataclasses import replace

from wabah.analysis.status import Status
from wabah.model.model import Model
from wabah.model.printing import GREEK
from wabah.report.document import R0, Document, Inline, Line, Math, Verbatim, inlines, reworded, variable

# A name that is part of a formula in the model language, or of an option, stays with it.
_WORD_ON_ITS_OWN = re.compile(r"(?<![\w*/^'=[-])([A-Za-z]\w*)(?![\w*/^'=([-])")


def polished(document: Document, model: Model) -> Document:
    names = {*model.states, *model.parameters, *model.definitions}
    formulas = {"R0": R0} | {name: variable(name) for name in names if not _may_be_a_word(name)}
    return replace(document, blocks=reworded(document.blocks, lambda line: _line(line, formulas), _heading))


def _may_be_a_word(name: str) -> bool:
    """A parameter called "rate" or "a" cannot be told from the English word, so it stays text."""
    if not name.isalpha() or name in GREEK:
        return False
    return len(name) > 1 or name in ("a", "A")


def _without_the_file(text: str) -> str:
    return text.replace("the file's values", "the given values").replace("the file's delay", "the given delay")


def _heading(text: str) -> str:
    return re.sub(r"\bR0\b", "R₀", _without_the_file(text))


def _line(line: Line, formulas: dict[str, Math]) -> list[Inline]:
    parts: list[Inline] = []
    for part in inlines(line):
        if isinstance(part, Math | Verbatim | Status):
            parts.append(part)
            continue
        # The split gives the words at the odd places, and what lies between them at the even ones.
        for i, piece in enumerate(_WORD_ON_ITS_OWN.split(_without_the_file(part))):
            if i % 2 == 1 and piece in formulas:
                parts.append(formulas[piece])
            elif parts and type(parts[-1]) is str:  # and not Verbatim or Status
                parts[-1] += piece
            else:
                parts.append(piece)
    return parts
