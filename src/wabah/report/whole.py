"""An analysis of any model: exact, numerical on groups, or for a small model with indices both."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from wabah.report.data import analysis_data, finding_data, plain
from wabah.report.sections.findings import Finding, findings

if TYPE_CHECKING:
    from wabah.analysis.analyze import Analysis
    from wabah.analysis.groups.analyze import GroupAnalysis
    from wabah.analysis.status import Status
    from wabah.model.model import Model
    from wabah.report.document import Line


@dataclass(frozen=True)
class Whole:
    exact: Analysis | None
    groups: GroupAnalysis | None = None
    at: float | None = None

    @property
    def parameter(self) -> str | None:
        """The one whose threshold leads the findings."""
        if self.exact:
            return self.exact.threshold.parameter if self.exact.threshold else None
        return self.groups.threshold[0] if self.groups and self.groups.threshold else None

    @property
    def is_at_rest(self) -> bool:
        """Whether it has equilibria in numbers."""
        if self.exact:
            return not (self.exact.system.lacking or self.exact.system.is_stand_in)
        return bool(self.groups and self.groups.study and not self.groups.study.is_stand_in)

    @property
    def _main(self) -> Analysis | GroupAnalysis:
        found = self.exact or self.groups
        assert found
        return found

    @property
    def model(self) -> Model:
        if self.exact:
            return self.exact.system.model.as_written
        assert self.groups
        return self.groups.indexed

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._main.warnings

    @property
    def notes(self) -> tuple[str, ...]:
        return self._main.notes

    def findings(self) -> list[Finding]:
        if not self.groups:
            return findings(self.exact) if self.exact else []
        from wabah.report.groups.analysis import group_findings
        from wabah.report.groups.spread import spread_findings

        return (
            [*findings(self.exact), *spread_findings(self.groups.spreads)]
            if self.exact
            else group_findings(self.groups)
        )

    def marked_findings(self) -> list[tuple[Status, Line]]:
        return [finding.marked for finding in self.findings()]

    def data(self) -> dict[str, Any]:
        if not self.groups:
            return analysis_data(self.exact) if self.exact else {}
        from wabah.report.groups.analysis import group_data
        from wabah.report.groups.spread import spread_data

        if not self.exact:
            return group_data(self.groups)
        listed = list(map(finding_data, self.findings()))
        return analysis_data(self.exact) | plain({"findings": listed, "spread": spread_data(self.groups.spreads)})
