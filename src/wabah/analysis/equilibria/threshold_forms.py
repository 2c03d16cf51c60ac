"""Writing formulas with R0 in them, where that shows their sign or makes them shorter.

If R0 = p/q in lowest terms, a value whose numerator is divisible by p - q has the factor R0 - 1. So for the SIR model

    I = (A beta - mu (gamma + mu))/(beta (gamma + mu))    is written    I = mu (R0 - 1)/beta,

and is positive exactly when R0 > 1. Where R0 is a square root, R0^2 takes its place throughout.
"""

from wabah.algebra.rational import Rational
from wabah.algebra.shortening import Shortener, length
from wabah.algebra.signs import Sign, Signs
from wabah.analysis.structure.system import System
from wabah.model.expression import ONE, ZERO, Expr, symbol

_SHORT_ENOUGH = 12
_MOST_TERMS = 200


class ThresholdWriter:
    """Call it on a value to get its formula. `r0` is the formula of R0 over the parameters, if there is one."""

    def __init__(self, system: System, shorten: Shortener, r0: Expr | None, signs: Signs | None = None) -> None:
        self.signs = signs or system.plain_signs
        self._shorten = shorten
        # R0 or its square: as it is printed, and as a rational function.
        self._symbol = symbol(system.notation.r0)
        self._r0: Rational | None = None
        if r0 is None:
            return
        if r0.op == "sqrt":
            r0 = r0.args[0]
            self._symbol = self._symbol**2
        if r0.names and r0 != ZERO and r0.names <= shorten.field.index.keys():
            self._r0 = shorten.field(r0)

    def __call__(self, value: Rational) -> Expr:
        """With the factor R0 - 1 if it has one. Otherwise the shortest of x, (x R0)/R0 and (x/R0) R0."""
        if self._r0 is None:
            return self._shorten(value)
        quotient = self._over_r0_minus_one(value)
        if quotient is not None:
            quotient_times_r0 = quotient * self._r0
            forms = [self._times_r0_minus_one(quotient), self._times_r0_minus_one(quotient_times_r0) / self._symbol]
            return min(forms, key=length)
        forms = [self._shorten(value)]
        if length(forms[0]) >= _SHORT_ENOUGH and len(value) <= _MOST_TERMS:
            for cofactor, factor in ((value * self._r0, ONE / self._symbol), (value / self._r0, self._symbol)):
                if len(cofactor) < len(value):
                    forms.append(self._shorten(cofactor) * factor)
        return min(forms, key=length)

    def sign_above_threshold(self, value: Rational, signs: Signs | None = None) -> Sign | None:
        """The sign when R0 > 1, for a value that is seen to change sign exactly at R0 = 1. None for any other."""
        quotient = self._over_r0_minus_one(value)
        if quotient is None:
            return None
        found = (signs or self.signs).of_rational(quotient)
        return found if found in (Sign.POSITIVE, Sign.NEGATIVE) else None

    def _over_r0_minus_one(self, value: Rational) -> Rational | None:
        """value/(R0 - 1), if R0 - 1 is a factor."""
        if self._r0 is None or not value:
            return None
        excess = self._r0 - self._shorten.field.one
        # A numerator of one term never changes sign, so it marks no threshold.
        if len(excess.above) < 2 or not (value.above % excess.above).is_zero():
            return None
        return value / excess

    def _times_r0_minus_one(self, value: Rational) -> Expr:
        formula = self._shorten(value)
        if formula.op == "neg":
            return -formula * (ONE - self._symbol)
        return formula * (self._symbol - ONE)
