"""The polynomial whose positive roots give the states with disease, with its table for Descartes' rule of signs."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise, product

from wabah.algebra.budget import OverBudget
from wabah.algebra.elimination import Case, Eliminator
from wabah.algebra.points import value_of
from wabah.algebra.rational import Field, Rational
from wabah.algebra.reals import REALS, Real, as_float, enclose, precision, sign
from wabah.algebra.shortening import length
from wabah.algebra.signs import Sign
from wabah.analysis.equilibria.closed_forms import ClosedState, all_values
from wabah.analysis.equilibria.rest import LONGEST, Rest
from wabah.analysis.status import Formula
from wabah.model.expression import Expr, add, invert, multiply, number, split_product, symbol

_MOST_OPEN_SIGNS = 4
_MANY_TERMS = 60


@dataclass(frozen=True)
class SignRow:
    """One case of Descartes' rule. `r0` is the sign of R0 - 1 in that case, where the coefficients tell it."""

    signs: tuple[int, ...]
    changes: int
    r0: int | None
    at_file_values: bool


@dataclass(frozen=True)
class ForcePolynomial:
    """`state` gives each class in terms of `unknown`, whose positive values at rest are roots of the polynomial.
    Coefficients run from the highest power down; their formulas are left out if too long."""

    unknown: str
    meaning: Expr | None
    coefficients: tuple[Expr, ...]
    values: tuple[float, ...]
    state: ClosedState | None
    table: tuple[SignRow, ...]
    degree: int
    roots_are_states: bool
    where: Mapping[str, Expr]


def force_polynomial(rest: Rest, eliminator: Eliminator, case: Case) -> ForcePolynomial:
    """For the one case with one equation in one class: in the force of infection if that can be done."""
    with suppress(OverBudget, ZeroDivisionError):
        found = in_the_force(rest.with_ratios() if len(case.equations[0]) > _MANY_TERMS else rest)
        if found:
            return found
    return polynomial_of(rest, eliminator, case)


def in_the_force(rest: Rest) -> ForcePolynomial | None:
    force = _force(rest)
    if force is None:
        return None
    name, source, flux = force
    rest = rest.with_force(name, source, flux)
    eliminator, cases = rest.cases()
    matches = [c for c in cases if eliminator.free(c) == [eliminator.field.index[name]] and len(c.equations) == 1]
    meaning = rest.system.model.definitions.get(name) or _cancelled(flux, source)
    return polynomial_of(rest, eliminator, matches[0], meaning) if len(matches) == 1 else None


def _force(rest: Rest) -> tuple[str, str, Expr] | None:
    """The name of the force of infection, the first class that it acts on, and the flow that it causes."""
    system = rest.system
    contacts = [f for f in system.flows.all if f.target in system.infected and f.source in system.uninfected]
    contacts = [f for f in contacts if f.draws_on_source and f.outflow.classes & set(system.infected)]
    if not contacts or contacts[0].source not in rest.unknowns:
        return None
    source = contacts[0].source
    terms = dict.fromkeys(flow.outflow for flow in contacts if flow.source == source)
    flux = system.prepared(add(-term.value for term in terms))
    for name in (name for name in system.model.definitions if name not in system.notation.abbreviations):
        if system.plain_signs.of(system.prepared(symbol(name)) * symbol(source) - flux) == Sign.ZERO:
            return name, source, flux
    return system.notation.fresh("lambda"), source, flux


def polynomial_of(rest: Rest, eliminator: Eliminator, case: Case, meaning: Expr | None = None) -> ForcePolynomial:
    algebra, write = eliminator.field, rest.writer(eliminator)
    unknown = eliminator.free(case)[0]
    coefficients = [algebra.whole(c) for c in reversed(algebra.coefficients(case.equations[0], unknown))]
    with suppress(OverBudget):
        # The last coefficient has the factor 1 - R0, which shows only when the ratios are written out.
        last = coefficients[-1].at(
            {algebra.index[n]: algebra(rest.meaning(n)) for n in rest.ratios if n in algebra.index}
        )
        coefficients[-1] = last if write.sign_above_threshold(last) else coefficients[-1]
    write = rest.writer(eliminator)
    # The signs below take every name to be positive, which must first be shown of the ratios.
    is_sound = all(rest.signs.of(rest.meaning(name)) == Sign.POSITIVE for name in rest.ratios)
    signs = [write.signs.of_rational(c) if is_sound else Sign.UNKNOWN for c in coefficients]
    above = {Sign.POSITIVE: 1, Sign.NEGATIVE: -1, None: 0}[write.sign_above_threshold(coefficients[-1])]
    values = _values(rest, algebra, coefficients)
    is_upside_down = above > 0 if above else bool(values) and values[0] < 0
    if signs[0] == Sign.NEGATIVE or (signs[0] != Sign.POSITIVE and is_upside_down):
        coefficients, values = [-c for c in coefficients], [-value for value in values]
        signs, above = [found.negated() for found in signs], -above
    classes = all_values(eliminator, case)
    are_states = is_sound and all(write.signs.of_rational(value) in Sign.NONNEGATIVE for value in classes.values())
    formulas: tuple[Expr, ...] = ()
    state = None
    with suppress(OverBudget):
        formulas = tuple(map(write, coefficients))
        state = rest.state(write, classes)
    return ForcePolynomial(
        algebra.meanings[unknown].name,
        meaning,
        formulas if all(length(formula) <= LONGEST for formula in formulas) else (),
        tuple(map(as_float, values)),
        state,
        _sign_table(signs, above, [sign(value) or 0 for value in values]),
        len(coefficients) - 1,
        are_states,
        rest.where,
    )


def _values(rest: Rest, algebra: Field, coefficients: Sequence[Rational]) -> list[Real]:
    if rest.system.lacking:
        return []
    used = sorted(set().union(*(c.variables() for c in coefficients)))
    known = {**rest.system.notation.abbreviations, **rest.where}
    meanings = [Formula.using(algebra.meanings[i], known).expanded() for i in used]
    at = dict(zip(used, enclose(meanings, rest.system.values), strict=True))
    with precision():
        return [REALS["div"](value_of(c.above, at), value_of(c.below, at)) for c in coefficients]


def _cancelled(flux: Expr, source: str) -> Expr:
    """The flux for each member of the source class."""
    parts = []
    for term in flux.args if flux.op == "add" else [flux]:
        scale, above, below = split_product(term)
        if symbol(source) in above:
            above.remove(symbol(source))
        else:
            below.append(symbol(source))
        parts.append(multiply([number(scale), *above, *map(invert, below)]))
    return add(parts)


def _sign_table(signs: Sequence[Sign], above: int, current: list[int]) -> tuple[SignRow, ...]:
    """`above` is the sign of the last coefficient when R0 > 1, or 0 if R0 does not settle it."""
    options = [{Sign.POSITIVE: [1], Sign.NEGATIVE: [-1], Sign.ZERO: [0]}.get(found, [1, -1]) for found in signs]
    cases = list(product(*options)) if sum(len(option) > 1 for option in options) <= _MOST_OPEN_SIGNS else []
    cases += [tuple(current)] if current and tuple(current) not in cases else []
    return tuple(
        SignRow(
            row,
            sum(a != b for a, b in pairwise(filter(None, row))),
            above * row[-1] if above else None,
            row == tuple(current),
        )
        for row in cases
    )
