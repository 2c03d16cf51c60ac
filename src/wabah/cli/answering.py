"""How `check`, `bifurcate`, `delay`, `fit` and `control` answer: a screen, the files, a hint, and last the warnings."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

import click

from wabah.cli.common import deliver, warn, wrote
from wabah.cli.common.output import has_colour, terminal_width
from wabah.formats.csv_out import Cell
from wabah.formats.tables_out import write_table
from wabah.messages import say, speaking

if TYPE_CHECKING:
    from wabah.api.reported import Reported
    from wabah.cli.common.reports import ReportWanted
    from wabah.report.document import Document
    from wabah.report.screen.commands.frame import Answer

# A file that may have been asked for, and what writes it.
Output = tuple[Path | None, Callable[[Path], object]]


class Result(Protocol):
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]: ...

    def _document(self) -> Document: ...

    def _answer(self) -> Answer: ...


def answer(
    found: Result,
    as_json: bool,
    working: bool,
    hint: str,
    out: Path | None = None,
    rows: Iterable[Sequence[Cell]] = (),
    files: Sequence[Output] = (),
) -> None:
    """With `--out -`, the table of `rows` stands in place of the answer."""
    from wabah.report.screen.commands.frame import framed

    asked = [(path, write) for path, write in files if path]
    closing = None
    if str(out) == "-" or as_json or working:
        deliver(found.to_dict if as_json else found._document, rows, out)
    else:
        if out:
            with speaking("en"):
                write_table(out, rows)
        spare = len(asked) + bool(out)
        shown = framed(found._answer(), found.warnings, terminal_width(), has_colour(), hint, spare)
        click.echo(shown.results, nl=False)
        closing = shown.closing
        if out:
            wrote(out)
    try:
        for path, write in asked:
            write(path)
            wrote(path)
    finally:  # a figure that cannot be drawn must not hide the warnings
        if closing is None:
            warn(found.warnings)
        else:
            click.echo(closing, nl=False, err=True)


@contextmanager
def spinner(doing: str) -> Iterator[None]:
    """For work whose length is not known beforehand. It shows only in a terminal, and is gone afterwards."""
    if not sys.stderr.isatty():
        yield
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TimeElapsedColumn

    columns = (SpinnerColumn("line"), say(doing), TimeElapsedColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as shown:
        shown.add_task("", total=None)
        yield


def report_file(report: ReportWanted | None, found: Reported) -> list[Output]:
    return [(report.path, lambda _: report.write(found))] if report else []
