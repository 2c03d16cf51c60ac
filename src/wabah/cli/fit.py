"""The command `fit`."""

import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import click

from wabah.api.model import Model
from wabah.cli.answering import answer, report_file
from wabah.cli.common import (
    FILE,
    check_outputs,
    command,
    names_in,
    option,
    progress_bar,
    takes_json,
    takes_model,
    takes_report,
    takes_table_options,
    takes_working,
)
from wabah.errors import InputError
from wabah.experiments.fitting.noise_kinds import NoiseKind
from wabah.messages import message


def _columns(observe: Sequence[str]) -> dict[str, str]:
    """Each --observe is X=COLUMN."""
    columns: dict[str, str] = {}
    for written in observe:
        name, _, column = written.partition("=")
        if not column or name in columns:
            cause = message("Each --observe needs a quantity of its own and a column.")
            raise InputError(cause, message("Write --observe I=cases."))
        columns[name] = column
    return columns


def _bounds(estimate: Sequence[str]) -> dict[str, str | None]:
    """Each --estimate lists names, of which any may be followed by =LOW..HIGH."""
    bounds = {}
    for written in names_in(estimate):
        name, _, ends = written.partition("=")
        bounds[name.strip()] = ends or None
    return bounds


@command(
    message(
        "Estimate values from a table of cases.\n\n{example}",
        example="\b\n"  # not prose
        "    wabah fit sir-fit simulated-cases --observe I=ill --estimate beta,gamma --noise poisson",
    )
)
@takes_model
@click.argument("data")
@option(
    "--observe", multiple=True, metavar="X=COLUMN", help=message("Also incidence:X=COLUMN and cumulative:X=COLUMN.")
)
@option(
    "--estimate",
    multiple=True,
    metavar="A,B=0..2",
    help=message('Parameters, "I(0)", and start or lead, with any bounds.'),
)
@option("--noise", type=click.Choice([kind.value for kind in NoiseKind]), default="gaussian", show_default=True)
@option("--start", metavar="DATE", help=message("When the model starts: a date, or a time of the data."))
@option("--time", metavar="COLUMN", help=message("The column of dates or times, if that is not plain."))
@option("--dates", type=click.Choice(["day-first", "month-first"]), help=message("Their order, if that is in doubt."))
@takes_table_options
@option("--starts", type=int, default=16, show_default=True, help=message("How many starts the search has."))
@option("--seed", type=int, default=0, show_default=True)
@takes_working
@takes_json
@option("--out", type=FILE, help=message("Write counts, fit and residuals as .csv or .xlsx; - for standard output."))
@option("--plot", type=FILE, help=message("Draw the fit to this .png, .svg or .pdf file."))
@option("--save", type=FILE, help=message("Write the fitted model to this .epi file."))
@takes_report
def fit(
    model: Model, data: str, observe: Sequence[str], estimate: Sequence[str], save: Path | None, **options: Any
) -> None:
    working, as_json, out, plot, report = map(options.pop, ("working", "as_json", "out", "plot", "report"))
    check_outputs(model, save, table=out, plot=plot, report=report, inputs=[data])
    columns, bounds = _columns(observe), _bounds(estimate)
    with progress_bar(message("stages")) as progress:
        found = model.fit(data, columns, bounds, progress=progress, **options)
    hint = message("Next: --plot fit.png draws the fit, and --report fit.docx writes the chapter.")
    files = [(plot, found.plot), *report_file(report, found)]
    if found.converged:
        files.append((save, partial(found.model.convert, to="epi")))
    answer(found, as_json, working, "" if plot or report else hint, out, found._rows(), files)
    sys.exit(0 if found.converged else 1)
