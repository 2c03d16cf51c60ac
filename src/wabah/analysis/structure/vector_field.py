"""The right-hand side f of x' = f(x), as the analysis takes it.

Definitions are written out, time is frozen, and the parameters that shape the model have their values put in. Every
other parameter stays a symbol.
"""

import zlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from wabah.algebra.reals import Real, enclose
from wabah.algebra.signs import Sign, Signs
from wabah.analysis.smoothness import without_guards
from wabah.analysis.structure.flows import Flows
from wabah.analysis.structure.infected.contacts import Contacts
from wabah.analysis.structure.totals import Total, conserved_totals
from wabah.model.calculus import choose_branches, substitute, switching_functions, transform, without_lags
from wabah.model.expression import ZERO, Expr, symbol
from wabah.model.model import Model


class GenericValues(dict[str, float]):
    """The given values, with an arbitrary one between 0.2 and 0.8 for any other name."""

    def __missing__(self, name: str) -> float:
        return 0.2 + 0.6 * zlib.crc32(name.encode()) / 2**32

    def updated(self, values: Mapping[str, float]) -> "GenericValues":
        return GenericValues({**self, **values})


def signs_of(model: Model) -> Signs:
    """Classes are non-negative and parameters positive, but for those that the file gives a negative value."""
    return Signs(model.states, [name for name, value in model.values.items() if value < 0])


@dataclass(frozen=True, eq=False)
class VectorField:
    """The rates of a model, with what is known of its classes before any total is sought."""

    model: Model
    flows: Flows
    contacts: Contacts
    # The model's rates, without guards such as if(N > 0, ..., 0) that change nothing.
    unguarded: Mapping[str, Expr]
    # The classes that the analysis is about. The model may have running counts besides.
    states: tuple[str, ...]
    infected: tuple[str, ...]
    # The given values: exact where they are rational, and else as balls.
    values: Mapping[str, Real]
    # What is put in for t, and for each parameter whose value shapes the model.
    fixed: Mapping[str, Expr]
    # The time at which the rates are frozen, or None if they do not depend on time.
    frozen_at: float | None
    # Whether they were frozen unasked. They then decide nothing about the model itself.
    is_stand_in: bool
    # Whether these are the numbers of a model that is otherwise analysed in fractions.
    is_beside_fractions: bool = field(default=False, kw_only=True)

    @property
    def uninfected(self) -> tuple[str, ...]:
        return tuple(state for state in self.states if state not in self.infected)

    @property
    def running_counts(self) -> tuple[str, ...]:
        """The classes that are left out, because they only count events."""
        return tuple(state for state in self.model.as_written.states if state not in self.states)

    @cached_property
    def sinks(self) -> list[str]:
        """The uninfected classes that nothing leaves."""
        terms = self.flows.terms
        return [state for state in self.uninfected if terms[state] and all(term.is_inflow for term in terms[state])]

    @cached_property
    def plain_signs(self) -> Signs:
        """The signs that need no assumption."""
        return signs_of(self.model)

    @cached_property
    def sample(self) -> GenericValues:
        """A point at which any expression can be evaluated, even where the file lacks values."""
        return GenericValues(self.model.values)

    def lagged_rates(self, at_values: bool = False) -> dict[str, Expr]:
        """The rates with their delays, but for any delay that is 0 at the given values."""

        def without_zero_delay(node: Expr) -> Expr | None:
            if node.op == "lag" and self.at_values(node.args[0]) == ZERO:
                return symbol(node.name)
            return None if "lag" in node.ops else node

        rates = {}
        for state in self.states:
            rate = substitute(transform(self.unguarded[state], without_zero_delay, fold=False), self.fixed)
            rates[state] = self.at_values(rate) if at_values else rate
        return rates

    def prepared(self, node: Expr) -> Expr:
        """An expression of the file over the classes and the parameters, as it is at an equilibrium."""
        expanded = without_guards(self.model.expand(node), self.plain_signs)
        return without_lags(substitute(expanded, self.fixed))

    def at_values(self, node: Expr) -> Expr:
        return substitute(node, self.model.exact_values)

    def without(self, absent: Iterable[str], node: Expr) -> Expr:
        """The expression with these classes empty, and each switch settled where the signs alone settle it."""
        result = substitute(node, dict.fromkeys(absent, ZERO))
        as_number = {Sign.POSITIVE: 1, Sign.NEGATIVE: -1, Sign.ZERO: 0}
        sides = {}
        for function in switching_functions([result]):
            sign = self.plain_signs.of(function)
            if sign in as_number:
                sides[function] = as_number[sign]
        return choose_branches(result, sides)

    def without_infection(self, node: Expr) -> Expr:
        return self.without(self.infected, node)

    def conserved(self, rates: Mapping[str, Expr]) -> list[Total]:
        """The totals that these rates conserve. As in papers, each removes the last uninfected class that it can."""
        return conserved_totals(rates, [*reversed(self.uninfected), *reversed(self.infected)])

    def initial(self, states: Iterable[str]) -> dict[str, Expr] | None:
        """The initial values of these classes, or None if the file gives none of them."""
        given = {state: self.model.initial.get(state) for state in states}
        if all(value is None for value in given.values()):
            return None
        return {state: substitute(value or ZERO, self.fixed) for state, value in given.items()}

    def holds(self, condition: Expr) -> bool | None:
        """Whether an assumption is true at the given values. None if they do not tell."""
        condition = self.model.expand(condition)
        if not condition.names <= self.values.keys():
            return None
        return enclose([condition], self.values)[0]
