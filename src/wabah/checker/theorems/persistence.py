"""Uniform persistence (Thieme 1993).

Theorem. Let the system be autonomous, with or without delays, and with continuously differentiable rates. Suppose G3
and G4 of `GloballyStable`, so that the non-negative solutions have a compact attractor. Then go through the *stages*.
Each either learns more about the attractor (`checker.limit_system`), or shows that some classes invade the face on
which they are absent (`checker.invasion`). After an invasion only the solutions are kept that start with a class of its
core positive, and these have a smaller compact attractor.

The classes that are positive on the last attractor have a positive minimum there, since it is compact. So there is an
eps > 0 such that each of them has lim inf >= eps, on every solution that was kept.

Those solutions form a convex set that is not empty. A semiflow with a compact attractor in a convex set has an
equilibrium, by Horn's fixed point theorem. So there is an equilibrium at which those classes are positive.
"""

# not prose: the labels and failures are for whoever writes a method

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from wabah.checker.arithmetic import is_zero, require
from wabah.checker.certificate import Theorem
from wabah.checker.invasion import Invasion
from wabah.checker.limit_system import LimitSystem, Stage
from wabah.checker.obligation import Obligation
from wabah.checker.stability import compactness
from wabah.checker.theorems.invariant_region import Region
from wabah.checker.theorems.positivity import Positivity
from wabah.model.calculus import derivative
from wabah.model.expression import ZERO


@dataclass(frozen=True)
class Persistent(Theorem):
    """Its solutions start as those of `GloballyStable` do, and with a class of each of the `cores` positive."""

    positivity: Positivity
    region: Region
    stages: tuple[Stage, ...]

    def obligations(self) -> Iterator[Obligation]:
        yield from self.setting.level_set_is_invariant()
        yield from compactness(self.setting, self.positivity, self.region)
        yield from self.argument()

    def argument(self) -> Iterator[Obligation]:
        setting, within = self.setting, self.positivity.within
        setting.require_autonomous(delays_allowed=True)
        setting.require_differentiable()
        for value in setting.removed.values():
            slopes = (derivative(value, name) for name in setting.classes)
            require(all(map(setting.is_constant, slopes)), "the level set may not be convex")
        for bound in (*self.region.bounds, *(within.bounds if within else ())):
            # Else the bounds that a start must meet might leave no room for an infected class.
            is_a_level = bound.rate == ZERO and is_zero(setting.rate_of(bound.total))
            require(bound.upper or bound.rate != ZERO or is_a_level, "a lower bound restricts the starts")
        for stage, known in zip(self.stages, self.known, strict=False):
            yield from stage.obligations(known)

    @cached_property
    def known(self) -> list[LimitSystem]:
        """Before each stage, and after the last."""
        setting, within = self.setting, self.positivity.within
        facts = dict.fromkeys([*self.region.facts(), *(within.facts() if within else ())])
        # Emptying a class keeps to an upper bound and to a wall with a constant on top, where P3 is then known.
        has_every_face = set(setting.classes) <= set(self.positivity.with_a_face)
        found = [LimitSystem(setting, tuple(facts), keeps_classes_positive=has_every_face and not within)]
        for stage in self.stages:
            found.append(stage.after(found[-1]))
        return found

    @property
    def attractor(self) -> LimitSystem:
        return self.known[-1]

    @property
    def cores(self) -> list[tuple[str, ...]]:
        return [stage.core for stage in self.stages if isinstance(stage, Invasion)]
