"""Global stability of a positive equilibrium x*, by a Lyapunov function of Volterra's type.

Let h(y) = y - 1 - ln y, which is positive but for h(1) = 0. For some classes x and some sums of classes X, let

    V = sum of w x* h(x/x*)  +  sum of q (X - X*)^2 / 2.

A *base* is one of those classes x, or a positive function of them such as 1 + a I. A *ratio* y is a product of whole
powers of the bases, each divided by its value at x*.

Theorem. Besides G1 to G4 of `GloballyStable`, suppose that:

  V1. x* is positive, the bases are positive, and every coefficient w, q, a, b and c is a positive constant.
  V2. V' = -sum of a (y - 1)  -  sum of b y z (x/x* - 1)^2  -  sum of c (X - X*)^2,
      where each z is a product of other classes, each divided by its value at x*.
  V3. The sum of a ln y is 0: for each base, the sum of a times its power in y is 0.
  V4. The equilibrium is the only solution that is bounded for all time and on which V' = 0.

By V3 the first sum in V2 is that of a h(y), so V' <= 0. V tends to infinity as a class x tends to 0, so a solution that
starts with the classes x positive stays away from there, and by LaSalle's invariance principle it tends to x*.

If V is positive definite, x* is stable by Lyapunov's theorem. It is stable in any case. Otherwise, solutions that start
ever closer to it would first reach some fixed distance from it at ever later times. With those times shifted to 0, they
would have as a limit another solution that is bounded for all time and has V = 0 throughout, against V4.

V4 is shown in three steps. V' = 0 makes each y equal to 1, each x = x* in a square without z, and each X = X*.

  V4a. By linear algebra on those equations, some classes are at rest, and some are one common multiple k of their rest.
  V4b. A class that is at rest has the rate 0. For one of them that rate is (1 - k) times something positive, so k = 1.
  V4c. The remaining classes come to rest, by the lemma in `checker.lasalle`.
"""

# not prose: its labels and failures are for whoever writes a method

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from flint import fmpq_mat

from wabah.checker.arithmetic import require
from wabah.checker.lasalle import Groups, all_come_to_rest
from wabah.checker.obligation import Obligation
from wabah.checker.setting import MULTIPLE, State, are_distinct_among
from wabah.checker.signs import Fact
from wabah.checker.stability import GloballyStable
from wabah.model.calculus import substitute
from wabah.model.expression import ONE, Expr, add, multiply, symbol

# A ratio y, as the power of each base in it.
Powers = tuple[int, ...]


class Square(NamedTuple):
    """y z (x/x* - 1)^2, where x has this `name`, y has these `powers`, and z is made of the `others`."""

    name: str
    powers: Powers
    others: tuple[str, ...]


