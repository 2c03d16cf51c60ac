"""The results of `Model.sweep` and `Model.sensitivity`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wabah.api.display import Drawn, FileName
from wabah.errors import InputError, did_you_mean
from wabah.formats.csv_out import Cell
from wabah.formats.tables_out import write_table
from wabah.messages import message, separated

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from wabah.experiments.sensitivity.result import Sensitivity as Indices
    from wabah.experiments.table import Sweep as Table
    from wabah.model.model import Model
    from wabah.report.document import Document
    from wabah.simulation.problem import Array


class Sweep(Drawn):
    """`sweep["beta"]` and `sweep["R0"]` are arrays with an entry for each run. `notes` explains any NaN."""

    def __init__(self, model: Model, table: Table) -> None:
        from wabah.report.sections.experiments import note_counts

        self._model, self._table = model, table
        self.notes = table.notes
        self.warnings = (*table.warnings, *note_counts(table))

    def __len__(self) -> int:
        return len(self.notes)

    def __getitem__(self, name: str) -> Array:
        design = self._table.design
        columns = dict(zip(design.names, design.values.T, strict=True))
        columns |= {quantity.name: column for quantity, column in self._table.columns()}
        if name not in columns:
            remedy = did_you_mean(name, columns, message("It has {names}.", names=separated(columns)))
            raise InputError(message("The sweep has no {name}.", name=name), remedy)
        return columns[name]

    def _rows(self) -> Iterator[Sequence[Cell]]:
        return chain([self._table.header], self._table.rows())

    def to_csv(self, path: FileName) -> None:
        write_table(Path(path), self._rows())

    def _figure(self) -> Figure:
        from wabah.report.sweep_figures import sweep_figure

        return sweep_figure(self._table)

    def _document(self) -> Document:
        from wabah.report.sections.experiments import sweep_document

        return sweep_document(self._model, self._table)


class Sensitivity(Drawn):
    """`indices[quantity][parameter]` is a dictionary of the method's measures, as in the JSON."""

    def __init__(self, found: Indices) -> None:
        self._found = found
        self.indices: dict[str, dict[str, dict[str, float | None]]] = self.to_dict()["indices"]
        self.warnings = found.warnings

    def to_dict(self) -> dict[str, Any]:
        from wabah.report.sections.experiments import sensitivity_data

        return sensitivity_data(self._found)

    def _rows(self) -> Iterator[Sequence[Cell]]:
        of_first_quantity = next(iter(self.indices.values()))
        measure_names = next(iter(of_first_quantity.values())).keys()
        yield ["quantity", "parameter", *measure_names]
        for quantity, by_parameter in self.indices.items():
            for parameter, measures in by_parameter.items():
                yield [quantity, parameter, *measures.values()]

    def to_csv(self, path: FileName) -> None:
        write_table(Path(path), self._rows())

    def _figure(self) -> Figure:
        from wabah.report.sensitivity_figure import tornado

        return tornado(self._found)

    def _document(self) -> Document:
        from wabah.report.sections.experiments import sensitivity_document

        return sensitivity_document(self._found)
