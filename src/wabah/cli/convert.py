from pathlib import Path

import click

from wabah.api.conversion import FORMATS
from wabah.api.model import Model
from wabah.cli.common import FILE, check_outputs, takes_model, tell, warn


@click.command()
@takes_model
@click.option("--out", type=FILE, help="Write to this .epi, .tex, .xml, .ode, .m or .py file.")
@click.option("--to", type=click.Choice(FORMATS), help="The format. By default that of --out, or else epi.")
def convert(model: Model, out: Path | None, to: str | None) -> None:
    """Write a model as clean .epi, or for another program.

    MODEL may be pasted mathematics, LaTeX, MATLAB, XPPAUT or SBML.
    """
    check_outputs(model, out)
    path = None if str(out) == "-" else out
    content = model.convert(path, to=to)
    warn(model._model.doubts)
    if path:
        tell(f"Wrote {path}.")
    else:
        click.echo(content, nl=False)
