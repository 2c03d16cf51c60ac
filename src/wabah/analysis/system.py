"""The autonomous system that a model's analysis is about, with what had to be settled to get it."""

import zlib
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from fractions import Fraction
from functools import cached_property
from itertools import combinations

from wabah.algebra.rational import Field
from wabah.algebra.reals import Real, as_float, enclose, exact, sign
from wabah.algebra.shortening import Shortener
from wabah.algebra.signs import Sign, Signs
from wabah.analysis.feasible import feasible_region, unit_totals
from wabah.analysis.flows import Flows
from wabah.analysis.infected.completion import completed
from wabah.analysis.infected.contacts import Contacts
from wabah.analysis.infected.inference import infer_infected
from wabah.analysis.smoothness import without_guards
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.analysis.statements.premises import Premises
from wabah.analysis.totals import Total, conserved_totals
from wabah.checker.walls import Wall
from wabah.errors import InputError, listing
from wabah.model.calculus import (
    choose_branches,
    derivative,
    jacobian,
    substitute,
    switching_functions,
    transform,
    without_lags,
)
from wabah.model.evaluation import evaluate
from wabah.model.expression import COMPARISONS, ONE, TIME, ZERO, Expr, number, summands, symbol
from wabah.model.model import Model
from wabah.model.printing import text
from wabah.model.terms import canonical

_MOST_PAIRS = 40


class GenericValues(dict[str, float]):
    """The file's values, with an arbitrary one between 0.2 and 0.8 for any other name."""

    def __missing__(self, name: str) -> float:
        return 0.2 + 0.6 * zlib.crc32(name.encode()) / 2**32

    def updated(self, values: Mapping[str, float]) -> "GenericValues":
        return GenericValues({**self, **values})


