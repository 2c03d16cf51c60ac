"""All solutions of f(x) = 0 with x >= 0, where the parameters are numbers.

The exact method takes rates that are ratios of polynomials, apart from switches such as min, max and if.

1. A switch takes its branch from the sign of a function g(x). The k switches cut the orthant into 3^k pieces, by
   g > 0, g < 0 or g = 0, and on each piece f is rational.
2. With its denominators cleared, f(x) = 0 is a polynomial system. Factoring splits it into disjoint cases, as
   I (beta S - gamma) = 0 splits into I = 0 and beta S = gamma, and unknowns that occur linearly are solved for.
3. A Gröbner basis reduces what is left of a case to one polynomial in one unknown, whose real roots are isolated with
   certainty. A case with infinitely many solutions is described as a family.
4. Each solution is put back into f as a check.

No step can lose a solution, so the list is complete. It is not claimed to be if an irrational constant had to be
rounded, or if the method does not apply or goes past its budget. In those last two cases the solutions are sought by
Newton's method from many starts.
"""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Self, TypeAlias

import numpy as np
from flint import arb, fmpq

from wabah.algebra.budget import Budget, OverBudget
from wabah.algebra.elimination import Case, Eliminator
from wabah.algebra.newton import Array, VectorField, nonnegative_zeros
from wabah.algebra.points import isolated_points
from wabah.algebra.rational import is_rational_op
from wabah.algebra.reals import Real, as_float, as_fraction, enclose, is_exact, is_finite, sign
from wabah.algebra.signs import Signs
from wabah.analysis.equilibria.polynomials import is_rational_in, polynomial_system
from wabah.analysis.status import OVER_BUDGET
from wabah.messages import message
from wabah.model.calculus import choose_branches, switching_functions, transform
from wabah.model.evaluation import arrays, evaluate_all
from wabah.model.expression import Expr, number

_MOST_SWITCHES = 4
_MOST_UNKNOWNS = 40
_FAMILY_SAMPLES = 400

# The points of one case, each keyed by the field's indices of the unknowns. None stands for infinitely many.
_CasePoints: TypeAlias = list[dict[int, Real]] | None


@dataclass(frozen=True)
class Point:
    """If `rigorous`, each coordinate is exact or in its ball, and one that is zero is exactly zero."""

    state: Mapping[str, Real]
    rigorous: bool
    # False for a member of a continuum, and where Newton's method met a singular Jacobian.
    isolated: bool = True

    @property
    def floats(self) -> dict[str, float]:
        return {name: as_float(value) for name, value in self.state.items()}

    def is_near(self, other: Mapping[str, float]) -> bool:
        """To seven digits in each class, or to the rounding error of the largest."""
        mine = self.floats
        floor = 1e-13 * max(map(abs, mine.values()), default=0)
        return all(abs(value - other[name]) <= 1e-7 * abs(value) + floor for name, value in mine.items())


@dataclass(frozen=True)
class Family:
    """A continuum of solutions: the other unknowns in terms of the `free` ones, and one non-negative `member`."""

    state: Mapping[str, Expr]
    free: tuple[str, ...]
    member: Point


@dataclass
class Solutions:
    points: list[Point] = field(default_factory=list)
    families: list[Family] = field(default_factory=list)
    # Why these are not proved to be all. It is empty if they are.
    gap: str = ""
    # How many were left out because they lie outside the feasible region.
    ruled_out: int = 0


