"""Walls: conditions such as N - E - I >= 0 or 1 - s - i >= 0, which say that a class left out is not negative.

The *room* of a wall is the linear function `top - total`, where the top is a positive constant or one class, and the
total is a sum of classes. By Nagumo's theorem, a solution keeps to a wall if the room does not fall where it is 0.
"""

from collections.abc import Set as AbstractSet
from dataclasses import dataclass

from wabah.model.calculus import transform
from wabah.model.expression import Expr, add, symbol


@dataclass(frozen=True)
class Wall:
    """The sum of the `classes` is at most `top`."""

    classes: tuple[str, ...]
    top: Expr

    @property
    def total(self) -> Expr:
        return add(map(symbol, self.classes))

    @property
    def room(self) -> Expr:
        return self.top - self.total

    def has_class_on_top(self, classes: AbstractSet[str]) -> bool:
        return self.top.op == "name" and self.top.name in classes

    def on_it(self, node: Expr, classes: AbstractSet[str]) -> Expr:
        """An expression that equals `node` on the wall, in variables that are free there but for their signs.

        A class on top is replaced by the sum. Under a constant, each class x becomes top * x / sum, which on the wall
        is x itself. The past is left alone.
        """
        if self.has_class_on_top(classes):
            changes = {self.top.name: self.total}
        else:
            changes = {name: self.top * symbol(name) / self.total for name in self.classes}
        return transform(node, lambda part: part if part.op == "lag" else changes.get(part.name))
