"""Global stability with delays, by a Lyapunov functional L that meets F1 to F4 of `checker.functional`.

A start is now a *history*: a continuous, non-negative function on [-tau, 0], for the longest delay tau. It lies within
the walls and on the level set throughout, and the `positive_classes` need be positive only at t = 0. An equilibrium is
stable if solutions stay close to it when their whole history is close to it.

All three theorems end alike. On a compact invariant set where L is continuous and F3 holds, LaSalle's principle makes
each solution tend to x* both forwards and backwards. So L is constant on it, and by F4 it is x*.

In the first two, x* is stable as well. Otherwise, solutions that start ever closer to it would first reach some fixed
distance from it at ever later times. With those times shifted to 0, they would have as a limit another solution that is
bounded for all time, and that lies in the region of the first theorem, or has L = 0 throughout in the second.
"""

# not prose: the labels and failures are for whoever writes a method

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import ClassVar

from wabah.checker.arithmetic import require
from wabah.checker.attractor import PointAttractor
from wabah.checker.delays import stays_below
from wabah.checker.functional import Functional, is_smooth
from wabah.checker.obligation import Obligation
from wabah.checker.setting import State, at_present
from wabah.checker.signs import Fact
from wabah.checker.stability import GloballyStable
from wabah.model.expression import ZERO, Expr, names_in, symbol


@dataclass(frozen=True)
class ByFunctional(GloballyStable):
    allows_delays: ClassVar[bool] = True

    state: State
    functional: Functional

    def facts_so_far(self) -> tuple[Fact, ...]:
        """Those of the limit set, with the removed classes non-negative in the past too."""
        removed = self.setting.now_and_earlier(list(self.setting.removed.values()))
        return tuple(dict.fromkeys([*self.facts_in_the_limit(), *removed]))

    def facts_of_the_decline(self) -> tuple[Fact, ...]:
        """Where F3 holds."""
        return self.facts_so_far()

    def argument(self) -> Iterator[Obligation]:
        require(self.functional.setting is self.setting, "the functional is about another model")
        require(self.functional.state == self.state, "the functional is about another state")
        yield from self.functional.does_not_rise(self.facts_of_the_decline())

    def largest_invariant_set(self) -> Iterator[Obligation]:
        yield from self.functional.is_still_only_at_rest()


@dataclass(frozen=True)
class LinearFunctional(ByFunctional):
    """Theorem. Besides G1 to G4 of `GloballyStable`, let L have no Volterra class. Let Lemma 3 of `checker.delays` keep
    the `capped` classes at most at their rest, and let F3 hold where they are, in the region. That is so on every
    compact invariant set in the region, and every solution has such a limit set."""

    capped: tuple[str, ...] = ()

    def facts_of_the_decline(self) -> tuple[Fact, ...]:
        rooms = [self.state[name] - symbol(name) for name in self.capped]
        return (*self.setting.now_and_earlier(rooms), *self.facts_so_far())

    def argument(self) -> Iterator[Obligation]:
        yield from stays_below(self.setting, self.state, self.capped, self.facts_so_far())
        yield from super().argument()
        require(not self.functional.volterra_classes, "the functional is not defined on the whole region")


