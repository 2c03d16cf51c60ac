"""The commands `bifurcate` and `delay`."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import click

from wabah.api.model import Model
from wabah.cli.answering import answer, spinner
from wabah.cli.common import (
    FILE,
    check_outputs,
    command,
    names_in,
    option,
    progress_bar,
    takes_json,
    takes_model,
    takes_working,
)
from wabah.errors import InputError
from wabah.messages import message

_at = option("--at", type=float, metavar="T", help=message("Freeze rates that depend on time at this time."))
_out = option("--out", type=FILE, help=message("Write the curves to a .csv or .xlsx file; - for standard output."))
_plot = option("--plot", type=FILE, help=message("Draw it to this .png, .svg or .pdf file."))


def _ranges(
    names: Sequence[str], lows: Sequence[float], highs: Sequence[float]
) -> dict[str, tuple[float, float] | None]:
    """Either every parameter has its range on the command line, or none has."""
    is_repeated = len(set(names)) < len(names)
    if is_repeated or len(lows) != len(highs) or len(lows) not in (0, len(names)):
        cause = message("Each parameter needs its own --from and --to.")
        raise InputError(cause, message("Write --parameter beta --from 0.1 --to 2."))
    if not lows:
        return dict.fromkeys(names)
    return {name: (low, high) for name, low, high in zip(names, lows, highs, strict=True)}


@command(
    message(
        "Follow the equilibria as a parameter moves.\n\n"
        "For curves and regimes in two parameters, give --parameter, --from and --to twice."
    )
)
@takes_model
@option("--parameter", "names", multiple=True, metavar="NAME", help=message("By default, a transmission parameter."))
@option("--from", "lows", multiple=True, type=float, metavar="A", help=message("By default, from its 'range' line."))
@option("--to", "highs", multiple=True, type=float, metavar="B")
@option("--show", multiple=True, metavar="X,Y", help=message("The classes to draw."))
@option("--against", type=click.Choice(["parameter", "R0"], case_sensitive=False), default="parameter")
@option("--no-orbits", is_flag=True, help=message("Do not follow the periodic orbits."))
@_at
@takes_working
@takes_json
@_out
@_plot
def bifurcate(
    model: Model,
    names: Sequence[str],
    lows: Sequence[float],
    highs: Sequence[float],
    show: Sequence[str],
    against: str,
    no_orbits: bool,
    at: float | None,
    working: bool,
    as_json: bool,
    out: Path | None,
    plot: Path | None,
) -> None:
    check_outputs(model, table=out, plot=plot)
    ranges = _ranges(names, lows, highs)
    is_plane = len(ranges) > 1
    with progress_bar(message("parts")) if is_plane else spinner(message("Following the branches")) as progress:
        found = model.bifurcate(ranges, orbits=not no_orbits, at=at, progress=progress)
    hint = message("Next: --working lists every branch, and --plot diagram.png draws them.")
    if is_plane:
        hint = message("Next: --working says how each curve ends, and --plot map.png draws the regimes.")
    draw = partial(found.plot, show=names_in(show), against_r0=against.lower() == "r0")
    answer(found, as_json, working, "" if plot else hint, out, found._rows(), [(plot, draw)])


@command(message("Find the delays at which stability changes."))
@takes_model
@option("--parameter", metavar="NAME", help=message("The delay, if the model has more than one."))
@option(
    "--to", type=float, metavar="T", help=message("The longest delay to search or draw. By default 20 times its own.")
)
@_at
@takes_working
@takes_json
@_out
@_plot
def delay(
    model: Model,
    parameter: str | None,
    to: float | None,
    at: float | None,
    working: bool,
    as_json: bool,
    out: Path | None,
    plot: Path | None,
) -> None:
    check_outputs(model, table=out, plot=plot)
    with spinner(message("Seeking the critical delays")):
        found = model.delay(parameter, to=to, at=at)
    hint = message("Next: --working shows the characteristic equations, and --plot roots.png draws the roots.")
    answer(found, as_json, working, "" if plot else hint, out, found._rows(), [(plot, found.plot)])
