"""All non-negative solutions of a system with numbers for its parameters: exactly where that can be done."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

import numpy as np
from flint import arb, fmpq

from wabah.algebra.budget import Budget, OverBudget
from wabah.algebra.elimination import Case, Eliminator
from wabah.algebra.newton import VectorField, nonnegative_zeros
from wabah.algebra.points import isolated_points
from wabah.algebra.rational import is_rational_op
from wabah.algebra.reals import Real, as_float, as_fraction, enclose, is_exact, is_finite, sign
from wabah.algebra.signs import Signs
from wabah.analysis.equilibria.polynomials import is_rational_in, polynomial_system
from wabah.analysis.status import OVER_BUDGET
from wabah.model.calculus import choose_branches, switching_functions, transform
from wabah.model.evaluation import arrays, evaluate_all
from wabah.model.expression import Expr, number

_MOST_SWITCHES = 4
_MOST_UNKNOWNS = 40
_FAMILY_SAMPLES = 400


@dataclass(frozen=True)
class Point:
    """If `rigorous`, each coordinate is exact or in its ball, and one that is zero is exactly zero."""

    state: Mapping[str, Real]
    rigorous: bool
    isolated: bool = True

    @property
    def floats(self) -> dict[str, float]:
        return {name: as_float(value) for name, value in self.state.items()}

    def is_near(self, other: Mapping[str, float]) -> bool:
        mine = self.floats
        floor = 1e-13 * max(map(abs, mine.values()), default=0)
        return all(abs(value - other[name]) <= 1e-7 * abs(value) + floor for name, value in mine.items())


@dataclass(frozen=True)
class Family:
    """A continuum of solutions: the other unknowns in terms of the `free` ones."""

    state: Mapping[str, Expr]
    free: tuple[str, ...]
    member: Point


@dataclass
class Solutions:
    """`gap` says why these are not proved to be all, and is empty if they are. `ruled_out` counts those that were
    left out because they lie outside the feasible region."""

    points: list[Point] = field(default_factory=list)
    families: list[Family] = field(default_factory=list)
    gap: str = ""
    ruled_out: int = 0


class _NotExact(Exception):
    """The exact method does not apply, for the reason given."""


def solve(equations: Mapping[str, Expr], constraints: Sequence[str], typical: Mapping[str, float]) -> Solutions:
    """`equations` has one for each unknown: its rate, or for those in `constraints` a conserved total."""
    if not equations:
        return Solutions([Point({}, rigorous=True)])
    try:
        return _solve_exactly(equations, typical)
    except (_NotExact, OverBudget) as stop:
        reason = str(stop) or OVER_BUDGET
    names = list(equations)
    dynamic = np.array([float(name not in constraints) for name in names])
    zeros = nonnegative_zeros(
        VectorField(list(equations.values()), names), np.array([typical[n] for n in names]), dynamic
    )
    found = Solutions(gap=f"{reason}, so they were sought by Newton's method from {zeros.starts} starts")
    by_support = {tuple(zero > 0): zero for zero in reversed(zeros.singular)}
    for isolated, group in ((True, zeros.regular), (False, list(by_support.values()))):
        for zero in group:
            state = {name: arb(float(value)) if value else fmpq(0) for name, value in zip(names, zero, strict=True)}
            found.points.append(Point(state, rigorous=False, isolated=isolated))
    return found


def _solve_exactly(equations: Mapping[str, Expr], typical: Mapping[str, float]) -> Solutions:
    names, budget = list(equations), Budget(1.0)
    rounded: list[Expr] = []
    rates = [_with_rational_constants(equation, rounded) for equation in equations.values()]
    switches = switching_functions(rates)
    if len(switches) > _MOST_SWITCHES or len(names) > _MOST_UNKNOWNS:
        raise _NotExact(f"the exact method takes at most {_MOST_UNKNOWNS} classes and {_MOST_SWITCHES} switches")
    found = Solutions()
    for choice in itertools.product((1, -1, 0), repeat=len(switches)):
        sides = dict(zip(switches, choice, strict=True))
        tests = [(choose_branches(function, sides), side) for function, side in sides.items()]
        system = [*(choose_branches(rate, sides) for rate in rates), *(test for test, side in tests if not side)]
        strict = [(test, side) for test, side in tests if side]
        if not is_rational_in([*system, *(test for test, _ in strict)], names):
            raise _NotExact("the rates are not rational functions of the classes")
        try:
            eliminator, start = polynomial_system(system, names, Signs(names), budget, [test for test, _ in strict])
        except ZeroDivisionError:
            continue
        for case, points in _cases(replace(eliminator, eager=False), start):
            if points is None:
                found.families.append(_family(eliminator, case, typical, strict))
            for point in points or ():
                state = {name: point[eliminator.field.index[name]] for name in names}
                if _on_sides(state, strict):
                    _check_residual(system, state)
                    found.points.append(_rounded(state) if rounded else Point(state, rigorous=True))
    if rounded:
        found.gap = "an irrational constant was rounded to 15 digits before the exact method was used"
    return found


def _with_rational_constants(root: Expr, rounded: list[Expr]) -> Expr:
    def replace_constant(node: Expr) -> Expr | None:
        if node.names or is_rational_op(node):
            return None
        value = enclose([node], {})[0]
        if value is None or isinstance(value, bool):
            return number(bool(value))
        if is_exact(value):
            return number(as_fraction(value))
        if not is_finite(value) or not 1e-300 < abs(as_float(value)) < 1e300:
            raise _NotExact("a constant in the rates is out of range")
        rounded.append(node)
        return number(Fraction(f"{as_float(value):.15e}"))

    return transform(root, replace_constant)


def _rounded(state: Mapping[str, Real]) -> Point:
    return Point({name: value if value == 0 else arb(value) for name, value in state.items()}, rigorous=False)


def _cases(eliminator: Eliminator, start: Case) -> Iterator[tuple[Case, list[dict[int, Real]] | None]]:
    """Each case with its points, or with None for a continuum.

    A few equations of low degree go straight to a Gröbner basis. If that is too much, or leaves infinitely many
    points, every unknown that occurs linearly is solved for first.
    """
    algebra = eliminator.field
    budget = algebra.budget
    for case in list(eliminator.cases(start)):
        if eliminator.eager:
            yield case, isolated_points(eliminator, case)
            continue
        allowance = budget.left / 3
        reserve, budget.left = budget.left - allowance, allowance
        try:
            points = isolated_points(eliminator, case)
        except OverBudget:
            points = None
        budget.left = reserve + max(budget.left, 0)
        yield from [(case, points)] if points is not None else _cases(replace(eliminator, eager=True), case)


def _on_sides(state: Mapping[str, Real], strict: Sequence[tuple[Expr, int]]) -> bool:
    signs = [sign(value) for value in enclose([test for test, _ in strict], state)]
    if None in signs:
        raise _NotExact("a solution lies too close to a switch")
    return signs == [side for _, side in strict]


def _check_residual(system: Sequence[Expr], state: Mapping[str, Real]) -> None:
    """An independent check, on the equations as they were before any elimination."""
    if not all(is_finite(value) and not sign(value) for value in enclose(system, state)):
        raise _NotExact("an exact solution failed its check")


def _family(eliminator: Eliminator, case: Case, typical: Mapping[str, float], sides: list[tuple[Expr, int]]) -> Family:
    algebra = eliminator.field
    free = [algebra.meanings[variable].name for variable in eliminator.free(case)]
    if not case.equations:
        state = {
            algebra.meanings[v].name: algebra.written_out(x.above) / algebra.written_out(x.below)
            for v, x in case.solved
        }
        random = np.random.default_rng(0)
        trials = {name: typical[name] * 10 ** random.uniform(-4, 1, _FAMILY_SAMPLES) for name in free}
        with np.errstate(all="ignore"):
            trials |= dict(zip(state, evaluate_all(list(state.values()), trials, arrays()), strict=True))
            margins = [*trials.values(), *evaluate_all([test * side for test, side in sides], trials, arrays())]
        inside = np.flatnonzero(np.all([np.broadcast_to(m, _FAMILY_SAMPLES) >= 0 for m in margins], axis=0))
        if len(inside):
            member = {name: fmpq(*Fraction(f"{trials[name][inside[0]]:.3e}").as_integer_ratio()) for name in free}
            member |= dict(zip(state, enclose(list(state.values()), member), strict=True))
            if all(value >= 0 for value in member.values()):
                return Family(
                    state, tuple(free), Point({n: member[n] for n in typical}, rigorous=False, isolated=False)
                )
    raise _NotExact("the exact method left a set of solutions that it could not describe")
