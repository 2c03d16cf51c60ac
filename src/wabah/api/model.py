"""Loading a model, and what can be asked of it."""

from __future__ import annotations

import math
import warnings
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from wabah.api.analysis import Analysis
from wabah.api.simulation import Simulation
from wabah.errors import InputError
from wabah.examples import locate
from wabah.formats.epi import Setting, parse_model, read_model, with_settings
from wabah.model.model import Model as Equations

if TYPE_CHECKING:
    from wabah.report.document import Document
    from wabah.simulation.problem import Method


def load(source: str | PathLike[str]) -> Model:
    """Read a model file, or the example of that name."""
    return Model(read_model(locate(source if isinstance(source, str) else Path(source))))


def parse(text: str) -> Model:
    """Read a model from its text."""
    return Model(parse_model(text))


class Model:
    """A model, from `load` or `parse`. It never changes: `with_values` and `with_scenario` return a new one."""

    def __init__(self, equations: Equations) -> None:
        self._equations = equations

    @property
    def title(self) -> str:
        return self._equations.title

    @property
    def states(self) -> tuple[str, ...]:
        return self._equations.states

    @property
    def parameters(self) -> dict[str, float | None]:
        """Each parameter with its value, or None."""
        return {name: self._equations.values.get(name) for name in self._equations.parameters}

    def with_values(self, values: Mapping[str, Setting] | None = None, /, **more: Setting) -> Model:
        """For example `with_values(beta=0.5)`, or `with_values({"S(0)": 990, "lambda": "1/14"})`."""
        return Model(with_settings(self._equations, {**(values or {}), **more}))

    def with_scenario(self, name: str) -> Model:
        return Model(self._equations.with_scenario(name))

    def analyze(self, *, parameter: str | None = None, at: float | None = None, effort: float = 1) -> Analysis:
        """R0, the equilibria and their stability.

        `parameter` is the one whose threshold leads the findings. `at` freezes rates that depend on time. `effort`
        multiplies the budgets of the symbolic work.
        """
        from wabah.analysis.analyze import analyze

        if not 0 <= effort <= 1000 or not math.isfinite(at or 0):
            raise InputError("The effort must lie between 0 and 1000, and the time must be finite.", "Change them.")
        return Analysis(analyze(self._equations, parameter, at, effort))

    def simulate(
        self,
        until: float | None = None,
        *,
        method: Method = "auto",
        step: float | None = None,
        rtol: float = 1e-9,
        rows: int | None = None,
    ) -> Simulation:
        """Solve from the initial values to `until`, or to the end of the model's `time:` line."""
        run = self._simulate(until, method, step, rtol, rows)
        if run.stopped:
            warnings.warn(f"The run stopped early: {run.stopped}.", stacklevel=2)
        return run

    def _simulate(
        self, until: float | None, method: Method, step: float | None, rtol: float, rows: int | None
    ) -> Simulation:
        from wabah.simulation.problem import Settings
        from wabah.simulation.run import end_time, simulate

        settings = Settings(end_time(self._equations, until), method, step, rtol)
        return Simulation(simulate(self._equations, settings, rows))

    def _document(self) -> Document:
        from wabah.report.document import Document
        from wabah.report.sections.model import model_blocks, title_of

        return Document(title_of(self._equations), model_blocks(self._equations))

    def __repr__(self) -> str:
        from wabah.report.terminal import as_text

        return as_text(self._document())

    def _repr_html_(self) -> str:
        from wabah.report.html import as_html

        return as_html(self._document(), whole_page=False)
