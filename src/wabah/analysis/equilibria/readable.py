"""Formulas for a reader: short, with their signs in view, and in R0 and the disease-free values where that helps.

If R0, or its square, is a p + c for a parameter p, then p = (R0 - c)/a takes that parameter out of a formula and brings
R0 in. Every form is checked to be the value that it stands for.
"""

from collections.abc import Iterator

from wabah.algebra.rational import Field, Rational
from wabah.algebra.shortening import length
from wabah.algebra.signs import Sign, Signs
from wabah.analysis.equilibria.threshold_forms import ThresholdWriter
from wabah.analysis.reproduction.result import Reproduction
from wabah.analysis.statements.premises import Premises
from wabah.analysis.status import Formula
from wabah.analysis.structure.system import System
from wabah.model.calculus import substitute
from wabah.model.expression import ONE, ZERO, Expr, summands, symbol

# What a difference costs in the choice of a form, in characters.
_COST_OF_A_DIFFERENCE = 25


def differences(node: Expr) -> list[Expr]:
    return [part for part in node.walk() if part.op == "add" and any(term.op == "neg" for term in summands(part))]


def shows_its_sign(system: System, node: Expr, premises: Premises) -> bool:
    """Whether every difference in it is R0 - 1, or one that a hypothesis says is positive."""
    given = [premises.expand(hypothesis.excess) for hypothesis in premises.hypotheses]
    r0 = symbol(system.notation.r0)
    given += [r0 - ONE, r0**2 - ONE]
    return all(
        any(system.plain_signs.of(premises.expand(part) - excess) == Sign.ZERO for excess in given)
        for part in differences(node)
    )


def solved_for(value: Rational, name: str, target: Rational) -> Rational | None:
    """The value of a name at which `value` equals the `target`, if that equation is linear in it."""
    algebra, excess = value.field, (value - target).above
    index = algebra.index[name]
    is_hidden = any(name in atom.names for atom in algebra.meanings[len(algebra.index) :])
    if is_hidden or excess.degrees()[index] != 1:
        return None
    b, a = algebra.coefficients(excess, index)
    return algebra.whole(-b) / algebra.whole(a)


class ReadableWriter:
    """For values in a field that has the names of all that it `needs`."""

    def __init__(self, system: System, r0: Reproduction, algebra: Field, signs: Signs) -> None:
        self._system, self._algebra, self._signs = system, algebra, signs
        self.plainly = system.notation.shortener(algebra).keeping_signs()
        formula = r0.over_totals(system)
        self._threshold = ThresholdWriter(system, self.plainly, formula, signs)
        self.sign_above_threshold = self._threshold.sign_above_threshold
        self._disease_free = r0.form.over_totals(system) if r0.form else {}
        self._symbol = symbol(system.notation.r0)
        # R0 or its square: as it is printed, and over the parameters.
        self._power, self._r0 = self._symbol, formula
        if formula is not None and formula.op == "sqrt":
            self._power, self._r0 = self._symbol**2, formula.args[0]

    @staticmethod
    def needs(system: System, r0: Reproduction) -> list[Expr]:
        state = r0.form.over_totals(system) if r0.form else {}
        return [symbol(system.notation.r0), r0.over_totals(system) or ZERO, *state.values()]

    def length(self, node: Expr) -> int:
        """As it is printed: with the names of sums, and with every name as one letter."""
        named = self._system.notation.in_named_sums(node)
        return length(substitute(named, dict.fromkeys(named.names, symbol("x"))))

    def with_r0(self, value: Rational) -> Expr:
        """With the factor R0 - 1 if it has one."""
        if self.sign_above_threshold(value) is None:
            return self.plainly(value)
        return self._checked([self._threshold(value)], value)[0]

    def best(self, value: Rational, state: str) -> Expr:
        """For the value of a class at an equilibrium."""
        forms = [self._threshold(value), *self._with_a_parameter_taken_out(value)]
        at_rest = self._disease_free.get(state, ZERO)
        if at_rest.args:
            name, multiple = self._system.notation.disease_free_value(state), value / self._algebra(at_rest)
            if multiple == self._algebra.one:
                return name
            if self._r0 is not None and multiple * self._algebra(self._r0) == self._algebra.one:
                return name / self._power

        def cost(form: Expr) -> int:
            return self.length(form) + _COST_OF_A_DIFFERENCE * len(differences(form))

        return min(self._checked(forms, value), key=cost)

    def _with_a_parameter_taken_out(self, value: Rational) -> Iterator[Expr]:
        """In the field, the symbol of R0 here stands for its square if it is a square root."""
        if self._r0 is None:
            return
        algebra = self._algebra
        r0, unknown = algebra(self._r0), algebra(self._symbol)
        candidates = []
        for name in self._system.model.parameters:
            if algebra.index[name] in value.variables() and (inverse := solved_for(r0, name, unknown)):
                candidates.append(value.at({algebra.index[name]: inverse}))
        for candidate in sorted(candidates, key=len)[:2]:
            if self._signs.of_rational(algebra.whole(candidate.below)) not in (Sign.POSITIVE, Sign.NEGATIVE):
                continue
            excess = unknown - algebra.one
            if (candidate.above % excess.above).is_zero():
                form = self.plainly(candidate / excess) * (self._symbol - ONE)
            else:
                form = self.plainly(candidate)
            yield substitute(form, {self._symbol.name: self._power})

    def _checked(self, forms: list[Expr], value: Rational) -> list[Expr]:
        """Those that equal the value, or else its plain form."""
        algebra, known = self._algebra, self._system.notation.abbreviations
        r0 = algebra(self._r0 or ZERO)

        def is_equal(form: Expr) -> bool:
            written = algebra(substitute(Formula.using(form, known).expanded(), self._system.fixed))
            if self._power == self._symbol:
                return written.at({algebra.index[self._symbol.name]: r0}) == value
            return ((written - value).above % (algebra(self._power) - r0).above).is_zero()

        return [form for form in forms if is_equal(form)] or [self.plainly(value)]
