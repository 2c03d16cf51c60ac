"""The null vectors and the coefficients a and b of Castillo-Chavez and Song, as formulas."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal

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
from wabah.analysis.structure.system import System
from wabah.model.calculus import derivative, directional, jacobian, substitute
from wabah.model.evaluation import evaluate
from wabah.model.expression import ONE, ZERO, Expr, add, symbol

_LARGEST = 12
_LONGEST = 400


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
    always: Literal["forward", "backward"] | None = None

    def at(self, system: System, value: float) -> list[float]:
        known, values = {**system.notation.abbreviations, **self.where}, system.sample.updated({self.parameter: value})
        return [evaluate(Formula.using(node, known).expanded(), values) for node in (self.a, self.b)]


def directions(system: System, classes: Sequence[str], parameter: str) -> list[Expr]:
    """The second derivative of each rate along the directions "X #0" and "X #1". The second moves the parameter too."""
    first = {state: symbol(f"{state} #0") for state in system.states}
    second = {name: symbol(f"{name} #1") for name in (*system.states, parameter)}
    return [directional(directional(system.rates[state], first), second) for state in classes]


def threshold_formulas(system: System, r0: Reproduction, parameter: str, reference: str) -> ThresholdFormulas | None:
    if not r0.form or not r0.linear or not r0.strict_premises or len(system.states) > _LARGEST:
        return None
    try:
        return _Derivation(system, r0, parameter, reference).run()
    except (OverBudget, ZeroDivisionError):
        return None


class _Derivation:
    def __init__(self, system: System, r0: Reproduction, parameter: str, reference: str) -> None:
        assert r0.form and r0.linear
        self._system, self._r0, self._parameter, self._reference = system, r0, parameter, reference
        self._classes, self._where = r0.linear.classes, dict(r0.form.where)
        self._state = {name: system.notation.unabbreviated(value) for name, value in r0.form.values.items()}
        self._right = {state: symbol(system.notation.fresh(f"w_{state}")) for state in system.states}
        self._left = {state: symbol(system.notation.fresh(f"v_{state}")) for state in self._classes}

    def _at_state(self, node: Expr) -> Expr:
        return substitute(self._system.without_infection(node), self._state)

    def _coefficient(self, second: Mapping[str, Expr]) -> Expr:
        along = {f"{s} #0": w for s, w in self._right.items()} | {f"{name} #1": value for name, value in second.items()}
        forms = directions(self._system, self._classes, self._parameter)
        return add(
            v * self._at_state(substitute(form, along)) for v, form in zip(self._left.values(), forms, strict=True)
        )

    def run(self) -> ThresholdFormulas:
        system, parameter = self._system, self._parameter
        equations = system.equations(system.rates, system.totals, system.general_levels)
        slopes = [[self._at_state(entry) for entry in row] for row in jacobian(list(equations.values()), system.states)]
        # The disease-free state may move with the parameter, and b is the derivative along that motion.
        moving = self._where
        drift = {s: derivative(Formula.using(x, moving).expanded(), parameter) for s, x in self._state.items()}
        a, b = self._coefficient({**self._right, parameter: ZERO}), self._coefficient({**drift, parameter: ONE})
        critical = self._r0.threshold_formulas.get(parameter)
        critical = None if critical is None else system.notation.unabbreviated(critical)
        nodes = [
            *(entry for row in slopes for entry in row),
            a,
            b,
            *self._right.values(),
            *self._left.values(),
            critical or ZERO,
        ]
        algebra = Field(nodes, Budget(0.25), system.model.parameters)
        vectors = self._null_vectors(
            algebra,
            {
                s: dict(zip(system.states, map(algebra, row), strict=True))
                for s, row in zip(system.states, slopes, strict=True)
            },
        )
        if critical is not None and not any(
            parameter in meaning.names for meaning in [*algebra.meanings[len(algebra.index) :], *moving.values()]
        ):
            at_threshold = {algebra.index[parameter]: algebra(critical)}
        else:
            at_threshold = {}
        shorten = system.notation.shortener(algebra)
        forms = {name: min((value, value.at(at_threshold)), key=len) for name, value in vectors.items()}
        shown = {name: shorten(value) for name, value in forms.items()}
        if any(length(formula) > _LONGEST for formula in shown.values()):
            raise OverBudget
        plain = {algebra.index[name]: value for name, value in forms.items() if value.value() is not None}
        named = [algebra(node).at(plain) for node in (a, b)]
        found = ThresholdFormulas(
            parameter,
            {state: shown[name.name] for state, name in self._right.items()},
            {state: shown[name.name] for state, name in self._left.items()},
            shorten(named[0]),
            shorten(named[1]),
            shown | self._where,
            system.premises,
        )
        premises = self._premises()
        if premises is None:
            return found
        plain_signs = self._signs(premises.without_assumptions().signs, shown)
        found = replace(
            found, premises=premises.without_assumptions(), condition=open_part(system, found.a, plain_signs)
        )
        with suppress(OverBudget):
            algebra.budget = Budget(0.15)
            whole = named[0].at({algebra.index[name]: value for name, value in forms.items()}).at(at_threshold)
            found = self._with_sign(found, whole, shorten, premises, shown)
        return found

    def _null_vectors(self, algebra: Field, slopes: Mapping[str, Mapping[str, Rational]]) -> dict[str, Rational]:
        """The equation of the reference class is left out: it is the one that says R0 = 1."""
        reference = self._reference
        vectors: dict[str, Rational] = {}
        transposed = {j: {i: row[j] for i, row in slopes.items()} for j in slopes}
        for names, rows in ((self._right, slopes), (self._left, transposed)):
            others = [state for state in names if state != reference]
            solved = solve([[rows[i][j] for j in others] for i in others], [[-rows[i][reference]] for i in others])
            values = {reference: algebra.one} | {state: row[0] for state, row in zip(others, solved, strict=True)}
            vectors |= {name.name: values[state] for state, name in names.items()}
        return vectors

    def _premises(self) -> Premises | None:
        """What the theorem needs beside the formula for R0: second derivatives, and every other eigenvalue to the left
        of the axis. So the state is stable without disease, and the other strains are below their own thresholds."""
        system, r0 = self._system, self._r0
        if not r0.strict_premises or r0.stable_where is None or r0.formula_status != Status.PROVED:
            return None
        is_zero = at_formulas(self._state, r0.strict_premises.without_assumptions().signs)
        switched = [rate for rate in system.rates.values() if not is_rational_in([rate], system.states)]
        if smoothness(switched, system.states, is_zero) < Smoothness.TWICE_DIFFERENTIABLE:
            return None
        others = [strain.formula for strain in r0.strains if self._reference not in strain.classes]
        if None in others or (r0.strains and len(others) == len(r0.strains)):
            return None
        below = [Hypothesis(system.notation.abbreviated(formula), "<", ONE) for formula in others if formula]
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
        def sign_of_a(signs: Signs) -> Sign:
            return self._signs(signs, shown).of_rational(a)

        if shown_by := premises.that_show(lambda signs: sign_of_a(signs) in (Sign.POSITIVE, Sign.NEGATIVE)):
            is_backward = sign_of_a(shown_by.signs) == Sign.POSITIVE
            return replace(found, premises=shown_by, condition=None, always="backward" if is_backward else "forward")
        if a and shorten.terms_in(a) <= 60:
            condition = open_part(self._system, shorten(a), self._signs(found.premises.signs, shown))
            return replace(found, condition=condition) if length(condition) <= 200 else found
        return found
