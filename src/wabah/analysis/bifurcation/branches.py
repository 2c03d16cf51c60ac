"""The search for every branch of non-negative equilibria in one parameter.

A branch is traced from each seed that lies on none found so far, and each branch point on it gives more seeds. The
search can miss a branch, so whatever it could not follow is reported.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from wabah.algebra.curves import lies_on
from wabah.algebra.newton import Array
from wabah.analysis.bifurcation.face import Face
from wabah.analysis.bifurcation.family import Family
from wabah.analysis.bifurcation.normal_forms import NormalForms
from wabah.analysis.bifurcation.points import BranchSolution, BranchStability, stability_along
from wabah.analysis.bifurcation.seeds import FRACTIONS, Seed, equilibria_at, random_seeds, seed_at, switch_branch
from wabah.analysis.bifurcation.tracing import End, Trace, trace
from wabah.messages import message
from wabah.model.calculus import switching_functions

_MOST_BRANCHES = 64


@dataclass(frozen=True, eq=False)
class TracedBranch:
    face: Face
    trace: Trace
    stability: BranchStability

    @property
    def ends(self) -> list[tuple[End, BranchSolution]]:
        """How each of its two ends comes about, and the equilibrium there."""
        first, last = self.trace.ends
        return [(first, self.stability.samples[0]), (last, self.stability.samples[-1])]


def trace_branch(seed: Seed, forms: NormalForms, stride: int = 1) -> TracedBranch:
    """Stability is sampled at each end, and at every `stride`th point between."""
    path = trace(seed.face, seed.point, parameters=1)
    sampled = [*path.curve[:-1:stride], path.curve[-1]]
    return TracedBranch(seed.face, path, stability_along(seed.face, sampled, forms))


def branch_stops(number: int, parameter: str, value: float, end: End) -> str:
    return message(
        "Branch {number} stops at {parameter} = {value:.8g}: {reason}.",
        number=number,
        parameter=parameter,
        value=value,
        reason=end.reason,
    )


def unfinished_on(branches: Iterable[TracedBranch], with_skipped_crossings: bool = True) -> list[str]:
    """A sentence for each thing that could not be done on these branches, which are numbered from 1."""
    lines: list[str] = []
    for number, branch in enumerate(branches, 1):
        name, stability = branch.face.family.names[0], branch.stability
        for end, sample in branch.ends:
            if not end.is_finished:
                lines.append(branch_stops(number, name, sample.value, end))
        for sample in stability.jumps:
            lines.append(
                message(
                    "On branch {number}, roots jump across the axis near {parameter} = {value:.6g}, as they do at a "
                    "switch.",
                    number=number,
                    parameter=name,
                    value=sample.value,
                )
            )
        if unresolved := [sample.value for sample in stability.samples if not sample.roots.resolved]:
            lines.append(
                message(
                    "On branch {number}, from {parameter} = {low:.6g} to {high:.6g}, the linearisation could not be "
                    "resolved, so points may be missed.",
                    number=number,
                    parameter=name,
                    low=min(unresolved),
                    high=max(unresolved),
                )
            )
        if stability.skipped and with_skipped_crossings:
            lines.append(
                message(
                    "On branch {number}, {count} more pairs of roots cross while it is unstable.",
                    number=number,
                    count=stability.skipped,
                )
            )
    return lines


class BranchSearch:
    """`not_followed` says which equilibria gave no branch. `is_exact` holds while every list of all the equilibria at
    one value has been proved complete."""

    def __init__(self, family: Family, stride: int = 1) -> None:
        self.family, self._stride = family, stride
        self.forms = NormalForms(family)
        self.branches: list[TracedBranch] = []
        self.not_followed: list[str] = []
        self.is_exact = True

    def run(self, quick: bool = False) -> "BranchSearch":
        """A `quick` search takes all the equilibria at three values in place of five, and no random starts."""
        for fraction in FRACTIONS[:3] if quick else FRACTIONS:
            self._trace_from_all_at(self.family.spans[0].round_value(fraction))
        if not quick and not self.not_followed:
            self._trace_from_random_starts()
        if switching_functions(self.family.equations):
            self._mark_corners()
        return self

    def from_known(self, states: Iterable[Array], value: float) -> None:
        """The branches through these equilibria, which are at this value. If one is singular, as it is at a
        bifurcation point, or if there is none, a quick search is made instead."""
        seeds = [seed_at(self.family, state, value) for state in states]
        if not seeds or not all(seeds):
            self.run(quick=True)
            return
        self.is_exact = False
        self.trace_from(seed for seed in seeds if seed)
        if switching_functions(self.family.equations):
            self._mark_corners()

    def trace_from(self, seeds: Iterable[Seed]) -> None:
        """Add the branches through these seeds, and all that are connected to them by branch points."""
        waiting = list(seeds)
        while waiting:
            seed = waiting.pop(0)
            if self.branch_through(seed):
                continue
            if len(self.branches) == _MOST_BRANCHES:
                self.not_followed.append(
                    message("There are more than {most} branches, and the rest were not followed.", most=_MOST_BRANCHES)
                )
                return
            branch = trace_branch(seed, self.forms, self._stride)
            self.branches.append(branch)
            for crossing in branch.stability.crossings:
                if crossing.type in ("transcritical", "pitchfork"):
                    waiting += switch_branch(crossing.solution)

    def branch_through(self, seed: Seed) -> TracedBranch | None:
        for branch in self.branches:
            if branch.face == seed.face and lies_on(seed.face, branch.trace.curve, seed.point.z):
                return branch
        return None

    def _trace_from_all_at(self, value: float) -> None:
        family, name = self.family, self.family.names[0]
        solutions = equilibria_at(family, [value])
        if solutions.gap:
            self.is_exact = False
        isolated = [point for point in solutions.points if point.isolated]
        if solutions.families or len(isolated) < len(solutions.points):
            continuum = message(
                "Some equilibria form a continuum at every value, so they make no branch and are left out."
            )
            if continuum not in self.not_followed:
                self.not_followed.append(continuum)
        for point in isolated:
            if seed := seed_at(family, np.array(list(point.floats.values())), value):
                self.trace_from([seed])
            elif not solutions.families:
                self.not_followed.append(
                    message(
                        "An equilibrium at {parameter} = {value:g} is singular, and no branch was traced from it.",
                        parameter=name,
                        value=value,
                    )
                )

    def _trace_from_random_starts(self) -> None:
        """In the interior, and on each face that has a branch already."""
        typical = self._typical_state()
        interior = Face(self.family, tuple(range(len(self.family.states))))
        for face in dict.fromkeys([interior, *(branch.face for branch in self.branches)]):
            if face.support:
                self.trace_from(random_seeds(face, typical))

    def _typical_state(self) -> Array:
        """A high value of each class on the branches so far; for a class that they lack, one from the model."""
        family = self.family
        from_model = np.array(list(family.system.typical(family.states).values()))
        states = [sample.state for branch in self.branches for sample in branch.stability.samples[::8]]
        typical = np.quantile(states, 0.9, axis=0) if states else from_model
        return np.where(typical > 0, typical, from_model / 10)

    def _mark_corners(self) -> None:
        """Two branches that are both stuck at one point meet there at a corner, so nothing is missing beyond it."""
        stuck = [(branch, sample) for branch in self.branches for end, sample in branch.ends if end == End.STUCK]

        def meets_another(branch: TracedBranch, sample: BranchSolution) -> bool:
            others = (there for other, there in stuck if other is not branch and other.face == branch.face)
            return any(np.abs(there.point.z - sample.point.z).max() < 1e-5 for there in others)

        for branch in self.branches:
            first, last = (
                End.CORNER if end == End.STUCK and meets_another(branch, sample) else end for end, sample in branch.ends
            )
            branch.trace.ends = first, last
