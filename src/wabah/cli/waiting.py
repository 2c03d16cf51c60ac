"""What a terminal shows while the theorems are sought: R0, the equilibria, and the subject that is being tried.

It is drawn on standard error and wiped at the end, so the results are printed just as they are into a pipe. Each
drawing takes the cursor back to where it began. Wiping is then the same whenever Ctrl-C comes: clear all below the
cursor. It cannot go back to a line that has scrolled away, so the drawing is cut to the height of the terminal.
"""

import shutil
from dataclasses import replace
from types import TracebackType
from typing import Self

import click

from wabah.analysis.proofs.subjects import Subject
from wabah.analysis.result import Analysis
from wabah.messages import message, say
from wabah.report.screen.theorems import matter
from wabah.report.screen.whole import first_lines

_CLEAR_BELOW = "\r\x1b[J"
_UP = "\x1b[A"


class Waiting:
    """A `Watcher` of an analysis. If the user gives up on the theorems, it keeps all else in `without_theorems`."""

    def __init__(self) -> None:
        size = shutil.get_terminal_size()
        # Some terminals start a new line as soon as the last column is filled.
        self._width, self._height = size.columns - 1, size.lines
        self._lines: list[str] = []
        self.without_theorems: Analysis | None = None

    def __enter__(self) -> Self:
        self._draw(message("Finding R0 and the equilibria..."))
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        click.echo(_CLEAR_BELOW, nl=False, err=True)

    def before_the_theorems(self, analysis: Analysis) -> None:
        self.without_theorems = replace(analysis, request=replace(analysis.request, with_proofs=False))
        self._lines = [*first_lines(analysis, self._width), ""]
        if len(self._lines) >= self._height:
            self._lines = [line for line in self._lines if line][: self._height - 1]

    def seeking(self, subject: Subject) -> None:
        self._draw(message("Seeking a proof of {matter}...", matter=matter(subject)))

    def _draw(self, progress: str) -> None:
        drawing = "\n".join([*self._lines, say(progress)[: self._width]])
        click.echo(_CLEAR_BELOW + drawing + "\r" + _UP * len(self._lines), nl=False, err=True)
