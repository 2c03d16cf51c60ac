"""`wabah serve`: starting the workbench."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING

import click

from wabah.cli.common import command, option, tell
from wabah.errors import InputError
from wabah.messages import message

if TYPE_CHECKING:
    from wabah.web.server import Workbench

_USUAL_PORT = 8742


@command(message("Open the workbench in your browser."))
@click.argument("source", metavar="[MODEL]", required=False)
@option("--port", type=click.IntRange(0, 65535), help=message("By default {port}, or any free one.", port=_USUAL_PORT))
@option("--no-browser", is_flag=True, help=message("Only print the address."))
def serve(source: str | None, port: int | None, no_browser: bool) -> None:
    import webbrowser

    opening = _name_and_text(source) if source else None
    with _listening(port, opening) as server, suppress(KeyboardInterrupt):
        click.echo(server.url)
        tell(message("The workbench runs at that address, on this computer only. Press Ctrl-C to stop it."))
        if not no_browser:
            webbrowser.open(server.url)
        server.serve_forever()


def _name_and_text(source: str) -> tuple[str, str]:
    from wabah.examples import locate
    from wabah.formats.files import read_bytes
    from wabah.formats.reading import MOST_FILE_BYTES, as_model_text

    path = locate(source)
    return path.name, as_model_text(read_bytes(path, MOST_FILE_BYTES), path.name)


def _listening(port: int | None, opening: tuple[str, str] | None) -> Workbench:
    """The usual port goes first, because a browser keeps the user's text for each port apart."""
    from wabah.web.server import Workbench

    if port is None:
        try:
            return Workbench(_USUAL_PORT, opening)
        except OSError:
            return Workbench(0, opening)  # any free port
    try:
        return Workbench(port, opening)
    except OSError as error:
        cause = message("Cannot use port {port}: {reason}.", port=port, reason=error.strerror)
        raise InputError(cause, message("Choose another with --port.")) from None
