"""A message in the language that is spoken: as pieces for a report to typeset, or as plain text."""

from collections.abc import Iterator
from numbers import Real
from string import Formatter

from wabah.messages.language import catalogue, decimal_comma, language
from wabah.messages.message import DECIMAL, Capitalised, Clause, Enumeration, Message
from wabah.messages.reference import Reference

_MARKS_EXCHANGED = str.maketrans(".,", ",.")


class Words(str):
    """Words of our own, from a template."""

    __slots__ = ()


class Numeral(str):
    """A number from a slot, with the decimal mark of the language."""

    __slots__ = ()


def pieces(said: object) -> Iterator[object]:
    """The `Words` and `Numeral`s of a message, with whatever else its slots hold as it is. Anything that is not a
    message is one piece."""
    if isinstance(said, Capitalised):
        yield from _with_a_capital(pieces(said.slots["clause"]))
        return
    if isinstance(said, Clause):
        *most, last = pieces(said.slots["sentence"])
        yield from most
        yield type(last)(last.removesuffix(".")) if isinstance(last, str) and last.endswith(".") else last
        return
    if not isinstance(said, Message):
        yield said
        return
    for words, name, form, _ in Formatter().parse(_template(said)):
        if words:
            yield Words(words)
        if name is None:
            continue
        value = said.slots[name]
        if isinstance(value, Real) or form:
            yield _numeral(format(value, form or ""))
        else:
            yield from pieces(value)


def say(said: object) -> str:
    """As plain text."""
    return "".join(say(piece.otherwise) if isinstance(piece, Reference) else str(piece) for piece in pieces(said))


def _template(said: Message) -> str:
    if isinstance(said, Enumeration) and decimal_comma() and DECIMAL.search(said):
        return said.template.replace(",", ";")
    return catalogue(language()).get(said.key, said.template)


def _numeral(written: str) -> Numeral:
    return Numeral(written.translate(_MARKS_EXCHANGED) if decimal_comma() else written)


def _with_a_capital(clause: Iterator[object]) -> Iterator[object]:
    first = next(clause, "")
    yield Words(first[:1].upper() + first[1:]) if isinstance(first, Words) else first
    yield from clause
