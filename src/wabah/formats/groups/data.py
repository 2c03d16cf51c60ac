"""The numbers of a vector or a matrix: from a table, with labels matched by name, or from a list in brackets."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from wabah.errors import InputError, Place, did_you_mean
from wabah.formats.grammar import Parser, Vocabulary
from wabah.formats.statements import Statement
from wabah.formats.tables import Table, TableOptions, read_grid, read_table
from wabah.formats.tables.numbers import evidence
from wabah.model.evaluation import evaluate
from wabah.model.expression import Expr
from wabah.model.groups.grouped import Array, Data
from wabah.model.groups.names import Axis, clean_label, label_key, some

_FORMS = 'Write table("contacts.csv"), or table("places.csv", population) for one column.'


@dataclass(frozen=True)
class _Request:
    path: Path
    column: str | None
    options: TableOptions
    place: Place


@dataclass(frozen=True)
class _Entries:
    """For each index, the labels that the table gives it, if any, and which of those each value belongs to."""

    labels: list[Sequence[str] | None]
    places: list[Array]
    values: Array
    is_complete: bool


class Tables:
    """Reads the tables of one model from `folder`. Without a folder it reads none."""

    def __init__(self, folder: Path | None) -> None:
        self.folder = folder
        self.files: list[str] = []
        self.notes: list[str] = []
        self._entries: dict[tuple[object, ...], _Entries] = {}

    def _request(self, parser: Parser) -> _Request:
        place = parser.take().place
        parser.expect("(", _FORMS)
        if parser.next.kind != "text":
            raise InputError("The name of a file should stand here, in quotes.", _FORMS, parser.next.place)
        name, column = parser.take().text[1:-1], None
        options: dict[str, Any] = {}
        while parser.accept(","):
            word = _word(parser)
            if word in ("decimal", "sheet") and parser.accept("="):
                options[word] = _word(parser)
            elif column is None:
                column = word
            else:
                raise InputError("This table has too many arguments.", _FORMS, place)
        parser.expect(")", _FORMS)
        if self.folder is None:
            remedy = "Write the numbers in the model, as in N[i] = [100, 250], or load the model from a file."
            raise InputError("A model that is given as text cannot read files.", remedy, place)
        path = self.folder / name.replace("\\", "/")
        if "\0" in name or len(name) > 250 or not path.is_file():
            nearby = [file.name for kind in ("csv", "tsv", "xlsx") for file in self.folder.glob(f"*.{kind}")]
            remedy = did_you_mean(name[:250], nearby, "A table is looked for beside the model file.")
            raise InputError(f"There is no file {path}.", remedy, place)
        self.files += [str(path)] * (str(path) not in self.files)
        return _Request(path, column, TableOptions(spelling="model", **options), place)

    def labels(self, statement: Statement) -> list[str]:
        """Of the column that is named, or else of the first with words."""
        parser = Parser(statement.tokens, statement.place, Vocabulary())
        request = self._request(parser)
        parser.finish()
        table = read_table(request.path, request.options)
        column = request.column or next(iter(_worded(table)), table.header[0])
        if not request.column and not _worded(table) and len(table.header) > len(table.rows):
            return list(map(clean_label, table.header[-len(table.rows) :]))
        cells = table.cells(column) if request.column or _worded(table) else None
        if cells is None and len(table.header) == len(table.rows):
            cells = list(table.header)
        return list(dict.fromkeys(map(clean_label, cells or table.cells(column))))

    def titled(self, parser: Parser, axes: Sequence[Axis]) -> dict[Axis, Axis]:
        """The numbered axes among these, with the table's labels as their titles."""
        found: dict[Axis, Axis] = {}
        for axis, labels in zip(axes, self._read(self._request(parser), axes).labels, strict=True):
            is_free = axis.is_numbered and not axis.titles and axis not in found
            if is_free and labels and len(labels) == len(axis) and set(labels) != set(axis.labels):
                found[axis] = replace(axis, titles=tuple(map(clean_label, labels)))
        return found

    def data(self, parser: Parser, axes: Sequence[Axis], name: str) -> Data:
        request = self._request(parser)
        entries = self._read(request, axes)
        coordinates = [
            places if labels is None else _matched(labels, axis, entries.is_complete, request)[places]
            for axis, labels, places in zip(axes, entries.labels, entries.places, strict=True)
        ]
        if any(
            labels is None and axis.shown[0] != str(axis.first)
            for axis, labels in zip(axes, entries.labels, strict=True)
        ):
            self._note([f"{request.path.name} lacks labels for {name}, so it is taken in the order of the index."])
        positions = np.ravel_multi_index(coordinates, tuple(map(len, axes)))
        order = np.argsort(positions, kind="stable")
        positions, values = positions[order], entries.values[order]
        for twice in order[1:][np.diff(positions) == 0][:1]:
            labels = ", ".join(axis.shown[own[twice]] for axis, own in zip(axes, coordinates, strict=True))
            raise InputError(f"{request.path.name} gives {labels} twice.", "Keep one row for it.", request.place)
        return Data(positions[values != 0], values[values != 0], request.path.name)

    def _note(self, notes: Sequence[str]) -> None:
        self.notes += [note for note in notes if note not in self.notes]

    def _read(self, request: _Request, axes: Sequence[Axis]) -> _Entries:
        key = (request.path, request.column, request.options, *(axis.labels for axis in axes))
        if key not in self._entries:
            is_listed = request.column or len(axes) > 2 or (len(axes) == 2 and _is_list_of_pairs(request, axes))
            self._entries[key] = (self._listed if is_listed else self._grid)(request, axes)
        return self._entries[key]

    def _grid(self, request: _Request, axes: Sequence[Axis]) -> _Entries:
        shape = (len(axes[0]), len(axes[1]) if axes[1:] else 1)
        grid, name = read_grid(request.path, request.options, shape), request.path.name
        values, labels = np.array(grid.values), [grid.row_labels, grid.column_labels]
        self._note([note if name in note else f"{name}: {note}" for note in grid.notes])
        for row, column in np.argwhere(np.isnan(values))[:1].tolist():
            if len(axes) == 1:
                raise InputError("A number is missing here.", "Write it, or 0.", grid.place(row, column))
            self._note([f"The empty cells of {name} count as 0."])
        if len(axes) == 1 and len(values) == 1 < values.shape[1] and shape[0] > 1:
            values, labels = values.T, labels[::-1]
        if len(axes) == 1 and values.shape[1] > 1:
            remedy = f'Name one, as in table("{name}", {(labels[1] or ["COLUMN"])[0]}).'
            raise InputError(f"{name} has {values.shape[1]} columns of numbers.", remedy, request.place)
        # Where the labels tell which rows are amiss, that says more than the shape does.
        if any(
            have != want and (own is None or (axis.is_numbered and not axis.titles))
            for have, want, own, axis in zip(values.shape, shape, labels, axes, strict=False)
        ):
            has, wants = (" by ".join(map(str, sizes[: len(axes)])) for sizes in (values.shape, shape))
            cause = f"{name} has {has} numbers, and {wants} are needed."
            raise InputError(
                cause,
                "Give it a row for each value of the first index, and a column for each of the second.",
                request.place,
            )
        values = np.nan_to_num(values)
        places = np.nonzero(values)
        return _Entries(list(labels[: len(axes)]), list(places[: len(axes)]), values[places], True)

    def _listed(self, request: _Request, axes: Sequence[Axis]) -> _Entries:
        """A row for each element: its labels, and its value. A matrix may leave out its zeros."""
        table = read_table(request.path, request.options)
        column = table.header[table.index(request.column)] if request.column else table.header[-1]
        values, name = np.array(table.numbers(column)), request.path.name
        self._note([note if name in note else f"{name}: {note}" for note in table.comments])
        others = [other for other in table.header if other != column]
        worded = [other for other in _worded(table) if other != column]
        labels: list[Sequence[str] | None] = []
        places = []
        for axis in axes:
            fitting = (
                o
                for o in (*worded, *others)
                if o in others
                and all(axis.position(cell) is not None for cell in set(table.cells(o)))
                and (len(axes) > 1 or len(set(table.cells(o))) == len(values))
            )
            chosen = next(fitting, None) or next(
                (o for o in (worded if len(axes) == 1 else others) if o in others), None
            )
            if chosen is None and (len(axes) > 1 or len(values) != len(axis)):
                cause = (
                    f"{name} has {len(values):,} rows and no labels, and {axis.indices[0]} has {len(axis):,} values."
                )
                raise InputError(cause, "Start each row with its label for each index.", request.place)
            cells = table.cells(chosen) if chosen else []
            distinct = {cell: i for i, cell in enumerate(dict.fromkeys(cells))}
            labels.append(list(distinct) if chosen else None)
            places.append(np.array([distinct[cell] for cell in cells]) if chosen else np.arange(len(values)))
            others = [other for other in others if other != chosen]
        return _Entries(labels, places, values, len(axes) == 1)