class _NotExact(Exception):
    """The exact method does not apply, for the reason given."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason


@dataclass(frozen=True)
class _Piece:
    """A part of the orthant on which every switch keeps to one branch."""

    # The rates on those branches, and each switching function that is 0 here.
    equations: list[Expr]
    # The other switching functions, and the sign that each has here.
    switches: list[Expr]
    sides: list[int]

    @classmethod
    def where(cls, rates: Sequence[Expr], sides: Mapping[Expr, int]) -> Self:
        piece = cls([choose_branches(rate, sides) for rate in rates], [], [])
        for function, side in sides.items():
            # One switch may lie inside the function of another.
            on_branches = choose_branches(function, sides)
            if side == 0:
                piece.equations.append(on_branches)
            else:
                piece.switches.append(on_branches)
                piece.sides.append(side)
        return piece

    def contains(self, state: Mapping[str, Real]) -> bool:
        signs = [sign(value) for value in enclose(self.switches, state)]
        if None in signs:
            raise _NotExact(message("a solution lies too close to a switch"))
        return signs == self.sides


def solve(equations: Mapping[str, Expr], constraints: Sequence[str], typical: Mapping[str, float]) -> Solutions:
    """`equations` has one for each unknown: its rate, or for those in `constraints` a conserved total. `typical` is a
    rough size for each unknown, about which a numerical search starts."""
    if not equations:
        return Solutions([Point({}, rigorous=True)])
    try:
        return _solve_exactly(equations, typical)
    except _NotExact as stop:
        reason = stop.reason
    except OverBudget:
        reason = OVER_BUDGET
    return _solve_by_newton(equations, constraints, typical, reason)


def _solve_exactly(equations: Mapping[str, Expr], typical: Mapping[str, float]) -> Solutions:
    names = list(equations)
    budget = Budget(1.0)
    rounded: list[Expr] = []
    rates = [_with_rational_constants(equation, rounded) for equation in equations.values()]
    switches = switching_functions(rates)
    if len(switches) > _MOST_SWITCHES or len(names) > _MOST_UNKNOWNS:
        raise _NotExact(
            message(
                "the equations are solved exactly only for up to {classes} classes and {switches} switches",
                classes=_MOST_UNKNOWNS,
                switches=_MOST_SWITCHES,
            )
        )
    found = Solutions()
    for sides in itertools.product((1, -1, 0), repeat=len(switches)):
        piece = _Piece.where(rates, dict(zip(switches, sides, strict=True)))
        on_piece = _solve_on(piece, names, typical, budget)
        found.points += on_piece.points
        found.families += on_piece.families
    if rounded:
        found.points = [_as_approximate(point) for point in found.points]
        found.gap = message("an irrational constant was rounded to 15 digits before the equations were solved")
    return found


def _with_rational_constants(root: Expr, rounded: list[Expr]) -> Expr:
    """With a fraction for each constant such as exp(-0.3). Those that are irrational are added to `rounded`."""

    def replace_constant(node: Expr) -> Expr | None:
        if node.names or is_rational_op(node):
            return None
        value = enclose([node], {})[0]
        if value is None:
            raise _NotExact(message("two constants in the rates are too close to compare"))
        if isinstance(value, bool):
            return number(value)
        if is_exact(value):
            return number(as_fraction(value))
        if not is_finite(value) or not 1e-300 < abs(as_float(value)) < 1e300:
            raise _NotExact(message("a constant in the rates is undefined, too large or too small"))
        rounded.append(node)
        return number(Fraction(f"{as_float(value):.15e}"))

    return transform(root, replace_constant)


def _as_approximate(point: Point) -> Point:
    state = {name: value if value == 0 else arb(value) for name, value in point.state.items()}
    return Point(state, rigorous=False)


def _solve_on(piece: _Piece, names: Sequence[str], typical: Mapping[str, float], budget: Budget) -> Solutions:
    if not is_rational_in([*piece.equations, *piece.switches], names):
        raise _NotExact(message("the rates are not rational functions of the classes"))
    found = Solutions()
    try:
        eliminator, start = polynomial_system(piece.equations, names, Signs(names), budget, nonzero=piece.switches)
    except ZeroDivisionError:
        # A rate is undefined on the whole of this piece.
        return found
    for case, points in _cases_with_points(replace(eliminator, eager=False), start):
        if points is None:
            found.families.append(_family(eliminator, case, piece, typical))
            continue
        for point in points:
            state = {name: point[eliminator.field.index[name]] for name in names}
            if piece.contains(state):
                _check_residual(piece.equations, state)
                found.points.append(Point(state, rigorous=True))
    return found


def _cases_with_points(eliminator: Eliminator, start: Case) -> Iterator[tuple[Case, _CasePoints]]:
    """Solving for an unknown leaves fewer equations, but of higher degree. So at first only the linear equations are
    used, and the rest go straight to a Gröbner basis. If that costs too much, or leaves infinitely many points, an
    eager eliminator solves for every unknown that occurs linearly, and the basis is tried again."""
    for case in list(eliminator.cases(start)):
        if eliminator.eager:
            yield case, isolated_points(eliminator, case)
            continue
        points = _points_if_cheap(eliminator, case)
        if points is None:
            yield from _cases_with_points(replace(eliminator, eager=True), case)
        else:
            yield case, points


def _points_if_cheap(eliminator: Eliminator, case: Case) -> _CasePoints:
    """None also if they take more than a third of the budget that is left."""
    budget = eliminator.field.budget
    allowance = budget.left / 3
    reserve = budget.left - allowance
    budget.left = allowance
    try:
        points = isolated_points(eliminator, case)
    except OverBudget:
        points = None
    budget.left = reserve + max(budget.left, 0)
    return points


def _check_residual(equations: Sequence[Expr], state: Mapping[str, Real]) -> None:
    """An independent check, on the equations as they were before any elimination: each value must enclose 0."""
    for residual in enclose(equations, state):
        if not is_finite(residual) or sign(residual) in (1, -1):
            raise _NotExact(message("a solution found by elimination could not be confirmed in the original equations"))


def _family(eliminator: Eliminator, case: Case, piece: _Piece, typical: Mapping[str, float]) -> Family:
    """A case with infinitely many points. It can be described if no equation is left among its free unknowns, and
    if a non-negative member shows that it is not empty."""
    algebra = eliminator.field
    free = [algebra.meanings[variable].name for variable in eliminator.free(case)]
    if not case.equations:
        formulas = {
            algebra.meanings[variable].name: algebra.written_out(value.above) / algebra.written_out(value.below)
            for variable, value in case.solved
        }
        member = _nonnegative_member(formulas, free, piece, typical)
        if member is not None:
            return Family(formulas, tuple(free), member)
    raise _NotExact(message("elimination left a set of solutions that could not be described"))


def _nonnegative_member(
    formulas: Mapping[str, Expr], free: Sequence[str], piece: _Piece, typical: Mapping[str, float]
) -> Point | None:
    """The free unknowns are drawn at random. The first draw that suits is cut to four digits and checked exactly."""
    random = np.random.default_rng(0)
    draws = {name: typical[name] * 10 ** random.uniform(-4, 1, _FAMILY_SAMPLES) for name in free}
    on_sides = [function * side for function, side in zip(piece.switches, piece.sides, strict=True)]
    with np.errstate(all="ignore"):
        draws |= dict(zip(formulas, evaluate_all(list(formulas.values()), draws, arrays()), strict=True))
        margins = [*draws.values(), *evaluate_all(on_sides, draws, arrays())]
    suits = np.all([np.broadcast_to(margin, _FAMILY_SAMPLES) >= 0 for margin in margins], axis=0)
    if not suits.any():
        return None
    first = suits.argmax()
    member = {name: fmpq(*Fraction(f"{draws[name][first]:.3e}").as_integer_ratio()) for name in free}
    member |= dict(zip(formulas, enclose(list(formulas.values()), member), strict=True))
    if not all(value >= 0 for value in member.values()):
        return None
    return Point({name: member[name] for name in typical}, rigorous=False, isolated=False)


def _solve_by_newton(
    equations: Mapping[str, Expr], constraints: Sequence[str], typical: Mapping[str, float], reason: str
) -> Solutions:
    names = list(equations)
    sizes = np.array([typical[name] for name in names])
    is_rate = np.array([float(name not in constraints) for name in names])
    zeros = nonnegative_zeros(VectorField(list(equations.values()), names), sizes, is_rate)

    def as_point(zero: Array, isolated: bool) -> Point:
        state = {name: arb(float(value)) if value else fmpq(0) for name, value in zip(names, zero, strict=True)}
        return Point(state, rigorous=False, isolated=isolated)

    # Singular zeros with the same classes present are taken for one continuum, and the first stands for them all.
    by_support = {tuple(zero > 0): zero for zero in reversed(zeros.singular)}
    points = [as_point(zero, isolated=True) for zero in zeros.regular]
    points += [as_point(zero, isolated=False) for zero in by_support.values()]
    return Solutions(
        points,
        gap=message(
            "{reason}, so they were sought by Newton's method from {starts} starting points",
            reason=reason,
            starts=zeros.starts,
        ),
    )
