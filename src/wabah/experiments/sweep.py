"""Running a design in chunks, with the results streamed to a file from which an interrupted sweep resumes."""

import csv
import hashlib
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass
from importlib.metadata import version
from itertools import chain
from pathlib import Path

import numpy as np

from wabah.errors import InputError
from wabah.experiments.cluster import on_cluster
from wabah.experiments.designs import Design
from wabah.experiments.evaluator import Evaluator
from wabah.formats.csv_out import Cell, write_rows
from wabah.formats.tables_out import table_format, write_table
from wabah.formats.xlsx_out import check_fits
from wabah.model.model import Model
from wabah.simulation.problem import Array

Progress = Callable[[int, int], None]


def no_progress(done: int, count: int) -> None:
    """For callers that show none."""


@dataclass
class Sweep:
    """A row of `values` and a note for each run of the design. `resumed` runs were found in an unfinished file."""

    model: Model
    design: Design
    quantities: tuple[str, ...]
    values: Array
    notes: list[str]
    warnings: tuple[str, ...]
    resumed: int = 0

    @property
    def header(self) -> list[str]:
        own = ["run", *self.design.names, *self.quantities, "note"]
        return [own[0], *(f"{name} (table)" if name in own else name for name in self.design.carried), *own[1:]]

    def rows(self, start: int = 0, stop: int | None = None) -> Iterator[Sequence[Cell]]:
        stop = len(self.notes) if stop is None else stop
        for first in range(start, stop, 10_000):
            part = slice(first, min(first + 10_000, stop))
            numbers = np.hstack([self.design.values[part], self.values[part]]).tolist()
            for row, cells in enumerate(numbers, first):
                yield [row + 1, *(column[row] for column in self.design.carried.values()), *cells, self.notes[row]]


def fingerprint(evaluator: Evaluator, design: Design) -> str:
    job, model = evaluator.job, evaluator.job.model
    meaning: tuple[object, ...] = (
        model.equations,
        model.given,
        model.history,
        model.infected,
        model.new_infections,
        model.time,
    )
    meaning = (*meaning, model.grouped.fingerprint() if model.grouped else None)
    digest = hashlib.sha256(
        repr((version("wabah"), meaning, job.varied, job.quantities, job.settings, design.carried)).encode()
    )
    digest.update(np.ascontiguousarray(design.values).data)
    return digest.hexdigest()[:12]


def run_sweep(
    evaluator: Evaluator,
    design: Design,
    out: Path | None = None,
    scheduler: str | None = None,
    progress: Progress = no_progress,
) -> Sweep:
    job, count, size = evaluator.job, len(design.values), evaluator.chunk
    names = tuple(q.name for q in job.quantities)
    values = np.full((count, len(names)), np.nan)
    sweep = Sweep(job.model, design, names, values, [""] * count, tuple(evaluator.warnings()))
    key = fingerprint(evaluator, design)
    with ExitStack() as stack:
        journal = stack.enter_context(_Journal(sweep, out, key, size)) if out else None
        done = sweep.resumed
        chunks = (design.values[first : first + size] for first in range(done, count, size))
        results = (
            map(evaluator, chunks)
            if scheduler is None
            else stack.enter_context(closing(on_cluster(scheduler, key, job, chunks)))
        )
        progress(done, count)
        for result in results:
            part = slice(done, done + len(result.notes))
            values[part], sweep.notes[part] = result.values, map(sys.intern, result.notes)
            done = part.stop
            if journal:
                journal.append(part)
            progress(done, count)
    return sweep


class _Journal:
    """The table grows as CSV under another name, which holds the sweep's fingerprint. When it is whole it is renamed,
    or written in the format that was asked for."""

    def __init__(self, sweep: Sweep, out: Path, key: str, chunk: int) -> None:
        self._sweep, self._out, self._chunk = sweep, out.resolve(), chunk
        self._part = self._out.with_name(f"{self._out.name}.{key}.part")
        self._name, self._format = out, table_format(out)
        if self._format == "xlsx":
            check_fits(len(sweep.notes) + 1, len(sweep.header))

    def _failure(self, error: OSError) -> InputError:
        remedy = f"Free the file or some space, and run the same command: it resumes from {self._part.name}."
        return InputError(f"Cannot write {self._out}: {error.strerror}.", remedy)

    def __enter__(self) -> "_Journal":
        if self._out.exists() and not self._out.is_file():
            raise InputError(f"{self._out} is not a regular file.", "Name a file, or use - for standard output.")
        try:
            length = self._recover() if self._part.exists() else 0
            self._stream = self._part.open("a", encoding="utf-8", newline="")
            self._stream.truncate(length)
            if not length:
                write_rows(self._stream, [self._sweep.header])
        except OSError as error:
            raise self._failure(error) from None
        return self

    def _recover(self) -> int:
        """Take over every whole chunk that an earlier attempt wrote. Returns their length in bytes."""
        sweep, width = self._sweep, len(self._sweep.quantities)
        kept = 0
        with self._part.open("rb") as stream:
            length = len(stream.readline())
            for row, line in enumerate(stream):
                length += len(line)
                try:
                    cells = next(csv.reader([line.decode()]))
                    if not line.endswith(b"\n") or len(cells) != len(sweep.header) or int(cells[0]) != row + 1:
                        break
                    sweep.values[row] = [float(cell or "nan") for cell in cells[-width - 1 : -1]]
                except (ValueError, IndexError, csv.Error):
                    break
                sweep.notes[row] = sys.intern(cells[-1])
                if (row + 1) % self._chunk == 0 or row + 1 == len(sweep.notes):
                    sweep.resumed, kept = row + 1, length
        return kept

    def append(self, part: slice) -> None:
        try:
            write_rows(self._stream, self._sweep.rows(part.start, part.stop))
            self._stream.flush()
        except OSError as error:
            raise self._failure(error) from None

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        try:
            self._stream.close()
            if kind is None and self._format == "csv":
                os.replace(self._part, self._out)
            elif kind is None:
                write_table(self._name, chain([self._sweep.header], self._sweep.rows()))
                self._part.unlink()
        except OSError as error:
            raise self._failure(error) from None
