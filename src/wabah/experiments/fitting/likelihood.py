"""The model's side of a fit: what it expects at the times of the data, for many trial values at once."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from wabah.analysis.remarks import meaning_of_r0
from wabah.analysis.reproduction.result import with_working
from wabah.analysis.structure.growth import system_at_rest
from wabah.analysis.study import Study
from wabah.errors import InputError
from wabah.experiments.evaluator import Evaluator, Job
from wabah.experiments.fitting.noise import Kind, Noise
from wabah.experiments.fitting.observations import Observations
from wabah.experiments.fitting.unknowns import Space
from wabah.experiments.quantities import Quantity
from wabah.model.evaluation import Columns
from wabah.model.expression import TIME, symbol
from wabah.model.model import Model
from wabah.simulation.engine import Sampler
from wabah.simulation.problem import Array, Problem, integral_name

_RTOL = 1e-10


class Likelihood:
    """`lead` is the time from the start of the model to the first count, unless that is estimated."""

    def __init__(self, model: Model, data: Observations, space: Space, noise: Kind, lead: float) -> None:
        self.data, self.space, self._lead = data, space, lead
        # An estimated initial value becomes a parameter, so that totals and histories follow it.
        self._names = {
            i: own.name.replace("(0)", " at the start") for i, own in enumerate(space.unknowns) if not own.is_timing
        }
        starts = {
            space.unknowns[i].name: symbol(name) for i, name in self._names.items() if name != space.unknowns[i].name
        }
        self._model = replace(model, given={**model.given, **starts}).in_general_position(
            {name: space.unknowns[i].typical for i, name in self._names.items()}
        )
        summed = {series.name: series.node for series in data.series if series.kind != "prevalence"}
        self._problem = problem = Problem(self._model, summed, [series.node for series in data.series])
        problem.require_values()
        self._sampler = Sampler(problem, _RTOL)
        nodes = [symbol(integral_name(series.name)) if series.name in summed else series.node for series in data.series]
        self._observe = Columns(nodes, [TIME, *problem.states, *problem.parameters])
        self._is_incidence = np.array([series.kind == "incidence" for series in data.series])
        self.seen = [np.flatnonzero(~np.isnan(series.values)) for series in data.series]
        self.noises = [Noise(noise, series.values[own]) for series, own in zip(data.series, self.seen, strict=True)]
        self.counts = np.concatenate([own.counts for own in self.noises])
        self._cuts = np.cumsum([len(own) for own in self.seen])[:-1]

    def _rows(self, names: list[str], values: Array) -> Array:
        rows = np.tile([self._model.values[name] for name in names], (len(values), 1))
        for i, name in self._names.items():
            if name in names:
                rows[:, names.index(name)] = values[:, i]
        return rows

    def leads(self, points: Array) -> Array:
        timing = [i for i, own in enumerate(self.space.unknowns) if own.is_timing]
        return self.space.values(points)[:, timing[0]] if timing else np.full(len(points), self._lead)

    def curves(self, points: Array, times: Array, opens: Array) -> Array:
        """By trial, time and series, at these times of the data."""
        count, wanted = len(times), np.concatenate([times, opens]) if self._is_incidence.any() else times
        moments = (wanted - self.data.times[0] + self.leads(points)[:, None] + self._problem.start).clip(
            self._problem.start
        )
        rows = self._rows(self._problem.parameters, self.space.values(points))
        states = self._sampler(rows, moments)
        inputs = np.concatenate(
            [moments[:, :, None], states, np.broadcast_to(rows[:, None], (*moments.shape, rows.shape[1]))], axis=2
        )
        found = self._observe(inputs.reshape(moments.size, -1)).reshape(*moments.shape, -1)
        return found[:, :count] - found[:, count:] * self._is_incidence if len(wanted) > count else found

    def means(self, points: Array) -> Array:
        """A row for each trial, with the series one after another."""
        found = self.curves(points, self.data.times, self.data.opens)
        return np.hstack([found[:, own, i] for i, own in enumerate(self.seen)])

    def score(self, means: Array) -> tuple[Array, Array, Array]:
        """Minus twice the log-likelihood, which is infinite for a run that failed; the spreads; and the variances."""
        with np.errstate(all="ignore"):
            parts = (noise(own) for noise, own in zip(self.noises, np.split(means, self._cuts, axis=1), strict=True))
            costs, spreads, variances = zip(*parts, strict=True)
        return (
            np.nan_to_num(np.sum(costs, axis=0), nan=np.inf, posinf=np.inf),
            np.array(spreads).T,
            np.hstack(variances),
        )

    @cached_property
    def _study(self) -> Study:
        return Study(system_at_rest(self._model))

    @property
    def r0_warnings(self) -> list[str]:
        return [] if self.why_no_r0 else meaning_of_r0(self._study)

    @cached_property
    def _r0(self) -> tuple[Callable[[Array], Array] | None, str]:
        try:
            study = self._study
            system = study.system
            found = with_working(system, study.disease_free, study.reproduction)
            if found.value is None:
                return None, found.reason
            is_general = found.derivation is not None and not found.derivation.picks_a_side
            if found.formula is not None and is_general and not system.fixed.keys() & self._names.values():
                names = sorted(found.formula.names)
                formula = Columns([found.formula], names)
                return lambda values: formula(self._rows(names, values))[:, 0], ""
            evaluator = Evaluator(Job(self._model, tuple(self._names.values()), (Quantity("R0", "R0"),), None))
            return lambda values: evaluator(values[:, list(self._names)]).values[:, 0], ""
        except InputError as error:
            return None, error.cause.rstrip(".")

    @property
    def why_no_r0(self) -> str:
        return self._r0[1]

    def r0(self, points: Array) -> Array:
        function = self._r0[0]
        return function(self.space.values(points)) if function else np.full(len(points), np.nan)
