"""The endemic equilibrium by successive elimination, as it is done with a pencil.

Each step takes one equation, puts in the classes that are already known, and divides by any class that is a factor.
What is left must be a x + b = 0 for one class x, where a is shown not to be zero. So every non-negative equilibrium at
which the divisors are positive has x = -b/a, and when all classes are found there is no other such equilibrium.

The steps are kept only if they end, identically in the parameters, at the formulas that `endemic_forms` found.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from graphlib import TopologicalSorter

from wabah.algebra.budget import Budget, OverBudget
from wabah.algebra.graphs import reachable
from wabah.algebra.rational import Field, Poly, Rational, variables
from wabah.algebra.signs import Sign, Signs
from wabah.analysis.equilibria.closed_forms import ClosedState
from wabah.analysis.equilibria.readable import ReadableWriter
from wabah.analysis.reproduction.result import Reproduction
from wabah.analysis.statements.premises import Premises
from wabah.analysis.structure.system import System
from wabah.model.calculus import substitute, transform
from wabah.model.expression import Expr
from wabah.model.terms import canonical

_MOST_CLASSES = 10
_LONGEST_VALUE = 220
_LONGEST_FORM_ON_THE_WAY = 70
_NOT_ZERO = (Sign.POSITIVE, Sign.NEGATIVE)


@dataclass(frozen=True)
class Step:
    """The equation of the class `source`, or a conserved total if that is None, gives the class `state`.

    It is first divided by the `divisors`. The `forms` are equal to each other, and are in the starred classes.
    `uses_earlier` says whether earlier steps were put into the equation. If that left a x = b with constants a and b,
    `linear` has those two.
    """

    source: str | None
    state: str
    divisors: tuple[str, ...]
    forms: tuple[Expr, ...]
    uses_earlier: bool
    linear: tuple[Expr, Expr] | None = None


@dataclass(frozen=True)
class Elimination:
    """Under the `premises`, no other non-negative equilibrium has the classes `positive` positive. `values` has each
    class after those that its formula uses. Under `above_threshold`, all are positive exactly when R0 > 1.
    With `one_class_decides`, the first steps show that no infected class is present if the first of them is 0."""

    steps: tuple[Step, ...]
    values: Mapping[str, Expr]
    positive: tuple[str, ...]
    premises: Premises
    above_threshold: Premises | None
    one_class_decides: bool


def successive_elimination(
    system: System, r0: Reproduction, form: ClosedState, premises: Premises
) -> Elimination | None:
    """None if some step is not linear, or if the work is too costly or its result too long."""
    if len(system.states) > _MOST_CLASSES or form.support != set(system.states):
        return None
    budget = Budget(0.6)
    with suppress(OverBudget, ZeroDivisionError):
        for tried in [premises.without_assumptions(), *([premises] if premises.assumed else [])]:
            if found := _Pencil(system, r0, form, tried, budget).run(premises):
                return found
    return None


def _with_constant_totals(system: System, rate: Expr) -> Expr:
    """With N for S + I + R, where that sum is conserved."""
    levels = {canonical(total.of()): level for total, level in zip(system.totals, system.general_levels, strict=True)}
    return transform(rate, lambda part: levels.get(canonical(part)) if part.op == "add" else None)


@dataclass(frozen=True)
class _Move:
    """Equation number `equation` gives `state` the `value`, in the classes not yet found, if the `positive` are so."""

    equation: int
    state: str
    value: Rational
    divisors: tuple[str, ...]
    positive: frozenset[str]
    has_constant_coefficient: bool


class _Pencil:
    def __init__(self, system: System, r0: Reproduction, form: ClosedState, premises: Premises, budget: Budget) -> None:
        self._system, self._premises = system, premises
        self._base = system.infected[0]
        self._expected = form.over_totals(system)
        self._stars = {state: system.notation.endemic_value(state) for state in system.states}
        totals = [total.of() - level for total, level in zip(system.totals, system.general_levels, strict=True)]
        equations = [*(_with_constant_totals(system, system.rates[state]) for state in system.states), *totals]
        self._sources: list[str | None] = [*system.states, *(None for _ in totals)]
        nodes = [*equations, *self._expected.values(), *self._stars.values(), *ReadableWriter.needs(system, r0)]
        self._algebra = algebra = Field(nodes, budget, system.model.parameters)
        self._write = ReadableWriter(system, r0, algebra, premises.signs)
        self._equations = [algebra(equation) for equation in equations]
        self._classes = {algebra.index[state]: state for state in system.states}
        self._starred = {index: algebra(self._stars[state]) for index, state in self._classes.items()}

    def run(self, with_assumptions: Premises) -> Elimination | None:
        algebra = self._algebra
        waiting = dict(enumerate(self._equations))
        solved: dict[str, Rational] = {}
        shown: dict[str, Rational] = {}
        steps, positive, one_class_decides = [], set[str](), False
        while len(solved) < len(self._classes):
            moves = [move for number, equation in waiting.items() for move in self._moves(number, equation)]
            if not moves:
                return None
            move = min(moves, key=self._rank)
            as_it_stands = self._as_it_stands(move, shown)
            shown[move.state] = as_it_stands or move.value
            uses_earlier = as_it_stands is None and not solved.keys().isdisjoint(
                self._in(self._equations[move.equation])
            )
            forms = self._forms(move.state, shown[move.state])
            linear = self._linear(move, waiting[move.equation]) if uses_earlier else None
            steps.append(Step(self._sources[move.equation], move.state, move.divisors, forms, uses_earlier, linear))
            if move.positive and not positive:
                one_class_decides = self._are_multiples_of_the_base(solved)
            positive |= move.positive

            known = {algebra.index[move.state]: move.value}
            solved = {state: value.at(known) for state, value in solved.items()} | {move.state: move.value}
            waiting = {number: equation.at(known) for number, equation in waiting.items() if number != move.equation}

        if any(waiting.values()) or any(solved[state] != algebra(value) for state, value in self._expected.items()):
            return None
        values = {step.state: step.forms[-1] for step in steps}
        if any(self._write.length(value) > _LONGEST_VALUE for value in values.values()):
            return None
        order = TopologicalSorter({state: self._in(shown[state]) for state in values}).static_order()
        return Elimination(
            steps=tuple(steps),
            values={state: values[state] for state in order},
            positive=tuple(state for state in self._system.states if state in positive),
            premises=self._premises,
            above_threshold=with_assumptions.that_show(lambda signs: self._needs_r0_above_one(shown, signs)),
            one_class_decides=one_class_decides,
        )

    def _linear(self, move: _Move, equation: Rational) -> tuple[Expr, Expr] | None:
        """The a and b of an equation b - a x = 0 in one class, unless a is so simple that the step needs no telling."""
        if move.divisors or self._in(move.value) or self._in(self._algebra.whole(equation.below)):
            return None
        index = self._algebra.index[move.state]
        b = equation.at({index: self._algebra.zero})
        a = b - equation.at({index: self._algebra.one})
        if len(a.above) == 1:
            return None
        return self._write.plainly(a), self._write.with_r0(b)

    def _are_multiples_of_the_base(self, solved: Mapping[str, Rational]) -> bool:
        """Whether the other infected classes have been found, and are 0 where the first one is."""
        others = [state for state in self._system.infected if state != self._base]
        absent = {self._algebra.index[self._base]: self._algebra.zero}
        return bool(others) and all(state in solved and not solved[state].at(absent) for state in others)

    def _in(self, value: Rational) -> list[str]:
        """The classes that occur in it."""
        return [self._classes[index] for index in sorted(value.variables()) if index in self._classes]

    def _moves(self, number: int, equation: Rational) -> Iterator[_Move]:
        if not equation:
            return
        algebra = self._algebra
        divisors, rest = self._without_classes_as_factors(equation.above)
        for index in variables(rest):
            if index not in self._classes or rest.degrees()[index] != 1:
                continue
            b, a = algebra.coefficients(rest, index)
            factors, cofactor = self._without_classes_as_factors(a)
            if not b.is_zero() and self._premises.signs.of_rational(algebra.whole(cofactor)) in _NOT_ZERO:
                value = algebra.whole(-b) / algebra.whole(a)
                is_constant = not self._in(algebra.whole(a))
                positive = frozenset([*divisors, *factors])
                yield _Move(number, self._classes[index], value, divisors, positive, is_constant)

    def _without_classes_as_factors(self, poly: Poly) -> tuple[tuple[str, ...], Poly]:
        factors = []
        for index, state in self._classes.items():
            while poly.subs({index: 0}).is_zero():
                poly = poly / self._algebra.generators[index]
                factors.append(state)
        return tuple(dict.fromkeys(factors)), poly

    def _rank(self, move: _Move) -> tuple[int, int, int]:
        """First the classes that follow from the first infected one, then any that is found outright, and then those
        that their own equations give."""
        others = self._in(move.value)
        is_own = self._sources[move.equation] == move.state != self._base and not move.positive
        if is_own and move.has_constant_coefficient and others == [self._base]:
            return 0, 0, move.equation
        if not others:
            kind = 1
        elif is_own:
            kind = 2 if move.has_constant_coefficient else 3
        else:
            kind = 4
        # A total gives a class as a difference, which hides its sign.
        if self._sources[move.equation] is None and others:
            kind = 5
        return kind, len(move.positive - {self._base}), len(move.value)

    def _as_it_stands(self, move: _Move, shown: Mapping[str, Rational]) -> Rational | None:
        """The class from its equation with nothing put in, unless that uses a class that was written in terms of it."""
        if move.positive or not self._in(move.value):
            return None
        uses = {state: self._in(shown[state]) if state in shown else [] for state in self._system.states}
        for direct in self._moves(move.equation, self._equations[move.equation]):
            is_circular = move.state in reachable(uses, self._in(direct.value))
            if direct.state == move.state and not direct.positive and not is_circular:
                return direct.value
        return None

    def _forms(self, state: str, value: Rational) -> tuple[Expr, ...]:
        """The last is the most readable. Before it stands the one that the equation gives, if that is short."""
        write = self._write
        if self._in(value):
            return (substitute(write.with_r0(value), self._stars),)
        plain, best = write.plainly(value), write.best(value, state)
        if plain != best and write.length(plain) <= _LONGEST_FORM_ON_THE_WAY:
            return plain, best
        return (best,)

    def _needs_r0_above_one(self, shown: Mapping[str, Rational], signs: Signs) -> bool:
        """Whether each formula is positive where the classes in it are, but for some that have the sign of R0 - 1."""
        values = [value.at(self._starred) for value in shown.values()]
        others = [value for value in values if signs.of_rational(value) != Sign.POSITIVE]
        return bool(others) and all(self._write.sign_above_threshold(value, signs) == Sign.POSITIVE for value in others)
