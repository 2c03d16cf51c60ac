"""How results show themselves: as text, in a notebook, and as a figure."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from wabah.report.document import Document

FileName = str | PathLike[str]


class Shown(ABC):
    warnings: tuple[str, ...] = ()

    @abstractmethod
    def _document(self) -> Document:
        """Without the warnings, which the command sends to standard error."""

    def _notebook_document(self) -> Document:
        return self._document()

    def _warned(self, document: Document) -> Document:
        from wabah.report.document import Points

        marks = [Points([("warning", warning) for warning in self.warnings])] if self.warnings else []
        return replace(document, blocks=[*marks, *document.blocks])

    def __repr__(self) -> str:
        from wabah.report.writers.terminal import as_text

        return as_text(self._warned(self._document()))

    def _repr_html_(self) -> str:
        from wabah.report.writers.html import as_html

        return as_html(self._warned(self._notebook_document()), whole_page=False)


class Drawn(Shown):
    @abstractmethod
    def _figure(self) -> Figure: ...

    def plot(self, path: FileName | None = None) -> Figure:
        """The Matplotlib figure, saved too if a .png, .svg or .pdf name is given."""
        return saved(self._figure(), path)

    def _notebook_document(self) -> Document:
        from wabah.report.document import Picture

        document = self._document()
        return replace(document, blocks=[*document.blocks, Picture(self._figure(), "")])


def saved(figure: Figure, path: FileName | None) -> Figure:
    from wabah.report.figures import save

    if path is not None:
        save(figure, Path(path))
    return figure