def _word(parser: Parser) -> str:
    token = parser.take()
    if token.kind not in ("name", "number", "text"):
        raise InputError("The name of a column should stand here.", _FORMS, token.place)
    return token.text[1:-1] if token.kind == "text" else token.text


def _worded(table: Table) -> list[str]:
    rows = table.rows[:200]
    return [
        name for i, name in enumerate(table.header) if 2 * sum(evidence(row[i]) is None for row in rows) > len(rows)
    ]


def _is_list_of_pairs(request: _Request, axes: Sequence[Axis]) -> bool:
    """Three columns, of which the second is no column of the matrix."""
    try:
        table = read_table(request.path, request.options)
    except InputError:
        return False
    if len(table.header) != 3 or not all(evidence(name) is None for name in table.header):
        return False
    is_titled = not axes[1].is_numbered or bool(axes[1].titles)
    if is_titled and all(axes[1].position(name) is not None for name in table.header[1:]):
        return False
    return table.header[1] in _worded(table) or len(axes[1]) not in (2, 3) or len(table.rows) != len(axes[0])


def _matched(labels: Sequence[str], axis: Axis, is_complete: bool, request: _Request) -> Array:
    """The position on the axis of each label."""
    titles = {label_key(title): i for i, title in enumerate(axis.titles)}
    found = [titles.get(label_key(label)) for label in labels]
    found = found if None not in found else list(map(axis.position, labels))
    unknown = [label for label, position in zip(labels, found, strict=True) if position is None]
    missing = [axis.shown[i] for i in sorted(set(range(len(axis))) - set(found))] if is_complete else []
    if unknown or missing:
        index = axis.indices[0]
        faults = [f"has {some(unknown)}, which the index {index} lacks"] * bool(unknown)
        faults += [f"lacks {some(missing)}"] * bool(missing)
        remedy = f"Its labels must be those of {index}: {some(axis.shown)}."
        remedy = f"{did_you_mean(unknown[0], missing[:2000])} {remedy}".strip() if unknown else remedy
        raise InputError(f"{request.path.name} {', and '.join(faults)}.", remedy, request.place)
    if len(set(found)) < len(found):
        raise InputError(f"{request.path.name} spells one label in two ways.", "Keep one spelling.", request.place)
    return np.array(found, dtype=int)


