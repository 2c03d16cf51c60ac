"""Fewer terms in W, so that its matrices fit on a page.

The solver spreads W over every term that it may use. The least used are dropped, a batch at a time, for as long as the
program keeps a good margin and W = 0 still forces the same ratios to be equal.
"""

from contextlib import suppress

import numpy as np

from wabah.algebra.budget import Budget, OverBudget
from wabah.analysis.proofs.methods.semidefinite.program import Program, Solution, strictly_solved
from wabah.checker.theorems.sum_of_squares import Powers, equal_ratios, over

WIDEST_MATRIX = 7

_BUDGET = 0.25
# A larger program stays too long to print.
_LARGEST = 350
# The share of the first margin that must be left. With less, the weights would need more digits.
_KEPT = 0.05

# A term g(y), by its y, or a monomial of a form.
Part = tuple[bool, Powers]


def thinned(solution: Solution) -> Solution:
    fits = all(len(form) - 1 <= WIDEST_MATRIX for form in solution.program.forms)
    if fits or solution.program.size > _LARGEST:
        return solution
    budget, least, equal = Budget(_BUDGET), solution.margin * _KEPT, _equal_ratios(solution.program)
    needed: set[Part] = set()
    batch = len(_by_use(solution)) // 3
    with suppress(OverBudget):
        while dropped := [part for part in _by_use(solution) if part not in needed][:batch]:
            found = strictly_solved(_without(solution.program, set(dropped)), budget)
            if found and found.margin > least and _equal_ratios(found.program) == equal:
                solution = found
            elif len(dropped) == 1:
                needed.update(dropped)
            else:
                batch = len(dropped) // 2
    return solution


def _by_use(solution: Solution) -> list[Part]:
    program, x = solution.program, solution.unknowns
    weights = zip(program.columns, x, strict=False)
    uses = {(False, column.term.first): weight for column, weight in weights if not column.in_function}
    for form, matrix in zip(program.forms, program.matrices(x), strict=True):
        uses |= {(True, monomial): entry for monomial, entry in zip(form[1:], np.diag(matrix), strict=True)}
    return sorted(uses, key=lambda part: uses[part])


def _without(program: Program, parts: set[Part]) -> Program:
    columns = [column for column in program.columns if column.in_function or (False, column.term.first) not in parts]
    forms = [[monomial for monomial in form if (True, monomial) not in parts] for form in program.forms]
    return Program(program.identity, columns, [form for form in forms if len(form) > 1])


def _equal_ratios(program: Program) -> list[tuple[int, int]]:
    """As in S4 of the theorem."""
    identity, quantities = program.identity, program.identity.coordinates.quantities
    equations = [column.term.first for column in program.columns if not column.in_function]
    for form in program.forms:
        monomials = [identity.scale_of(row) for row in form]
        positive = [y for y in monomials if not any(k and own.weak for k, own in zip(y, quantities, strict=True))]
        equations += [over(y, base) for base in positive[:1] for y in monomials]
    return equal_ratios(equations, len(quantities))
