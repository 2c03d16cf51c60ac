"""The rate of a linear function L, collected by the classes that are empty at the equilibrium:

    L' = sum over j of (c_1 f_1 + c_2 f_2 + ... + l) x_j.

Each *shape* f is what varies in a term besides x_j, such as S or S/N. The coefficients c and l are constant, and l has
the shape 1.
"""

from collections.abc import Mapping

from wabah.analysis.proofs.pencil import Pencil
from wabah.checker.setting import State
from wabah.model.calculus import substitute
from wabah.model.expression import ZERO, Expr, invert, multiply, symbol
from wabah.model.terms import Product, canonical, distribute

# For each class x_j, the coefficient of each shape.
Collected = dict[str, dict[Expr, Expr]]


def collected(pencil: Pencil, weights: Mapping[str, Expr], values: State) -> Collected | None:
    """Where some classes have these `values`. The coefficients are left as sums of weights times rates. None if a term
    has no empty class as a factor."""
    classes, state = pencil.setting.classes, pencil.proof.theorem.state
    empty = [*weights, *(name for name in classes if state[name] == ZERO)]
    found: Collected = {name: {} for name in weights}
    shapes: dict[str, Expr] = {}
    for name, weight in weights.items():
        for term in distribute(substitute(pencil.rate(name), values), set(classes), name):
            product = Product.of(term, set(classes))
            owner = next((other for other in empty if symbol(other) in product.above), None)
            if owner is None:
                return None
            others = list(product.above)
            others.remove(symbol(owner))
            shape = multiply([*others, *map(invert, product.below)])
            shape = shapes.setdefault(canonical(shape), shape)
            coefficients = found.setdefault(owner, {})
            coefficients[shape] = coefficients.get(shape, ZERO) + weight * product.constant * product.sign
    return found


def at_rest(pencil: Pencil, shape: Expr) -> Expr:
    """Its value at the disease-free state, in S0 and the like."""
    return pencil.tidy(pencil.starred(shape))
