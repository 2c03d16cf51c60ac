"""Summaries of sweeps and of sensitivity."""

from typing import Any, assert_never

import numpy as np

from wabah.experiments.designs import Axis
from wabah.experiments.notes import reason_counts
from wabah.experiments.quantities import Kind, Quantity
from wabah.experiments.sensitivity.methods import Method
from wabah.experiments.sensitivity.result import CONFIDENCE, Indices, Sensitivity
from wabah.experiments.table import Sweep
from wabah.model.model import Model
from wabah.report.data import FORMAT, model_data, plain
from wabah.report.document import (
    R0,
    Block,
    Document,
    Line,
    Math,
    Paragraph,
    Points,
    Section,
    Table,
    figure,
    joined,
    variable,
)
from wabah.report.sections.model import result_document

_MOST_ROWS = 50


def r0_called(name: str) -> Math:
    return R0 if name == "R0" else variable(name)


def note_counts(sweep: Sweep) -> list[str]:
    """The commonest reasons in the notes."""
    counts = reason_counts(sweep.notes)
    return [f"In {count:,} of {sweep.runs:,} runs: {reason}." for reason, count in counts.most_common(6)]


def sweep_document(model: Model, sweep: Sweep) -> Document:
    varied = joined([variable(name) for name in sweep.design.names])
    blocks: list[Block] = [Paragraph([f"{sweep.runs:,} runs that vary ", *varied, ". All values are computed."])]
    if sweep.runs <= _MOST_ROWS:
        blocks.append(Table(sweep.header, [[_cell(value) for value in row] for row in sweep.rows()]))
    else:
        blocks.append(_summary_table(sweep))
    if sweep.design.notes:
        blocks.append(Paragraph(" ".join(sweep.design.notes)))
    return result_document(model, "Sweep", blocks)


def _cell(value: object) -> Line:
    if isinstance(value, float):
        return "" if np.isnan(value) else figure(value)
    return "" if value is None else str(value)


def _summary_table(sweep: Sweep) -> Table:
    rows: list[list[Line]] = []
    for quantity, column in sweep.columns():
        known = column[~np.isnan(column)]
        quantiles = np.quantile(known, [0, 0.5, 1]).tolist() if len(known) else [None] * 3
        rows.append([quantity.name, f"{len(known):,}", *map(_cell, quantiles)])
    return Table(["", "Runs with a value", "Lowest", "Median", "Highest"], rows)


def sensitivity_document(found: Sensitivity) -> Document:
    blocks: list[Block] = [Paragraph(f"{_meaning(found.method)} All are computed.")]
    if found.axes:
        ranges = joined([_range(axis) for axis in found.axes])
        blocks.append(Paragraph([f"{found.runs:,} runs, with ", *ranges, f". Intervals are {CONFIDENCE:.0%}."]))
    for quantity, indices in found.indices.items():
        blocks.append(Section(_heading(found, quantity), [_table_of_indices(found.method, indices)]))
    if found.missing:
        sentences = [f"No indices for {found.shown_name(q)}: {reason}." for q, reason in found.missing.items()]
        blocks.append(Points([("", sentence) for sentence in sentences]))
    return result_document(found.model, "Sensitivity", blocks)


def _meaning(method: Method) -> str:
    match method:
        case Method.LOCAL:
            return "An index is the change in the quantity, in per cent, for a rise of one per cent in the parameter."
        case Method.PRCC:
            return (
                "PRCC measures how steadily the quantity rises or falls with a parameter. It misses effects that turn."
            )
        case Method.SOBOL:
            return "An index is a share of the variance: from the parameter alone, and in total with its interactions."
    assert_never(method)


def _digits(method: Method) -> int:
    match method:
        case Method.LOCAL:
            return 6
        case Method.PRCC | Method.SOBOL:
            return 3
    assert_never(method)


def _range(axis: Axis) -> str:
    words = f"{axis.name} from {axis.low:g} to {axis.high:g}"
    return words + " (log scale)" if axis.logarithmic else words


def _heading(found: Sensitivity, quantity: Quantity[Kind]) -> str:
    name = found.shown_name(quantity)
    return f"{name} = {found.values[quantity]:.6g}" if quantity in found.values else name


def _table_of_indices(method: Method, indices: Indices) -> Table:
    def size(name: str) -> float:
        # Rounded, so that indices which are equal in theory keep the order of the file.
        return round(abs(indices[name][method.main_measure] or 0), 7)

    rows: list[list[Line]] = []
    for name in sorted(indices, key=size, reverse=True):
        cells: list[Line] = [
            "none" if value is None else figure(value, _digits(method)) for value in indices[name].values()
        ]
        rows.append([variable(name), *cells])
    measures = next(iter(indices.values()))
    return Table(["Parameter", *(measure.replace("_", " ") for measure in measures)], rows)


def sensitivity_data(found: Sensitivity) -> dict[str, Any]:
    data = {
        "format": FORMAT,
        "model": model_data(found.model),
        "method": found.method.value,
        "runs": found.runs,
        "ranges": {axis.name: [axis.low, axis.high] for axis in found.axes},
        "values": {quantity.name: value for quantity, value in found.values.items()},
        "indices": {quantity.name: indices for quantity, indices in found.indices.items()},
        "missing": {quantity.name: reason for quantity, reason in found.missing.items()},
        "warnings": found.warnings,
    }
    return dict(plain(data))
