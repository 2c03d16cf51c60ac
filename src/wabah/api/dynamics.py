"""The results of `Model.bifurcate` and `Model.delay`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wabah.api.display import Drawn, FileName, saved
from wabah.api.screened import Screened, worked
from wabah.formats.csv_out import Cell
from wabah.formats.tables_out import write_table
from wabah.messages import message

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from wabah.analysis.bifurcation.diagram import Diagram
    from wabah.analysis.bifurcation.plane import Plane
    from wabah.analysis.delay.verdicts import DelayAnalysis
    from wabah.model.model import Model
    from wabah.report.document import Document
    from wabah.report.screen.commands.frame import Answer


class Bifurcations(Screened, Drawn):
    """`to_dict` has everything that `wabah bifurcate --json` prints. `warnings` names whatever was not finished."""

    def __init__(self, found: Diagram | Plane) -> None:
        from wabah.report.sections import bifurcation

        self._found = found
        self._writers = bifurcation.WRITERS[type(found)]
        self.warnings = (*found.warnings, *found.unfinished)

    def to_dict(self) -> dict[str, Any]:
        return self._writers.data(self._found)

    def _rows(self) -> Iterator[Sequence[Cell]]:
        return self._writers.rows(self._found)

    def to_csv(self, path: FileName) -> None:
        write_table(Path(path), self._rows())

    def plot(self, path: FileName | None = None, *, show: Sequence[str] = (), against_r0: bool = False) -> Figure:
        """In one parameter, a panel for each class in `show`, against the parameter or against R0."""
        return saved(self._figure([show] if isinstance(show, str) else show, against_r0), path)

    def _figure(self, show: Sequence[str] = (), against_r0: bool = False) -> Figure:
        from wabah.analysis.bifurcation.plane import Plane
        from wabah.report.dynamics_figures import diagram_figure, plane_figure

        found = self._found
        return plane_figure(found) if isinstance(found, Plane) else diagram_figure(found, show, against_r0)

    def _answer(self) -> Answer:
        from wabah.analysis.bifurcation.plane import Plane
        from wabah.report.screen.commands.bifurcation import diagram_answer, plane_answer

        return plane_answer(self._found) if isinstance(self._found, Plane) else diagram_answer(self._found)

    def _document(self) -> Document:
        from wabah.analysis.bifurcation.plane import Plane
        from wabah.report.document import Section

        title = message("Bifurcations in two parameters") if isinstance(self._found, Plane) else message("Bifurcations")
        return worked(self._found.model, [Section(title, self._writers.blocks(self._found))])


def delays_of(model: Model, parameter: str | None, end: float | None, at: float | None) -> Delays:
    from wabah.analysis.by_size import stability_against_delay

    return Delays(stability_against_delay(model, parameter, end, at))


class Delays(Screened, Drawn):
    """`to_dict` has everything that `wabah delay --json` prints."""

    def __init__(self, found: DelayAnalysis) -> None:
        self._found = found
        self.warnings = (*found.warnings, *found.unfinished)

    def to_dict(self) -> dict[str, Any]:
        from wabah.report.sections.delay import delay_data

        return delay_data(self._found)

    def _rows(self) -> Iterator[Sequence[Cell]]:
        from wabah.report.sections.delay import delay_rows

        return delay_rows(self._found)

    def to_csv(self, path: FileName) -> None:
        """The rightmost real part against the delay."""
        write_table(Path(path), self._rows())

    def _figure(self) -> Figure:
        from wabah.report.delay_figures import delay_figure

        return delay_figure(self._found)

    def _answer(self) -> Answer:
        from wabah.report.screen.commands.delay import delay_answer

        return delay_answer(self._found)

    def _document(self) -> Document:
        from wabah.report.document import Section
        from wabah.report.sections.delay import delay_blocks

        title = message("Stability as {delay} grows", delay=self._found.parameter)
        return worked(self._found.model, [Section(title, delay_blocks(self._found))])
