"""The `wabah` command. To add a subcommand, write it in a module of this folder and add it to the list below.

The exit status is 2 for bad input, and 1 for a computation or a claim that fails. So that `wabah --help` is quick,
nothing here imports NumPy, FLINT or the like until a subcommand runs.
"""

import atexit
import gc
import io
import os
import sys
from contextlib import ExitStack

import click

from wabah import __version__
from wabah.cli.analyze import analyze
from wabah.cli.check import check
from wabah.cli.common import tell
from wabah.cli.common.commands import Group, Option
from wabah.cli.common.language import language_asked_for, language_option
from wabah.cli.control import control
from wabah.cli.convert import convert
from wabah.cli.dynamics import bifurcate, delay
from wabah.cli.examples import examples
from wabah.cli.experiments import sensitivity, sweep
from wabah.cli.fit import fit
from wabah.cli.serve import serve
from wabah.cli.simulate import simulate
from wabah.errors import InputError, WabahError
from wabah.messages import message, speaking

_HELP = message(
    "Type a compartment model of an epidemic, and get its analysis.\n\n"
    "MODEL is a file, or one of the names that 'wabah examples' lists. Start with:\n\n{example}",
    example="\b\n    wabah analyze seis",  # not prose
)

_OBJECTS_BETWEEN_COLLECTIONS = 100_000

_LIST = [analyze, check, simulate, bifurcate, delay, sweep, sensitivity, fit, control, convert, serve, examples]

commands = Group("wabah", help=_HELP, commands=_LIST)
click.version_option(__version__, prog_name="wabah", cls=Option, help=message("Show the version and exit."))(commands)
for each in (commands, *commands.commands.values()):
    each.params.append(language_option())
    click.help_option("-h", "--help", cls=Option, help=message("Show this message and exit."))(each)


def _arguments() -> list[str]:
    """On Windows, Click would take a formula such as S*I for a pattern, and put the file sir.epi in its place.

    Given the arguments, it leaves them alone. Only the ~ for the home folder, which cmd does not know, is expanded.
    """
    if os.name == "nt":
        return [os.path.expanduser(word) for word in sys.argv[1:]]
    return sys.argv[1:]


def main() -> None:
    # On Windows, output to a file or a pipe would be in a code page that has no Greek letters.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and not stream.isatty():
            stream.reconfigure(encoding="utf-8", errors="replace")
    # The matrices are small, and starting BLAS threads costs more than they save.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Python's search for cycles among the many small objects of a derivation finds next to none, so it is made rare.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    arguments = _arguments()
    with ExitStack() as until_the_end:
        try:
            until_the_end.enter_context(speaking(language_asked_for(arguments)))
            sys.exit(commands(arguments, prog_name="wabah", standalone_mode=False) or 0)
        except click.UsageError:
            # Any other complaint has become an InputError, so this is a command line that names no command.
            tell(commands.get_help(click.Context(commands, info_name="wabah")))
            sys.exit(2)
        except click.Abort:
            tell(message("Stopped."))
            sys.exit(1)
        except WabahError as error:
            tell(message("Error: {error}", error=error.whole))
            sys.exit(2 if isinstance(error, InputError) else 1)
        except Exception as error:
            if os.environ.get("WABAH_DEBUG"):
                raise
            tell(_own_failure(error))
            sys.exit(1)


def _own_failure(error: Exception) -> str:
    return message(
        "Error: Wabah itself failed ({kind}: {error}). Your files are unchanged.\n"
        "Please report this with the model. Setting WABAH_DEBUG=1 shows the details.",
        kind=type(error).__name__,
        error=str(error),
    )
