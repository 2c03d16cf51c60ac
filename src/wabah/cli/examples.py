from pathlib import Path

import click

from wabah.api.model import load
from wabah.cli.common import FILE, tell
from wabah.errors import InputError, did_you_mean
from wabah.examples import example_files, example_tables
from wabah.formats.files import write_bytes


@click.command()
@click.argument("name", required=False)
@click.option("--out", type=FILE, help="Save a copy of the example to edit.")
def examples(name: str | None, out: Path | None) -> None:
    """List the example models, or print the one named."""
    from wabah.formats.tables import read_table

    files = example_files() | example_tables()
    if name is None and out is None:
        for key, path in files.items():
            title = load(path).title if path.suffix == ".epi" else f"Table: {' '.join(read_table(path).comments[:2])}"
            click.echo(f"{key:{max(map(len, files))}}  {title}")
    elif name not in files:
        remedy = did_you_mean(name or "", files, "'wabah examples' lists them.")
        raise InputError(f"There is no example called {name}." if name else "Name the example to copy.", remedy)
    elif out is None or str(out) == "-":
        click.echo(files[name].read_text(encoding="utf-8"), nl=False)
    elif out.exists():
        raise InputError(f"{out} already exists.", "Choose another name, or remove that file.")
    else:
        write_bytes(out, files[name].read_bytes())
        tell(f"Wrote {out}.")
