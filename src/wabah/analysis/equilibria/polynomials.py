"""Turning f(x) = 0 into a polynomial system with as many linear equations as it can have.

The same term leaves one class and enters another, so sums of the equations are free of it. With g(x) the vector of the
distinct nonlinear terms, such as S I/N, the equations are

    C g(x) + l(x) = 0,    with C constant and l of degree at most 1.

Row reduction of [C | l] keeps the solutions, and each row in which C vanishes is a linear equation. The polynomials
are the numerators of the rows, on the condition that no denominator of f is zero.
"""

from collections.abc import Sequence

from wabah.algebra.budget import Budget
from wabah.algebra.elimination import Case, Eliminator
from wabah.algebra.matrices import row_reduce
from wabah.algebra.rational import Field, Poly, Rational, is_rational_op
from wabah.algebra.signs import Signs
from wabah.model.expression import Expr, invert, multiply
from wabah.model.terms import Product, distribute


def is_rational_in(nodes: Sequence[Expr], unknowns: Sequence[str]) -> bool:
    """Whether these are ratios of polynomials in the unknowns. The coefficients may be any function of the rest."""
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
    """An eliminator for non-negative unknowns, and the case from which it starts.

    No solution may make one of `nonzero` vanish. `first` orders the variables of the field, which has room for the
    names in `also` too.
    """
    field = Field([*equations, *nonzero, *also], budget, [*first, *unknowns])
    polynomials = _reduced_numerators(field, equations, set(unknowns))
    divisors = [node.args[0] for equation in equations for node in equation.walk() if _is_reciprocal(node)]
    start = Case(polynomials, tuple(field(node).above for node in (*divisors, *nonzero)))
    indices = {field.index[name] for name in unknowns}
    positive, nonnegative = signs.variable_signs(field)
    return Eliminator(field, indices, positive - indices, nonnegative | indices), start


def _reduced_numerators(field: Field, equations: Sequence[Expr], unknowns: set[str]) -> tuple[Poly, ...]:
    # For each nonlinear term its column of C, by row; and for each row its entry of l.
    columns: dict[Rational, dict[int, Rational]] = {}
    linear = [field.zero] * len(equations)
    for i, equation in enumerate(equations):
        for term in distribute(equation, unknowns):
            product = Product.of(term, unknowns)
            if _is_linear(product):
                linear[i] += field(term)
            else:
                varying = field(multiply([*product.above, *map(invert, product.below)]))
                column = columns.setdefault(varying, {})
                column[i] = column.get(i, field.zero) + field(product.constant * product.sign)
    # Terms with a denominator come first, so that they are left in the fewest rows.
    nonlinear = sorted(columns, key=lambda term: term.below.is_constant())
    rows = [[*(columns[term].get(i, field.zero) for term in nonlinear), linear[i]] for i in range(len(equations))]
    reduced, _ = row_reduce(rows, len(nonlinear))
    numerators = []
    for *weights, total in reduced:
        for weight, varying in zip(weights, nonlinear, strict=True):
            total += weight * varying
        numerators.append(total.above)
    return tuple(numerators)


def _is_linear(product: Product) -> bool:
    """Whether a term is a constant, or a constant times one unknown."""
    return not product.below and len(product.above) <= 1 and all(factor.name for factor in product.above)


def _is_reciprocal(node: Expr) -> bool:
    """1/x, or x^-n."""
    return node.op == "inv" or (node.op == "pow" and node.args[1].op == "neg" and is_rational_op(node))
