"""Handing results over. They go to standard output, and all else to standard error, so that they can be piped."""

from __future__ import annotations

import json
import os
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from wabah.formats.csv_out import Cell, write_rows
from wabah.formats.tables_out import write_table
from wabah.messages import message, say, speaking

if TYPE_CHECKING:
    from wabah.report.document import Document

_WIDEST_TERMINAL = 130
_WIDTH_IN_A_PIPE = 100
_RUNS = message("runs")


def tell(said: str) -> None:
    click.echo(say(said), err=True)


def wrote(path: Path) -> None:
    tell(message("Wrote {file}.", file=path))


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        tell(message("Warning: {warning}", warning=warning))


def print_json(data: dict[str, Any]) -> None:
    click.echo(json.dumps(data, indent=1, allow_nan=False))


def terminal_width() -> int:
    """In a file or a pipe, text has one fixed width."""
    return min(shutil.get_terminal_size().columns, _WIDEST_TERMINAL) if sys.stdout.isatty() else _WIDTH_IN_A_PIPE


def has_colour() -> bool:
    return sys.stdout.isatty() and "NO_COLOR" not in os.environ and os.environ.get("TERM") != "dumb"


def print_document(document: Document) -> None:
    from wabah.report.writers.terminal import as_text

    click.echo(as_text(document, terminal_width(), has_colour()), nl=False)


def deliver(summary: Callable[[], Document | dict[str, Any]], rows: Iterable[Sequence[Cell]], out: Path | None) -> None:
    """With `--out -`, prints the table alone. Otherwise prints the summary, and writes the table to any `out`."""
    if str(out) == "-":
        with speaking("en"):
            write_rows(sys.stdout, rows)
        return
    if out:
        with speaking("en"):
            write_table(out, rows)
    shown = summary()
    if isinstance(shown, dict):
        print_json(shown)
    else:
        print_document(shown)
    if out:
        wrote(out)


@contextmanager
def progress_bar(what: str = _RUNS) -> Iterator[Callable[[int, int], None]]:
    """Gives a function to call with the number done and the number in all. The bar shows only in a terminal."""
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    columns = (BarColumn(), MofNCompleteColumn(), say(what), TimeRemainingColumn())
    with Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=False, disable=not sys.stderr.isatty()
    ) as bar:
        task = bar.add_task("", total=None)
        yield lambda done, count: bar.update(task, completed=done, total=count)
