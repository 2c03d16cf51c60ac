import click


@click.command(hidden=True)
def serve() -> None:
    raise click.UsageError("There is no such command yet.")
