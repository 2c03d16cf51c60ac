"""Summaries of sweeps and of sensitivity."""

import re
from collections import Counter
from typing import Any

import numpy as np

from wabah.experiments.sensitivity import CONFIDENCE, Sensitivity
from wabah.experiments.sweep import Sweep
from wabah.model.model import Model
from wabah.report.data import FORMAT, model_data, plain
from wabah.report.document import Block, Document, Line, Paragraph, Points, Section, Table, figure, joined, variable
from wabah.report.sections.model import result_document

_MOST_ROWS = 50
_METHODS = {
    "local": "An index is the change in the quantity, in per cent, for a rise of one per cent in the parameter.",
    "prcc": "PRCC measures how steadily the quantity rises or falls with a parameter. It misses effects that turn.",
    "sobol": "An index is a share of the variance: from the parameter alone, and in total with its interactions.",
}


def _cell(value: object) -> Line:
    if isinstance(value, float):
        return "" if np.isnan(value) else figure(value)
    return "" if value is None else str(value)


def note_counts(sweep: Sweep) -> list[str]:
    counts: Counter[str] = Counter()
    for note, count in Counter(sweep.notes).items():
        counts.update({re.sub(r" (at|just after) t = [^ ;]+", "", part): count for part in note.split("; ") if part})
    return [f"In {count:,} of {len(sweep.notes):,} runs: {note}." for note, count in counts.most_common(6)]


def sweep_document(model: Model, sweep: Sweep) -> Document:
    count = len(sweep.notes)
    varied = joined(list(map(variable, sweep.design.names)))
    blocks: list[Block] = [Paragraph([f"{count:,} runs that vary ", *varied, ". All values are computed."])]
    if count <= _MOST_ROWS:
        blocks.append(Table(sweep.header, [list(map(_cell, row)) for row in sweep.rows()]))
    else:
        rows: list[list[Line]] = []
        for name, column in zip(sweep.quantities, sweep.values.T, strict=True):
            known = column[~np.isnan(column)]
            spread = np.quantile(known, [0, 0.5, 1]).tolist() if len(known) else [None] * 3
            rows.append([name, f"{len(known):,}", *map(_cell, spread)])
        blocks.append(Table(["", "Runs with a value", "Lowest", "Median", "Highest"], rows))
    blocks += [Paragraph(" ".join(sweep.design.notes))] if sweep.design.notes else []
    return result_document(model, "Sweep", blocks)


def sensitivity_document(found: Sensitivity) -> Document:
    blocks: list[Block] = [Paragraph(f"{_METHODS[found.method]} All are computed.")]
    if found.axes:
        ranges = [f"{a.name} from {a.low:g} to {a.high:g}{' (log scale)' * a.logarithmic}" for a in found.axes]
        blocks.append(Paragraph([f"{found.runs:,} runs, with ", *joined(ranges), f". Intervals are {CONFIDENCE:.0%}."]))
    for quantity, indices in found.indices.items():
        keys = list(next(iter(indices.values())))
        main = "total" if found.method == "sobol" else keys[0]
        names = sorted(indices, key=lambda name: -round(abs(indices[name][main] or 0), 7))
        digits = 6 if found.method == "local" else 3
        rows: list[list[Line]] = [
            [variable(name), *("none" if value is None else figure(value, digits) for value in indices[name].values())]
            for name in names
        ]
        title = f"{quantity} = {found.values[quantity]:.6g}" if found.values else quantity
        blocks.append(Section(title, [Table(["Parameter", *(key.replace("_", " ") for key in keys)], rows)]))
    if found.missing:
        blocks.append(Points([("", f"No indices for {quantity}: {why}.") for quantity, why in found.missing.items()]))
    return result_document(found.model, "Sensitivity", blocks)


def sensitivity_data(found: Sensitivity) -> dict[str, Any]:
    data = {
        "format": FORMAT,
        "model": model_data(found.model),
        "method": found.method,
        "runs": found.runs,
        "ranges": {axis.name: [axis.low, axis.high] for axis in found.axes},
        "values": found.values or {},
        "indices": found.indices,
        "missing": found.missing,
        "warnings": found.warnings,
    }
    return dict(plain(data))
