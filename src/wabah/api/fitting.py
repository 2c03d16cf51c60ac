"""`Model.fit`, and its result."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from wabah.api.analysis import Reported
from wabah.api.display import Drawn, FileName
from wabah.api.subject import Subject
from wabah.examples import locate_table
from wabah.formats.csv_out import Cell
from wabah.formats.tables_out import write_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from wabah.api.model import Model
    from wabah.experiments.fitting.fit import Fit as Found
    from wabah.report.document import Document


@dataclass(frozen=True)
class Estimate:
    """With its 95% interval. An end is None where the data do not close it."""

    value: float
    low: float | None
    high: float | None


class Fit(Drawn, Reported):
    """`model` has the estimates as its values. `to_dict` has everything that `wabah fit --json` prints."""

    _methods = ("profiles",)

    def __init__(self, found: Found, model: Model) -> None:
        self._found, self.model = found, model
        self.estimates = {name: Estimate(own.value, own.low, own.high) for name, own in found.estimates.items()}
        self.r0 = Estimate(found.r0.value, found.r0.low, found.r0.high) if found.r0 else None
        self.aic, self.converged, self.warnings = found.aic, found.converged, found.warnings

    def to_dict(self) -> dict[str, Any]:
        from wabah.report.sections.fit import fit_data

        return fit_data(self._found)

    def _rows(self) -> Iterator[Sequence[Cell]]:
        from wabah.report.sections.fit import fit_rows

        return fit_rows(self._found)

    def to_csv(self, path: FileName) -> None:
        """Each count, with its fitted value and its residual."""
        write_table(Path(path), self._rows())

    def _figure(self) -> Figure:
        from wabah.report.fit_figure import fit_figure

        return fit_figure(self._found)

    def _document(self) -> Document:
        from wabah.report.document import Points
        from wabah.report.sections.fit import fit_blocks, fit_findings
        from wabah.report.sections.model import result_document

        return result_document(
            self._found.model, "The fit to data", [Points(fit_findings(self._found)), *fit_blocks(self._found)]
        )

    def _for_the_report(self) -> tuple[Model, Document]:
        from wabah.report.document import Document, Picture, Points, Section
        from wabah.report.sections.fit import fit_blocks, fit_findings

        findings = Points([*fit_findings(self._found), *(("warning", warning) for warning in self.warnings)])
        picture = Picture(self._figure(), "The data, the fit and the residuals in standard deviations.")
        return self.model, Document(
            "", [findings, Section("The fit to data", [findings, picture, *fit_blocks(self._found)])]
        )


class Fitting(Subject):
    def fit(
        self,
        data: FileName,
        observe: Mapping[str, str],
        estimate: Sequence[str] | Mapping[str, str | tuple[float, float] | None],
        *,
        noise: Literal["gaussian", "poisson", "negative-binomial"] = "gaussian",
        start: str | float | None = None,
        time: str | None = None,
        starts: int = 16,
        seed: int = 0,
        intervals: bool = True,
        decimal: Literal["point", "comma"] | None = None,
        dates: Literal["day-first", "month-first"] | None = None,
        sheet: str | None = None,
        progress: Callable[[int, int], None] | None = None,
    ) -> Fit:
        """Estimate values from a table: `fit("cases.csv", {"I": "in_bed"}, ["beta", "gamma"])`.

        A key of `observe` is a quantity, or "incidence:X" or "cumulative:X". `estimate` names parameters, initial
        values such as "I(0)", and "start" or "lead"; as a dictionary it gives their bounds too.
        """
        from wabah.api.model import Model
        from wabah.experiments.fitting.fit import fit
        from wabah.experiments.fitting.observations import read_observations
        from wabah.experiments.sweep import no_progress
        from wabah.formats.tables import TableOptions, read_table
        from wabah.report.sections.fit import when

        bounds = (
            estimate
            if isinstance(estimate, Mapping)
            else dict.fromkeys([estimate] if isinstance(estimate, str) else estimate)
        )
        wanted = {self._spelled(name): ends for name, ends in bounds.items()}
        model, table = (
            self._about(wanted, written_out=True),
            read_table(locate_table(Path(data)), TableOptions(decimal, dates, sheet)),
        )
        seen = read_observations(model, table, observe, time, None if start is None else str(start))
        found = fit(model, seen, wanted, noise, starts, seed, intervals, progress or no_progress)
        own = {u.name: found.model.given[u.name] for u in found.likelihood.space.unknowns if not u.is_timing}
        note = f"The values of {', '.join(wanted)} were fitted to {Path(table.source).name}."
        note += f" The model starts at {when(found, found.start)}."
        return Fit(found, Model(replace(self._model.with_values(own), notes=(*self._model.notes, note))))
