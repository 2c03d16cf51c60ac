"""The polynomial whose positive roots give the states with disease.

With the force of infection lambda as an unknown, elimination leaves every class as a rational function of lambda, and

    P(lambda) = a_n lambda^n + ... + a_1 lambda + a_0 = 0.

The factor lambda, which is the disease-free state, has gone into a case of its own. The endemic branch meets that state
at R0 = 1, so a_0 usually has the factor 1 - R0. If every class is non-negative for lambda >= 0, each positive root is a
state, and Descartes' rule counts them. Where no force of infection serves, the polynomial is in one of the classes.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

from wabah.algebra.budget import OverBudget
from wabah.algebra.elimination import Case, Eliminator
from wabah.algebra.points import value_of
from wabah.algebra.rational import Field, Rational
from wabah.algebra.reals import REALS, Real, as_float, enclose, precision, sign
from wabah.algebra.shortening import length
from wabah.algebra.signs import Sign
from wabah.analysis.equilibria.closed_forms import ClosedState, all_values
from wabah.analysis.equilibria.descartes import SignRow, sign_table
from wabah.analysis.equilibria.endemic_equations import LONGEST_FORMULA, EndemicEquations, Force
from wabah.analysis.equilibria.threshold_forms import ThresholdWriter
from wabah.analysis.status import Formula
from wabah.analysis.structure.letters import Role
from wabah.model.expression import Expr, add, invert, multiply, number, split_product, symbol

# A polynomial with more terms than this is written with the ratios of classes.
_MANY_TERMS = 60


@dataclass(frozen=True)
class ForcePolynomial:
    unknown: str
    # The unknown in terms of the classes, unless it is one of them.
    meaning: Expr | None
    # a_n, ..., a_0 as formulas, or none if one is too long.
    coefficients: tuple[Expr, ...]
    # a_n, ..., a_0 at the given values, or none if a value is lacking.
    values: tuple[float, ...]
    # Each class in terms of the unknown, unless that is too long.
    state: ClosedState | None
    table: tuple[SignRow, ...]
    degree: int
    # Whether every positive root is proved to give a non-negative state.
    roots_are_states: bool
    where: Mapping[str, Expr]
    # The classes that are a named ratio times the first infected class, each as that product.
    multiples: Mapping[str, Expr]


def force_polynomial(equations: EndemicEquations, eliminator: Eliminator, case: Case) -> ForcePolynomial:
    """For the only case that leaves one equation in one class: in the force of infection, if that can be done."""
    with suppress(OverBudget, ZeroDivisionError):
        is_long = len(case.equations[0]) > _MANY_TERMS
        found = polynomial_in_the_force(equations.with_ratios() if is_long else equations)
        if found:
            return found
    return polynomial_of(equations, eliminator, case)


def polynomial_in_the_force(equations: EndemicEquations) -> ForcePolynomial | None:
    """None unless exactly one case comes down to one equation in the force of infection."""
    force = _force_of_infection(equations)
    if force is None:
        return None
    equations = equations.with_force(force)
    eliminator, cases = equations.cases()
    variable = eliminator.field.index[force.name]
    matches = [case for case in cases if eliminator.free(case) == [variable] and len(case.equations) == 1]
    if len(matches) != 1:
        return None
    meaning = equations.system.model.definitions.get(force.name) or _per_capita(force)
    return polynomial_of(equations, eliminator, matches[0], meaning)


def _force_of_infection(equations: EndemicEquations) -> Force | None:
    """The force on the first class that loses members by contact, under the user's own name for it if there is one."""
    system = equations.system
    contacts = [
        flow
        for flow in system.flows.all
        if flow.source in system.uninfected
        and flow.target in system.infected
        and flow.draws_on_source
        and not flow.outflow.classes.isdisjoint(system.infected)
    ]
    if not contacts or contacts[0].source not in equations.unknowns:
        return None
    source = contacts[0].source
    outflows = dict.fromkeys(flow.outflow for flow in contacts if flow.source == source)
    incidence = system.prepared(add(-term.value for term in outflows))
    for name in system.model.definitions:
        if name in system.notation.abbreviations:
            continue
        if system.plain_signs.of(system.prepared(symbol(name)) * symbol(source) - incidence) == Sign.ZERO:
            return Force(name, source, incidence)
    return Force(system.notation.letter(Role.FORCE_OF_INFECTION), source, incidence)


