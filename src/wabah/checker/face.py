"""An equilibrium at which some classes are absent, with a Lyapunov function on its face.

Write a state as (x, y), where the classes y are 0 at the equilibrium (x*, 0). The *face* is the system with y = 0. The
theorems that build on this one have these hypotheses in common:

  F1. The face is invariant, and emptying the classes y leaves a non-negative state of it.
  F2. V(x) is a sum of Volterra's terms and plain squares, and on the face it meets the lemma in `checker.volterra`. Its
      rate there is called D(x), so that D <= 0.
  F3. Once the classes with a margin are 0, the other classes y come to 0 by the lemma in `checker.lasalle`.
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
    """F2."""

    def obligations(self) -> Iterator[Obligation]:
        require(self.setting.reduced.keys() >= set(self.classes_of_the_function), "V has a removed class")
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


@dataclass(frozen=True, kw_only=True)
class StableOnItsFace(GloballyStable):
    state: State
    absent: tuple[str, ...]
    function: OnTheFace
    # Positive constants, which say how fast some of the absent classes fall.
    margins: Mapping[str, Expr]
    # The absent classes without a margin, in the order in which they come to 0.
    groups: Groups

    @property
    def positive_classes(self) -> tuple[str, ...]:
        return self.function.positive_classes

    def is_a_face(self) -> Iterator[Obligation]:
        """F1, and that the margins are as they should be."""
        setting, face = self.setting, self.function.setting
        meant = face_of(setting, self.absent)
        is_the_face = all(getattr(face, part.name) == getattr(meant, part.name) for part in fields(Setting))
        require(is_the_face, "the function is not on the face")
        require(self.function.state == self.state, "the function is about another state")
        require(all(self.state[name] == ZERO for name in self.absent), "a class is not absent")
        yield from face.level_set_is_invariant()
        for name, value in setting.removed.items():
            yield Obligation(f"what {name} gains on the face", face.removed[name] - value, "nonnegative")
        require(self.margins.keys() <= set(self.absent), "a class with a margin is not absent")
        setting.require_constant(*self.margins.values())
        yield from map(self.margin, self.margins)

    def margin(self, name: str) -> Obligation:
        return Obligation(f"the margin of {name}", self.margins[name], "positive")

    def largest_invariant_set(self) -> Iterator[Obligation]:
        yield from self.function.obligations()  # F2
        empty = list(self.margins)  # F3
        for group in self.groups:
            yield from comes_to_rest(self.setting, self.state, empty, group)
            empty += group
        require(set(empty) == set(self.absent), "an absent class is not shown to be 0")
