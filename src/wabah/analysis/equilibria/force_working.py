"""The steps that lead to a polynomial in the force of infection, for a reader who would redo them.

The force is lambda = p(x)/q(x). Its numerator vanishes with the infected classes, which are multiples of the first of
them, z. So lambda q/z = p/z is free of the root lambda = 0, and is the polynomial before its fractions are cleared.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

from wabah.algebra.budget import Budget, OverBudget
from wabah.algebra.rational import Field, Rational
from wabah.algebra.shortening import length
from wabah.algebra.signs import Sign, Signs
from wabah.analysis.equilibria.closed_forms import without_squared_roots
from wabah.analysis.equilibria.force_polynomial import ForcePolynomial
from wabah.analysis.equilibria.readable import solved_for
from wabah.analysis.status import Formula
from wabah.analysis.structure.system import System
from wabah.model.calculus import substitute
from wabah.model.expression import ONE, ZERO, Expr, summands, symbol

_LONGEST_SIDE = 200


@dataclass(frozen=True)
class Uncleared:
    """The definition of the force, times its `denominator` and over the class `base`, is `left` = `right`. With the
    classes `kept` put in, the difference of the sides times the `multiplier` is the polynomial, up to its sign."""

    denominator: Expr
    base: str
    left: Expr
    right: Expr
    kept: tuple[str, ...]
    multiplier: Expr


def ratio_names(system: System, found: ForcePolynomial) -> dict[str, str]:
    """By class."""
    return {state: name for state, value in found.multiples.items() for name in value.names - {*system.states}}


def successive_ratios(system: System, found: ForcePolynomial) -> dict[str, Expr]:
    """Each ratio from the earlier ones, as the equation of its class gives it. One that lies on a loop of classes keeps
    its formula in the parameters, and so do all if the work is too costly."""
    names = ratio_names(system, found)
    closed = {name: found.where[name] for name in names.values()}
    with suppress(OverBudget, ZeroDivisionError):
        bases = {name: ONE for value in found.multiples.values() for name in value.names & {*system.states}}
        as_ratios = {state: symbol(name) for state, name in names.items()} | bases
        equations = {name: substitute(system.rates[state], as_ratios) for state, name in names.items()}
        meanings = {name: system.notation.unabbreviated(value) for name, value in closed.items()}
        algebra = Field([*equations.values(), *meanings.values()], Budget(0.2), system.model.parameters)
        shorten = system.notation.shortener(algebra).keeping_signs()
        exactly = {algebra.index[name]: algebra(value) for name, value in meanings.items()}
        ratios: dict[str, Expr] = {}
        while waiting := [name for name in closed if name not in ratios]:
            ready = [name for name in waiting if equations[name].names & {*waiting} == {name}]
            name = (ready or waiting)[0]
            value = solved_for(algebra(equations[name]), name, algebra.zero) if ready else None
            is_right = value is not None and value.at(exactly) == exactly[algebra.index[name]]
            ratios[name] = shorten(value) if value and is_right else closed[name]
        return ratios
    return closed


def before_clearing(system: System, found: ForcePolynomial, signs: Signs) -> Uncleared | None:
    """None unless that equation is short, and is shown to give the printed coefficients."""
    with suppress(OverBudget, ZeroDivisionError):
        return _before_clearing(system, found, signs)
    return None


def _before_clearing(system: System, found: ForcePolynomial, signs: Signs) -> Uncleared | None:
    if not found.meaning or not found.state or not found.coefficients:
        return None
    ratios = set(ratio_names(system, found).values())
    definitions = {name: value for name, value in found.where.items() if name not in system.levels}

    def expanded(node: Expr, known: Mapping[str, Expr]) -> Expr:
        return without_squared_roots(system.notation.unabbreviated(Formula.using(node, known).expanded()))

    but_ratios = {name: value for name, value in definitions.items() if name not in ratios}
    state = {name: expanded(value, but_ratios) for name, value in found.state.values.items()}
    printed = [expanded(value, but_ratios) for value in found.coefficients]
    meanings = {name: expanded(symbol(name), definitions) for name in sorted(ratios)}
    force, unknown, base = system.prepared(found.meaning), symbol(found.unknown), system.infected[0]
    nodes = [force, unknown, *map(symbol, [*state, *meanings]), *state.values(), *printed, *meanings.values()]
    algebra = Field(nodes, Budget(0.3), system.model.parameters)
    if signs.of(substitute(state[base], meanings)) != Sign.POSITIVE:
        return None

    values = {algebra.index[name]: algebra(value) for name, value in state.items()}
    z = algebra.variable(base)
    multiples = {
        algebra.index[name]: algebra(state[name]) / algebra(state[base]) * z for name in system.infected if name != base
    }
    above, below = algebra.whole(algebra(force).above), algebra.whole(algebra(force).below)
    left = algebra(unknown) * below.at(values) / algebra(state[base])
    right = above.at(multiples) / z
    difference = left - right.at(values)

    in_full = {algebra.index[name]: algebra(value) for name, value in meanings.items()}
    own = [algebra.whole(c) for c in reversed(algebra.coefficients(difference.above, algebra.index[found.unknown]))]
    if len(own) != len(printed):
        return None
    scale = algebra(printed[0]) / own[0]
    if any((scale * c - algebra(a)).at(in_full) for c, a in zip(own, printed, strict=True)):
        return None

    # Sums of classes, such as 1 - M, are kept as the model has them.
    sums = [(part, part) for part in force.walk() if len(summands(part)) > 1]
    shorten = system.notation.shortener(algebra, sums).keeping_signs()
    multiplier: Rational = scale * algebra.whole(difference.below)
    if signs.of_rational(multiplier) == Sign.NEGATIVE:
        multiplier = -multiplier
    sides = shorten(left), shorten(right)
    if max(map(length, sides)) > _LONGEST_SIDE or ZERO in sides:
        return None
    kept = tuple(name for name in system.states if name in sides[1].names)
    return Uncleared(shorten(below), base, *sides, kept, shorten(multiplier))
