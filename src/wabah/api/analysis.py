"""The result of `Model.analyze`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wabah.api.arguments import about
from wabah.api.display import FileName, Shown

if TYPE_CHECKING:
    from wabah.model.model import Model
    from wabah.report.document import Document
    from wabah.report.whole import Whole


@dataclass(frozen=True)
class R0:
    """`formula` is in the model language, over parameters alone. `reason` says why it or `value` is None."""

    value: float | None
    formula: str | None
    reason: str | None
    elasticities: dict[str, float | None]
    thresholds: dict[str, list[float]]


@dataclass(frozen=True)
class Equilibrium:
    """`stable` is None where that is undecided. `stability_status` is "proved", "computed" or "undecided"."""

    state: dict[str, float]
    kind: str
    stable: bool | None
    stability_status: str
    eigenvalues: tuple[complex, ...]


def analysis_of(
    read: Model, parameter: str | None = None, at: float | None = None, effort: float = 1, proofs: bool = True
) -> Analysis:
    """`read` is the model before it is written out."""
    from wabah.analysis.analyze import analyze
    from wabah.report.whole import Whole

    model = about(read, [parameter] if parameter else [])
    if not model.grouped:
        return Analysis(Whole(analyze(model, parameter, at, effort, proofs), None, at))
    from wabah.analysis.groups.analyze import analyze_groups, spread_only
    from wabah.model.groups.indexed import as_indexed

    if not model.equations:
        return Analysis(Whole(None, analyze_groups(as_indexed(model), parameter, at), at))
    return Analysis(Whole(analyze(model, parameter, at, effort, proofs), spread_only(as_indexed(read), at), at))


class Analysis(Shown):
    """Print it, or let a notebook show it. `to_dict` has everything that `wabah analyze --json` prints."""

    def __init__(self, results: Whole) -> None:
        self._results = results
        data = self.to_dict()
        self.r0 = R0(*(data["r0"][key] for key in ("value", "formula", "reason", "elasticities", "thresholds")))
        self.equilibria = tuple(
            Equilibrium(
                e["state"], e["kind"], e["stable"], e["stability_status"], tuple(complex(*z) for z in e["eigenvalues"])
            )
            for e in data["equilibria"]
        )
        self.equilibria_complete: bool = data["equilibria_complete"]
        self.proofs: dict[str, str] = {key: found["verdict"] for key, found in data["proofs"].items()}
        self.warnings = results.warnings

    def to_dict(self) -> dict[str, Any]:
        return self._results.data()

    def report(self, path: FileName, *, lang: str = "en") -> None:
        """Write the whole analysis as a chapter: .html, .docx, .tex or .md, in English ("en") or Indonesian ("id")."""
        from wabah.report.writers.files import report_kind, write_report

        report_kind(Path(path))
        write_report(self._chapter(lang), Path(path))

    def _chapter(self, lang: str, more: Document | None = None, methods: Sequence[str] = ()) -> Document:
        from wabah.report.chapter import chapter
        from wabah.report.language import check_language, translated
        from wabah.report.polish import polished

        check_language(lang)
        model = self._results.model
        return polished(translated(chapter(self._results, more, methods), lang, model), model)

    def _notebook_document(self) -> Document:
        from wabah.report.compose import analysis_document

        return analysis_document(self._results)

    def _document(self) -> Document:
        from wabah.report.compose import brief

        return brief(self._notebook_document())
