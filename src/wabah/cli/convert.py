from pathlib import Path

import click

from wabah.api.model import Model
from wabah.cli.common import FILE, check_outputs, command, option, takes_model, warn, wrote
from wabah.formats.reading import MODEL_LANGUAGE, READERS
from wabah.formats.writing import WRITERS
from wabah.messages import listing, message

FORMATS = [writer.name for writer in WRITERS]
_SUFFIXES = listing([writer.suffixes[0] for writer in WRITERS], "or")
_HELP = message(
    "Write a model as clean .epi, or for another program.\n\nMODEL may be pasted mathematics, {formats}.",
    formats=listing([reader.name for reader in READERS if reader is not MODEL_LANGUAGE], "or"),
)


@command(_HELP)
@takes_model
@option("--out", type=FILE, help=message("Write to this {suffixes} file.", suffixes=_SUFFIXES))
@option("--to", type=click.Choice(FORMATS), help=message("The format. By default that of --out, or else epi."))
def convert(model: Model, out: Path | None, to: str | None) -> None:
    check_outputs(model, out)
    path = None if str(out) == "-" else out
    content = model.convert(path, to=to)
    warn(model._model.doubts)
    if path:
        wrote(path)
    else:
        click.echo(content, nl=False)
