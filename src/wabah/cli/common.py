"""What the commands share: the model with its options, and where output goes."""

from __future__ import annotations

import functools
import json
import os
import re
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from wabah.api.model import Model, load
from wabah.errors import InputError
from wabah.formats.csv_out import Cell, write_rows
from wabah.formats.files import figure_format, may_be_the_same_file
from wabah.formats.tables_out import table_format, write_table
from wabah.report.writers.files import report_kind

if TYPE_CHECKING:
    from wabah.api.control import Control
    from wabah.api.fitting import Fit
    from wabah.report.document import Document

FILE = click.Path(dir_okay=False, path_type=Path, readable=False)

takes_report = click.option("--report", type=FILE, help="Write a chapter to this .html, .docx, .tex or .md file.")
takes_language = click.option("--lang", type=click.Choice(["en", "id"]), default="en", help="English or Indonesian.")


def takes_table_options(command: Callable[..., None]) -> Callable[..., None]:
    decimal = click.option(
        "--decimal", type=click.Choice(["point", "comma"]), help="The table's mark, if that is in doubt."
    )
    return decimal(click.option("--sheet", metavar="NAME", help="The sheet of a workbook.")(command))


def name_and_value(written: str, option: str, example: str) -> tuple[str, str]:
    name, equals, value = written.partition("=")
    if not equals:
        raise InputError(f"{option} {written} has no '='.", f"Write {option} {example}, with no spaces.")
    return name.strip(), value


def takes_model(command: Callable[..., None]) -> Callable[..., None]:
    @click.argument("source", metavar="MODEL")
    @click.option("--set", "settings", multiple=True, metavar="NAME=VALUE", help="Change a value. May be repeated.")
    @click.option("--scenario", metavar="NAME", help="Use one of the model's scenarios.")
    @functools.wraps(command)
    def with_model(source: str, settings: tuple[str, ...], scenario: str | None, **options: Any) -> None:
        model = load(source)
        model = model if scenario is None else model.with_scenario(scenario)
        command(model.with_values(dict(name_and_value(s, "--set", "beta=0.5") for s in settings)), **options)

    return with_model


def names_in(options: Iterable[str]) -> list[str]:
    """From repeated options, each a list with commas. A comma inside brackets belongs to its expression."""
    return [
        name.strip() for option in options for name in re.split(r",(?![^()]*\))(?![^][]*\])", option) if name.strip()
    ]


def check_outputs(
    model: Model,
    *paths: Path | None,
    table: Path | None = None,
    plot: Path | None = None,
    report: Path | None = None,
    inputs: Iterable[str | None] = (),
) -> None:
    """Before any work is done, so that none is lost."""
    if table:
        table_format(table)
    if plot:
        figure_format(plot)
    if report:
        report_kind(report)
    tables = model._model.grouped.files if model._model.grouped else ()
    taken = [Path(name) for name in (model._model.source, *tables, *inputs) if name]
    for path in (path for path in (table, *paths, plot, report) if path is not None and str(path) != "-"):
        if not path.parent.is_dir():
            raise InputError(f"Cannot write {path}: there is no folder {path.parent}.", "Make the folder first.")
        if any(may_be_the_same_file(path, other) for other in taken):
            raise InputError(f"Writing {path} would destroy an input or another result.", "Choose another name.")
        taken.append(path)


def deliver(summary: Callable[[], Document | dict[str, Any]], rows: Iterable[Sequence[Cell]], out: Path | None) -> None:
    """The table to standard output if asked for; else the summary there, and the table to any file."""
    if str(out) == "-":
        write_rows(sys.stdout, rows)
        return
    if out:
        write_table(out, rows)
    shown = summary()
    if isinstance(shown, dict):
        print_json(shown)
    else:
        print_document(shown)
    if out:
        tell(f"Wrote {out}.")


def hand_over(
    model: Model,
    found: Fit[Model] | Control,
    as_json: bool,
    out: Path | None,
    plot: Path | None,
    report: Path | None,
    lang: str,
) -> None:
    document, warnings = in_language(model, found._document(), found.warnings, lang)
    deliver(found.to_dict if as_json else lambda: document, found._rows(), out)
    warn(warnings)
    if plot:
        found.plot(plot)
        tell(f"Wrote {plot}.")
    if report:
        found.report(report, lang=lang)
        tell(f"Wrote {report}.")


@contextmanager
def progress_bar(what: str = "runs") -> Iterator[Callable[[int, int], None]]:
    """On standard error, and only if that is a terminal."""
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    columns = (BarColumn(), MofNCompleteColumn(), what, TimeRemainingColumn())
    with Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=False, disable=not sys.stderr.isatty()
    ) as bar:
        task = bar.add_task("", total=None)
        yield lambda done, count: bar.update(task, completed=done, total=count)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        click.echo(f"Warning: {warning}", err=True)


def tell(message: str) -> None:
    click.echo(message, err=True)


def print_json(data: dict[str, Any]) -> None:
    click.echo(json.dumps(data, indent=1, allow_nan=False))


def in_language(model: Model, document: Document, warnings: Iterable[str], lang: str) -> tuple[Document, list[str]]:
    from wabah.report.language import Translator

    translate = Translator(lang, model._model)
    return translate.document(document), list(map(translate, warnings))


def print_document(document: Document) -> None:
    from wabah.report.writers.terminal import WIDTH, as_text

    width = min(shutil.get_terminal_size().columns, WIDTH + 20) if sys.stdout.isatty() else WIDTH
    click.echo(as_text(document, width, colour=sys.stdout.isatty() and "NO_COLOR" not in os.environ), nl=False)
