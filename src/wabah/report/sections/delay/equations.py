"""The factors of a characteristic equation as expressions, in letters that the model does not use."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import zip_longest

from wabah.analysis.delay.characteristic import Factor
from wabah.analysis.delay.verdicts import DelayAnalysis
from wabah.model.expression import ZERO, Expr, add, as_number, call, number, symbol


@dataclass(frozen=True)
class Letters:
    """The symbols for the root, the frequency and the delay."""

    s: Expr
    omega: Expr
    tau: Expr

    @classmethod
    def of(cls, analysis: DelayAnalysis) -> "Letters":
        model = analysis.model
        taken = {*model.parameters, *model.given, *model.states}

        def first_free(*names: str) -> Expr:
            return symbol(next((name for name in names if name not in taken), names[0] + "_w"))

        return cls(first_free("s", "z", "x"), first_free("omega", "w", "y"), symbol(analysis.parameter))

    def quasipolynomial(self, factor: Factor) -> Expr:
        """P_0(s) + P_1(s) exp(-s tau) + ..."""
        return add(
            _polynomial(coefficients, self.s) * call("exp", -(self.s * self.tau * k))
            for k, coefficients in enumerate(factor.terms)
        )

    def frequency_polynomial(self, factor: Factor) -> Expr:
        return _polynomial(factor.frequency, self.omega, step=2)


def rounded(factor: Factor) -> Factor:
    """One in numbers, to six digits."""

    def to_six_digits(coefficients: Sequence[Expr]) -> tuple[Expr, ...]:
        return tuple(number(Fraction(f"{float(as_number(c) or 0):.6g}")) for c in coefficients)

    return replace(factor, terms=tuple(map(to_six_digits, factor.terms)), frequency=to_six_digits(factor.frequency))


def without_delay(factor: Factor) -> Factor:
    """One in numbers, at tau = 0: the polynomial P_0 + P_1 + ..."""
    by_power = zip_longest(*(reversed(part) for part in factor.terms), fillvalue=ZERO)
    sums = [number(sum((as_number(c) or 0 for c in coefficients), Fraction(0))) for coefficients in by_power]
    return Factor((tuple(reversed(sums)),), factor.order)


def _polynomial(coefficients: Sequence[Expr], unknown: Expr, step: int = 1) -> Expr:
    """In the powers of unknown^step, from the highest down."""
    degree = len(coefficients) - 1
    return add(c * unknown ** (step * (degree - i)) for i, c in enumerate(coefficients) if c != ZERO)
