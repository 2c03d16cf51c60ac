import sys
from pathlib import Path
from typing import Any

import click

from wabah.api.model import Model
from wabah.cli.common import FILE, check_outputs, print_document, takes_model, tell, warn
from wabah.errors import ComputationError
from wabah.formats.csv_out import write_rows


@click.command()
@takes_model
@click.option("--until", type=float, metavar="T", help="The last time. By default, the end of the 'time:' line.")
@click.option("--method", type=click.Choice(["auto", "rk4", "scipy"]), default="auto", help="rk4 needs --step.")
@click.option("--step", type=float, metavar="H", help="The fixed step of classical RK4.")
@click.option("--rtol", type=float, default=1e-9, show_default=True, help="The relative tolerance of each step.")
@click.option("--rows", type=int, metavar="N", help="Rows in the table. By default 1001, or every RK4 step.")
@click.option("--out", type=FILE, help="Write the table as CSV; - for standard output.")
@click.option("--plot", type=FILE, help="Draw it to this .png, .svg or .pdf file.")
def simulate(model: Model, out: Path | None, plot: Path | None, **settings: Any) -> None:
    """Solve the equations from the initial values."""
    check_outputs(model, out, plot)
    if plot:
        from wabah.report.figures import figure_format

        figure_format(plot)
    run = model._simulate(**settings)
    if str(out) == "-":
        write_rows(sys.stdout, run._rows())
    else:
        print_document(run._document(warnings=False))
    warn(run.warnings)
    if out and str(out) != "-":
        run.to_csv(out)
        tell(f"Wrote {out}.")
    if plot:
        run.plot(plot)
        tell(f"Wrote {plot}.")
    if run.stopped:
        raise ComputationError(f"The run stopped early: {run.stopped}.", "The results up to that time are kept.")