@dataclass(frozen=True)
class ProperFunctional(ByFunctional):
    """Theorem. Let G1 to G3 of `GloballyStable` hold, and let F3 hold wherever the solutions can be. In place of G4:

      B1. The rates are smooth at all those states, so that they divide by nothing that may be 0.
      B2. Each Volterra class is among the `positive_classes`, or its rate is positive whenever it is 0.
      B3. The classes z that L does not have come in an order in which z' <= u - r z. Here r is a positive constant, and
          u is a smooth function of the classes of L and those before z.

    By B2 the Volterra classes are positive just after t = 0. Let V be L without its integrals. No ratio is negative, so
    F3 gives V' <= sum of a + sum of c y(t - tau) + sum of G(t - tau), which the past bounds, by F2. So in a finite time
    no class of L grows without bound, and no Volterra class reaches 0, even if its history has zeros. With B3 and B1,
    the solution exists for all t >= 0. Once a time tau has passed, L is finite and does not rise. It then bounds its
    classes and keeps the Volterra classes from 0, and B3 bounds the others. So the limit set is compact, and L is
    continuous on it.

    A class such as E' = beta S I - beta exp(-mu tau) S(t - tau) I(t - tau) - mu E goes negative from some histories. So
    G3 may be known only of the classes of L, if they depend on no other, and each z' = u - r z with u in them alone.
    Then z* >= 0 must be shown, since x* is no longer a limit of non-negative states.
    """

    # B2: the classes whose rate is positive at 0.
    fed: tuple[str, ...]
    # B3: each z with its r, in order.
    followers: Mapping[str, Expr]

    @property
    def positive_classes(self) -> tuple[str, ...]:
        return tuple(name for name in self.functional.volterra_classes if name not in self.fed)

    @property
    def bounds_its_solutions(self) -> bool:
        return True

    def compactness(self) -> Iterator[Obligation]:
        setting, positivity = self.setting, self.positivity
        require(self.region.setting == setting, "a part is about another model")
        if self.followers_may_be_negative:
            self._require_a_closed_part()
        require(positivity.is_unconditional, "solutions are not shown to stay non-negative")
        require(not self.region.bounds, "F3 may rest on a bound that holds only in the limit")
        require(not (positivity.within and positivity.within.has_transit), "a start may leave the region")
        yield from positivity.obligations()
        for rate in setting.reduced.values():  # B1
            yield from is_smooth(setting, rate, self.facts_so_far())
        require(set(self.fed) <= setting.reduced.keys(), "not a set of classes")
        for name in self.fed:  # B2
            yield self.is_fed(name)
        bounded = set(self.functional.weights)
        for name, decay in self.followers.items():  # B3
            require(name in setting.reduced and name not in bounded, "not a new class")
            inflow = self.inflow(name)
            require(inflow.names.intersection(setting.classes) <= bounded, "an inflow may be unbounded")
            setting.require_constant(decay)
            yield from is_smooth(setting, inflow, ())
            yield Obligation(f"the decay of {name}", decay, "positive")
            excess = inflow - decay * symbol(name) - setting.reduced[name]
            is_exact = self.followers_may_be_negative
            yield Obligation(f"{name} decays", excess, "zero" if is_exact else "nonnegative", self.facts_so_far())
            if is_exact:
                yield Obligation(f"{name} at rest", self.state[name], "nonnegative")
            bounded.add(name)
        require(bounded >= setting.reduced.keys(), "a class is not shown to be bounded")

    @property
    def followers_may_be_negative(self) -> bool:
        return self.positivity.setting is not self.setting

    def _require_a_closed_part(self) -> None:
        setting, part, functional = self.setting, self.positivity.setting, self.functional
        is_the_same = part.model is setting.model and (part.given, part.free) == (setting.given, setting.free)
        require(is_the_same and set(part.classes) == set(functional.weights), "a part is about another model")
        is_plain = not (setting.removed or setting.walls or part.walls or part.positive or self.positivity.within)
        require(is_plain, "the solutions of a part are restricted")
        used = names_in([*part.rates.values(), *functional.past_flows.values(), *map(self.inflow, self.followers)])
        require(used.isdisjoint(self.followers), "a class that may be negative acts on another")

    def inflow(self, name: str) -> Expr:
        """The rate of a class when it is 0."""
        return at_present(self.setting.reduced[name], {name: ZERO})

    def is_fed(self, name: str) -> Obligation:
        return Obligation(f"{name} rises from 0", self.inflow(name), "positive")


@dataclass(frozen=True)
class FunctionalOnTheAttractor(PointAttractor):
    """Theorem. Let F3 hold where the `facts` do. The attractor is compact and its classes are positive, so L is
    continuous on it. Hence it is the point x*."""

    allows_delays: ClassVar[bool] = True

    state: State
    functional: Functional

    def argument(self) -> Iterator[Obligation]:
        require(self.functional.setting is self.setting, "the functional is about another model")
        require(self.functional.state == self.state, "the functional is about another state")
        yield from self.functional.does_not_rise(self.facts)
        yield from self.functional.is_still_only_at_rest()
