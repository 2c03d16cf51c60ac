"""`wabah examples`: the models and the tables that ship."""

from collections.abc import Mapping
from pathlib import Path

import click

from wabah.api.model import load
from wabah.cli.common import FILE, command, option, wrote
from wabah.errors import InputError, did_you_mean
from wabah.examples import example_files, example_tables
from wabah.formats.files import write_bytes
from wabah.messages import message, say, sentences


@command(message("List the example models, or print the one named."))
@click.argument("name", required=False)
@option("--out", type=FILE, help=message("Save a copy of the example to edit."))
def examples(name: str | None, out: Path | None) -> None:
    files = example_files() | example_tables()
    if name is None and out is None:
        _print_list(files)
    elif name not in files:
        cause = (
            message("There is no example called {name}.", name=name) if name else message("Name the example to copy.")
        )
        raise InputError(cause, did_you_mean(name or "", files, message("'wabah examples' lists them.")))
    elif out is None or str(out) == "-":
        click.echo(files[name].read_text(encoding="utf-8"), nl=False)
    elif out.exists():
        raise InputError(
            message("{file} already exists.", file=out), message("Choose another name, or remove that file.")
        )
    else:
        write_bytes(out, files[name].read_bytes())
        wrote(out)


def _print_list(files: Mapping[str, Path]) -> None:
    from wabah.formats.tables import read_table

    width = max(len(name) for name in files)
    for name, path in files.items():
        if path.suffix == ".epi":
            title = load(path).title
        else:
            title = say(message("Table: {about}", about=sentences(*read_table(path).comments[:2])))
        click.echo(f"{name:{width}}  {title}")
