"""The language of a command: that of --lang, or else that of the environment variable WABAH_LANG, or else English."""

import os
from collections.abc import Sequence

import click

from wabah.cli.common.commands import Option
from wabah.errors import check_language
from wabah.messages import LANGUAGES, message


def language_asked_for(arguments: Sequence[str]) -> str:
    """It is read before Click reads anything, because the help and Click's own complaints are said in it too."""
    code = os.environ.get("WABAH_LANG") or "en"
    for word, following in zip(arguments, [*arguments[1:], None], strict=False):
        if word == "--":
            break
        if word == "--lang" and following is not None:
            code = following
        elif word.startswith("--lang="):
            code = word.removeprefix("--lang=")
    check_language(code)
    return code


def language_option() -> Option:
    """Only so that Click accepts --lang and lists it."""
    help = message("English or Indonesian. By default, that of WABAH_LANG.")
    return Option(["--lang"], type=click.Choice(LANGUAGES), expose_value=False, help=help)
