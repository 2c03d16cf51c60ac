"""The commands `sweep` and `sensitivity`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from wabah.api.model import Model
from wabah.cli.common import (
    FILE,
    check_outputs,
    command,
    deliver,
    name_and_value,
    names_in,
    option,
    progress_bar,
    takes_json,
    takes_model,
    takes_table_options,
    tell,
    warn,
    wrote,
)
from wabah.experiments.sensitivity.methods import Method
from wabah.messages import message

_QUANTITIES = message(
    "A quantity is the name of a constant definition, or one of these, where X is a class, a definition or a sum:\n\n"
    "{quantities}",
    quantities="\b\n"  # not prose
    "  R0  threshold:PARAMETER  disease_free:X\n"
    "  endemic:X  endemic_count  stable_endemic_count\n"
    "  peak:X  peak_time:X  final:X  total:X  final_size",
)


def _ranges(vary: Sequence[str]) -> dict[str, str | None]:
    """Each --vary is NAME=VALUES, or a list of names that take their ranges from the model."""
    ranges: dict[str, str | None] = {}
    for written in vary:
        if "=" in written:
            name, values = name_and_value(written, "--vary", "beta=0.1..2")
            ranges[name] = values
        else:
            ranges |= dict.fromkeys(names_in([written]))
    return ranges


@command(
    message(
        "Compute quantities over many sets of values.\n\n"
        "With --out, an interrupted sweep resumes when the same command is run again."
    ),
    epilog=_QUANTITIES,
)
@takes_model
@option(
    "--vary", multiple=True, metavar="NAME=VALUES", help=message("beta=0.1..2, 0.1..2:50, 0.1..2:50:log or 0,20,40.")
)
@option("--of", multiple=True, metavar="QUANTITY", help=message("What to compute; R0 by default. May be repeated."))
@option("--samples", type=int, metavar="N", help=message("A Latin hypercube of N runs in place of a grid."))
@option("--seed", type=int, default=0, show_default=True, help=message("For the Latin hypercube."))
@option("--table", metavar="FILE", help=message("A CSV or xlsx file with a run in each row."))
@takes_table_options
@option(
    "--column", multiple=True, metavar="NAME=COLUMN", help=message("Set a parameter from this column of the table.")
)
@option("--until", type=float, metavar="T", help=message("The end of each run. By default, that of the 'time:' line."))
@option("--rtol", type=float, default=1e-8, show_default=True, help=message("The relative tolerance of each step."))
@option("--scheduler", metavar="ADDRESS", help=message("Run on this Dask cluster."))
@option("--out", type=FILE, help=message("Stream the table to a .csv or .xlsx file; - for standard output."))
@option("--plot", type=FILE, help=message("Draw it to this .png, .svg or .pdf file."))
def sweep(
    model: Model,
    vary: Sequence[str],
    of: Sequence[str],
    column: Sequence[str],
    out: Path | None,
    plot: Path | None,
    **options: Any,
) -> None:
    check_outputs(model, table=out, plot=plot, inputs=[options["table"]])
    columns = dict(name_and_value(written, "--column", "eta_h=recovered") for written in column)
    to_standard_output = str(out) == "-"
    file = None if to_standard_output else out
    with progress_bar() as progress:
        quantities = names_in(of) or ["R0"]
        found = model.sweep(_ranges(vary), quantities, columns=columns, out=file, progress=progress, **options)
    if to_standard_output:
        deliver(found._document, found._rows(), out)
        # No summary is printed, so the table's notes and credits go to standard error.
        for note in found._table.design.notes:
            tell(note)
    else:
        deliver(found._document, found._rows(), None)  # any file was written as the sweep went
    warn(found.warnings)
    if found._table.resumed:
        tell(message("Resumed after run {run:,}.", run=found._table.resumed))
    if file:
        wrote(file)
    if plot:
        found.plot(plot)
        wrote(plot)


@command(message("Find which parameters matter most."), epilog=_QUANTITIES)
@takes_model
@option("--method", type=click.Choice([method.value for method in Method]), default="local", show_default=True)
@option("--of", multiple=True, metavar="QUANTITY", help=message("By default R0, and for local the endemic state too."))
@option("--vary", multiple=True, metavar="NAME[=A..B]", help=message("The parameters to study. By default, all."))
@option("--spread", type=float, default=0.2, show_default=True, help=message("The range of a parameter that has none."))
@option("--samples", type=int, metavar="N", help=message("By default 1000 for prcc and 1024 for sobol."))
@option("--seed", type=int, default=0, show_default=True)
@option("--until", type=float, metavar="T", help=message("The end of each run. By default, that of the 'time:' line."))
@takes_json
@option("--out", type=FILE, help=message("Write the indices to a .csv or .xlsx file; - for standard output."))
@option("--plot", type=FILE, help=message("Draw a tornado plot to this .png, .svg or .pdf file."))
def sensitivity(
    model: Model,
    vary: Sequence[str],
    of: Sequence[str],
    as_json: bool,
    out: Path | None,
    plot: Path | None,
    **options: Any,
) -> None:
    check_outputs(model, table=out, plot=plot)
    with progress_bar() as progress:
        found = model.sensitivity(names_in(of), vary=_ranges(vary), progress=progress, **options)
    deliver(found.to_dict if as_json else found._document, found._rows(), out)
    warn(found.warnings)
    if plot:
        found.plot(plot)
        wrote(plot)
