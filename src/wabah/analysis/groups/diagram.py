"""The bifurcation diagram of a model with indices, in the totals of its families, and its stability against a delay."""

from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from wabah.algebra.newton import Array
from wabah.analysis.bifurcation.diagram import Branch, Diagram, Point, bistable
from wabah.analysis.bifurcation.family import SIDE, Span
from wabah.analysis.bifurcation.points import PointType
from wabah.analysis.bifurcation.tracing import End
from wabah.analysis.delay.switches import DelayAnalysis, DelayVerdict, Switch
from wabah.analysis.groups.analyze import TOO_LARGE
from wabah.analysis.groups.branches import STEP, StateOnBranch, Tracer
from wabah.analysis.groups.endemic import endemic_states, kind_of
from wabah.analysis.groups.stability import stability_at
from wabah.analysis.groups.study import GroupStudy
from wabah.analysis.status import Status
from wabah.analysis.structure.settling import settle
from wabah.errors import InputError, listing
from wabah.model.groups.indexed import IndexedModel
from wabah.model.groups.terms import prototype

_Path = Callable[[float], StateOnBranch | None]


def _totals(sample: StateOnBranch) -> Array:
    return np.array(list(sample.study.by_family(sample.state).values()))


def _zero(path: _Path, measure: Callable[[StateOnBranch], float]) -> StateOnBranch | None:
    def value(fraction: float) -> float:
        return measure(found) if (found := path(fraction)) else np.nan

    with suppress(ValueError, RuntimeError):
        return path(brentq(value, 0, 1, xtol=1e-9, maxiter=30))
    return None