def listed_data(parser: Parser, axes: Sequence[Axis]) -> Data | list[Expr]:
    """[1, 2] or [[0, 1], [1, 0]]. A list that holds names stays a list of expressions."""

    def entries(depth: int) -> list[Expr]:
        if depth == len(axes):
            if parser.next.kind == "[":
                raise InputError("This list is nested too deeply.", "Use one level for each index.", parser.next.place)
            return [parser.expression()]
        opening = parser.expect("[", "Write a matrix as a list of rows: [[0, 1], [1, 0]].")
        parts = [entries(depth + 1)]
        while parser.accept(",") and parser.next.kind != "]":
            parts.append(entries(depth + 1))
        parser.expect("]", "Put commas between the entries, and close the list.")
        if len(parts) != len(axes[depth]):
            cause = f"This list has {len(parts)} entries, and {axes[depth].indices[0]} has {len(axes[depth])} values."
            raise InputError(cause, f"Give one for each of {some(axes[depth].shown)}.", opening.place)
        return [entry for part in parts for entry in part]

    place, found = parser.next.place, entries(0)
    if any(entry.names for entry in found):
        return found
    values = np.array([evaluate(entry, {}) for entry in found])
    if not np.isfinite(values).all():
        raise InputError("An entry of this list has no finite value.", "Look for a division by zero.", place)
    positions = np.flatnonzero(values)
    return Data(positions, values[positions], exact=tuple(found[i] for i in positions))
