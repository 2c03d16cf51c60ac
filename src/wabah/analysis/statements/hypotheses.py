"""Conditions on the parameters, or on the start of a solution."""

from dataclasses import dataclass, field
from typing import Literal, cast

from wabah.algebra.signs import Sign
from wabah.model.expression import Expr, add, summands
from wabah.model.printing import text

Relation = Literal["<", "<=", "=", ">=", ">"]


@dataclass(frozen=True)
class Hypothesis:
    left: Expr
    relation: Relation
    right: Expr
    # For a reader, the name that the left side gets, as a threshold R1 does.
    name: str = field(default="", compare=False)

    @classmethod
    def of_comparison(cls, comparison: Expr) -> "Hypothesis":
        left, right = comparison.args
        return cls(left, cast(Relation, comparison.op), right)

    @classmethod
    def positive(cls, value: Expr, strictly: bool = True) -> "Hypothesis":
        """value > 0, or value >= 0, with the negative terms taken to the other side."""
        terms = summands(value)
        larger = add(term for term in terms if term.op != "neg")
        smaller = add(-term for term in terms if term.op == "neg")
        if not larger.names:
            return cls(smaller, "<" if strictly else "<=", larger)
        return cls(larger, ">" if strictly else ">=", smaller)

    @property
    def excess(self) -> Expr:
        """The larger side less the smaller."""
        return self.right - self.left if self.relation in ("<", "<=") else self.left - self.right

    @property
    def sign(self) -> Sign:
        """What it says of its excess."""
        if self.relation == "=":
            return Sign.ZERO
        return Sign.POSITIVE if self.relation in ("<", ">") else Sign.NONNEGATIVE

    def allows(self, sign_of_excess: int | None) -> bool | None:
        if sign_of_excess is None:
            return None
        return {1: Sign.POSITIVE, 0: Sign.ZERO, -1: Sign.NEGATIVE}[sign_of_excess] in self.sign

    def __str__(self) -> str:
        return f"{text(self.left)} {self.relation} {text(self.right)}"
