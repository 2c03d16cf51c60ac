"""Results that print their answer on one screen, and keep their working for --working and for notebooks."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING

from wabah.api.display import Shown
from wabah.messages import message

if TYPE_CHECKING:
    from wabah.model.model import Model
    from wabah.report.document import Block, Document
    from wabah.report.screen.commands.frame import Answer


class Screened(Shown):
    @abstractmethod
    def _answer(self) -> Answer: ...

    def __repr__(self) -> str:
        from wabah.report.screen.commands.frame import framed

        shown = framed(self._answer(), self.warnings)
        return shown.results + shown.closing


def worked(model: Model, sections: Sequence[Block]) -> Document:
    """The model, and then the sections. A notebook folds the model away, unless it was not typed as .epi."""
    from wabah.report.document import Document, Section
    from wabah.report.sections.model import model_blocks, names_of, title_of

    as_read = Section(message("The model as read"), model_blocks(model), working=not model.is_interpreted)
    return Document(title_of(model), [as_read, *sections], names=names_of(model))
