"""Stability along a traced branch, and the points at which a root crosses the imaginary axis."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Literal

import numpy as np

from wabah.algebra.curves import OnCurve, between, zero_of
from wabah.algebra.delay_roots import Roots
from wabah.algebra.newton import Array
from wabah.analysis.bifurcation.family import Face
from wabah.analysis.bifurcation.normal_forms import NormalForms

PointType = Literal["transcritical", "fold", "pitchfork", "hopf"]
_DEEPEST = 6
# A long delay sends pair after pair across the axis. Past this many, only those that change the verdict are located.
_MOST_CROSSINGS = 12


@dataclass(frozen=True, eq=False)
class BranchSolution:
    face: Face
    on_curve: OnCurve

    @cached_property
    def state(self) -> Array:
        return self.face.state(self.on_curve.point)

    @cached_property
    def values(self) -> list[float]:
        return self.face.values(self.on_curve.point)

    @cached_property
    def roots(self) -> Roots:
        return self.face.family.roots(self.state, self.values)

    @cached_property
    def growing(self) -> tuple[int, int] | None:
        """How many real and how many complex roots grow; None where that cannot be told."""
        roots = self.roots.values
        if not self.roots.resolved or (np.abs(roots.real) <= 1e-14 * np.abs(roots).max(initial=0)).any():
            return None
        return int(((roots.real > 0) & (roots.imag == 0)).sum()), int(((roots.real > 0) & (roots.imag != 0)).sum())

    @property
    def stable(self) -> bool | None:
        if self.growing is None:
            return False if (self.roots.values.real > 1e-10 * np.abs(self.roots.values).max(initial=0)).any() else None
        return not any(self.growing)

    def real_part(self, rank: int) -> float:
        return (
            float(self.roots.values[min(rank, len(self.roots.values) - 1)].real) if len(self.roots.values) else np.nan
        )

    def towards(self, other: "BranchSolution", fraction: float) -> "BranchSolution | None":
        found = between(self.face, self.on_curve, other.on_curve, fraction)
        return BranchSolution(self.face, found) if found else None


@dataclass(frozen=True, eq=False)
class Crossing:
    """`gained` is the change in the number of growing roots as the parameter rises."""

    type: PointType
    sample: BranchSolution
    gained: int
    changes_stability: bool
    frequency: float | None = None


@dataclass
class Examined:
    """`samples` include the crossings. `gaps` are places where the count of growing roots changes unexplained."""

    samples: list[BranchSolution] = field(default_factory=list)
    crossings: list[Crossing] = field(default_factory=list)
    gaps: list[BranchSolution] = field(default_factory=list)
    skipped: int = 0


def examine(face: Face, curve: list[OnCurve], forms: NormalForms) -> Examined:
    samples = [BranchSolution(face, found) for found in curve]
    for _ in range(3):
        samples = list(_with_dips_sampled(samples))
    found = Examined(samples[:1])
    last = samples[0]
    for sample in samples[1:]:
        if last.growing is not None and sample.growing is not None:
            _compare(last, sample, forms, found, 0)
        found.samples.append(sample)
        last = sample if sample.growing is not None or not sample.roots.resolved else last
    return found


def _with_dips_sampled(samples: list[BranchSolution]) -> Iterator[BranchSolution]:
    """Two crossings within one step leave no trace but a real part that comes close to zero and turns back."""
    suspect: set[int] = set()
    for i, trio in enumerate(zip(samples, samples[1:], samples[2:], strict=False)):
        if trio[1].growing is None or len({sample.growing for sample in trio}) > 1:
            continue
        count = sum(trio[1].growing)
        for rank in {max(count - 1, 0), count}:
            before, middle, after = (abs(sample.real_part(rank)) for sample in trio)
            suspect |= {i, i + 1} if middle < min(before, after) and 2 * middle < max(before, after) else set()
    yield samples[0]
    for i, (first, second) in enumerate(pairwise(samples)):
        inner = (first.towards(second, fraction) for fraction in (0.25, 0.5, 0.75) if i in suspect)
        yield from (*filter(None, inner), second)


def _compare(first: BranchSolution, second: BranchSolution, forms: NormalForms, found: Examined, depth: int) -> None:
    assert first.growing is not None and second.growing is not None
    if first.growing == second.growing:
        return
    change = tuple(abs(a - b) for a, b in zip(first.growing, second.growing, strict=True))
    low, high = sorted(map(sum, (first.growing, second.growing)))
    if len(found.crossings) >= _MOST_CROSSINGS and low and not change[0]:
        found.skipped += change[1] // 2
        return
    middle = first.towards(second, 0.47) if change not in ((1, 0), (0, 2)) and depth < _DEEPEST else None
    if middle and middle.growing is not None:
        _compare(first, middle, forms, found, depth + 1)
        found.samples.append(middle)
        _compare(middle, second, forms, found, depth + 1)
        return
    rank = low
    while rank < high:
        crossing = _locate(first, second, rank, forms)
        if crossing is None:
            found.gaps.append(first)
            return
        found.crossings.append(crossing)
        found.samples.append(crossing.sample)
        rank += abs(crossing.gained)


def _locate(first: BranchSolution, second: BranchSolution, rank: int, forms: NormalForms) -> Crossing | None:
    tried: dict[float, BranchSolution] = {}

    def real_part(fraction: float) -> float:
        sample = first.towards(second, fraction)
        if sample is None:
            return np.nan
        tried[fraction] = sample
        return sample.real_part(rank)

    ends = first.real_part(rank), second.real_part(rank)
    fraction = zero_of(real_part, (0, 1), ends)
    if not tried:
        return None
    sample = min(tried.values(), key=lambda sample: abs(sample.real_part(rank)))
    root = complex(sample.roots.values[rank])
    if not abs(root.real) < 1e-3 * abs(ends[0] - ends[1]):
        return None
    gained = (1 if ends[1] > 0 else -1) * (1 if second.values[0] > first.values[0] else -1)
    # A double zero root comes out as a pair that rounding has parted.
    if abs(root.imag) > 1e-7 * np.abs(sample.roots.values).max():
        return Crossing("hopf", sample, 2 * gained, rank == 0, abs(root.imag))
    if first.on_curve.tangent[-1] * second.on_curve.tangent[-1] < 0:
        return Crossing("fold", sample, gained, rank == 0)
    sample = _across_branch_point(first, second, fraction) or sample
    return Crossing(
        "transcritical" if forms.is_quadratic(sample.state, sample.values) else "pitchfork", sample, gained, rank == 0
    )


def _across_branch_point(first: BranchSolution, second: BranchSolution, fraction: float) -> BranchSolution | None:
    """Where two branches cross within a face, Newton's method is singular and keeps only half the digits. The branch
    and the determinant are smooth there all the same, so they are interpolated from points on both sides."""
    offsets = np.array([-3, -2, -1, 1, 2, 3.0])
    near = [sample for offset in offsets if (sample := first.towards(second, fraction + 0.01 * offset))]
    if len(near) < len(offsets):
        return None
    count = len(first.face.support)
    signs, logs = np.linalg.slogdet([first.face(sample.on_curve.point)[1][:, :count] for sample in near])
    if signs[2] == signs[3]:
        return None
    fit = np.polynomial.polynomial
    roots = fit.polyroots(fit.polyfit(offsets, signs * np.exp(logs - logs.max()), 5))
    point = fit.polyval(roots[np.abs(roots).argmin()].real, fit.polyfit(offsets, [s.on_curve.point for s in near], 5))
    return BranchSolution(first.face, OnCurve(point, near[2].on_curve.tangent))
