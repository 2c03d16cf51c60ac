"""All the branches of equilibria of a model with indices over a range of one parameter, with their special points.

The disease-free branch is sampled on a grid. The endemic branches are followed from the states that the search finds at
the ends of the range, at its middle, and beside each threshold. Between samples, three kinds of point are located:

    transcritical   R0 - 1 changes sign on the disease-free branch
    fold            the parameter turns back
    Hopf            the real part of the rightmost root changes sign, and its imaginary part is not 0
"""

from collections.abc import Callable
from functools import partial
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from wabah.algebra.newton import Array
from wabah.analysis.bifurcation.branches import branch_stops
from wabah.analysis.bifurcation.diagram import Branch, Point
from wabah.analysis.bifurcation.family import SIDE, Span
from wabah.analysis.bifurcation.points import PointType
from wabah.analysis.bifurcation.tracing import End
from wabah.analysis.groups.branches import FIXED_INFECTED, STEP, StateOnBranch, Tracer
from wabah.analysis.groups.endemic import endemic_states, kind_of
from wabah.analysis.groups.study import GroupStudy
from wabah.analysis.structure.system import without_equilibria
from wabah.messages import message
from wabah.model.groups.indexed import IndexedModel, as_indexed

# The piece of a branch between two samples, as a function of the fraction of the way along it.
_Arc = Callable[[float], StateOnBranch | None]


