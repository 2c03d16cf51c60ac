"""Click's commands and options, with help that is a message:

    @command(message("List the example models."))
    @option("--out", help=message("Save a copy."))

Click would keep only the English, so the message is kept beside it, and said when the help is shown.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from wabah.messages import say

_Function = TypeVar("_Function", bound=Callable[..., Any])


class Option(click.Option):
    def __init__(self, *names: Any, help: str = "", **settings: Any) -> None:
        super().__init__(*names, help=help, **settings)
        self._help = help

    def get_help_record(self, ctx: click.Context) -> tuple[str, str] | None:
        self.help = say(self._help)
        return super().get_help_record(ctx)


class Command(click.Command):
    """Paragraphs of `help` and `epilog` are parted by an empty line. One that opens with \\b is not filled."""

    def __init__(self, name: str | None, *, help: str, epilog: str = "", **settings: Any) -> None:
        super().__init__(name, help=help, epilog=epilog, **settings)
        self._help, self._epilog = help, epilog

    def get_short_help_str(self, limit: int = 45) -> str:
        return say(self._help).partition("\n")[0]

    def format_help(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        self.help, self.epilog = say(self._help), say(self._epilog)
        super().format_help(ctx, formatter)


def option(*names: str, **settings: Any) -> Callable[[_Function], _Function]:
    return click.option(*names, cls=Option, **settings)


def command(help: str, epilog: str = "") -> Callable[[Callable[..., None]], Command]:
    return click.command(cls=Command, help=help, epilog=epilog)
