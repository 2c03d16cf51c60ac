import click


@click.command(hidden=True)
def convert() -> None:
    raise click.UsageError("There is no such command yet.")
