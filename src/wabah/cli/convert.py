from pathlib import Path

import click

from wabah.api.model import Model
from wabah.cli.common import FILE, check_outputs, takes_model, warn, wrote
from wabah.formats.reading import READERS
from wabah.formats.writing import WRITERS
from wabah.messages import listing

FORMATS = [writer.name for writer in WRITERS]
_SUFFIXES = listing([writer.suffixes[0] for writer in WRITERS], "or")
_HELP = f"""Write a model as clean .epi, or for another program.

MODEL may be {listing([reader.name for reader in READERS], "or")}.
"""


@click.command(help=_HELP)
@takes_model
@click.option("--out", type=FILE, help=f"Write to this {_SUFFIXES} file.")
@click.option("--to", type=click.Choice(FORMATS), help="The format. By default that of --out, or else epi.")
def convert(model: Model, out: Path | None, to: str | None) -> None:
    check_outputs(model, out)
    path = None if str(out) == "-" else out
    content = model.convert(path, to=to)
    warn(model._model.doubts)
    if path:
        wrote(path)
    else:
        click.echo(content, nl=False)
