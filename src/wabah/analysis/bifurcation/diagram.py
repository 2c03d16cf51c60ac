"""The bifurcation diagram in one parameter: its branches, points and periodic orbits, and its ranges of bistability.

Everything in it is computed in floating point, and none of it is proved.
"""

import math
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

import numpy as np

from wabah.algebra.newton import Array
from wabah.analysis.bifurcation.branches import BranchSearch, TracedBranch, unfinished_on
from wabah.analysis.bifurcation.family import Family, Span
from wabah.analysis.bifurcation.orbits import OrbitBranch, orbit_branches
from wabah.analysis.bifurcation.points import BranchSolution, Crossing, PointType
from wabah.analysis.bifurcation.tracing import End
from wabah.analysis.remarks import warnings_at_rest
from wabah.analysis.structure.system import System
from wabah.analysis.study import Kind
from wabah.messages import message
from wabah.model.model import Model

# Distances between places of the parameter.
_SAME_PLACE = 1e-7
_NARROWEST_RANGE = 1e-5


@dataclass(frozen=True)
class Point:
    """A bifurcation point. Its mirror images, as in equal patches, are the same point with several `states`."""

    type: PointType
    value: float
    kind: Kind
    states: tuple[Array, ...]
    changes_stability: bool
    r0: float | None = None
    frequency: float | None = None
    lyapunov: float | None = None

    @property
    def period(self) -> float | None:
        """Of the orbits that are born at a Hopf point."""
        return 2 * math.pi / self.frequency if self.frequency else None


@dataclass(frozen=True)
class Branch:
    """`stable[i]` is None where it is undecided, and at the bifurcation points, whose indices are `special`."""

    kind: Kind
    values: Array
    states: Array
    stable: tuple[bool | None, ...]
    ends: tuple[End, End]
    r0: Array
    special: frozenset[int]

    def stretches(self) -> list[tuple[bool | None, slice]]:
        """The longest pieces with one verdict on stability. Neighbours share their end."""
        pieces = []
        for verdict, group in groupby(range(len(self.stable) - 1), key=self._verdict_on_step):
            steps = list(group)
            pieces.append((verdict, slice(steps[0], steps[-1] + 2)))
        return pieces

    def _verdict_on_step(self, i: int) -> bool | None:
        """From sample i to the next. A step to or from a bifurcation point takes the verdict of its other end."""
        first, second = self.stable[i], self.stable[i + 1]
        if i in self.special:
            return second
        if i + 1 in self.special or first is second:
            return first
        return None


@dataclass(frozen=True)
class Diagram:
    """`bistable` has the ranges with more than one stable equilibrium. `unfinished` says what could not be followed.
    `is_exact` says that the lists of equilibria from which the branches were traced are proved complete."""

    model: Model
    system: System
    span: Span
    branches: tuple[Branch, ...]
    points: tuple[Point, ...]
    orbits: tuple[OrbitBranch, ...]
    orbit_r0: tuple[Array, ...]
    bistable: tuple[tuple[float, float], ...]
    is_exact: bool
    unfinished: tuple[str, ...]
    warnings: tuple[str, ...]


def diagram(model: Model, span: Span, at: float | None = None, with_orbits: bool = True) -> Diagram:
    return diagram_from(model, BranchSearch(Family(model, [span], at)).run(), with_orbits)


def diagram_from(model: Model, search: BranchSearch, with_orbits: bool) -> Diagram:
    family, span = search.family, search.family.spans[0]
    traced = sorted(search.branches, key=lambda branch: (len(branch.face.support), branch.face.support))
    crossings = [crossing for branch in traced for crossing in branch.stability.crossings]
    crossings.sort(key=lambda crossing: crossing.value)
    points = _points(search, _without_echoes_of_pitchforks(crossings, span))
    branches = [_branch(branch, points) for branch in traced]

    unfinished = [*search.not_followed, *unfinished_on(traced)]
    orbits: list[OrbitBranch] = []
    if with_orbits:
        orbits, left_out = orbit_branches(crossings, span)
        unfinished += [_unfinished_orbits(branch, span) for branch in orbits if not branch.end.is_finished]
        if left_out:
            unfinished.append(message("The orbits from {count} more Hopf points were not followed.", count=left_out))
    return Diagram(
        model=model,
        system=family.system,
        span=span,
        branches=tuple(branches),
        points=tuple(points),
        orbits=tuple(orbits),
        orbit_r0=tuple(family.r0_at([orbit.value for orbit in branch.orbits]) for branch in orbits),
        bistable=bistable(branches, span, points),
        is_exact=search.is_exact,
        unfinished=tuple(unfinished),
        warnings=warnings_at_rest(family.system),
    )


def _unfinished_orbits(branch: OrbitBranch, span: Span) -> str:
    last = branch.orbits[-1].value if branch.orbits else branch.hopf.value
    return message(
        "The orbits from the Hopf point at {parameter} = {start:.8g} were followed only to {last:.6g}: {reason}.",
        parameter=span.name,
        start=branch.hopf.value,
        last=last,
        reason=branch.end.reason,
    )


