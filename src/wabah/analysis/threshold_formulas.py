"""The null vectors and the coefficients a and b of Castillo-Chavez and Song (2004), as formulas.

With J the Jacobian at the disease-free state, J w = 0 and v J = 0 are solved exactly, with w and v equal to 1 in one
infected class, the reference. That class's own equation is left out, since it is the one that says R0 = 1. Then

    a = sum_(k,i,j) v_k w_i w_j d^2 f_k / (dx_i dx_j),        b = sum_(k,i) v_k w_i (d/dp) (df_k/dx_i).

If a has one sign for all the parameters that make R0 = 1, the direction of the bifurcation is proved. Otherwise the
part of a whose sign is open is the condition for a backward bifurcation. `threshold` states the theorem.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal, TypeVar

from wabah.algebra.budget import Budget, OverBudget
from wabah.algebra.matrices import solve
from wabah.algebra.rational import Field, Rational
from wabah.algebra.shortening import Shortener, length
from wabah.algebra.signs import Sign, Signs
from wabah.analysis.equilibria.polynomials import is_rational_in
from wabah.analysis.reproduction.result import Reproduction
from wabah.analysis.smoothness import Smoothness, at_formulas, smoothness
from wabah.analysis.stability_forms import open_part
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.analysis.statements.premises import Premises
from wabah.analysis.status import Formula, Status
from wabah.analysis.structure.letters import Role
from wabah.analysis.structure.system import System
from wabah.model.calculus import derivative, directional, jacobian, substitute
from wabah.model.evaluation import evaluate
from wabah.model.expression import ONE, ZERO, Expr, add, symbol

Direction = Literal["forward", "backward"]
Entry = TypeVar("Entry")

_MOST_CLASSES = 12
# In characters.
_LONGEST_ENTRY = 400
_LONGEST_CONDITION = 200


@dataclass(frozen=True)
class ThresholdFormulas:
    """All hold where R0 = 1. `a` and `b` use the names of the vectors' entries, which `where` explains with the rest.

    For the positive parameters that meet the `premises` and make R0 = 1, it is backward exactly where `condition` is
    positive, and `always` is the direction if it is the same for them all. With neither, the premises say nothing.
    """

    parameter: str
    right: Mapping[str, Expr]
    left: Mapping[str, Expr]
    a: Expr
    b: Expr
    where: Mapping[str, Expr]
    premises: Premises
    condition: Expr | None = None
    always: Direction | None = None
    # a with the entries of the vectors put in, where that shows its one sign and is short.
    a_in_parameters: Expr | None = None

    def at(self, system: System, value: float) -> list[float]:
        """a and b, with the parameter at this value."""
        abbreviations = {**system.notation.abbreviations, **self.where}
        values = system.sample.updated({self.parameter: value})
        return [evaluate(Formula.using(node, abbreviations).expanded(), values) for node in (self.a, self.b)]


class SecondDerivatives:
    """For each of some classes k, a formula for the second derivative of f_k along two directions.

    The first direction moves the classes, and the second may move the parameter too. Their entries are names in the
    `formulas`, and `directions` gives those names their values.
    """

    def __init__(self, system: System, classes: Sequence[str], parameter: str) -> None:
        self._parameter = parameter
        first = {state: symbol(f"{state} #0") for state in system.states}
        second = {name: symbol(f"{name} #1") for name in (*system.states, parameter)}
        self.formulas = [directional(directional(system.rates[state], first), second) for state in classes]

    def directions(self, first: Mapping[str, Entry], second: Mapping[str, Entry], dp: Entry) -> dict[str, Entry]:
        return {
            **{f"{state} #0": entry for state, entry in first.items()},
            **{f"{state} #1": entry for state, entry in second.items()},
            f"{self._parameter} #1": dp,
        }


def threshold_formulas(system: System, r0: Reproduction, parameter: str, reference: str) -> ThresholdFormulas | None:
    """None if the disease-free state has no formula, or if the result is too costly or too long."""
    if not r0.form or not r0.linear or not r0.strict_premises or len(system.states) > _MOST_CLASSES:
        return None
    try:
        return _Derivation(system, r0, parameter, reference).run()
    except (OverBudget, ZeroDivisionError):
        return None


class _Derivation:
    def __init__(self, system: System, r0: Reproduction, parameter: str, reference: str) -> None:
        assert r0.form and r0.linear
        self._system = system
        self._r0 = r0
        self._parameter = parameter
        self._reference = reference
        self._infected = r0.linear.classes
        # The disease-free state, and the abbreviations that it uses.
        self._state = {name: system.notation.unabbreviated(value) for name, value in r0.form.values.items()}
        self._where = dict(r0.form.where)
        # The entries of w and v, as symbols. In the uninfected classes v is zero.
        self._w = {state: symbol(system.notation.letter(Role.RIGHT_NULL_VECTOR, state)) for state in system.states}
        self._v = {state: symbol(system.notation.letter(Role.LEFT_NULL_VECTOR, state)) for state in self._infected}

    def run(self) -> ThresholdFormulas | None:
        system = self._system
        matrix = self._jacobian()
        a, b = self._coefficients()
        critical = self._critical_value()
        nodes = [*(entry for row in matrix for entry in row), a, b, *self._w.values(), *self._v.values()]
        algebra = Field([*nodes, critical or ZERO], Budget(0.25), system.model.parameters)

        entries = self._null_vectors(algebra, matrix)
        at_threshold = self._at_threshold(algebra, critical)
        shorten = system.notation.shortener(algebra)
        entries = {name: min(value, value.at(at_threshold), key=len) for name, value in entries.items()}
        shown = {name: shorten(value) for name, value in entries.items()}
        if any(length(formula) > _LONGEST_ENTRY for formula in shown.values()):
            return None

        # In the a and b that are shown, an entry keeps its name unless it is a plain number.
        by_index = {algebra.index[name]: value for name, value in entries.items()}
        numbers = {index: value for index, value in by_index.items() if value.value() is not None}
        a_in_entries, b_in_entries = algebra(a).at(numbers), algebra(b).at(numbers)
        found = ThresholdFormulas(
            parameter=self._parameter,
            right={state: shown[entry.name] for state, entry in self._w.items()},
            left={state: shown[entry.name] for state, entry in self._v.items()},
            a=shorten(a_in_entries),
            b=shorten(b_in_entries),
            where=shown | self._where,
            premises=system.premises,
        )

        premises = self._premises()
        if premises is None:
            return found
        general = premises.without_assumptions()
        found = replace(
            found, premises=general, condition=open_part(system, found.a, self._signs(general.signs, shown))
        )
        # The sign of a has a budget of its own, and the formulas stand even if that runs out.
        algebra.budget = Budget(0.15)
        with suppress(OverBudget):
            a_in_parameters = a_in_entries.at(by_index).at(at_threshold)
            return self._with_sign(found, a_in_parameters, shorten, premises, shown)
        return found

    def _at_state(self, node: Expr) -> Expr:
        return substitute(self._system.without_infection(node), self._state)

    def _jacobian(self) -> list[list[Expr]]:
        system = self._system
        equations = system.equations(system.rates, system.totals, system.general_levels)
        return [[self._at_state(entry) for entry in row] for row in jacobian(list(equations.values()), system.states)]

    def _coefficients(self) -> tuple[Expr, Expr]:
        """a and b, in the symbols for the entries of w and v."""
        second = SecondDerivatives(self._system, self._infected, self._parameter)

        def along_w_and(dx: Mapping[str, Expr], dp: Expr) -> Expr:
            directions = second.directions(self._w, dx, dp)
            derivatives = [self._at_state(substitute(formula, directions)) for formula in second.formulas]
            return add(v * term for v, term in zip(self._v.values(), derivatives, strict=True))

        # The disease-free state may move with the parameter, and b is the derivative along that motion.
        dx_dp = {
            state: derivative(Formula.using(x, self._where).expanded(), self._parameter)
            for state, x in self._state.items()
        }
        return along_w_and(self._w, ZERO), along_w_and(dx_dp, ONE)

    def _critical_value(self) -> Expr | None:
        """The parameter at R0 = 1, in terms of the others."""
        formula = self._r0.threshold_formulas.get(self._parameter)
        return None if formula is None else self._system.notation.unabbreviated(formula)

    def _at_threshold(self, algebra: Field, critical: Expr | None) -> dict[int, Rational]:
        """The substitution that sets R0 = 1. There is none if the parameter also lies inside an atom or an
        abbreviation, where it would not be replaced."""
        atoms = algebra.meanings[len(algebra.index) :]
        is_hidden = any(self._parameter in node.names for node in [*atoms, *self._where.values()])
        if critical is None or is_hidden:
            return {}
        return {algebra.index[self._parameter]: algebra(critical)}

    def _null_vectors(self, algebra: Field, matrix: Sequence[Sequence[Expr]]) -> dict[str, Rational]:
        """The entries of w and of v, by the names of their symbols."""
        states, reference = self._system.states, self._reference
        rows = {i: dict(zip(states, map(algebra, row), strict=True)) for i, row in zip(states, matrix, strict=True)}
        columns = {j: {i: rows[i][j] for i in states} for j in states}
        entries: dict[str, Rational] = {}
        for symbols, table in ((self._w, rows), (self._v, columns)):
            others = [state for state in symbols if state != reference]
            solution = solve([[table[i][j] for j in others] for i in others], [[-table[i][reference]] for i in others])
            values = {reference: algebra.one} | {state: value for state, (value,) in zip(others, solution, strict=True)}
            entries |= {entry.name: values[state] for state, entry in symbols.items()}
        return entries

    def _premises(self) -> Premises | None:
        """What the theorem needs beside the formula for R0: second derivatives, and every other eigenvalue to the left
        of the axis. So the state is stable without disease, and the other strains are below their own thresholds."""
        system, r0 = self._system, self._r0
        if not r0.strict_premises or r0.stable_where is None or r0.formula_status != Status.PROVED:
            return None
        is_zero = at_formulas(self._state, r0.strict_premises.without_assumptions().signs)
        not_rational = [rate for rate in system.rates.values() if not is_rational_in([rate], system.states)]
        if smoothness(not_rational, system.states, is_zero) < Smoothness.TWICE_DIFFERENTIABLE:
            return None
        if r0.strains and not any(self._reference in strain.classes for strain in r0.strains):
            return None
        other_strains = [strain.formula for strain in r0.strains if self._reference not in strain.classes]
        if None in other_strains:
            return None
        below = [Hypothesis(system.notation.abbreviated(formula), "<", ONE) for formula in other_strains if formula]
        zero_delays = {name for delay in system.model.delays if system.at_values(delay) == ZERO for name in delay.names}
        undelayed = [Hypothesis(symbol(name), "=", system.model.exact_values[name]) for name in sorted(zero_delays)]
        return r0.strict_premises.given([*r0.stable_where, *below, *undelayed])

    def _signs(self, signs: Signs, shown: Mapping[str, Expr]) -> Signs:
        """An entry of a vector counts as positive only where its formula shows that."""
        unabbreviated = self._system.notation.unabbreviated
        return signs.freeing(name for name, value in shown.items() if signs.of(unabbreviated(value)) != Sign.POSITIVE)

    def _with_sign(
        self, found: ThresholdFormulas, a: Rational, shorten: Shortener, premises: Premises, shown: Mapping[str, Expr]
    ) -> ThresholdFormulas:
        """Add the direction if a has one sign, and else a condition in the parameters alone, if that is short."""

        def sign_of_a(signs: Signs) -> Sign:
            return self._signs(signs, shown).of_rational(a)

        if shown_by := premises.that_show(lambda signs: sign_of_a(signs) in (Sign.POSITIVE, Sign.NEGATIVE)):
            is_backward = sign_of_a(shown_by.signs) == Sign.POSITIVE
            found = replace(found, premises=shown_by, condition=None, always="backward" if is_backward else "forward")
            with suppress(OverBudget):
                if shorten.terms_in(a) <= 60 and length(written := shorten(a)) <= _LONGEST_ENTRY:
                    return replace(found, a_in_parameters=written)
            return found
        if a and shorten.terms_in(a) <= 60:
            condition = open_part(self._system, shorten(a), self._signs(found.premises.signs, shown))
            if length(condition) <= _LONGEST_CONDITION:
                return replace(found, condition=condition)
        return found