class Survey:
    """`branches` are in the totals of the families, each with its samples. `unfinished` says what was left open."""

    def __init__(self, indexed: IndexedModel, span: Span, at: float | None) -> None:
        span.checked(indexed)
        self.span = span
        self.study = GroupStudy(as_indexed(indexed.with_numbers({span.name: span.value(SIDE / 2)})), at)
        if self.study.is_stand_in:
            raise without_equilibria()
        self.tracer = Tracer(self.study, span)
        self.branches: list[tuple[Branch, list[StateOnBranch]]] = []
        self.points: list[Point] = []
        self.unfinished: list[str] = []
        self._thresholds: list[StateOnBranch] = []
        self._special: set[StateOnBranch] = set()
        self._follow_disease_free()
        self._follow_endemic()

    def _follow_disease_free(self) -> None:
        places = np.linspace(0, SIDE, round(SIDE / STEP) + 1).tolist()
        grid = [sample for sample in map(self.tracer.disease_free, places) if sample]
        samples = grid[:1]
        for first, second in pairwise(grid):
            if found := self._point_without_disease(first, second):
                samples.append(found)
            samples.append(second)
        if len(samples) > 1:
            first_end, last_end = (End.RANGE if samples[i].place in (0, SIDE) else End.STUCK for i in (0, -1))
            self._add_branch(samples, (first_end, last_end))

    def _point_without_disease(self, first: StateOnBranch, second: StateOnBranch) -> StateOnBranch | None:
        def arc(fraction: float) -> StateOnBranch | None:
            return self.tracer.disease_free(first.place + fraction * (second.place - first.place))

        # A threshold that falls on a sample belongs to the arc that ends there.
        crosses_one = (first.study.r0 - 1) * (second.study.r0 - 1) <= 0 and first.study.r0 != 1
        if not crosses_one:
            return self._change_of_stability(arc, first, second)
        found = _zero(arc, lambda sample: sample.study.r0 - 1)
        if found:
            stays_unstable = first.stable is False and second.stable is False
            self._add_point("transcritical", found, changes_stability=not stays_unstable)
            self._thresholds.append(found)
        return found

    def _follow_endemic(self) -> None:
        tracer, seeds = self.tracer, self._seeds()
        tracer.unit = max((seed.infected for seed in seeds), default=1.0) / SIDE
        while seeds:
            seed = seeds.pop(0)
            before, first_end = tracer.onwards(seed, -1)
            after, last_end = tracer.onwards(seed, 1)
            traced = [*reversed(before), seed, *after]
            seeds = [other for other in seeds if not tracer.lies_on(other, traced)]
            samples = [
                *self._threshold_at(traced[0], first_end),
                *self._with_hopf_points(self._with_folds(traced)),
                *self._threshold_at(traced[-1], last_end),
            ]
            self._add_branch(samples, (first_end, last_end))

    def _seeds(self) -> list[StateOnBranch]:
        places = [SIDE, SIDE / 2, 0.0]
        for threshold in self._thresholds:
            places += [float(np.clip(threshold.place + way * STEP / 4, 0, SIDE)) for way in (-1, 1)]
        seeds = []
        for place in places:
            study = self.tracer.study_at(place)
            seeds += [StateOnBranch(study, place, state) for state in endemic_states(study)]
        return seeds

    def _threshold_at(self, last: StateOnBranch, end: End) -> list[StateOnBranch]:
        """The point at which a branch that loses its disease meets the disease-free one, if it is known."""
        if end != End.BOUNDARY:
            return []
        return [threshold for threshold in self._thresholds if abs(threshold.place - last.place) < STEP / 4][:1]

    def _with_folds(self, traced: list[StateOnBranch]) -> list[StateOnBranch]:
        """A sample at which the parameter turns back is moved to the turning point."""
        samples = list(traced)
        for i in range(1, len(traced) - 1):
            before, here, after = traced[i - 1 : i + 2]
            rise = here.place - before.place
            if rise * (after.place - here.place) < 0:
                arc = partial(self.tracer.corrected, before, after, normal=FIXED_INFECTED)
                samples[i] = _furthest(arc, np.sign(rise)) or here
                self._add_point("fold", samples[i], changes_stability=before.stable != after.stable)
        return samples

    def _with_hopf_points(self, samples: list[StateOnBranch]) -> list[StateOnBranch]:
        result = samples[:1]
        for first, second in pairwise(samples):
            is_beside_a_fold = first in self._special or second in self._special
            arc = partial(self.tracer.corrected, first, second)
            if not is_beside_a_fold and (found := self._change_of_stability(arc, first, second)):
                result.append(found)
            result.append(second)
        return result

    def _change_of_stability(self, arc: _Arc, first: StateOnBranch, second: StateOnBranch) -> StateOnBranch | None:
        if {first.stable, second.stable} != {True, False}:
            return None
        found = _zero(arc, lambda sample: sample.growth)
        if found and found.frequency > 1e3 * found.spectrum.noise:
            self._add_point("hopf", found, changes_stability=True)
            return found
        value = self.span.value((found or first).place)
        self.unfinished.append(
            message(
                "Stability changes near {parameter} = {value:.8g}, and no other branch was followed from there.",
                parameter=self.span.name,
                value=value,
            )
        )
        if found:
            self._special.add(found)
        return found

    def _add_point(self, kind: PointType, sample: StateOnBranch, changes_stability: bool) -> None:
        value, state_kind = self.span.value(sample.place), kind_of(sample.study, sample.state)
        r0 = None if np.isnan(sample.study.r0) else sample.study.r0
        frequency = sample.frequency if kind == "hopf" else None
        self.points.append(Point(kind, value, state_kind, (_totals(sample),), changes_stability, r0, frequency))
        self._special.add(sample)

    def _add_branch(self, samples: list[StateOnBranch], ends: tuple[End, End]) -> None:
        middle = samples[len(samples) // 2]
        values = np.array([self.span.value(sample.place) for sample in samples])
        totals = np.array(list(map(_totals, samples)))
        stable = tuple(None if sample in self._special else sample.stable for sample in samples)
        r0 = np.array([sample.study.r0 for sample in samples])
        special = frozenset(i for i, sample in enumerate(samples) if sample in self._special)
        branch = Branch(kind_of(middle.study, middle.state), values, totals, stable, ends, r0, special)
        self.branches.append((branch, samples))
        for end, value in zip(ends, values[[0, -1]], strict=True):
            if not end.is_finished:
                self.unfinished.append(branch_stops(len(self.branches), self.span.name, value, end))


def _totals(sample: StateOnBranch) -> Array:
    return np.array(list(sample.totals.values()))


def _zero(arc: _Arc, measure: Callable[[StateOnBranch], float]) -> StateOnBranch | None:
    def value(fraction: float) -> float:
        found = arc(fraction)
        return measure(found) if found else np.nan

    try:
        return arc(brentq(value, 0, 1, xtol=1e-9, maxiter=30))
    except (ValueError, RuntimeError):
        return None


def _furthest(arc: _Arc, way: float) -> StateOnBranch | None:
    """Where the parameter is largest (`way` 1) or smallest (-1)."""

    def shortfall(fraction: float) -> float:
        found = arc(fraction)
        return -way * found.place if found else 2 * SIDE

    return arc(minimize_scalar(shortfall, bounds=(0, 1), options={"xatol": 1e-5}).x)
