"""Turning what a caller gives into what the layers below take."""

import math
from collections.abc import Iterable, Sequence

from wabah.errors import InputError
from wabah.formats.epi import spelled
from wabah.messages import message
from wabah.model.model import Model


def finite(time: float | None) -> float | None:
    if time is None:
        return None
    if not math.isfinite(time):
        raise InputError(message("The time at which to freeze the rates must be finite."), message("Change --at."))
    return float(time)


def listed(names: Sequence[str]) -> Sequence[str]:
    """One name may be given without a list."""
    return [names] if isinstance(names, str) else names


def about(model: Model, names: Iterable[str] = (), written_out: bool = False) -> Model:
    """The model for work on these parameters. One with indices gets each named element, such as beta[2], as a parameter
    of its own, and is written out if it is small, or if asked."""
    if not model.grouped:
        return model
    from wabah.model.groups.written_out import for_work

    return for_work(model, (spelled(model, name) for name in names), written_out)
