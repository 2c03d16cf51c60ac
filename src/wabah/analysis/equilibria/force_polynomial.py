"""The polynomial whose positive roots give the states with disease, with its table for Descartes' rule of signs."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise, product

from wabah.algebra.budget import OverBudget
from wabah.algebra.elimination import Case, Eliminator
from wabah.algebra.points import value_of
from wabah.algebra.rational import Field, Rational
from wabah.algebra.reals import Real, as_float, enclose, precision, sign
from wabah.algebra.shortening import length
from wabah.algebra.signs import Sign
from wabah.analysis.equilibria.closed_forms import ClosedState, all_values
from wabah.analysis.equilibria.rest import LONGEST, Rest
from wabah.analysis.equilibria.threshold_forms import ThresholdWriter
from wabah.analysis.status import Formula
from wabah.model.calculus import substitute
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


def force_polynomial(rest: Rest, eliminator: Eliminator, case: Case, is_alone: bool) -> ForcePolynomial:
    """For a case with one equation in one class: in the force of infection if that can be done, else in that class."""
    ratios: list[str] = []
    reduced = rest
    if len(case.equations[0]) > _MANY_TERMS and is_alone:
        with suppress(OverBudget):
            reduced, ratios = _with_ratios(rest, eliminator, case)
    if is_alone and (force := _force(reduced)):
        name, source, flux = force
        with suppress(OverBudget):
            other, cases = reduced.with_force(name, source, flux).cases()
            matches = [c for c in cases if other.free(c) == [other.field.index[name]] and len(c.equations) == 1]
            if len(matches) == 1:
                meaning = rest.system.model.definitions.get(name) or _cancelled(flux, source)
                return _polynomial(reduced, other, matches[0], meaning, ratios)
    return _polynomial(rest, eliminator, case, None, [])


def _with_ratios(rest: Rest, eliminator: Eliminator, case: Case) -> tuple[Rest, list[str]]:
    """Classes that are a fixed multiple of the first infected one get a name for that multiple, as in a paper."""
    system, algebra, values = rest.system, eliminator.field, all_values(eliminator, case)
    write = rest.writer(eliminator)
    base = next(state for state in system.infected if values.get(state))
    ratios = {state: value / values[base] for state, value in values.items() if state != base and value}
    ratios = {state: ratio for state, ratio in ratios.items() if eliminator.unknowns.isdisjoint(ratio.variables())}
    names = {state: system.fresh(f"w{i}") for i, state in enumerate(ratios, 1)}
    proportional = {algebra.index[state]: ratio * algebra.variable(base) for state, ratio in ratios.items()}
    multiples = {state: symbol(name) * symbol(base) for state, name in names.items()}
    reduced = replace(
        rest,
        equations=tuple(substitute(e, multiples) for e in rest.equations if algebra(e).at(proportional)),
        unknowns=tuple(state for state in rest.unknowns if state not in ratios),
        replaced={state: substitute(value, multiples) for state, value in rest.replaced.items()} | multiples,
        where={names[state]: write(ratio) for state, ratio in ratios.items()} | dict(rest.where),
    )
    return reduced, list(names.values())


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
    for name in (name for name in system.model.definitions if name not in system.abbreviations):
        if system.signs.of(system.prepared(symbol(name)) * symbol(source) - flux) == Sign.ZERO:
            return name, source, flux
    return system.fresh("lambda"), source, flux


def _polynomial(
    rest: Rest, eliminator: Eliminator, case: Case, meaning: Expr | None, ratios: Sequence[str]
) -> ForcePolynomial:
    algebra, write = eliminator.field, rest.writer(eliminator)
    unknown = eliminator.free(case)[0]
    meanings = {algebra.index[name]: algebra(rest.meaning(name)) for name in ratios if name in algebra.index}
    named = [algebra.whole(c) for c in reversed(algebra.coefficients(case.equations[0], unknown))]
    coefficients = [c.at(meanings) for c in named]
    if not coefficients[0]:
        raise OverBudget
    values = _values(rest, algebra, coefficients)
    lead, last = write.signs.of_rational(coefficients[0]), write.sign_above_threshold(coefficients[-1])
    is_upside_down = last == Sign.POSITIVE if last else bool(values) and values[0] < 0
    if lead == Sign.NEGATIVE or (lead != Sign.POSITIVE and is_upside_down):
        named, coefficients, values = [-c for c in named], [-c for c in coefficients], [-x for x in values]
    table = _sign_table(write, coefficients, [sign(value) or 0 for value in values])
    classes = all_values(eliminator, case)
    signs = [write.signs.of_rational(value) for value in (*classes.values(), *meanings.values())]
    formulas: tuple[Expr, ...] = ()
    state = None
    with suppress(OverBudget):
        state = rest.state(write, classes)
        formulas = tuple(map(write, [*named[:-1], coefficients[-1] if last else named[-1]]))
    return ForcePolynomial(
        algebra.meanings[unknown].name,
        meaning,
        formulas if all(length(formula) <= LONGEST for formula in formulas) else (),
        tuple(map(as_float, values)),
        state,
        table,
        len(coefficients) - 1,
        all(found in Sign.NONNEGATIVE for found in signs),
        rest.where,
    )


def _values(rest: Rest, algebra: Field, coefficients: Sequence[Rational]) -> list[Real]:
    if rest.system.lacking:
        return []
    used = sorted(set().union(*(c.variables() for c in coefficients)))
    meanings = [Formula.using(algebra.meanings[i], rest.where).expanded() for i in used]
    at = dict(zip(used, enclose(meanings, rest.system.values), strict=True))
    with precision():
        return [value_of(c.above, at) / value_of(c.below, at) for c in coefficients]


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


def _sign_table(write: ThresholdWriter, coefficients: Sequence[Rational], current: list[int]) -> tuple[SignRow, ...]:
    known = {Sign.POSITIVE: [1], Sign.NEGATIVE: [-1], Sign.ZERO: [0]}
    options = [known.get(write.signs.of_rational(c), [1, -1]) for c in coefficients]
    cases = list(product(*options)) if sum(len(option) > 1 for option in options) <= _MOST_OPEN_SIGNS else []
    cases += [tuple(current)] if current and tuple(current) not in cases else []
    above = {Sign.POSITIVE: 1, Sign.NEGATIVE: -1, None: None}[write.sign_above_threshold(coefficients[-1])]
    return tuple(
        SignRow(
            signs,
            sum(a != b for a, b in pairwise(filter(None, signs))),
            None if above is None else above * signs[-1],
            signs == tuple(current),
        )
        for signs in cases
    )