def _per_capita(force: Force) -> Expr:
    """The incidence over its source, cancelled term by term."""
    source = symbol(force.source)
    terms = []
    for term in force.incidence.args if force.incidence.op == "add" else [force.incidence]:
        scale, above, below = split_product(term)
        if source in above:
            above.remove(source)
        else:
            below.append(source)
        terms.append(multiply([number(scale), *above, *map(invert, below)]))
    return add(terms)


def polynomial_of(
    equations: EndemicEquations, eliminator: Eliminator, case: Case, meaning: Expr | None = None
) -> ForcePolynomial:
    """For a case that leaves one equation in one unknown."""
    algebra = eliminator.field
    (unknown,) = eliminator.free(case)
    coefficients = _coefficients(equations, eliminator, case)
    write = equations.writer(eliminator)

    # The test of signs takes every name to be positive, which must first be shown of the ratios.
    ratios_are_positive = all(equations.signs.of(equations.meaning(name)) == Sign.POSITIVE for name in equations.ratios)
    signs = [write.signs.of_rational(a) if ratios_are_positive else Sign.UNKNOWN for a in coefficients]
    above_threshold = _sign_above_threshold(write, coefficients[-1])
    values = _at_file_values(equations, algebra, coefficients)
    if _is_better_negated(signs[0], above_threshold, values):
        coefficients = [-a for a in coefficients]
        signs = [known.negated() for known in signs]
        above_threshold = -above_threshold
        values = [-value for value in values]

    classes = all_values(eliminator, case)
    roots_are_states = ratios_are_positive and all(
        write.signs.of_rational(value) in Sign.NONNEGATIVE for value in classes.values()
    )

    formulas: tuple[Expr, ...] = ()
    state = None
    with suppress(OverBudget):
        formulas = tuple(map(write, coefficients))
        state = equations.state(write, classes)
    if any(length(formula) > LONGEST_FORMULA for formula in formulas):
        formulas = ()
    return ForcePolynomial(
        unknown=algebra.meanings[unknown].name,
        meaning=meaning,
        coefficients=formulas,
        values=tuple(map(as_float, values)),
        state=state,
        table=sign_table(signs, above_threshold, tuple(sign(value) or 0 for value in values)),
        degree=len(coefficients) - 1,
        roots_are_states=roots_are_states,
        where=equations.where,
        multiples={name: value for name, value in equations.replaced.items() if value.names & {*equations.ratios}},
    )


def _coefficients(equations: EndemicEquations, eliminator: Eliminator, case: Case) -> list[Rational]:
    """a_n, ..., a_0. The ratios are written out in a_0, if that brings out its factor 1 - R0."""
    algebra, write = eliminator.field, equations.writer(eliminator)
    (unknown,) = eliminator.free(case)
    coefficients = [algebra.whole(a) for a in reversed(algebra.coefficients(case.equations[0], unknown))]
    with suppress(OverBudget):
        used = [name for name in equations.ratios if name in algebra.index]
        constant = coefficients[-1].at({algebra.index[name]: algebra(equations.meaning(name)) for name in used})
        if write.sign_above_threshold(constant) is not None:
            coefficients[-1] = constant
    return coefficients


def _sign_above_threshold(write: ThresholdWriter, constant: Rational) -> int:
    """The sign of a_0 when R0 > 1, or 0 if R0 does not settle it."""
    found = write.sign_above_threshold(constant)
    if found is None:
        return 0
    return 1 if found == Sign.POSITIVE else -1


def _is_better_negated(leading: Sign, above_threshold: int, values: Sequence[Real]) -> bool:
    """Papers make a_n positive. If its sign varies, a_0 gets the sign of 1 - R0; failing that, the values decide."""
    if leading in (Sign.POSITIVE, Sign.NEGATIVE):
        return leading == Sign.NEGATIVE
    if above_threshold != 0:
        return above_threshold > 0
    return bool(values) and values[0] < 0


def _at_file_values(equations: EndemicEquations, algebra: Field, coefficients: Sequence[Rational]) -> list[Real]:
    system = equations.system
    if system.lacking:
        return []
    used = sorted({variable for a in coefficients for variable in a.variables()})
    known = {**system.notation.abbreviations, **equations.where}
    meanings = [Formula.using(algebra.meanings[variable], known).expanded() for variable in used]
    values = dict(zip(used, enclose(meanings, system.values), strict=True))
    divide = REALS["div"]
    with precision():
        return [divide(value_of(a.above, values), value_of(a.below, values)) for a in coefficients]
