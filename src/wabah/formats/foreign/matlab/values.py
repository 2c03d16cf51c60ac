"""What a MATLAB variable can hold while the file is followed with formulas in place of numbers:

Expr          a scalar
Rows          a matrix of scalars, as a list of rows
Handle        a function
Unsized       the vector of classes, or an argument that the file never passes
dict          a structure, the options of a solver, or a range with the keys "from" and "to"
str           text
InputError    what could not be read; the error is raised only if the model turns out to need it
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from wabah.errors import InputError, Place
from wabah.formats.foreign.expressions import as_value
from wabah.formats.tokens import Token
from wabah.messages import message
from wabah.model.expression import Expr, symbol

Rows = list[list[Expr]]
# What picks an entry: whole numbers from 1, None for a colon, or the name of a field.
Picks = tuple[int | str | None, ...]


@dataclass
class Handle:
    """A function by its name, or the tokens of an anonymous one with the variables that it saw."""

    name: str = ""
    inputs: Sequence[str] = ()
    body: Sequence[Token] = ()
    scope: "Scope" = field(default_factory=dict)


@dataclass
class Unsized:
    """A vector, a matrix or a structure whose size is not known: each entry that is used becomes a formula."""

    entry: Callable[[Picks, Place], "Value"]


Value = Expr | Rows | Handle | Unsized | dict[str, "Value"] | str | InputError
Scope = dict[str, Value]


def rows_of(value: Value, place: Place) -> Rows:
    if isinstance(value, InputError):
        raise value
    if not isinstance(value, Expr | list):
        cause = message("A number or a list of them is needed here.")
        raise InputError(cause, message("Use the elements one by one, as x(1)."), place)
    return [[as_value(value)]] if isinstance(value, Expr) else value


def entries(value: Value, place: Place) -> list[Expr]:
    """Column by column, as MATLAB counts them."""
    return [entry for column in zip(*rows_of(value, place), strict=True) for entry in column]


def scalar(value: Value, place: Place) -> Expr:
    if isinstance(value, Expr):
        return value
    if len(found := entries(value, place)) != 1:
        raise InputError(message("One number is needed here."), message("Use the elements one by one, as x(1)."), place)
    return found[0]


def column_of(scalars: Iterable[Expr]) -> Rows:
    return [[entry] for entry in scalars]


def unvalued(name: str) -> Expr:
    """A parameter that the file gives no value. It gets its proper name when the whole file has been read."""
    return symbol(f"?{name}")
