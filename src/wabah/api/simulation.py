"""The result of `Model.simulate`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from wabah.formats.csv_out import Cell, write_csv

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from wabah.report.document import Document
    from wabah.simulation.problem import Array
    from wabah.simulation.run import Run


class Simulation:
    """`run.t` and `run["S"]` are arrays. A run that ends early keeps what it has, says why in `stopped`, and warns."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self.t: Array = run.times
        self.stopped = run.stopped or None
        self.warnings = run.warnings

    def __getitem__(self, name: str) -> Array:
        return self._run.series[name]

    def _rows(self) -> Iterator[Sequence[Cell]]:
        yield ["t", *self._run.series]
        yield from zip(self.t.tolist(), *(values.tolist() for values in self._run.series.values()), strict=True)

    def to_csv(self, path: str | PathLike[str]) -> None:
        write_csv(Path(path), self._rows())

    def plot(self, path: str | PathLike[str] | None = None) -> Figure:
        """The Matplotlib figure, saved too if a .png, .svg or .pdf name is given."""
        from wabah.report.figures import save, time_series

        figure = time_series({"": self._run})
        if path is not None:
            save(figure, Path(path))
        return figure

    def _document(self, picture: bool = False, warnings: bool = True) -> Document:
        from wabah.report.sections.simulation import run_document

        return run_document(self._run, self.plot() if picture else None, warnings)

    def __repr__(self) -> str:
        from wabah.report.terminal import as_text

        return as_text(self._document())

    def _repr_html_(self) -> str:
        from wabah.report.html import as_html

        return as_html(self._document(picture=True), whole_page=False)
