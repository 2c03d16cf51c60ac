"""The numbers of a vector or a matrix from a table, with its labels matched to those of the index by name.

    table = "table" "(" file in quotes {"," (column | "decimal" "=" word | "sheet" "=" word)} ")"

The file is either a *grid*, with a row for each value of the first index and a column for each of the second, or a
*list*, with a row for each element that holds its labels and its value.
"""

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
from wabah.messages import Message, message, sentences, separated
from wabah.model.groups.grouped import Array, Data
from wabah.model.groups.names import Axis, clean_label, label_key, some

_FORMS = message('Write table("contacts.csv"), or table("places.csv", population) for one column.')


@dataclass(frozen=True)
class _Request:
    path: Path
    column: str | None
    options: TableOptions
    place: Place


@dataclass(frozen=True)
class _Entries:
    """The numbers of a table.

    For each index, `labels` has those that the table gives, if any, and `places` says which of them each value has.
    If the table `is_complete`, it must name every label of each index.
    """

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
            raise InputError(message("The name of a file should stand here, in quotes."), _FORMS, parser.next.place)
        name, column = parser.take().text[1:-1], None
        options: dict[str, Any] = {}
        while parser.accept(","):
            word = _word(parser)
            if word in ("decimal", "sheet") and parser.accept("="):
                options[word] = _word(parser)
            elif column is None:
                column = word
            else:
                raise InputError(message("This table has too many arguments."), _FORMS, place)
        parser.expect(")", _FORMS)
        if self.folder is None:
            remedy = message("Write the numbers in the model, as in N[i] = [100, 250], or load the model from a file.")
            raise InputError(message("A model that is given as text cannot read files."), remedy, place)
        path = self.folder / name.replace("\\", "/")
        if "\0" in name or len(name) > 250 or not path.is_file():
            nearby = [file.name for kind in ("csv", "tsv", "xlsx") for file in self.folder.glob(f"*.{kind}")]
            cause = message("There is no file {file}.", file=path)
            otherwise = message("A table is looked for beside the model file.")
            raise InputError(cause, did_you_mean(name[:250], nearby, otherwise), place)
        if str(path) not in self.files:
            self.files.append(str(path))
        return _Request(path, column, TableOptions(spelling="model", **options), place)

    def labels(self, statement: Statement) -> list[str]:
        """Those of the column that is named, or of the first with words, or else the header of a square matrix."""
        parser = Parser(statement.tokens, statement.place, Vocabulary())
        request = self._request(parser)
        parser.finish()
        table = read_table(request.path, request.options)
        column = request.column or next(iter(_worded(table)), None)
        if column:
            cells = table.cells(column)
        elif len(table.header) > len(table.rows):
            return list(map(clean_label, table.header[-len(table.rows) :]))
        elif len(table.header) == len(table.rows):
            cells = list(table.header)
        else:
            cells = table.cells(table.header[0])
        return list(dict.fromkeys(map(clean_label, cells)))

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
            note = message(
                "{file} lacks labels for {name}, so it is taken in the order of the index.",
                file=request.path.name,
                name=name,
            )
            self._note([note])
        positions = np.ravel_multi_index(coordinates, tuple(map(len, axes)))
        order = np.argsort(positions, kind="stable")
        positions, values = positions[order], entries.values[order]
        repeated = order[1:][np.diff(positions) == 0]
        if repeated.size:
            labels = separated(axis.shown[along[repeated[0]]] for axis, along in zip(axes, coordinates, strict=True))
            cause = message("{file} gives {labels} twice.", file=request.path.name, labels=labels)
            raise InputError(cause, message("Keep one row for it."), request.place)
        return Data(positions[values != 0], values[values != 0], request.path.name)

    def _note(self, notes: Sequence[str]) -> None:
        self.notes += [note for note in notes if note not in self.notes]

    def _read(self, request: _Request, axes: Sequence[Axis]) -> _Entries:
        key = (request.path, request.column, request.options, *(axis.labels for axis in axes))
        if key not in self._entries:
            is_listed = request.column or len(axes) > 2 or (len(axes) == 2 and _is_list_of_pairs(request, axes))
            self._entries[key] = self._listed(request, axes) if is_listed else self._grid(request, axes)
        return self._entries[key]

    def _grid(self, request: _Request, axes: Sequence[Axis]) -> _Entries:
        shape = (len(axes[0]), len(axes[1]) if axes[1:] else 1)
        grid, file = read_grid(request.path, request.options, shape), request.path.name
        values, labels = np.array(grid.values), [grid.row_labels, grid.column_labels]
        self._note(_about_file(file, grid.notes))
        if np.isnan(values).any():
            if len(axes) == 1:
                row, column = np.argwhere(np.isnan(values))[0].tolist()
                cause = message("A number is missing here.")
                raise InputError(cause, message("Write it, or 0."), grid.place(row, column))
            self._note([message("The empty cells of {file} count as 0.", file=file)])
        is_one_row = values.shape[0] == 1 and values.shape[1] > 1
        if len(axes) == 1 and is_one_row and shape[0] > 1:
            values, labels = values.T, labels[::-1]
        if len(axes) == 1 and values.shape[1] > 1:
            example = labels[1][0] if labels[1] else message("COLUMN")
            cause = message("{file} has {columns} columns of numbers.", file=file, columns=values.shape[1])
            remedy = message('Name one, as in table("{file}", {column}).', file=file, column=example)
            raise InputError(cause, remedy, request.place)
        # Where the labels tell which rows are amiss, that says more than the shape does.
        for i, axis in enumerate(axes):
            goes_by_labels = labels[i] is not None and (axis.titles or not axis.is_numbered)
            if values.shape[i] != len(axis) and not goes_by_labels:
                size, needed = _size(values.shape[: len(axes)]), _size(shape[: len(axes)])
                cause = message(
                    "{file} has {size} numbers, and {needed} are needed.", file=file, size=size, needed=needed
                )
                remedy = message(
                    "Give it a row for each value of the first index, and a column for each of the second."
                )
                raise InputError(cause, remedy, request.place)
        values = np.nan_to_num(values)
        places = np.nonzero(values)
        return _Entries(list(labels[: len(axes)]), list(places[: len(axes)]), values[places], is_complete=True)

    def _listed(self, request: _Request, axes: Sequence[Axis]) -> _Entries:
        """A row for each element: its labels, and its value. A matrix may leave out its zeros."""
        table, file = read_table(request.path, request.options), request.path.name
        column = table.header[table.index(request.column)] if request.column else table.header[-1]
        values = np.array(table.numbers(column))
        self._note(_about_file(file, table.comments))
        is_vector = len(axes) == 1
        free = [other for other in table.header if other != column]
        labels: list[Sequence[str] | None] = []
        places = []
        for axis in axes:
            if chosen := _label_column(table, free, axis, is_vector):
                free.remove(chosen)
                cells = table.cells(chosen)
                distinct = {cell: i for i, cell in enumerate(dict.fromkeys(cells))}
                labels.append(list(distinct))
                places.append(np.array([distinct[cell] for cell in cells]))
            elif is_vector and len(values) == len(axis):
                labels.append(None)
                places.append(np.arange(len(values)))
            else:
                index = axis.indices[0]
                cause = message(
                    "{file} has {rows:,} rows and no labels, and {index} has {values:,} values.",
                    file=file,
                    rows=len(values),
                    index=index,
                    values=len(axis),
                )
                raise InputError(cause, message("Start each row with its label for each index."), request.place)
        return _Entries(labels, places, values, is_complete=is_vector)


