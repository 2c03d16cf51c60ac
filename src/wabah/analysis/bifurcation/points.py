"""Stability along a traced branch, and the points at which a root crosses the imaginary axis.

The roots are the eigenvalues, or with delays the characteristic roots. Number them s_0, s_1, ... by falling real part.
If k roots grow at one sample and more at the next, the test function Re s_k changes sign between the two, and its zero
is found by false position. The root there gives the type of the point:

    s_k = i w, with w > 0                        Hopf
    s_k = 0, and the parameter turns back        fold
    s_k = 0, and the branch runs on through it   transcritical or pitchfork, as `normal_forms` decides
"""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyfit, polyroots, polyval

from wabah.algebra.bracketing import false_position
from wabah.algebra.curves import CurvePoint, point_between
from wabah.algebra.delay_roots import Roots
from wabah.algebra.newton import Array
from wabah.analysis.bifurcation.face import Face
from wabah.analysis.bifurcation.normal_forms import NormalForms

PointType = Literal["transcritical", "fold", "pitchfork", "hopf"]

_ROUNDS_OF_REFINEMENT = 3
_MOST_BISECTIONS = 6
# A long delay sends pair after pair across the axis. Past this many, only those that change the verdict are located.
_MOST_CROSSINGS = 12


class GrowingRoots(NamedTuple):
    """How many roots have a positive real part. A conjugate pair counts as two."""

    real: int
    nonreal: int

    @property
    def total(self) -> int:
        return self.real + self.nonreal


@dataclass(frozen=True, eq=False)
class BranchSolution:
    """One equilibrium on a branch in one parameter."""

    face: Face
    point: CurvePoint

    @cached_property
    def state(self) -> Array:
        return self.face.state(self.point.z)

    @cached_property
    def value(self) -> float:
        """Of the parameter."""
        return self.face.values(self.point.z)[0]

    @cached_property
    def roots(self) -> Roots:
        return self.face.family.roots(self.state, [self.value])

    @property
    def largest_root_size(self) -> float:
        return float(np.abs(self.roots.values).max(initial=0))

    @cached_property
    def growing(self) -> GrowingRoots | None:
        """None if the roots are not resolved, or if one lies on the axis to rounding."""
        roots = self.roots.values
        if not self.roots.resolved or (np.abs(roots.real) <= 1e-14 * self.largest_root_size).any():
            return None
        growing = roots[roots.real > 0]
        return GrowingRoots(real=int((growing.imag == 0).sum()), nonreal=int((growing.imag != 0).sum()))

    @property
    def stable(self) -> bool | None:
        if self.growing is not None:
            return self.growing.total == 0
        if (self.roots.values.real > 1e-10 * self.largest_root_size).any():
            return False
        return None

    def real_part(self, k: int) -> float:
        """Re s_k, or that of the last root if there are too few."""
        roots = self.roots.values
        if not len(roots):
            return np.nan
        return float(roots[min(k, len(roots) - 1)].real)

    def towards(self, other: "BranchSolution", fraction: float) -> "BranchSolution | None":
        """The equilibrium this fraction of the way along the branch to a neighbouring one."""
        point = point_between(self.face, self.point, other.point, fraction)
        return BranchSolution(self.face, point) if point else None


@dataclass(frozen=True, eq=False)
class Crossing:
    """A bifurcation point. `gained` is the change in the number of growing roots as the parameter rises."""

    type: PointType
    solution: BranchSolution
    gained: int
    changes_stability: bool
    frequency: float | None = None

    @property
    def value(self) -> float:
        return self.solution.value


@dataclass
class BranchStability:
    """The `samples` run along the branch, and include the crossings. `jumps` are samples after which the number of
    growing roots changes, though none passes through the axis. `skipped` counts the pairs that were not located."""

    samples: list[BranchSolution] = field(default_factory=list)
    crossings: list[Crossing] = field(default_factory=list)
    jumps: list[BranchSolution] = field(default_factory=list)
    skipped: int = 0

    def is_crossing(self, sample: BranchSolution) -> bool:
        return any(crossing.solution is sample for crossing in self.crossings)

    def verdict(self, sample: BranchSolution) -> bool | None:
        """Whether a sample is stable. At a crossing there is no verdict, whichever side rounding has put it on."""
        return None if self.is_crossing(sample) else sample.stable


def stability_along(face: Face, curve: list[CurvePoint], forms: NormalForms) -> BranchStability:
    samples = [BranchSolution(face, point) for point in curve]
    for _ in range(_ROUNDS_OF_REFINEMENT):
        samples = _refined(samples)
    found = BranchStability(samples[:1])
    previous = samples[0]
    for sample in samples[1:]:
        if previous.growing is not None and sample.growing is not None:
            _add_crossings(found, previous, sample, forms)
        found.samples.append(sample)
        # A sample with a root on the axis is passed over, so that its neighbours are compared with each other.
        has_root_on_axis = sample.growing is None and sample.roots.resolved
        if not has_root_on_axis:
            previous = sample
    return found


