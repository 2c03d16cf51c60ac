"""A vector or a matrix that is typed in the model, with one level of brackets for each index:

list = "[" entry {"," entry} [","] "]"
entry = list | expression
"""

from collections.abc import Sequence

import numpy as np

from wabah.errors import InputError
from wabah.formats.grammar import Parser
from wabah.messages import message
from wabah.model.evaluation import evaluate
from wabah.model.expression import Expr
from wabah.model.groups.grouped import Data
from wabah.model.groups.names import Axis, some

_AS_ROWS = message("Write a matrix as a list of rows: [[0, 1], [1, 0]].")
_WITH_COMMAS = message("Put commas between the entries, and close the list.")


def listed_data(parser: Parser, axes: Sequence[Axis]) -> Data | list[Expr]:
    """[1, 2] or [[0, 1], [1, 0]]. A list that holds names stays a list of expressions, row by row."""
    place = parser.next.place
    entries = _entries(parser, axes)
    if any(entry.names for entry in entries):
        return entries
    values = np.array([evaluate(entry, {}) for entry in entries])
    if not np.isfinite(values).all():
        cause = message("An entry of this list has no finite value.")
        raise InputError(cause, message("Look for a division by zero."), place)
    positions = np.flatnonzero(values)
    return Data(positions, values[positions], exact=tuple(entries[i] for i in positions))


def _entries(parser: Parser, axes: Sequence[Axis]) -> list[Expr]:
    if not axes:
        if parser.next.kind == "[":
            cause = message("This list is nested too deeply.")
            raise InputError(cause, message("Use one level for each index."), parser.next.place)
        return [parser.expression()]
    axis, *inner = axes
    opening = parser.expect("[", _AS_ROWS)
    parts = [_entries(parser, inner)]
    while parser.accept(",") and parser.next.kind != "]":
        parts.append(_entries(parser, inner))
    parser.expect("]", _WITH_COMMAS)
    if len(parts) != len(axis):
        cause = message(
            "This list has {entries} entries, and {index} has {values} values.",
            entries=len(parts),
            index=axis.indices[0],
            values=len(axis),
        )
        raise InputError(cause, message("Give one for each of {labels}.", labels=some(axis.shown)), opening.place)
    return [entry for part in parts for entry in part]
