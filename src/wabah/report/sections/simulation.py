"""The summary of some runs."""

from collections.abc import Mapping

from wabah.model.model import Model
from wabah.report.document import Block, Document, Inline, Line, Paragraph, Section, Table, figure, joined, variable
from wabah.report.sections.model import result_document
from wabah.simulation.run import Run


def run_blocks(run: Run) -> list[Block]:
    rows: list[list[Line]] = []
    for name, series in run.series.items():
        time, height = run.peak(name)
        # A class that only settles upwards has no peak, just rounding noise near its last value.
        at_end = height - series[-1] <= 1e-7 * abs(height) and height > series[0]
        peak: list[Line] = [figure(series[-1]), "the end"] if at_end else [figure(height), figure(time)]
        rows.append([variable(name) if name.isidentifier() else name, figure(series[0]), figure(series[-1]), *peak])
    blocks: list[Block] = [Table(["", f"t = {run.times[0]:g}", f"t = {run.times[-1]:g}", "Peak", "Time of peak"], rows)]
    sizes: list[Inline] = [f"{total:.6g} into {name}" for name, total in run.totals.items()]
    blocks += [Paragraph(["Final size, as new infections over the run: ", *joined(sizes), "."])] if sizes else []
    return [*blocks, Paragraph(f"Computed by {run.solution.method}.")]


def runs_document(model: Model, runs: Mapping[str, Run]) -> Document:
    blocks = run_blocks(runs[""]) if "" in runs else [Section(title, run_blocks(run)) for title, run in runs.items()]
    return result_document(model, "Simulation", blocks)