def _refined(samples: list[BranchSolution]) -> list[BranchSolution]:
    """With three more samples in each step beside a dip."""
    steps_to_refine: set[int] = set()
    for i in range(len(samples) - 2):
        if _has_dip(samples[i], samples[i + 1], samples[i + 2]):
            steps_to_refine |= {i, i + 1}
    refined = samples[:1]
    for i, (first, second) in enumerate(pairwise(samples)):
        if i in steps_to_refine:
            inner = [first.towards(second, fraction) for fraction in (0.25, 0.5, 0.75)]
            refined += [sample for sample in inner if sample is not None]
        refined.append(second)
    return refined


def _has_dip(before: BranchSolution, middle: BranchSolution, after: BranchSolution) -> bool:
    """Whether the root nearest the axis, on either side of it, comes close to it and turns back. Two crossings within
    one step leave no other trace."""
    if middle.growing is None or not before.growing == middle.growing == after.growing:
        return False
    first_decaying = middle.growing.total
    for k in (max(first_decaying - 1, 0), first_decaying):
        distance = abs(middle.real_part(k))
        beside = abs(before.real_part(k)), abs(after.real_part(k))
        if distance < min(beside) and 2 * distance < max(beside):
            return True
    return False


def _add_crossings(
    found: BranchStability, first: BranchSolution, second: BranchSolution, forms: NormalForms, bisections: int = 0
) -> None:
    """Those between two samples. The step is bisected until just one real root, or one pair, crosses in each part."""
    before, after = first.growing, second.growing
    assert before is not None and after is not None
    if before == after:
        return
    real_change, nonreal_change = abs(before.real - after.real), abs(before.nonreal - after.nonreal)
    fewer, more = sorted([before.total, after.total])
    if len(found.crossings) >= _MOST_CROSSINGS and fewer > 0 and real_change == 0:
        found.skipped += nonreal_change // 2
        return

    is_one_crossing = (real_change, nonreal_change) in ((1, 0), (0, 2))
    if not is_one_crossing and bisections < _MOST_BISECTIONS:
        middle = first.towards(second, 0.47)
        if middle and middle.growing is not None:
            _add_crossings(found, first, middle, forms, bisections + 1)
            found.samples.append(middle)
            _add_crossings(found, middle, second, forms, bisections + 1)
            return

    k = fewer
    while k < more:
        crossing = _locate(first, second, k, forms)
        if crossing is None:
            found.jumps.append(first)
            return
        found.crossings.append(crossing)
        found.samples.append(crossing.solution)
        k += abs(crossing.gained)


def _locate(first: BranchSolution, second: BranchSolution, k: int, forms: NormalForms) -> Crossing | None:
    """The zero of Re s_k between two samples, or None if it jumps past zero."""
    tried: list[BranchSolution] = []

    def test_function(fraction: float) -> float:
        sample = first.towards(second, fraction)
        if sample is None:
            return np.nan
        tried.append(sample)
        return sample.real_part(k)

    at_first, at_second = first.real_part(k), second.real_part(k)
    fraction = false_position(test_function, (0, 1), (at_first, at_second))
    if not tried:
        return None
    solution = min(tried, key=lambda sample: abs(sample.real_part(k)))
    root = complex(solution.roots.values[k])
    if not abs(root.real) < 1e-3 * abs(at_first - at_second):
        return None

    grows_as_parameter_rises = (at_second > 0) == (second.value > first.value)
    gained = 1 if grows_as_parameter_rises else -1
    changes_stability = k == 0
    # A double zero root comes out as a pair that rounding has parted, so a tiny frequency does not count.
    if abs(root.imag) > 1e-7 * solution.largest_root_size:
        return Crossing("hopf", solution, 2 * gained, changes_stability, frequency=abs(root.imag))
    if first.point.tangent[-1] * second.point.tangent[-1] < 0:
        return Crossing("fold", solution, gained, changes_stability)
    solution = _interpolated_branch_point(first, second, fraction) or solution
    if forms.is_transcritical(solution.state, [solution.value]):
        return Crossing("transcritical", solution, gained, changes_stability)
    return Crossing("pitchfork", solution, gained, changes_stability)


def _interpolated_branch_point(first: BranchSolution, second: BranchSolution, fraction: float) -> BranchSolution | None:
    """Where two branches cross within a face, Newton's method is singular and keeps only half the digits.

    The branch and det dF/du are smooth there all the same, so both are interpolated from three points on each side.
    None if that determinant keeps its sign, as it does when the other branch lies on another face.
    """
    offsets = np.array([-3, -2, -1, 1, 2, 3.0])
    samples = [first.towards(second, fraction + 0.01 * offset) for offset in offsets]
    points = [sample.point for sample in samples if sample is not None]
    if len(points) < len(offsets):
        return None
    signs, logarithms = np.linalg.slogdet([first.face.state_jacobian(point.z) for point in points])
    if signs[2] == signs[3]:
        return None
    zeros = polyroots(polyfit(offsets, signs * np.exp(logarithms - logarithms.max()), 5))
    nearest_zero = zeros[np.abs(zeros).argmin()].real
    z = polyval(nearest_zero, polyfit(offsets, [point.z for point in points], 5))
    return BranchSolution(first.face, CurvePoint(z, points[2].tangent))
