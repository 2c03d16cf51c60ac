"""R0, the disease-free state and the thresholds, for many rows of values.

In each row R0 is the spectral radius of F V^-1 at the disease-free state (van den Driessche and Watmough, 2002). It
counts only where that state is stable without disease, F >= 0, and V is a non-singular M-matrix. The threshold in a
parameter p is the root of R0(p) = 1 that is nearest to the row's own value of p.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import assert_never

import numpy as np

from wabah.analysis.reproduction.batch import BatchR0, Doubt, Radii
from wabah.analysis.reproduction.response import crossings
from wabah.analysis.structure.system import System
from wabah.analysis.study import Study
from wabah.errors import InputError
from wabah.experiments.quantities import OfR0, Quantity
from wabah.experiments.results import Results, Values, rows_of
from wabah.experiments.steady.general import GeneralCase, in_each_row, in_one_row
from wabah.messages import message
from wabah.simulation.problem import Array

_BROKEN_HYPOTHESES = {
    Doubt.NO_STATE: message("no disease-free state is stable without disease"),
    Doubt.NEGATIVE_INFECTIONS: message("new infections are negative when disease is rare"),
    Doubt.NOT_AN_M_MATRIX: message("the matrix of transitions is not a non-singular M-matrix"),
}


class R0Quantities:
    def __init__(self, general: GeneralCase, quantities: Sequence[Quantity[OfR0]]) -> None:
        self._general, self._quantities = general, quantities

    @cached_property
    def batch(self) -> BatchR0 | None:
        """What does all the rows at once, if the general case allows that."""
        return self._general.study.batch_r0 if self._general.keeps_structure else None

    def fill(self, values: Values, is_special: Array, results: Results) -> None:
        rows = np.arange(len(results))
        if self.batch:
            radii = self._fill_together(self.batch, self._general.system, values, rows, results)
            rows = rows[(radii.doubt == Doubt.UNKNOWN) | radii.marginal]
        # If the general case has no disease-free state, then no ordinary row has, and all share its reason.
        is_general_reason = not self.batch and not self._general.study.disease_free
        for row in rows.tolist():
            self._fill_alone(values, row, results, from_scratch=is_special[row] or not is_general_reason)

    def _fill_together(self, batch: BatchR0, system: System, values: Values, rows: Array, results: Results) -> Radii:
        values = {name: column[rows] for name, column in values.items()}
        parameters = rows_of(values, batch.parameters, len(rows))
        radii = batch(parameters)
        for q in self._quantities:
            match q.kind:
                case OfR0.R0:
                    results[q][rows] = radii.value
                    _note_broken_hypotheses(radii, rows, results)
                case OfR0.DISEASE_FREE:
                    results[q][rows] = _at_disease_free_state(q, system, values, radii)
                    _note_broken_hypotheses(radii, rows, results)
                case OfR0.THRESHOLD:
                    results[q][rows] = _thresholds(batch, q.node.name, parameters, rows, results)
                case _:
                    assert_never(q.kind)
        return radii

    def _fill_alone(self, values: Values, row: int, results: Results, from_scratch: bool) -> None:
        for q in self._quantities:
            results[q][row] = np.nan
        try:
            study = Study(self._general.system_from_scratch(values, row)) if from_scratch else self._general.study
            r0 = study.reproduction
        except InputError as error:
            results.note_refusal(row, error)
            return
        if r0.value is None or not r0.point:
            results.note_no_r0(row, r0.reason)
            return
        # A batch of this one row finds the thresholds. The full analysis then has the last word on the rest.
        if study.batch_r0:
            self._fill_together(study.batch_r0, study.system, values, np.array([row]), results)
        for q in self._quantities:
            match q.kind:
                case OfR0.R0:
                    results[q][row] = r0.value
                case OfR0.DISEASE_FREE:
                    results[q][row] = in_one_row(q, values, row, r0.point.floats)
                case OfR0.THRESHOLD:
                    if not study.batch_r0:
                        results.note(row, message("no threshold: a total is conserved only at these values"))
                case _:
                    assert_never(q.kind)


def _note_broken_hypotheses(radii: Radii, rows: Array, results: Results) -> None:
    for i in np.flatnonzero(radii.doubt > Doubt.UNKNOWN):
        results.note_no_r0(rows[i], _BROKEN_HYPOTHESES[Doubt(radii.doubt[i])])


def _at_disease_free_state(q: Quantity[OfR0], system: System, values: Values, radii: Radii) -> Array:
    """NaN in each row that has no R0."""
    count = len(radii.value)
    infected = dict.fromkeys(system.infected, np.zeros(count))
    uninfected = dict(zip(system.uninfected, radii.state.T, strict=True))
    column = in_each_row(q, {**values, **infected, **uninfected}, count)
    return np.where(np.isfinite(radii.value), column + 0.0, np.nan)


def _thresholds(batch: BatchR0, name: str, parameters: Array, rows: Array, results: Results) -> Array:
    roots_by_row: list[tuple[float, ...]] = [()] * len(rows)
    if name in batch.parameters:
        moving = np.full(len(rows), batch.parameters.index(name))
        roots_by_row = crossings(batch, parameters, moving, nearest_only=True)
    for row, roots in zip(rows.tolist(), roots_by_row, strict=True):
        if not roots:
            results.note_no_threshold(row, name)
    return np.array([roots[0] if roots else np.nan for roots in roots_by_row])
