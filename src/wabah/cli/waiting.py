"""What a terminal shows while the theorems are sought: R0, the equilibria, and the subject that is being tried.

It is drawn on standard error and wiped at the end, so the results are printed just as they are into a pipe. Only what
is still on the screen can be wiped, so it is cut to the terminal's height.
"""

from dataclasses import replace
from types import TracebackType
from typing import Self

from rich.console import Console
from rich.live import Live
from rich.text import Text

from wabah.analysis.proofs.methods import Subject
from wabah.analysis.result import Analysis
from wabah.messages import message, say
from wabah.report.screen.theorems import matter
from wabah.report.screen.whole import first_lines


class Waiting:
    """A `Watcher` of an analysis. If the user gives up on the theorems, it keeps all else in `without_theorems`."""

    def __init__(self) -> None:
        self._console = Console(stderr=True)
        self._live = Live(
            console=self._console, auto_refresh=False, transient=True, redirect_stdout=False, redirect_stderr=False
        )
        self._lines: list[str] = []
        self.without_theorems: Analysis | None = None

    def __enter__(self) -> Self:
        self._live.start()
        self._draw(message("Finding R0 and the equilibria..."))
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self._live.stop()

    def before_the_theorems(self, analysis: Analysis) -> None:
        self.without_theorems = replace(analysis, request=replace(analysis.request, with_proofs=False))
        self._lines = [*first_lines(analysis, self._width), ""]

    def seeking(self, subject: Subject) -> None:
        self._draw(message("Seeking a proof of {matter}...", matter=matter(subject)))

    @property
    def _width(self) -> int:
        """It leaves room for the ^C that a terminal echoes, which would otherwise start a line that is not wiped."""
        return max(self._console.width - 3, 1)

    def _draw(self, progress: str) -> None:
        lines = self._lines
        room = max(self._console.height - 2, 0)
        if len(lines) > room:
            lines = [line for line in lines if line][:room]
        status = Text(say(progress), "dim")
        status.truncate(self._width)
        self._live.update(Text("\n").join([*map(Text, lines), status]), refresh=True)
