"""Bifurcation diagrams as `sentences`, as `data` for JSON, and as `rows` of a table."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from wabah.analysis.bifurcation.diagram import Diagram
from wabah.analysis.bifurcation.plane import Plane
from wabah.formats.csv_out import Cell
from wabah.report.document import Block
from wabah.report.sections.bifurcation.data import diagram_data, plane_data
from wabah.report.sections.bifurcation.rows import diagram_rows, plane_rows
from wabah.report.sections.bifurcation.sentences import diagram_blocks, plane_blocks

__all__ = ["WRITERS", "diagram_blocks"]


class Writers(NamedTuple):
    blocks: Callable[[Any], list[Block]]
    data: Callable[[Any], dict[str, Any]]
    rows: Callable[[Any], Iterator[Sequence[Cell]]]


WRITERS = {
    Diagram: Writers(diagram_blocks, diagram_data, diagram_rows),
    Plane: Writers(plane_blocks, plane_data, plane_rows),
}
