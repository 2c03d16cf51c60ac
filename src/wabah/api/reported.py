"""Results that add their own sections to the report on a model."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Set
from typing import TYPE_CHECKING

from wabah.api.analysis import analysis_of, write_chapter
from wabah.api.display import FileName

if TYPE_CHECKING:
    from wabah.model.model import Model
    from wabah.report.chapter.part import Part
    from wabah.report.document import Document
    from wabah.report.outline import Topic


class Reported(ABC):
    @abstractmethod
    def _for_the_report(self) -> tuple[Model, Topic, Part]:
        """The model to analyse, and the section that this result adds."""

    def report(
        self, path: FileName, *, lang: str = "en", sections: str | Iterable[str] | None = None, fragment: bool = False
    ) -> None:
        """As `Analysis.report`, with this result in it."""
        write_chapter(self._chapter, path, lang, sections, fragment)

    def _chapter(self, topics: Set[Topic]) -> Document:
        model, topic, part = self._for_the_report()
        return analysis_of(model)._chapter(topics, {topic: part})
