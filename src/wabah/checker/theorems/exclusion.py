"""Global stability of an equilibrium at which some classes are absent, as in competitive exclusion.

Write a state as (x, y), where the classes y are 0 at the equilibrium (x*, 0). The *face* is the system with y = 0. Let
V(x) be a sum of Volterra's terms and plain squares, and let

    W = V(x) + sum of u_j y_j.

Theorem. Besides G1 to G4 of `GloballyStable`, suppose that:

  X1. The face is invariant, and emptying the classes y leaves a non-negative state of it.
  X2. On the face, V meets the lemma in `checker.volterra`. Call its rate there D(x), so that D <= 0.
  X3. The weights u_j are non-negative constants, and the margins m_j are positive constants.
  X4. W' - D(x) <= -(sum of m_j y_j), wherever the classes in Volterra's terms are positive.
  X5. On a solution that is bounded for all time and on which the classes with a margin are 0, all the classes y are 0.

Then W' <= 0. W tends to infinity as a class in one of Volterra's terms tends to 0, so a solution that starts with those
positive stays away from there. A solution that is bounded for all time and has W' = 0 lies in the face by X4 and X5,
and there it is x* by X2. So by LaSalle's invariance principle the first solution tends to (x*, 0).

That state is stable too. Otherwise, solutions that start ever closer to it would first reach some fixed distance from
it at ever later times. With those times shifted to 0, they would have as a limit another solution that is bounded for
all time and has W = 0 throughout, since W >= 0.
"""

# not prose: its labels and failures are for whoever writes a method

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace

from wabah.checker.arithmetic import require
from wabah.checker.lasalle import Groups, comes_to_rest
from wabah.checker.obligation import Obligation
from wabah.checker.setting import Setting, State, are_distinct_among
from wabah.checker.stability import GloballyStable
from wabah.checker.theorems.volterra_lyapunov import ClassicFunction
from wabah.model.calculus import substitute
from wabah.model.expression import ONE, ZERO, Expr, add, symbol


def face_of(setting: Setting, absent: Sequence[str]) -> Setting:
    """The absent classes are removed, each with the value 0."""
    require(absent and are_distinct_among(absent, setting.reduced), "not a set of classes")
    zeros = dict.fromkeys(absent, ZERO)
    removed = {name: substitute(value, zeros) for name, value in setting.removed.items()}
    return replace(setting, removed=removed | zeros)


@dataclass(frozen=True, kw_only=True)
class OnTheFace(ClassicFunction):
    """X2."""

    def obligations(self) -> Iterator[Obligation]:
        terms = (*self.weights, *self.quadratic_weights)
        require(all(name in self.setting.reduced for term in terms for name in term.classes), "V has a removed class")
        self.require_classic_terms()
        yield from self.does_not_rise()
        yield from self.is_still_only_at_rest()

    def slope(self, name: str) -> Expr:
        """dV/dx, for one class x."""
        own = [w * (ONE - self.state[name] / symbol(name)) for term, w in self.weights.items() if name in term.classes]
        for term, q in self.quadratic_weights.items():
            if name in term.classes:
                own.append(q * add(symbol(other) - self.state[other] for other in term.classes))
        return add(own)


def rate_off_the_face(setting: Setting, function: OnTheFace, weights: Mapping[str, Expr]) -> Expr:
    """W' - D."""
    on_the_face = function.setting.reduced
    of_x = (function.slope(name) * (setting.reduced[name] - rate) for name, rate in on_the_face.items())
    return add([*of_x, *(weight * setting.reduced[name] for name, weight in weights.items())])


@dataclass(frozen=True)
class Exclusion(GloballyStable):
    state: State
    absent: tuple[str, ...]
    function: OnTheFace
    weights: Mapping[str, Expr]
    margins: Mapping[str, Expr]
    # The absent classes without a margin, in the order in which they come to be 0.
    groups: Groups

    @property
    def positive_classes(self) -> tuple[str, ...]:
        return self.function.positive_classes

    def argument(self) -> Iterator[Obligation]:
        yield from self._is_a_face()  # X1
        require({*self.weights, *self.margins} <= set(self.absent), "a class of a linear term is not absent")  # X3
        self.setting.require_constant(*self.weights.values(), *self.margins.values())
        yield from map(self.margin, self.margins)
        for name, weight in self.weights.items():
            yield Obligation(f"the weight of {name}", weight, "nonnegative")
        yield self.decline()  # X4
        yield from self.function.obligations()  # X2

    def _is_a_face(self) -> Iterator[Obligation]:
        setting, face = self.setting, self.function.setting
        meant = face_of(setting, self.absent)
        is_the_face = all(getattr(face, part.name) == getattr(meant, part.name) for part in fields(Setting))
        require(is_the_face, "the function is not on the face")
        require(self.function.state == self.state, "the function is about another state")
        require(all(self.state[name] == ZERO for name in self.absent), "a class is not absent")
        yield from face.level_set_is_invariant()
        for name, value in setting.removed.items():
            yield Obligation(f"what {name} gains on the face", face.removed[name] - value, "nonnegative")

    def margin(self, name: str) -> Obligation:
        return Obligation(f"the margin of {name}", self.margins[name], "positive")

    def decline(self) -> Obligation:
        least = add(margin * symbol(name) for name, margin in self.margins.items())
        room = -rate_off_the_face(self.setting, self.function, self.weights) - least
        return Obligation("W declines", room, "nonnegative", positive=frozenset(self.positive_classes))

    def largest_invariant_set(self) -> Iterator[Obligation]:
        empty = list(self.margins)  # X5
        for group in self.groups:
            yield from comes_to_rest(self.setting, self.state, empty, group)
            empty += group
        require(set(empty) >= set(self.absent), "an absent class is not shown to be 0")
