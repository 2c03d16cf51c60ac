"""Summaries of sweeps and of sensitivity."""

from typing import Any, assert_never

import numpy as np

from wabah.experiments.designs import Axis
from wabah.experiments.notes import reason_counts
from wabah.experiments.quantities import Kind, Quantity
from wabah.experiments.sensitivity.methods import Method
from wabah.experiments.sensitivity.result import CONFIDENCE, Indices, Sensitivity
from wabah.experiments.table import Sweep
from wabah.messages import Message, listing, message, sentences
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
    variable,
)
from wabah.report.sections.model import result_document

_MOST_ROWS = 50
# The heading of each measure, by its key in JSON.
_MEASURES = {
    "index": message("index"),
    "derivative": message("derivative"),
    "prcc": "prcc",
    "low": message("low"),
    "high": message("high"),
    "p_value": message("p value"),
    "first": message("first"),
    "first_low": message("first low"),
    "first_high": message("first high"),
    "total": message("total"),
    "total_low": message("total low"),
    "total_high": message("total high"),
}


def r0_called(name: str) -> Math:
    return R0 if name == "R0" else variable(name)


def note_counts(sweep: Sweep) -> list[str]:
    """The commonest reasons in the notes."""
    counts = reason_counts(sweep.notes)
    return [
        message("In {count:,} of {runs:,} runs: {reason}.", count=count, runs=sweep.runs, reason=reason)
        for reason, count in counts.most_common(6)
    ]


def sweep_document(model: Model, sweep: Sweep) -> Document:
    varied = listing(map(variable, sweep.design.names))
    opening = message(
        "{runs:,} runs that vary {parameters}. All values are computed.", runs=sweep.runs, parameters=varied
    )
    blocks: list[Block] = [Paragraph(opening)]
    if sweep.runs <= _MOST_ROWS:
        blocks.append(
            Table(
                [message("run"), *sweep.header[1:-1], message("note")],
                [[_cell(value) for value in row] for row in sweep.rows()],
            )
        )
    else:
        blocks.append(_summary_table(sweep))
    if sweep.design.notes:
        blocks.append(Paragraph(sentences(*sweep.design.notes)))
    return result_document(model, message("Sweep"), blocks)


def _cell(value: object) -> Line:
    if isinstance(value, float):
        return "" if np.isnan(value) else figure(value)
    if isinstance(value, str):
        return value
    return "" if value is None else str(value)


def _summary_table(sweep: Sweep) -> Table:
    rows: list[list[Line]] = []
    for quantity, column in sweep.columns():
        known = column[~np.isnan(column)]
        quantiles = np.quantile(known, [0, 0.5, 1]).tolist() if len(known) else [None] * 3
        rows.append([quantity.name, message("{count:,}", count=len(known)), *map(_cell, quantiles)])
    return Table(["", message("Runs with a value"), message("Lowest"), message("Median"), message("Highest")], rows)


def sensitivity_document(found: Sensitivity) -> Document:
    blocks: list[Block] = [Paragraph(sentences(_meaning(found.method), message("All are computed.")))]
    if found.axes:
        words = message(
            "{runs:,} runs, with {ranges}. Intervals are {level:.0%}.",
            runs=found.runs,
            ranges=listing(map(_range, found.axes)),
            level=CONFIDENCE,
        )
        blocks.append(Paragraph(words))
    for quantity, indices in found.indices.items():
        blocks.append(Section(_heading(found, quantity), [_table_of_indices(found.method, indices)]))
    if found.missing:
        missing = [
            message("No indices for {quantity}: {reason}.", quantity=found.shown_name(quantity), reason=reason)
            for quantity, reason in found.missing.items()
        ]
        blocks.append(Points([("", sentence) for sentence in missing]))
    return result_document(found.model, message("Sensitivity"), blocks)


def _meaning(method: Method) -> Message:
    match method:
        case Method.LOCAL:
            return message(
                "An index is the change in the quantity, in per cent, for a rise of one per cent in the parameter."
            )
        case Method.PRCC:
            return message(
                "PRCC measures how steadily the quantity rises or falls with a parameter. It misses effects that turn."
            )
        case Method.SOBOL:
            return message(
                "An index is a share of the variance: from the parameter alone, and in total with its interactions."
            )
    assert_never(method)


def _digits(method: Method) -> int:
    match method:
        case Method.LOCAL:
            return 6
        case Method.PRCC | Method.SOBOL:
            return 3
    assert_never(method)


def _range(axis: Axis) -> Message:
    words = message("{parameter} from {low:g} to {high:g}", parameter=axis.name, low=axis.low, high=axis.high)
    return message("{range} (log scale)", range=words) if axis.logarithmic else words


def _heading(found: Sensitivity, quantity: Quantity[Kind]) -> str:
    name = found.shown_name(quantity)
    return (
        message("{name} = {value:.6g}", name=name, value=found.values[quantity]) if quantity in found.values else name
    )


def _table_of_indices(method: Method, indices: Indices) -> Table:
    def size(name: str) -> float:
        # Rounded, so that indices which are equal in theory keep the order of the file.
        return round(abs(indices[name][method.main_measure] or 0), 7)

    rows: list[list[Line]] = []
    for name in sorted(indices, key=size, reverse=True):
        cells: list[Line] = [
            message("none") if value is None else figure(value, _digits(method)) for value in indices[name].values()
        ]
        rows.append([variable(name), *cells])
    measures = next(iter(indices.values()))
    return Table([message("Parameter"), *(_MEASURES[measure] for measure in measures)], rows)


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