@dataclass(frozen=True)
class VolterraFunction(GloballyStable):
    state: State
    # V: each class x with its w, and each sum X with its q.
    weights: Mapping[str, Expr]
    quadratic_weights: Mapping[tuple[str, ...], Expr]
    # The classes x in the order of `weights`, and then any other bases.
    bases: tuple[Expr, ...]
    # -V': each y with its a, each square with its b, and each sum X with its c.
    volterra_terms: Mapping[Powers, Expr]
    square_terms: Mapping[Square, Expr]
    quadratic_terms: Mapping[tuple[str, ...], Expr]
    # V4a: the classes that are at rest, and those that are k times their rest.
    at_rest: tuple[str, ...] = ()
    proportional: tuple[str, ...] = ()
    # V4b: the class whose rate shows that k = 1.
    deciding_class: str = ""
    # V4c: the other classes, in the order in which they come to rest.
    groups: Groups = ()

    @property
    def positive_classes(self) -> tuple[str, ...]:
        return tuple(self.weights)

    @property
    def is_positive_definite(self) -> bool:
        """Whether V is 0 at x* alone: whether its classes and its sums of classes determine every class."""
        sums = [*self.quadratic_weights, *((name,) for name in self.weights)]
        rows = [[int(name in group) for name in self.setting.reduced] for group in sums]
        return bool(rows) and bool(fmpq_mat(rows).rank() == len(self.setting.reduced))

    def argument(self) -> Iterator[Obligation]:
        yield from self._signs()  # V1
        yield Obligation("the rate of the function is as stated", self._rate() + self._stated_decline(), "zero")  # V2
        for k in range(len(self.bases)):  # V3
            total = add(a * powers[k] for powers, a in self.volterra_terms.items())
            yield Obligation("the logarithms cancel", total, "zero")

    def _signs(self) -> Iterator[Obligation]:
        setting, count = self.setting, len(self.weights)
        require(self.bases[:count] == tuple(map(symbol, self.weights)), "the bases do not start with the classes")
        squared = {square.name for square in self.square_terms}
        require(squared <= self.weights.keys() <= setting.reduced.keys(), "not a set of classes")
        coefficients = [
            *self.weights.values(),
            *self.volterra_terms.values(),
            *self.square_terms.values(),
            *self.quadratic_weights.values(),
            *self.quadratic_terms.values(),
        ]
        setting.require_constant(*coefficients)
        for name, value in self.state.items():
            yield Obligation(f"{name} at rest", value, "positive")
        for value in coefficients:
            yield Obligation("a coefficient", value, "positive")
        are_positive = tuple(Fact(symbol(name), strict=True) for name in self.weights)
        for base in self.bases[count:]:
            require(base.names.isdisjoint(set(setting.classes) - self.weights.keys()), "a base uses another class")
            yield Obligation("a base", base, "positive", are_positive)

    def _rate(self) -> Expr:
        """V' = sum of w (1 - x*/x) x' + sum of q (X - X*) X'."""
        rates = self.setting.reduced
        of_classes = [w * (ONE - self.state[name] / symbol(name)) * rates[name] for name, w in self.weights.items()]
        of_sums = [
            q * self._deviation(group) * add(rates[name] for name in group)
            for group, q in self.quadratic_weights.items()
        ]
        return add(of_classes) + add(of_sums)

    def _stated_decline(self) -> Expr:
        """Minus the right side of V2."""
        state = self.state
        terms = [a * (self._ratio(powers) - 1) for powers, a in self.volterra_terms.items()]
        for (name, powers, others), b in self.square_terms.items():
            require(self.setting.reduced.keys() >= set(others), "not a set of classes")
            factor = multiply([self._ratio(powers), *(symbol(other) / state[other] for other in others)])
            terms.append(b * factor * (symbol(name) / state[name] - 1) ** 2)
        terms += [c * self._deviation(group) ** 2 for group, c in self.quadratic_terms.items()]
        return add(terms)

    def _deviation(self, group: Sequence[str]) -> Expr:
        """X - X*."""
        require(are_distinct_among(group, self.setting.reduced), "not a sum of classes")
        return add(symbol(name) - self.state[name] for name in group)

    def _ratio(self, powers: Powers) -> Expr:
        scaled = (base / substitute(base, self.state) for base in self.bases)
        return multiply(base**power for base, power in zip(scaled, powers, strict=True))

    def largest_invariant_set(self) -> Iterator[Obligation]:
        setting, state, k = self.setting, self.state, symbol(MULTIPLE)
        require(all(map(self.forces_to_rest, self.at_rest)), "a class is not forced to rest")  # V4a
        may_move = self.weights.keys() - set(self.at_rest)
        require(are_distinct_among(self.proportional, may_move), "not a set of classes of the function")
        for name in self.proportional[1:]:
            require(self.forces_in_proportion(name, self.proportional[0]), "a class moves on its own")
        if self.proportional:  # V4b
            require(self.deciding_class in self.at_rest, "the deciding class is not at rest")
            there = {name: state[name] for name in self.at_rest} | {name: k * state[name] for name in self.proportional}
            factor = substitute(setting.reduced[self.deciding_class], there) / (ONE - k)
            yield Obligation(f"the rate of {self.deciding_class} fixes the multiple", factor, "positive")
        yield from all_come_to_rest(setting, state, (*self.at_rest, *self.proportional), self.groups)  # V4c

    def forces_to_rest(self, name: str) -> bool:
        """Whether V' = 0 gives x = x* for this class: whether it is a linear combination of sums that are at rest."""
        sums = [*self.quadratic_terms, *((other,) for other in self.weights if self._forces_to_one({other: 1}))]
        classes = self.setting.reduced
        rows = [[int(other in group) for other in classes] for group in sums]
        return name in classes and _spans(rows, [int(other == name) for other in classes])

    def forces_in_proportion(self, first: str, second: str) -> bool:
        """Whether V' = 0 gives these two classes the same x/x*."""
        return self._forces_to_one({first: 1, second: -1})

    def _forces_to_one(self, powers: Mapping[str, int]) -> bool:
        """Whether V' = 0 makes this ratio 1. In logarithms, that is a question of linear algebra."""
        names = [base.name for base in self.bases]
        at_rest = [square.name for square in self.square_terms if not square.others]
        at_rest += [group[0] for group in self.quadratic_terms if len(group) == 1]
        rows = [list(y) for y in self.volterra_terms]
        rows += [[int(name == resting) for name in names] for resting in at_rest]
        return powers.keys() <= self.weights.keys() and _spans(rows, [powers.get(name, 0) for name in names])


def _spans(rows: Sequence[Sequence[int]], row: Sequence[int]) -> bool:
    return bool(rows) and bool(fmpq_mat([*rows, row]).rank() == fmpq_mat(rows).rank())
