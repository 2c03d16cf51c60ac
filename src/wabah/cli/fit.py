import click


@click.command(hidden=True)
def fit() -> None:
    raise click.UsageError("There is no such command yet.")
