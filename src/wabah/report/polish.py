"""Typesetting the names that stand in a document's sentences."""

import re
from dataclasses import replace

from wabah.analysis.status import Status
from wabah.model.model import Model
from wabah.model.printing import GREEK
from wabah.report.document import (
    R0,
    Document,
    Inline,
    Line,
    Verbatim,
    inlines,
    reworded,
    variable,
)

# A name that is part of a formula in the model language, or of an option, stays with it.
_ALONE = re.compile(r"(?<![\w*/^'=[-])([A-Za-z]\w*)(?![\w*/^'=([-])")


class _Polisher:
    def __init__(self, model: Model) -> None:
        names = {*model.states, *model.parameters, *model.definitions}
        self._names = {n for n in names if not n.isalpha() or n in GREEK or (len(n) == 1 and n not in "aA")}

    def _words(self, text: str) -> str:
        return text.replace("the file's values", "the given values").replace("the file's delay", "the given delay")

    def heading(self, text: str) -> str:
        return re.sub(r"\bR0\b", "R₀", self._words(text))

    def line(self, line: Line) -> list[Inline]:
        found: list[Inline] = []
        for part in inlines(line):
            if not isinstance(part, str) or isinstance(part, Verbatim | Status):
                found.append(part)
                continue
            for i, word in enumerate(_ALONE.split(self._words(part))):
                typeset = variable(word) if word in self._names else R0 if word == "R0" else None
                if i % 2 and typeset:
                    found.append(typeset)
                elif found and type(found[-1]) is str:
                    found[-1] += word
                else:
                    found.append(word)
        return found


def polished(document: Document, model: Model) -> Document:
    polisher = _Polisher(model)
    return replace(document, blocks=reworded(document.blocks, polisher.line, polisher.heading))
