"""The steps from the model to the sign of a, for a reader who would redo them. Each is checked against the formulas
of `threshold_formulas`. At the threshold the parameter p is written p*."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import combinations_with_replacement

from wabah.algebra.budget import Budget, OverBudget
from wabah.algebra.rational import Field, Rational
from wabah.algebra.shortening import length
from wabah.algebra.signs import Sign
from wabah.analysis.equilibria.readable import differences, shows_its_sign, solved_for
from wabah.analysis.reproduction.result import Reproduction
from wabah.analysis.statements.premises import Premises
from wabah.analysis.status import Formula
from wabah.analysis.structure.letters import Role
from wabah.analysis.structure.system import System
from wabah.analysis.threshold_formulas import ThresholdFormulas
from wabah.model.calculus import derivative, substitute
from wabah.model.expression import ZERO, Expr, split_product, summands, symbol

# In characters.
_LONGEST_FORMULA = 400
_LONGEST_ENTRY_IN_PARAMETERS = 120
_NOT_ZERO = (Sign.POSITIVE, Sign.NEGATIVE)


@dataclass(frozen=True)
class ThresholdWorking:
    """Each part may be used in place of its namesake in the formulas. One that cost too much is empty."""

    # p* in the other parameters.
    critical: Expr | None = None
    right: Mapping[str, Expr] = field(default_factory=dict)
    # For (k, i, j), with i not after j, the second derivative of f_k in x_i and x_j, unless it is zero.
    second_derivatives: Mapping[tuple[str, str, str], Expr] = field(default_factory=dict)
    # In the entries of the vectors and the disease-free values.
    a: Expr | None = None
    a_in_parameters: Expr | None = None
    condition: Expr | None = None
    # Those under which b > 0.
    b_is_positive: Premises | None = None


def nonlinear_terms(system: System, classes: tuple[str, ...]) -> list[Expr]:
    """Those in the equations of these classes, as they were written and without their signs."""
    terms = []
    for state in classes:
        for term in summands(system.model.equations[state]):
            value = system.prepared(term)
            slopes = [derivative(value, name) for name in system.states if name in value.names]
            if any(not slope.names.isdisjoint(system.states) for slope in slopes):
                terms.append(-term if term.op == "neg" else term)
    return list(dict.fromkeys(terms))


def threshold_working(
    system: System, r0: Reproduction, formulas: ThresholdFormulas, ratios: Mapping[str, Expr]
) -> ThresholdWorking:
    """`ratios` are the meanings of names that the reader has met, which may stand for entries of w."""
    found = ThresholdWorking()
    with suppress(OverBudget, ZeroDivisionError):
        work = _Work(system, r0, formulas, ratios)
        for step in (work.with_critical_value, work.with_vectors, work.with_second_derivatives, work.with_signs):
            work.algebra.budget = Budget(0.15)
            with suppress(OverBudget):
                found = step(found)
    return found


class _Work:
    def __init__(
        self, system: System, r0: Reproduction, formulas: ThresholdFormulas, ratios: Mapping[str, Expr]
    ) -> None:
        assert r0.form and r0.linear
        self._system, self._formulas, notation = system, formulas, system.notation
        self._premises = r0.strict_premises or system.premises
        self._infected = r0.linear.classes
        self._r0 = r0.over_totals(system) or ZERO
        self._ratios = {name: notation.unabbreviated(value) for name, value in ratios.items()}
        self._known = {name: value for name, value in formulas.where.items() if name not in system.levels}
        state = r0.form.over_totals(system)
        # A value that is a number or one name is as short as its symbol.
        self._at_rest = {name: notation.disease_free_value(name) if x.args else x for name, x in state.items()}
        self._w = {name: symbol(notation.letter(Role.RIGHT_NULL_VECTOR, name)) for name in system.states}
        self._v = {name: symbol(notation.letter(Role.LEFT_NULL_VECTOR, name)) for name in self._infected}
        nodes = [self._r0, *system.rates.values(), *state.values(), *self._at_rest.values(), *self._ratios.values()]
        nodes += [*self._w.values(), *self._v.values(), *map(self._in_full, [formulas.a, formulas.b])]
        nodes += [self._in_full(entry) for entry in (*self._w.values(), *self._v.values())]
        self.algebra = algebra = Field(nodes, Budget(0.15), system.model.parameters)
        self._state = {algebra.index[self._at_rest[name].name]: algebra(x) for name, x in state.items() if x.args}
        sums = [part for name in self._infected for part in system.rates[name].walk() if part.op == "add"]
        at_rest = [substitute(part, self._at_rest) for part in sums if part.names.isdisjoint(system.infected)]
        self._shorten = notation.shortener(algebra, [(part, part) for part in at_rest]).keeping_signs()

    def _in_full(self, node: Expr) -> Expr:
        return self._system.notation.unabbreviated(Formula.using(node, self._known).expanded())

    def _value(self, node: Expr) -> Rational:
        """With the entries of the vectors left as names."""
        return self.algebra(self._system.notation.unabbreviated(node)).at(self._state)

    def _critical_value(self) -> Rational | None:
        r0 = self._r0.args[0] if self._r0.op == "sqrt" else self._r0
        return solved_for(self.algebra(r0), self._formulas.parameter, self.algebra.one)

    def with_critical_value(self, found: ThresholdWorking) -> ThresholdWorking:
        critical = self._critical_value()
        if critical and length(written := self._shorten(critical)) <= _LONGEST_FORMULA:
            return replace(found, critical=written)
        return found

    def with_vectors(self, found: ThresholdWorking) -> ThresholdWorking:
        names = {self.algebra(value): symbol(name) for name, value in self._ratios.items()}
        right = {}
        for state, entry in self._formulas.right.items():
            value = self.algebra(self._in_full(entry))
            right[state] = names.get(value) or min(entry, self._shorten(value), key=lambda x: len(differences(x)))
        long = [state for state, entry in right.items() if length(entry) > _LONGEST_ENTRY_IN_PARAMETERS]
        for state in long:
            right[state] = self._from_its_row(state, long) or right[state]
        return replace(found, right=right)

    def _from_its_row(self, state: str, long: list[str]) -> Expr | None:
        """An entry of w as its row of J w = 0 gives it, if that uses no other `long` entry."""
        system, algebra = self._system, self.algebra
        slopes = {name: system.without_infection(derivative(system.rates[state], name)) for name in system.states}
        row = {name: algebra(substitute(slope, self._at_rest)) for name, slope in slopes.items()}
        if any(row[name] for name in long if name != state):
            return None
        if self._premises.signs.of_rational(row[state].at(self._state)) not in _NOT_ZERO:
            return None
        w = self._entries(self._w, self._formulas.right)
        value = -sum((row[name] * w[name] for name in row if name != state), algebra.zero) / row[state]
        in_full = {algebra.index[entry.name]: algebra(self._in_full(entry)) for entry in self._w.values()}
        is_right = value.at(self._state).at(in_full) == in_full[algebra.index[self._w[state].name]]
        return self._shorten(value) if is_right else None

    def _entries(self, names: Mapping[str, Expr], formulas: Mapping[str, Expr]) -> dict[str, Rational]:
        """An entry keeps its name unless it is a plain number."""
        return {state: self.algebra(names[state] if entry.names else entry) for state, entry in formulas.items()}

    def with_second_derivatives(self, found: ThresholdWorking) -> ThresholdWorking:
        system, algebra, formulas = self._system, self.algebra, self._formulas
        w, v = self._entries(self._w, formulas.right), self._entries(self._v, formulas.left)
        derivatives, a = {}, algebra.zero
        for k in self._infected:
            slopes = {i: derivative(system.rates[k], i) for i in system.states}
            for i, j in combinations_with_replacement(system.states, 2):
                if j in slopes[i].names:
                    value = algebra(substitute(system.without_infection(derivative(slopes[i], j)), self._at_rest))
                    if value.at(self._state):
                        derivatives[k, i, j] = self._shorten(value)
                        a += algebra.constant(1 if i == j else 2) * v[k] * w[i] * w[j] * value
        if not formulas.a.names.isdisjoint(self._known.keys() - algebra.index.keys()):
            return found
        if a.at(self._state) != self._value(formulas.a):
            return found
        written = self._shorten(a)
        return replace(found, second_derivatives=derivatives, a=written, condition=self._condition(written))

    def _condition(self, a: Expr) -> Expr | None:
        """The factor of a that is a positive multiple of the condition for a backward bifurcation."""
        condition = self._formulas.condition
        if condition is None or not condition.names.isdisjoint(self._known.keys() - self.algebra.index.keys()):
            return None
        signs = self._formulas.premises.signs.freeing(self._known)
        _, above, _ = split_product(a)
        for factor in above:
            sign = signs.of_rational(self._value(factor) / self._value(condition))
            if sign in _NOT_ZERO:
                return factor if sign == Sign.POSITIVE else -factor
        return None

    def with_signs(self, found: ThresholdWorking) -> ThresholdWorking:
        algebra, formulas = self.algebra, self._formulas
        b = algebra(self._in_full(formulas.b))
        found = replace(found, b_is_positive=self._premises.that_show(lambda x: x.of_rational(b) == Sign.POSITIVE))
        if not formulas.always:
            return found
        a = algebra(self._in_full(formulas.a))
        values = [a]
        if found.critical and (critical := self._critical_value()):
            values.insert(0, a.at({algebra.index[formulas.parameter]: critical}))
        forms = [self._shorten(value) for value in values if self._shorten.terms_in(value) <= 60]
        forms = [form for form in forms if length(form) <= _LONGEST_FORMULA]
        evident = [form for form in forms if shows_its_sign(self._system, form, formulas.premises)]
        return replace(found, a_in_parameters=next(iter([*evident, *forms]), None))
