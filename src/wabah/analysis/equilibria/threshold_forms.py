"""Writing formulas with R0 in them, where that shows their sign or makes them shorter."""

from wabah.algebra.rational import Rational
from wabah.algebra.shortening import Shortener, length
from wabah.algebra.signs import Sign, Signs
from wabah.analysis.structure.system import System
from wabah.model.expression import ONE, ZERO, Expr, symbol


class ThresholdWriter:
    """`r0` is its formula over parameters. A square root is used through its square."""

    def __init__(self, system: System, shorten: Shortener, r0: Expr | None, signs: Signs | None = None) -> None:
        self.signs, self._shorten = signs or system.plain_signs, shorten
        self._name = symbol(system.notation.r0)
        self._power: Rational | None = None
        if r0 is not None and r0.op == "sqrt":
            r0, self._name = r0.args[0], self._name**2
        if r0 is not None and r0.names and r0 != ZERO and r0.names <= shorten.field.index.keys():
            self._power = shorten.field(r0)

    def _quotient(self, value: Rational) -> Rational | None:
        """value/(R0 - 1), if R0 - 1 is a factor."""
        if self._power is None or not value:
            return None
        excess = self._power - self._shorten.field.one
        if len(excess.above) < 2 or not (value.above % excess.above).is_zero():
            return None
        return value / excess

    def __call__(self, value: Rational) -> Expr:
        if (quotient := self._quotient(value)) is not None and self._power is not None:
            forms = []
            for rest, below in ((quotient, ONE), (quotient * self._power, self._name)):
                short = self._shorten(rest)
                forms.append((-short * (ONE - self._name) if short.op == "neg" else short * (self._name - ONE)) / below)
            return min(forms, key=length)
        plain = self._shorten(value)
        if self._power is None or length(plain) < 12 or len(value) > 200:
            return plain
        candidates = [(value * self._power, ONE / self._name), (value / self._power, self._name)]
        forms = [self._shorten(rest) * factor for rest, factor in candidates if len(rest) < len(value)]
        return min([plain, *forms], key=length)

    def sign_above_threshold(self, value: Rational, signs: Signs | None = None) -> Sign | None:
        """The sign when R0 > 1, for a value whose sign changes exactly at R0 = 1."""
        quotient = self._quotient(value)
        found = Sign.UNKNOWN if quotient is None else (signs or self.signs).of_rational(quotient)
        return found if found in (Sign.POSITIVE, Sign.NEGATIVE) else None
