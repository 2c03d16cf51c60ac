"""Finding and tracing every branch of non-negative equilibria."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from wabah.algebra.curves import lies_on
from wabah.analysis.bifurcation.family import Face, Family
from wabah.analysis.bifurcation.normal_forms import NormalForms
from wabah.analysis.bifurcation.points import Examined, examine
from wabah.analysis.bifurcation.seeds import FRACTIONS, Seed, equilibria_at, landings, seed_at, switched
from wabah.analysis.bifurcation.tracing import End, Trace, trace
from wabah.model.calculus import switching_functions

_MOST_BRANCHES = 64


@dataclass(frozen=True, eq=False)
class Traced:
    face: Face
    trace: Trace
    examined: Examined


class Explorer:
    """`troubles` has what could not be followed. `is_exact` while every search for all equilibria was complete."""

    def __init__(self, family: Family) -> None:
        self.family, self.forms = family, NormalForms(family)
        self.branches: list[Traced] = []
        self.troubles: list[str] = []
        self.is_exact = True

    def grow(self, seeds: Iterable[Seed]) -> None:
        waiting = list(seeds)
        for seed in waiting:
            if self.holding(seed):
                continue
            if len(self.branches) == _MOST_BRANCHES:
                self.troubles.append(f"There are more than {_MOST_BRANCHES} branches, and the rest were not followed.")
                return
            path = trace(seed.face, seed.on_curve, 1)
            self.branches.append(Traced(seed.face, path, examine(seed.face, path.curve, self.forms)))
            for crossing in self.branches[-1].examined.crossings:
                waiting += switched(crossing.sample) if crossing.type in ("transcritical", "pitchfork") else []

    def holding(self, seed: Seed) -> Traced | None:
        same_face = (branch for branch in self.branches if branch.face == seed.face)
        return next((b for b in same_face if lies_on(seed.face, b.trace.curve, seed.on_curve.point)), None)

    def explore(self, quick: bool = False) -> "Explorer":
        family, span = self.family, self.family.spans[0]
        for fraction in FRACTIONS[: 3 if quick else None]:
            self._from_all_at(span.round_value(fraction))
        states = [sample.state for branch in self.branches for sample in branch.examined.samples[::8]]
        fallback = np.array(list(family.system.typical(family.states).values()))
        typical = np.quantile(states, 0.9, axis=0) if states else fallback
        whole = Face(family, tuple(range(len(family.states))))
        for face in (
            dict.fromkeys([whole, *(branch.face for branch in self.branches)]) if not (quick or self.troubles) else ()
        ):
            self.grow(landings(face, np.where(typical > 0, typical, fallback / 10)) if face.support else ())
        self._join_corners()
        return self

    def _join_corners(self) -> None:
        stuck = [(b, i, b.trace.curve[-i].point) for b in self.branches for i in (0, 1) if b.trace.ends[i] == End.STUCK]
        for branch, index, point in stuck if switching_functions(self.family.equations) else ():
            if any(b is not branch and b.face == branch.face and np.abs(p - point).max() < 1e-5 for b, _, p in stuck):
                first, last = branch.trace.ends
                branch.trace.ends = (first, End.CORNER) if index else (End.CORNER, last)

    def _from_all_at(self, value: float) -> None:
        family, name = self.family, self.family.names[0]
        solutions = equilibria_at(family, [value])
        self.is_exact = self.is_exact and not solutions.gap
        if solutions.families or not all(point.isolated for point in solutions.points):
            trouble = "Some equilibria form a continuum at every value, so they make no branch and are left out."
            self.troubles += [trouble] * (trouble not in self.troubles)
        for point in (point for point in solutions.points if point.isolated):
            state = np.array(list(point.floats.values()))
            if seed := seed_at(family, state, [value]):
                self.grow([seed])
            elif not solutions.families:
                self.troubles.append(
                    f"An equilibrium at {name} = {value:g} is singular, and no branch was traced from it."
                )
