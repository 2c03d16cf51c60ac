"""The summary of some runs."""

from collections.abc import Mapping
from itertools import islice

from wabah.model.groups.indexed import MOST_EXACT
from wabah.model.model import Model
from wabah.report.document import Block, Document, Inline, Line, Paragraph, Section, Table, figure, joined, variable
from wabah.report.sections.model import result_document
from wabah.simulation.run import Run

_MOST_ROWS = 200


def run_blocks(run: Run) -> list[Block]:
    rows: list[list[Line]] = []
    run = run.in_totals() if len(run.series) > MOST_EXACT else run
    for name, series in islice(run.series.items(), _MOST_ROWS):
        time, height = run.peak(name)
        # A class that only settles upwards has no peak, just rounding noise near its last value.
        at_end = height - series[-1] <= 1e-7 * abs(height) and height > series[0]
        peak: list[Line] = [figure(series[-1]), "the end"] if at_end else [figure(height), figure(time)]
        rows.append(
            [
                variable(name) if name.isidentifier() or name in run.model.equations else name,
                figure(series[0]),
                figure(series[-1]),
                *peak,
            ]
        )
    blocks: list[Block] = [Table(["", f"t = {run.times[0]:g}", f"t = {run.times[-1]:g}", "Peak", "Time of peak"], rows)]
    sizes: list[Inline] = [f"{total:.6g} into {name}" for name, total in run.totals.items()]
    blocks += [Paragraph(["Final size, as new infections over the run: ", *joined(sizes), "."])] if sizes else []
    return [*blocks, Paragraph(f"Computed by {run.method}.")]


def runs_document(model: Model, runs: Mapping[str, Run]) -> Document:
    blocks = run_blocks(runs[""]) if "" in runs else [Section(title, run_blocks(run)) for title, run in runs.items()]
    return result_document(model, "Simulation", blocks)
