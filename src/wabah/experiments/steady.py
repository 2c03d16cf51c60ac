"""R0, thresholds and equilibria for many sets of values.

The structure of the model is worked out once, at values in general position, and rows are then done together in
floating point. A row on which that casts doubt gets the full analysis of its own.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from wabah.analysis.equilibria.batch import BatchEndemic
from wabah.analysis.remarks import meaning_of_r0
from wabah.analysis.reproduction.batch import BatchR0, Doubt
from wabah.analysis.reproduction.response import crossings
from wabah.analysis.structure.growth import about_fractions, system_at_rest
from wabah.analysis.structure.system import System
from wabah.analysis.study import Study, equilibria_at_values, kind_of, stability_at
from wabah.errors import InputError
from wabah.experiments.quantities import OF_EQUILIBRIA, OF_R0, Quantity, Results, rows_of
from wabah.model.evaluation import Columns
from wabah.model.model import Model
from wabah.simulation.problem import Array

_DOUBTS = {
    Doubt.NO_STATE: "no disease-free state is stable without disease",
    Doubt.NEGATIVE_INFECTIONS: "new infections are negative when disease is rare",
    Doubt.NOT_AN_M_MATRIX: "V is not a non-singular M-matrix",
}


class Steady:
    """`general` is the model with values in general position for the `varied` parameters."""

    def __init__(self, general: Model, varied: Sequence[str], quantities: Sequence[Quantity]) -> None:
        self._model, self._varied = general, varied
        self._study = Study(system_at_rest(general))
        self._of_r0 = [q for q in quantities if q.kind in OF_R0]
        self._of_equilibria = [q for q in quantities if q.kind in OF_EQUILIBRIA]
        system = self._study.system
        lacking = self._study.disease_free.lacking if self._study.disease_free and self._of_r0 else system.lacking
        general.require_values([*system.rates.values(), *(q.node for q in quantities)], "This")
        if lacking:
            raise InputError(f"This needs a value for {lacking[0]}.", f"Add a line '{lacking[0]} = 100'.")
        for q in quantities:
            if outside := sorted(q.node.names - {*system.states, *general.parameters}):
                raise InputError(f"{q.name} uses {outside[0]}, which does not come to rest.", "Ask for final: instead.")
        tied = {name for fixed, value in system.fixed.items() for name in (fixed, *value.names)}
        self._keeps_structure = tied.isdisjoint(varied) and system.totals_are_general

    def warnings(self) -> list[str]:
        """What R0 and the equilibria mean, where that is not the usual thing."""
        return meaning_of_r0(self._study) if self._of_r0 else about_fractions(self._study.system.model)

    @property
    def is_quick(self) -> bool:
        return bool((not self._of_r0 or self._r0) and (not self._of_equilibria or self._endemic))

    @cached_property
    def _r0(self) -> BatchR0 | None:
        return self._study.batch_r0 if self._keeps_structure else None

    @cached_property
    def _endemic(self) -> BatchEndemic | None:
        return BatchEndemic.of(self._study.system) if self._keeps_structure else None

    def fill(self, values: Mapping[str, Array], results: Results) -> None:
        count = len(results.notes)
        varied = rows_of(values, self._varied, count)
        special = (varied == 0).any(axis=1) | (not self._keeps_structure)
        for row in range(count) if len(self._model.values) < 100 and not self.is_quick else ():
            others = [values[name][row] for name in values]
            special[row] |= any(others.count(value) > 1 for value in varied[row])
        r0_left = endemic_left = np.arange(count)
        if self._of_r0 and self._r0:
            r0_left = self._fill_r0(self._r0, self._study.system, values, results, np.arange(count))
        if self._of_equilibria and self._endemic:
            endemic_left = self._fill_endemic(self._endemic, values, results, special)
        for row in r0_left.tolist() if self._of_r0 else ():
            self._r0_alone(values, results, row, is_settled=not (self._r0 or special[row] or self._study.disease_free))
        for row in endemic_left.tolist() if self._of_equilibria else ():
            self._equilibria_alone(values, results, row, special[row] or self._endemic is not None)

    def _own_values(self, values: Mapping[str, Array], row: int) -> dict[str, float]:
        return {name: float(values[name][row]) for name in self._varied}

    def _fill_r0(
        self, batch: BatchR0, system: System, values: Mapping[str, Array], results: Results, rows: Array
    ) -> Array:
        """Returns the rows that are left in doubt."""
        values = {name: column[rows] for name, column in values.items()}
        table = rows_of(values, batch.parameters, len(rows))
        radii = batch(table)
        doubtful = (radii.doubt == Doubt.UNKNOWN) | (radii.marginal & (system is self._study.system))
        for q in self._of_r0:
            if q.kind == "threshold":
                column = self._thresholds(batch, table, q, results, rows)
            else:
                states = dict.fromkeys(system.infected, np.zeros(len(rows))) | dict(
                    zip(system.uninfected, radii.state.T, strict=True)
                )
                column = radii.value if q.kind == "R0" else _value(q, {**values, **states}, len(rows)) + 0 * radii.value
                for i in np.flatnonzero(radii.doubt > Doubt.UNKNOWN):
                    results.note(rows[i], f"no R0: {_DOUBTS[Doubt(radii.doubt[i])]}")
            results[q][rows] = column
        return rows[doubtful]

    @staticmethod
    def _thresholds(batch: BatchR0, table: Array, q: Quantity, results: Results, rows: Array) -> Array:
        found: list[tuple[float, ...]] = [()] * len(rows)
        if q.node.name in batch.parameters:
            found = crossings(batch, table, np.full(len(rows), batch.parameters.index(q.node.name)), nearest_only=True)
        for row, roots in zip(rows.tolist(), found, strict=True):
            results.note(row, "" if roots else f"no value of {q.node.name} was found at which R0 = 1")
        return np.array([roots[0] if roots else np.nan for roots in found])

    def _r0_alone(self, values: Mapping[str, Array], results: Results, row: int, is_settled: bool) -> None:
        for q in self._of_r0:
            results[q][row] = np.nan
        try:
            study = (
                self._study
                if is_settled
                else Study(system_at_rest(self._model.with_numbers(self._own_values(values, row))))
            )
            r0 = study.reproduction
        except InputError as error:
            results.note(row, error.cause.rstrip("."))
            return
        if r0.value is None or not r0.point:
            results.note(row, f"no R0: {r0.reason}")
            return
        if batch := study.batch_r0:
            self._fill_r0(batch, study.system, values, results, np.array([row]))
        for q in self._of_r0:
            if q.kind != "threshold":
                results[q][row] = r0.value if q.kind == "R0" else _value_at(q, values, row, r0.point.floats)
            elif not batch:
                results.note(row, "no threshold: a total is conserved only at these values")

    def _fill_endemic(
        self, batch: BatchEndemic, values: Mapping[str, Array], results: Results, special: Array
    ) -> Array:
        count, states = len(special), self._study.system.states
        found = batch(rows_of(values, batch.parameters, count))
        doubtful = special | found.doubtful
        for q in self._of_equilibria:
            options = [
                _value(q, {**values, **dict(zip(states, state.T, strict=True))}, count) for state in found.states
            ]
            table = np.array(options).reshape(-1, count).T
            for row in np.flatnonzero(~doubtful).tolist():
                exists = found.exists[:, row]
                record(q, table[row][exists].tolist(), found.stable[exists, row].tolist(), results, row)
        return np.flatnonzero(doubtful)

    def _equilibria_alone(self, values: Mapping[str, Array], results: Results, row: int, from_scratch: bool) -> None:
        own = self._own_values(values, row)
        try:
            system = system_at_rest(self._model.with_numbers(own)) if from_scratch else self._study.system.moved(own)
            solutions = equilibria_at_values(system)
        except InputError as error:
            results.note(row, error.cause.rstrip("."))
            return
        if any(kind_of(system, f.member.floats) == "endemic" for f in solutions.families) or set(system.states) != set(
            self._study.system.states
        ):
            results.note(row, "the endemic states are not isolated")
            return
        points = [point for point in solutions.points if kind_of(system, point.floats) == "endemic"]
        needs_verdicts = len(points) > 1 or any(q.kind == "stable_endemic_count" for q in self._of_equilibria)
        stable = [stability_at(system, point).stable if needs_verdicts else None for point in points]
        for q in self._of_equilibria:
            record(q, [_value_at(q, values, row, point.floats) for point in points], stable, results, row)


def _value(q: Quantity, values: Mapping[str, Array], count: int) -> Array:
    names = sorted(q.node.names)
    return Columns([q.node], names)(rows_of(values, names, count))[:, 0]


def _value_at(q: Quantity, values: Mapping[str, Array], row: int, state: Mapping[str, float]) -> float:
    known = {name: column[row : row + 1] for name, column in values.items()}
    return float(_value(q, known | {name: np.array([value]) for name, value in state.items()}, 1)[0])


def record(q: Quantity, options: list[float], stable: Sequence[bool | None], results: Results, row: int) -> None:
    """Of several endemic states, the one that is stable is meant."""
    chosen = (
        options if len(options) == 1 else [value for value, verdict in zip(options, stable, strict=True) if verdict]
    )
    if q.kind == "endemic_count":
        results[q][row] = len(options)
    elif q.kind == "stable_endemic_count" and None in stable:
        results.note(row, "the stability of an endemic state is undecided")
    elif q.kind == "stable_endemic_count":
        results[q][row] = sum(map(bool, stable))
    elif len(chosen) == 1:
        results[q][row] = chosen[0]
    else:
        results.note(
            row, f"{len(options)} endemic states, of which {len(chosen)} are stable" if options else "no endemic state"
        )
