"""The bifurcation diagram in one parameter."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from wabah.algebra.newton import Array
from wabah.analysis.bifurcation.branches import Explorer, Traced
from wabah.analysis.bifurcation.family import Family, Span
from wabah.analysis.bifurcation.orbits import OrbitBranch, follow_orbits
from wabah.analysis.bifurcation.points import BranchSolution, Crossing, PointType
from wabah.analysis.bifurcation.tracing import End
from wabah.analysis.remarks import warnings_at_rest
from wabah.analysis.structure.system import System
from wabah.analysis.study import Kind, Study, kind_of
from wabah.model.model import Model

_MOST_ORBIT_BRANCHES = 4


@dataclass(frozen=True)
class Point:
    """Mirror images of one point, as in equal patches, are one point with several `states`."""

    type: PointType
    value: float
    kind: Kind
    states: tuple[Array, ...]
    changes_stability: bool
    r0: float | None = None
    frequency: float | None = None
    lyapunov: float | None = None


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
        """The longest pieces with one verdict. Neighbours share their end."""
        pieces: list[tuple[bool | None, slice]] = []
        for i, (first, second) in enumerate(pairwise(self.stable)):
            verdict = second if i in self.special else first if i + 1 in self.special or first is second else None
            start = pieces.pop()[1].start if pieces and pieces[-1][0] is verdict else i
            pieces.append((verdict, slice(start, i + 2)))
        return pieces


@dataclass(frozen=True)
class Diagram:
    """`bistable` has the ranges with more than one stable equilibrium. `unfinished` says what could not be followed."""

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


class R0Along:
    """R0 at values of the free parameters; NaN where there is none."""

    def __init__(self, family: Family) -> None:
        self._names, self._batch = family.names, Study(family.system).batch_r0

    def __call__(self, *values: Array | Sequence[float]) -> Array:
        if self._batch is None or not len(values[0]):
            return np.full(len(values[0]), np.nan)
        rows = np.tile(self._batch.base, (len(values[0]), 1))
        for name, column in zip(self._names, values, strict=True):
            if name in self._batch.parameters:
                rows[:, self._batch.parameters.index(name)] = column
        return self._batch(rows).value


def kind_at(family: Family, state: Array) -> Kind:
    return kind_of(family.system, dict(zip(family.states, state.tolist(), strict=True)))


def diagram(model: Model, span: Span, at: float | None = None, with_orbits: bool = True) -> Diagram:
    family = Family(model, [span], at)
    explorer, r0 = Explorer(family).explore(), R0Along(family)
    traced = sorted(explorer.branches, key=lambda branch: (len(branch.face.support), branch.face.support))
    crossings = sorted((c for branch in traced for c in branch.examined.crossings), key=lambda c: c.sample.values[0])
    points = _points(explorer, crossings, r0)
    branches = [_branch(family, branch, points, r0) for branch in traced]
    orbits, left_out = _orbits(crossings, span) if with_orbits else ([], 0)
    unfinished = [*explorer.troubles, *(line for i, branch in enumerate(traced, 1) for line in shortfalls(i, branch))]
    for found in (found for found in orbits if not found.end.is_finished):
        last = found.orbits[-1].value if found.orbits else found.hopf.sample.values[0]
        start = f"The orbits from the Hopf point at {span.name} = {found.hopf.sample.values[0]:.8g}"
        unfinished.append(f"{start} were followed only to {last:.6g}: {found.end}.")
    unfinished += [f"The orbits from {left_out} more Hopf points were not followed."] * bool(left_out)
    return Diagram(
        model,
        family.system,
        span,
        tuple(branches),
        tuple(points),
        tuple(orbits),
        tuple(r0([orbit.value for orbit in found.orbits]) for found in orbits),
        bistable(branches, span, points),
        explorer.is_exact,
        tuple(unfinished),
        warnings_at_rest(family.system),
    )


def shortfalls(number: int, branch: Traced, with_later_crossings: bool = True) -> list[str]:
    name, examined = branch.face.family.names[0], branch.examined
    ends = zip(branch.trace.ends, (examined.samples[0], examined.samples[-1]), strict=True)
    lines = [f"Branch {number} stops at {name} = {s.values[0]:.8g}: {end}." for end, s in ends if not end.is_finished]
    lines += [
        f"On branch {number}, roots jump across the axis near {name} = {sample.values[0]:.6g}, as they do at a switch."
        for sample in examined.gaps
    ]
    if unresolved := [sample.values[0] for sample in examined.samples if not sample.roots.resolved]:
        where = f"from {name} = {min(unresolved):.6g} to {max(unresolved):.6g}"
        lines.append(f"On branch {number}, {where}, the linearisation could not be resolved, so points may be missed.")
    if examined.skipped and with_later_crossings:
        lines.append(f"On branch {number}, {examined.skipped} more pairs of roots cross while it is unstable.")
    return lines


def _coincide(first: BranchSolution, second: BranchSolution, span: Span) -> bool:
    is_level = abs(span.place(first.values[0]) - span.place(second.values[0])) < 1e-7
    return is_level and np.allclose(first.state, second.state, rtol=1e-3, atol=0)


def _points(explorer: Explorer, crossings: list[Crossing], r0: R0Along) -> list[Point]:
    points: list[Point] = []
    span = explorer.family.spans[0]
    # On the side branch of a pitchfork a root touches zero at the fork, which rounding can turn into a crossing.
    forks = [c.sample for c in crossings if c.type == "pitchfork"]
    crossings = [
        c for c in crossings if c.type in ("pitchfork", "hopf") or not any(_coincide(c.sample, f, span) for f in forks)
    ]
    for crossing, r0_there in zip(crossings, r0([c.sample.values[0] for c in crossings]).tolist(), strict=True):
        state, value = crossing.sample.state, crossing.sample.values[0]
        twins = [
            i
            for i, p in enumerate(points)
            if p.type == crossing.type and abs(span.place(p.value) - span.place(value)) < 1e-7
        ]
        if twins:
            twin = points[twins[0]]
            is_new = not any(np.allclose(state, other, rtol=1e-4, atol=0) for other in twin.states)
            changes = twin.changes_stability or crossing.changes_stability
            points[twins[0]] = replace(twin, states=twin.states + (state,) * is_new, changes_stability=changes)
            continue
        frequency = crossing.frequency
        lyapunov = explorer.forms.first_lyapunov(state, [value], frequency) if frequency else None
        kind, known_r0 = kind_at(explorer.family, state), None if np.isnan(r0_there) else r0_there
        points.append(
            Point(crossing.type, value, kind, (state,), crossing.changes_stability, known_r0, frequency, lyapunov)
        )
    return points


def _branch(family: Family, branch: Traced, points: list[Point], r0: R0Along) -> Branch:
    samples, located = branch.examined.samples, [crossing.sample for crossing in branch.examined.crossings]
    values, states = np.array([sample.values[0] for sample in samples]), np.array([sample.state for sample in samples])
    stable = [None if sample in located else sample.stable for sample in samples]
    kind, special = (
        kind_at(family, states[0]),
        {i for i, s in enumerate(samples) if s in located or (s.roots.resolved and s.stable is None)},
    )
    for end, index, way in zip(branch.trace.ends, (0, -1), (-1, 1), strict=True):
        if end == End.BOUNDARY and len(samples) > 1:
            # The limit that the logarithms only approach.
            fading = np.array(branch.face.support)[way * samples[index].on_curve.tangent[:-1] < -1e-3]
            states[index, fading], stable[index] = 0, None
            special.add(index % len(samples))
            met = [p.value for p in points if abs(p.value - values[index]) < 1e-5 * abs(p.value)]
            values[index] = met[0] if met else values[index]
    return Branch(kind, values, states, tuple(stable), branch.trace.ends, r0(values), frozenset(special))


def _orbits(crossings: list[Crossing], span: Span) -> tuple[list[OrbitBranch], int]:
    waiting = sorted((c for c in crossings if c.type == "hopf"), key=lambda c: not c.changes_stability)
    found: list[OrbitBranch] = []
    while waiting and len(found) < _MOST_ORBIT_BRANCHES:
        found.append(follow_orbits(waiting.pop(0)))
        if found[-1].end == End.HOPF and waiting:
            last = found[-1].orbits[-1]
            met = min(
                waiting,
                key=lambda c: (
                    abs(span.place(c.sample.values[0]) - span.place(last.value))
                    + abs(np.log(last.period * (c.frequency or 1) / 2 / np.pi))
                ),
            )
            waiting = [
                c for c in waiting if c is not met or not np.allclose(c.sample.state, last.lowest, rtol=0.1, atol=0)
            ]
    return found, len(waiting)


def bistable(branches: list[Branch], span: Span, points: list[Point]) -> tuple[tuple[float, float], ...]:
    pieces = [branch.values[part] for branch in branches for verdict, part in branch.stretches() if verdict]
    turns = (np.flatnonzero(np.diff(piece[:-1]) * np.diff(piece[1:]) < 0) + 1 for piece in pieces)
    # A stable branch turns only at a pitchfork, which its samples straddle.
    forks = np.array([point.value for point in points if point.type == "pitchfork"])
    corners = (
        [piece[0], *(forks[np.abs(forks - x).argmin()] if len(forks) else x for x in piece[places]), piece[-1]]
        for piece, places in zip(pieces, turns, strict=True)
    )
    ranges = [(float(min(pair)), float(max(pair))) for values in corners for pair in pairwise(values)]
    found: list[tuple[float, float]] = []
    for low, high in pairwise(sorted({end for pair in ranges for end in pair})):
        if span.place(high) - span.place(low) > 1e-5 and sum(a <= low and high <= b for a, b in ranges) > 1:
            found.append(
                (found.pop()[0] if found and span.place(low) - span.place(found[-1][1]) <= 1e-5 else low, high)
            )
    return tuple(found)
