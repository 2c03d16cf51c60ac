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
    if len(run.series) > MOST_EXACT:
        run = run.in_totals()
    header: list[Line] = ["", f"t = {run.times[0]:g}", f"t = {run.times[-1]:g}", "Peak", "Time of peak"]
    blocks: list[Block] = [Table(header, [_row(run, name) for name in islice(run.series, _MOST_ROWS)])]
    if run.totals:
        sizes: list[Inline] = [f"{total:.6g} into {name}" for name, total in run.totals.items()]
        blocks.append(Paragraph(["Final size, as new infections over the run: ", *joined(sizes), "."]))
    blocks.append(Paragraph(f"Computed by {run.method}."))
    return blocks


def _row(run: Run, name: str) -> list[Line]:
    first, last = run.series[name][0], run.series[name][-1]
    heading = variable(name) if name.isidentifier() or name in run.model.equations else name
    time, height = run.peak(name)
    # A class that only settles upwards has no peak, just rounding noise near its last value.
    if height - last <= 1e-7 * abs(height) and height > first:
        return [heading, figure(first), figure(last), figure(last), "the end"]
    return [heading, figure(first), figure(last), figure(height), figure(time)]


def runs_document(model: Model, runs: Mapping[str, Run]) -> Document:
    """The runs are given by their titles, and a single run has the title ""."""
    blocks = run_blocks(runs[""]) if "" in runs else [Section(title, run_blocks(run)) for title, run in runs.items()]
    return result_document(model, "Simulation", blocks)
