"""Algebra in which the positive root a + sqrt(a^2 + b) of a quadratic stays whole, so that its sign is not lost."""

from wabah.algebra.rational import Field, Rational
from wabah.checker.signs import beside_the_square
from wabah.model.expression import Expr


class FieldWithRoots(Field):
    def _convert(self, node: Expr) -> Rational:
        return self._atom(node) if beside_the_square(node) else super()._convert(node)


def roots_in(node: Expr) -> list[Expr]:
    return [part for part in node.walk() if beside_the_square(part)] if "sqrt" in node.ops else []
