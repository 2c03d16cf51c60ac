"""The kinds of Lyapunov function that are tried, from the cheapest to the richest."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations_with_replacement
from typing import Literal

from numpy.linalg import LinAlgError

from wabah.algebra.budget import Budget, OverBudget
from wabah.analysis.proofs.methods.semidefinite.completion import Completion
from wabah.analysis.proofs.methods.semidefinite.exact_state import exact_state
from wabah.analysis.proofs.methods.semidefinite.identity import Identity, Term
from wabah.analysis.proofs.methods.semidefinite.program import Program, strictly_solved
from wabah.analysis.proofs.methods.semidefinite.quantities import Block, Coordinates
from wabah.analysis.proofs.methods.semidefinite.rounding import Rounded, rounded
from wabah.analysis.proofs.methods.semidefinite.thinning import thinned
from wabah.checker.setting import Setting, State
from wabah.checker.signs import Fact
from wabah.checker.theorems.sum_of_squares import SumOfSquares

# As shares of the standard budget. The second is spent only once a function has been found in floats.
_FOR_THE_PROGRAMS = 2.0
_FOR_EXACT_NUMBERS = 2.0


@dataclass(frozen=True)
class Shape:
    """V always has Volterra's term in each positive quantity."""

    # The classes in which it has a quadratic form. One group is such as the hosts, or the vectors.
    quadratic_in: Literal["none", "one", "all"]
    # Whether the totals are among the quantities.
    with_totals: bool = False
    # Whether V has a quadratic form over each total and each linear divisor of the rates.
    over_totals: bool = False
    # Whether W may use the bounds of the region. That raises its degree.
    with_bounds: bool = False


SHAPES = (
    Shape("none"),
    Shape("one"),
    Shape("all"),
    Shape("all", with_bounds=True),
    Shape("all", with_totals=True),
    Shape("all", with_totals=True, over_totals=True),
    Shape("all", with_totals=True, over_totals=True, with_bounds=True),
)


def candidates(
    setting: Setting, state: State | None, facts: tuple[Fact, ...], near: Mapping[str, float]
) -> Iterator[SumOfSquares]:
    """Theorems whose numbers are exact, for the checker to judge."""
    budget, exactly = Budget(_FOR_EXACT_NUMBERS), None
    for program, solution in _in_floats(Block.of(setting.reduced, facts, near)):
        exactly = exactly or exact_state(setting.reduced, state, near, budget)
        if exactly is None:
            return
        (field, point), coordinates = exactly, program.identity.coordinates
        values = [field.value(quantity.polynomial, list(point.values())) for quantity in coordinates.quantities]
        try:
            function, decline = Completion(program, field, values, budget).sums(solution)
        except ZeroDivisionError:
            # A rank was misjudged in floats.
            continue
        weak = frozenset(k for k, quantity in enumerate(coordinates.quantities) if quantity.weak)
        yield SumOfSquares(setting, state, facts, field, point, coordinates.written, weak, function, decline)


def _in_floats(block: Block) -> Iterator[tuple[Program, Rounded]]:
    budget = Budget(_FOR_THE_PROGRAMS)
    for coordinates, terms in _functions(block):
        if budget.left < 0:
            return
        with suppress(OverBudget, ArithmeticError, LinAlgError):
            identity = Identity(coordinates, terms, budget)
            if found := strictly_solved(Program(identity, identity.columns, identity.parity_classes()), budget):
                program, _, unknowns = thinned(found)
                if solution := rounded(program, unknowns):
                    yield program, solution


def _functions(block: Block) -> Iterator[tuple[Coordinates, tuple[Term, ...]]]:
    """The terms of V for each shape. Two shapes may come to the same."""
    tried = set()
    for shape in SHAPES:
        coordinates = Coordinates(block, shape.with_bounds, shape.with_totals)
        choices: dict[str, Sequence[Sequence[int]]] = {
            "none": [()],
            "one": sorted(coordinates.groups, key=len, reverse=True),
            "all": [range(len(block.classes))],
        }
        for classes in choices[shape.quadratic_in]:
            terms = _terms(coordinates, classes, shape.over_totals)
            if (terms, coordinates.written) not in tried:
                tried.add((terms, coordinates.written))
                yield coordinates, terms


def _terms(coordinates: Coordinates, quadratic_in: Sequence[int], over_totals: bool) -> tuple[Term, ...]:
    monomial = coordinates.monomial
    forms = {monomial(): quadratic_in}
    for k in range(coordinates.size, coordinates.count):
        total = coordinates.quantities[k]
        if over_totals and total.polynomial.total_degree() == 1:
            forms[monomial(below=[k])] = total.classes
    products = [
        Term(monomial([i]), monomial([j]), multiplier)
        for multiplier, classes in forms.items()
        for i, j in combinations_with_replacement(classes, 2)
    ]
    return (*(Term(monomial([k])) for k in coordinates.with_logarithms), *products)
