"""A vector or a matrix that is typed in the model, with one level of brackets for each index:

list = "[" entry {"," entry} [","] "]"
entry = list | expression
"""

from collections.abc import Sequence

import numpy as np

from wabah.errors import InputError
from wabah.formats.grammar import Parser
from wabah.model.evaluation import evaluate
from wabah.model.expression import Expr
from wabah.model.groups.grouped import Data
from wabah.model.groups.names import Axis, some


def listed_data(parser: Parser, axes: Sequence[Axis]) -> Data | list[Expr]:
    """[1, 2] or [[0, 1], [1, 0]]. A list that holds names stays a list of expressions, row by row."""
    place = parser.next.place
    entries = _entries(parser, axes)
    if any(entry.names for entry in entries):
        return entries
    values = np.array([evaluate(entry, {}) for entry in entries])
    if not np.isfinite(values).all():
        raise InputError("An entry of this list has no finite value.", "Look for a division by zero.", place)
    positions = np.flatnonzero(values)
    return Data(positions, values[positions], exact=tuple(entries[i] for i in positions))


def _entries(parser: Parser, axes: Sequence[Axis]) -> list[Expr]:
    if not axes:
        if parser.next.kind == "[":
            raise InputError("This list is nested too deeply.", "Use one level for each index.", parser.next.place)
        return [parser.expression()]
    axis, *inner = axes
    opening = parser.expect("[", "Write a matrix as a list of rows: [[0, 1], [1, 0]].")
    parts = [_entries(parser, inner)]
    while parser.accept(",") and parser.next.kind != "]":
        parts.append(_entries(parser, inner))
    parser.expect("]", "Put commas between the entries, and close the list.")
    if len(parts) != len(axis):
        cause = f"This list has {len(parts)} entries, and {axis.indices[0]} has {len(axis)} values."
        raise InputError(cause, f"Give one for each of {some(axis.shown)}.", opening.place)
    return [entry for part in parts for entry in part]
