"""The hypothesis of Castillo-Chavez and Song (2004): at the threshold, 0 is a simple eigenvalue of the Jacobian, and
every other eigenvalue has a negative real part.

The Jacobian at the disease-free state is block triangular, with the blocks F - V and the Jacobian without disease. If
F - V has no negative entry off its diagonal and is irreducible, its rightmost eigenvalue is real and simple, by the
Perron-Frobenius theorem, and is 0 where R0 = 1. If it is reducible, and F is zero in all its diagonal blocks but one,
the same holds of that one, and the others are blocks of -V, which is stable.
"""

from dataclasses import dataclass
from itertools import chain

import numpy as np

from wabah.algebra.budget import Budget, OverBudget
from wabah.algebra.graphs import diagonal_blocks
from wabah.algebra.matrices import solve
from wabah.algebra.rational import Field
from wabah.algebra.signs import Sign, Signs
from wabah.analysis.reproduction.result import Reproduction
from wabah.analysis.statements.premises import Premises
from wabah.analysis.status import Status
from wabah.analysis.structure.system import System
from wabah.analysis.threshold import Threshold
from wabah.model.calculus import substitute
from wabah.model.evaluation import evaluate_all
from wabah.model.expression import ZERO, Expr

_MOST_CLASSES = 12
_MOST_CLASSES_IN_NUMBERS = 60


@dataclass(frozen=True)
class PerronFrobenius:
    """Under the `premises` the hypothesis holds, and `block` has the classes of the irreducible block that holds R0."""

    block: tuple[str, ...]
    premises: Premises


def by_perron_frobenius(system: System, r0: Reproduction) -> PerronFrobenius | None:
    linear = r0.linear
    if not linear or not r0.form or not r0.strict_premises or r0.stable_where is None:
        return None
    if r0.formula_status != Status.PROVED or {*linear.classes} != {*system.infected}:
        return None
    if len(linear.classes) > _MOST_CLASSES:
        return None
    state, size = r0.form.over_totals(system), len(linear.classes)
    new = [[substitute(entry, state) for entry in row] for row in linear.new]
    transitions = [[substitute(entry, state) for entry in row] for row in linear.transitions]
    blocks = diagonal_blocks(size, lambda i, j: new[i][j] != ZERO or transitions[i][j] != ZERO)
    infecting = [block for block in blocks if any(new[i][j] != ZERO for i in block for j in block)]
    if len(infecting) != 1:
        return None
    (block,) = infecting

    def is_irreducible_with_no_negative_entry(signs: Signs) -> bool:
        off = {(i, j): signs.of(new[i][j] - transitions[i][j]) for i in range(size) for j in range(size) if i != j}
        if any(sign not in Sign.NONNEGATIVE for sign in off.values()):
            return False
        return sorted(block) in map(sorted, diagonal_blocks(size, lambda i, j: off.get((i, j)) == Sign.POSITIVE))

    premises = r0.strict_premises.given(r0.stable_where)
    if not is_irreducible_with_no_negative_entry(premises.signs) or not _is_a_split(new, transitions, premises.signs):
        return None
    return PerronFrobenius(tuple(linear.classes[i] for i in sorted(block)), premises)


def _is_a_split(new: list[list[Expr]], transitions: list[list[Expr]], signs: Signs) -> bool:
    """Whether F >= 0 and V is a non-singular M-matrix, so that R0 = 1 puts the rightmost eigenvalue of F - V at 0. With
    no positive entry off its diagonal, V is one if x V = (1, ..., 1) has a positive solution."""
    off_diagonal = [-entry for i, row in enumerate(transitions) for j, entry in enumerate(row) if i != j]
    if any(signs.of(entry) not in Sign.NONNEGATIVE for entry in chain(*new, off_diagonal)):
        return False
    try:
        algebra = Field(chain(*transitions), Budget(0.1))
        columns = [list(map(algebra, column)) for column in zip(*transitions, strict=True)]
        return all(signs.of_rational(x) == Sign.POSITIVE for (x,) in solve(columns, [[algebra.one] for _ in columns]))
    except (OverBudget, ZeroDivisionError):
        return False


def holds_numerically(system: System, r0: Reproduction, threshold: Threshold) -> bool | None:
    """With the other values as given. None if the disease-free state at the threshold is not at hand."""
    if threshold.value is None or not r0.point or len(system.states) > _MOST_CLASSES_IN_NUMBERS:
        return None
    values = system.sample.updated({threshold.parameter: threshold.value})
    shaping = [*map(system.without_infection, system.rates.values()), *filter(None, system.levels.values())]
    if all(threshold.parameter not in node.names for node in shaping):
        state = dict(r0.point.floats)
    elif r0.form and threshold.formulas:
        state = r0.form.at(system, values)
    else:
        return None
    classes, rows = system.reduced_jacobian
    entries = evaluate_all([entry for row in rows for entry in row], values.updated(state))
    matrix = np.array(entries, dtype=float).reshape(len(classes), len(classes))
    if not np.isfinite(matrix).all():
        return None
    eigenvalues = np.linalg.eigvals(matrix)
    nearest, *others = sorted(eigenvalues, key=abs)
    size = np.abs(eigenvalues).max()
    if others and abs(nearest) > 1e-6 * size:
        return None
    if any(other.real > 1e-10 * size for other in others):
        return False
    return True if all(other.real < -1e-10 * size for other in others) else None
