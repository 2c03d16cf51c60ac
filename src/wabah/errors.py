"""The errors that users meet. Each gives the place, the cause and a remedy:

my.epi, line 2: This '(' is never closed.
    I' = b*(S - 1
           ^
Add the ')' that it lacks.
"""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass

_WIDEST_EXCERPT = 100


@dataclass(frozen=True)
class Place:
    """A stretch of one line of a file. Lines count from 1, columns from 0."""

    file: str
    line: int
    text: str
    column: int = 0
    width: int = 1

    def excerpt(self) -> str:
        """The line with carets under the stretch. Of a long line, only the part around the stretch is shown."""
        start = max(0, min(self.column - _WIDEST_EXCERPT // 2, len(self.text) - _WIDEST_EXCERPT))
        shown = "".join(c if c.isprintable() else " " for c in self.text[start : start + _WIDEST_EXCERPT])
        indent = self.column - start
        carets = "^" * max(1, min(self.width, len(shown) - indent))
        return f"    {shown}\n    {' ' * indent}{carets}"


class WabahError(Exception):
    """The base of every error that Wabah raises on purpose."""

    def __init__(self, cause: str, remedy: str = "", place: Place | None = None) -> None:
        super().__init__(cause, remedy, place)
        self.cause, self.remedy, self.place = cause, remedy, place

    def __str__(self) -> str:
        lines = [self.cause]
        if self.place:
            where = f"{self.place.file}, line {self.place.line}" if self.place.line else self.place.file
            lines = [f"{where}: {self.cause}", self.place.excerpt()]
        if self.remedy:
            lines.append(self.remedy)
        return "\n".join(lines)


class InputError(WabahError):
    """A model, a table or an option cannot be used as it stands."""


class ComputationError(WabahError):
    """The input was sound, but the computation could not be finished."""


def closest(word: str, known: Iterable[str]) -> str | None:
    """The known word that `word` is most likely a slip for."""
    by_folded = {name.casefold().replace("_", ""): name for name in sorted(known) if name != word}
    matches = difflib.get_close_matches(word.casefold().replace("_", ""), by_folded, n=1, cutoff=0.7)
    return by_folded[matches[0]] if matches else None


def did_you_mean(word: str, known: Iterable[str], otherwise: str = "") -> str:
    match = closest(word, known)
    return f"Did you mean {match}?" if match else otherwise


def listing(words: Iterable[str], conjunction: str = "and") -> str:
    """The words as a sentence lists them: "S, E and I"."""
    *most, last = list(words) or [""]
    return f"{', '.join(most)} {conjunction} {last}" if most else last
