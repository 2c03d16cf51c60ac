"""Curves of bifurcation points in two parameters, and the regimes between them.

Diagrams in one parameter are computed along eight lines across the range. Each bifurcation point on them is then
continued in both parameters, as a solution of one of the systems in `conditions`. A curve that meets none of the lines
is missed.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from wabah.algebra.curves import CurvePoint, correct, correct_to_nearest, lies_on
from wabah.algebra.newton import Array
from wabah.analysis.bifurcation.branches import BranchSearch, TracedBranch, unfinished_on
from wabah.analysis.bifurcation.conditions import BranchPoint, Condition, EmptyClass, ImaginaryPair, ZeroRoot
from wabah.analysis.bifurcation.face import Face
from wabah.analysis.bifurcation.family import Family, Span
from wabah.analysis.bifurcation.normal_forms import null_direction
from wabah.analysis.bifurcation.points import BranchSolution, Crossing, PointType
from wabah.analysis.bifurcation.regimes import Regimes, regimes
from wabah.analysis.bifurcation.seeds import FRACTIONS
from wabah.analysis.bifurcation.tracing import End, Trace, trace
from wabah.analysis.remarks import warnings_at_rest
from wabah.analysis.study import Kind
from wabah.messages import Message, message, separated
from wabah.model.model import Model

CurveType = PointType | Literal["boundary"]

_POINTS: dict[CurveType, Message] = {
    "transcritical": message("the transcritical point"),
    "fold": message("the fold point"),
    "pitchfork": message("the pitchfork point"),
    "hopf": message("the Hopf point"),
    "boundary": message("the boundary point"),
}
_CURVES: dict[CurveType, Message] = {
    "transcritical": message("A transcritical curve"),
    "fold": message("A fold curve"),
    "pitchfork": message("A pitchfork curve"),
    "hopf": message("A Hopf curve"),
    "boundary": message("A boundary curve"),
}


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


@dataclass(frozen=True)
class _Line:
    """A line across the range. The parameter with the index `held`, 0 or 1, has this `value` on it."""

    held: int
    value: float

    def both_values(self, solution: BranchSolution) -> list[float]:
        """Of the two parameters, at an equilibrium in the diagram along this line."""
        return [self.value, solution.value] if self.held == 0 else [solution.value, self.value]


def plane(model: Model, first: Span, second: Span, at: float | None, progress: Callable[[int, int], None]) -> Plane:
    spans = first, second
    family = Family(model, spans, at)
    lines = [_Line(1, second.round_value(fraction)) for fraction in FRACTIONS]
    lines += [_Line(0, first.round_value(fraction)) for fraction in (0.497, 0.013, 0.987)]
    found = _CurveSearch(family)
    for done, line in enumerate(lines):
        progress(done, len(lines) + 1)
        name, free = spans[line.held].name, spans[1 - line.held]
        along = BranchSearch(Family(model.with_numbers({name: line.value}), [free], at)).run(quick=True)
        for sentence in [*along.not_followed, *unfinished_on(along.branches)]:
            found.unfinished.append(
                message(
                    "Along {parameter} = {value:g}: {sentence}", parameter=name, value=line.value, sentence=sentence
                )
            )
        for branch in along.branches:
            found.trace_from(branch, line)
    progress(len(lines), len(lines) + 1)
    between = regimes(family, [curve.values for curve in found.curves])
    unfinished = (*found.unfinished, *between.doubts)
    return Plane(model, spans, tuple(found.curves), between, unfinished, warnings_at_rest(family.system))


class _CurveSearch:
    def __init__(self, family: Family) -> None:
        self._family = family
        self._traced: list[tuple[CurveType, Condition, Trace]] = []
        self.curves: list[Curve] = []
        self.unfinished: list[str] = []

    def trace_from(self, branch: TracedBranch, line: _Line) -> None:
        """Add the curves through a branch's bifurcation points, and through each end at which a class reaches zero."""
        face = Face(self._family, branch.face.support)
        for crossing in branch.stability.crossings:
            self._add(crossing.type, _condition_at_crossing(face, crossing, line), line)
        for end, solution in branch.ends:
            if end == End.BOUNDARY and (condition := _condition_at_boundary(face, solution, line)):
                self._add("boundary", condition, line)

    def _add(self, curve_type: CurveType, condition: Condition, line: _Line) -> None:
        family, face, guess = self._family, condition.face, condition.first_guess
        across_the_line = np.eye(len(guess))[len(guess) - 2 + line.held]
        start = correct(condition, guess, across_the_line) or correct_to_nearest(condition, guess)
        if start is None:
            where = self._in_words(face.values(condition.start))
            self.unfinished.append(
                message("No curve could be traced from {point} at {values}.", point=_POINTS[curve_type], values=where)
            )
            return
        if self._is_traced(curve_type, condition, start):
            return
        path = trace(condition, start, parameters=2, end_at=condition.move_to, restart=condition.restart)
        self._traced.append((curve_type, condition, path))

        values = np.array([face.values(condition.on_face(point.z)) for point in path.curve])
        if any(curve.type == curve_type and self._have_same_ends(curve.values, values) for curve in self.curves):
            # Mirror images, as in equal patches, draw the same curve.
            return
        kind = family.kind_of(face.state(condition.start))
        is_threshold = kind == "disease-free" and bool(np.isclose(family.r0_at(*values.T), 1, atol=1e-6).mean() > 0.5)
        self.curves.append(Curve(curve_type, kind, is_threshold, values, path.ends))
        for end, there in zip(path.ends, values[[0, -1]].tolist(), strict=True):
            if not end.is_finished:
                self.unfinished.append(
                    message(
                        "{curve} stops at {values}: {reason}.",
                        curve=_CURVES[curve_type],
                        values=self._in_words(there),
                        reason=end.reason,
                    )
                )

    def _is_traced(self, curve_type: CurveType, condition: Condition, point: CurvePoint) -> bool:
        for other_type, other, path in self._traced:
            is_same_system = (
                other_type == curve_type and other.face == condition.face and type(other) is type(condition)
            )
            if is_same_system and lies_on(condition, path.curve, point.z):
                return True
        return False

    def _have_same_ends(self, first: Array, second: Array) -> bool:
        def ends(values: Array) -> Array:
            return np.sort([self._family.places(values[0]), self._family.places(values[-1])], axis=0)

        return bool(np.abs(ends(first) - ends(second)).max() < 1e-4)

    def _in_words(self, values: Sequence[float]) -> str:
        return separated(
            message("{name} = {value:.6g}", name=name, value=value)
            for name, value in zip(self._family.names, values, strict=True)
        )


