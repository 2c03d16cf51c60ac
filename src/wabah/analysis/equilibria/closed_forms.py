"""States of rest as formulas in the parameters."""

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
    """`values` may use the user's abbreviations and the names in `where`: totals, R0 and roots of quadratics."""

    values: Mapping[str, Expr]
    where: Mapping[str, Expr] = field(default_factory=dict)

    def expanded(self, system: System) -> dict[str, Expr]:
        known = {**system.notation.abbreviations, **self.where}
        return {state: Formula.using(value, known).expanded() for state, value in self.values.items()}

    def over_totals(self, system: System) -> dict[str, Expr]:
        """Over the parameters, with each conserved total left as its name."""
        known = {
            name: value
            for name, value in {**system.notation.abbreviations, **self.where}.items()
            if name not in system.levels
        }
        return {
            state: _without_squared_roots(Formula.using(value, known).expanded())
            for state, value in self.values.items()
        }

    def at(self, system: System, values: Mapping[str, float]) -> dict[str, float]:
        return {state: evaluate(value, values) for state, value in self.expanded(system).items()}

    @property
    def support(self) -> frozenset[str]:
        return frozenset(state for state, value in self.values.items() if value != ZERO)


def _without_squared_roots(root: Expr) -> Expr:
    def radicand(node: Expr) -> Expr | None:
        return (
            node.args[0].args[0]
            if node.op == "pow" and node.args[0].op == "sqrt" and as_number(node.args[1]) == 2
            else None
        )

    return transform(root, radicand)


def parametric_system(
    system: System,
    equations: Sequence[Expr],
    unknowns: Sequence[str],
    budget: Budget,
    nonzero: Sequence[Expr] = (),
    also: Expr | None = None,
) -> tuple[Eliminator, Case]:
    first = [*system.model.parameters, *sorted(frozenset[str]().union(*(e.names for e in equations)) - set(unknowns))]
    signs = Signs(unknowns, [name for name, value in system.model.values.items() if value < 0])
    return polynomial_system(equations, unknowns, signs, budget, nonzero, first, [also] if also else [])


def all_values(eliminator: Eliminator, case: Case) -> dict[str, Rational]:
    algebra = eliminator.field
    free = {variable: algebra.whole(algebra.generators[variable]) for variable in eliminator.free(case)}
    return {algebra.meanings[variable].name: value for variable, value in sorted({**dict(case.solved), **free}.items())}


def explicit_states(
    system: System, eliminator: Eliminator, case: Case, shorten: Shortener, suffix: str
) -> Iterator[ClosedState]:
    """The states of a case that has no equation left, or only quadratics that can be solved one after another."""
    algebra, free = eliminator.field, eliminator.free(case)
    roots: dict[int, list[Expr]] = {}
    for poly in sorted(case.equations, key=lambda p: len(set(variables(p)) & set(free))):
        unknown = set(variables(poly)) & (set(free) - roots.keys())
        if len(unknown) != 1 or poly.degrees()[min(unknown)] != 2:
            return
        roots[min(unknown)] = _quadratic_roots(system.plain_signs, shorten, algebra.coefficients(poly, min(unknown)))
    if len(roots) < len(free):
        return
    names = {algebra.meanings[v].name: symbol(system.notation.fresh(algebra.meanings[v].name + suffix)) for v in roots}
    values = {state: substitute(shorten(value), names) for state, value in all_values(eliminator, case).items()}
    for choice in product(*roots.values()):
        where = {name.name: substitute(root, names) for name, root in zip(names.values(), choice, strict=True)}
        yield ClosedState(values, where)


def _quadratic_roots(signs: Signs, shorten: Shortener, coefficients: list[Poly]) -> list[Expr]:
    """The roots that can be positive."""
    algebra = shorten.field
    if signs.of_polynomial(algebra, coefficients[2]) in Sign.NONPOSITIVE:
        coefficients = [-poly for poly in coefficients]
    c, b, a = coefficients
    one_root = signs.of_polynomial(algebra, a).times(signs.of_polynomial(algebra, -c)) in Sign.NONNEGATIVE
    minus_b, lead, minus_c = (shorten.polynomial(poly) for poly in (-b, a, -c))
    size = minus_b.args[0] if minus_b.op == "neg" else minus_b
    radical = call("sqrt", size**2 + multiply([lead * 4, minus_c]))
    larger = radical + minus_b if minus_b.op == "neg" else minus_b + radical
    is_upward = signs.of_polynomial(algebra, a) in Sign.NONNEGATIVE
    return [top / (lead * 2) for top in ([larger] if one_root and is_upward else [larger, minus_b - radical])]
