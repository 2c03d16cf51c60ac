"""The table of a sweep: a row for each run, with its values, its quantities and its note."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from wabah.experiments.designs import Design
from wabah.experiments.quantities import Kind, Quantity
from wabah.formats.csv_out import Cell
from wabah.model.model import Model
from wabah.simulation.problem import Array

_ROWS_AT_ONCE = 10_000


@dataclass
class Sweep:
    """`values` has a row for each run and a column for each quantity. `resumed` runs came from an unfinished file."""

    model: Model
    design: Design
    quantities: tuple[Quantity[Kind], ...]
    values: Array
    notes: list[str]
    warnings: tuple[str, ...]
    resumed: int = 0

    @property
    def runs(self) -> int:
        return len(self.notes)

    def columns(self) -> Iterator[tuple[Quantity[Kind], Array]]:
        return zip(self.quantities, self.values.T, strict=True)

    @property
    def header(self) -> list[str]:
        computed = [*self.design.names, *(q.name for q in self.quantities), "note"]
        carried = [f"{name} (table)" if name in ("run", *computed) else name for name in self.design.carried]
        return ["run", *carried, *computed]

    def rows(self, start: int = 0, stop: int | None = None) -> Iterator[Sequence[Cell]]:
        stop = self.runs if stop is None else stop
        for first in range(start, stop, _ROWS_AT_ONCE):
            part = slice(first, min(first + _ROWS_AT_ONCE, stop))
            numbers = np.hstack([self.design.values[part], self.values[part]]).tolist()
            for row, cells in enumerate(numbers, first):
                yield [row + 1, *(column[row] for column in self.design.carried.values()), *cells, self.notes[row]]
