"""Results that add their own sections to the report on a model."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from wabah.api.analysis import analysis_of
from wabah.api.display import FileName
from wabah.errors import check_language
from wabah.messages import speaking

if TYPE_CHECKING:
    from wabah.model.model import Model
    from wabah.report.document import Document


class Reported(ABC):
    # The keys, in the bibliography, of the methods that the result used.
    _methods: Sequence[str] = ()

    @abstractmethod
    def _for_the_report(self) -> tuple[Model, Document]:
        """The model to analyse, and what this result adds."""

    def report(self, path: FileName, *, lang: str = "en") -> None:
        """As `Analysis.report`, with this result in it."""
        from wabah.report.writers.files import report_kind, write_report

        report_kind(Path(path))
        check_language(lang)
        with speaking(lang):
            model, more = self._for_the_report()
            write_report(analysis_of(model)._chapter(more, self._methods), Path(path))
