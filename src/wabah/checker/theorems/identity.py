"""Identities and signs in the parameters alone, by which a paper's formula is compared with ours."""

from collections.abc import Iterator
from dataclasses import dataclass

from wabah.checker.certificate import Theorem
from wabah.checker.obligation import Obligation
from wabah.model.expression import Expr


@dataclass(frozen=True)
class Identity(Theorem):
    """Each of the `differences` is zero, and each of the `signs` is non-negative."""

    differences: tuple[Expr, ...]
    signs: tuple[Expr, ...] = ()

    def obligations(self) -> Iterator[Obligation]:
        for difference in self.differences:
            yield Obligation("the two sides are equal", difference, "zero")
        for value in self.signs:
            yield Obligation("the factor of a root", value, "nonnegative")
