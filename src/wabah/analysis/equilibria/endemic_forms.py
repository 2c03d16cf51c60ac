"""The states with disease as formulas, or as a polynomial in the force of infection with its table of signs."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from wabah.algebra.budget import OverBudget
from wabah.algebra.rational import Rational
from wabah.algebra.signs import Sign, Signs
from wabah.analysis.equilibria.closed_forms import ClosedState, all_values
from wabah.analysis.equilibria.force_polynomial import ForcePolynomial, force_polynomial, in_the_force, polynomial_of
from wabah.analysis.equilibria.polynomials import is_rational_in
from wabah.analysis.equilibria.rest import Rest, equal_classes
from wabah.analysis.equilibria.threshold_forms import ThresholdWriter
from wabah.analysis.statements.premises import Premises
from wabah.analysis.status import OVER_BUDGET
from wabah.analysis.structure.system import System
from wabah.model.expression import Expr

_LARGEST = 20


@dataclass
class EndemicForms:
    """The tables of signs rest on the `premises`. `above_threshold` are the forms proved to be non-negative exactly
    when R0 >= 1, each with the premises that show it."""

    premises: Premises
    forms: list[ClosedState] = field(default_factory=list)
    above_threshold: list[tuple[ClosedState, Premises]] = field(default_factory=list)
    polynomials: list[ForcePolynomial] = field(default_factory=list)
    equal_classes: list[list[str]] = field(default_factory=list)
    has_every_case: bool = True
    reason: str = ""


def endemic_forms(system: System, r0: Expr | None = None, premises: Premises | None = None) -> EndemicForms:
    """`r0` is its formula over the parameters and the names of the totals, and `premises` are those of that formula."""
    found = EndemicForms(premises or system.premises)
    if not system.totals_are_general:
        return replace(found, reason="a total is conserved only at the file's values")
    if not is_rational_in(list(system.rates.values()), system.states):
        return replace(found, reason="the rates are not rational functions of the classes")
    try:
        found.equal_classes = equal_classes(system)
        _solve(Rest.of(system, found.premises.signs, r0, found.equal_classes), found)
    except OverBudget:
        found.reason = OVER_BUDGET
    except ZeroDivisionError:
        found.reason = "a rate is undefined"
    return found


def _solve(rest: Rest, found: EndemicForms) -> None:
    if len(rest.unknowns) > _LARGEST:
        raise OverBudget
    try:
        eliminator, cases = rest.cases()
    except OverBudget:
        rest = rest.with_ratios()
        if not rest.ratios:
            raise
        if polynomial := in_the_force(rest):
            found.polynomials.append(polynomial)
            found.has_every_case = False
            return
        eliminator, cases = rest.cases()
    write = rest.writer(eliminator)
    curves = [case for case in cases if len(eliminator.free(case)) == len(case.equations) == 1]
    for case in cases:
        if not eliminator.free(case):
            _add_form(rest, write, all_values(eliminator, case), found)
        elif case not in curves:
            found.reason = "they solve several coupled polynomials" if case.equations else "they form a continuum"
    found.polynomials = [(force_polynomial if len(curves) == 1 else polynomial_of)(rest, eliminator, c) for c in curves]


def _add_form(rest: Rest, write: ThresholdWriter, values: Mapping[str, Rational], found: EndemicForms) -> None:
    form = rest.state(write, values)
    if form is None:
        found.reason = "they are too long to print"
        return
    found.forms.append(form)

    def exists_above_threshold(signs: Signs) -> bool:
        open_values = [value for value in values.values() if signs.of_rational(value) not in Sign.NONNEGATIVE]
        return bool(open_values) and all(write.sign_above_threshold(x, signs) == Sign.POSITIVE for x in open_values)

    if premises := found.premises.that_show(exists_above_threshold):
        found.above_threshold.append((form, premises))
