import click


@click.command(hidden=True)
def control() -> None:
    raise click.UsageError("There is no such command yet.")