class System:
    """`rates` are over classes and parameters: definitions are written out, time is frozen and delays are dropped.
    Such rates give the equilibria of a delay model, but never its stability. Parameters that are `moving` stay
    symbols even in an exponent."""

    def __init__(self, model: Model, at: float | None = None, moving: Sequence[str] = ()) -> None:
        self.model = model
        self.notes: list[str] = []
        self.flows = Flows(model)
        self.contacts = Contacts(self.flows)
        self.infected = self._infected()
        self.frozen_at = (model.start_time if at is None else at) if model.depends_on_time else None
        self.is_stand_in = model.depends_on_time and at is None
        self.values: dict[str, Real] = dict(
            zip(model.exact_values, enclose(list(model.exact_values.values()), {}), strict=True)
        )
        self.fixed: dict[str, Expr] = {} if self.frozen_at is None else {TIME: number(Fraction(repr(self.frozen_at)))}
        self._fix_exponents(moving)
        self.states = model.states
        self._unguarded = {state: without_guards(rate, self.plain_signs) for state, rate in model.rates.items()}
        self.states = self._without_tallies()
        self._fix_special_values()
        self.totals, self.totals_are_general = self._totals()
        self.rates = {state: without_lags(rate) for state, rate in self.lagged_rates().items()}
        self.totals += unit_totals(self)
        self.has_delay = any("lag" in rate.ops for rate in self.lagged_rates(at_values=True).values())
        self._taken = {TIME, *model.states, *model.parameters, *model.given}

    def _infected(self) -> tuple[str, ...]:
        model = self.model
        if not model.infected:
            found = infer_infected(self.contacts) | model.new_infections.keys()
            return tuple(state for state in model.states if state in found)
        found = completed(self.contacts, model.infected)
        if added := [state for state in model.states if state in found and state not in model.infected]:
            self.notes.append(
                f"The list of infected classes was completed with {listing(added)}, from which infection follows. "
                "Without that, a population free of disease would not stay so."
            )
        return tuple(state for state in model.states if state in found)

    def moved(self, values: Mapping[str, float]) -> "System":
        """The same structure at other values, none of which may be special: zero, or equal where that matters."""
        other = copy(self)
        other.model = self.model.with_numbers(values)
        other.values = self.values | {name: exact(Fraction(repr(value))) for name, value in values.items()}
        for cached in ("sample", "premises", "plain_signs", "lacking"):
            vars(other).pop(cached, None)
        return other

    @property
    def uninfected(self) -> tuple[str, ...]:
        return tuple(state for state in self.states if state not in self.infected)

    @property
    def running_counts(self) -> tuple[str, ...]:
        """The classes that are left out, because they only count events."""
        return tuple(state for state in self.model.as_written.states if state not in self.states)

    @cached_property
    def plain_signs(self) -> Signs:
        return Signs(self.model.states, [name for name, value in self.model.values.items() if value < 0])

    @cached_property
    def premises(self) -> Premises:
        """What every derivation for all parameters starts from: the fixed values, and the file's assumptions apart
        from any that its own values break."""
        fixed = tuple(Hypothesis(symbol(name), "=", value) for name, value in self.fixed.items())
        kept = (condition for condition in self.model.assumptions if self.holds(condition) in (None, True))
        assumed = (Hypothesis.of_comparison(condition) for condition in kept if condition.op in COMPARISONS)
        return Premises(self.plain_signs, self._over_parameters, self._is_met, fixed, tuple(assumed))

    def _over_parameters(self, node: Expr) -> Expr:
        return substitute(self.unabbreviated(node), self.fixed)

    def _is_met(self, hypothesis: Hypothesis) -> bool | None:
        levels = {name: level for name, level in self.levels.items() if level is not None}
        excess = substitute(self._over_parameters(hypothesis.excess), levels)
        if not excess.names <= self.values.keys():
            return None
        return hypothesis.allows(sign(enclose([excess], self.values)[0]))

    @cached_property
    def feasible_region(self) -> tuple[Wall, ...]:
        return feasible_region(self)

    @cached_property
    def r0_name(self) -> str:
        """What the reproduction number is called. The file may have a parameter of its own called R0."""
        return "R0" if self._taken.isdisjoint({"R0", "R_0"}) else self.fresh("R0_ngm")

    def prepared(self, node: Expr) -> Expr:
        expanded = without_guards(self.model.expand(node), self.plain_signs)
        return without_lags(substitute(expanded, self.fixed))

    def unabbreviated(self, node: Expr) -> Expr:
        """Unlike `prepared`, this leaves a total such as N as the constant that a formula means by it."""
        return substitute(node, {name: self.prepared(symbol(name)) for name in node.names & self.abbreviations.keys()})

    def abbreviated(self, node: Expr) -> Expr:
        """With the user's names put back for the sums that they stand for."""
        names = self._names_of_sums
        return transform(node, lambda part: names.get(canonical(part)) if part.op == "add" else None)

    @cached_property
    def _names_of_sums(self) -> dict[str, Expr]:
        return {canonical(self.prepared(symbol(name))): symbol(name) for name in reversed(list(self.model.definitions))}

    def at_values(self, node: Expr) -> Expr:
        return substitute(node, self.model.exact_values)

    def lagged_rates(self, at_values: bool = False, fixed: Mapping[str, Expr] | None = None) -> dict[str, Expr]:
        def no_zero_delay(node: Expr) -> Expr | None:
            if node.op == "lag" and self.at_values(node.args[0]) == ZERO:
                return symbol(node.name)
            return None if "lag" in node.ops else node

        rates = {s: transform(self._unguarded[s], no_zero_delay, fold=False) for s in self.states}
        rates = {state: substitute(rate, self.fixed if fixed is None else fixed) for state, rate in rates.items()}
        return {state: self.at_values(rate) for state, rate in rates.items()} if at_values else rates

    def without_infection(self, node: Expr) -> Expr:
        return self.without(self.infected, node)

    def without(self, absent: Iterable[str], node: Expr) -> Expr:
        """The expression with these classes empty, and each switch settled where the signs alone settle it."""
        result = substitute(node, dict.fromkeys(absent, ZERO))
        signs = {Sign.POSITIVE: 1, Sign.NEGATIVE: -1, Sign.ZERO: 0}
        known = {function: signs.get(self.plain_signs.of(function)) for function in switching_functions([result])}
        return choose_branches(result, {function: found for function, found in known.items() if found is not None})

    def conserved(self, rates: Mapping[str, Expr]) -> list[Total]:
        return conserved_totals(rates, [*reversed(self.uninfected), *reversed(self.infected)])

    def _fix_exponents(self, moving: Sequence[str]) -> None:
        """Whether I^p has a slope at I = 0 depends on p, so no formula can hold for every p."""
        powers = (n for rate in self.model.rates.values() for n in rate.walk() if n.op == "pow")
        names = {name for n in powers if n.args[0].names & set(self.infected) for name in n.args[1].names} - {*moving}
        self._fix({name: value for name, value in self.model.exact_values.items() if name in names}, "as exponents do")

    def _fix(self, changes: Mapping[str, Expr], why: str) -> None:
        if changes:
            self.fixed.update(changes)
            taken = listing(f"{name} = {text(value)}" for name, value in changes.items())
            self.notes.append(f"The formulas take {taken}: these values change the structure of the model, {why}.")

    @cached_property
    def sinks(self) -> list[str]:
        """The uninfected classes that nothing leaves."""
        terms = self.flows.terms
        return [s for s in self.uninfected if terms[s] and all(term.is_inflow for term in terms[s])]

    def _totals(self) -> tuple[list[Total], bool]:
        """The totals, and whether they hold for all values. Two sinks fed in proportion, as the recovered and the
        dead are, make a further total whose weights depend on the values: that one is of no use, and is left."""
        rates = self.lagged_rates(), self.lagged_rates(at_values=True)
        general, special = map(self.conserved, rates)
        if len(special) > len(general) and all(any(s in total.weights for total in general) for s in self.sinks):
            before, after = (self.conserved({s: r[s] for s in self.states if s not in self.sinks}) for r in rates)
            special = general if len(before) == len(after) else special
        return special, len(special) == len(general)

    def _without_tallies(self) -> tuple[str, ...]:
        """A class that no rate uses and no total bounds only counts events, and need never come to rest."""
        rates = self.lagged_rates(at_values=True)
        used = frozenset[str]().union(*(rate.names for rate in self.model.rates.values()))
        idle = [state for state in self.states if state not in used and state not in self.infected]
        if not idle or len(idle) == len(self.states):
            return self.states
        tallies: list[str] = []
        for state in reversed(idle):
            elsewhere = {canonical(t.value) for t in self.flows.inflows if t.owner not in (state, *tallies)}
            own = {canonical(term.value) for term in self.flows.terms[state]}
            tallies += [state] * bool(own and own <= elsewhere)
        totals = self.conserved({state: rate for state, rate in rates.items() if state not in tallies})
        tallies += [s for s in idle if s not in tallies and not any(s in total.weights for total in totals)]
        if tallies:
            self.notes.append(
                f"No rate depends on {listing(sorted(tallies, key=self.states.index))}, so the equilibria and their "
                "stability are those of the other classes. Such a running count may keep growing while they rest."
            )
        return tuple(state for state in self.states if state not in tallies)

    def _structure(self, rates: Mapping[str, Expr]) -> tuple[int, int, int]:
        """What a special value may add: conserved totals, more of them without disease, and freedom from disease."""
        empty = dict.fromkeys(self.infected, ZERO)
        healthy = {state: without_lags(substitute(rate, empty)) for state, rate in rates.items()}
        stay_empty = sum(healthy[state] == ZERO for state in self.infected)
        return len(self.conserved(rates)), len(self.conserved({s: healthy[s] for s in self.uninfected})), stay_empty

    def _fix_special_values(self) -> None:
        """Births equal to deaths, or a rate of 0, can make a model that the general formulas do not cover."""
        wanted, reached = self._structure(self.lagged_rates(at_values=True)), self._structure(self.lagged_rates())
        if wanted == reached:
            return
        used = frozenset[str]().union(*(rate.names for rate in self.lagged_rates().values()))
        values = {name: value for name, value in self.model.values.items() if name in used}
        changes = {name: ZERO for name, value in values.items() if value == 0}
        pairs = [(a, b) for a, b in combinations(values, 2) if values[a] and self.values[a] == self.values[b]]
        for first, second in pairs[:_MOST_PAIRS]:
            changes.setdefault(second, symbol(first))
        best = self._structure(self.lagged_rates(fixed=self.fixed | changes))
        for name in list(changes):
            fewer = {other: value for other, value in changes.items() if other != name}
            if self._structure(self.lagged_rates(fixed=self.fixed | fewer)) == best:
                changes = fewer
        self._fix(changes, "unlike values near them")

    def fresh(self, name: str) -> str:
        """A name for a quantity of our own that cannot be mistaken for one of the user's."""
        while name in self._taken:
            name += "_w"
        return name

    def initial(self, states: Iterable[str]) -> dict[str, Expr] | None:
        """The initial values of these classes, or None if the file gives none of them."""
        given = {state: self.model.initial.get(state) for state in states}
        if all(value is None for value in given.values()):
            return None
        return {state: substitute(value or ZERO, self.fixed) for state, value in given.items()}

    def name_total(self, members: Expr, index: int, count: int) -> str:
        """The user's own name for a total, or else N, N1, N2."""
        for name, value in self.model.definitions.items():
            if canonical(self.model.expand(value)) == canonical(members):
                return name
        suffix = str(index + 1) if count > 1 else ""
        return self.fresh(f"N_total{suffix}" if f"N{suffix}" in self._taken else f"N{suffix}")

    @cached_property
    def levels(self) -> dict[str, Expr | None]:
        """For each total in turn, its name and its initial value over parameters."""
        levels = {}
        for i, total in enumerate(self.totals):
            start = self.initial(total.weights)
            level = None if start is None else total.of(start)
            levels[self.name_total(total.of(), i, len(self.totals))] = ONE if total.is_unit else level
        return levels

    @property
    def general_levels(self) -> list[Expr]:
        """What each total equals in a formula: a constant with its name, or 1 for a sum of fractions."""
        return [ONE if total.is_unit else symbol(name) for total, name in zip(self.totals, self.levels, strict=True)]

    @cached_property
    def lacking(self) -> list[str]:
        """What the numerical results need and the file does not give."""
        needed = [*self.rates.values(), *(level for level in self.levels.values() if level is not None)]
        totals = zip(self.totals, self.levels.values(), strict=True)
        return self.model.lacking(needed) + [f"{min(t.weights, key=self.states.index)}(0)" for t, v in totals if not v]

    def require_at_rest(self) -> None:
        """For work that needs the equilibria themselves, as numbers."""
        if self.is_stand_in:
            raise InputError("The rates depend on time, so there are no equilibria.", "Freeze them with --at T.")
        self.model.require_values(self.rates.values(), "This")
        if self.lacking:
            raise InputError(f"This needs a value for {self.lacking[0]}.", f"Add a line '{self.lacking[0]} = 100'.")

    def equations(self, rates: Mapping[str, Expr], totals: Sequence[Total], levels: Iterable[Expr]) -> dict[str, Expr]:
        """The conditions of rest: each total takes the place of the rate of the class that it removes."""
        return {**rates, **{total.removed: total.of() - level for total, level in zip(totals, levels, strict=True)}}

    @cached_property
    def reduced_jacobian(self) -> tuple[list[str], list[list[Expr]]]:
        return reduced_jacobian(self.rates, self.totals)

    @cached_property
    def sample(self) -> "GenericValues":
        return GenericValues(self.model.values)

    def typical(self, states: Iterable[str]) -> dict[str, float]:
        """A rough size for each class, from the initial values and from what flows in and out."""
        sizes = [abs(evaluate(value, self.sample)) for value in self.model.initial.values()]
        empty = self.sample.updated(dict.fromkeys(self.model.states, 0.0))
        for state, rate in self.rates.items():
            inflow, slope = evaluate(rate, empty), evaluate(derivative(rate, state), empty)
            sizes += [abs(inflow / slope)] if slope else []
        return dict.fromkeys(states, max((size for size in sizes if 0 < size < 1e100), default=100.0))

    @cached_property
    def abbreviations(self) -> dict[str, Expr]:
        """The user's definitions that are constant."""
        constant = {*self.model.parameters} - self.fixed.keys()
        return {n: v for n, v in self.model.definitions.items() if self.model.expand(v).names <= constant}

    def shortener(self, field: Field, more: Iterable[tuple[Expr, Expr]] = ()) -> Shortener:
        """One that knows the user's abbreviations, and the sums of parameters in the user's equations."""
        sums = [(symbol(name), self.prepared(value)) for name, value in self.abbreviations.items()]
        for line in (*self.model.equations.values(), *self.model.definitions.values()):
            for node in line.walk():
                constant = node.names <= {*self.model.parameters, *self.abbreviations} - self.fixed.keys()
                sums += [(node, self.prepared(node))] if constant and len(summands(node)) > 1 else []
        return Shortener(field, [*sums, *more], self.sample)

    def holds(self, condition: Expr) -> bool | None:
        """Whether an assumption is true at the file's values."""
        condition = self.model.expand(condition)
        return enclose([condition], self.values)[0] if condition.names <= self.values.keys() else None


def reduced_jacobian(
    rates: Mapping[str, Expr], totals: Sequence[Total], variables: Mapping[str, str] | None = None
) -> tuple[list[str], list[list[Expr]]]:
    """The classes that remain when the totals are removed, and the Jacobian on a level set: in the classes
    themselves, or in the `variables` that stand for them."""
    kept = [state for state in rates if all(state != total.removed for total in totals)]
    rows = []
    for row in jacobian([rates[state] for state in kept], list(variables.values() if variables else rates)):
        slope = dict(zip(rates, row, strict=True))
        for total in totals:
            for state in total.weights.keys() - {total.removed}:
                slope[state] -= slope[total.removed] * number(total.weights[state])
        rows.append([slope[state] for state in kept])
    return kept, rows


def floats(values: Mapping[str, Real]) -> dict[str, float]:
    return {name: as_float(value) for name, value in values.items()}
