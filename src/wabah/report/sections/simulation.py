"""The summary of a run."""

from typing import TYPE_CHECKING

from wabah.report.document import Block, Document, Line, Paragraph, Picture, Points, Section, Table, figure, variable
from wabah.report.sections.model import model_blocks, title_of
from wabah.simulation.run import Run

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def run_warnings(run: Run) -> list[Block]:
    warnings = [*run.warnings, *[f"The run stopped early: {run.stopped}."] * bool(run.stopped)]
    return [Points([("warning", warning) for warning in warnings])] if warnings else []


def run_document(run: Run, picture: "Figure | None", with_warnings: bool) -> Document:
    rows: list[list[Line]] = [[variable(name), figure(x[0]), figure(x[-1])] for name, x in run.series.items()]
    results: list[Block] = [
        *(run_warnings(run) if with_warnings else []),
        Table(["", f"t = {run.times[0]:g}", f"t = {run.times[-1]:g}"], rows),
        Paragraph(f"Computed by {run.solution.method}."),
        *([Picture(picture, "The solution from the initial values.")] if picture else []),
    ]
    return Document(
        title_of(run.model), [Section("The model as read", model_blocks(run.model)), Section("Simulation", results)]
    )
