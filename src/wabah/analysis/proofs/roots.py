"""Algebra in which the positive root a + sqrt(a^2 + b) of a quadratic stays whole, so that its sign is not lost."""

from wabah.algebra.rational import Field, Rational
from wabah.checker.surds import beside_the_square
from wabah.model.expression import Expr, symbol


class FieldWithRoots(Field):
    """The atom is the root over one of its own parameters. The root alone would merge with a sum that it stood in."""

    def _convert(self, node: Expr) -> Rational:
        if not (node.names and beside_the_square(node)):
            return super()._convert(node)
        atom, parameter = self._atom(node), symbol(min(node.names))
        (index,) = atom.variables()
        self.meanings[index] = node / parameter
        return atom * self(parameter)


def roots_in(node: Expr) -> list[Expr]:
    return [part for part in node.walk() if beside_the_square(part)] if "sqrt" in node.ops else []