def _about_file(file: str, notes: Sequence[str]) -> list[str]:
    """A model may read several tables, so each note names its own."""
    return [note if file in note else separated([file, note], ": ") for note in notes]


def _label_column(table: Table, free: list[str], axis: Axis, is_vector: bool) -> str | None:
    """The free column with the labels of this axis. Failing that, the likeliest, so that its faults can be named."""
    worded = [column for column in _worded(table) if column in free]
    for column in (*worded, *free):
        cells = set(table.cells(column))
        if is_vector and len(cells) < len(table.rows):
            continue
        if all(axis.position(cell) is not None for cell in cells):
            return column
    likely = worded if is_vector else free
    return likely[0] if likely else None


def _size(shape: Sequence[int]) -> Message | int:
    return message("{rows} by {columns}", rows=shape[0], columns=shape[1]) if len(shape) == 2 else shape[0]


def _word(parser: Parser) -> str:
    token = parser.take()
    if token.kind not in ("name", "number", "text"):
        raise InputError(message("The name of a column should stand here."), _FORMS, token.place)
    return token.text[1:-1] if token.kind == "text" else token.text


def _worded(table: Table) -> list[str]:
    """The columns that hold mostly words."""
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
    if None in found:
        found = [axis.position(label) for label in labels]
    unknown = [label for label, position in zip(labels, found, strict=True) if position is None]
    missing = [axis.shown[i] for i in sorted(set(range(len(axis))) - set(found))] if is_complete else []
    if unknown or missing:
        raise _mismatch(unknown, missing, axis, request)
    if len(set(found)) < len(found):
        cause = message("{file} spells one label in two ways.", file=request.path.name)
        raise InputError(cause, message("Keep one spelling."), request.place)
    return np.array(found, dtype=np.intp)


def _mismatch(unknown: Sequence[str], missing: Sequence[str], axis: Axis, request: _Request) -> InputError:
    """The `unknown` labels are in the table alone, and the `missing` ones on the axis alone."""
    file, index = request.path.name, axis.indices[0]
    if unknown and missing:
        cause = message(
            "{file} has {unknown}, which the index {index} lacks, and lacks {missing}.",
            file=file,
            unknown=some(unknown),
            index=index,
            missing=some(missing),
        )
    elif unknown:
        cause = message(
            "{file} has {unknown}, which the index {index} lacks.", file=file, unknown=some(unknown), index=index
        )
    else:
        cause = message("{file} lacks {missing}.", file=file, missing=some(missing))
    guess = did_you_mean(unknown[0], missing[:2000]) if unknown else ""
    remedy = message("Its labels must be those of {index}: {labels}.", index=index, labels=some(axis.shown))
    return InputError(cause, sentences(guess, remedy), request.place)
