"""Equilibria as formulas in the parameters.

The elimination is the one that `solving` uses for numbers, here over the rational functions of the parameters. These
are taken in general position: no polynomial in the parameters alone is zero. A case that leaves no equation gives each
class as a rational function. One that leaves a x^2 + b x + c = 0 gives

    x = (-b +- sqrt(b^2 - 4 a c))/(2 a),

and the other classes as rational functions of x.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product

from wabah.algebra.budget import Budget
from wabah.algebra.elimination import Case, Eliminator
from wabah.algebra.rational import Poly, Rational, variables
from wabah.algebra.shortening import Shortener
from wabah.algebra.signs import Sign, Signs
from wabah.analysis.equilibria.polynomials import polynomial_system
from wabah.analysis.status import Formula
from wabah.analysis.structure.system import System
from wabah.model.calculus import substitute, transform
from wabah.model.evaluation import evaluate
from wabah.model.expression import ZERO, Expr, as_number, call, multiply, symbol


@dataclass(frozen=True)
class ClosedState:
    """A formula for each class. It may use the user's abbreviations, and the names that `where` defines: totals, R0,
    ratios of classes and roots of quadratics."""

    values: Mapping[str, Expr]
    where: Mapping[str, Expr] = field(default_factory=dict)

    def expanded(self, system: System) -> dict[str, Expr]:
        """With every name that has a definition written out."""
        known = {**system.notation.abbreviations, **self.where}
        return {state: Formula.using(value, known).expanded() for state, value in self.values.items()}

    def over_totals(self, system: System) -> dict[str, Expr]:
        """Over the parameters, with each conserved total left as its name."""
        definitions = {**system.notation.abbreviations, **self.where}
        known = {name: value for name, value in definitions.items() if name not in system.levels}
        return {
            state: without_squared_roots(Formula.using(value, known).expanded()) for state, value in self.values.items()
        }

    def at(self, system: System, values: Mapping[str, float]) -> dict[str, float]:
        return {state: evaluate(value, values) for state, value in self.expanded(system).items()}

    @property
    def support(self) -> frozenset[str]:
        """The classes that are present."""
        return frozenset(state for state, value in self.values.items() if value != ZERO)


def without_squared_roots(root: Expr) -> Expr:
    """With x for sqrt(x)^2, which arises when R0 is a square root."""

    def radicand(node: Expr) -> Expr | None:
        if node.op == "pow" and node.args[0].op == "sqrt" and as_number(node.args[1]) == 2:
            return node.args[0].args[0]
        return None

    return transform(root, radicand)


def parametric_system(
    system: System,
    equations: Sequence[Expr],
    unknowns: Sequence[str],
    budget: Budget,
    nonzero: Sequence[Expr] = (),
    also: Sequence[Expr] = (),
) -> tuple[Eliminator, Case]:
    """The `polynomial_system` in which every parameter is positive, but for those that the file makes negative."""
    constants = {name for equation in equations for name in equation.names if name not in unknowns}
    negative = [name for name, value in system.model.values.items() if value < 0]
    signs = Signs(nonnegative=unknowns, free=negative)
    first = [*system.model.parameters, *sorted(constants)]
    return polynomial_system(equations, unknowns, signs, budget, nonzero, first, also)


def all_values(eliminator: Eliminator, case: Case) -> dict[str, Rational]:
    """Every unknown in terms of those that the case leaves free."""
    algebra = eliminator.field
    values = dict(case.solved)
    for variable in eliminator.free(case):
        values[variable] = algebra.whole(algebra.generators[variable])
    return {algebra.meanings[variable].name: values[variable] for variable in sorted(values)}


def explicit_states(
    system: System, eliminator: Eliminator, case: Case, shorten: Shortener, suffix: str
) -> Iterator[ClosedState]:
    """The states of a case that has no equation left, or only quadratics that can be solved one after another. Any
    other case gives none. A root is named after its class, with the `suffix`."""
    roots = _successive_roots(system.plain_signs, eliminator, case, shorten)
    if roots is None:
        return
    names = {state: symbol(system.notation.fresh(state + suffix)) for state in roots}
    values = {state: substitute(shorten(value), names) for state, value in all_values(eliminator, case).items()}
    for choice in product(*roots.values()):
        where = {names[state].name: substitute(root, names) for state, root in zip(roots, choice, strict=True)}
        yield ClosedState(values, where)


def _successive_roots(
    signs: Signs, eliminator: Eliminator, case: Case, shorten: Shortener
) -> dict[str, list[Expr]] | None:
    """The roots for each free class in terms of those before it, if each equation is a quadratic in one new class."""
    algebra, free = eliminator.field, set(eliminator.free(case))
    roots: dict[int, list[Expr]] = {}
    for poly in sorted(case.equations, key=lambda poly: len(free.intersection(variables(poly)))):
        new = [variable for variable in variables(poly) if variable in free and variable not in roots]
        if len(new) != 1 or poly.degrees()[new[0]] != 2:
            return None
        roots[new[0]] = _quadratic_roots(signs, shorten, algebra.coefficients(poly, new[0]))
    if len(roots) < len(free):
        return None
    return {algebra.meanings[variable].name: formulas for variable, formulas in roots.items()}


def _quadratic_roots(signs: Signs, shorten: Shortener, coefficients: list[Poly]) -> list[Expr]:
    """The roots of c + b x + a x^2 that can be positive. Their product is c/a, so if a > 0 >= c only the larger can."""

    def sign_of(poly: Poly) -> Sign:
        return signs.of_polynomial(shorten.field, poly)

    c, b, a = coefficients
    if sign_of(a) in Sign.NONPOSITIVE:
        c, b, a = -c, -b, -a
    have_opposite_signs = sign_of(a).times(sign_of(-c)) in Sign.NONNEGATIVE
    minus_b = shorten.polynomial(-b)
    leading = shorten.polynomial(a)
    minus_c = shorten.polynomial(-c)
    # So that neither the square nor the sum is printed with a leading minus.
    has_minus = minus_b.op == "neg"
    b_squared = (minus_b.args[0] if has_minus else minus_b) ** 2
    radical = call("sqrt", b_squared + multiply([leading * 4, minus_c]))
    with_plus = radical + minus_b if has_minus else minus_b + radical
    if sign_of(a) in Sign.NONNEGATIVE and have_opposite_signs:
        return [with_plus / (leading * 2)]
    return [with_plus / (leading * 2), (minus_b - radical) / (leading * 2)]
