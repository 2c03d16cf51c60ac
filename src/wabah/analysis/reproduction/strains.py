"""The number of each strain, and the invasion numbers at a state where some strains are absent.

A strain is an irreducible block of F - V that holds a new infection: classes of which each produces the others. An
animal reservoir counts as one too. Its number is the spectral radius of F V^-1 over that block, and R0 is the largest.

At a state with some strains present, their classes count as uninfected, and the same construction over the absent
classes gives the invasion numbers (van den Driessche and Watmough, 2002). A few cases of an absent strain
grow in number if its invasion number is above 1.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from wabah.algebra.graphs import diagonal_blocks
from wabah.analysis.equilibria.closed_forms import ClosedState
from wabah.analysis.equilibria.solving import Point
from wabah.analysis.reproduction.formula import derive, premises_of
from wabah.analysis.reproduction.matrices import Linearisation, NoReproductionNumber, linearise, next_generation
from wabah.analysis.reproduction.split import split_terms
from wabah.analysis.smoothness import Smoothness, at_formulas, smoothness
from wabah.analysis.statements.premises import Premises
from wabah.analysis.structure.system import System
from wabah.model.calculus import substitute
from wabah.model.evaluation import evaluate
from wabah.model.expression import ZERO, Expr

_MOST_FORMULAS = 4


@dataclass(frozen=True)
class Strain:
    """`formula` is over the parameters and the names of the totals, and holds under the `premises`."""

    classes: tuple[str, ...]
    value: float | None
    formula: Expr | None
    premises: Premises


def strains(
    system: System, linear: Linearisation, point: Point | None, form: ClosedState | None, premises: Premises
) -> tuple[Strain, ...]:
    """At a disease-free state. Empty if there is only one, whose number is R0."""
    blocks = _blocks(linear, point, form)
    return _numbers(system, blocks, point, form, premises) if len(blocks) > 1 else ()


def invasion_numbers(system: System, point: Point | None, form: ClosedState | None) -> tuple[Strain, ...]:
    """At a state that has some of the infected classes and not others."""
    absent = [state for state in system.infected if state in _empty(point, form)]
    is_zero = at_formulas(dict.fromkeys(absent, ZERO), system.plain_signs, in_general=True)
    if smoothness((system.rates[state] for state in absent), system.states, is_zero) < Smoothness.DIFFERENTIABLE:
        return ()
    linear = linearise(system, split_terms(system, absent), absent, absent)
    return _numbers(system, _blocks(linear, point, form), point, form, system.premises.without_assumptions())


def _empty(point: Point | None, form: ClosedState | None) -> dict[str, Expr]:
    if form:
        return {state: ZERO for state in form.values if state not in form.support}
    return {state: ZERO for state, value in point.floats.items() if not value} if point else {}


def _blocks(linear: Linearisation, point: Point | None, form: ClosedState | None) -> list[Linearisation]:
    empty = _empty(point, form)

    def is_there(entry: Expr) -> bool:
        return substitute(entry, empty) != ZERO

    def feeds(i: int, j: int) -> bool:
        return is_there(linear.new[i][j]) or is_there(linear.transitions[i][j])

    blocks = map(linear.restricted, diagonal_blocks(len(linear.classes), feeds))
    return [block for block in blocks if any(is_there(route.slope) for route in block.routes)]


def _numbers(
    system: System, blocks: Sequence[Linearisation], point: Point | None, form: ClosedState | None, premises: Premises
) -> tuple[Strain, ...]:
    found = []
    for block in blocks:
        try:
            value = next_generation(system, block, point).value if point else None
        except NoReproductionNumber:
            found.append(Strain(block.classes, None, None, premises))
            continue
        without_formula = Strain(block.classes, value, None, premises)
        is_affordable = form is not None and len(blocks) <= _MOST_FORMULAS
        found.append(_with_formula(system, without_formula, block, form) if form and is_affordable else without_formula)
    return tuple(found)


def _with_formula(system: System, strain: Strain, block: Linearisation, form: ClosedState) -> Strain:
    """A formula is given only if it is certain, and gives the number that was found without it."""
    try:
        derivation, formula = derive(system, block, form)
    except NoReproductionNumber:
        return strain
    if formula is None or not derivation.formula or not derivation.certain:
        return strain
    if strain.value is not None and not math.isclose(evaluate(formula, system.sample), strain.value, rel_tol=1e-7):
        return strain
    over_totals = derivation.written_out(system, derivation.formula.body)
    return Strain(strain.classes, strain.value, over_totals, premises_of(system, derivation, strain.premises))
