"""The kinds of Lyapunov function that are tried, from the cheapest to the richest."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from itertools import combinations_with_replacement

from wabah.algebra.budget import Budget, OverBudget
from wabah.analysis.proofs.methods.semidefinite.completion import Completion
from wabah.analysis.proofs.methods.semidefinite.exact_state import exact_state
from wabah.analysis.proofs.methods.semidefinite.identity import Identity, Term
from wabah.analysis.proofs.methods.semidefinite.program import strictly_solved
from wabah.analysis.proofs.methods.semidefinite.quantities import Block, Coordinates
from wabah.analysis.proofs.methods.semidefinite.rounding import rounded
from wabah.checker.setting import Setting, State
from wabah.checker.signs import Fact
from wabah.checker.theorems.sum_of_squares import SumOfSquares

# As shares of the standard budget. A failure spends only the first.
_FOR_THE_PROGRAMS = 2.0
_FOR_EXACT_NUMBERS = 2.0


@dataclass(frozen=True)
class Shape:
    """V always has Volterra's term in each positive quantity."""

    # Whether V has a quadratic form in the classes.
    quadratic: bool = False
    # Whether the totals are among the quantities.
    with_totals: bool = False
    # Whether V has a quadratic form over each total and each linear divisor of the rates.
    over_totals: bool = False
    # Whether W may use the bounds of the region. That raises its degree.
    with_bounds: bool = False


SHAPES = (
    Shape(),
    Shape(quadratic=True),
    Shape(quadratic=True, with_bounds=True),
    Shape(quadratic=True, with_totals=True),
    Shape(quadratic=True, with_totals=True, over_totals=True),
    Shape(quadratic=True, with_totals=True, over_totals=True, with_bounds=True),
)


def terms_of(coordinates: Coordinates, shape: Shape) -> tuple[Term, ...]:
    monomial = coordinates.monomial
    forms = {monomial(): list(range(len(coordinates.block.classes)))} if shape.quadratic else {}
    for k in range(coordinates.size, coordinates.count):
        total = coordinates.quantities[k]
        if shape.over_totals and total.polynomial.total_degree() == 1:
            forms[monomial(below=[k])] = total.classes
    products = [
        Term(monomial([i]), monomial([j]), multiplier)
        for multiplier, classes in forms.items()
        for i, j in combinations_with_replacement(classes, 2)
    ]
    return (*(Term(monomial([k])) for k in coordinates.with_logarithms), *products)


def candidates(
    setting: Setting, state: State | None, facts: tuple[Fact, ...], near: Mapping[str, float]
) -> Iterator[SumOfSquares]:
    """Theorems whose numbers are exact, for the checker to judge."""
    block = Block.of(setting.reduced, facts, near)
    for_programs, for_numbers = Budget(_FOR_THE_PROGRAMS), Budget(_FOR_EXACT_NUMBERS)
    find_the_state = cache(lambda: exact_state(setting.reduced, state, near, for_numbers))
    tried = set()
    for shape in SHAPES:
        coordinates = Coordinates(block, shape.with_bounds, shape.with_totals)
        terms, quantities = terms_of(coordinates, shape), coordinates.written
        if (terms, quantities) in tried:
            continue
        tried.add((terms, quantities))
        with suppress(OverBudget, ZeroDivisionError, OverflowError):
            solved = strictly_solved(Identity(coordinates, terms, for_programs), for_programs)
            if not solved or not (in_decimals := rounded(*solved)):
                continue
            if not (exactly := find_the_state()):
                return
            field, point = exactly
            values = [field.value(quantity.polynomial, list(point.values())) for quantity in coordinates.quantities]
            function, decline = Completion(solved[0], field, values, for_numbers).sums(in_decimals)
            weak = frozenset(k for k, quantity in enumerate(coordinates.quantities) if quantity.weak)
            yield SumOfSquares(setting, state, facts, field, point, quantities, weak, function, decline)
