"""The options that several commands take, as decorators, and the reading of their values."""

import functools
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import click

from wabah.api.model import load
from wabah.errors import InputError
from wabah.messages import LANGUAGES, speaking

Command = Callable[..., None]

FILE = click.Path(dir_okay=False, path_type=Path, readable=False)
_COMMA_OUTSIDE_BRACKETS = re.compile(r",(?![^()]*\))(?![^][]*\])")

takes_report = click.option("--report", type=FILE, help="Write a chapter to this .html, .docx, .tex or .md file.")


def takes_language(command: Command) -> Command:
    """Adds --lang. It is read before any other option, and the language is spoken until the command ends."""

    def speak(context: click.Context, _: click.Parameter, code: str) -> None:
        context.with_resource(speaking(code))

    choice = click.Choice(LANGUAGES)
    return click.option(
        "--lang",
        type=choice,
        default="en",
        is_eager=True,
        expose_value=False,
        callback=speak,
        help="English or Indonesian.",
    )(command)


def takes_table_options(command: Command) -> Command:
    takes_decimal = click.option(
        "--decimal", type=click.Choice(["point", "comma"]), help="The table's mark, if that is in doubt."
    )
    takes_sheet = click.option("--sheet", metavar="NAME", help="The sheet of a workbook.")
    return takes_decimal(takes_sheet(command))


def takes_model(command: Command) -> Command:
    """Adds MODEL, --set and --scenario. The command gets the model, loaded and changed, as its first argument."""

    @click.argument("source", metavar="MODEL")
    @click.option("--set", "settings", multiple=True, metavar="NAME=VALUE", help="Change a value. May be repeated.")
    @click.option("--scenario", metavar="NAME", help="Use one of the model's scenarios.")
    @functools.wraps(command)
    def with_model(source: str, settings: tuple[str, ...], scenario: str | None, **options: Any) -> None:
        model = load(source)
        if scenario is not None:
            model = model.with_scenario(scenario)
        values = dict(name_and_value(setting, "--set", "beta=0.5") for setting in settings)
        command(model.with_values(values), **options)

    return with_model


def name_and_value(written: str, option: str, example: str) -> tuple[str, str]:
    """The two sides of NAME=VALUE. The option and an example of its use are for the error message."""
    name, equals, value = written.partition("=")
    if not equals:
        raise InputError(f"{option} {written} has no '='.", f"Write {option} {example}, with no spaces.")
    return name.strip(), value


def names_in(options: Iterable[str]) -> list[str]:
    """From repeated options, each a list with commas. A comma inside brackets belongs to its expression."""
    names = [name.strip() for option in options for name in _COMMA_OUTSIDE_BRACKETS.split(option)]
    return [name for name in names if name]
