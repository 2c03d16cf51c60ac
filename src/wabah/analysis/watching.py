"""Following an analysis while it runs. The theorems take most of its time, and all else is known before them."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    from wabah.analysis.proofs.subjects import Subject
    from wabah.analysis.result import Analysis


class Watcher(Protocol):
    def before_the_theorems(self, analysis: Analysis) -> None:
        """It is whole but for its `proofs`, and for any warning that they will give."""

    def seeking(self, subject: Subject) -> None:
        """The search for a theorem on this subject begins."""


_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


@contextmanager
def watched_by(watcher: Watcher | None) -> Iterator[None]:
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def announce(subject: Subject) -> None:
    if watcher := _watcher.get():
        watcher.seeking(subject)
