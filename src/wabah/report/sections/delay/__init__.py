"""Stability against a delay, as `sentences` and as `data`. Both write the characteristic equation with `equations`."""

from wabah.report.sections.delay.data import delay_data, delay_rows
from wabah.report.sections.delay.sentences import delay_blocks

__all__ = ["delay_blocks", "delay_data", "delay_rows"]
