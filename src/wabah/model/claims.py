"""What a paper says about its model, as data: one class for each form of the `claim` line.

Where a claim has a `kind`, that is the equilibrium that it is about: "endemic" or "disease-free".
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from wabah.model.expression import Expr


@dataclass(frozen=True)
class Digits:
    """A number as it was printed. `unit` is its last place: 0.01 for 1.25."""

    value: Fraction
    unit: Fraction

    def rounds(self, true: float) -> bool:
        """Whether it is the true value, rounded or cut short after the decimal point. A bare 0 or 1 is exact."""
        error = true - float(self.value)
        slack = 1e-11 * max(abs(true), float(self.unit))  # for the rounding error in `true` itself
        if self.unit == 1 and self.value in (0, 1):
            return abs(error) <= slack
        is_cut = self.unit < 1 and error * true >= 0 and abs(error) < self.unit - slack
        return is_cut or abs(error) <= self.unit / 2 + slack


@dataclass(frozen=True)
class Value:
    """An expression, with its `digits` if it is one plain number."""

    expression: Expr
    digits: Digits | None = None


@dataclass(frozen=True)
class Claim:
    text: str

    @property
    def elements(self) -> list[str]:
        """The names with subscripts that it uses."""
        return re.findall(r"\w+\[[^]]*\](?:\(0\))?", self.text)


@dataclass(frozen=True)
class R0Is(Claim):
    """R0 = FORMULA, or R0 < 1. `sign` is = or a comparison."""

    sign: str
    value: Value


@dataclass(frozen=True)
class EquilibriumIs(Claim):
    """equilibrium: S = A/b, I = 0"""

    state: Mapping[str, Value]


@dataclass(frozen=True)
class EigenvaluesAre(Claim):
    """eigenvalues at endemic: -1.69, -0.35 + 0.17i. Each of the `values` is a real and an imaginary part."""

    kind: str
    values: tuple[tuple[Digits, Digits], ...]


@dataclass(frozen=True)
class StableWhen(Claim):
    """endemic globally stable when R0 > 1. `sign` compares R0 with 1."""

    kind: str
    stable: bool
    globally: bool
    sign: str


@dataclass(frozen=True)
class StableForAll(Claim):
    """endemic stable for all tau"""

    kind: str
    parameter: str


@dataclass(frozen=True)
class NonNegative(Claim):
    """No solution that starts non-negative turns negative."""


@dataclass(frozen=True)
class BifurcationIs(Claim):
    """The bifurcation at R0 = 1 has this `direction`: "forward" or "backward"."""

    direction: str
