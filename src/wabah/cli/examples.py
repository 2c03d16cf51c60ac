"""`wabah examples`: the models and the tables that ship."""

from collections.abc import Mapping
from pathlib import Path

import click

from wabah.api.model import load
from wabah.cli.common import FILE, wrote
from wabah.errors import InputError, did_you_mean
from wabah.examples import example_files, example_tables
from wabah.formats.files import write_bytes


@click.command()
@click.argument("name", required=False)
@click.option("--out", type=FILE, help="Save a copy of the example to edit.")
def examples(name: str | None, out: Path | None) -> None:
    """List the example models, or print the one named."""
    files = example_files() | example_tables()
    if name is None and out is None:
        _print_list(files)
    elif name not in files:
        cause = f"There is no example called {name}." if name else "Name the example to copy."
        raise InputError(cause, did_you_mean(name or "", files, "'wabah examples' lists them."))
    elif out is None or str(out) == "-":
        click.echo(files[name].read_text(encoding="utf-8"), nl=False)
    elif out.exists():
        raise InputError(f"{out} already exists.", "Choose another name, or remove that file.")
    else:
        write_bytes(out, files[name].read_bytes())
        wrote(out)


def _print_list(files: Mapping[str, Path]) -> None:
    from wabah.formats.tables import read_table

    width = max(len(name) for name in files)
    for name, path in files.items():
        title = load(path).title if path.suffix == ".epi" else f"Table: {' '.join(read_table(path).comments[:2])}"
        click.echo(f"{name:{width}}  {title}")