def _condition_at_crossing(face: Face, crossing: Crossing, line: _Line) -> Condition:
    z = face.coordinates(crossing.solution.state, line.both_values(crossing.solution))
    if crossing.frequency:
        return ImaginaryPair(face, z, crossing.frequency)
    q = null_direction(face.family, face.state(z), face.values(z))
    stays_in_face = np.abs(np.delete(q, face.support)).max(initial=0) < 1e-9 * np.abs(q).max()
    if stays_in_face and crossing.type != "fold":
        return BranchPoint(face, z)
    return ZeroRoot(face, z)


def _condition_at_boundary(face: Face, end: BranchSolution, line: _Line) -> Condition | None:
    """None unless just one class fades, and nothing keeps it empty. Otherwise the branch ends on another branch, and
    the crossing on that one gives the curve."""
    fading = [i for i, speed in zip(face.support, end.point.tangent[:-1], strict=True) if abs(speed) > 1e-3]
    if len(fading) != 1:
        return None
    smaller = Face(face.family, tuple(i for i in face.support if i not in fading))
    z = smaller.coordinates(end.state, line.both_values(end))
    condition = EmptyClass(smaller, z, fading[0])
    _, jacobian = condition(z)
    gradient_of_its_rate = jacobian[-1]
    return condition if gradient_of_its_rate.any() else None
