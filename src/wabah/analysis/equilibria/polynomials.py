"""Turning conditions of rest into a polynomial system with as many linear equations as it can have."""

from collections.abc import Sequence

from wabah.algebra.budget import Budget
from wabah.algebra.elimination import Case, Eliminator
from wabah.algebra.matrices import row_reduce
from wabah.algebra.rational import Field, Rational, is_rational_op
from wabah.algebra.signs import Signs
from wabah.model.expression import Expr, invert, multiply
from wabah.model.terms import Product, distribute


def is_rational_in(nodes: Sequence[Expr], unknowns: Sequence[str]) -> bool:
    return all(is_rational_op(part) or part.names.isdisjoint(unknowns) for node in nodes for part in node.walk())


def polynomial_system(
    equations: Sequence[Expr],
    unknowns: Sequence[str],
    signs: Signs,
    budget: Budget,
    nonzero: Sequence[Expr] = (),
    first: Sequence[str] = (),
    also: Sequence[Expr] = (),
) -> tuple[Eliminator, Case]:
    """The same term leaves one class and enters another, so sums of the equations are free of it.

    `first` orders the variables of the field, which has room for `also` too.
    """
    field = Field([*equations, *nonzero, *also], budget, [*first, *unknowns])
    columns: dict[Rational, dict[int, Rational]] = {}
    linear = [field.zero] * len(equations)
    for i, equation in enumerate(equations):
        for term in distribute(equation, set(unknowns)):
            product = Product.of(term, set(unknowns))
            if not product.below and len(product.above) <= 1 and all(factor.name for factor in product.above):
                linear[i] += field(term)
                continue
            column = columns.setdefault(field(multiply([*product.above, *map(invert, product.below)])), {})
            column[i] = column.get(i, field.zero) + field(product.constant * product.sign)
    shapes = sorted(columns, key=lambda shape: shape.below.is_constant())
    rows = [[*(columns[shape].get(i, field.zero) for shape in shapes), rest] for i, rest in enumerate(linear)]
    polys = [
        sum((weight * shape for weight, shape in zip(row, shapes, strict=False)), row[-1]).above
        for row in row_reduce(rows, len(shapes))[0]
    ]
    divisors = [n.args[0] for e in equations for n in e.walk() if n.op == "inv" or _is_reciprocal_power(n)]
    indices = {field.index[name] for name in unknowns}
    start = Case(tuple(polys), tuple(field(node).above for node in (*divisors, *nonzero)))
    positive, nonnegative = signs.variable_signs(field)
    return Eliminator(field, indices, positive - indices, nonnegative | indices), start


def _is_reciprocal_power(node: Expr) -> bool:
    return node.op == "pow" and node.args[1].op == "neg" and is_rational_op(node)