def _is_same_place(span: Span, first: float, second: float) -> bool:
    return abs(span.place(first) - span.place(second)) < _SAME_PLACE


def _without_echoes_of_pitchforks(crossings: list[Crossing], span: Span) -> list[Crossing]:
    """On the side branch of a pitchfork a root touches zero at the fork, which rounding can turn into a crossing."""
    forks = [crossing.solution for crossing in crossings if crossing.type == "pitchfork"]

    def is_at_a_fork(solution: BranchSolution) -> bool:
        level = (fork for fork in forks if _is_same_place(span, solution.value, fork.value))
        return any(np.allclose(solution.state, fork.state, rtol=1e-3, atol=0) for fork in level)

    return [c for c in crossings if c.type in ("pitchfork", "hopf") or not is_at_a_fork(c.solution)]


def _points(search: BranchSearch, crossings: list[Crossing]) -> list[Point]:
    """Crossings of one type at one value of the parameter make one point."""
    family, span = search.family, search.family.spans[0]
    r0_values = family.r0_at([crossing.value for crossing in crossings]).tolist()
    points: list[Point] = []
    for crossing, r0 in zip(crossings, r0_values, strict=True):
        for i, point in enumerate(points):
            if point.type == crossing.type and _is_same_place(span, point.value, crossing.value):
                points[i] = _merged(point, crossing)
                break
        else:
            points.append(_new_point(search, crossing, r0))
    return points


def _new_point(search: BranchSearch, crossing: Crossing, r0: float) -> Point:
    state, frequency = crossing.solution.state, crossing.frequency
    return Point(
        type=crossing.type,
        value=crossing.value,
        kind=search.family.kind_of(state),
        states=(state,),
        changes_stability=crossing.changes_stability,
        r0=None if np.isnan(r0) else r0,
        frequency=frequency,
        lyapunov=search.forms.first_lyapunov(state, [crossing.value], frequency) if frequency else None,
    )


def _merged(point: Point, crossing: Crossing) -> Point:
    state, states = crossing.solution.state, point.states
    if not any(np.allclose(state, known, rtol=1e-4, atol=0) for known in states):
        states = (*states, state)
    return replace(point, states=states, changes_stability=point.changes_stability or crossing.changes_stability)


def _branch(traced: TracedBranch, points: list[Point]) -> Branch:
    family, stability, samples = traced.face.family, traced.stability, traced.stability.samples
    values = np.array([sample.value for sample in samples])
    states = np.array([sample.state for sample in samples])
    stable = [stability.verdict(sample) for sample in samples]
    special = {
        i
        for i, sample in enumerate(samples)
        if stability.is_crossing(sample) or (sample.roots.resolved and sample.stable is None)
    }

    # Where a class falls to zero, put in the limit that its logarithm only approaches.
    first_end, last_end = traced.trace.ends
    for end, i, outwards in ((first_end, 0, -1), (last_end, len(samples) - 1, 1)):
        if end != End.BOUNDARY or len(samples) == 1:
            continue
        is_fading = outwards * samples[i].point.tangent[:-1] < -1e-3
        states[i, np.array(traced.face.support)[is_fading]] = 0
        stable[i] = None
        special.add(i)
        if met := [point for point in points if abs(point.value - values[i]) < 1e-5 * abs(point.value)]:
            values[i] = met[0].value

    kind = family.kind_of(samples[0].state)
    return Branch(kind, values, states, tuple(stable), traced.trace.ends, family.r0_at(values), frozenset(special))


def bistable(branches: list[Branch], span: Span, points: list[Point]) -> tuple[tuple[float, float], ...]:
    """The ranges of the parameter over which two or more equilibria are stable."""
    forks = [point.value for point in points if point.type == "pitchfork"]
    stable_ranges = []
    for branch in branches:
        for is_stable, part in branch.stretches():
            if is_stable:
                stable_ranges += _monotone_ranges(branch.values[part], forks)

    found: list[tuple[float, float]] = []
    for low, high in pairwise(sorted({end for ends in stable_ranges for end in ends})):
        stable_count = sum(a <= low and high <= b for a, b in stable_ranges)
        if stable_count < 2 or span.place(high) - span.place(low) <= _NARROWEST_RANGE:
            continue
        if found and span.place(low) - span.place(found[-1][1]) <= _NARROWEST_RANGE:
            found[-1] = (found[-1][0], high)
        else:
            found.append((low, high))
    return tuple(found)


def _monotone_ranges(values: Array, forks: list[float]) -> list[tuple[float, float]]:
    """The ranges that a stable stretch covers between its turns.

    It can turn only at a pitchfork. Its samples straddle that point, so the fork's own value is taken for the turn.
    """
    steps = np.diff(values)
    turns = values[1:-1][steps[:-1] * steps[1:] < 0].tolist()
    if forks:
        turns = [forks[np.abs(np.array(forks) - turn).argmin()] for turn in turns]
    corners = [float(values[0]), *turns, float(values[-1])]
    return [(min(pair), max(pair)) for pair in pairwise(corners)]
