"""Global stability of an equilibrium (x*, 0) at which some classes y are absent, as in competitive exclusion.

Both theorems suppose G1 to G4 of `GloballyStable`, and F1 to F3 of `checker.face`, which gives V and D.

Theorem (`Exclusion`). Let W = V(x) + sum of u_j y_j, where the weights u_j and the margins m_j are positive constants.
Suppose that W' - D <= -(sum of m_j y_j), wherever the classes in Volterra's terms are positive.

Then W' <= 0. W tends to infinity as a class in one of Volterra's terms tends to 0, so a solution that starts with those
positive stays away from there. It is bounded by the region, or as in `VolterraFunction`. A solution that is bounded for
all time and has W' = 0 lies in the face by F3, and there it is x* by F2. So by LaSalle's invariance principle the first
solution tends to (x*, 0).

That state is stable too. Otherwise, solutions that start ever closer to it would first reach some fixed distance from
it at ever later times. With those times shifted to 0, they would have as a limit another solution that is bounded for
all time and has W = 0 throughout, since W >= 0.

Theorem (`Outgrown`). Let I be a class in one of Volterra's terms, and suppose that:

  O1. The rates are polynomials in the classes.
  O2. Each class y with a margin m has y' = 0 at y = 0, and p y'/y - I'/I <= -m, for some positive constant p.
  O3. Each class x in one of Volterra's terms either is *fed*, with x' > 0 at x = 0; or at x = 0 it has a rate that is
      at least the one on the face.

By O2, y^p/I falls exponentially, and I is bounded, so y does too. By F3 and O1, so do all the absent classes. A fed
class stays away from 0. For another, the only unbounded part of V' - D is -w x*/x times what it gains off the face at
x = 0, and that is not positive. So V' <= D + C |y|, where |y| has a finite integral. Hence V stays bounded, and tends
to a limit. So the limit set lies in the face, V is constant on it, and by F2 it is (x*, 0). From a start near that
state, y and its integral are small, and so V stays small. Stability follows as above.
"""

# not prose: its labels and failures are for whoever writes a method

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from wabah.checker.arithmetic import require
from wabah.checker.face import OnTheFace, StableOnItsFace
from wabah.checker.obligation import Obligation
from wabah.checker.setting import Setting
from wabah.checker.signs import Fact
from wabah.checker.smooth import is_polynomial
from wabah.checker.theorems.volterra_lyapunov import BoundingFunction
from wabah.model.calculus import substitute
from wabah.model.expression import ZERO, Expr, add, symbol


def rate_off_the_face(setting: Setting, function: OnTheFace, weights: Mapping[str, Expr]) -> Expr:
    """W' - D."""
    on_the_face = function.setting.reduced
    of_x = (function.slope(name) * (setting.reduced[name] - rate) for name, rate in on_the_face.items())
    return add([*of_x, *(weight * setting.reduced[name] for name, weight in weights.items())])


@dataclass(frozen=True, kw_only=True)
class Exclusion(StableOnItsFace, BoundingFunction):
    weights: Mapping[str, Expr]

    @property
    def classes_of_the_function(self) -> list[str]:
        return [*self.function.classes_of_the_function, *self.weights]

    def argument(self) -> Iterator[Obligation]:
        yield from self.is_a_face()
        require(self.weights.keys() <= set(self.absent), "a class of a linear term is not absent")
        self.setting.require_constant(*self.weights.values())
        for name, weight in self.weights.items():
            yield Obligation(f"the weight of {name}", weight, "positive")
        yield self.decline()
        if self.bounds_its_solutions:
            yield from self.others_are_bounded()

    def decline(self) -> Obligation:
        least = add(margin * symbol(name) for name, margin in self.margins.items())
        room = -rate_off_the_face(self.setting, self.function, self.weights) - least
        return Obligation("W declines", room, "nonnegative", positive=frozenset(self.positive_classes))


def is_fed(setting: Setting, name: str) -> Obligation:
    """That a class rises from 0, wherever no class is negative."""
    facts = tuple(Fact(substitute(value, {name: ZERO})) for value in setting.removed.values())
    return Obligation(f"{name} is fed", substitute(setting.reduced[name], {name: ZERO}), "positive", facts)


@dataclass(frozen=True, kw_only=True)
class Outgrown(StableOnItsFace):
    # I, and the p of each class with a margin.
    winner: str
    powers: Mapping[str, Expr]
    fed: tuple[str, ...]

    def argument(self) -> Iterator[Obligation]:
        setting, rates = self.setting, self.setting.reduced
        yield from self.is_a_face()
        require(all(is_polynomial(rate, set(setting.classes)) for rate in rates.values()), "not a polynomial")  # O1
        require(self.winner in self.positive_classes, "the winner may be 0")  # O2
        setting.require_constant(*self.powers.values())
        for name in self.margins:
            yield Obligation(f"the power of {name}", self.powers[name], "positive")
            yield Obligation(f"{name} stays at 0", substitute(rates[name], {name: ZERO}), "zero")
            yield self.falls_behind(name)
        for name in self.positive_classes:  # O3
            yield is_fed(setting, name) if name in self.fed else self.gain(name)

    def falls_behind(self, name: str) -> Obligation:
        rates, winner = self.setting.reduced, self.winner
        lead = rates[winner] / symbol(winner) - self.powers[name] * rates[name] / symbol(name)
        positive = frozenset({name, *self.positive_classes})
        return Obligation(f"{name} falls behind", lead - self.margins[name], "nonnegative", positive=positive)

    def gain(self, name: str) -> Obligation:
        gain = substitute(self.setting.reduced[name] - self.function.setting.reduced[name], {name: ZERO})
        return Obligation(f"what {name} gains off the face", gain, "nonnegative")
