"""Click's complaints about a command line, as messages. They are told apart by their types, and not by their words."""

import click

from wabah.errors import InputError, did_you_mean
from wabah.messages import Message, listing, message, sentences


def as_input_error(error: click.UsageError, path: str) -> InputError:
    """`path` is the command, as in "wabah analyze"."""
    remedy = message("'{command} --help' shows how to use it.", command=path)
    match error:
        case click.NoSuchOption():
            cause = message("There is no option {option}.", option=error.option_name)
            return InputError(cause, sentences(did_you_mean(error.option_name, error.possibilities or ()), remedy))
        case click.MissingParameter(param=click.Parameter() as parameter):
            return InputError(message("{name} is missing.", name=_name(parameter)), remedy)
        case click.BadParameter(param=click.Parameter() as parameter):
            return InputError(_what_it_takes(parameter) or error.format_message(), remedy)
        case click.BadOptionUsage():
            options = error.ctx.command.get_params(error.ctx) if error.ctx else []
            if any(isinstance(o, click.Option) and o.is_flag and error.option_name in o.opts for o in options):
                return InputError(message("{option} takes no value.", option=error.option_name), remedy)
            return InputError(message("{option} needs a value.", option=error.option_name), remedy)
    return InputError(error.format_message(), remedy)


def _name(parameter: click.Parameter) -> str:
    return parameter.opts[0] if isinstance(parameter, click.Option) else parameter.human_readable_name


def _what_it_takes(parameter: click.Parameter) -> Message | None:
    name, kind = _name(parameter), parameter.type
    if isinstance(kind, click.Choice):
        return message("{option} must be {choices}.", option=name, choices=listing(kind.choices, "or"))
    if isinstance(kind, click.IntRange) and kind.min is not None and kind.max is not None:
        return message(
            "{option} must be a whole number from {low} to {high}.", option=name, low=kind.min, high=kind.max
        )
    if kind is click.INT:
        return message("{option} must be a whole number.", option=name)
    if kind is click.FLOAT:
        return message("{option} must be a number, such as 2.5.", option=name)
    if isinstance(kind, click.Path):
        return message("{option} must be a file, and not a folder.", option=name)
    return None
