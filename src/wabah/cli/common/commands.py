"""Click's commands and options, in the language that is spoken. Their help is a message:

    @command(message("List the example models."))
    @option("--out", help=message("Save a copy."))

Click would keep only the English, so the message is kept beside it, and said when the help is shown.
"""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import click

from wabah.cli.common.usage import as_input_error
from wabah.errors import InputError, did_you_mean
from wabah.messages import message, say, sentences

_Function = TypeVar("_Function", bound=Callable[..., Any])


class Option(click.Option):
    def __init__(self, names: Sequence[str], help: str = "", show_default: bool = False, **settings: Any) -> None:
        super().__init__(names, help=help, **settings)
        # As a string, the default is written as it would be typed.
        default = message("[default: {value}]", value=str(self.default)) if show_default else ""
        self._help = sentences(help, default)

    def get_help_record(self, ctx: click.Context) -> tuple[str, str] | None:
        self.help = say(self._help)
        return super().get_help_record(ctx)


class Command(click.Command):
    """Paragraphs of `help` and `epilog` are parted by an empty line. One that opens with \\b is not filled."""

    # They are refused in `parse_args`.
    allow_extra_args = True

    def __init__(self, name: str | None, *, help: str, epilog: str = "", **settings: Any) -> None:
        super().__init__(name, help=help, epilog=epilog, add_help_option=False, **settings)
        self._help, self._epilog = help, epilog

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        try:
            left = super().parse_args(ctx, args)
        except click.exceptions.NoArgsIsHelpError:
            raise
        except click.UsageError as error:
            error.ctx = ctx
            raise as_input_error(error, ctx.command_path) from None
        if left and not isinstance(self, click.Group):
            cause = message("{words} was not expected here.", words=" ".join(left))
            raise InputError(cause, message("Put quotes around a name or a formula that has spaces."))
        return left

    def get_short_help_str(self, limit: int = 45) -> str:
        return say(self._help).partition("\n")[0]

    def format_help(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        self.help, self.epilog = say(self._help), say(self._epilog)
        super().format_help(ctx, formatter)

    def format_usage(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        formatter.write_usage(ctx.command_path, " ".join(self.collect_usage_pieces(ctx)), say(message("Usage:")) + " ")

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        records = (each.get_help_record(ctx) for each in self.get_params(ctx) if isinstance(each, click.Option))
        with formatter.section(say(message("Options"))):
            formatter.write_dl([record for record in records if record])


class Group(Command, click.Group):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        super().format_options(ctx, formatter)
        with formatter.section(say(message("Commands"))):
            formatter.write_dl([(name, each.get_short_help_str(80)) for name, each in sorted(self.commands.items())])

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        if cmd_name not in self.commands:
            remedy = did_you_mean(cmd_name, self.commands, message("'wabah --help' lists them."))
            raise InputError(message("There is no command {name}.", name=cmd_name), remedy)
        return self.commands[cmd_name]


def option(*names: str, **settings: Any) -> Callable[[_Function], _Function]:
    return click.option(*names, cls=Option, **settings)


def command(help: str, epilog: str = "") -> Callable[[Callable[..., None]], Command]:
    return click.command(cls=Command, help=help, epilog=epilog)
