"""A counterexample to positivity.

Theorem. Take a point, which gives the time, the classes and their delayed values. Suppose that:

  N1. It is non-negative, and lies within the walls.
  N2. Every rate is defined there.
  N3. One class is 0 there, and its rate is negative.

Then on the solution through that point, this class is negative a moment later.
"""

# not prose: the labels and failures are for whoever writes a method

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from wabah.checker.arithmetic import require
from wabah.checker.certificate import Theorem
from wabah.checker.divisors import open_divisors
from wabah.checker.obligation import Obligation
from wabah.model.calculus import transform
from wabah.model.expression import TIME, ZERO, Expr, symbol
from wabah.model.printing import text


@dataclass(frozen=True)
class GoesNegative(Theorem):
    name: str
    point: Mapping[Expr, Expr]

    def obligations(self) -> Iterator[Obligation]:
        setting = self.setting
        for node, value in self.point.items():  # N1
            require(node.name in (TIME, *setting.classes) and setting.is_constant(value), "not a point")
            yield Obligation(f"{text(node)} is not negative", value, "nonnegative")
        for wall in setting.walls:
            yield Obligation(f"{text(wall.room)} is not negative", self._there(wall.room), "nonnegative")
        for divisor in open_divisors(setting, list(setting.rates.values())):  # N2
            yield Obligation(f"{text(divisor)} is not 0", self._there(divisor) ** 2, "positive")
        require(self.point.get(symbol(self.name)) == ZERO, "the class is not empty")  # N3
        yield Obligation(f"{self.name} falls", -self._there(setting.rates[self.name]), "positive")

    def _there(self, node: Expr) -> Expr:
        value = transform(node, self.point.get)
        require(self.setting.is_constant(value), "the point leaves a class open")
        return value
