"""The `wabah` command. To add a subcommand, write it in a module of this folder and add it to the list below.

The exit status is 2 for bad input, and 1 for a computation or a claim that fails. So that `wabah --help` is quick,
nothing here imports NumPy, FLINT or the like until a subcommand runs.
"""

import io
import os
import sys
from contextlib import ExitStack

import click

from wabah import __version__
from wabah.cli.analyze import analyze
from wabah.cli.check import check
from wabah.cli.common import tell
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


@click.group(
    commands=[analyze, check, simulate, bifurcate, delay, sweep, sensitivity, fit, control, convert, serve, examples],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, prog_name="wabah")
def commands() -> None:
    """Type a compartment model of an epidemic, and get its analysis.

    MODEL is a file, or one of the names that 'wabah examples' lists. Start with:

    \b
        wabah analyze seis
    """


for each in (commands, *commands.commands.values()):
    each.params.append(language_option())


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
    arguments = _arguments()
    with ExitStack() as until_the_end:
        try:
            until_the_end.enter_context(speaking(language_asked_for(arguments)))
            commands(arguments, prog_name="wabah")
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
