"""The states with disease, for all parameters.

Elimination splits f(x) = 0 into disjoint cases, and each case with disease ends in one of three ways.

- No unknown is left. The state has a closed form. If each class is either never negative or a positive multiple of
  R0 - 1, and at least one is of the second kind, the state is non-negative exactly when R0 >= 1.
- One equation in one unknown is left. The states are the roots of a polynomial; see `force_polynomial`.
- More is left: coupled polynomials, or a continuum. Then there is only a reason.

For parameters in general position, the forms and the polynomials hold every state with disease, provided that there
is no `reason`, that no classes were taken equal, and that `has_every_case` is true.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from wabah.algebra.budget import OverBudget
from wabah.algebra.elimination import Case, Eliminator
from wabah.algebra.rational import Rational
from wabah.algebra.signs import Sign, Signs
from wabah.analysis.equilibria.closed_forms import ClosedState, all_values
from wabah.analysis.equilibria.endemic_equations import EndemicEquations
from wabah.analysis.equilibria.force_polynomial import (
    ForcePolynomial,
    force_polynomial,
    polynomial_in_the_force,
    polynomial_of,
)
from wabah.analysis.equilibria.polynomials import is_rational_in
from wabah.analysis.equilibria.symmetry import equal_classes
from wabah.analysis.equilibria.threshold_forms import ThresholdWriter
from wabah.analysis.statements.premises import Premises
from wabah.analysis.status import OVER_BUDGET
from wabah.analysis.structure.system import System
from wabah.messages import message
from wabah.model.expression import Expr

_MOST_UNKNOWNS = 20


@dataclass
class EndemicForms:
    # What the tables of signs rest on.
    premises: Premises
    forms: list[ClosedState] = field(default_factory=list)
    # The forms that are proved to be non-negative exactly when R0 >= 1, each with the premises that show it.
    above_threshold: list[tuple[ClosedState, Premises]] = field(default_factory=list)
    polynomials: list[ForcePolynomial] = field(default_factory=list)
    # The groups of classes that were taken equal.
    equal_classes: list[list[str]] = field(default_factory=list)
    # False if only the case with a polynomial in the force of infection was kept.
    has_every_case: bool = True
    # Why some states have neither a form nor a polynomial.
    reason: str = ""


def endemic_forms(system: System, r0: Expr | None = None, premises: Premises | None = None) -> EndemicForms:
    """`r0` is its formula over the parameters and the names of the totals, and `premises` are those of that formula."""
    found = EndemicForms(premises or system.premises)
    if not system.totals_are_general:
        return replace(found, reason=message("a total is conserved only at the given values"))
    if not is_rational_in(list(system.rates.values()), system.states):
        return replace(found, reason=message("the rates are not rational functions of the classes"))
    # The steps add to `found` as they go, so that what was done before the budget ran out is kept.
    try:
        found.equal_classes = equal_classes(system)
        _solve(EndemicEquations.of(system, found.premises.signs, r0, found.equal_classes), found)
    except OverBudget:
        found.reason = OVER_BUDGET
    except ZeroDivisionError:
        found.reason = message("a rate is undefined")
    return found


def _solve(equations: EndemicEquations, found: EndemicForms) -> None:
    """In the classes themselves. If that costs too much, then with ratios: first in the force of infection, and then
    in the classes that remain."""
    if len(equations.unknowns) > _MOST_UNKNOWNS:
        raise OverBudget
    try:
        eliminator, cases = equations.cases()
    except OverBudget:
        equations = equations.with_ratios()
        if not equations.ratios:
            raise
        if polynomial := polynomial_in_the_force(equations):
            found.polynomials.append(polynomial)
            found.has_every_case = False
            return
        eliminator, cases = equations.cases()
    _add_cases(equations, eliminator, cases, found)


def _add_cases(equations: EndemicEquations, eliminator: Eliminator, cases: list[Case], found: EndemicForms) -> None:
    write = equations.writer(eliminator)
    univariate = []
    for case in cases:
        free = eliminator.free(case)
        if not free:
            _add_form(equations, write, all_values(eliminator, case), found)
        elif len(free) == len(case.equations) == 1:
            univariate.append(case)
        elif case.equations:
            found.reason = message("they solve several coupled polynomials")
        else:
            found.reason = message("they form a continuum")
    if len(univariate) == 1:
        found.polynomials = [force_polynomial(equations, eliminator, univariate[0])]
    else:
        found.polynomials = [polynomial_of(equations, eliminator, case) for case in univariate]


def _add_form(
    equations: EndemicEquations, write: ThresholdWriter, values: Mapping[str, Rational], found: EndemicForms
) -> None:
    form = equations.state(write, values)
    if form is None:
        found.reason = message("they are too long to write out")
        return
    found.forms.append(form)

    def exists_only_above_threshold(signs: Signs) -> bool:
        may_be_negative = [value for value in values.values() if signs.of_rational(value) not in Sign.NONNEGATIVE]
        if not may_be_negative:
            return False
        return all(write.sign_above_threshold(value, signs) == Sign.POSITIVE for value in may_be_negative)

    if premises := found.premises.that_show(exists_only_above_threshold):
        found.above_threshold.append((form, premises))
