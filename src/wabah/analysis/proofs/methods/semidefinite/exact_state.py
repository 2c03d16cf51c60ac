"""The equilibrium of a block in exact numbers, which lie in a field Q(alpha) if they are irrational."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from math import isclose

from flint import fmpq, fmpq_poly

from wabah.algebra.budget import Budget
from wabah.algebra.elimination import Case, Eliminator
from wabah.algebra.points import shape_of, value_of
from wabah.algebra.reals import exact
from wabah.algebra.signs import Signs
from wabah.analysis.equilibria.polynomials import polynomial_system
from wabah.checker.algebraic import Number, NumberField
from wabah.checker.setting import State
from wabah.model.expression import Expr, as_number, symbol

Point = tuple[NumberField, dict[str, Number]]

_RATIONALS = NumberField(fmpq_poly([0, 1]), fmpq(-1), fmpq(1))


def exact_state(
    rates: Mapping[str, Expr], state: State | None, near: Mapping[str, float], budget: Budget
) -> Point | None:
    """The equilibrium that is `near` these floats. The `state` is the same, if it is known to be rational."""
    known = {name: as_number(state[name]) for name in rates} if state else {}
    if known and None not in known.values():
        return _RATIONALS, {name: fmpq_poly([exact(value or 0)]) for name, value in known.items()}
    names = list(rates)
    eliminator, start = polynomial_system([*rates.values()], names, Signs(names), budget, [*map(symbol, names)])
    for case in eliminator.cases(start):
        for field, point in _points(eliminator, case, names):
            values = field.balls(list(point.values()))
            if all(isclose(float(value), near[name], rel_tol=1e-7) for name, value in zip(names, values, strict=True)):
                return field, point
    return None


def _points(eliminator: Eliminator, case: Case, names: list[str]) -> Iterator[Point]:
    """The real ones, by the shape lemma."""
    algebra, free = eliminator.field, eliminator.free(case)
    shape = shape_of(case, free, algebra.budget)
    if shape is None:
        return
    formulas = dict(case.solved) | {x: algebra.whole(algebra.generators[x]) for x in free}
    for factor, _ in shape.polynomial.factor()[1]:
        coordinates = {x: g % factor for x, g in zip(free, shape.coordinates, strict=True)}
        quotients = [
            [fmpq_poly(value_of(part, coordinates, factor)) for part in (formula.above, formula.below)]
            for formula in (formulas[algebra.index[name]] for name in names)
        ]
        if not all(below for _, below in quotients):
            continue
        field = replace(_RATIONALS, polynomial=factor)
        point = {name: field.times(a, field.inverse(b)) for name, (a, b) in zip(names, quotients, strict=True)}
        if factor.degree() == 1:
            yield _RATIONALS, point
            continue
        real = sorted(root.real.mid().fmpq() for root, _ in factor.complex_roots() if root.imag.is_zero())
        for root in real:
            distance = min([abs(root), *(abs(root - other) for other in real if other != root)])
            yield NumberField(factor, root - distance / 3, root + distance / 3), point
