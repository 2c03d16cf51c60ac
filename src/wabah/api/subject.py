"""What every question asked of a model starts from."""

import math
from collections.abc import Iterable
from functools import cached_property

from wabah.errors import InputError
from wabah.formats.epi import spelled
from wabah.model.model import Model as Equations


def finite(time: float | None) -> float | None:
    if time is not None and not math.isfinite(time):
        raise InputError("The time at which to freeze the rates must be finite.", "Change --at.")
    return None if time is None else float(time)


class Subject:
    def __init__(self, equations: Equations) -> None:
        self._model = equations

    @cached_property
    def _equations(self) -> Equations:
        return self._about(())

    def _about(self, names: Iterable[str], written_out: bool = False) -> Equations:
        """With these elements as parameters. A model with indices is written out if it is small, or if asked."""
        if not self._model.grouped:
            return self._model
        from wabah.model.groups.written_out import for_work

        return for_work(self._model, map(self._spelled, names), written_out)

    def _spelled(self, name: str) -> str:
        return spelled(self._model, name)
