"""The language that is spoken, and its catalogue of messages."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache

LANGUAGES = ("en", "id")
_WITH_A_DECIMAL_COMMA = ("id",)

_spoken = ContextVar("language", default="en")


def language() -> str:
    return _spoken.get()


def decimal_comma() -> bool:
    """Whether the language that is spoken writes 2,5 for two and a half."""
    return language() in _WITH_A_DECIMAL_COMMA


@contextmanager
def speaking(code: str) -> Iterator[None]:
    """Within this, messages are said, and figures are drawn, in one of the LANGUAGES."""
    assert code in LANGUAGES
    token = _spoken.set(code)
    try:
        yield
    finally:
        _spoken.reset(token)


@cache
def catalogue(code: str) -> dict[str, str]:
    """The translation of each English template, from the language's gettext file.

    Indonesian has one form for any number, so a message with a singular and a plural is listed under its singular.
    """
    if code == "en":
        return {}
    from importlib.resources import files

    from babel.messages.pofile import read_po

    with files("wabah.messages").joinpath(f"{code}.po").open("rb") as stream:
        entries = read_po(stream)
    translations = {}
    for entry in entries:
        english = entry.id if isinstance(entry.id, str) else entry.id[0]
        translation = entry.string if isinstance(entry.string, str | None) else entry.string[0]
        if english and translation and not entry.fuzzy:
            translations[english] = translation
    return translations
