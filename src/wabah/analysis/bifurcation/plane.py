"""Curves of bifurcation points in two parameters, and the regimes between them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from wabah.algebra.curves import lies_on, settle, settle_nearby
from wabah.algebra.newton import Array
from wabah.analysis.bifurcation.branches import Explorer, Traced
from wabah.analysis.bifurcation.conditions import BranchPoint, Condition, EmptyClass, ImaginaryPair, ZeroRoot
from wabah.analysis.bifurcation.diagram import R0Along, kind_at, shortfalls
from wabah.analysis.bifurcation.family import Face, Family, Span
from wabah.analysis.bifurcation.normal_forms import null_vectors
from wabah.analysis.bifurcation.points import BranchSolution, Crossing, PointType
from wabah.analysis.bifurcation.regimes import Regimes, regimes
from wabah.analysis.bifurcation.tracing import End, Trace, trace
from wabah.analysis.remarks import warnings_at_rest
from wabah.analysis.study import Kind
from wabah.model.model import Model

# Diagrams along these lines find the points that curves are traced from: (the parameter held, its place).
_SLICES = ((1, 0.503), (1, 0.011), (1, 0.989), (1, 0.257), (1, 0.743), (0, 0.497), (0, 0.013), (0, 0.987))

CurveType = PointType | Literal["boundary"]


@dataclass(frozen=True)
class Curve:
    """`values` has a row for each point. On a threshold, R0 is 1. On a boundary, a branch leaves the region."""

    type: CurveType
    kind: Kind
    is_threshold: bool
    values: Array
    ends: tuple[End, End]


@dataclass(frozen=True)
class Plane:
    model: Model
    spans: tuple[Span, Span]
    curves: tuple[Curve, ...]
    regimes: Regimes
    unfinished: tuple[str, ...]
    warnings: tuple[str, ...]


class _Curves:
    def __init__(self, family: Family) -> None:
        self._family, self._r0 = family, R0Along(family)
        self._traced: list[tuple[CurveType, Condition, Trace]] = []
        self.curves: list[Curve] = []
        self.unfinished: list[str] = []

    def _place(self, values: Sequence[float]) -> str:
        return ", ".join(f"{name} = {value:.6g}" for name, value in zip(self._family.names, values, strict=True))

    def start_from(self, branch: Traced, held: int, value: float) -> None:
        """From the special points of a branch along which the parameter `held` has this value."""

        def both(sample: BranchSolution) -> list[float]:
            return [value, sample.values[0]][:: -1 if held else 1]

        face = Face(self._family, branch.face.support)
        for crossing in branch.examined.crossings:
            self._add(
                crossing.type,
                _condition(face, face.point(crossing.sample.state, both(crossing.sample)), crossing),
                held,
            )
        ends = branch.examined.samples[0], branch.examined.samples[-1]
        for sample in (sample for sample, end in zip(ends, branch.trace.ends, strict=True) if end == End.BOUNDARY):
            fading = [face.support[k] for k in np.flatnonzero(np.abs(sample.on_curve.tangent[:-1]) > 1e-3)]
            smaller = Face(self._family, tuple(i for i in face.support if i not in fading))
            point = smaller.point(sample.state, both(sample))
            if len(fading) == 1 and (condition := EmptyClass(smaller, point, fading[0]))(point)[1][-1].any():
                self._add("boundary", condition, held)

    def _add(self, kind: CurveType, condition: Condition, held: int) -> None:
        face, whole = condition.face, np.append(np.zeros(condition.extra), condition.start)
        start = settle(condition, whole, np.eye(len(whole))[held - 2]) or settle_nearby(condition, whole)
        if start is None:
            self.unfinished.append(
                f"No curve could be traced from the {kind} point at {self._place(face.values(condition.start))}."
            )
            return
        alike = (
            path for k, other, path in self._traced if (k, other.face, type(other)) == (kind, face, type(condition))
        )
        if any(lies_on(condition, path.curve, start.point) for path in alike):
            return
        path = trace(condition, start, 2, condition.follow, condition.restart)
        self._traced.append((kind, condition, path))
        table = np.array([face.values(found.point[condition.extra :]) for found in path.curve])
        where = kind_at(self._family, face.state(condition.start))
        is_threshold = where == "disease-free" and bool(np.isclose(self._r0(*table.T), 1, atol=1e-6).mean() > 0.5)
        if not any(curve.type == kind and self._is_mirror(curve.values, table) for curve in self.curves):
            self.curves.append(Curve(kind, where, is_threshold, table, path.ends))
            ends = zip(path.ends, table[[0, -1]].tolist(), strict=True)
            self.unfinished += [
                f"A {kind} curve stops at {self._place(xy)}: {end}." for end, xy in ends if not end.is_finished
            ]

    def _is_mirror(self, first: Array, second: Array) -> bool:
        """Mirror images, as in equal patches, draw the same curve."""
        ends = [
            np.sort(
                [[span.place(x) for span, x in zip(self._family.spans, row, strict=True)] for row in table[[0, -1]]],
                axis=0,
            )
            for table in (first, second)
        ]
        return bool(np.abs(ends[0] - ends[1]).max() < 1e-4)


def _condition(face: Face, point: Array, crossing: Crossing) -> Condition:
    if crossing.frequency:
        return ImaginaryPair(face, point, crossing.frequency)
    vector = face.family.embedding @ null_vectors(face.family.undelayed(face.state(point), face.values(point)))[1]
    stays_in_face = np.abs(np.delete(vector, face.support)).max(initial=0) < 1e-9 * np.abs(vector).max()
    return BranchPoint(face, point) if stays_in_face and crossing.type != "fold" else ZeroRoot(face, point)


def plane(model: Model, first: Span, second: Span, at: float | None, progress: Callable[[int, int], None]) -> Plane:
    spans = first, second
    family = Family(model, spans, at)
    found = _Curves(family)
    for done, (held, fraction) in enumerate(_SLICES):
        progress(done, len(_SLICES) + 1)
        name, value = spans[held].name, spans[held].round_value(fraction)
        explorer = Explorer(Family(model.with_numbers({name: value}), [spans[1 - held]], at)).explore(quick=True)
        lines = [*explorer.troubles, *(line for n, b in enumerate(explorer.branches, 1) for line in shortfalls(n, b))]
        found.unfinished += [f"Along {name} = {value:g}: {line}" for line in lines]
        for branch in explorer.branches:
            found.start_from(branch, held, value)
    progress(len(_SLICES), len(_SLICES) + 1)
    areas = regimes(family, [curve.values for curve in found.curves])
    warnings = warnings_at_rest(family.system)
    return Plane(model, spans, tuple(found.curves), areas, (*found.unfinished, *areas.doubts), warnings)
