import click

from wabah.cli.common import tell
from wabah.errors import InputError

_USUAL_PORT = 8742


@click.command()
@click.argument("source", metavar="[MODEL]", required=False)
@click.option("--port", type=click.IntRange(0, 65535), help=f"By default {_USUAL_PORT}, or any free one.")
@click.option("--no-browser", is_flag=True, help="Only print the address.")
def serve(source: str | None, port: int | None, no_browser: bool) -> None:
    """Open the workbench in your browser."""
    import webbrowser
    from contextlib import suppress

    from wabah.examples import locate
    from wabah.formats.files import read_bytes
    from wabah.formats.reading import MOST_FILE_BYTES, as_model_text
    from wabah.web.server import Workbench

    path = locate(source) if source else None
    opening = (path.name, as_model_text(read_bytes(path, MOST_FILE_BYTES), path.name)) if path else None
    try:
        server = Workbench(_USUAL_PORT if port is None else port, opening)
    except OSError as error:
        if port is not None:
            raise InputError(f"Cannot use port {port}: {error.strerror}.", "Choose another with --port.") from None
        server = Workbench(0, opening)
    with server, suppress(KeyboardInterrupt):
        click.echo(server.url)
        tell("The workbench runs at that address, on this computer only. Press Ctrl-C to stop it.")
        if not no_browser:
            webbrowser.open(server.url)
        server.serve_forever()