class _Survey:
    def __init__(self, indexed: IndexedModel, span: Span, at: float | None) -> None:
        span.checked(indexed)
        middle = indexed.with_numbers({span.name: span.value(SIDE / 2)})
        assert isinstance(middle, IndexedModel)
        self.study, self.span = GroupStudy(middle, at), span
        if self.study.is_stand_in:
            raise InputError("The rates depend on time, so there are no equilibria.", "Freeze them with --at T.")
        self.tracer = Tracer(self.study, span)
        self.points: list[Point] = []
        self.unfinished: list[str] = []
        self.branches: list[tuple[Branch, list[StateOnBranch]]] = []
        self._thresholds: list[StateOnBranch] = []
        self._follow_healthy()
        self._follow_endemic()

    def _point(self, kind: PointType, sample: StateOnBranch, changes: bool = True) -> None:
        r0, frequency = sample.study.r0, abs(sample.spectrum.values[0].imag) if kind == "hopf" else None
        where = self.span.value(sample.place), kind_of(sample.study, sample.state), (_totals(sample),)
        self.points.append(Point(kind, *where, changes, None if np.isnan(r0) else r0, frequency))

    def _crossing(self, path: _Path, first: StateOnBranch, second: StateOnBranch) -> StateOnBranch | None:
        if {first.stable, second.stable} != {True, False}:
            return None
        found = _zero(path, lambda sample: sample.growth)
        if found and abs(found.spectrum.values[0].imag) > 1e3 * found.spectrum.noise:
            self._point("hopf", found)
        else:
            where = f"{self.span.name} = {self.span.value((found or first).place):.8g}"
            self.unfinished.append(f"Stability changes near {where}, and no other branch was followed from there.")
        return found

    def _add(self, samples: list[StateOnBranch], special: list[StateOnBranch], ends: tuple[End, End]) -> None:
        marks = frozenset(i for i, sample in enumerate(samples) if sample in special)
        values, middle = np.array([self.span.value(s.place) for s in samples]), samples[len(samples) // 2]
        stable = tuple(None if i in marks else sample.stable for i, sample in enumerate(samples))
        totals, r0 = np.array(list(map(_totals, samples))), np.array([sample.study.r0 for sample in samples])
        self.branches.append(
            (Branch(kind_of(middle.study, middle.state), values, totals, stable, ends, r0, marks), samples)
        )
        for end, value in zip(ends, values[[0, -1]], strict=True):
            self.unfinished += [f"Branch {len(self.branches)} stops at {self.span.name} = {value:.8g}: {end}."] * (
                not end.is_finished
            )

    def _follow_healthy(self) -> None:
        grid = [
            s for place in np.linspace(0, SIDE, round(SIDE / STEP) + 1).tolist() if (s := self.tracer.healthy(place))
        ]
        samples, special = grid[:1], []
        for first, second in pairwise(grid):

            def path(fraction: float, ends: tuple[float, float] = (first.place, second.place)) -> StateOnBranch | None:
                return self.tracer.healthy(ends[0] + fraction * (ends[1] - ends[0]))

            if (first.study.r0 - 1) * (second.study.r0 - 1) <= 0 and first.study.r0 != 1:
                if found := _zero(path, lambda sample: sample.study.r0 - 1):
                    self._point("transcritical", found, (first.stable, second.stable) != (False, False))
                    self._thresholds.append(found)
            else:
                found = self._crossing(path, first, second)
            special += [found] if found else []
            samples += [found, second] if found else [second]
        if len(samples) > 1:
            ends = [End.RANGE if sample.place in (0, SIDE) else End.STUCK for sample in (samples[0], samples[-1])]
            self._add(samples, special, (ends[0], ends[1]))

    def _follow_endemic(self) -> None:
        tracer, seeds = self.tracer, []
        beside = [float(np.clip(s.place + way * STEP / 4, 0, SIDE)) for s in self._thresholds for way in (-1, 1)]
        for place in (SIDE, SIDE / 2, 0.0, *beside):
            study = tracer.study_at(place)
            seeds += [StateOnBranch(study, place, state) for state in endemic_states(study)]
        tracer.unit = max((seed.infected for seed in seeds), default=1.0) / SIDE
        while seeds:
            seed = seeds.pop(0)
            (before, first_end), (after, last_end) = tracer.onwards(seed, -1), tracer.onwards(seed, 1)
            traced = [*reversed(before), seed, *after]
            seeds = [other for other in seeds if not tracer.lies_on(other, traced)]
            samples, special = self._with_points(traced)
            for end, index in ((first_end, 0), (last_end, len(samples))):
                edge = traced[-bool(index)].place
                met = [s for s in self._thresholds if end == End.BOUNDARY and abs(s.place - edge) < STEP / 4][:1]
                samples = [*samples, *met] if index else [*met, *samples]
                special += met
            self._add(samples, special, (first_end, last_end))

    def _with_points(self, traced: list[StateOnBranch]) -> tuple[list[StateOnBranch], list[StateOnBranch]]:
        tracer, special, samples = self.tracer, [], list(traced)
        for i, (before, here, after) in enumerate(zip(traced, traced[1:], traced[2:], strict=False), 1):
            if (way := here.place - before.place) * (after.place - here.place) < 0:

                def path(
                    fraction: float, ends: tuple[StateOnBranch, StateOnBranch] = (before, after)
                ) -> StateOnBranch | None:
                    return tracer.corrected(*ends, fraction, np.array([0.0, 1.0]))

                def place(fraction: float, sign: float = -np.sign(way), path: _Path = path) -> float:
                    return sign * found.place if (found := path(fraction)) else 2 * SIDE

                samples[i] = path(minimize_scalar(place, bounds=(0, 1), options={"xatol": 1e-5}).x) or here
                self._point("fold", samples[i], before.stable != after.stable)
                special.append(samples[i])
        result = samples[:1]
        for first, second in pairwise(samples):

            def between(
                fraction: float, ends: tuple[StateOnBranch, StateOnBranch] = (first, second)
            ) -> StateOnBranch | None:
                return tracer.corrected(*ends, fraction)

            found = None if first in special or second in special else self._crossing(between, first, second)
            special += [found] if found else []
            result += [found, second] if found else [second]
        return result, special


def group_diagram(indexed: IndexedModel, span: Span, at: float | None) -> Diagram:
    survey = _Survey(indexed, span, at)
    branches, points = [branch for branch, _ in survey.branches], sorted(survey.points, key=lambda point: point.value)
    system, shared = survey.study.structure.system, bistable(branches, span, points)
    unfinished = (
        *survey.unfinished,
        *["Periodic orbits are not followed at this size."] * any(p.frequency for p in points),
    )
    return Diagram(
        indexed, system, span, tuple(branches), tuple(points), (), (), shared, False, unfinished, tuple(indexed.slips())
    )


def group_delays(indexed: IndexedModel, parameter: str | None, end: float | None, at: float | None) -> DelayAnalysis:
    choices = [name for name in indexed.parameters if name in indexed.groups.reached(indexed.delays)]
    if not choices:
        remedy = "Write a delay as I[j](t - tau), or a table of delays as I[j](t - k*tau[i, j]) with k = 1."
        raise InputError("No delay in the model is a parameter without subscripts.", remedy)
    if parameter not in choices and (parameter is not None or len(choices) > 1):
        raise InputError("Name one of the delays.", f"Use --parameter with {listing(choices, 'or')}.")
    name = parameter or choices[0]
    value = indexed.values.get(name)
    end = end if end is not None else indexed.ranges[name][1] if name in indexed.ranges else 5 * (value or 1)
    survey, verdicts = _Survey(indexed, Span(name, 0, end), at), []
    for branch, samples in survey.branches:
        nearest = min(samples, key=lambda sample: abs(survey.span.value(sample.place) - (value or 0)))
        own = None
        if value is not None and branch.values.min() <= value <= branch.values.max():
            place, across = survey.span.place(value), np.array([1.0, 0.0])
            own = (
                survey.tracer.solved(nearest.state, place * across, across)
                if nearest.infected
                else survey.tracer.healthy(place)
            )
        stretches = [(stable, branch.values[part]) for stable, part in branch.stretches()]
        switches = [
            Switch(
                float(left[-1]),
                abs(samples[list(branch.values).index(left[-1])].spectrum.values[0].imag),
                1 if was else -1,
                None,
            )
            for (was, left), (now, _) in pairwise(stretches)
            if {was, now} == {True, False}
        ]
        is_open = any(stable is None for stable, _ in stretches)
        verdicts.append(
            DelayVerdict(
                branch.kind,
                (own or nearest).study.by_family((own or nearest).state),
                stability_at(own.study, own.state) if own else None,
                Status.UNDECIDED if is_open else Status.COMPUTED,
                False if any(stable is False for stable, _ in stretches) else None,
                next((switch.delay for switch in switches if switch.direction > 0), None),
                "the roots could not be resolved at every delay"
                if is_open
                else "the classes are given as totals over the groups",
                tuple(switches),
                tuple((float(values.min()), float(values.max())) for stable, values in stretches if stable),
                (float(branch.values.min()), float(branch.values.max())),
                decay=np.column_stack([branch.values, [sample.growth for sample in samples]]),
            )
        )
    conditions = settle(prototype(indexed), at).premises.at_the_values(None, Status.COMPUTED)
    return DelayAnalysis(
        indexed,
        name,
        value,
        end,
        tuple(verdicts),
        TOO_LARGE,
        tuple(survey.unfinished),
        tuple(indexed.slips()),
        conditions,
        (),
    )
